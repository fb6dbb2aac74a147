//! The instructions of the routine being built, with its labels and temporaries.

use std::collections::{BTreeSet, HashMap};

use super::{Builder, Kind, Operand, ScalarType};
use crate::isa::{Action, Instruction, Pc, Reg, RoutineId};
use crate::source::Span;
use crate::word::{Binary, Ty, Unary};

/// Stands in for a jump's target until the body is complete.
#[derive(Clone, Copy)]
pub(crate) struct Label(usize);

/// Whether an instruction is a step of the listing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Charge {
    Step,
    Free,
}

/// Where `break` and `continue` go.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub next: Option<Label>,
    pub exit: Label,
}

pub(super) struct Body<T> {
    routine: Option<RoutineId>,
    pub loops: Vec<Loop>,
    /// Operands that wait while those to their right are evaluated.
    pub held: Vec<Operand<T>>,
    /// How many of them are known to be out of reach of a call.
    pub secured: usize,
    pub busy: Vec<Reg>,
    pub is_uncounted: bool,
    instructions: Vec<Instruction>,
    labels: Vec<Pc>,
    last_label: Option<Pc>,
    temporaries: usize,
    idle: HashMap<Ty, BTreeSet<Reg>>,
}

/// The label of a routine's return.
const END: Label = Label(0);

impl<T> Body<T> {
    pub fn new(routine: Option<RoutineId>) -> Body<T> {
        Body {
            routine,
            loops: Vec::new(),
            held: Vec::new(),
            secured: 0,
            busy: Vec::new(),
            is_uncounted: false,
            instructions: Vec::new(),
            labels: vec![0],
            last_label: None,
            temporaries: 0,
            idle: HashMap::new(),
        }
    }

    /// The last instruction, unless control can reach this point without it.
    pub fn last_mut(&mut self) -> Option<&mut Action> {
        let joined = self.last_label == Some(self.instructions.len());
        self.instructions.last_mut().filter(|_| !joined).map(|instruction| &mut instruction.action)
    }

    pub fn emit(&mut self, charge: Charge, action: Action, span: Span) {
        self.instructions.push(Instruction { action, free: charge == Charge::Free || self.is_uncounted, span });
    }

    pub fn copy(&mut self, charge: Charge, to: Reg, from: Reg, span: Span) {
        self.emit(charge, Action::Unary { op: Unary::Move, to, a: from }, span);
    }

    pub fn binary(&mut self, charge: Charge, op: Binary, [to, a, b]: [Reg; 3], span: Span) {
        self.emit(charge, Action::Binary { op, to, a, b }, span);
    }

    pub fn branch(&mut self, charge: Charge, on: Reg, when: bool, target: Label, span: Span) {
        self.emit(charge, Action::Branch { on, when, target: target.0 }, span);
    }
}

impl<T: ScalarType> Builder<T> {
    /// The routine being built.
    pub fn routine(&self) -> Option<RoutineId> {
        self.body.routine
    }

    /// Starts a routine's body. One that is being built goes on after [`Builder::end_routine`].
    pub fn begin_routine(&mut self, routine: RoutineId) {
        self.suspended.push(std::mem::replace(&mut self.body, Body::new(Some(routine))));
    }

    /// Adds the body to the code. `last` is what a routine does for free on every way out.
    pub fn end_routine(&mut self, last: Option<Action>, span: Span) {
        self.bind(END);
        if let Some(action) = last {
            self.body.emit(Charge::Free, action, span);
        }
        self.perform(Action::Return, span);
        let outer = self.suspended.pop().expect("a routine was begun");
        let Body { routine, mut instructions, labels, .. } = std::mem::replace(&mut self.body, outer);
        let start = self.code.instructions.len();
        for target in instructions.iter_mut().filter_map(|instruction| instruction.action.target_mut()) {
            *target = start + labels[*target];
        }
        self.code.instructions.extend(instructions);
        self.code[routine.expect("a routine was begun")].body = start..self.code.instructions.len();
    }

    /// How many routines are being built.
    pub fn open_routines(&self) -> usize {
        self.suspended.len()
    }

    /// Drops the bodies that were begun after the first `open`, after an error in one.
    pub fn abandon_routines(&mut self, open: usize) {
        if let Some(outer) = self.suspended.drain(open..).next() {
            self.body = outer;
        }
    }

    /// Goes to the routine's return.
    pub fn leave_routine(&mut self, span: Span) {
        self.jump(END, span);
    }

    /// Emits an instruction that has no class, and so is never a step.
    pub fn perform(&mut self, action: Action, span: Span) {
        let instruction = Instruction { action, free: false, span };
        debug_assert!(instruction.class().is_none());
        self.body.instructions.push(instruction);
    }

    pub fn label(&mut self) -> Label {
        self.body.labels.push(0);
        Label(self.body.labels.len() - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.body.labels[label.0] = self.emitted();
        self.body.last_label = Some(self.emitted());
    }

    /// A new label at the next instruction.
    pub fn here(&mut self) -> Label {
        let label = self.label();
        self.bind(label);
        label
    }

    pub fn jump(&mut self, target: Label, span: Span) {
        self.perform(Action::Jump(target.0), span);
    }

    /// How many instructions the body has so far.
    pub fn emitted(&self) -> usize {
        self.body.instructions.len()
    }

    /// Takes back the instructions after the first `len`.
    pub fn take_back(&mut self, len: usize) {
        self.body.instructions.truncate(len);
        self.body.last_label = self.body.last_label.map(|last| last.min(len));
    }

    /// The first fault among the instructions after the first `len`.
    pub fn fault_since(&self, len: usize) -> Option<(&str, Span)> {
        self.body.instructions[len..].iter().find_map(|instruction| match &instruction.action {
            Action::Fail(message) => Some((&**message, instruction.span)),
            _ => None,
        })
    }

    /// A register that is this caller's until it is released or its statement ends.
    pub fn temporary(&mut self, ty: Ty) -> Reg {
        let body = &mut self.body;
        let register = body.idle.entry(ty).or_default().pop_first().unwrap_or_else(|| {
            body.temporaries += 1;
            self.code.add_variable(body.routine, format!("%{}", body.temporaries), ty)
        });
        body.busy.push(register);
        register
    }

    pub(super) fn release(&mut self, register: Reg) {
        // An operand is among the last few made; one that is not waits for its statement to end.
        let recent = self.body.busy.len().saturating_sub(8);
        if let Some(position) = self.body.busy[recent..].iter().position(|&busy| busy == register) {
            self.body.busy.remove(recent + position);
            self.body.idle.entry(self.code[register].ty).or_default().insert(register);
        }
    }

    /// Releases the temporaries that were taken after the first `kept`, except the copies of waiting operands.
    pub(super) fn release_after(&mut self, kept: usize) {
        let body = &mut self.body;
        for register in body.busy.split_off(kept.min(body.busy.len())) {
            if body.held.iter().any(|held| matches!(held.kind, Kind::Copy(copy) if copy == register)) {
                body.busy.push(register);
            } else {
                body.idle.entry(self.code[register].ty).or_default().insert(register);
            }
        }
    }
}
