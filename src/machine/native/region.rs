//! A loop or a routine as machine code, which takes a run over at its first instruction.

use std::collections::HashMap;
use std::sync::Arc;

use super::binary::{Binary, HOST, Visit};
use super::plan::Plan;
use super::record::{Item, Position};
use super::scratch::Scratch;
use super::survey::Survey;
use super::tally::Tally;
use super::translate::Subject;
use super::workspace::OWN;
use crate::isa::Code;
use crate::machine::State;
use crate::word::Words;

pub(super) struct Region {
    plan: Plan,
    binary: Binary,
    scratch: Scratch,
    /// The items of each position's record, by the position's number.
    layouts: Vec<Vec<Item>>,
}

impl Region {
    pub fn new(code: &Code, survey: &Survey, plan: Plan) -> Option<Region> {
        let translation = Subject { code, survey, plan: &plan, scales: &[], processor: HOST.as_deref()? }.region()?;
        let layouts = numbered(&translation.layouts, 2 * plan.nodes.len());
        Some(Region {
            binary: Binary::new(code, &plan, translation)?,
            scratch: Scratch::of(code, &plan),
            plan,
            layouts,
        })
    }
}

fn numbered(layouts: &HashMap<Position, Vec<Item>>, len: usize) -> Vec<Vec<Item>> {
    let mut numbered = vec![Vec::new(); len];
    layouts.iter().for_each(|(position, items)| numbered[position.number() as usize] = items.clone());
    numbered
}

/// A region as one machine uses it.
pub(super) struct Visitor {
    region: Arc<Region>,
    workspace: Vec<u64>,
    tally: Tally,
}

impl Visitor {
    pub fn new(region: Arc<Region>) -> Visitor {
        Visitor { workspace: region.binary.workspace(), tally: Tally::new(&region.plan), region }
    }

    /// Runs from the region's start, and returns how many steps it took. `bounds` are those of [`Binary::run`].
    pub fn run<W: Words>(
        &mut self,
        code: &Code,
        words: &W,
        state: &mut State<W::Word>,
        records: &mut [W::Word],
        bounds: [u64; 2],
    ) -> u64 {
        let Region { plan, binary, scratch, layouts } = &*self.region;
        let steps = scratch.lend(words, state, |state, loan| {
            let Visit { steps, recorded } =
                binary.run((code, words), (state, loan), (&mut self.workspace, records), bounds)?;
            state.take_over(code, words, (&records[..recorded], loan), |position| {
                self.tally.interrupt(plan, position);
                (plan.nodes[position.node].pc, &layouts[position.number() as usize])
            });
            Some(steps)
        });
        steps.unwrap_or(0)
    }

    /// The steps that the portable loop would take in the time of one visit.
    pub fn effort(&self) -> u64 {
        const STEPS_PER_VISIT: u64 = 16;
        STEPS_PER_VISIT + self.region.scratch.effort()
    }

    pub fn settle(&mut self, executions: &mut [u64]) {
        let plan = &self.region.plan;
        self.tally.settle(plan, &mut self.workspace[OWN..][..plan.counters()], executions);
    }
}
