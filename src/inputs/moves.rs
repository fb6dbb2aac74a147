//! The small changes by which a climb varies an input.

use std::ops::Range;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::set::cut;
use super::{Domain, Random, Sampler};

pub(super) enum Move {
    Add(usize, IBig),
    Flip(usize, UBig),
    Set(usize, UBig),
    /// Shifts up, and fills with this bit.
    Double(usize, bool),
    Halve(usize),
    Sum {
        to: usize,
        from: usize,
    },
    Difference {
        to: usize,
        from: usize,
    },
    Copy {
        to: usize,
        from: usize,
    },
    Swap(usize, usize),
    Reverse(Range<usize>),
    /// Takes the last slot to the front, or else the first to the back.
    Rotate(Range<usize>, bool),
}

fn pair(arity: usize, random: &mut Random) -> (usize, usize) {
    let to = random.position(arity);
    (to, (to + 1 + random.position(arity - 1)) % arity)
}

impl Move {
    /// One to three moves for an input that has arguments, to be made together.
    pub fn several(patterns: &[UBig], sampler: &Sampler, random: &mut Random) -> Vec<Move> {
        if sampler.space.domain.elements() > 0 && !random.one_in(6) {
            return (0..=random.scaled(2)).map(|_| Move::in_array(patterns, sampler, random)).collect();
        }
        let mut moves: Vec<Move> = (0..=random.scaled(2)).map(|_| Move::draw(patterns, sampler, random)).collect();
        // The arguments often trade their roles from one step of an algorithm to the next.
        if patterns.len() > 1 && random.one_in(3) {
            let (to, from) = pair(patterns.len(), random);
            moves.push(Move::Swap(to, from));
        }
        moves
    }

    /// The cost of an algorithm on an array depends most on the order of the elements.
    fn in_array(patterns: &[UBig], sampler: &Sampler, random: &mut Random) -> Move {
        let (domain, (_, slots)) = (sampler.space.domain, sampler.some_array(random));
        let first = slots.start + random.position(slots.len());
        let distance =
            if random.one_in(2) { random.scaled(slots.len() as u64) as usize } else { random.position(slots.len()) };
        let last = (first + 1 + distance).min(slots.end - 1);
        let position = random.position(domain.parameters.len());
        let to = if domain.is_array(position) { first } else { domain.slots_of(position).start };
        match random.below(10) {
            0..4 => Move::Swap(first, last),
            4 | 5 => Move::Rotate(first..last + 1, random.one_in(2)),
            6 => Move::Reverse(first..last + 1),
            _ => Move::Set(to, cut(sampler.kin_of_array(patterns, random), domain.parameters[domain.owner(to)].1)),
        }
    }

    fn draw(patterns: &[UBig], sampler: &Sampler, random: &mut Random) -> Move {
        if patterns.len() > 1 && random.one_in(2) {
            let (to, from) = pair(patterns.len(), random);
            return match random.below(6) {
                0..3 => Move::Sum { to, from },
                3 => Move::Swap(to, from),
                4 => Move::Difference { to, from },
                _ => Move::Copy { to, from },
            };
        }
        let to = random.position(patterns.len());
        let owner = sampler.space.domain.owner(to);
        let width = sampler.space.domain.parameters[owner].1.max(1);
        let reach = if random.one_in(2) { width } else { width.min(patterns[to].bit_len() as u64 + 1) };
        let bit = |random: &mut Random| UBig::ONE << random.below(reach) as usize;
        match random.below(10) {
            0 | 1 => Move::Flip(to, bit(random)),
            2 => Move::Flip(to, bit(random) | bit(random)),
            3 => Move::Flip(to, (bit(random) - 1_u8) ^ (bit(random) - 1_u8)),
            4 => Move::Add(to, random.sign() * bit(random)),
            5 => Move::Add(to, random.sign() * (1 + random.scaled(15))),
            6 | 7 => Move::Double(to, random.one_in(2)),
            8 => Move::Halve(to),
            _ => Move::Set(to, sampler.corner(owner, random)),
        }
    }

    /// Gives the position that it changed.
    pub fn apply(&self, patterns: &mut [UBig], domain: &Domain) -> usize {
        let number = |position: usize| IBig::from(patterns[position].clone());
        let width = |slot: usize| domain.parameters[domain.owner(slot)].1;
        let (position, changed) = match *self {
            Move::Add(to, ref amount) => (to, number(to) + amount),
            Move::Flip(to, ref bits) => (to, (&patterns[to] ^ bits).into()),
            Move::Set(to, ref pattern) => (to, pattern.clone().into()),
            Move::Double(to, fill) => (to, (number(to) << 1) + u8::from(fill)),
            Move::Halve(to) => (to, number(to) >> 1),
            Move::Sum { to, from } => (to, number(to) + number(from)),
            Move::Difference { to, from } => (to, number(to) - number(from)),
            Move::Copy { to, from } => (to, number(from)),
            Move::Swap(to, from) => {
                let moved = number(from);
                patterns[from] = cut(number(to), width(from));
                (to, moved)
            }
            Move::Reverse(ref slots) => {
                patterns[slots.clone()].reverse();
                return slots.start;
            }
            Move::Rotate(ref slots, is_last_first) => {
                patterns[slots.clone()].rotate_right(if is_last_first { 1 } else { slots.len() - 1 });
                return slots.start;
            }
        };
        patterns[position] = cut(changed, width(position));
        position
    }
}
