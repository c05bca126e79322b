//! The threads and ports behind an embedded chain.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{anyhow, bail, Context, Result};
use crossbeam_channel::{unbounded, Receiver, Sender};
use solana_keypair::Keypair;
use surfpool_core::rpc::SurfpoolMiddleware;
use surfpool_core::runloops::start_local_surfnet_runloop;
use surfpool_core::surfnet::locker::SurfnetSvmLocker;
use surfpool_core::surfnet::svm::{SurfnetSvm, SurfnetSvmConfig};
use surfpool_types::{
    BlockProductionMode, RpcConfig, SimnetCommand, SimnetConfig, SimnetEvent, SurfpoolConfig,
};

use super::finality::Finality;
use super::{blocks, load, rpc, ChainOptions, Slots, TOKEN_BYTECODE, VAULT_BYTECODE};

/// What a slot adds to the clock of a chain that does not follow the wall clock.
const NOMINAL_SLOT_MS: u64 = 400;
const PATIENCE: Duration = Duration::from_secs(120);
/// Another process can take a free port between our finding it and the server's binding it.
const PORT_ATTEMPTS: usize = 20;

pub(super) struct Server {
    pub port: u16,
    pub svm: SurfnetSvmLocker,
    pub finality: Arc<Finality>,
    commands: Sender<SimnetCommand>,
    life: Receiver<Life>,
    _running: Sender<()>,
}

enum Life {
    Started,
    Failed(String),
    /// Sent once by each server.
    Closed,
}

impl Server {
    pub fn start(options: ChainOptions) -> Result<Self> {
        if options.port != 0 {
            return Self::start_on(free_pair(options.port)?, options);
        }
        let attempt = || Self::start_on(free_pair(0)?, options);
        (1..PORT_ATTEMPTS).find_map(|_| attempt().ok()).map_or_else(attempt, Ok)
    }

    fn start_on(reserved: TcpListener, options: ChainOptions) -> Result<Self> {
        let (port, slots) = (reserved.local_addr()?.port(), options.slots);
        let mut config = configuration(port, slots)?;
        // Surfpool cannot do without an RPC server of its own, which gets a port that nobody is told.
        let public = config.rpc.clone();
        config.rpc.bind_port = 0;
        let slot_time = config.simnets[0].slot_time;
        let (mut svm, events, geyser_events) = SurfnetSvm::new(SurfnetSvmConfig {
            slot_time,
            instruction_profiling_enabled: false,
            max_profiles: 1,
            ..SurfnetSvmConfig::default()
        })?;
        // Clients tell clusters apart by this hash, and every surfpool chain starts with the same.
        svm.cached_genesis_hash = Some((*Keypair::new().secret_bytes()).into());
        if !options.empty {
            load(&mut svm, color_token::ID, TOKEN_BYTECODE)?;
            load(&mut svm, color_vault::ID, VAULT_BYTECODE)?;
        }
        let finality = Arc::new(Finality::new(&svm));
        let svm = SurfnetSvmLocker::new(svm);
        let (commands, mut inbox) = unbounded();
        let (report, life) = unbounded();

        if slots == Slots::PerTransaction {
            let (forward, forwarded) = unbounded();
            let (svm, received) = (svm.clone(), std::mem::replace(&mut inbox, forwarded));
            let finality = finality.clone();
            spawn("chain-blocks", &report, move || {
                blocks::confirm_each_transaction(&svm, &finality, &received, &forward)
            })?;
        }
        let relay = report.clone();
        spawn("chain-events", &report, move || {
            // The chain blocks when its queue of events is full, so all of them are read.
            for change in events.into_iter().filter_map(change_of_life) {
                relay.send(change).ok();
            }
            Ok(())
        })?;
        let (locker, sender) = (svm.clone(), commands.clone());
        spawn("chain", &report, move || {
            let mut builder = tokio::runtime::Builder::new_multi_thread();
            let runtime = builder.worker_threads(1).enable_all().build()?;
            let chain = start_local_surfnet_runloop(locker, config, sender, inbox, geyser_events);
            runtime.block_on(chain).map_err(|error| anyhow!("{error}"))
        })?;

        let (_running, running) = unbounded();
        let server = Self { port, svm, finality, commands, life, _running };
        match server.life.recv_timeout(PATIENCE).context("the chain did not start")? {
            Life::Started => {}
            Life::Failed(cause) => bail!("the chain did not start: {cause}"),
            Life::Closed => bail!("the chain stopped while it was starting"),
        }
        let (svm, (plugins, _)) = (server.svm.clone(), unbounded());
        let chain = SurfpoolMiddleware::new(svm, &server.commands, &public, &None, plugins);
        drop(reserved);
        let http = rpc::serve(chain, &server.finality)?;
        let (dropped, relay) = (running.clone(), report.clone());
        // Stopping it blocks, which the async code that drops a chain may not.
        spawn("chain-rpc", &report, move || {
            dropped.recv().ok();
            http.close();
            relay.send(Life::Closed).ok();
            Ok(())
        })?;
        if let Slots::Every(_) = slots {
            let finality = server.finality.clone();
            let (svm, slot_time) = (server.svm.clone(), Duration::from_millis(slot_time));
            spawn("chain-clock", &report, move || {
                blocks::follow_wall_clock(&svm, &finality, slot_time, &running)
            })?;
        }
        Ok(server)
    }

    pub fn stop(self) -> Result<()> {
        let life = self.life.clone();
        drop(self);
        for _server in ["RPC", "Surfpool's RPC", "WebSocket"] {
            if let Life::Failed(cause) = life.recv_timeout(PATIENCE).context("the chain hangs")? {
                bail!("the chain failed: {cause}");
            }
        }
        Ok(())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.commands.send(SimnetCommand::Terminate(None)).ok();
    }
}

fn configuration(port: u16, slots: Slots) -> Result<SurfpoolConfig> {
    let slot_time = match slots {
        Slots::Every(time) => u64::try_from(time.as_millis())?.max(1),
        Slots::Manual | Slots::PerTransaction => NOMINAL_SLOT_MS,
    };
    let simnet = SimnetConfig {
        offline_mode: true,
        remote_rpc_url: None,
        instruction_profiling_enabled: false,
        block_production_mode: BlockProductionMode::Manual,
        slot_time,
        ..SimnetConfig::default()
    };
    let rpc = RpcConfig {
        bind_host: Ipv4Addr::LOCALHOST.to_string(),
        bind_port: port,
        ws_port: websocket_port(port)?,
        ..RpcConfig::default()
    };
    Ok(SurfpoolConfig { simnets: vec![simnet], rpc, ..SurfpoolConfig::default() })
}

fn change_of_life(event: SimnetEvent) -> Option<Life> {
    match event {
        SimnetEvent::CoreStarted(_) => Some(Life::Started),
        SimnetEvent::Aborted(cause) => Some(Life::Failed(cause)),
        SimnetEvent::Shutdown => Some(Life::Closed),
        _ => None,
    }
}

fn spawn(
    name: &str,
    report: &Sender<Life>,
    work: impl FnOnce() -> Result<()> + Send + 'static,
) -> Result<()> {
    let report = report.clone();
    thread::Builder::new().name(name.into()).spawn(move || {
        if let Err(error) = work() {
            report.send(Life::Failed(format!("{error:#}"))).ok();
        }
    })?;
    Ok(())
}

/// Holds the first of two adjacent free ports: `port` itself, or any if it is 0.
fn free_pair(port: u16) -> Result<TcpListener> {
    let rpc = listen(port)?;
    listen(websocket_port(rpc.local_addr()?.port())?)?;
    Ok(rpc)
}

fn websocket_port(port: u16) -> Result<u16> {
    port.checked_add(1).with_context(|| format!("port {port} leaves no room for the WebSocket"))
}

/// Binds a loopback port, or any free one for 0.
pub fn listen(port: u16) -> Result<TcpListener> {
    TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| match error.kind() {
        ErrorKind::AddrInUse => anyhow!("port {port} is already in use"),
        _ => anyhow!("cannot listen on port {port}: {error}"),
    })
}
