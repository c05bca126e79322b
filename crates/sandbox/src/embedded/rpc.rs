//! Surfpool's JSON-RPC methods, with those corrected that answer `finalized` from the newest slot.

use std::net::Ipv4Addr;
use std::sync::Arc;

use anyhow::Result;
use serde_json::{json, Value};
use surfpool_core::jsonrpc_core::{self, Error, MetaIoHandler, Params, RemoteProcedure, RpcMethod};
use surfpool_core::jsonrpc_http_server::{DomainsValidation, Server, ServerBuilder};
use surfpool_core::rpc::accounts_data::{AccountsData, SurfpoolAccountsDataRpc};
use surfpool_core::rpc::accounts_scan::{AccountsScan, SurfpoolAccountsScanRpc};
use surfpool_core::rpc::bank_data::{BankData, SurfpoolBankDataRpc};
use surfpool_core::rpc::full::{Full, SurfpoolFullRpc};
use surfpool_core::rpc::minimal::{Minimal, SurfpoolMinimalRpc};
use surfpool_core::rpc::surfnet_cheatcodes::{SurfnetCheatcodes, SurfnetCheatcodesRpc};
use surfpool_core::rpc::{RunloopContext, SurfpoolMiddleware};

use super::finality::Finality;

const THREADS: usize = 6;

type Context = Option<RunloopContext>;
type Answer = jsonrpc_core::Result<Value>;

/// What a method reads.
#[derive(Clone, Copy)]
enum Subject {
    Accounts,
    Signatures,
    Transaction,
}

const CORRECTED: [(&str, Subject); 12] = [
    ("getAccountInfo", Subject::Accounts),
    ("getBalance", Subject::Accounts),
    ("getLargestAccounts", Subject::Accounts),
    ("getMultipleAccounts", Subject::Accounts),
    ("getProgramAccounts", Subject::Accounts),
    ("getTokenAccountBalance", Subject::Accounts),
    ("getTokenAccountsByDelegate", Subject::Accounts),
    ("getTokenAccountsByOwner", Subject::Accounts),
    ("getTokenLargestAccounts", Subject::Accounts),
    ("getTokenSupply", Subject::Accounts),
    ("getSignaturesForAddress", Subject::Signatures),
    ("getTransaction", Subject::Transaction),
];

#[derive(Clone)]
struct Corrected {
    method: Arc<dyn RpcMethod<Context>>,
    subject: Subject,
    finality: Arc<Finality>,
}

/// Serves on loopback, until the server is dropped.
pub(super) fn serve(chain: SurfpoolMiddleware, finality: &Arc<Finality>) -> Result<Server> {
    let address = (Ipv4Addr::LOCALHOST, chain.config.bind_port).into();
    let mut methods = MetaIoHandler::with_middleware(chain);
    methods.extend_with(SurfpoolMinimalRpc.to_delegate());
    methods.extend_with(SurfpoolFullRpc.to_delegate());
    methods.extend_with(SurfpoolAccountsDataRpc.to_delegate());
    methods.extend_with(SurfpoolAccountsScanRpc.to_delegate());
    methods.extend_with(SurfpoolBankDataRpc.to_delegate());
    methods.extend_with(SurfnetCheatcodesRpc::empty().to_delegate());
    for (name, subject) in CORRECTED {
        let found = methods.iter().find(|(listed, _)| *listed == name);
        let Some((_, RemoteProcedure::Method(method))) = found else {
            anyhow::bail!("Surfpool has no method {name}");
        };
        let corrected = Corrected { method: method.clone(), subject, finality: finality.clone() };
        methods.add_method_with_meta(name, move |params, context| {
            corrected.clone().answer(params, context)
        });
    }
    // Surfpool copies every transaction that it has ever run to answer this. With no contention for
    // its blocks, no fee is ever needed.
    methods.add_sync_method("getRecentPrioritizationFees", |_| Ok(json!([])));
    let server = ServerBuilder::new(methods).cors(DomainsValidation::Disabled).threads(THREADS);
    Ok(server.start_http(&address)?)
}

impl Corrected {
    async fn answer(self, params: Params, context: Context) -> Answer {
        let list = match params {
            Params::Array(list) if asks_for_finalized(&list) => list,
            params => return self.method.call(params, context).await,
        };
        let ask = |list, context| self.method.call(Params::Array(list), context);
        let final_slot = self.finality.slot();
        let is_early = |slot: &Value| slot.as_u64().is_some_and(|slot| slot > final_slot);
        match self.subject {
            Subject::Accounts => {
                let copy = self.finality.accounts().await;
                let copy = copy.map_err(|it| Error {
                    message: format!("{it:#}"),
                    ..Error::internal_error()
                })?;
                ask(list, context.map(|it| RunloopContext { svm_locker: copy.clone(), ..it })).await
            }
            Subject::Transaction => {
                let found = ask(list, context).await?;
                Ok(if is_early(&found["slot"]) { Value::Null } else { found })
            }
            // The newest come first, so the page starts again behind those that are not final.
            Subject::Signatures => {
                let mut list = list;
                loop {
                    let page = ask(list.clone(), context.clone()).await?;
                    let listed = page.as_array().into_iter().flatten();
                    let Some(early) = listed.take_while(|it| is_early(&it["slot"])).last() else {
                        return Ok(page);
                    };
                    let mut options =
                        list.get(1).and_then(Value::as_object).cloned().unwrap_or_default();
                    options.insert("before".into(), early["signature"].clone());
                    list = vec![json!(list.first()), options.into()];
                }
            }
        }
    }
}

/// That is the default, and `@solana/kit` asks for it by leaving it out.
fn asks_for_finalized(params: &[Value]) -> bool {
    params.iter().filter_map(|it| it["commitment"].as_str()).all(|it| it == "finalized")
}
