//! A program as its text shows it: the names as written, and what each routine promises.

use std::borrow::Cow;
use std::collections::HashMap;

use super::{ArrayId, Parameter, RoutineId};
use crate::source::{SourceError, Span};
use crate::word::Value;

/// A parameter as the listing declares it. The register code may rename it, and add others.
#[derive(Clone, Debug)]
pub(crate) struct Formal {
    pub name: String,
    /// Its type, in the listing's language.
    pub type_name: String,
    pub mode: Mode,
    pub parameter: Parameter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// The caller sees no change to it.
    In,
    InOut,
    /// A result, and no input.
    Out,
}

/// A clause of a contract, as the place of its expression.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub kind: ClaimKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClaimKind {
    Requires,
    Ensures,
}

impl ClaimKind {
    pub const ALL: [ClaimKind; 2] = [ClaimKind::Requires, ClaimKind::Ensures];

    pub fn keyword(self) -> &'static str {
        match self {
            ClaimKind::Requires => "requires",
            ClaimKind::Ensures => "ensures",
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
