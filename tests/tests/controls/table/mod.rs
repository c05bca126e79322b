//! Every instruction of both programs: who may call it, a call that works, and what it emits.

mod idl;
mod internal;
mod issuer;
mod packets;
mod stage;
mod users;

use colortrace_client::{ColorTraceError, Pubkey};
use colortrace_tests::Tx;

pub use idl::{idl, Entry};
pub use stage::{Stage, ROLE_NAMES};

#[derive(Clone, Copy)]
pub enum Guard {
    Anyone,
    /// These roles may sign it. Any other gets the error.
    Roles(&'static [&'static str], ColorTraceError),
    /// The key of the mint that it creates.
    MintKey,
    /// A quorum. The caller is one of its two signers.
    Attesters,
    /// The vault's PDA, which no role can sign for.
    Vault,
    /// Token-2022, inside a transfer.
    Transfer,
}

pub struct Row {
    /// As in the IDL. An instruction whose guard depends on its arguments has several rows.
    pub name: &'static str,
    pub guard: Guard,
    pub events: &'static [&'static str],
    pub call: fn(&Stage, Pubkey) -> Tx,
}

impl Row {
    pub fn allowed(&self) -> &'static [&'static str] {
        match self.guard {
            Guard::Anyone => ROLE_NAMES,
            Guard::Roles(roles, _) => roles,
            Guard::MintKey => &["new-mint"],
            Guard::Attesters => &["attester-1"],
            Guard::Vault | Guard::Transfer => &[],
        }
    }

    /// A call that the stage lets succeed, unless only a program can make it.
    pub fn rightful_call(&self, stage: &Stage) -> Option<Tx> {
        self.allowed().first().map(|role| (self.call)(stage, stage.who(role)))
    }
}

pub fn rows() -> impl Iterator<Item = Row> {
    [issuer::token(), issuer::vault(), users::rows(), packets::rows(), internal::rows()]
        .into_iter()
        .flatten()
}

fn row(
    name: &'static str,
    guard: Guard,
    events: &'static [&'static str],
    call: fn(&Stage, Pubkey) -> Tx,
) -> Row {
    Row { name, guard, events, call }
}

const fn only(roles: &'static [&'static str]) -> Guard {
    Guard::Roles(roles, ColorTraceError::Unauthorized)
}
