//! What a deployment starts with. docs/design/economics.md gives the reason for each.

use crate::Limit;

const TOKEN: u64 = 1_000_000;

/// A clock is up to a second off within it, so this keeps a meter within 1% of the truth.
pub const SPAN_SECONDS: u64 = 120;
/// The smallest sync, except for the keeper.
pub const SYNC_MINIMUM: u64 = 100 * TOKEN;
/// The remint fee's rate.
pub const REMINT_FEE_BPS: u16 = 1;
/// The least that a remint costs, unless it is free.
pub const REMINT_FEE_MINIMUM: u64 = TOKEN / 10;
/// The redeem fee's rate.
pub const REDEEM_FEE_BPS: u16 = 10;
/// How long a funding streams.
pub const STREAM_SECONDS: u32 = 7 * 86_400;
/// What a packet prepays, in lamports.
pub const DELIVERY_FEE: u64 = 5_000_000;
/// How many packets a route's ring has room for at first.
pub const RING_PLACES: u32 = 256;
/// The tokens that may cross a route, in each direction.
pub const ROUTE_LIMIT: Limit = Limit::per_day(1_000_000 * TOKEN);
/// The syncs and remints that may arrive over a route.
pub const ATTRIBUTION_LIMIT: Limit = Limit::per_day(10_000_000 * TOKEN);
/// What may be minted, and what may be redeemed.
pub const VAULT_LIMIT: Limit = Limit::per_day(10_000_000 * TOKEN);
/// The time between two of the keeper's looks.
pub const KEEPER_INTERVAL_MS: u64 = 30_000;
/// How far a collateral's price may move in a day.
pub const MAX_MOVE_BPS: u16 = 10;
/// How long a posted price is fresh: a long weekend.
pub const MAX_PRICE_AGE_SECONDS: u32 = 4 * 86_400;
