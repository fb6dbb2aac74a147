//! A program as its text shows it: the names as written, and what each routine promises.

use std::borrow::Cow;
use std::collections::HashMap;

use super::{Action, ArrayId, Code, Dimension, Parameter, RoutineId};
use crate::source::{SourceError, Span};
use crate::word::{Ty, Value};

/// A parameter as the listing declares it. The register code may rename it, and add others.
#[derive(Clone, Debug)]
pub(crate) struct Formal {
    pub name: String,
    /// Its type, in the listing's language.
    pub type_name: String,
    pub mode: Mode,
    /// Whether the listing leaves it open which way it goes, as C does of a pointer. Until
    /// [`Code::settle_modes`] finds out, it goes both ways.
    pub is_mode_inferred: bool,
    pub parameter: Parameter,
    /// What it declares of the lengths of its first dimensions, where those are dynamic in the code.
    pub lengths: Vec<Length>,
    /// The least and the greatest element of an array, where the listing's type is narrower than the code's.
    pub element_range: Option<[Value; 2]>,
    /// Whether the routine can give an array another length. [`Code::settle_modes`] finds out.
    pub is_resized: bool,
    /// Whether an unbounded integer is tried below zero too.
    pub takes_negatives: bool,
}

/// The declared length of a dimension. It is a `requires` of the routine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    Open,
    /// As in `T a[16]`.
    Exactly(u64),
    /// As in `T a[k]`: a parameter, or else a name that clauses read as this length.
    Named(String),
}

impl Formal {
    pub fn new(name: String, type_name: String, mode: Mode, parameter: Parameter) -> Formal {
        Formal {
            name,
            type_name,
            mode,
            is_mode_inferred: false,
            parameter,
            lengths: Vec::new(),
            element_range: None,
            is_resized: false,
            takes_negatives: false,
        }
    }
}

impl Code {
    /// The type of a scalar, or of an array's elements.
    pub fn ty_of(&self, parameter: Parameter) -> Ty {
        match parameter {
            Parameter::Register(register) => self[register].ty,
            Parameter::Array(array) => self[array].shape.element,
        }
    }

    /// None for a scalar.
    pub fn dimensions_of(&self, parameter: Parameter) -> &[Dimension] {
        match parameter {
            Parameter::Register(_) => &[],
            Parameter::Array(array) => &self[array].shape.dimensions,
        }
    }

    /// The parameters that take an argument.
    pub fn inputs(&self, routine: RoutineId) -> impl Iterator<Item = &Formal> {
        self[routine].signature.iter().filter(|formal| formal.mode != Mode::Out)
    }

    /// Whether any input is an unbounded integer, or holds such.
    pub fn takes_unbounded(&self, routine: RoutineId) -> bool {
        self.inputs(routine).any(|formal| matches!(self.ty_of(formal.parameter), Ty::Unbounded { .. }))
    }

    /// Whether any of its numbers is unbounded, so that a word can be too short for a run.
    pub fn can_outgrow(&self) -> bool {
        let needs = |action: &Action| matches!(action, Action::Guard { message: None, .. });
        let is_unbounded = |ty: Ty| matches!(ty, Ty::Unbounded { .. });
        self.registers.iter().any(|it| is_unbounded(it.ty)) || self.instructions.iter().any(|it| needs(&it.action))
    }

    /// The parameters that a run can change.
    pub fn outputs(&self, routine: RoutineId) -> impl Iterator<Item = &Formal> {
        self[routine].signature.iter().filter(|formal| formal.mode != Mode::In)
    }

    /// Where each of the routine's results is, in order.
    pub fn results(&self, routine: RoutineId) -> impl Iterator<Item = Parameter> {
        self[routine].result.map(Parameter::Register).into_iter().chain(self[routine].returned.iter().copied())
    }

    /// The parameters that `count` arguments are for, if the routine takes so many: its inputs, or else all.
    pub fn receivers(&self, routine: RoutineId, count: usize) -> Option<Vec<&Formal>> {
        let (inputs, all): (Vec<_>, Vec<_>) =
            (self.inputs(routine).collect(), self[routine].signature.iter().collect());
        [inputs, all].into_iter().find(|formals| formals.len() == count)
    }

    /// The name and type of each input, unless one is an array.
    pub fn scalar_parameters<'a>(&'a self, routine: RoutineId) -> Option<Vec<(&'a str, Ty)>> {
        let scalar = |formal: &'a Formal| match formal.parameter {
            Parameter::Register(register) => Some((formal.name.as_str(), self[register].ty)),
            Parameter::Array(_) => None,
        };
        self.inputs(routine).map(scalar).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// The caller sees no change to it.
    In,
    InOut,
    /// A result, and no input.
    Out,
}

/// A clause of a contract, as the place of its text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub kind: ClaimKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClaimKind {
    Requires,
    Ensures,
    /// Its text is a list of parameters, in every language.
    Oblivious,
}

impl ClaimKind {
    pub const ALL: [ClaimKind; 3] = [ClaimKind::Requires, ClaimKind::Ensures, ClaimKind::Oblivious];

    pub fn keyword(self) -> &'static str {
        match self {
            ClaimKind::Requires => "requires",
            ClaimKind::Ensures => "ensures",
            ClaimKind::Oblivious => "oblivious",
        }
    }
}

/// What a name at the top of a listing stands for.
#[derive(Clone, Debug)]
pub(crate) enum Named {
    Constant(Value),
    ConstantArray(ArrayId),
    Variable,
    Routine(RoutineId),
    Overloaded,
    /// Its declaration was not understood, for this reason.
    Unfit(SourceError),
}

/// The names that a clause can see.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub ignores_case: bool,
    named: HashMap<String, Named>,
}

impl Names {
    pub fn new(ignores_case: bool) -> Names {
        Names { ignores_case, named: HashMap::new() }
    }

    /// The form under which a name is compared.
    pub fn key<'a>(&self, name: &'a str) -> Cow<'a, str> {
        if self.ignores_case { name.to_lowercase().into() } else { name.into() }
    }

    pub fn get(&self, name: &str) -> Option<&Named> {
        self.named.get(&*self.key(name))
    }

    pub fn insert(&mut self, name: &str, named: Named) {
        self.named.insert(self.key(name).into(), named);
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.named.keys().map(String::as_str)
    }
}
