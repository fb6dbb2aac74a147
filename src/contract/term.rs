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
}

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
    /// An element of a constant array.
    Element(ArrayId, Vec<Term>),
    Call(RoutineId, Vec<Term>),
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
            Term::Number(_) | Term::Quantity(_) => &[],
            Term::Unary(_, operand) => std::slice::from_ref(operand),
            Term::Binary(_, operands) | Term::ShortCircuit { operands, .. } | Term::Extreme { operands, .. } => {
                &operands[..]
            }
            Term::Choice(operands) => &operands[..],
            Term::Element(_, operands) | Term::Call(_, operands) => operands,
        }
    }

    pub(super) fn any(&self, wanted: &dyn Fn(&Term) -> bool) -> bool {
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
