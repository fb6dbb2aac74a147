//! Instructions that a branch leads to, and that are worth a copy for that branch alone.

use std::collections::HashMap;
use std::ops::Range;

use crate::isa::{Action, Code, Pc, Reg, RegisterKind};
use crate::word::{Binary, Ty, Unary};

const LONGEST_LOOP_END: usize = 4;
const LONGEST_SHORT_CIRCUIT: usize = 12;

pub(super) struct Tail {
    /// In the order in which they run, which is upward.
    pub pcs: Vec<Pc>,
    /// Where the last goes on, if the outcome of every branch among them is known.
    pub onward: Option<Pc>,
}

impl Tail {
    /// That of the branch at `pc`, if it has one.
    pub fn of(code: &Code, pc: Pc, loops: &[Range<Pc>]) -> Option<Tail> {
        let Action::Branch { on, when, target } = code.instructions[pc].action else { return None };
        (target > pc + 1).then_some(())?;
        Tail::short_circuit(code, target, (on, when)).or_else(|| Tail::loop_end(code, pc, target, loops))
    }

    /// The rest of an `and` or an `or` whose first operand has decided it, and the branches on its value.
    fn short_circuit(code: &Code, mut pc: Pc, (on, truth): (Reg, bool)) -> Option<Tail> {
        let is_flag = |it: Reg| code[it].ty == Ty::Boolean && matches!(code[it].kind, RegisterKind::Variable { .. });
        let (mut known, mut pcs, mut tail) = (HashMap::from([(on, truth)]), Vec::new(), None);
        while is_flag(on) && pcs.len() < LONGEST_SHORT_CIRCUIT && pcs.last() < Some(&pc) {
            pcs.push(pc);
            let (to, truth) = match code.instructions[pc].action {
                Action::Branch { on, when, target } if let Some(&truth) = known.get(&on) => {
                    pc = if truth == when { target } else { pc + 1 };
                    tail = Some(Tail { pcs: pcs.clone(), onward: Some(pc) });
                    continue;
                }
                Action::Unary { op: Unary::Move, to, a } => (to, known.get(&a).copied()),
                Action::Binary { op: op @ (Binary::And | Binary::Or), to, a, b } => {
                    (to, [a, b].iter().filter_map(|it| known.get(it).copied()).find(|&it| it == (op == Binary::Or)))
                }
                _ => break,
            };
            let (Some(truth), true) = (truth, is_flag(to)) else { break };
            known.insert(to, truth);
            pc += 1;
        }
        tail
    }

    /// The end of a loop, if the branch skips an inner loop to get there.
    fn loop_end(code: &Code, branch: Pc, target: Pc, loops: &[Range<Pc>]) -> Option<Tail> {
        let outer = loops.iter().find(|body| body.contains(&branch) && body.contains(&target))?;
        let is_straight = |pc: Pc| {
            matches!(code.instructions[pc].action, Action::Unary { .. } | Action::Binary { .. } | Action::Guard { .. })
        };
        (outer.end - target <= LONGEST_LOOP_END
            && (target..outer.end - 1).all(is_straight)
            && loops.iter().any(|inner| branch < inner.start && inner.end <= target))
        .then(|| Tail { pcs: (target..outer.end).collect(), onward: None })
    }
}
