//! Inputs chosen to find faults. Uniform words nearly all have about n/2 ones and n bits, so they
//! are only one kind among many.

use std::sync::Arc;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::set::cut;
use super::{Random, Space};
use crate::contract::{Contract, Term, constant};
use crate::isa::Code;
use crate::word::{Table, Value};

/// A word that is tried on purpose. Those of a wide word are too large to keep ready-made.
#[derive(Clone)]
enum Corner {
    /// A number plus a little.
    Number(Arc<IBig>, i8),
    /// 2^k plus a little.
    Power(u64, i8),
    Mask(Table, u64, bool),
    Ones(u64),
}

/// How many of the first corners are tried in every combination across the arguments.
const PRIME_CORNERS: u64 = 7;
/// How many numbers are taken from the clauses, and how many from the listing.
const MOST_NUMBERS: usize = 64;

pub(crate) struct Sampler<'a> {
    pub space: &'a Space<'a>,
    pub(super) seed: u64,
    /// For each parameter.
    corners: Vec<Vec<Corner>>,
    /// The samples start with every input over so few values, of which there are `small_inputs`.
    few: u64,
    pub small_inputs: u64,
}

/// The values of the clauses' constant parts, the largest parts first, and then their negations.
fn constants(code: &Code, contract: &Contract) -> Vec<Arc<IBig>> {
    const MOST_TERMS: usize = 1024;
    let mut terms: Vec<&Term> = contract.ensures.iter().chain(&contract.requires).map(|clause| &clause.term).collect();
    let (mut numbers, mut next) = (Vec::new(), 0);
    while let Some(&term) = terms.get(next).filter(|_| next < MOST_TERMS && numbers.len() < MOST_NUMBERS) {
        numbers.extend(constant(term, code).filter(|number| !numbers.contains(number)));
        terms.extend(term.children());
        next += 1;
    }
    let negations: Vec<IBig> = numbers.iter().map(|number| -number).collect();
    numbers.into_iter().chain(negations).map(Arc::new).collect()
}

fn around(number: &Arc<IBig>) -> [Corner; 3] {
    [0, -1, 1].map(|nudge| Corner::Number(Arc::clone(number), nudge))
}

/// `ends` are those of the values that `requires` allows, the outermost first.
fn corners(width: u64, ends: Vec<IBig>, constants: &[Arc<IBig>], code: &Code) -> Vec<Corner> {
    let ends: Vec<Arc<IBig>> = ends.into_iter().map(Arc::new).collect();
    let top = width.saturating_sub(1);
    let number = |number: i8| Corner::Number(Arc::new(number.into()), 0);
    let mut corners = vec![
        number(0),
        number(-1),
        Corner::Power(top, 0),
        number(1),
        Corner::Power(top, -1),
        Corner::Power(top, 1),
        number(-2),
    ];
    corners.splice(0..0, ends.iter().take(2).map(|end| Corner::Number(Arc::clone(end), 0)));
    corners.extend(ends.iter().chain(constants).flat_map(around));
    let powers = (0..u64::BITS).map(|k| 1 << k).take_while(|&power| power <= width);
    corners.extend(powers.clone().flat_map(|power| [power, power - 1].map(Corner::Ones)));
    corners.extend((0..=u64::from(width.max(1).ilog2())).flat_map(|k| {
        [
            Corner::Mask(Table::Blocks, k, false),
            Corner::Mask(Table::Blocks, k, true),
            Corner::Mask(Table::Tops, k, false),
        ]
    }));
    // The program's own numbers are where its cases part.
    let literals = code.register_ids().filter_map(|register| code.literal_value(register)).take(MOST_NUMBERS);
    corners.extend(literals.flat_map(|value| around(&Arc::new(value.signed().clone()))));
    let positions = powers.clone().chain(powers.map(|power| power - 1)).chain(0..width.min(256));
    corners.extend(positions.flat_map(|k| [0, -1, 1].map(|nudge| Corner::Power(k, nudge))));
    corners
}

impl<'a> Sampler<'a> {
    pub fn new(space: &'a Space<'a>, seed: u64) -> Sampler<'a> {
        let constants = constants(space.code, space.contract);
        let positions = 0..space.domain.parameters.len();
        let corners =
            positions.map(|position| corners(space.length(position), space.ends(position), &constants, space.code));
        Sampler { space, seed, corners: corners.collect(), few: 0, small_inputs: 0 }
    }

    /// Starts with every input over a few small values, if it has arrays and these are at most `most`.
    pub fn starting_small(self, most: u64) -> Sampler<'a> {
        let domain = self.space.domain;
        let sets = self.space.hull.iter().flatten().zip(domain.sizes());
        let slots = sets.filter(|(set, _)| set.range.point().is_none()).map(|(_, size)| size).sum::<u64>().min(64);
        // One more value than slots gives every order that they can be in.
        let mut choices = (2..=slots + 1).filter_map(|few| Some((few, few.checked_pow(slots as u32)?)));
        let (few, small_inputs) =
            choices.rfind(|&(_, inputs)| domain.has_arrays() && inputs <= most).unwrap_or_default();
        Sampler { few, small_inputs, ..self }
    }

    /// A value of any kind for a parameter.
    pub(super) fn drawn(&self, position: usize, random: &mut Random) -> UBig {
        let width = self.space.length(position);
        cut(draw(&self.corners[position], width, random).into(), width)
    }

    /// One of the corners of a parameter.
    pub(super) fn corner(&self, position: usize, random: &mut Random) -> UBig {
        let corners = &self.corners[position];
        build(&corners[random.position(corners.len())], self.space.length(position), random)
    }

    /// The samples start with the prime corners. Then, while they last, every other one has the
    /// next corner in one argument; the rest are drawn. Each is then moved to where `requires` holds.
    pub fn sample(&self, index: u64) -> Vec<Value> {
        let arity = self.corners.len() as u64;
        let combinations = PRIME_CORNERS.pow(arity.min(3) as u32);
        let mut random = Random::new(self.seed, index);
        if self.space.domain.has_arrays() {
            return self.space.domain.input(match index.checked_sub(self.small_inputs) {
                None => self.small(index, self.few, &mut random),
                Some(later) => self.with_arrays(later, &mut random),
            });
        }
        let mut patterns: Vec<UBig> = Vec::new();
        let mut leader = None;
        for (position, corners) in (0..).zip(&self.corners) {
            let width = self.space.length(position as usize);
            let planned = match index.checked_sub(combinations) {
                None => Some(index / PRIME_CORNERS.pow(position as u32 % 3) % PRIME_CORNERS),
                Some(later) => {
                    (later % 2 == 0 && later / 2 % arity == position).then(|| PRIME_CORNERS + later / 2 / arity)
                }
            };
            let pattern = match (planned.and_then(|rank| corners.get(rank as usize)), random.below(8)) {
                (Some(corner), _) => {
                    leader = leader.or(Some(position as usize));
                    build(corner, width, &mut random)
                }
                (None, kinship @ 0..3) if position > 0 => {
                    let other = &patterns[random.below(position) as usize];
                    match kinship {
                        0 => other.clone(),
                        1 => cut(IBig::from(other.clone()) + [-1, 1][random.below(2) as usize], width),
                        _ => other ^ UBig::ONE << random.below(width) as usize,
                    }
                }
                _ => draw(corners, width, &mut random),
            };
            patterns.push(cut(pattern.into(), width));
        }
        let seeks_ends = leader.is_none() && random.one_in(4);
        let leader = leader.unwrap_or_else(|| random.position(patterns.len().max(1)));
        self.space.steer(&mut patterns, leader, seeks_ends, &mut random);
        self.space.domain.input(patterns)
    }
}

fn build(corner: &Corner, width: u64, random: &mut Random) -> UBig {
    match *corner {
        Corner::Number(ref number, nudge) => cut(&**number + nudge, width),
        Corner::Power(k, nudge) => cut((IBig::ONE << k as usize) + nudge, width),
        Corner::Mask(table, k, false) => table.build(k, width),
        Corner::Mask(table, k, true) => table.build(k, width) ^ UBig::ones(width as usize),
        Corner::Ones(ones) => random.with_ones(ones, width),
    }
}

fn draw(corners: &[Corner], width: u64, random: &mut Random) -> UBig {
    let all = UBig::ones(width as usize);
    // Bit lengths spread evenly over a short word, and over the scales of a long one.
    let length = if random.below(2) == 0 { random.below(width + 1) } else { random.scaled(width) };
    match random.below(10) {
        0 => random.uniform(width),
        1 | 2 => random.uniform(length),
        3 => all ^ random.uniform(length),
        4 => random.with_ones(length, width),
        5 => random.with_ones(width - length, width),
        6 => {
            let ones = random.scaled(length);
            let word = random.with_ones(ones, length);
            let room = width - word.bit_len() as u64;
            word << (random.below(2) * random.below(room + 1)) as usize
        }
        7 => (0..=random.below(3)).fold(UBig::ZERO, |runs, _| {
            runs ^ UBig::ones(length as usize) << random.below(width - length + 1) as usize
        }),
        8 => random.uniform(length) << (width - length) as usize,
        _ => build(&corners[random.below(corners.len() as u64) as usize], width, random),
    }
}
