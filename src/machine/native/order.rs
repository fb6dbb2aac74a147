//! The order of a frame's nodes, which is that of its instructions but for the loops and tails that are copied.
//!
//! A short innermost loop is unrolled, so that several passes share one look at the fuel. One that
//! looks up masks mostly doubles a width, and so ends within log n passes. Those are peeled off, since
//! in code of its own a pass has a constant index, and so constant masks and shifts.

use std::collections::HashMap;
use std::ops::Range;

use super::tail::Tail;
use crate::isa::{Action, Code, Pc};

/// The most instructions of a loop that is peeled, and of one that has been unrolled.
const MOST_PEELED: usize = 32;
const MOST_UNROLLED: usize = 28;
const MOST_PASSES_UNROLLED: usize = 4;

/// An instruction, or one copy of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spot {
    /// Whether it lies outside the instructions that are compiled.
    pub is_beyond: bool,
    /// The start of its copied loop, or else the instruction itself.
    group: Pc,
    pass: usize,
    /// The branch whose tail it is in, and its place there from 1; or else the instruction itself, and 0.
    origin: Pc,
    place: usize,
    pub pc: Pc,
}

pub(super) struct Order {
    range: Range<Pc>,
    loops: Vec<Range<Pc>>,
    copied: Vec<Copied>,
    /// By their branch.
    tails: HashMap<Pc, Tail>,
}

struct Copied {
    body: Range<Pc>,
    passes: usize,
    /// The pass that follows the last.
    again: usize,
}

impl Copied {
    /// `is_entered` says that it is reached from before its start, where its variables get their first values.
    fn of(code: &Code, body: Range<Pc>, is_entered: bool) -> Option<Copied> {
        let action = |pc: Pc| &code.instructions[pc].action;
        let is_plain =
            |pc: Pc| action(pc).target().is_none_or(|to| to > pc) && !matches!(action(pc), Action::Call { .. });
        let looks_up =
            |pc: Pc| matches!(*action(pc), Action::Table { index, .. } if code.literal_value(index).is_none());
        if body.len() > MOST_PEELED || !(body.start..body.end - 1).all(is_plain) {
            return None;
        }
        let (peeled, unrolled) = (code.bits.ilog2() as usize + 1, MOST_PASSES_UNROLLED.min(MOST_UNROLLED / body.len()));
        match is_entered && body.clone().any(looks_up) {
            true => Some(Copied { body, passes: peeled + 1, again: peeled }),
            false => (unrolled > 1).then_some(Copied { body, passes: unrolled, again: 0 }),
        }
    }
}

impl Order {
    /// A frame that `is_under_way` has unknown values at its first instruction. `affords` is asked for
    /// each copy's instructions.
    pub fn new(code: &Code, range: Range<Pc>, is_under_way: bool, mut affords: impl FnMut(usize) -> bool) -> Order {
        let loop_closed_at = |pc: Pc| Some(code.instructions[pc].action.target().filter(|&start| start <= pc)?..pc + 1);
        let loops: Vec<Range<Pc>> = range.clone().filter_map(loop_closed_at).collect();
        let within = loops.iter().filter(|body| body.start >= range.start);
        let copied =
            within.filter_map(|body| Copied::of(code, body.clone(), !is_under_way || body.start > range.start));
        let copied = copied.filter(|copied| affords(copied.body.len() * (copied.passes - 1))).collect();
        let mut order = Order { range: range.clone(), loops, copied, tails: HashMap::new() };
        let tails = range.filter_map(|pc| Some((pc, Tail::of(code, pc, &order.loops)?)));
        let passes = |branch: Pc| order.copied_at(branch).map_or(1, |copied| copied.passes);
        let tails =
            tails.filter(|(branch, tail)| order.can_hold(*branch, tail) && affords(tail.pcs.len() * passes(*branch)));
        order.tails = tails.collect();
        order
    }

    /// Whether a tail stays among the instructions that are copied as often as its branch.
    fn can_hold(&self, branch: Pc, tail: &Tail) -> bool {
        let start = |pc: Pc| self.copied_at(pc).map(|copied| copied.body.start);
        tail.pcs.iter().all(|pc| self.range.contains(pc) && start(*pc) == start(branch))
    }

    /// Where a branch goes that is known to have only one way.
    pub fn decided(&self, spot: Spot) -> Option<Pc> {
        let tail = self.tails.get(&spot.origin).filter(|_| spot.place > 0)?;
        tail.onward.map(|onward| tail.pcs.get(spot.place).copied().unwrap_or(onward))
    }

    /// Whether a branch is likely to be taken: to stay in a loop, or to skip what is done only at times.
    pub fn is_likely(&self, from: Pc, to: Pc) -> bool {
        let to = self.tails.get(&from).and_then(|tail| tail.onward).unwrap_or(to);
        to <= from || self.loops.iter().all(|body| !body.contains(&from) || body.contains(&to))
    }

    pub fn first(&self) -> Spot {
        self.entering(self.range.start)
    }

    /// Where `pc` is when control gets there from `from`.
    pub fn after(&self, from: Spot, pc: Pc) -> Spot {
        if self.tails.get(&from.origin).is_some_and(|tail| tail.pcs.get(from.place) == Some(&pc)) {
            return Spot { place: from.place + 1, pc, ..from };
        }
        let pass = match self.copied_at(pc).filter(|copied| copied.body.contains(&from.pc)) {
            None => 0,
            Some(_) if pc > from.pc => from.pass,
            Some(copied) if from.pass + 1 == copied.passes => copied.again,
            Some(_) => from.pass + 1,
        };
        Spot { pass, ..self.entering(pc) }
    }

    fn entering(&self, pc: Pc) -> Spot {
        let group = self.copied_at(pc).map_or(pc, |copied| copied.body.start);
        Spot { is_beyond: !self.range.contains(&pc), group, pass: 0, origin: pc, place: 0, pc }
    }

    fn copied_at(&self, pc: Pc) -> Option<&Copied> {
        self.copied.iter().find(|copied| copied.body.contains(&pc))
    }
}
