//! Finding packets, and moving one along by hand.

mod list;
mod recover;
mod row;
mod trace;

use anyhow::{bail, ensure, Context as _, Result};
use clap::{Args, Subcommand};
use colortrace_client::amount::tokens;
use colortrace_client::token::state::Held;
use colortrace_client::PacketState;
use colortrace_host::exit::bad_input;
use colortrace_host::Exit;
use colortrace_network::{Chain, Config};
use colortrace_relayer::{checks, service, Lane};

use crate::holders::confirm::Confirm;
use crate::holders::send::ensure_route;
use crate::shared::output::ask;
use crate::shared::transaction::{Sender, Signing};
use crate::shared::{names, Context};

#[derive(Debug, Subcommand)]
pub enum PacketCommand {
    /// List the packets that are in flight, held or blocked
    List(list::List),
    /// Show the packets that a transaction sent or delivered
    Find(Confirm),
    /// Show one packet
    Show(Named),
    /// Gather a packet's signatures from the attesters, and deliver it. Anyone may
    Deliver(Action),
    /// Apply as much of a held packet as can be applied now. Anyone may
    Release(Action),
    /// Destroy a packet that is held from a paused route, with its tokens. For the admin
    Void {
        /// Do not ask first
        #[arg(long, short)]
        yes: bool,
        #[command(flatten)]
        action: Action,
    },
    /// Free a number that a false packet has taken, so that the true one can land. For the admin
    Reopen(Action),
    /// Put back a packet that a false receipt has erased. For the admin
    Restore(recover::Restore),
    /// Find the packets that landed otherwise than they were sent, in their source's history
    Trace(trace::Trace),
    /// Make a paused route's commitments agree again, when no recovery can. For the admin
    Realign(recover::Realign),
}

#[derive(Args, Debug)]
pub struct Named {
    /// The chain that sent it, by name or id
    source: String,
    /// The chain that it is for
    destination: String,
    /// Its number on that route
    number: u64,
}

#[derive(Args, Debug)]
pub struct Action {
    #[command(flatten)]
    packet: Named,
    #[command(flatten)]
    signing: Signing,
}

impl PacketCommand {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::List(list) => list.run(context).await,
            Self::Find(transaction) => list::find(context, &transaction).await,
            Self::Show(packet) => {
                let (source, destination) = packet.ends(&context.config)?;
                ensure_route(&source, &destination).await?;
                let row = row::Row::read(&source, &destination, packet.number, None).await?;
                list::print(context, vec![row], list::NONE_WAITING)
            }
            Self::Deliver(action) => action.deliver(context).await,
            Self::Reopen(action) => recover::reopen(context, &action).await,
            Self::Restore(restore) => restore.run(context).await,
            Self::Realign(realign) => realign.run(context).await,
            Self::Trace(trace) => trace.run(context).await,
            Self::Release(action) => {
                let (sender, packet) = (action.as_relayer(context)?, &action.packet);
                let held = packet.held(&context.config).await?;
                let build = || sender.chain.client.release(sender.payer, &held);
                sender.run(format!("release {packet}"), build).await
            }
            Self::Void { yes, action: Action { packet, signing } } => {
                let sender =
                    signing.as_role(context, Some(&packet.destination), |roles| &roles.admin)?;
                let held = packet.held(&context.config).await?;
                if sender.is_sending() && !yes {
                    let contents = tokens(row::waiting(&held)?);
                    ask(&format!("Destroy {packet}, which holds {contents}, for good?"))?;
                }
                let client = &sender.chain.client;
                let void = client.at.void_held(sender.signer, &client.deployment().await?, &held);
                sender.run_one(format!("void {packet}"), void).await
            }
        }
    }
}

impl std::fmt::Display for Named {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "packet {} from {}", self.number, self.source)
    }
}

impl Named {
    fn ends(&self, config: &Config) -> Result<(Chain, Chain)> {
        let connect = |name| names::chain(config, Some(name));
        Ok((connect(&self.source)?, connect(&self.destination)?))
    }

    /// This reads only the destination, as the source may be lost.
    async fn held(&self, config: &Config) -> Result<Held> {
        let (source, destination) = self.ends(config)?;
        let held = destination.client.held(source.id, self.number).await?;
        held.with_context(|| format!("{self} is not held; `colortrace packets list` shows what is"))
    }
}

impl Action {
    fn as_relayer<'a>(&self, context: &'a Context) -> Result<Sender<'a>> {
        let relayer = context.config.file.services.relayer.as_ref();
        self.signing.sender(context, Some(&self.packet.destination), relayer)
    }

    async fn deliver(&self, context: &Context) -> Result<Exit> {
        let (sender, packet) = (self.as_relayer(context)?, &self.packet);
        let payer = sender.payer_keypair().filter(|_| !sender.is_unsigned());
        let needs_a_key = || bad_input("a delivery needs no role, only a keypair file with SOL");
        let relayer = service::relayer(&context.config, payer.ok_or_else(needs_a_key)?)?;
        let (source, destination) = packet.ends(&context.config)?;
        ensure_route(&source, &destination).await?;
        let state = source
            .client
            .fate((source.id, destination.id), &destination.client, packet.number)
            .await?;
        let advice = "the admin can free it with `colortrace packets reopen`";
        ensure!(
            state != PacketState::Blocked,
            "a false packet has taken the number of {packet}; {advice}"
        );
        ensure!(state == PacketState::InFlight, "{packet} has been delivered already");
        // Otherwise a wrong binding would look like attesters that sign wrongly.
        if let Some(problem) = checks::binding(&destination, &source).await? {
            bail!(problem.message);
        }

        let id = Lane { source: source.id, destination: destination.id }.packet(packet.number);
        let mut delivery = relayer.delivery(id).await?;
        let sending = async {
            if sender.is_sending() {
                delivery.make_room().await?;
            }
            let why = "its signatures need transactions of their own, so it cannot be simulated";
            ensure!(delivery.draft().await?.fits(), "{packet} has its quorum, but {why}");
            sender.submit_draft(format!("deliver {packet}"), || delivery.draft()).await
        };
        let outcome = sending.await;
        delivery.finish().await;
        outcome?.finish(context)
    }
}
