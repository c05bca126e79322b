//! The issuer's controls over one deployment.

use anchor_spl::token_2022;
use color_token::instructions::{InitializeArgs, Metadata};
use color_token::state::{Deployment, Held, Role, RouteSettings, Settings};
use color_token::{accounts, instruction};
use colortrace_core::packet::Body;
use colortrace_core::{ChainId, ColorId};
use solana_sdk_ids::{system_program, sysvar};

use super::{with_remaining, with_shared_ledger};
use crate::{Addresses, Instruction, Pubkey, Seizure, WalletState};

impl Addresses {
    /// Creates the mint and its deployment. The mint's key signs.
    pub fn initialize(&self, payer: Pubkey, args: InitializeArgs) -> Instruction {
        let accounts = accounts::Initialize {
            payer,
            mint: self.mint,
            deployment: self.deployment(),
            theta: self.theta(),
            redeemed: self.color_delta(ColorId::REDEEMED),
            vault_program: (args.chain == args.primary_chain).then_some(self.programs.vault),
            ledger: self.ledger(),
            slot_hashes: sysvar::slot_hashes::ID,
            token_program: token_2022::ID,
            system_program: system_program::ID,
        };
        self.token_call(accounts, instruction::Initialize { args })
    }

    /// Brings the deployment or one of its routes to this release's version. `salt` is random.
    pub fn convert(&self, payer: Pubkey, account: Pubkey, salt: [u8; 32]) -> Instruction {
        let (slot_hashes, system_program) = (sysvar::slot_hashes::ID, system_program::ID);
        let accounts = accounts::Convert { payer, account, slot_hashes, system_program };
        self.token_call(accounts, instruction::Convert { salt })
    }

    /// Replaces all the settings, so start from the deployment's current ones.
    pub fn set_settings(&self, admin: Pubkey, settings: Settings) -> Instruction {
        self.token_call(self.configure(admin), instruction::SetSettings { settings })
    }

    /// Replaces the name, symbol and URI. `payer` covers the rent if the mint grows.
    pub fn set_metadata(&self, payer: Pubkey, admin: Pubkey, metadata: Metadata) -> Instruction {
        let accounts = accounts::SetMetadata {
            payer,
            admin,
            deployment: self.deployment(),
            mint: self.mint,
            token_program: token_2022::ID,
            system_program: system_program::ID,
        };
        self.token_call(accounts, instruction::SetMetadata { metadata })
    }

    /// Replaces the quorum: up to 16 keys, of which `threshold` must sign.
    pub fn set_attesters(
        &self,
        admin: Pubkey,
        attesters: Vec<Pubkey>,
        threshold: u8,
    ) -> Instruction {
        self.token_call(self.configure(admin), instruction::SetAttesters { attesters, threshold })
    }

    /// Offers a role, which `accept_role` then takes. The zero key withdraws an offer.
    pub fn propose_role(&self, admin: Pubkey, role: Role, successor: Pubkey) -> Instruction {
        self.token_call(self.configure(admin), instruction::ProposeRole { role, successor })
    }

    /// Completes a handover. `successor` signs, and the old holder loses the role.
    pub fn accept_role(&self, successor: Pubkey, role: Role) -> Instruction {
        let accounts = accounts::AcceptRole { successor, deployment: self.deployment() };
        self.token_call(accounts, instruction::AcceptRole { role })
    }

    /// Links this deployment to the one at `remote_mint`, for good. That end needs its own route.
    pub fn add_route(
        &self,
        payer: Pubkey,
        admin: Pubkey,
        chain: ChainId,
        remote_mint: Pubkey,
        settings: RouteSettings,
    ) -> Instruction {
        let accounts = accounts::AddRoute {
            payer,
            admin,
            deployment: self.deployment(),
            route: self.route(chain),
            system_program: system_program::ID,
        };
        self.token_call(accounts, instruction::AddRoute { chain, remote_mint, settings })
    }

    /// Replaces the settings of this end of the route to `chain`.
    pub fn configure_route(
        &self,
        admin: Pubkey,
        chain: ChainId,
        settings: RouteSettings,
    ) -> Instruction {
        let (deployment, route) = (self.deployment(), self.route(chain));
        let accounts = accounts::ConfigureRoute { admin, deployment, route };
        self.token_call(accounts, instruction::ConfigureRoute { settings })
    }

    /// Stops or resumes the deployment. `authority` is the admin, or the pauser if it pauses.
    pub fn set_paused(&self, authority: Pubkey, paused: bool) -> Instruction {
        let accounts = accounts::SetPaused { authority, deployment: self.deployment() };
        self.token_call(accounts, instruction::SetPaused { paused })
    }

    /// As `set_paused`, for both directions of the route to `chain`.
    pub fn set_route_paused(&self, authority: Pubkey, chain: ChainId, paused: bool) -> Instruction {
        let (deployment, route) = (self.deployment(), self.route(chain));
        let accounts = accounts::SetRoutePaused { authority, deployment, route };
        self.token_call(accounts, instruction::SetRoutePaused { paused })
    }

    /// The wallet must be open. `open_tag` can go first in the same transaction.
    pub fn set_frozen(
        &self,
        compliance: Pubkey,
        token_account: Pubkey,
        frozen: bool,
    ) -> Instruction {
        let accounts = self.subject(compliance, token_account);
        self.token_call(accounts, instruction::SetFrozen { frozen })
    }

    /// Takes from a frozen wallet, for an open one.
    pub fn seize(
        &self,
        seizure: &Seizure,
        wallet: &WalletState,
        destination: &WalletState,
        amount: u64,
    ) -> Instruction {
        let accounts = accounts::Seize {
            admin: seizure.admin,
            subject: self.subject(seizure.compliance, wallet.address),
            written_mint: self.mint,
            wallet_color: wallet.color_account(),
            destination: destination.address,
            destination_tag: destination.tag_address,
            destination_color: destination.color_account(),
        };
        self.token_call(accounts, instruction::Seize { amount, order: seizure.order.clone() })
    }

    fn subject(&self, compliance: Pubkey, token_account: Pubkey) -> accounts::SetFrozen {
        accounts::SetFrozen {
            compliance,
            deployment: self.deployment(),
            mint: self.mint,
            wallet: token_account,
            tag: self.tag(token_account),
            token_program: token_2022::ID,
        }
    }

    /// Destroys what is held of a packet, for good. Its route must be paused.
    pub fn void_held(&self, admin: Pubkey, deployment: &Deployment, held: &Held) -> Instruction {
        let accounts = accounts::VoidHeld { admin, hold: self.hold(held), theta: self.theta() };
        let color = match held.pending.throttled {
            Body::Transfer(transfer) if held.pending.unpaid > 0 => Some(transfer.color),
            _ => None,
        };
        let call = self.token_call(accounts, instruction::VoidHeld {});
        with_remaining(call, with_shared_ledger(self.color_deltas(color, &[]), deployment))
    }

    /// Moves a route's prepaid lamports to `treasury`, which the settings name. Nobody signs.
    pub fn collect_delivery_fees(&self, chain: ChainId, treasury: Pubkey) -> Instruction {
        let (deployment, route) = (self.deployment(), self.route(chain));
        let accounts = accounts::CollectDeliveryFees { deployment, route, treasury };
        self.token_call(accounts, instruction::CollectDeliveryFees {})
    }

    /// Chooses the color of programs' new wallets. `redeemed` is none.
    pub fn set_house_color(&self, payer: Pubkey, admin: Pubkey, color: ColorId) -> Instruction {
        let accounts = accounts::SetHouseColor {
            payer,
            admin,
            deployment: self.deployment(),
            color_delta: self.color_delta(color),
            system_program: system_program::ID,
        };
        self.token_call(accounts, instruction::SetHouseColor { color })
    }

    fn configure(&self, admin: Pubkey) -> accounts::Configure {
        accounts::Configure { admin, deployment: self.deployment() }
    }
}
