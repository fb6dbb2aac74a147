//! The inputs that `requires` leaves, and how to move any input among them.

use std::borrow::Cow;

use dashu_int::{IBig, UBig};

use super::elements::Conditions;
use super::narrow::{Cell, hull, narrow};
use super::set::Set;
use super::{Domain, Random};
use crate::contract::{Contract, Quantity, Range, Term, work_per_step};
use crate::isa::Code;
use crate::word::{Ty, Value};

/// What making an element, passing it and holding it to a clause are worth.
const STEPS_PER_ELEMENT: u64 = 300;

pub(crate) struct Space<'a> {
    pub code: &'a Code,
    pub contract: &'a Contract,
    pub domain: &'a Domain,
    pub(super) conditions: Conditions<'a>,
    /// Between them they hold every input that `requires` does not exclude.
    pub(super) cells: Vec<Cell>,
    /// One cell that holds them all, unless there are none.
    pub(super) hull: Option<Cell>,
    is_relational: bool,
    /// About the nanoseconds of steering one input, the same every time.
    pub work_per_input: u64,
    pub(super) is_everything: bool,
}

fn everything(domain: &Domain) -> Cell {
    let set = |&(ty, width): &(Ty, u64)| Set::all(width, ty.is_signed() && width >= ty.width(domain.n));
    domain.parameters.iter().map(set).collect()
}

impl<'a> Space<'a> {
    pub fn new(code: &'a Code, contract: &'a Contract, domain: &'a Domain) -> Space<'a> {
        Space::within(code, contract, domain, |_| Some(()))
    }

    /// The part in which the `pinned` arguments have these values, and the others so many ones.
    pub fn pinning(
        code: &'a Code,
        contract: &'a Contract,
        domain: &'a Domain,
        pinned: &[(usize, i128)],
        ones: Option<u64>,
    ) -> Space<'a> {
        let restrict = |(position, set): (usize, &mut Set)| match pinned.iter().find(|pin| pin.0 == position) {
            Some(&(_, number)) => set.keep_range(&Range::only(number)),
            None => ones.map_or(Some(()), |ones| set.keep_weights(&Range::only(ones))),
        };
        Space::within(code, contract, domain, |cell| cell.iter_mut().enumerate().try_for_each(restrict))
    }

    pub(super) fn within(
        code: &'a Code,
        contract: &'a Contract,
        domain: &'a Domain,
        restrict: impl FnOnce(&mut Cell) -> Option<()>,
    ) -> Space<'a> {
        let mut cell = everything(domain);
        let mut tie = |(position, number): &(usize, IBig)| cell[*position].keep_range(&Range::only(number.clone()));
        let is_tied = domain.tied.iter().try_for_each(&mut tie);
        let conditions = Conditions::of(code, contract, domain, &cell);
        let relates = |condition: &Cow<Term>| {
            let is_named = |&position: &usize| condition.mentions(|quantity| quantity == Quantity::Argument(position));
            let is_free = |&position: &usize| domain.tied.iter().all(|&(tied, _)| tied != position);
            (0..domain.parameters.len()).filter(is_named).filter(is_free).count() > 1
        };
        let is_relational = conditions.terms.iter().any(relates);
        let cells =
            is_tied.and_then(|()| restrict(&mut cell)).map_or(Vec::new(), |()| narrow(code, &conditions.terms, cell));
        let is_everything = !is_relational && cells == [everything(domain)];
        let terms: u64 = conditions.terms.iter().map(|condition| condition.size()).sum();
        let looks = cells.len() as u64 * if is_relational { terms } else { u64::from(!is_everything) };
        let work_per_input = (100 * looks)
            .saturating_add(domain.elements().saturating_mul(STEPS_PER_ELEMENT))
            .saturating_mul(work_per_step(code.bits));
        Space {
            code,
            contract,
            domain,
            conditions,
            hull: hull(&cells),
            cells,
            is_relational,
            work_per_input,
            is_everything,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.hull.is_none()
    }

    /// Whether what one argument may be depends on another.
    pub(super) fn is_relational(&self) -> bool {
        self.is_relational
    }

    /// Steering takes as many copies of an input again.
    pub(super) fn working_bytes(&self) -> u64 {
        self.domain.working_bytes().saturating_mul(if self.is_everything { 1 } else { 2 })
    }

    /// The cells that are left of `cell` once the argument at `position` is known.
    pub(super) fn given(&self, cell: &Cell, position: usize, pattern: &UBig) -> Vec<Cell> {
        let mut cell = cell.clone();
        cell[position].keep_only(pattern);
        narrow(self.code, &self.conditions.terms, cell)
    }

    /// How many low bits of a parameter can be ones.
    pub(super) fn length(&self, position: usize) -> u64 {
        self.hull.as_ref().map_or(0, |hull| hull[position].length())
    }

    /// The bounds of a parameter that `requires` sets: the outermost two, then those of each cell.
    pub(super) fn ends(&self, position: usize) -> Vec<IBig> {
        let mut ends = Vec::new();
        for cell in self.hull.iter().chain(&self.cells).filter(|_| !self.is_everything) {
            let Range { low, high } = &cell[position].range;
            for end in [low, high] {
                if !ends.contains(end) {
                    ends.push(end.clone());
                }
            }
        }
        ends
    }

    /// A fair draw, of which those that meet `requires` are uniform among the inputs that do. An
    /// array that must be in order is a uniform one, sorted.
    pub fn uniform(&self, random: &mut Random) -> Vec<Value> {
        let mut patterns = Vec::new();
        for (position, (set, size)) in self.hull.iter().flatten().zip(self.domain.sizes()).enumerate() {
            let start = patterns.len();
            patterns.extend((0..size).map(|_| set.uniform(random)));
            self.order(position, set, &mut patterns[start..]);
        }
        self.domain.input(patterns)
    }

    /// Changes an input as little as it can so that it most likely meets `requires`. The `leader` is
    /// settled first, and the others give way to it. With `seeks_ends`, some go to their bounds.
    pub(super) fn steer(&self, patterns: &mut [UBig], leader: usize, seeks_ends: bool, random: &mut Random) {
        match self.domain.has_arrays() {
            true => self.steer_arrays(patterns, leader, random),
            false => self.steer_parameters(patterns, leader, seeks_ends, random),
        }
    }

    /// The same, with one pattern for each parameter.
    pub(super) fn steer_parameters(&self, patterns: &mut [UBig], leader: usize, seeks_ends: bool, random: &mut Random) {
        if self.is_everything {
            return;
        }
        let (arity, wanted) = (patterns.len(), patterns.to_vec());
        // Some values of the leader leave nothing for the others. Then the next one leads.
        for turn in 0..if self.is_relational { arity } else { 1 } {
            patterns.clone_from_slice(&wanted);
            if self.settle(patterns, leader + turn, seeks_ends, random).is_some() {
                return;
            }
        }
    }

    /// Fits one argument after another to what those before it leave, unless that is nothing.
    fn settle(&self, patterns: &mut [UBig], leader: usize, seeks_ends: bool, random: &mut Random) -> Option<()> {
        let (arity, mut narrowed) = (patterns.len(), None::<Vec<Cell>>);
        for turn in 0..arity {
            let (position, cells) = ((leader + turn) % arity, narrowed.as_deref().unwrap_or(&self.cells));
            let holding =
                |pattern: &UBig| cells.iter().filter(|cell| cell[position].contains(pattern)).collect::<Vec<_>>();
            // A cell that already fits would hide the others, were it always taken.
            let cell = match holding(&patterns[position]) {
                fitting if !fitting.is_empty() && !seeks_ends => fitting[random.position(fitting.len())],
                _ => cells.get(random.position(cells.len()))?,
            };
            let set = &cell[position];
            let pattern = if seeks_ends && random.one_in(2) { set.end(random) } else { patterns[position].clone() };
            patterns[position] = set.fitted(pattern, random);
            if turn + 1 < arity {
                narrowed = Some(match self.is_relational {
                    true => self.given(cell, position, &patterns[position]),
                    false => holding(&patterns[position]).into_iter().cloned().collect(),
                });
            }
        }
        Some(())
    }
}
