//! A deployment's events, from a transaction's log.

use anchor_lang::{AnchorDeserialize, Discriminator};
use base64::prelude::{Engine, BASE64_STANDARD};

use crate::Addresses;

/// One event of a deployment: its discriminator, and then its fields.
pub struct Event(Vec<u8>);

impl Event {
    /// `None` if it is an event of another type.
    pub fn decode<T: Discriminator + AnchorDeserialize>(&self) -> Option<T> {
        T::deserialize(&mut self.0.strip_prefix(T::DISCRIMINATOR)?).ok()
    }
}

/// The events of the deployment at `at`, in order.
pub fn events(at: &Addresses, logs: &[String]) -> Vec<Event> {
    events_by_call(at, logs).into_iter().flatten().collect()
}

/// The same, grouped by the outermost call to one of our programs. Any program can log the same
/// bytes, so each line counts only while one of ours is running.
pub fn events_by_call(at: &Addresses, logs: &[String]) -> Vec<Vec<Event>> {
    let ours = [at.programs.token, at.programs.vault].map(|program| program.to_string());
    let names_our_mint = |bytes: &Vec<u8>| bytes.get(8..40) == Some(at.mint.as_ref());
    let (mut running, mut calls) = (Vec::new(), Vec::<Vec<Event>>::new());
    for line in logs {
        match (&line.split(' ').collect::<Vec<_>>()[..], calls.last_mut()) {
            (["Program", "data:", data], Some(call)) if running.last() == Some(&true) => {
                call.extend(BASE64_STANDARD.decode(data).ok().filter(names_our_mint).map(Event));
            }
            (["Program", word, ..], _) if word.ends_with(':') => {}
            (["Program", id, "invoke", _], _) => {
                let is_ours = ours.iter().any(|ours| ours == id);
                if is_ours && !running.contains(&true) {
                    calls.push(Vec::new());
                }
                running.push(is_ours);
            }
            (["Program", _, "success" | "failed:", ..], _) => drop(running.pop()),
            _ => {}
        }
    }
    calls
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::token::events as token;
    use crate::{Programs, Pubkey};

    #[test]
    fn only_our_programs_and_our_mint_give_events() {
        let at = Addresses::new(Programs::default(), Pubkey::new_unique());
        let (ours, other) = (at.programs.token, Pubkey::new_unique());
        let data = |mint, lamports| {
            let event = token::DeliveryFeesCollected { mint, chain: Default::default(), lamports };
            format!("Program data: {}", BASE64_STANDARD.encode(anchor_lang::Event::data(&event)))
        };
        let logs = [
            format!("Program {other} invoke [1]"),
            data(at.mint, 1),
            format!("Program {ours} invoke [2]"),
            "Program log: success".into(),
            data(at.mint, 2),
            data(other, 3),
            format!("Program {ours} success"),
            data(at.mint, 4),
        ];
        let decoded = |event: &Event| event.decode::<token::DeliveryFeesCollected>().unwrap();
        let found: Vec<_> = events(&at, &logs).iter().map(|it| decoded(it).lamports).collect();
        assert_eq!(found, [2]);
    }
}
