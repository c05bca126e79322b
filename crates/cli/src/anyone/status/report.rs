//! The whole status, and its tables. Settings and attesters are left to `--json`.

use colortrace_client::amount;
use serde::Serialize;

use super::chain::ChainStatus;
use super::vault::{CollateralStatus, ColorStatus, VaultStatus};
use super::waits::time;
use crate::shared::live::Outages;
use crate::shared::output::{table, Column, Report, Text};

#[derive(Serialize)]
pub struct NetworkStatus {
    pub name: String,
    pub symbol: String,
    pub vault: Option<VaultStatus>,
    pub chains: Vec<ChainStatus>,
    pub unreachable: Outages,
}

const COLORS: &[Column<ColorStatus>] = &[
    ("ID", |it| it.id.to_string()),
    ("COLOR", |it| it.color.text()),
    ("MINT", |it| it.mint.text()),
    ("POOL", |it| it.pool.text()),
    ("CIRCULATION", |it| it.circulation.text()),
    ("OPEN", |it| it.open.text()),
    ("PAUSED", |it| it.paused.text()),
    ("CLAIMS HELD", |it| it.claims_held.text()),
    ("MINTER", |it| it.minter.text()),
];

const YIELD: &[Column<ColorStatus>] = &[
    ("COLOR", |it| it.color.text()),
    ("EARNED", |it| it.earned.text()),
    ("CLAIMED", |it| it.claimed.text()),
    ("CLAIMABLE", |it| it.claimable.text()),
    ("WAITING", |it| it.waiting.text()),
    ("AS OF", |it| match it.age_seconds {
        0 => "now".into(),
        age => format!("{} ago", time(Some(age))),
    }),
    ("SET ASIDE", |it| it.set_aside.text()),
    ("ISSUER'S SHARE", |it| format!("{}%", amount::format(it.issuer_share_bps, 2))),
];

const COLLATERAL: &[Column<CollateralStatus>] = &[
    ("COLLATERAL", |it| it.collateral.text()),
    ("BACKING", |it| it.backing.text()),
    ("CAP", |it| it.cap.text()),
    ("BALANCE", |it| it.balance.text()),
    ("PRICE", |it| match it.price_state {
        "ok" => it.price.text(),
        state => format!("{} ({state})", it.price),
    }),
    ("VALUE", |it| match (it.written_down_bps, it.frozen) {
        (0, false) => it.value.text(),
        (0, true) => format!("{} (frozen)", it.value),
        (bps, _) => format!("{} (written down {}%)", it.value, amount::format(bps, 2)),
    }),
    ("OPEN", |it| it.open.text()),
    ("INFLOW ROOM", |it| it.inflow_room.text()),
    ("TRUSTED", |it| it.trust_issuer.text()),
    ("PAUSED", |it| it.paused.text()),
    ("RESERVE", |it| it.reserve.text()),
];

const CHAINS: &[Column<ChainStatus>] = &[
    ("ID", |it| it.id.to_string()),
    ("CHAIN", |it| it.chain.text()),
    ("SUPPLY", |it| it.supply.text()),
    ("THETA", |it| it.theta.text()),
    ("UNPAID", |it| it.unpaid.text()),
    ("PAUSED", |it| it.paused.text()),
    ("HOUSE", |it| it.house.text()),
    ("LEDGER", |it| it.ledger.text()),
    ("HOLDER BURN", |it| it.holder_burn.text()),
    ("SEIZABLE", |it| it.seizable.text()),
    ("SLOT", |it| it.slot.text()),
    ("MINT", |it| it.mint.text()),
];

impl Report for NetworkStatus {
    fn lines(&self) -> Vec<String> {
        let mut lines = vec![format!("{} ({})", self.name, self.symbol).text()];
        if let Some(vault) = &self.vault {
            lines.push(format!(
                "supply {}, yield funded {}, yield claimed {}, arrears {}, issuer can claim {}",
                vault.supply,
                vault.yield_funded,
                vault.yield_claimed,
                vault.arrears,
                vault.issuer_claimable
            ));
            if vault.shortfall != "0" {
                lines.push(format!(
                    "SHORTFALL {}: no yield is swept or paid until it is made good",
                    vault.shortfall
                ));
            }
            if vault.token_worth != "1" {
                let worth = &vault.token_worth;
                lines
                    .push(format!("UNDERCOVERED: a token redeems for {worth}, and none is minted"));
            }
            lines.extend(vault.redemptions_paused.then(|| "REDEMPTIONS ARE PAUSED".into()));
            lines.extend(section("Colors", &vault.colors, COLORS));
            lines.extend(section("Yield", &vault.colors, YIELD));
            lines.extend(section("Collateral", &vault.collaterals, COLLATERAL));
        }
        lines.extend(section("Chains", &self.chains, CHAINS));
        lines.extend([self.deltas(), self.routes(), self.roles()].into_iter().flatten());
        lines.extend(self.unreachable.lines());
        lines
    }
}

impl NetworkStatus {
    fn deltas(&self) -> Option<String> {
        let mut rows = self.of_each_chain(|chain| &chain.colors);
        rows.retain(|(_, color)| color.delta != "0");
        section(
            "Surpluses and deficits",
            &rows,
            &[
                ("CHAIN", |(chain, _)| chain.text()),
                ("COLOR", |(_, it)| it.color.text()),
                ("DELTA", |(_, it)| it.delta.text()),
                ("REMINTABLE", |(_, it)| it.remintable.text()),
                ("SLASHABLE", |(_, it)| it.slashable.text()),
            ],
        )
    }

    fn routes(&self) -> Option<String> {
        section(
            "Routes",
            &self.of_each_chain(|chain| &chain.routes),
            &[
                ("CHAIN", |(chain, _)| chain.text()),
                ("PEER", |(_, it)| it.peer.text()),
                ("IN FLIGHT", |(_, it)| it.in_flight.text()),
                ("OLDEST", |(_, it)| time(it.oldest_in_flight_seconds)),
                ("HELD", |(_, it)| it.held.text()),
                ("OLDEST HELD", |(_, it)| time(it.oldest_held_seconds)),
                ("RING ROOM", |(_, it)| u64::from(it.ring_room).text()),
                ("OUTBOUND ROOM", |(_, it)| it.outbound_room.text()),
                ("INBOUND ROOM", |(_, it)| it.inbound_room.text()),
                ("PAUSED", |(_, it)| it.paused.text()),
                ("RETIRED", |(_, it)| it.retired.text()),
            ],
        )
    }

    fn roles(&self) -> Option<String> {
        section(
            "Roles",
            &self.of_each_chain(|chain| chain.roles.as_slice()),
            &[
                ("CHAIN", |(chain, _)| chain.text()),
                ("ROLE", |(_, it)| it.role.text()),
                ("HOLDER", |(_, it)| it.holder.text()),
                ("SUCCESSOR", |(_, it)| it.successor.text()),
            ],
        )
    }

    /// The rows of one list of every chain, each beside its chain's name.
    fn of_each_chain<Row>(&self, list: fn(&ChainStatus) -> &[Row]) -> Vec<(&str, &Row)> {
        let chains = self.chains.iter();
        chains.flat_map(|it| list(it).iter().map(|row| (it.chain.as_str(), row))).collect()
    }
}

fn section<Row>(title: &str, rows: &[Row], columns: &[Column<Row>]) -> Option<String> {
    (!rows.is_empty()).then(|| format!("\n{title}\n{}", table(rows, columns)))
}
