//! What a collateral's Token-2022 extensions mean for the vault.

use anchor_lang::prelude::*;
use color_token::errors::ColorTraceError;
use colortrace_core::price::{compounded, from_float, Quote};
use spl_token_2022_interface::extension::interest_bearing_mint::InterestBearingConfig;
use spl_token_2022_interface::extension::scaled_ui_amount::ScaledUiAmountConfig;
use spl_token_2022_interface::extension::transfer_fee::TransferFeeConfig;
use spl_token_2022_interface::extension::transfer_hook::TransferHook;
use spl_token_2022_interface::extension::{
    BaseStateWithExtensions, ExtensionType, PodStateWithExtensions,
};
use spl_token_2022_interface::pod::PodMint;

use crate::state::{CollateralTerms, Pricing};

/// The extensions of a mint that these terms do not allow, each with its error.
///
/// By default a transfer of n must move n, and a reserve must keep its balance. A trusted issuer may
/// have the power to change that, as long as it is not using it.
pub fn refused(
    mint: &[u8],
    terms: &CollateralTerms,
) -> Result<Vec<(ExtensionType, ColorTraceError)>> {
    use ColorTraceError::*;
    use ExtensionType as Type;
    let (mint, is_trusted) = (PodStateWithExtensions::<PodMint>::unpack(mint)?, terms.trust_issuer);
    let is_free = |config: &TransferFeeConfig| {
        let fees = [config.older_transfer_fee, config.newer_transfer_fee];
        fees.iter().all(|fee| u16::from(fee.transfer_fee_basis_points) == 0)
    };
    let is_idle = |hook: &TransferHook| bytemuck::bytes_of(&hook.program_id) == [0; 32];
    let refusal = |extension| {
        let (is_allowed, error) = match extension {
            Type::MetadataPointer
            | Type::TokenMetadata
            | Type::GroupPointer
            | Type::TokenGroup
            | Type::GroupMemberPointer
            | Type::TokenGroupMember
            | Type::ConfidentialTransferMint
            | Type::Pausable
            | Type::PermissionedBurn => return None,
            Type::TransferFeeConfig => {
                (is_trusted && mint.get_extension().is_ok_and(is_free), CollateralHasTransferFee)
            }
            Type::TransferHook => {
                (is_trusted && mint.get_extension().is_ok_and(is_idle), CollateralHasTransferHook)
            }
            Type::PermanentDelegate => (is_trusted, CollateralHasPermanentDelegate),
            Type::MintCloseAuthority | Type::ConfidentialTransferFeeConfig => {
                (is_trusted, CollateralHasUnsupportedExtension)
            }
            Type::InterestBearingConfig | Type::ScaledUiAmount => {
                (terms.pricing == Pricing::Mint, CollateralIsRebasing)
            }
            _ => (false, CollateralHasUnsupportedExtension),
        };
        (!is_allowed).then_some((extension, error))
    };
    Ok(mint.get_extension_types()?.into_iter().filter_map(refusal).collect())
}

/// What a scaled or interest-bearing mint says that a token is worth at `now`.
pub fn quote(mint: &[u8], now: i64) -> Option<Quote> {
    let mint = PodStateWithExtensions::<PodMint>::unpack(mint).ok()?;
    if let Ok(scaled) = mint.get_extension::<ScaledUiAmountConfig>() {
        let [old, next] = [scaled.multiplier, scaled.new_multiplier]
            .map(|it| from_float(u64::from_le_bytes(it.0)));
        let has_changed = now >= i64::from(scaled.new_multiplier_effective_timestamp);
        return Some(Quote { present: if has_changed { next } else { old }, next });
    }
    let rates = mint.get_extension::<InterestBearingConfig>().ok()?;
    let accrued = |rate: i16, from: i64, to: i64| {
        i128::from(rate).saturating_mul(to.saturating_sub(from).into())
    };
    let updated_at = rates.last_update_timestamp.into();
    let before = accrued(
        rates.pre_update_average_rate.into(),
        rates.initialization_timestamp.into(),
        updated_at,
    );
    let since = accrued(rates.current_rate.into(), updated_at, now);
    Some(Quote::of(compounded(before.saturating_add(since))))
}
