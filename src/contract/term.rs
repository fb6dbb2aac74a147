//! A clause with its names resolved. A boolean is 0 or 1.

use dashu_int::IBig;

use super::Measure;
use crate::cost::Class;
use crate::isa::{ArrayId, RoutineId};
use crate::source::descend;
use crate::word::{Binary, Table};

/// What a clause can ask about a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    /// One of the inputs, on entry.
    Argument(usize),
    /// One of [`crate::isa::Code::outputs`], on return.
    Output(usize),
    Result,
    Steps,
    Cost,
    Count(Class),
    Space,
    /// How often a routine was called, and the most steps that one of those calls took.
    Calls(RoutineId),
    StepsOf(RoutineId),
}

impl Quantity {
    /// Whether it is a sum over the steps, which only grows.
    pub fn is_effort(self) -> bool {
        matches!(self, Quantity::Steps | Quantity::Cost | Quantity::Count(_))
    }
}

/// It stands for a number or for an array; which, was settled when it was resolved.
#[derive(Clone)]
pub(crate) enum Term {
    Number(IBig),
    Quantity(Quantity),
    Unary(Function, Box<Term>),
    /// Only rotations wrap; `shr` and `sar` both round down.
    Binary(Binary, Box<[Term; 2]>),
    /// The first operand if its truth is `deciding`, else the second: `or` and `and`.
    ShortCircuit {
        deciding: bool,
        operands: Box<[Term; 2]>,
    },
    /// `max` or `min`.
    Extreme {
        greatest: bool,
        operands: Box<[Term; 2]>,
    },
    /// The second if the first is true, else the third.
    Choice(Box<[Term; 3]>),
    /// An element of a constant array; with fewer indices a row, or all of it.
    Element(ArrayId, Vec<Term>),
    Call(RoutineId, Vec<Term>),
    /// The element or row of the first operand at the second. `low` is the first index of the array `name`.
    Item {
        name: String,
        low: i64,
        operands: Box<[Term; 2]>,
    },
    Builtin(Builtin, Vec<Term>),
    /// The third operand, for each `variable` from the first to the second.
    Fold {
        fold: Fold,
        variable: String,
        operands: Box<[Term; 3]>,
    },
    /// The variable of a fold around it, counted from the innermost.
    Bound(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Builtin {
    /// Of an array, or so many levels down, of its first row; 0 if it has none.
    Length(usize),
    Sorted,
    /// Of two arrays: element by element, and in any order.
    Equal,
    Permutation,
    Power,
    Gcd,
    Root,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fold {
    All,
    Any,
    Sum,
}

#[derive(Clone, Copy)]
pub(crate) enum Function {
    Abs,
    Square,
    Log2,
    /// Of a number that is not negative.
    Measure(Measure),
    /// The number that the low `width` bits stand for.
    Wrap {
        width: u64,
        signed: bool,
    },
    Table(Table),
}

impl Term {
    pub(super) fn unary(function: Function, operand: Term) -> Term {
        Term::Unary(function, Box::new(operand))
    }

    pub(super) fn binary(op: Binary, a: Term, b: Term) -> Term {
        Term::Binary(op, Box::new([a, b]))
    }

    pub(crate) fn children(&self) -> &[Term] {
        match self {
            Term::Number(_) | Term::Quantity(_) | Term::Bound(_) => &[],
            Term::Unary(_, operand) => std::slice::from_ref(operand),
            Term::Binary(_, operands)
            | Term::ShortCircuit { operands, .. }
            | Term::Extreme { operands, .. }
            | Term::Item { operands, .. } => &operands[..],
            Term::Choice(operands) | Term::Fold { operands, .. } => &operands[..],
            Term::Element(_, operands) | Term::Call(_, operands) | Term::Builtin(_, operands) => operands,
        }
    }

    fn children_mut(&mut self) -> &mut [Term] {
        match self {
            Term::Number(_) | Term::Quantity(_) | Term::Bound(_) => &mut [],
            Term::Unary(_, operand) => std::slice::from_mut(operand),
            Term::Binary(_, pair) | Term::ShortCircuit { operands: pair, .. } => &mut pair[..],
            Term::Extreme { operands: pair, .. } | Term::Item { operands: pair, .. } => &mut pair[..],
            Term::Choice(three) | Term::Fold { operands: three, .. } => &mut three[..],
            Term::Element(_, all) | Term::Call(_, all) | Term::Builtin(_, all) => all,
        }
    }

    /// A copy in which the outermost parts that have a replacement are replaced.
    pub(crate) fn replaced(&self, replacement: &mut dyn FnMut(&Term) -> Option<Term>) -> Term {
        let mut copy = self.clone();
        let mut pending = vec![&mut copy];
        while let Some(term) = pending.pop() {
            match replacement(term) {
                Some(other) => *term = other,
                None => pending.extend(term.children_mut()),
            }
        }
        copy
    }

    /// The argument that it is or is a part of, with the indices that lead there.
    pub(crate) fn path(&self) -> Option<(usize, Vec<&Term>)> {
        let (mut term, mut indices) = (self, Vec::new());
        while let Term::Item { operands, .. } = term {
            indices.insert(0, &operands[1]);
            term = &operands[0];
        }
        if let Term::Quantity(Quantity::Argument(position)) = *term { Some((position, indices)) } else { None }
    }

    /// The argument and the dimension whose length it is.
    pub(crate) fn as_length(&self) -> Option<(usize, usize)> {
        let Term::Builtin(Builtin::Length(depth), operands) = self else { return None };
        operands[0].path().map(|(position, indices)| (position, indices.len() + depth))
    }

    pub(crate) fn any(&self, wanted: &dyn Fn(&Term) -> bool) -> bool {
        wanted(self) || descend(|| self.children().iter().any(|child| child.any(wanted)))
    }

    /// How many terms it is made of, itself included.
    pub(crate) fn size(&self) -> u64 {
        1 + descend(|| self.children().iter().map(Term::size).sum::<u64>())
    }

    pub(crate) fn mentions(&self, wanted: impl Fn(Quantity) -> bool) -> bool {
        self.any(&|term| matches!(term, Term::Quantity(quantity) if wanted(*quantity)))
    }

    /// The condition of which this term is the `not`.
    pub(crate) fn negation(&self) -> Option<&Term> {
        let Term::Binary(Binary::Xor, operands) = self else { return None };
        let is_condition = |term: &Term| match term {
            Term::Binary(op, _) if op.is_comparison() => true,
            _ => matches!(term, Term::ShortCircuit { .. }) || descend(|| term.negation().is_some()),
        };
        match &**operands {
            [Term::Number(one), condition] if one.is_one() && is_condition(condition) => Some(condition),
            _ => None,
        }
    }

    /// The terms that it joins by `and`, in order.
    pub(crate) fn conjuncts(&self) -> Vec<&Term> {
        let (mut conjuncts, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match term {
                Term::ShortCircuit { deciding: false, operands } => pending.extend(operands.iter().rev()),
                _ => conjuncts.push(term),
            }
        }
        conjuncts
    }
}
