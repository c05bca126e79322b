use anchor_lang::prelude::*;

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Changes settings, routes, attesters and roles, and resumes what was paused.
    Admin,
    /// Pauses, and cannot resume.
    Pauser,
    /// Freezes and thaws wallets.
    Compliance,
}

/// Who holds a role, and who has been asked to take it over.
#[zero_copy]
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Seat {
    pub holder: Pubkey,
    /// Zero when no handover is under way.
    pub successor: Pubkey,
}

#[zero_copy]
#[derive(Debug, PartialEq, Eq)]
pub struct Roles {
    pub admin: Seat,
    pub pauser: Seat,
    pub compliance: Seat,
}

impl Seat {
    pub fn held_by(holder: Pubkey) -> Self {
        Self { holder, successor: Pubkey::default() }
    }
}

impl Roles {
    pub fn seat(mut self, role: Role) -> Seat {
        *self.seat_mut(role)
    }

    pub(crate) fn seat_mut(&mut self, role: Role) -> &mut Seat {
        match role {
            Role::Admin => &mut self.admin,
            Role::Pauser => &mut self.pauser,
            Role::Compliance => &mut self.compliance,
        }
    }

    pub fn is_admin(&self, signer: &Signer) -> bool {
        self.admin.holder == signer.key()
    }

    /// The pauser's key is kept at hand, so it may only stop things.
    pub fn may_set_paused(&self, signer: &Signer, paused: bool) -> bool {
        self.is_admin(signer) || (paused && self.pauser.holder == signer.key())
    }
}
