export { Addresses, TOKEN_2022_PROGRAM_ADDRESS } from "./addresses.js";
export { DECIMALS, formatAmount, MAX_AMOUNT, parseAmount } from "./amounts.js";
export { Chain, type Options } from "./chain.js";
export type { Claimed, ClaimOptions } from "./claim.js";
export * from "./colortrace.js";
export type { Landed } from "./confirm.js";
export * from "./errors.js";
export * from "./indexer.js";
export { parseNetwork, type ChainConfig, type Network, type Programs } from "./network.js";
export type { Order, Payment } from "./payment.js";
export { PAR, type CollateralPrice } from "./price.js";
export { defaultPayer, quoteRedeem, quoteRemint, quoteSync, quoteYield } from "./quotes.js";
export type { Payout, RedeemQuote, RemintQuote, SyncQuote } from "./quotes.js";
export type { Attribution, ColorAttribution } from "./read/attribution.js";
export type { ChainColor, ChainRoles, ChainState, ColorRef, RouteState } from "./read/chain.js";
export type { Packet, PacketProgress, PacketState, WaitOptions } from "./read/packets.js";
export type { Collateral, VaultColor, VaultState } from "./read/vault.js";
export type { Wallet } from "./read/wallet.js";
export type { Funded, Reported } from "./reports.js";
export { isCovered, type Coverage, type Redemption } from "./reserves.js";
export { MAX_DEFICITS, REDEEMED } from "./rules.js";
export { REFUSED_WARNINGS, type Allowing } from "./warnings.js";
export { checkSendMemo, MAX_PACKET_MEMO_BYTES } from "./wire.js";
export type { Awaited, Outlook } from "./yield/outlook.js";

// For transactions of your own: plans return instructions, and `submit` sends any of them.
export * from "./plan/attribution.js";
export { planReport, type ReportInput } from "./plan/reports.js";
export * from "./plan/reserves.js";
export * from "./plan/vault.js";
export { planOpen, planPin, planSend, planTransfer, planUnpin } from "./plan/wallet.js";
export type { OpenInput, PinInput, SendInput, TransferInput, UnpinInput } from "./plan/wallet.js";
export { planSeize, type FrozenWallet, type SeizeInput } from "./seizure.js";
export { submit, type Plan, type SubmitOptions } from "./sender.js";

// Every instruction and account of the two programs, generated from their IDLs.
export * as colorToken from "./generated/token/index.js";
export * as colorVault from "./generated/vault/index.js";
