//! Each kind of transaction, over wallets whose keys follow from their names.

use std::collections::BTreeMap;

use colortrace_client::token::state::Deployment;
use colortrace_client::{token, Pubkey};
use colortrace_core::{ChainId, ColorId};
use colortrace_tests::{key, Bank, Network, Outcome, Setup, Tx, EAST, PRIMARY};

/// Each failed try in the search for a PDA's bump costs this.
pub const BUMP_TRY: u64 = 1_500;
/// What the harness's compute budget instruction adds.
const BUDGET_INSTRUCTION: u64 = 150;

/// The compute units of each kind of transaction, in the order run.
#[derive(Default)]
pub struct Costs(pub BTreeMap<&'static str, Vec<u64>>);

impl Costs {
    pub fn median(&self, kind: &str) -> u64 {
        let mut units = self.0[kind].clone();
        units.sort_unstable();
        units[units.len() / 2]
    }

    /// Prints every kind. The median of each that is listed may not pass its ceiling.
    #[track_caller]
    pub fn hold(&self, title: &str, ceilings: &[(&str, u64)]) {
        let mut table = format!("{title:<16}{:>8}{:>8}{:>8}\n", "min", "median", "max");
        for (kind, units) in &self.0 {
            let (min, max) = (units.iter().min().unwrap(), units.iter().max().unwrap());
            table += &format!("{kind:<16}{min:>8}{:>8}{max:>8}\n", self.median(kind));
        }
        println!("{table}");
        for &(kind, ceiling) in ceilings {
            assert!(self.median(kind) <= ceiling, "{kind} takes {} units", self.median(kind));
        }
    }

    pub fn run(&mut self, kind: &'static str, tx: Tx) -> Outcome {
        let outcome = tx.ok();
        self.0.entry(kind).or_default().push(outcome.compute_units - BUDGET_INSTRUCTION);
        outcome
    }
}

/// A network whose primary deployment has the first bump, as `colortrace` would choose its mint.
pub fn network(setup: Setup) -> Network {
    let first_bump = |name: &String| {
        let mint = key(&format!("{name}-mint-{PRIMARY}"));
        Pubkey::find_program_address(&[Deployment::SEED, mint.as_ref()], &token::ID).1 == u8::MAX
    };
    let name = (0..).map(|index| format!("compute-{index}")).find(first_bump).unwrap();
    Network::on(Bank::start(), &name, setup)
}

/// A transfer recolors unless it is marked `same`, and every packet carries a surplus or one deficit.
pub fn measure(net: &Network, wallets: usize, [from, to]: [ColorId; 2]) -> Costs {
    let mut costs = Costs::default();
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    let sync = |costs: &mut Costs, far: ChainId| {
        costs.run("sync", primary.sync("keeper", far, &[(from, 100)])).packet()
    };
    for index in 0..wallets {
        let [ann, ben, cho, dev] =
            ["ann", "ben", "cho", "dev"].map(|name| key(&format!("{name}-{index}")));
        costs.run("open", primary.open(ann));
        primary.pin(ben, to).ok();
        east.open(cho).ok();
        costs.run("mint", primary.mint(ann, from, 1_000));
        primary.pin(dev, from).ok();
        net.bank.advance(1, 1);
        let transfer = costs.run("transfer", primary.transfer(ann, ben, 300));
        costs.0.entry("hook").or_default().push(hook_units(&transfer));
        let within = costs.run("transfer, same", primary.transfer(ann, dev, 1));
        costs.0.entry("hook, same").or_default().push(hook_units(&within));
        net.bank.advance(1, 1);
        let packet = costs.run("send", primary.send(ben, EAST, cho, 100)).packet();
        costs.run("receive", net.deliver(&packet));
        let packet = sync(&mut costs, EAST);
        costs.run("receive sync", net.deliver(&packet));
        net.bank.advance(1, 1);
        costs.run("remint, primary", primary.remint("keeper", to, &[(from, 200)]));
        let packet = costs.run("remint", east.remint("keeper", to, &[(from, 100)])).packet();
        costs.run("receive remint", net.deliver(&packet));
        net.bank.advance(1, 1);
        costs.run("redeem", primary.redeem(ann, 699));
    }
    costs
}

pub fn hook_units(transfer: &Outcome) -> u64 {
    let prefix = format!("Program {} consumed ", token::ID);
    let line = transfer.logs.iter().find_map(|line| line.strip_prefix(&prefix)).unwrap();
    line.split(' ').next().unwrap().parse().unwrap()
}
