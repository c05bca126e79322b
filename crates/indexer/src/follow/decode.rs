//! From a transaction to journal entries, movements and news of packets.

use anchor_lang::{AnchorDeserialize, Discriminator};
use colortrace_client::events::{events_by_call, Event};
use colortrace_client::record::Record;
use colortrace_client::token::events as token;
use colortrace_client::vault::events as vault;
use colortrace_client::PacketState;
use colortrace_client::{Addresses, Pubkey};
use colortrace_core::coloring::Recolor;
use colortrace_core::packet::Body;
use colortrace_core::{ChainId, Delta};

use crate::activity::{Kind, Landing, Movement};
use crate::journal::{Cause, Entry};

#[derive(Default)]
pub struct Decoded {
    pub time: Option<i64>,
    pub entries: Vec<Entry>,
    pub movements: Vec<Movement>,
    pub landings: Vec<Landing>,
}

/// The events of one call to our programs.
struct Call<'a> {
    events: &'a [Event],
    record: &'a Record,
}

impl Call<'_> {
    fn all<T: Discriminator + AnchorDeserialize>(&self) -> Vec<T> {
        self.events.iter().filter_map(Event::decode).collect()
    }

    fn one<T: Discriminator + AnchorDeserialize>(&self) -> Option<T> {
        self.events.iter().find_map(Event::decode)
    }
}

/// An account that lived only within the transaction stands for itself.
fn owner(record: &Record, account: Pubkey) -> Option<Pubkey> {
    Some(record.owner(account).unwrap_or(account))
}

impl Decoded {
    pub fn missing() -> Self {
        Self { entries: vec![Entry::Lost { cause: Cause::Pruned, vault: true }], ..Self::default() }
    }

    pub fn of(at: &Addresses, record: &Record) -> Self {
        let mut decoded = Self { time: record.time, ..Self::default() };
        if record.failed {
            return decoded;
        }
        for events in events_by_call(at, record.logs.as_deref().unwrap_or_default()) {
            let call = Call { events: &events, record };
            decoded.read_vault(&call);
            decoded.read_dues(&call);
            decoded.read_arrival(&call);
            decoded.read_wallet(&call);
        }
        // A transfer within a color has no event.
        for it in record.transfers().into_iter().filter(|it| it.mint == at.mint) {
            let (from, to) = (owner(record, it.source), owner(record, it.destination));
            decoded.note(Kind::Transfer, from, to, it.amount, None);
        }
        if !record.is_whole() {
            let vault = record.names(&at.vault());
            decoded.entries = vec![Entry::Lost { cause: Cause::Truncated, vault }];
        }
        decoded
    }

    fn read_vault(&mut self, call: &Call) {
        let entries = &mut self.entries;
        entries.extend(call.one().map(|_: token::Initialized| Entry::Created));
        entries.extend(call.one().map(|it: vault::ColorConfigured| Entry::Registered(it.color)));
        if let Some(vault::VaultConfigured { settings, .. }) = call.one() {
            entries.push(Entry::StreamSeconds(settings.stream_seconds));
            entries.push(Entry::DefaultShare(settings.issuer_share_bps));
        }
        if let Some(vault::Funded { streamed: streamed @ 1.., .. }) = call.one() {
            entries.push(Entry::Funded(streamed));
        }
        for vault::AttributionChanged { color, color_mint, .. } in call.all() {
            entries.push(Entry::Attributed { color, mint: color_mint });
        }
        if let Some(vault::Claimed { color: Some(color), amount, .. }) = call.one() {
            entries.push(Entry::Claimed { color, amount });
        }
        if let Some(token::Reminted { color, fee: fee @ 1.., .. }) = call.one() {
            entries.push(Entry::RemintFee { color, fee });
        }
        if let Some(vault::Redeemed { color, amount, fee, .. }) = call.one() {
            entries.push(Entry::Supply(Delta(-i128::from(amount))));
            entries.push(Entry::RedeemFee { color, fee });
        }
        if let Some((vault::Minted { color, amount, .. }, token::Credited { wallet, .. })) =
            call.one().zip(call.one())
        {
            entries.push(Entry::Supply(Delta(amount.into())));
            entries.push(Entry::Issued { color, amount });
            self.note(Kind::Mint, None, owner(call.record, wallet), amount, None);
        }
    }

    fn read_dues(&mut self, call: &Call) {
        let entries = &mut self.entries;
        if let Some(token::PacketSent { body: Body::Report(report), .. }) = call.one() {
            entries.push(Entry::ReportSent(report));
        }
        for vault::Reported { color, entry, dues, .. } in call.all() {
            entries.push(Entry::Reported { color, entry, dues });
        }
        if let Some(vault::ShareChanged { color, terms, .. }) = call.one() {
            entries.push(Entry::OwnShare { color, terms });
        }
        if let Some(vault::EarnedLowered { color, amount, .. }) = call.one() {
            entries.push(Entry::Lowered { color, amount });
        }
        entries.extend(call.one().map(|it: vault::ArrearsStreamed| Entry::Restreamed(it.amount)));
    }

    fn read_arrival(&mut self, call: &Call) {
        let credited: Option<token::Credited> = call.one();
        let (packet, state, contents) = if let Some(token::PacketReceived {
            source_chain,
            sequence,
            body: Body::Transfer(body),
            ..
        }) = call.one()
        {
            let (packet, color) = ((source_chain, sequence), body.color);
            let throttled = call.one().map(|held: token::PacketHeld| held.throttled);
            let amount = body.amount.saturating_sub(throttled.unwrap_or(0));
            self.entries.push(Entry::Issued { color, amount });
            self.entries.extend(throttled.map(|throttled| Entry::Held {
                packet,
                color,
                throttled,
            }));
            // A shared ledger pays a color that it has no place for in the house color.
            if let Some(token::Credited { color: to, amount, .. }) = credited {
                self.recolor(Recolor { from: color, to, amount });
            }
            let state = if throttled.is_some() { PacketState::Held } else { PacketState::Landed };
            (packet, state, Some((body.recipient.0.into(), body.amount)))
        } else if let Some(token::PacketReleased {
            source_chain,
            sequence,
            throttled,
            unpaid,
            ..
        }) = call.one()
        {
            let (packet, paid) = ((source_chain, sequence), credited.as_ref());
            let paid = paid.map(|it| (it.color, it.amount));
            // Otherwise it is a sync or a remint.
            if paid.is_none() && unpaid == 0 {
                return;
            }
            self.entries.push(Entry::Released { packet, throttled, paid });
            let is_done = (throttled, unpaid) == (0, 0);
            self.entries.extend(is_done.then_some(Entry::Closed(packet)));
            (packet, if is_done { PacketState::Landed } else { PacketState::Held }, None)
        } else if let Some(token::PacketVoided {
            source_chain,
            sequence,
            throttled: Body::Transfer(body),
            unpaid,
            ..
        }) = call.one()
        {
            let packet = (source_chain, sequence);
            self.entries.push(Entry::Burned { color: body.color, amount: unpaid });
            self.entries.push(Entry::Closed(packet));
            (packet, PacketState::Voided, None)
        } else {
            return;
        };
        self.landings.push(Landing { packet, state, contents });
        if let Some(token::Credited { wallet, amount, .. }) = credited {
            self.note(Kind::Receive, None, owner(call.record, wallet), amount, Some(packet));
        }
    }

    fn read_wallet(&mut self, call: &Call) {
        let owner = |account| owner(call.record, account);
        call.all().into_iter().for_each(|it: token::Pinned| self.recolor(it.recolor));
        call.all().into_iter().for_each(|it: token::Credited| self.recolor(it.recolor));
        if let Some(token::Seized { wallet, destination, amount, .. }) = call.one() {
            self.note(Kind::Seizure, owner(wallet), owner(destination), amount, None);
        }
        let Some(token::Burned { wallet, color, amount, .. }) = call.one() else { return };
        self.entries.push(Entry::Burned { color, amount });
        match call.one() {
            Some(token::PacketSent {
                destination_chain,
                sequence,
                body: Body::Transfer(body),
                ..
            }) => {
                let (to, packet) = (body.recipient.0.into(), (destination_chain, sequence));
                self.note(Kind::Send, owner(wallet), Some(to), amount, Some(packet));
            }
            _ => self.note(Kind::Redeem, owner(wallet), None, amount, None),
        }
    }

    fn recolor(&mut self, change: Recolor) {
        if change.from != change.to && change.amount > 0 {
            self.entries.push(Entry::Recolored(change));
        }
    }

    /// Anyone can send nothing to anyone, which is how look-alike addresses get into a history.
    fn note(
        &mut self,
        kind: Kind,
        from: Option<Pubkey>,
        to: Option<Pubkey>,
        amount: u64,
        packet: Option<(ChainId, u64)>,
    ) {
        if amount > 0 {
            self.movements.push(Movement { kind, from, to, amount, packet });
        }
    }
}
