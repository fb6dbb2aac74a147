//! The `requires` that the declarations of array parameters amount to.

use super::term::{Builtin, Fold, Quantity, Term};
use super::{Clause, Written};
use crate::isa::{ClaimKind, Code, Dimension, Length, Parameter, RoutineId};
use crate::word::{Binary, Value};

fn argument(position: usize) -> Term {
    Term::Quantity(Quantity::Argument(position))
}

fn length(position: usize, depth: usize) -> Term {
    Term::Builtin(Builtin::Length(depth), vec![argument(position)])
}

/// The first length that is declared under this name.
pub(super) fn named_length(code: &Code, routine: RoutineId, name: &str) -> Option<Term> {
    let is_it = |declared: &Length| matches!(declared, Length::Named(it) if code.names.key(it) == code.names.key(name));
    let mut inputs = code.inputs(routine).enumerate();
    inputs.find_map(|(position, formal)| Some(length(position, formal.lengths.iter().position(is_it)?)))
}

pub(super) fn clauses(code: &Code, routine: RoutineId) -> Vec<Clause> {
    let clause = |term: Term, text: String| Clause {
        written: Written::apart(ClaimKind::Requires, "a parameter's type", &text),
        term,
        warnings: Vec::new(),
    };
    let scalar = |name: &str| {
        code.inputs(routine)
            .position(|formal| formal.name == name && matches!(formal.parameter, Parameter::Register(_)))
    };
    let mut clauses = Vec::new();
    for (position, formal) in code.inputs(routine).enumerate() {
        let (name, dimensions) = (&formal.name, code.dimensions_of(formal.parameter));
        for (depth, declared) in formal.lengths.iter().enumerate() {
            let (other, text) = match declared {
                Length::Open => continue,
                Length::Exactly(len) => (Some(Term::Number((*len).into())), len.to_string()),
                Length::Named(k) => (scalar(k).map(argument).or_else(|| named_length(code, routine, k)), k.clone()),
            };
            let row: String = dimensions[..depth].iter().map(|dimension| format!("[{}]", dimension.low())).collect();
            if let Some(other) = other.filter(|other| other.as_length() != Some((position, depth))) {
                // An array without rows has none to measure.
                let unless_empty = |term: Term, above: usize| {
                    let is_empty = Term::binary(Binary::Eq, length(position, above), Term::Number(0.into()));
                    Term::ShortCircuit { deciding: true, operands: Box::new([is_empty, term]) }
                };
                let term = (0..depth).rfold(Term::binary(Binary::Eq, length(position, depth), other), unless_empty);
                clauses.push(clause(term, format!("length({name}{row}) = {text}")));
            }
        }
        if let Some(range @ [least, greatest]) = &formal.element_range {
            clauses.push(clause(
                within(position, name, dimensions, range),
                format!("{name} holds only {least}..{greatest}"),
            ));
        }
    }
    clauses
}

/// Every element of an argument lies in the range.
fn within(position: usize, name: &str, dimensions: &[Dimension], range: &[Value; 2]) -> Term {
    let item = |row: Term, (depth, dimension): (usize, &Dimension)| {
        let operands = Box::new([row, Term::Bound(dimensions.len() - 1 - depth)]);
        Term::Item { name: name.into(), low: dimension.low(), operands }
    };
    let element = dimensions.iter().enumerate().fold(argument(position), item);
    let bounded = |op: Binary, end: &Value| Term::binary(op, element.clone(), Term::Number(end.number()));
    let operands = Box::new([bounded(Binary::Ge, &range[0]), bounded(Binary::Le, &range[1])]);
    let for_all = |test: Term, (depth, dimension): (usize, &Dimension)| {
        let last = Term::binary(Binary::Add, length(position, depth), Term::Number((dimension.low() - 1).into()));
        let operands = Box::new([Term::Number(dimension.low().into()), last, test]);
        Term::Fold { fold: Fold::All, variable: "index".into(), operands }
    };
    dimensions.iter().enumerate().rfold(Term::ShortCircuit { deciding: false, operands }, for_all)
}
