//! Making blocks and skipping slots.

use std::time::Duration;

use anyhow::{Context, Result};
use colortrace_client::Clock;
use crossbeam_channel::{bounded, select, tick, Receiver, Sender};
use surfpool_core::surfnet::locker::SurfnetSvmLocker;
use surfpool_core::surfnet::svm::SurfnetSvm;
use surfpool_types::SimnetCommand;

use super::finality::Finality;

pub(super) fn advance(
    svm: &mut SurfnetSvm,
    finality: &Finality,
    slots: u64,
    extra: Duration,
) -> Result<()> {
    let Some(mut skipped) = slots.checked_sub(1) else { return Ok(()) };
    // Waiting transactions belong in the block of the slot that they ran in.
    if skipped > 0 && !svm.transactions_queued_for_confirmation.is_empty() {
        close_block(svm, finality)?;
        skipped -= 1;
    }
    let slot = svm.latest_epoch_info.absolute_slot.checked_add(skipped);
    let milliseconds = u128::from(skipped) * u128::from(svm.slot_time) + extra.as_millis();
    let time = i64::try_from(u128::from(svm.updated_at) + milliseconds).ok();
    let (slot, time) = slot.zip(time).context("the chain cannot be moved that far")?;
    svm.latest_epoch_info.absolute_slot = slot;
    svm.updated_at = time.unsigned_abs();
    close_block(svm, finality)
}

/// Surfpool dates a block by the next one's clock. A validator uses the clock that the block's own
/// transactions read, from which an indexer works out their yield.
fn close_block(svm: &mut SurfnetSvm, finality: &Finality) -> Result<()> {
    let (slot, clock) = (svm.get_latest_absolute_slot(), svm.inner.get_sysvar::<Clock>());
    // Surfpool does not count the fee of a transaction that failed as a change.
    let waiting = svm.transactions_queued_for_confirmation.iter();
    let payers = waiting.filter_map(|(it, ..)| it.message.static_account_keys().first());
    svm.account_update_slots.extend(payers.map(|&payer| (payer, slot)));
    svm.confirm_current_block()?;
    if let Some(mut block) = svm.blocks.get(&slot)? {
        block.block_time = clock.unix_timestamp;
        svm.blocks.store(slot, block)?;
    }
    finality.record(svm, clock)
}

/// Closes a block each `slot_time`, until the sender of `running` is dropped.
pub(super) fn follow_wall_clock(
    svm: &SurfnetSvmLocker,
    finality: &Finality,
    slot_time: Duration,
    running: &Receiver<()>,
) -> Result<()> {
    let ticks = tick(slot_time);
    loop {
        select! {
            recv(ticks) -> _ => close_block(&mut svm.0.blocking_write(), finality)?,
            recv(running) -> _ => return Ok(()),
        }
    }
}

/// The clock that transactions read is rewritten too, since no block is made.
pub(super) fn set_time(svm: &mut SurfnetSvm, unix_seconds: u64) -> Result<()> {
    let milliseconds = unix_seconds.checked_mul(1_000).filter(|&time| i64::try_from(time).is_ok());
    svm.updated_at = milliseconds.context("the chain cannot be moved that far")?;
    let unix_timestamp = unix_seconds.try_into()?;
    let clock = Clock { unix_timestamp, ..svm.inner.get_sysvar() };
    svm.inner.set_sysvar(&clock);
    Ok(())
}

/// Passes the RPC server's commands on to the chain, and closes the block behind each transaction
/// before its sender hears of it. Surfpool's own mode for this answers first, and then makes the
/// 31 further blocks up to finality.
pub(super) fn confirm_each_transaction(
    svm: &SurfnetSvmLocker,
    finality: &Finality,
    commands: &Receiver<SimnetCommand>,
    chain: &Sender<SimnetCommand>,
) -> Result<()> {
    let confirm = || close_block(&mut svm.0.blocking_write(), finality);
    for command in commands {
        match command {
            SimnetCommand::ProcessTransaction(key, transaction, sender, preflight, verify) => {
                let (report, outcome) = bounded(1);
                let command =
                    SimnetCommand::ProcessTransaction(key, transaction, report, preflight, verify);
                chain.send(command).ok().context("the chain has stopped")?;
                let Ok(status) = outcome.recv() else { continue };
                confirm()?;
                // The sender may have hung up.
                sender.try_send(status).ok();
            }
            SimnetCommand::AirdropProcessed => confirm()?,
            command => {
                let last = matches!(command, SimnetCommand::Terminate(_));
                if chain.send(command).is_err() || last {
                    break;
                }
            }
        }
    }
    Ok(())
}
