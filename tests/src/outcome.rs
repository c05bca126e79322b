use anchor_lang::{AnchorDeserialize, Discriminator};
use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_core::packet::Packet;

/// What a successful transaction cost and logged.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// With the 150 units of the compute budget instruction.
    pub compute_units: u64,
    /// Its size, with a compute limit and a priority fee.
    pub bytes: usize,
    pub logs: Vec<String>,
    /// What it wrote to outboxes.
    pub packets: Vec<Packet>,
}

impl Outcome {
    /// Every event's bytes, discriminator first.
    pub fn raw_events(&self) -> Vec<Vec<u8>> {
        let encoded = self.logs.iter().filter_map(|line| line.strip_prefix("Program data: "));
        encoded.map(|text| BASE64_STANDARD.decode(text).unwrap()).collect()
    }

    pub fn events<T: Discriminator + AnchorDeserialize>(&self) -> Vec<T> {
        (self.raw_events().iter())
            .filter_map(|bytes| bytes.strip_prefix(T::DISCRIMINATOR))
            .map(|bytes| T::try_from_slice(bytes).unwrap())
            .collect()
    }

    /// The only event of its type.
    #[track_caller]
    pub fn event<T: Discriminator + AnchorDeserialize>(&self) -> T {
        let mut events = self.events();
        assert_eq!(events.len(), 1, "events of type {}", std::any::type_name::<T>());
        events.remove(0)
    }

    /// The only packet that was sent. It stays in flight until a test delivers it.
    #[track_caller]
    pub fn packet(&self) -> Packet {
        assert_eq!(self.packets.len(), 1, "packets sent");
        self.packets[0].clone()
    }
}
