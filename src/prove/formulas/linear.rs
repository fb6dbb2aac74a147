//! Sums of multiples of unknown integers.

use std::collections::BTreeMap;

use dashu_int::IBig;
use dashu_int::ops::DivEuclid;

use super::script::numeral;
use crate::contract::Range;

pub(super) type Unknown = usize;

/// No factor is zero, so equal sums are equal values.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Linear {
    pub constant: IBig,
    pub factors: BTreeMap<Unknown, IBig>,
}

impl Linear {
    pub fn number(constant: impl Into<IBig>) -> Linear {
        Linear { constant: constant.into(), factors: BTreeMap::new() }
    }

    pub fn unknown(unknown: Unknown) -> Linear {
        Linear { constant: IBig::ZERO, factors: [(unknown, IBig::ONE)].into() }
    }

    pub fn as_number(&self) -> Option<&IBig> {
        self.factors.is_empty().then_some(&self.constant)
    }

    /// This plus a multiple of another.
    pub fn plus(mut self, times: impl Into<IBig>, other: &Linear) -> Linear {
        let times = times.into();
        self.constant += &times * &other.constant;
        for (&unknown, factor) in &other.factors {
            *self.factors.entry(unknown).or_default() += &times * factor;
        }
        self.factors.retain(|_, factor| !factor.is_zero());
        self
    }

    /// `[whole, rest]`, where this is `divisor * whole + rest` and the numbers in the rest are as small as can be.
    pub fn divided(&self, divisor: &IBig) -> [Linear; 2] {
        let nearest = |factor: &IBig| (factor + (divisor - IBig::ONE) / IBig::from(2)).div_euclid(divisor.clone());
        let factors = self.factors.iter().map(|(&unknown, factor)| (unknown, nearest(factor)));
        let factors = factors.filter(|(_, factor)| !factor.is_zero()).collect();
        let whole = Linear { constant: (&self.constant).div_euclid(divisor), factors };
        let rest = self.clone().plus(-divisor, &whole);
        [whole, rest]
    }

    /// The low bits that are zero whatever the unknowns are.
    pub fn trailing_zeros(&self) -> u64 {
        self.factors.values().chain([&self.constant]).filter_map(IBig::trailing_zeros).min().unwrap_or(0) as u64
    }

    pub fn range<'a>(&self, of: impl Fn(Unknown) -> &'a Range) -> Range {
        let scaled =
            |(&unknown, factor): (&Unknown, &IBig)| of(unknown).corners(&Range::only(factor.clone()), |a, b| a * b);
        self.factors.iter().map(scaled).fold(Range::only(self.constant.clone()), |sum, part| sum.plus(&part))
    }

    pub fn written(&self, name: impl Fn(Unknown) -> String) -> String {
        let multiple = |(&unknown, factor): (&Unknown, &IBig)| match factor.is_one() {
            true => name(unknown),
            false => format!("(* {} {})", numeral(factor), name(unknown)),
        };
        let mut parts: Vec<String> = self.factors.iter().map(multiple).collect();
        parts.extend((parts.is_empty() || !self.constant.is_zero()).then(|| numeral(&self.constant)));
        if parts.len() == 1 { parts.remove(0) } else { format!("(+ {})", parts.join(" ")) }
    }
}
