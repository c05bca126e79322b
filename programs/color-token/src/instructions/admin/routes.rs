use anchor_lang::prelude::*;
use colortrace_core::ChainId;

use crate::errors::ColorTraceError;
use crate::events::{DeliveryFeesCollected, RouteBound};
use crate::state::{Deployment, Route, RouteSettings};
use crate::versions::Versioned;

#[derive(Accounts)]
#[instruction(chain: ChainId)]
pub struct AddRoute<'info> {
    #[account(mut)]
    pub payer: Signer<'info>,
    pub admin: Signer<'info>,
    #[account(
        mut,
        constraint = deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    // Without the parentheses, Anchor's IDL would give the deployment's address as the seed.
    #[account(
        init, payer = payer, space = Route::SPACE,
        seeds = [Route::SEED, (deployment.load()?.mint.as_ref()), &chain.0.to_le_bytes()], bump,
    )]
    pub route: AccountLoader<'info, Route>,
    pub system_program: Program<'info, System>,
}

impl AddRoute<'_> {
    pub(crate) fn run(
        &self,
        chain: ChainId,
        remote_mint: Pubkey,
        settings: RouteSettings,
    ) -> Result<()> {
        let mut deployment = self.deployment.load_mut()?;
        require_neq!(chain, deployment.chain, ColorTraceError::InvalidRoute);
        require_keys_neq!(remote_mint, Pubkey::default(), ColorTraceError::InvalidRoute);
        deployment.add_route(chain)?;
        let mut route = self.route.load_init()?;
        route.version = Route::VERSION;
        route.chain = chain;
        route.mint = deployment.mint;
        route.remote_mint = remote_mint;
        route.configure(settings)
    }
}

#[derive(Accounts)]
pub struct ConfigureRoute<'info> {
    pub admin: Signer<'info>,
    #[account(
        constraint = deployment.load()?.roles.is_admin(&admin) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
    )]
    pub route: AccountLoader<'info, Route>,
}

#[derive(Accounts)]
pub struct BindRoute<'info> {
    /// The admin, or the keeper if the route is not bound yet.
    pub authority: Signer<'info>,
    #[account(
        mut,
        constraint = deployment.load()?.is_admin_or_keeper(&authority) @ ColorTraceError::Unauthorized,
    )]
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
        constraint = route.load()?.version == Route::VERSION @ ColorTraceError::NotConverted,
    )]
    pub route: AccountLoader<'info, Route>,
}

impl BindRoute<'_> {
    pub(crate) fn run(&self, network_id: [u8; 32]) -> Result<()> {
        let (mut deployment, mut route) = (self.deployment.load_mut()?, self.route.load_mut()?);
        require!(network_id != [0; 32], ColorTraceError::InvalidRoute);
        if route.remote_network().is_some_and(|bound| bound != network_id) {
            require!(deployment.roles.is_admin(&self.authority), ColorTraceError::Unauthorized);
            require!(route.paused.is_set(), ColorTraceError::RouteNotPaused);
            deployment.end_epoch()?;
        }
        route.remote_network_id = network_id;
        emit!(RouteBound { mint: route.mint, chain: route.chain, network_id });
        Ok(())
    }
}

#[derive(Accounts)]
pub struct CollectDeliveryFees<'info> {
    pub deployment: AccountLoader<'info, Deployment>,
    #[account(
        mut,
        constraint = route.load()?.mint == deployment.load()?.mint @ ColorTraceError::WrongDeployment,
    )]
    pub route: AccountLoader<'info, Route>,
    /// CHECK: the deployment's settings name it.
    #[account(mut, address = deployment.load()?.settings.treasury @ ColorTraceError::WrongAddress)]
    pub treasury: UncheckedAccount<'info>,
}

impl CollectDeliveryFees<'_> {
    pub(crate) fn run(&self) -> Result<()> {
        let rent = Rent::get()?.minimum_balance(self.route.as_ref().data_len());
        let lamports = self.route.get_lamports().saturating_sub(rent);
        self.route.sub_lamports(lamports)?;
        self.treasury.add_lamports(lamports)?;
        let route = self.route.load()?;
        emit!(DeliveryFeesCollected { mint: route.mint, chain: route.chain, lamports });
        Ok(())
    }
}
