//! Reads steps, and follows their packet names.

use std::collections::{HashMap, HashSet};

use colortrace_core::{ColorId, Deficit, MAX_DEFICITS};

use super::json::{quote, unknown, Invalid, Node, Object};
use super::{ChainIndex, Names, Op, State, Step, Wallet, PRIMARY};

const OPS: [&str; 13] = [
    "mint", "redeem", "transfer", "pin", "unpin", "send", "sync", "remint", "deliver", "settle",
    "converge", "fund", "expect",
];

pub(super) fn read(list: &Node, names: &Names) -> Result<Vec<Step>, Invalid> {
    let (mut steps, mut packets) = (Vec::new(), Packets::default());
    let (mut previous, mut line) = (list.clone(), list.line());
    for (number, node) in (1..).zip(list.list("a step")?) {
        line += node.lines_after(&previous);
        let placed = |invalid: Invalid| Invalid { step: Some(number), ..invalid };
        let step = Fields::read(&node, names, number, line).map_err(placed)?;
        packets.follow(&step).map_err(|cause| placed(node.invalid(cause)))?;
        steps.push(step);
        previous = node;
    }
    Ok(steps)
}

struct Fields<'a> {
    object: Object<'a>,
    names: &'a Names,
}

impl<'a> Fields<'a> {
    fn read(
        step: &Node<'a>,
        names: &'a Names,
        number: usize,
        line: usize,
    ) -> Result<Step, Invalid> {
        let mut fields = Self { object: step.object()?, names };
        let op = fields.op()?;
        let refused = match fields.object.optional("refused") {
            Some(refused) => refused.boolean()?,
            None => false,
        };
        let about = fields.object.about()?;
        fields.object.finish()?;
        let cause = match &op {
            Op::Converge | Op::Expect(_) if refused => {
                format!("{} is not one transaction, so it cannot be refused", quote(op.name()))
            }
            Op::Expect(state) if **state == State::default() => {
                "there is nothing to compare: give \"vault\" or \"chains\"".into()
            }
            Op::Remint { chain: PRIMARY, packet: Some(_), .. } if !refused => {
                "a remint on the primary chain has no packet to hold".into()
            }
            _ => return Ok(Step { number, line, about, op, refused }),
        };
        Err(step.invalid(cause))
    }

    fn op(&mut self) -> Result<Op, Invalid> {
        let op = self.object.required("op")?;
        Ok(match op.string()?.as_str() {
            "mint" => Op::Mint {
                wallet: self.wallet("wallet", PRIMARY)?,
                color: self.color()?,
                amount: self.amount()?,
            },
            "redeem" => {
                Op::Redeem { wallet: self.wallet("wallet", PRIMARY)?, amount: self.amount()? }
            }
            "transfer" => {
                let wallet = self.wallet_on("chain", "wallet")?;
                let to = self.wallet("to", wallet.chain)?;
                Op::Transfer { wallet, to, amount: self.amount()? }
            }
            "pin" => Op::Pin { wallet: self.wallet_on("chain", "wallet")?, color: self.color()? },
            "unpin" => Op::Unpin { wallet: self.wallet_on("chain", "wallet")? },
            "send" => Op::Send {
                wallet: self.wallet_on("chain", "wallet")?,
                to: self.wallet_on("to_chain", "to")?,
                amount: self.amount()?,
                packet: self.packet()?,
            },
            "sync" => Op::Sync {
                chain: self.chain("chain")?,
                to_chain: self.chain("to_chain")?,
                deficits: self.deficits()?,
                packet: self.packet()?,
            },
            "remint" => Op::Remint {
                chain: self.chain("chain")?,
                color: self.color()?,
                deficits: self.deficits()?,
                packet: self.packet()?,
            },
            "deliver" => Op::Deliver { packet: name(&self.object.required("packet")?)? },
            "settle" => Op::Settle { color: self.color()? },
            "converge" => Op::Converge,
            "fund" => Op::Fund { amount: self.amount()? },
            "expect" => Op::Expect(Box::new(State::read(&mut self.object, self.names)?)),
            other => return Err(op.invalid(unknown("op", other, OPS))),
        })
    }

    fn amount(&mut self) -> Result<u64, Invalid> {
        self.object.required("amount")?.amount()
    }

    fn chain(&mut self, field: &'static str) -> Result<ChainIndex, Invalid> {
        let node = self.object.required(field)?;
        self.names.chain(&node.string()?, &node)
    }

    fn color(&mut self) -> Result<ColorId, Invalid> {
        let node = self.object.required("color")?;
        self.names.color(&node.string()?, &node)
    }

    fn wallet(&mut self, field: &'static str, chain: ChainIndex) -> Result<Wallet, Invalid> {
        Ok(Wallet { chain, name: name(&self.object.required(field)?)? })
    }

    fn wallet_on(&mut self, chain: &'static str, field: &'static str) -> Result<Wallet, Invalid> {
        let chain = self.chain(chain)?;
        self.wallet(field, chain)
    }

    fn packet(&mut self) -> Result<Option<String>, Invalid> {
        self.object.optional("packet").as_ref().map(name).transpose()
    }

    /// An empty list, a zero or `redeemed` is left for the programs to refuse.
    fn deficits(&mut self) -> Result<Vec<Deficit>, Invalid> {
        let node = self.object.required("deficits")?;
        let entries = node.entries()?;
        if entries.len() > MAX_DEFICITS {
            let count = entries.len();
            let cause = format!("{count} deficits are more than the limit of {MAX_DEFICITS}");
            return Err(node.invalid(cause));
        }
        let deficit = |(color, amount): &(String, Node)| {
            Ok(Deficit { color: self.names.color(color, amount)?, amount: amount.amount()? })
        };
        entries.iter().map(deficit).collect()
    }
}

fn name(node: &Node) -> Result<String, Invalid> {
    Some(node.string()?).filter(|name| !name.is_empty()).ok_or_else(|| node.must_be("a name"))
}

#[derive(Default)]
struct Packets {
    sent: HashSet<String>,
    /// The packets that are still held, with the steps that sent them.
    held: HashMap<String, usize>,
}

impl Packets {
    /// A name may be given again once its packet is delivered. A refused step gives none.
    fn follow(&mut self, step: &Step) -> Result<(), String> {
        match &step.op {
            Op::Deliver { packet } if !self.sent.contains(packet) => {
                return Err(format!("unknown packet {}: no earlier step sends it", quote(packet)));
            }
            Op::Deliver { packet } => drop(self.held.remove(packet)),
            Op::Converge => self.held.clear(),
            op => {
                let Some(packet) = op.held_as().filter(|_| !step.refused) else { return Ok(()) };
                if let Some(sender) = self.held.insert(packet.into(), step.number) {
                    let packet = quote(packet);
                    return Err(format!("the packet {packet} of step {sender} is still held"));
                }
                self.sent.insert(packet.into());
            }
        }
        Ok(())
    }
}
