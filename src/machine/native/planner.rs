//! Decides what a plan holds: how far the code reaches, and which calls are inlined.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::coverage::Coverage;
use super::order::{Order, Spot};
use super::plan::{Frame, Function, FunctionId, Next, Node, NodeId, Plan, Purpose};
use super::scratch::space_of_call;
use super::survey::Survey;
use crate::isa::{Action, Code, Pc, RoutineId};

/// The most instructions of a routine that is inlined, and of a short one, which is even inlined in itself.
const MOST_INLINED: usize = 128;
const MOST_SHORT: usize = 16;
/// How many frames of one routine a function may hold inside each other.
const MOST_RECURRENCES: usize = 3;
/// Past so many nodes a function takes in only the shortest routines.
const ROOMY_FUNCTION: usize = 512;
const MOST_NESTED: usize = 8;

impl Plan {
    /// The instructions of `range` that its first leads to. `None` if they are more than `most`.
    pub fn region(code: &Code, survey: &Survey, range: Range<Pc>, is_counted: bool, most: usize) -> Option<Plan> {
        let routine = code.routine_ids().find(|&routine| code[routine].body.contains(&range.start))?;
        let mut planner = Planner::new(code, survey, Purpose::Run { is_counted }, &[routine], most);
        planner.spend(range.len())?;
        planner.lay_out(Frame { routine, base: Some(0), call: None, depth: 0, space: 0 }, range);
        let Plan { functions, frames, nodes, .. } = &mut planner.plan;
        functions[0].nodes = 0..nodes.len();
        let own = nodes.iter().filter(|node| node.frame == 0 && !matches!(node.next, Next::Exit));
        frames[0].base =
            Some(own.fold(0, |all, node| all | survey.overwritten(code, &code.instructions[node.pc].action)));
        Some(planner.finish(1))
    }

    /// Whole calls of these routines, which are the roots in the same order.
    pub fn sweep(code: &Code, survey: &Survey, routines: &[RoutineId], most: usize) -> Option<Plan> {
        let mut planner = Planner::new(code, survey, Purpose::Sweep, routines, most);
        for &routine in routines {
            planner.spend(code[routine].body.len()).filter(|()| survey.can_open(code, routine))?;
        }
        Some(planner.finish(0))
    }
}

struct Planner<'a> {
    code: &'a Code,
    survey: &'a Survey,
    plan: Plan,
    /// The instructions that may yet be taken in.
    budget: usize,
    /// The first node of the function that is being laid out.
    start: NodeId,
}

impl<'a> Planner<'a> {
    fn new(code: &'a Code, survey: &'a Survey, purpose: Purpose, roots: &[RoutineId], budget: usize) -> Planner<'a> {
        let functions = roots.iter().map(|&routine| Function { routine, nodes: 0..0 }).collect();
        let plan = Plan { purpose, functions, roots: roots.len(), frames: Vec::new(), nodes: Vec::new() };
        Planner { code, survey, plan, budget, start: 0 }
    }

    fn spend(&mut self, instructions: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(instructions)?;
        Some(())
    }

    /// Lays out the functions from `next` on, and those that they turn out to call.
    fn finish(mut self, mut next: FunctionId) -> Plan {
        while let Some(&Function { routine, .. }) = self.plan.functions.get(next) {
            self.start = self.plan.nodes.len();
            self.lay_out(
                Frame { routine, base: None, call: None, depth: 0, space: 0 },
                self.code[routine].body.clone(),
            );
            self.plan.functions[next].nodes = self.start..self.plan.nodes.len();
            next += 1;
        }
        self.plan
    }

    /// Adds a frame with its nodes, and gives those that return from it.
    fn lay_out(&mut self, frame: Frame, range: Range<Pc>) -> Vec<NodeId> {
        let (code, id) = (self.code, self.plan.frames.len());
        let order = Order::new(code, range, frame.base.is_some(), |instructions| self.spend(instructions).is_some());
        let (inside, exits) = self.reach(&frame, &order);
        self.plan.frames.push(frame);

        let (mut nodes, mut inlined) = (BTreeMap::new(), BTreeMap::new());
        for &spot in inside.union(&exits) {
            let node = self.plan.nodes.len();
            self.plan.nodes.push(Node { frame: id, pc: spot.pc, next: Next::Exit });
            nodes.insert(spot, node);
            if let Action::Call { routine, .. } = code.instructions[spot.pc].action
                && inside.contains(&spot)
                && let Some(callee) = self.inlined(node, routine)
            {
                inlined.insert(node, self.lay_out(callee, code[routine].body.clone()));
            }
        }

        let mut returns = Vec::new();
        for spot in inside {
            let (node, to) = (nodes[&spot], |pc: Pc| nodes[&order.after(spot, pc)]);
            self.plan.nodes[node].next = match code.instructions[spot.pc].action {
                _ if let Some(pc) = order.decided(spot) => Next::Go(to(pc)),
                Action::Jump(target) => Next::Go(to(target)),
                Action::Branch { target, .. } => {
                    let counts_taken = to(target) <= node || !order.is_likely(spot.pc, target);
                    Next::Branch { taken: to(target), other: to(spot.pc + 1), counts_taken }
                }
                Action::Call { .. } if let Some(ends) = inlined.get(&node) => {
                    ends.iter().for_each(|&end| self.plan.nodes[end].next = Next::Resume(to(spot.pc + 1)));
                    Next::Inline(node + 1)
                }
                Action::Call { routine, .. } => {
                    self.function(routine).map_or(Next::Exit, |function| Next::Call { function, then: to(spot.pc + 1) })
                }
                Action::Return => {
                    returns.push(node);
                    Next::Return
                }
                _ => Next::Go(to(spot.pc + 1)),
            };
        }
        returns
    }

    /// The instructions that the first leads to: those with code of their own, and the others.
    fn reach(&self, frame: &Frame, order: &Order) -> (BTreeSet<Spot>, BTreeSet<Spot>) {
        let coverage = Coverage { code: self.code, survey: self.survey, purpose: self.plan.purpose };
        let (mut inside, mut exits, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![order.first()]);
        while let Some(spot) = pending.pop() {
            let action = &self.code.instructions[spot.pc].action;
            if spot.is_beyond || !coverage.has_code(frame, action) {
                exits.insert(spot);
            } else if inside.insert(spot) {
                let successors = action.falls_through().then_some(spot.pc + 1).into_iter().chain(action.target());
                let successors = successors.filter(|&pc| order.decided(spot).is_none_or(|only| only == pc));
                pending.extend(successors.map(|pc| order.after(spot, pc)));
            }
        }
        (inside, exits)
    }

    /// The frame of the call at `node`, if it pays to inline it.
    fn inlined(&mut self, node: NodeId, routine: RoutineId) -> Option<Frame> {
        let (plan, len) = (&self.plan, self.code[routine].body.len());
        let caller = plan.frame_of(node);
        let chain: Vec<&Frame> =
            std::iter::successors(Some(caller), |frame| Some(plan.frame_of(frame.call?))).collect();
        let is_recursive = self.code.instructions[self.code[routine].body.clone()]
            .iter()
            .any(|instruction| matches!(instruction.action, Action::Call { routine: callee, .. } if callee == routine));
        let is_roomy = node - self.start < ROOMY_FUNCTION;
        let pays = match chain.iter().filter(|frame| frame.routine == routine && frame.base.is_none()).count() {
            // It needs a function of its own anyway.
            0 if is_recursive => false,
            0 => len <= if is_roomy { MOST_INLINED } else { MOST_SHORT },
            open => open < MOST_RECURRENCES && len <= MOST_SHORT && is_roomy,
        };
        let (depth, space) = (caller.depth + 1, caller.space + space_of_call(self.code, routine));
        (pays && chain.len() < MOST_NESTED).then_some(())?;
        self.spend(len)?;
        Some(Frame { routine, base: None, call: Some(node), depth, space })
    }

    fn function(&mut self, routine: RoutineId) -> Option<FunctionId> {
        let Plan { functions, roots, .. } = &self.plan;
        if let Some(known) = (*roots..functions.len()).find(|&function| functions[function].routine == routine) {
            return Some(known);
        }
        self.spend(self.code[routine].body.len())?;
        self.plan.functions.push(Function { routine, nodes: 0..0 });
        Some(self.plan.functions.len() - 1)
    }
}
