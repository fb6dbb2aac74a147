//! One compiled loop over many inputs: it makes each, runs it and judges it. It only ever confirms. At
//! an input that it cannot confirm, for whatever reason, it stops, and leaves that one to its caller.

use std::ops::Range;

use super::binary::{Binary, HOST};
use super::plan::Plan;
use super::scratch::Scratch;
use super::shelf::most_nodes;
use super::survey::Survey;
use super::translate::{Scale, Subject, Trial};
use super::workspace::OWN;
use crate::isa::{Code, RoutineId};
use crate::machine::engine::{ENGINE, Engine, allowance, compiles};
use crate::machine::limits::has_free_loop;
use crate::machine::{Batch, Costs, Field, Limits, State, Swept};
use crate::word::Words;

/// The most steps of one visit, and so about the most between two looks at the clock.
pub(super) const MOST_STEPS: u64 = 1 << 20;

/// The loop's cells in the workspace. It goes on from `RANK` and leaves it at the input that it stopped at.
pub(super) const RANK: usize = OWN;
pub(super) const END: usize = OWN + 1;
pub(super) const STRIDE: usize = OWN + 2;
/// The inputs that were excluded, and the sum, the least and the greatest of the others' costs.
pub(super) const TOTALS: Range<usize> = OWN + 3..OWN + 7;
/// Two cells for each pattern of [`Batch::first`]. One for each scale follows.
pub(super) const FIRST: usize = TOTALS.end;

pub(crate) struct Sweep<'a> {
    code: &'a Code,
    binary: Binary,
    scratch: Scratch,
    /// The most inputs of one visit. Without a loop, none of them looks at the fuel.
    most_inputs: u64,
}

impl<'a> Sweep<'a> {
    /// Whether to compile one for so many inputs.
    pub fn pays(inputs: u64) -> bool {
        inputs >= 1 << 13 || *ENGINE == Engine::Native
    }

    /// `judge` writes what is done with an input, which may be to call `routines`, and `size` is about how
    /// many instructions that comes to. Each call's cost is taken on `scales`.
    pub fn new(
        code: &'a Code,
        fields: &[Field],
        routines: &[RoutineId],
        scales: &[Scale],
        size: usize,
        limits: Limits,
        judge: impl FnOnce(&mut Trial) -> Option<()>,
    ) -> Option<Sweep<'a>> {
        if code.bits > 128 || !compiles(limits) || has_free_loop(code) {
            return None;
        }
        let (processor, survey) = (HOST.as_deref()?, &Survey::of(code));
        let most = most_nodes(allowance(limits.max_memory) / (1 + scales.len() as u64)).checked_sub(size)?;
        let plan = &Plan::sweep(code, survey, routines, most)?;
        let mut scratch = Scratch::of(code, plan);
        let translation = Subject { code, survey, plan, scales, processor }.sweep(fields, &mut scratch, most, judge)?;
        let most_inputs = 16 * MOST_STEPS / ((size + plan.nodes.len()) as u64 + scratch.effort());
        Some(Sweep { code, binary: Binary::new(code, plan, translation)?, scratch, most_inputs })
    }

    /// `state` is as a run would start from. No run may take more than `max_steps`.
    pub(in crate::machine) fn run<W: Words>(
        &self,
        (code, words): (&Code, &W),
        state: &mut State<W::Word>,
        Batch { first, start, stride, len }: &Batch,
        max_steps: u64,
    ) -> Option<Swept> {
        assert!(std::ptr::eq(code, self.code), "a sweep is for one program");
        let mut workspace = self.binary.workspace();
        workspace[RANK..FIRST].copy_from_slice(&[
            *start,
            start + self.most_inputs.min(*len) * stride,
            *stride,
            0,
            0,
            u64::MAX,
            0,
        ]);
        for (cells, &pattern) in workspace[FIRST..][..2 * first.len()].chunks_mut(2).zip(first) {
            cells.copy_from_slice(&[pattern as u64, (pattern >> 64) as u64]);
        }
        let bounds = [max_steps.min(MOST_STEPS), u64::MAX];
        let visit = self.scratch.lend(words, state, |state, loan| {
            self.binary.run((code, words), (state, loan), (&mut workspace, &mut []), bounds)
        })?;
        let inputs = (workspace[RANK] - start) / stride;
        let [excluded, sum, least, greatest] = workspace[TOTALS].try_into().ok()?;
        Some(Swept { inputs, allowed: inputs - excluded, steps: visit.steps, costs: Costs { sum, least, greatest } })
    }
}
