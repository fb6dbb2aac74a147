//! What runs often, as machine code by Cranelift, for words of up to 128 bits.
//!
//! The start of each routine and of each loop is a gate. Once the portable loop has arrived at one
//! often enough, the [`region`] behind it is compiled: [`plan`] decides what that holds, and
//! [`translate`] what it does. The code gives up before anything out of the ordinary, and its
//! [`record`]s leave the state as single steps would have. A [`sweep`] is made of the same parts.

mod binary;
mod coverage;
#[cfg(test)]
pub(crate) mod foreign;
mod needs;
mod order;
mod plan;
mod planner;
mod record;
mod region;
mod scratch;
mod shelf;
mod survey;
mod sweep;
mod tail;
mod tally;
mod translate;
mod workspace;

use std::collections::BTreeMap;
use std::sync::Arc;

use region::Visitor;
pub(crate) use shelf::Shelf;
use shelf::{Offer, Stock};
pub(crate) use sweep::Sweep;
pub(crate) use translate::{Bounds, Datum, Number, Ran, Row, Scale, Trial};

use super::fast::Passage;
use super::{Options, State};
use crate::isa::{Code, Pc};
use crate::word::Words;

/// The arrivals at a gate before the shelf is first asked for its region.
const FIRST_WAIT: u64 = 256;
/// A gate whose visits have fallen so many steps short of their effort is closed, for so many arrivals.
const MOST_CREDIT: i64 = 1 << 12;
const REST: u64 = 1 << 16;

pub(super) struct Gates<V> {
    /// In the order of their starts.
    gates: Vec<Gate>,
    stock: Arc<Stock>,
    records: Vec<V>,
    /// The bytes that compiling may take.
    allowance: u64,
    /// Whether every region is compiled at once, and always visited.
    is_eager: bool,
    is_counted: bool,
    by_space: bool,
}

struct Gate {
    start: Pc,
    end: Pc,
    /// How often it will have been arrived at when it is next asked.
    arrivals: u64,
    visitor: Option<Visitor>,
    credit: i64,
}

impl<V: Clone + Default> Gates<V> {
    pub fn new(code: &Code, options: &Options, allowance: u64, is_eager: bool) -> Option<Gates<V>> {
        if code.bits > 128 {
            return None;
        }
        let mut ends = BTreeMap::new();
        for (pc, instruction) in code.instructions.iter().enumerate() {
            ends.extend(instruction.action.target().filter(|&target| target <= pc).map(|target| (target, pc + 1)));
        }
        ends.extend(code.routines.iter().filter(|it| !it.body.is_empty()).map(|it| (it.body.start, it.body.end)));
        let arrivals = if is_eager { u64::MAX } else { FIRST_WAIT };
        Some(Gates {
            gates: ends
                .into_iter()
                .map(|(start, end)| Gate { start, end, arrivals, visitor: None, credit: 0 })
                .collect(),
            stock: Shelf::stock(options.shelf, code),
            records: Vec::new(),
            allowance,
            is_eager,
            is_counted: options.detailed,
            by_space: options.by_space,
        })
    }

    /// Each gate, with the arrivals to let pass before it is first tried.
    pub fn waits(&self) -> impl Iterator<Item = (Pc, u64)> {
        self.gates.iter().map(|gate| (gate.start, if self.is_eager { 0 } else { FIRST_WAIT }))
    }

    /// Runs from the gate at `state.pc` for at most `allowed` steps, if it has a region by now.
    pub fn pass<W: Words<Word = V>>(&mut self, code: &Code, words: &W, state: &mut State<V>, allowed: u64) -> Passage {
        let closed = |wait: u64| Passage { steps: 0, wait };
        let Ok(index) = self.gates.binary_search_by_key(&state.pc, |gate| gate.start) else { return closed(u64::MAX) };
        let gate = &mut self.gates[index];
        let visitor = match &mut gate.visitor {
            Some(visitor) => visitor,
            None => {
                match self.stock.offer(code, gate.start..gate.end, self.is_counted, gate.arrivals, self.allowance) {
                    Offer::Ready(region) => gate.visitor.insert(Visitor::new(region)),
                    Offer::Priced(price) => return closed(price - std::mem::replace(&mut gate.arrivals, price)),
                    Offer::Never => return closed(u64::MAX),
                }
            }
        };
        if self.records.is_empty() {
            self.records = vec![V::default(); needs::RECORD_WORDS];
        }
        // The state does not see the code's frames, so none of them may make a new peak.
        let slack = if self.by_space { state.occupancy.peak.saturating_sub(state.alive()) } else { u64::MAX };
        let steps = visitor.run(code, words, state, &mut self.records, [allowed, slack]);
        gate.credit = (gate.credit + steps as i64 - visitor.effort() as i64).min(MOST_CREDIT);
        if gate.credit < -MOST_CREDIT && !self.is_eager {
            gate.credit = 0;
            return Passage { steps, wait: REST };
        }
        Passage { steps, wait: 0 }
    }

    /// Adds how often each instruction ran since the last settling.
    pub fn settle(&mut self, executions: &mut [u64]) {
        self.gates.iter_mut().filter_map(|gate| gate.visitor.as_mut()).for_each(|visitor| visitor.settle(executions));
    }
}
