//! Rising bit patterns that can be counted and indexed: a progression, or those that fit a mask.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

#[derive(Clone)]
pub(super) struct Span {
    pub first: UBig,
    pub last: UBig,
    step: Step,
}

#[derive(Clone)]
enum Step {
    By(UBig),
    /// Counting in these bits alone.
    Within(UBig),
}

fn without(word: &UBig, mask: &UBig) -> UBig {
    word ^ (word & mask)
}

fn positions(mask: &UBig) -> impl Iterator<Item = usize> {
    (0..mask.bit_len()).filter(|&position| mask.bit(position))
}

/// The least number from `from` up that has `value` in its `fixed` bits.
fn next_fitting(from: UBig, fixed: &UBig, value: &UBig) -> UBig {
    let wrong = ((&from ^ value) & fixed).bit_len();
    match wrong.checked_sub(1) {
        None => from,
        Some(top) if value.bit(top) => from >> wrong << wrong | value,
        Some(_) => without(&((from | fixed | UBig::ones(wrong)) + 1_u8), fixed) | value,
    }
}

impl Span {
    /// The numbers from `low` to `high` that have `value` in their `fixed` bits.
    pub fn masked(low: UBig, high: UBig, fixed: &UBig, value: &UBig) -> Option<Span> {
        let first = next_fitting(low, fixed, value);
        if first > high {
            return None;
        }
        let all = UBig::ones(high.bit_len().max(fixed.bit_len()));
        let last = next_fitting(high ^ &all, fixed, &(fixed ^ value)) ^ all;
        let varying = UBig::ones((&first ^ &last).bit_len());
        let step =
            if (&varying & fixed).is_zero() { Step::By(UBig::ONE) } else { Step::Within(without(&varying, fixed)) };
        Some(Span { first, last, step })
    }

    /// A span with at least those of its numbers that leave `residue`: the sparser of two.
    pub fn congruent(self, modulus: &UBig, residue: &UBig) -> Option<Span> {
        let first = &self.first + (residue + modulus - &self.first % modulus) % modulus;
        if first > self.last {
            return None;
        }
        let last = &self.last - (&self.last - &first) % modulus;
        let progression = Span { first, last, step: Step::By(modulus.clone()) };
        Some(if progression.len() <= self.len() { progression } else { self })
    }

    /// The distance from the first to the last, spread over the `free` bits.
    fn reach(&self, free: &UBig) -> UBig {
        ((&self.last & free) - (&self.first & free)) & free
    }

    /// The first, plus an offset that is spread over the `free` bits.
    fn advanced(&self, offset: UBig, free: &UBig) -> UBig {
        let carrying = &self.first | (UBig::ones(free.bit_len()) ^ free);
        (carrying + offset) & free | without(&self.first, free)
    }

    pub fn len(&self) -> UBig {
        match &self.step {
            Step::By(step) => (&self.last - &self.first) / step + 1_u8,
            Step::Within(free) => {
                let (reach, mut packed) = (self.reach(free), UBig::ZERO);
                positions(free).enumerate().filter(|&(_, from)| reach.bit(from)).for_each(|(to, _)| packed.set_bit(to));
                packed + 1_u8
            }
        }
    }

    pub fn nth(&self, index: UBig) -> UBig {
        match &self.step {
            Step::By(step) => &self.first + index * step,
            Step::Within(free) => {
                let mut offset = UBig::ZERO;
                let moves = (0..index.bit_len()).zip(positions(free));
                moves.filter(|&(from, _)| index.bit(from)).for_each(|(_, to)| offset.set_bit(to));
                self.advanced(offset, free)
            }
        }
    }

    /// One of its numbers that keeps what it can of `word`: its place if it lies among them, else its
    /// low bits, as the distance from the first or from the last.
    pub fn folded(&self, word: &UBig, from_last: bool) -> UBig {
        match &self.step {
            Step::By(step) if self.first <= *word && *word <= self.last => word - (word - &self.first) % step,
            Step::By(step) if from_last => &self.last - word % self.len() * step,
            Step::By(_) => self.nth(word % self.len()),
            Step::Within(free) => {
                let (mut offset, reach) = (word & free, self.reach(free));
                if offset > reach {
                    offset.clear_high_bits(reach.bit_len() - 1);
                }
                self.advanced(offset, free)
            }
        }
    }
}

/// The span that has the place `index` when they stand one after another, and that place in it.
fn find(spans: &[Span], mut index: UBig) -> Option<(&Span, UBig)> {
    let (last, earlier) = spans.split_last()?;
    for span in earlier {
        match span.len() {
            len if index < len => return Some((span, index)),
            len => index -= len,
        }
    }
    Some((last, index))
}

/// The pattern at `index` of the spans.
pub(super) fn nth(spans: &[Span], index: UBig) -> UBig {
    find(spans, index).map_or(UBig::ZERO, |(span, index)| span.nth(index))
}

/// How many patterns from that at `index` on are equally far apart, and how far.
pub(super) fn progression(spans: &[Span], index: u64) -> Option<[u64; 2]> {
    let (span, index) = find(spans, index.into())?;
    let left = u64::try_from(span.len() - &index).ok()?;
    match &span.step {
        Step::By(step) => Some([left, step.try_into().ok()?]),
        Step::Within(free) => {
            // They count up in the lowest run of free bits.
            let lowest = free.trailing_zeros().filter(|&zeros| zeros < 64)?;
            let most = u64::try_from(UBig::ones((free >> lowest).trailing_ones()?.min(32))).ok()?;
            let at = u64::try_from(span.nth(index) >> lowest & UBig::from(most)).ok()?;
            Some([left.min(most - at + 1), 1 << lowest])
        }
    }
}

pub(super) fn total(spans: &[Span]) -> UBig {
    spans.iter().map(Span::len).sum()
}
