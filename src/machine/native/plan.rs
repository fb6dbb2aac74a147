//! What is to be compiled, as a graph: a node for each instruction, and one more for each copy of it
//! that inlining or unrolling makes. An edge goes to a later node unless it closes a loop.

use std::ops::Range;

use super::survey::Privates;
use crate::isa::{Action, Code, Pc, RoutineId};

pub(super) type NodeId = usize;
pub(super) type FrameId = usize;
pub(super) type FunctionId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    /// A part of a run, which the other engines go on with. It may count how often each instruction ran.
    Run { is_counted: bool },
    /// Whole runs that leave nothing changed, so that one which cannot end here is simply dropped.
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
    /// One of its edges has a counter: the one that leads back, or else the less likely.
    Branch {
        taken: NodeId,
        other: NodeId,
        counts_taken: bool,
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
            Next::Branch { taken, other, .. } => [Some(taken), Some(other)],
        };
        targets.into_iter().flatten()
    }
}

impl Plan {
    pub fn action<'a>(&self, code: &'a Code, node: NodeId) -> &'a Action {
        &code.instructions[self.nodes[node].pc].action
    }

    pub fn frame_of(&self, node: NodeId) -> &Frame {
        &self.frames[self.nodes[node].frame]
    }
}
