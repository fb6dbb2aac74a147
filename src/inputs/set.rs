//! The values that one scalar may take: a range, fixed bits, a residue and a number of ones.

use dashu_int::ops::{BitTest, ExtendedGcd, RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::Random;
use super::span::{self, Span};
use crate::contract::Range;
use crate::word::wrap;

/// The low `width` bits of a number.
pub(super) fn cut(number: IBig, width: u64) -> UBig {
    if width == 0 { UBig::ZERO } else { wrap(number, width, false).unsigned_abs() }
}

/// The numbers that leave `residue` when divided by `modulus`.
#[derive(Clone, PartialEq)]
pub(super) struct Residue {
    pub modulus: UBig,
    pub residue: UBig,
}

impl Residue {
    const ANY: Residue = Residue { modulus: UBig::ONE, residue: UBig::ZERO };

    pub fn of(number: IBig, modulus: UBig) -> Residue {
        Residue { residue: number.rem_euclid(IBig::from(modulus.clone())), modulus }
    }

    /// The numbers whose product with `factor` is one of these.
    pub fn divided(&self, factor: &IBig) -> Option<Residue> {
        let factor = Residue::of(factor.clone(), self.modulus.clone()).residue;
        if factor.is_zero() {
            return self.residue.is_zero().then_some(Residue::ANY);
        }
        let (common, inverse, _) = (&factor).gcd_ext(&self.modulus);
        (&self.residue % &common)
            .is_zero()
            .then(|| Residue::of(inverse * (&self.residue / &common), &self.modulus / &common))
    }

    /// The Chinese remainder theorem.
    fn meet(&self, other: &Residue) -> Option<Residue> {
        let gap = Residue::of(IBig::from(other.residue.clone()) - &self.residue, other.modulus.clone());
        let times = gap.divided(&self.modulus.clone().into())?;
        Some(Residue { residue: &self.residue + times.residue * &self.modulus, modulus: times.modulus * &self.modulus })
    }
}

/// Each method that narrows it gives `None` if nothing is left.
#[derive(Clone, PartialEq)]
pub(super) struct Set {
    pub width: u64,
    signed: bool,
    pub range: Range,
    /// The bits of the pattern that are known, and what they hold.
    fixed: UBig,
    value: UBig,
    residue: Residue,
    /// The fewest and the most ones in the pattern.
    weights: (u64, u64),
}

impl Set {
    pub fn all(width: u64, signed: bool) -> Set {
        let (range, fixed, value) = (Range::of_width(width, signed), UBig::ZERO, UBig::ZERO);
        Set { width, signed, range, fixed, value, residue: Residue::ANY, weights: (0, width) }
    }

    pub fn number(&self, pattern: &UBig) -> IBig {
        if self.signed { wrap(pattern.clone().into(), self.width, true) } else { pattern.clone().into() }
    }

    pub fn contains(&self, pattern: &UBig) -> bool {
        let number = self.number(pattern);
        self.range.contains(&number)
            && pattern & &self.fixed == self.value
            && (self.weights.0..=self.weights.1).contains(&(pattern.count_ones() as u64))
            && (self.residue.modulus.is_one() || Residue::of(number, self.residue.modulus.clone()) == self.residue)
    }

    pub fn keep_range(&mut self, range: &Range) -> Option<()> {
        self.range = self.range.meet(range)?;
        self.tighten()
    }

    pub fn keep_only(&mut self, pattern: &UBig) {
        self.range = Range::only(self.number(pattern));
    }

    /// The masks are in two's complement without end.
    pub fn keep_bits(&mut self, zeros: &IBig, ones: &IBig) -> Option<()> {
        // Every bit above the pattern is the sign.
        if !(zeros >> self.width as usize).is_zero() {
            self.range = self.range.meet(&Range::new(0, self.range.high.clone()))?;
        }
        if !(ones >> self.width as usize).is_zero() {
            self.range = self.range.meet(&Range::new(self.range.low.clone(), -1))?;
        }
        let zeros = cut(zeros.clone(), self.width) | (&self.fixed ^ &self.value);
        let ones = cut(ones.clone(), self.width) | &self.value;
        (&zeros & &ones).is_zero().then_some(())?;
        (self.fixed, self.value) = (zeros | &ones, ones);
        self.tighten()
    }

    pub fn keep_residue(&mut self, residue: &Residue) -> Option<()> {
        self.residue = self.residue.meet(residue)?;
        self.tighten()
    }

    pub fn keep_weights(&mut self, weights: &Range) -> Option<()> {
        let Range { low, high } = weights.meet(&Range::new(self.weights.0, self.weights.1))?;
        self.weights = (low.try_into().ok()?, high.try_into().ok()?);
        Some(())
    }

    /// Moves the ends of the range in to values that the bits and the residue allow.
    fn tighten(&mut self) -> Option<()> {
        if !self.fixed.is_zero() || !self.residue.modulus.is_one() {
            let ranges =
                self.spans().into_iter().map(|span| Range::new(self.number(&span.first), self.number(&span.last)));
            self.range = ranges.reduce(|a, b| a.join(&b))?;
        }
        Some(())
    }

    /// A set that holds both.
    pub fn join(&self, other: &Set) -> Set {
        let shared = &self.fixed & &other.fixed;
        let fixed = &shared ^ (&shared & (&self.value ^ &other.value));
        Set {
            range: self.range.join(&other.range),
            value: &self.value & &fixed,
            fixed,
            residue: if self.residue == other.residue { self.residue.clone() } else { Residue::ANY },
            weights: (self.weights.0.min(other.weights.0), self.weights.1.max(other.weights.1)),
            ..*self
        }
    }

    /// At least its patterns, in rising order: those of the negative numbers come last.
    pub fn spans(&self) -> Vec<Span> {
        let half = |low: IBig, high: IBig| {
            let Range { low, high } = self.range.meet(&Range::new(low, high))?;
            let first = cut(low.clone(), self.width);
            let offset = &first - low;
            let span = Span::masked(first, cut(high, self.width), &self.fixed, &self.value)?;
            if self.residue.modulus.is_one() {
                return Some(span);
            }
            // Fixed low bits are a residue too.
            let low_bits = UBig::ONE << self.fixed.trailing_ones().unwrap_or(0);
            let of_patterns = Residue::of(offset + &self.residue.residue, self.residue.modulus.clone());
            let both = of_patterns.meet(&Residue::of(self.value.clone().into(), low_bits))?;
            span.congruent(&both.modulus, &both.residue)
        };
        let halves = [half(IBig::ZERO, self.range.high.clone()), half(self.range.low.clone(), IBig::NEG_ONE)];
        halves.into_iter().flatten().collect()
    }

    /// The least distance between two of its numbers, as far as its residue and its low bits tell.
    pub fn step(&self) -> UBig {
        (UBig::ONE << self.fixed.trailing_ones().unwrap_or(0)).max(self.residue.modulus.clone())
    }

    /// The bits of its longest pattern.
    pub fn length(&self) -> u64 {
        if self.range.is_natural() { self.range.high.bit_len() as u64 } else { self.width }
    }

    /// How many patterns of its length have an allowed number of ones, if that is at most `most`.
    fn count_by_weight(&self, most: u64) -> Option<u64> {
        let length = self.length();
        let choices = |ones: u64| {
            let times =
                |ways: u64, k: u64| u64::try_from(u128::from(ways) * u128::from(length - k) / u128::from(k + 1)).ok();
            (0..ones.min(length - ones)).try_fold(1, times)
        };
        let add = |sum: u64, ones: u64| sum.checked_add(choices(ones)?).filter(|&sum| sum <= most);
        (self.weights.0..=self.weights.1.min(length)).try_fold(0, add)
    }

    /// At least its size, if that is at most `most`.
    pub fn count(&self, most: u64) -> Option<u64> {
        let spanned = u64::try_from(span::total(&self.spans())).ok().filter(|&count| count <= most);
        spanned.into_iter().chain(self.count_by_weight(most)).min()
    }

    /// Its patterns in any order. `count` is what [`Set::count`] gave.
    pub fn patterns(&self, count: u64) -> Vec<UBig> {
        let (spans, length) = (self.spans(), self.length());
        let mut patterns = Vec::new();
        if span::total(&spans) == count.into() {
            patterns.extend((0..count).map(|index| span::nth(&spans, index.into())));
        } else {
            for ones in self.weights.0..=self.weights.1.min(length) {
                let base = if ones <= length / 2 { UBig::ZERO } else { UBig::ones(length as usize) };
                flip_each_way(base, ones.min(length - ones), length, &mut patterns);
            }
        }
        patterns.retain(|pattern| self.contains(pattern));
        patterns
    }

    /// Uniform among its patterns and perhaps some others.
    pub fn uniform(&self, random: &mut Random) -> UBig {
        if self.weights.0 == self.weights.1 {
            return random.with_ones(self.weights.0.min(self.length()), self.length());
        }
        let spans = self.spans();
        span::nth(&spans, random.up_to(&(span::total(&spans).max(UBig::ONE) - 1_u8)))
    }

    /// Its least or its greatest number, or now and then a neighbour of that.
    pub fn end(&self, random: &mut Random) -> UBig {
        let inward = if random.one_in(4) { random.below(3) } else { 0 };
        cut(if random.one_in(2) { &self.range.low + inward } else { &self.range.high - inward }, self.width)
    }

    /// `pattern` if it is in the set, else one that is made from it and most likely is.
    pub fn fitted(&self, mut pattern: UBig, random: &mut Random) -> UBig {
        const ATTEMPTS: u32 = 8;
        if self.contains(&pattern) {
            return pattern;
        }
        let spans = self.spans();
        for attempt in (0..ATTEMPTS).take_while(|_| !spans.is_empty()) {
            if attempt > 0 {
                pattern = self.uniform(random);
            }
            let around = spans.iter().find(|span| span.first <= pattern && pattern <= span.last);
            let span = around.unwrap_or_else(|| &spans[random.position(spans.len())]);
            pattern = self.reweighed(span.folded(&pattern, random.one_in(2)), random);
            if self.contains(&pattern) {
                break;
            }
        }
        pattern
    }

    /// `pattern` with an allowed number of ones.
    fn reweighed(&self, mut pattern: UBig, random: &mut Random) -> UBig {
        const FEW: u64 = 4;
        let (ones, length) = (pattern.count_ones() as u64, self.length());
        let wanted = ones.clamp(self.weights.0, self.weights.1).min(length);
        if ones.abs_diff(wanted) > FEW {
            return random.with_ones(wanted, length);
        }
        for _ in 0..ones.abs_diff(wanted) {
            let candidates = if ones > wanted { pattern.clone() } else { &pattern ^ UBig::ones(length as usize) };
            let from = random.below(length) as usize;
            let position = (&candidates >> from).trailing_zeros().map(|above| from + above);
            pattern ^= UBig::ONE << position.or(candidates.trailing_zeros()).unwrap_or(0);
        }
        pattern
    }
}

/// Adds each word that differs from `word` in `flips` of its `length` low bits.
fn flip_each_way(word: UBig, flips: u64, length: u64, words: &mut Vec<UBig>) {
    match flips.checked_sub(1) {
        None => words.push(word),
        Some(rest) => (rest..length).for_each(|top| flip_each_way(&word ^ UBig::ONE << top as usize, rest, top, words)),
    }
}
