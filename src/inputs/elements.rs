//! What `requires` says of arrays of known lengths, as conditions on one element that stands for them all.

use std::borrow::Cow;

use dashu_int::IBig;

use super::Domain;
use super::invert::range_in;
use super::lengths::with_lengths;
use super::set::Set;
use crate::contract::{Builtin, Contract, Fold, Quantity, Range, Term, constant};
use crate::isa::Code;
use crate::word::Binary;

/// How each element of an array compares with the one before.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub is_falling: bool,
    pub is_strict: bool,
}

/// In these, an array's position stands for any one of its elements. What cannot be said so is left to the judge.
pub(super) struct Conditions<'a> {
    pub terms: Vec<Cow<'a, Term>>,
    /// For each parameter.
    pub orders: Vec<Option<Order>>,
}

struct Reader<'a> {
    code: &'a Code,
    domain: &'a Domain,
    /// What is known of the scalars.
    cell: &'a [Set],
    /// For each `forall` around the term, the values that its variable certainly takes.
    ranges: Vec<Range>,
    found: Conditions<'static>,
}

impl<'a> Conditions<'a> {
    pub fn of(code: &Code, contract: &'a Contract, domain: &Domain, cell: &[Set]) -> Conditions<'a> {
        let conjuncts = contract.requires.iter().flat_map(|clause| clause.term.conjuncts());
        let orders = vec![None; cell.len()];
        if !domain.has_arrays() {
            return Conditions { terms: conjuncts.map(Cow::Borrowed).collect(), orders };
        }
        let mut reader =
            Reader { code, domain, cell, ranges: Vec::new(), found: Conditions { terms: Vec::new(), orders } };
        conjuncts
            .for_each(|term| _ = reader.read(&with_lengths(term, &|position, depth| domain.shapes[position][depth])));
        reader.found
    }
}

impl Reader<'_> {
    fn read(&mut self, condition: &Term) -> Option<()> {
        match condition {
            Term::Builtin(Builtin::Sorted, array) if let Term::Quantity(Quantity::Argument(position)) = array[0] => {
                self.found.orders[position].get_or_insert(Order { is_falling: false, is_strict: false });
            }
            Term::Fold { fold: Fold::All, operands, .. } => {
                let [low, high] =
                    [0, 1].map(|end| self.on_elements(&operands[end]).filter(|(_, array)| array.is_none()));
                let [low, high] = [low?, high?].map(|(end, _)| range_in(&end, self.code, self.cell));
                self.ranges.push(Range::new(low?.high, high?.low));
                operands[2].conjuncts().into_iter().for_each(|part| _ = self.read(part));
                self.ranges.pop();
            }
            _ if let Some((position, order)) = self.order(condition) => self.found.orders[position] = Some(order),
            _ => {
                let (term, array) = self.on_elements(condition)?;
                // What is said of all the elements of an empty array says nothing.
                let is_said = self.ranges.iter().all(|range| range.low <= range.high);
                let is_said = is_said && array.is_none_or(|position| !self.domain.slots_of(position).is_empty());
                self.found.terms.extend(is_said.then_some(Cow::Owned(term)));
            }
        }
        Some(())
    }

    /// The term with the element that goes through a whole array replaced by that array's position, if
    /// this is all that it says of arrays and of the variables of folds.
    fn on_elements(&self, term: &Term) -> Option<(Term, Option<usize>)> {
        let (mut array, mut is_plain) = (None, true);
        let term = term.replaced(&mut |part| match part.path() {
            Some((position, _)) if self.domain.is_array(position) => {
                is_plain &= self.is_every_element(part) && *array.get_or_insert(position) == position;
                Some(Term::Quantity(Quantity::Argument(position)))
            }
            _ => {
                is_plain &= !matches!(part, Term::Bound(_) | Term::Fold { .. });
                None
            }
        });
        is_plain.then_some((term, array))
    }

    fn is_every_element(&self, mut term: &Term) -> bool {
        let Some((position, _)) = term.path() else { return false };
        let mut variables = Vec::new();
        self.domain.shapes[position].iter().rev().all(|&len| {
            let Term::Item { low, operands, .. } = term else { return false };
            let [row, Term::Bound(depth)] = &**operands else { return false };
            let (is_new, indices) = (!variables.contains(depth), Range::new(*low, IBig::from(*low) + len - 1));
            variables.push(*depth);
            term = row;
            is_new && self.ranges.iter().rev().nth(*depth).is_some_and(|range| indices.is_within(range))
        })
    }

    /// A comparison of neighbours, as in `a[i - 1] < a[i]`.
    fn order(&self, condition: &Term) -> Option<(usize, Order)> {
        let Term::Binary(op @ (Binary::Lt | Binary::Le | Binary::Gt | Binary::Ge), sides) = condition else {
            return None;
        };
        let place = |side: &Term| {
            let (position, indices) = side.path()?;
            let index = indices.first().filter(|index| index.any(&|part| matches!(part, Term::Bound(0))))?;
            let at_zero =
                index.replaced(&mut |part| matches!(part, Term::Bound(0)).then_some(Term::Number(IBig::ZERO)));
            Some((position, constant(&at_zero, self.code).filter(|_| indices.len() == 1)?))
        };
        let ((position, left), (other, right)) = (place(&sides[0])?, place(&sides[1])?);
        let is_falling = matches!(op, Binary::Gt | Binary::Ge) == (left < right);
        let are_neighbours = position == other && [IBig::ONE, IBig::NEG_ONE].contains(&(left - right));
        are_neighbours.then_some((position, Order { is_falling, is_strict: matches!(op, Binary::Lt | Binary::Gt) }))
    }
}
