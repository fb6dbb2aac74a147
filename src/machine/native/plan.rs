//! What is to be compiled, as a graph: a node for each instruction, and one more for each copy of it
//! that inlining makes. An edge goes to a later node unless it closes a loop.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::survey::{Privates, Survey};
use crate::isa::{Action, Argument, Code, Parameter, Pc, Reg, RegisterKind, RoutineId, Test};
use crate::machine::exposure::{lent_registers, named_arrays, read, written};
use crate::machine::space::frame_space;

pub(super) type NodeId = usize;
pub(super) type FrameId = usize;
pub(super) type FunctionId = usize;

/// The most instructions of a routine that is inlined, and of one that is inlined in itself.
const MOST_INLINED: usize = 128;
const MOST_UNROLLED: usize = 16;
/// How many frames of one routine a function may hold inside each other.
const MOST_RECURRENCES: usize = 3;
/// Past so many nodes a function takes in only the shortest routines.
const ROOMY_FUNCTION: usize = 512;
const MOST_NESTED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    /// A part of a run, which the other engines go on with. It may count how often each instruction ran.
    Run { is_counted: bool },
    /// Whole runs that change nothing, so that one which cannot end here is simply dropped.
    Sweep,
}

pub(super) struct Plan {
    pub purpose: Purpose,
    /// The first `roots` are compiled into the entry point, and the others are called.
    pub functions: Vec<Function>,
    pub roots: usize,
    pub frames: Vec<Frame>,
    pub nodes: Vec<Node>,
}

pub(super) struct Function {
    pub routine: RoutineId,
    pub nodes: Range<NodeId>,
}

pub(super) struct Frame {
    pub routine: RoutineId,
    /// For the frame that a run is in when it enters the code, the private registers that the code
    /// writes. The state knows of no other frame.
    pub base: Option<Privates>,
    /// The call that is inlined.
    pub call: Option<NodeId>,
    /// How many inlined calls lead to it, and the space of their frames.
    pub depth: u64,
    pub space: u64,
}

pub(super) struct Node {
    pub frame: FrameId,
    pub pc: Pc,
    pub next: Next,
}

#[derive(Clone, Copy)]
pub(super) enum Next {
    /// The code gives up before the instruction.
    Exit,
    Go(NodeId),
    Branch {
        taken: NodeId,
        other: NodeId,
    },
    /// A call, to the first node of an inlined frame.
    Inline(NodeId),
    /// The return from such a frame.
    Resume(NodeId),
    Call {
        function: FunctionId,
        then: NodeId,
    },
    Return,
}

impl Next {
    pub fn targets(self) -> impl Iterator<Item = NodeId> {
        let targets = match self {
            Next::Exit | Next::Return => [None; 2],
            Next::Go(to) | Next::Inline(to) | Next::Resume(to) | Next::Call { then: to, .. } => [Some(to), None],
            Next::Branch { taken, other } => [Some(taken), Some(other)],
        };
        targets.into_iter().flatten()
    }
}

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

    pub fn action<'a>(&self, code: &'a Code, node: NodeId) -> &'a Action {
        &code.instructions[self.nodes[node].pc].action
    }

    pub fn frame_of(&self, node: NodeId) -> &Frame {
        &self.frames[self.nodes[node].frame]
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
        let (inside, exits) = self.reach(&frame, &range);
        self.plan.frames.push(frame);

        let (mut nodes, mut inlined) = (BTreeMap::new(), BTreeMap::new());
        let (exits_within, beyond): (Vec<Pc>, Vec<Pc>) = exits.iter().partition(|pc| range.contains(pc));
        for pc in inside.iter().copied().chain(exits_within).collect::<BTreeSet<_>>().into_iter().chain(beyond) {
            let node = self.plan.nodes.len();
            self.plan.nodes.push(Node { frame: id, pc, next: Next::Exit });
            nodes.insert(pc, node);
            if let Action::Call { routine, .. } = code.instructions[pc].action
                && inside.contains(&pc)
                && let Some(callee) = self.inlined(node, routine)
            {
                inlined.insert(pc, self.lay_out(callee, code[routine].body.clone()));
            }
        }

        let mut returns = Vec::new();
        for pc in inside {
            let (node, after) = (nodes[&pc], || nodes[&(pc + 1)]);
            self.plan.nodes[node].next = match code.instructions[pc].action {
                Action::Jump(target) => Next::Go(nodes[&target]),
                Action::Branch { target, .. } => Next::Branch { taken: nodes[&target], other: after() },
                Action::Call { .. } if let Some(ends) = inlined.get(&pc) => {
                    ends.iter().for_each(|&end| self.plan.nodes[end].next = Next::Resume(after()));
                    Next::Inline(node + 1)
                }
                Action::Call { routine, .. } => {
                    self.function(routine).map_or(Next::Exit, |function| Next::Call { function, then: after() })
                }
                Action::Return => {
                    returns.push(node);
                    Next::Return
                }
                _ => Next::Go(after()),
            };
        }
        returns
    }

    /// The instructions that the first of `range` leads to: those with code of their own, and the others.
    fn reach(&self, frame: &Frame, range: &Range<Pc>) -> (BTreeSet<Pc>, BTreeSet<Pc>) {
        let (mut inside, mut exits, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![range.start]);
        while let Some(pc) = pending.pop() {
            let action = &self.code.instructions[pc].action;
            if !range.contains(&pc) || !self.has_code(frame, action) {
                exits.insert(pc);
            } else if inside.insert(pc) {
                pending.extend(action.falls_through().then_some(pc + 1).into_iter().chain(action.target()));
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
            0 => len <= if is_roomy { MOST_INLINED } else { MOST_UNROLLED },
            open => open < MOST_RECURRENCES && len <= MOST_UNROLLED && is_roomy,
        };
        let (depth, space) = (caller.depth + 1, caller.space + frame_space(self.code, routine));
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

    /// Whether the instruction is translated. Those that allocate, or that reach the host, are not.
    fn has_code(&self, frame: &Frame, action: &Action) -> bool {
        let code = self.code;
        let registers = read(action).into_iter().chain(written(action)).map(|register| code[register].ty);
        let elements = named_arrays(action).into_iter().map(|array| code[array].shape.element);
        let is_own = |register: Reg| code[register].owner == Some(frame.routine);
        let is_sweep = self.plan.purpose == Purpose::Sweep;
        if registers.chain(elements).any(|ty| ty.width(code.bits) > code.bits)
            || (is_sweep && !written(action).into_iter().chain(lent_registers(code, action)).all(is_own))
        {
            return false;
        }
        match action {
            Action::Unary { .. } | Action::Binary { .. } | Action::Table { .. } => true,
            Action::Load { .. } | Action::Length { .. } | Action::Branch { .. } | Action::Jump(_) => true,
            Action::Store { .. } => !is_sweep,
            Action::Extend { to, .. } => !is_sweep && !to.indices.is_empty(),
            Action::Share { to, .. } => {
                frame.base.is_none() && to.indices.is_empty() && code[frame.routine].locals.arrays.contains(&to.array)
            }
            Action::Guard { test, .. } | Action::Test { test, .. } => match test {
                Test::Same(both) => both.iter().all(|argument| matches!(argument, Argument::Path(_))),
                Test::Written(element) => !element.indices.is_empty(),
                Test::NonZero(_) | Test::Below(..) | Test::Fits { .. } => true,
            },
            Action::Call { routine, arguments, .. } => {
                let mut passed = code[*routine].parameters.iter().zip(arguments);
                self.survey.can_open(code, *routine) && passed.all(|(&to, argument)| self.can_pass(argument, to))
            }
            Action::Return => frame.base.is_none(),
            Action::Resize { .. } | Action::Bind { .. } | Action::Halt(_) | Action::Fail(_) => false,
            Action::Write { .. } | Action::Read { .. } | Action::SkipLine => false,
            Action::Random { .. } | Action::Seed(_) => false,
        }
    }

    fn can_pass(&self, argument: &Argument, parameter: Parameter) -> bool {
        let code = self.code;
        let is_alias = |register: Reg| matches!(code[register].kind, RegisterKind::Alias(_));
        code.ty_of(parameter).width(code.bits) <= code.bits
            && match (argument, parameter) {
                (&Argument::Register(from), Parameter::Register(to)) => {
                    !is_alias(to) || code.literal_value(from).is_none()
                }
                (Argument::Path(_), Parameter::Register(to)) => is_alias(to) && self.plan.purpose != Purpose::Sweep,
                (Argument::Path(_), Parameter::Array(_)) => true,
                (Argument::Register(_), Parameter::Array(_)) => false,
            }
    }
}
