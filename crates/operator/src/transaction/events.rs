//! A deployment's events, from a transaction's log.

use anchor_lang::{AnchorDeserialize, Discriminator};
use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::Addresses;

/// One event of a deployment: its discriminator, and then its fields.
pub struct Event(Vec<u8>);

impl Event {
    pub fn decode<T: Discriminator + AnchorDeserialize>(&self) -> Option<T> {
        T::deserialize(&mut self.0.strip_prefix(T::DISCRIMINATOR)?).ok()
    }
}

/// The events of the deployment at `at`. Any program can log the same bytes, so each line counts
/// only while one of ours is running.
pub fn events(at: &Addresses, logs: &[String]) -> Vec<Event> {
    let ours = [at.programs.token, at.programs.vault].map(|program| program.to_string());
    let (mut running, mut events) = (Vec::new(), Vec::new());
    for line in logs {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["Program", "data:", data] if running.last() == Some(&true) => {
                events.extend(BASE64_STANDARD.decode(data));
            }
            ["Program", word, ..] if word.ends_with(':') => {}
            ["Program", id, "invoke", _] => running.push(ours.iter().any(|ours| ours == id)),
            ["Program", _, "success" | "failed:", ..] => drop(running.pop()),
            _ => {}
        }
    }
    let names_our_mint = |bytes: &Vec<u8>| bytes.get(8..40) == Some(at.mint.as_ref());
    events.into_iter().filter(names_our_mint).map(Event).collect()
}

#[cfg(test)]
mod tests {
    use colortrace_client::token::events as token;
    use colortrace_client::{Programs, Pubkey};

    use super::*;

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
