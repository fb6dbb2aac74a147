//! The lengths of open arrays: which can be chosen, and what `requires` ties to those.

use dashu_int::IBig;

use super::{Domain, Random};
use crate::contract::{Contract, Quantity, Term, constant};
use crate::isa::Code;
use crate::word::{Binary, Value};

/// A parameter, and the dimension whose length is meant unless it is a scalar.
type Axis = (usize, Option<usize>);

pub(crate) struct Lengths<'a> {
    code: &'a Code,
    /// The arrays and dimensions whose lengths can be chosen.
    free: Vec<(usize, usize)>,
    /// What the equations of `requires` settle, each in terms of lengths that they do not.
    tied: Vec<(Axis, Term)>,
}

/// The domains that some lengths lead to, the smallest first.
pub(crate) struct Layouts {
    pub domains: Vec<Domain>,
    /// The lengths that they cover, unless there were none to choose.
    pub lengths: Option<Vec<u64>>,
    /// Whether several arrays have these lengths in every combination.
    pub is_complete: bool,
}

fn axis_of(term: &Term) -> Option<Axis> {
    match *term {
        Term::Quantity(Quantity::Argument(position)) => Some((position, None)),
        _ => term.as_length().map(|(position, depth)| (position, Some(depth))),
    }
}

/// The sides of an equation, also one about a row that is only made if the array has any: `length(a) = 0 or ...`.
fn equation(term: &Term) -> Option<&[Term; 2]> {
    match term {
        Term::Binary(Binary::Eq, sides) => Some(sides),
        Term::ShortCircuit { deciding: true, operands } => {
            let ([guard, Term::Number(zero)], sides) = (equation(&operands[0])?, equation(&operands[1])?) else {
                return None;
            };
            let ((array, above), (other, depth)) = (guard.as_length()?, sides[0].as_length()?);
            (zero.is_zero() && array == other && above < depth).then_some(sides)
        }
        _ => None,
    }
}

/// The term with each length of an argument as a number.
pub(super) fn with_lengths(term: &Term, length: &dyn Fn(usize, usize) -> u64) -> Term {
    term.replaced(&mut |part| part.as_length().map(|(position, depth)| Term::Number(length(position, depth).into())))
}

impl<'a> Lengths<'a> {
    pub fn new(code: &'a Code, contract: &Contract) -> Lengths<'a> {
        let mut free = Vec::new();
        for (position, formal) in code.inputs(contract.routine).enumerate() {
            let dimensions = code.dimensions_of(formal.parameter).iter().enumerate();
            free.extend(dimensions.filter(|(_, it)| it.fixed_len().is_none()).map(|(depth, _)| (position, depth)));
        }
        let mut lengths = Lengths { code, free, tied: Vec::new() };
        if code.scalar_parameters(contract.routine).is_some() {
            return lengths;
        }
        let conditions = contract.requires.iter().flat_map(|clause| clause.term.conjuncts());
        let equations = conditions.filter_map(equation);
        let both_ways: Vec<[&Term; 2]> =
            equations.flat_map(|sides| [[&sides[0], &sides[1]], [&sides[1], &sides[0]]]).collect();
        while both_ways.iter().any(|&[left, right]| lengths.tie(left, right).is_some()) {}
        lengths
    }

    /// Lets `left` follow `right`, if it is a scalar or a free length, and `right` depends on other lengths alone.
    fn tie(&mut self, left: &Term, right: &Term) -> Option<()> {
        let axis = axis_of(left).filter(|axis| self.tied.iter().all(|(tied, _)| tied != axis))?;
        let settled = |part: &Term| {
            let axis = axis_of(part)?;
            Some(self.tied.iter().find(|(tied, _)| *tied == axis).map_or(part, |(_, term)| term).clone())
        };
        let right = right.replaced(&mut |part| settled(part));
        let is_closed =
            !with_lengths(&right, &|_, _| 0).any(&|part| matches!(part, Term::Quantity(_) | Term::Call(..)));
        if let (position, Some(depth)) = axis {
            let is_circular = right.any(&|part| part.as_length() == Some((position, depth)));
            let rank = self.free.iter().position(|&free| free == (position, depth));
            self.free.remove(rank.filter(|_| is_closed && !is_circular)?);
        } else if !is_closed || !right.any(&|part| part.as_length().is_some()) {
            return None;
        }
        for (_, term) in &mut self.tied {
            *term = term.replaced(&mut |part| (axis.1.is_some() && axis_of(part) == Some(axis)).then(|| right.clone()));
        }
        self.tied.push((axis, right));
        Some(())
    }

    /// The arrays and dimensions whose lengths can be chosen.
    pub fn free(&self) -> &[(usize, usize)] {
        &self.free
    }

    /// What a scalar or a length is in terms of the free lengths, if it follows them.
    pub fn tie_of(&self, axis: Axis) -> Option<&Term> {
        self.tied.iter().find(|(tied, _)| *tied == axis).map(|(_, term)| term)
    }

    /// `base` with the length that `length` gives to each parameter and dimension that is free. `None` if
    /// that leaves no input, or an array has more elements than a signed word can count.
    pub fn domain(&self, base: &Domain, length: impl Fn(usize, usize) -> u64) -> Option<Domain> {
        let mut domain = Domain { tied: Vec::new(), ..base.clone() };
        let countable = |len: u64| Some(len).filter(|len| len >> (base.n - 1).min(63) == 0);
        for &(position, depth) in &self.free {
            // An array without rows is the same whatever length they would have.
            let has_rows = !self
                .free
                .iter()
                .any(|&(other, above)| other == position && above < depth && length(other, above) == 0);
            domain.shapes[position][depth] = if has_rows { countable(length(position, depth))? } else { 0 };
        }
        for &((position, depth), ref term) in &self.tied {
            let number = self.value(term, &|position, depth| domain.shapes[position][depth])?;
            match depth {
                Some(depth) => domain.shapes[position][depth] = countable(number.try_into().ok()?)?,
                None => {
                    let (ty, width) = &mut domain.parameters[position];
                    Value::exact(&number, *ty, base.n)?;
                    // `--input-bits` does not bound a length.
                    *width = ty.width(base.n);
                    domain.tied.push((position, number));
                }
            }
        }
        Some(domain)
    }

    fn value(&self, term: &Term, length: &dyn Fn(usize, usize) -> u64) -> Option<IBig> {
        constant(&with_lengths(term, length), self.code)
    }

    /// The domains for every combination of `lengths`, or for about `most` of the combinations.
    pub fn layouts(&self, base: &Domain, lengths: &[u64], most: usize, seed: u64) -> Layouts {
        let mut lengths: Vec<u64> = lengths.iter().copied().filter(|len| len >> (base.n - 1).min(63) == 0).collect();
        lengths.sort_unstable();
        let (axes, mut random) = (self.free.len(), Random::new(seed, u64::MAX));
        let combinations = |among: usize| among.checked_pow(axes as u32).unwrap_or(usize::MAX);
        let is_complete = axes <= 1 || combinations(lengths.len()) <= most;
        let shortest =
            (0..=lengths.len()).take_while(|&among| is_complete || combinations(among) <= most / 4).last().unwrap_or(0);
        let nth = |rank: usize| (0..axes).map(|axis| lengths[rank / shortest.pow(axis as u32) % shortest]).collect();
        let mut choices: Vec<Vec<u64>> = (0..combinations(shortest)).map(nth).collect();
        if !is_complete {
            choices.extend(lengths.iter().map(|&len| vec![len; axes]));
            choices.extend((0..most / 2).map(|_| (0..axes).map(|_| lengths[random.position(lengths.len())]).collect()));
        }
        let domain = |choice: &Vec<u64>| {
            self.domain(base, |position, depth| choice[self.free.partition_point(|&free| free < (position, depth))])
        };
        let mut domains: Vec<Domain> = choices.iter().filter_map(domain).collect();
        domains.sort_by_cached_key(|domain| (domain.elements(), domain.shapes.clone()));
        domains.dedup_by(|a, b| a.shapes == b.shapes);
        Layouts { domains, lengths: (axes > 0).then_some(lengths), is_complete }
    }

    /// The input with the values that its arrays call for in the tied scalars.
    pub(super) fn retied(&self, input: &[Value]) -> Vec<Value> {
        let mut input = input.to_vec();
        for ((position, _), term) in self.tied.iter().filter(|((_, depth), _)| depth.is_none()) {
            let length = |position: usize, depth: usize| {
                let row = (0..depth).try_fold(&input[position], |row, _| row.elements()?.first());
                row.and_then(Value::elements).map_or(0, |elements| elements.len() as u64)
            };
            if let Some(number) = self.value(term, &length) {
                input[*position] = Value::new(number, input[*position].ty(), self.code.bits);
            }
        }
        input
    }
}
