//! Keeping in the config which clusters it was applied to, and who has handed over.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use colortrace_client::token::state::Role;
use colortrace_client::Pubkey;
use colortrace_host::terminal;
use colortrace_network::setup::{Change, Plan, Step};
use colortrace_network::{Address, Record};

use crate::shared::output::{Notice, Text};
use crate::shared::Context;

/// The plan is carried out by now, so what cannot be recorded is a warning.
pub async fn keep(context: &Context, path: &Path, selected: &[String], plan: &Plan) -> Result<()> {
    let (config, mut record) = (&context.config, Record::default());
    let warn = |warning: String| Notice::Warning(warning).print(context.json);
    let mut lines = Vec::new();
    for chain in config.chains_named(selected)?.into_iter().filter(|it| it.genesis_hash.is_none()) {
        // A spare alone must not say which cluster is meant.
        let rpc =
            config.connect(chain, |rpc| (rpc.deployment, rpc.first_decides) = (None, true))?.rpc;
        let name = &chain.name;
        match rpc.genesis_hash().await {
            Ok(hash) => {
                lines.push(format!("chain {name}'s genesis_hash = \"{hash}\""));
                record.genesis_hashes.push((name.clone(), hash));
            }
            Err(error) => warn(format!("chain {name} has no genesis_hash yet: {error}")),
        }
    }
    let leaving: BTreeSet<_> = plan.steps.iter().filter_map(leaving_admin).collect();
    for key in leaving.into_iter().filter(|&key| !config.file.former_admins.contains(&Address(key)))
    {
        lines.push(format!("\"{key}\" among former_admins"));
        record.former_admins.push(key);
    }
    if lines.is_empty() {
        return Ok(());
    }
    let lines = lines.join(", and ");
    match record.add_to(path) {
        Ok(()) if context.json => {}
        Ok(()) => terminal::note(format!("The config now has {lines}.").text()),
        Err(error) => warn(format!("{error}; add {lines} yourself")),
    }
    Ok(())
}

fn leaving_admin(step: &Step) -> Option<Pubkey> {
    let Change::ProposeRole { role: Role::Admin, successor } = step.change else { return None };
    (successor != Pubkey::default()).then_some(step.admin)
}
