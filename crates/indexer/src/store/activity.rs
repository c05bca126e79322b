//! Movements, and what became of their packets.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use colortrace_client::{PacketState, Pubkey, Signature};
use colortrace_core::ChainId;
use colortrace_network::Decimal;
use sqlx::any::AnyRow;
use sqlx::{AnyConnection, Row};

use super::sql::{chain_id, execute, for_rows, select, signed, unsigned, values};
use super::Store;
use crate::activity::{Item, Kind, Landing, Movement, Origin, Packet, STATES};

const NO_PEER: i64 = -1;

/// Each half reads one index, so a page costs the same however long a wallet's history is.
const PAGE: &str = "
    SELECT m.*, s.address AS payer, r.address AS payee,
        COALESCE(l.state, 0) AS state, l.recipient AS landed_for, COALESCE(l.amount, 0) AS landed
    FROM (
        SELECT id FROM (
            SELECT id FROM movements
            WHERE sender = (SELECT id FROM owners WHERE address = $1) AND (at_time, id) < ($2, $3)
            ORDER BY at_time DESC, id DESC LIMIT $4
        ) AS sent
        UNION
        SELECT id FROM (
            SELECT id FROM movements
            WHERE recipient = (SELECT id FROM owners WHERE address = $1) AND kind <> 3
                AND (at_time, id) < ($2, $3)
            ORDER BY at_time DESC, id DESC LIMIT $4
        ) AS received
    ) AS page
    JOIN movements m ON m.id = page.id
    LEFT JOIN owners s ON s.id = m.sender
    LEFT JOIN owners r ON r.id = m.recipient
    LEFT JOIN landings l ON l.source = m.chain AND l.destination = m.peer AND l.packet = m.packet
    ORDER BY m.at_time DESC, m.id DESC LIMIT $4";

pub(super) async fn add_movements(
    database: &mut AnyConnection,
    chain: ChainId,
    movements: Vec<(Origin, Movement)>,
) -> Result<()> {
    // In order, so that two chains which meet the same new owners cannot deadlock.
    let owners = movements.iter().flat_map(|(_, it)| [it.from, it.to]).flatten();
    let owners = owners.collect::<BTreeSet<_>>().into_iter().map(|it| values![it]).collect();
    let insert = ["INSERT INTO owners (address) VALUES", "(?)", "ON CONFLICT DO NOTHING"];
    for_rows(database, insert, owners).await?;

    let row = |(Origin { signature, slot, time }, it): (Origin, Movement)| {
        let [from, to] =
            [it.from, it.to].map(|owner| owner.map_or(vec![], |it| it.to_bytes().into()));
        let (peer, packet) =
            it.packet.map_or((NO_PEER, 0), |(peer, packet)| (peer.0.into(), packet));
        let signature = signature.as_ref().to_vec();
        values![time, chain, slot, signature, it.kind as i64, from, to, it.amount, peer, packet]
    };
    let rows = movements.into_iter().map(row).collect();
    let insert = [
        "INSERT INTO movements
            (at_time, chain, slot, signature, kind, sender, recipient, amount, peer, packet) VALUES",
        "(?, ?, ?, ?, ?, (SELECT id FROM owners WHERE address = ?),
            (SELECT id FROM owners WHERE address = ?), ?, ?, ?)",
        "",
    ];
    for_rows(database, insert, rows).await
}

pub(super) async fn add_landings(
    database: &mut AnyConnection,
    chain: ChainId,
    landings: Vec<Landing>,
) -> Result<()> {
    for Landing { packet: (source, packet), state, contents } in landings {
        let state = STATES.iter().position(|&it| it == state).context("an unknown state")?;
        let mut values = values![source, chain, packet, i64::try_from(state)?];
        let sql = if let Some((recipient, amount)) = contents {
            values.extend(values![recipient, amount]);
            // A number that was reopened lands again.
            "INSERT INTO landings VALUES ($1, $2, $3, $4, $5, $6)
                ON CONFLICT (source, destination, packet)
                DO UPDATE SET state = $4, recipient = $5, amount = $6"
        } else {
            "UPDATE landings SET state = $4 WHERE source = $1 AND destination = $2 AND packet = $3"
        };
        execute(database, sql, values).await?;
    }
    Ok(())
}

impl Store {
    /// An owner's movements from before a time and id, newest first.
    pub async fn activity(
        &self,
        owner: Pubkey,
        (time, id): (i64, i64),
        limit: usize,
    ) -> Result<Vec<Item>> {
        select(&self.pool, PAGE, values![owner, time, id, limit]).await?.iter().map(item).collect()
    }
}

fn item(row: &AnyRow) -> Result<Item> {
    let address = |column: &str| -> Result<Option<String>> {
        let bytes: Option<Vec<u8>> = row.try_get(column)?;
        Ok(bytes.and_then(|bytes| Pubkey::try_from(bytes).ok()).map(|it| it.to_string()))
    };
    let (kind, state) = (signed(row, "kind")?, signed(row, "state")?);
    let kind = Kind::ALL.into_iter().find(|&it| it as i64 == kind).context("an unknown kind")?;
    let state = *STATES.get(usize::try_from(state)?).context("an unknown state")?;
    let (chain, to, amount) =
        (chain_id(row, "chain")?, address("payee")?, unsigned(row, "amount")?);
    let (peer, sequence) = (|| chain_id(row, "peer"), unsigned(row, "packet")?);
    let packet = match kind {
        Kind::Receive => {
            Some(Packet { source: peer()?, destination: chain, sequence, state: None })
        }
        Kind::Send => {
            let is_ours = address("landed_for")? == to && unsigned(row, "landed")? == amount;
            let state = Some(if is_ours || state == PacketState::InFlight {
                state
            } else {
                PacketState::Blocked
            });
            Some(Packet { source: chain, destination: peer()?, sequence, state })
        }
        _ => None,
    };
    let signature = Signature::try_from(row.try_get::<Vec<u8>, _>("signature")?);
    Ok(Item {
        kind,
        chain,
        slot: unsigned(row, "slot")?,
        time: signed(row, "at_time")?,
        signature: signature.ok().context("a broken signature")?.to_string(),
        from: address("payer")?,
        to,
        amount: Decimal(amount),
        packet,
        id: signed(row, "id")?,
    })
}
