//! A name and a remedy for each error of the token programs. The TypeScript client's copy is
//! generated from this, by way of `tests/vectors.json`.

/// Each error's name, and a sentence with its remedy.
type Errors = &'static [(&'static str, &'static str)];

const CONFIDENTIAL: &str =
    "A confidential transfer's proof or ciphertext is wrong; build it again from the current balance";
const EXTENSIONS: &str =
    "The account's extensions do not allow this; check the mint and the account";
const MULTISIG: &str =
    "A multisig has 1 to 11 signers, and needs no more than it has; fix the list";
const HOOK_LIST: &str =
    "A transfer hook's list of accounts cannot be read; check the mint, and build the transfer again";
const NO_AUTHORITY: &str = "The mint has no mint authority, which this needs; use another mint";
const MINT_AUTHORITY: &str = "The signer is not the mint authority; sign with that key";
const UPDATE_AUTHORITY: &str = "The signer is not the update authority; sign with that key";
const WRONG_ACCOUNT: &str = "An account is not the one that this needs; check each address";

/// Token-2022's own, whose first 20 are SPL Token's too.
#[rustfmt::skip]
const TOKEN: Errors = &[
    ("NotRentExempt", "The account holds too little SOL for its rent; send it more"),
    ("InsufficientFunds", "The account holds less than the amount, or its delegate may spend less; use a smaller one"),
    ("InvalidMint", "The mint is not a token's mint; check its address"),
    ("MintMismatch", "The account holds another token; use an account of this one"),
    ("OwnerMismatch", "The signer is neither the account's owner nor its delegate; sign as one of them"),
    ("FixedSupply", "The token has no mint authority; use tokens that exist"),
    ("AlreadyInUse", "The account exists already; use it, or a new address"),
    ("InvalidNumberOfProvidedSigners", MULTISIG),
    ("InvalidNumberOfRequiredSigners", MULTISIG),
    ("UninitializedState", "The account is not initialized; create it first"),
    ("NativeNotSupported", "This does not work on wrapped SOL; use another token"),
    ("NonNativeHasBalance", "The account still holds tokens; move them before closing it"),
    ("InvalidInstruction", "The token program does not know this instruction; check that the chain has Token-2022 11 or later"),
    ("InvalidState", "The account is not in a state that allows this; check whether it is frozen"),
    ("Overflow", "The balance or the supply would pass its limit; use a smaller amount"),
    ("AuthorityTypeNotSupported", "The account has no authority of this type; name another"),
    ("MintCannotFreeze", "The token has no freeze authority; leave the account as it is"),
    ("AccountFrozen", "The account is frozen; ask its token's issuer to thaw it"),
    ("MintDecimalsMismatch", "The decimals are not the mint's; read them from the mint"),
    ("NonNativeNotSupported", "This works only on wrapped SOL; use an account of that"),
    ("ExtensionTypeMismatch", EXTENSIONS),
    ("ExtensionBaseMismatch", EXTENSIONS),
    ("ExtensionAlreadyInitialized", "The extension is set up already; leave this instruction out"),
    ("ConfidentialTransferAccountHasBalance", "The account has a confidential balance; withdraw it before closing"),
    ("ConfidentialTransferAccountNotApproved", "The account is not approved for confidential transfers; ask the token's issuer"),
    ("ConfidentialTransferDepositsAndTransfersDisabled", "The recipient refuses confidential transfers; make a plain one"),
    ("ConfidentialTransferElGamalPubkeyMismatch", CONFIDENTIAL),
    ("ConfidentialTransferBalanceMismatch", CONFIDENTIAL),
    ("MintHasSupply", "The mint still has tokens; burn them before closing it"),
    ("NoAuthorityExists", "Nobody holds the authority that this needs; leave this instruction out"),
    ("TransferFeeExceedsMaximum", "A transfer fee is at most 10,000 basis points; lower it"),
    ("MintRequiredForTransfer", "This token needs its mint in each transfer; use transfer_checked"),
    ("FeeMismatch", "The transfer fee is not the one that was expected; read it from the mint"),
    ("FeeParametersMismatch", CONFIDENTIAL),
    ("ImmutableOwner", "The account's owner cannot change; transfer its tokens instead"),
    ("AccountHasWithheldTransferFees", "The account holds withheld fees; harvest them to the mint before closing it"),
    ("NoMemo", "The recipient requires a memo; add one to the transfer, or pay another account"),
    ("NonTransferable", "This token cannot be transferred; use another"),
    ("NonTransferableNeedsImmutableOwnership", "This token needs an account whose owner cannot change; use the associated one"),
    ("MaximumPendingBalanceCreditCounterExceeded", "The recipient has too many pending confidential credits; ask it to apply them"),
    ("MaximumDepositAmountExceeded", "The confidential deposit is too large; split it"),
    ("CpiGuardSettingsLocked", "A program cannot change the CPI guard; change it in an instruction of its own"),
    ("CpiGuardTransferBlocked", "The account's CPI guard stops a program from moving its tokens; turn it off, or sign as a delegate"),
    ("CpiGuardBurnBlocked", "The account's CPI guard stops a send or a redemption; turn it off, or sign as a delegate"),
    ("CpiGuardCloseAccountBlocked", "The account's CPI guard stops a program from taking its rent; return it to the owner"),
    ("CpiGuardApproveBlocked", "The account's CPI guard stops a program from approving a delegate; approve in an instruction of its own"),
    ("CpiGuardSetAuthorityBlocked", "The account's CPI guard stops a program from changing an authority; change it in an instruction of its own"),
    ("CpiGuardOwnerChangeBlocked", "The account's CPI guard stops a change of owner; turn it off first"),
    ("ExtensionNotFound", "The account lacks an extension that this needs; add it first"),
    ("NonConfidentialTransfersDisabled", "The recipient takes only confidential transfers; pay another account"),
    ("ConfidentialTransferFeeAccountHasWithheldFee", "The account holds withheld confidential fees; harvest them before closing it"),
    ("InvalidExtensionCombination", "These extensions cannot go together; leave one out"),
    ("InvalidLengthForAlloc", "The extension has another length; reallocate the account first"),
    ("AccountDecryption", "The confidential balance cannot be decrypted; use the account's own key"),
    ("ProofGeneration", CONFIDENTIAL),
    ("InvalidProofInstructionOffset", CONFIDENTIAL),
    ("HarvestToMintDisabled", "The mint takes no harvested fees; ask the token's issuer"),
    ("SplitProofContextStateAccountsNotSupported", CONFIDENTIAL),
    ("NotEnoughProofContextStateAccounts", CONFIDENTIAL),
    ("MalformedCiphertext", CONFIDENTIAL),
    ("CiphertextArithmeticFailed", CONFIDENTIAL),
    ("PedersenCommitmentMismatch", CONFIDENTIAL),
    ("RangeProofLengthMismatch", CONFIDENTIAL),
    ("IllegalBitLength", CONFIDENTIAL),
    ("FeeCalculation", "The transfer fee cannot be worked out; use a smaller amount"),
    ("IllegalMintBurnConversion", "This token is minted and burned confidentially; use a confidential instruction"),
    ("InvalidScale", "The multiplier is not a positive number; name another"),
    ("MintPaused", "The token's issuer has paused it; wait, or use another collateral"),
    ("PendingBalanceNonZero", "The pending confidential balance is not zero; apply it first"),
];

#[rustfmt::skip]
const ACCOUNT_RESOLUTION: Errors = &[
    ("IncorrectAccount", "A wallet was never opened, or changed color; rebuild the transaction"),
    ("NotEnoughAccounts", "The transfer lacks the hook's accounts; build it with a client that resolves them"),
    ("TlvUninitialized", HOOK_LIST),
    ("TlvInitialized", HOOK_LIST),
    ("TooManyPubkeys", HOOK_LIST),
    ("InvalidPubkey", HOOK_LIST),
    ("AccountTypeNotAccountMeta", HOOK_LIST),
    ("SeedConfigsTooLarge", HOOK_LIST),
    ("NotEnoughBytesForSeed", HOOK_LIST),
    ("InvalidBytesForSeed", HOOK_LIST),
    ("InvalidSeedConfig", HOOK_LIST),
    ("InstructionDataTooSmall", HOOK_LIST),
    ("AccountNotFound", HOOK_LIST),
    ("CalculationFailure", HOOK_LIST),
    ("AccountDataNotFound", HOOK_LIST),
    ("AccountDataTooSmall", "A wallet was never opened; open it in the same transaction"),
    ("AccountFetchFailed", HOOK_LIST),
    ("NotEnoughBytesForPubkeyData", HOOK_LIST),
    ("InvalidBytesForPubkeyData", HOOK_LIST),
    ("InvalidPubkeyDataConfig", HOOK_LIST),
];

const TRANSFER_HOOK: Errors = &[
    ("IncorrectAccount", WRONG_ACCOUNT),
    ("MintHasNoMintAuthority", NO_AUTHORITY),
    ("IncorrectMintAuthority", MINT_AUTHORITY),
    ("ProgramCalledOutsideOfTransfer", "A hook runs only inside a transfer; use transfer_checked"),
];

const METADATA: Errors = &[
    ("IncorrectAccount", WRONG_ACCOUNT),
    ("MintHasNoMintAuthority", NO_AUTHORITY),
    ("IncorrectMintAuthority", MINT_AUTHORITY),
    ("IncorrectUpdateAuthority", UPDATE_AUTHORITY),
    ("ImmutableMetadata", "The metadata has no update authority; leave it as it is"),
    ("KeyNotFound", "The metadata has no such key; check its spelling"),
];

const GROUP: Errors = &[
    ("SizeExceedsNewMaxSize", "The group has more members than that; name a larger size"),
    ("SizeExceedsMaxSize", "The group is full; raise its size first"),
    ("ImmutableGroup", "The group has no update authority; leave it as it is"),
    ("IncorrectMintAuthority", MINT_AUTHORITY),
    ("IncorrectUpdateAuthority", UPDATE_AUTHORITY),
    ("MemberAccountIsGroupAccount", "A group cannot be its own member; name another mint"),
];

/// The runtime's errors, as the token programs use them.
#[rustfmt::skip]
const BUILT_IN: Errors = &[
    ("AccountAlreadyInitialized", "The account exists already; use it, or a new address"),
    ("AccountDataTooSmall", "The account is too small for its extensions; reallocate it"),
    ("ArithmeticOverflow", "The amount is too large; use a smaller one"),
    ("IllegalOwner", "The associated token account belongs to another owner, or exists already; pay another address"),
    ("IncorrectProgramId", "An account belongs to another token program, or does not exist; check the mint's owner"),
    ("InvalidAccountData", "An account is not a token account or a mint, or does not exist; check each address"),
    ("InvalidAccountOwner", "An account belongs to another program; check each address"),
    ("InvalidArgument", "An argument or an account is not allowed here; check the instruction"),
    ("InvalidInstructionData", "The instruction is malformed; build it with the token program's own client"),
    ("InvalidSeeds", "The address is not this owner's associated token account; derive it with the mint's program"),
    ("MissingRequiredSignature", "An owner or an authority has not signed; add its signature"),
    ("NotEnoughAccountKeys", "The instruction lacks an account; build it with the token program's own client"),
    ("UninitializedAccount", "The account is not initialized; create it first"),
];

/// The associated token account program's only error of its own, whose code is 0.
pub(super) const INVALID_OWNER: (&str, &str) = (
    "InvalidOwner",
    "The associated token account has been given to another owner; pay another address",
);

/// What Token-2022 returns for a transfer hook's accounts starts here.
pub(super) const FIRST_RESOLUTION_CODE: u32 = 2_724_315_840;

pub(super) fn by_code(code: u32) -> Option<(&'static str, &'static str)> {
    let families = [
        (0, TOKEN),
        (901_952_957, METADATA),
        (2_110_272_652, TRANSFER_HOOK),
        (FIRST_RESOLUTION_CODE, ACCOUNT_RESOLUTION),
        (3_406_457_176, GROUP),
    ];
    let find = |(first, errors): (u32, Errors)| {
        errors.get(usize::try_from(code.checked_sub(first)?).ok()?).copied()
    };
    families.into_iter().find_map(find)
}

pub(super) fn built_in(name: &str) -> Option<(&'static str, &'static str)> {
    BUILT_IN.iter().copied().find(|(known, _)| *known == name)
}

#[cfg(test)]
mod tests {
    use spl_tlv_account_resolution::error::AccountResolutionError;
    use spl_token_2022_interface::error::TokenError;

    use super::*;

    #[test]
    fn the_names_are_those_of_the_programs_own_crates() {
        for offset in 0..200 {
            let name = |code| by_code(code).map(|(name, _)| name.to_owned());
            assert_eq!(name(offset), TokenError::try_from(offset).ok().map(|it| format!("{it:?}")));
            let code = FIRST_RESOLUTION_CODE + offset;
            let theirs = AccountResolutionError::try_from(code).ok();
            assert_eq!(name(code), theirs.map(|it| format!("{it:?}")));
        }
    }
}
