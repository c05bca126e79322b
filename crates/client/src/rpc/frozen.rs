//! Finding frozen wallets. It is the one read that needs `getProgramAccounts`.

use std::mem::offset_of;

use base64::prelude::{Engine, BASE64_STANDARD};
use color_token::pda::space_of;
use color_token::state::Tag;
use serde_json::{json, Value};
use solana_rpc_client_api::request::RpcRequest;
use solana_rpc_client_api::response::{Response, RpcKeyedAccount};

use super::Rpc;
use crate::{Addresses, Commitment, Result, Stored};

impl Rpc {
    /// The tag of each frozen wallet of a deployment, in the order of their token accounts.
    pub async fn frozen_tags(&self, at: &Addresses) -> Result<Vec<Tag>> {
        let has = |offset: usize, bytes: &[u8]| json!({"memcmp": {"offset": 8 + offset, "bytes": BASE64_STANDARD.encode(bytes), "encoding": "base64"}});
        let params = |mut options: Value| {
            let (mint, frozen) =
                (has(offset_of!(Tag, mint), at.mint.as_ref()), has(offset_of!(Tag, frozen), &[1]));
            options["filters"] = json!([{"dataSize": space_of::<Tag>()}, mint, frozen]);
            (options["encoding"], options["withContext"]) = ("base64".into(), true.into());
            json!([at.programs.token.to_string(), options])
        };
        let found: Response<Vec<RpcKeyedAccount>> =
            self.read(RpcRequest::GetProgramAccounts, Commitment::Confirmed, params).await?;
        let decode =
            |found: RpcKeyedAccount| Tag::decode(&at.programs, &found.account.to_account()?);
        let mut tags: Vec<Tag> = found.value.into_iter().filter_map(decode).collect();
        tags.retain(|tag| tag.mint == at.mint && tag.frozen.is_set());
        tags.sort_by_key(|tag| tag.token_account);
        Ok(tags)
    }
}
