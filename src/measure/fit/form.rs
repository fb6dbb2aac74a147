//! The kinds of growth, and the terms that formulas are made of.

/// From the slowest up; the last two are those of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Growth {
    Constant,
    LogLog,
    Log,
    LogSquared,
    Root,
    Linear,
    LinearLog,
    LinearLogSquared,
    Square,
    Cube,
    Exponential,
    Sum,
    Product,
}

use Growth::*;

impl Growth {
    pub fn name(self) -> &'static str {
        match self {
            Constant => "constant",
            LogLog => "log log",
            Log => "log",
            LogSquared => "log squared",
            Root => "root",
            Linear => "linear",
            LinearLog => "linear times log",
            LinearLogSquared => "linear times log squared",
            Square => "square",
            Cube => "cube",
            Exponential => "exponential",
            Sum => "sum",
            Product => "product",
        }
    }
}

/// A function of one variable, written with `_` for it.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub growth: Growth,
    pub text: &'static str,
    values: Values,
}

#[derive(Clone, Copy)]
enum Values {
    /// `None` where 128 bits do not hold it.
    Whole(fn(u128) -> Option<u128>),
    Smooth(fn(f64) -> f64),
    /// The powers of this base.
    Powers(f64),
}

const fn whole(growth: Growth, text: &'static str, of: fn(u128) -> Option<u128>) -> Form {
    Form { growth, text, values: Values::Whole(of) }
}

const fn smooth(growth: Growth, text: &'static str, of: fn(f64) -> f64) -> Form {
    Form { growth, text, values: Values::Smooth(of) }
}

fn bitlen(v: u128) -> u128 {
    (u128::BITS - v.leading_zeros()).into()
}

/// The logarithm, rounded up.
fn ceiling(v: u128) -> u128 {
    bitlen(v.saturating_sub(1))
}

fn power(base: u128, v: u128) -> Option<u128> {
    base.checked_pow(v.try_into().ok()?)
}

fn log2(v: f64) -> f64 {
    v.max(1.0).log2()
}

/// The forms that are built on one staircase.
pub(super) struct Stairs {
    pub log_log: Form,
    pub log: Form,
    pub log_squared: Form,
    /// The next power of two, which merge sort's worst case holds.
    pub rounded: Form,
    pub linear_log: Form,
    pub linear_log_squared: Form,
}

pub(super) const BITLEN: Stairs = Stairs {
    log_log: whole(LogLog, "bitlen(bitlen(_))", |v| Some(bitlen(bitlen(v)))),
    log: whole(Log, "bitlen(_)", |v| Some(bitlen(v))),
    log_squared: whole(LogSquared, "bitlen(_)^2", |v| Some(bitlen(v).pow(2))),
    rounded: whole(Linear, "2^bitlen(_)", |v| power(2, bitlen(v))),
    linear_log: whole(LinearLog, "_ * bitlen(_)", |v| Some(v * bitlen(v))),
    linear_log_squared: whole(LinearLogSquared, "_ * bitlen(_)^2", |v| Some(v * bitlen(v).pow(2))),
};

pub(super) const CEILING: Stairs = Stairs {
    log_log: whole(LogLog, "bitlen(bitlen(_) - 1)", |v| Some(ceiling(bitlen(v)))),
    log: whole(Log, "bitlen(_ - 1)", |v| Some(ceiling(v))),
    log_squared: whole(LogSquared, "bitlen(_ - 1)^2", |v| Some(ceiling(v).pow(2))),
    rounded: whole(Linear, "2^bitlen(_ - 1)", |v| power(2, ceiling(v))),
    linear_log: whole(LinearLog, "_ * bitlen(_ - 1)", |v| Some(v * ceiling(v))),
    linear_log_squared: whole(LinearLogSquared, "_ * bitlen(_ - 1)^2", |v| Some(v * ceiling(v).pow(2))),
};

pub(super) const ISQRT: Form = whole(Root, "isqrt(_)", |v| Some(v.isqrt()));
pub(super) const LINEAR: Form = whole(Linear, "_", Some);
pub(super) const HALF: Form = whole(Linear, "(_ div 2)", |v| Some(v / 2));
pub(super) const SQUARE: Form = whole(Square, "_^2", |v| Some(v * v));
pub(super) const CUBE: Form = whole(Cube, "_^3", |v| v.checked_pow(3));
pub(super) const SUBSETS: Form = whole(Exponential, "2^_", |v| power(2, v));
pub(super) const LINEAR_SUBSETS: Form = whole(Exponential, "_ * 2^_", |v| power(2, v)?.checked_mul(v));

/// The forms that may be a formula's only term. Of two that fit alike, the earlier is taken.
pub(super) const WHOLE: [Form; 21] = [
    BITLEN.log_log,
    CEILING.log_log,
    BITLEN.log,
    CEILING.log,
    ISQRT,
    LINEAR,
    BITLEN.linear_log,
    CEILING.linear_log,
    SQUARE,
    whole(Square, "_ * (_ + 1)", |v| Some(v * (v + 1))),
    whole(Square, "_ * (_ - 1)", |v| Some(v * v.saturating_sub(1))),
    HALF,
    BITLEN.log_squared,
    CEILING.log_squared,
    BITLEN.linear_log_squared,
    CEILING.linear_log_squared,
    CUBE,
    SUBSETS,
    LINEAR_SUBSETS,
    whole(Exponential, "3^_", |v| power(3, v)),
    whole(Exponential, "4^_", |v| power(4, v)),
];

pub(super) const LOG: Form = smooth(Log, "log2(_)", log2);
pub(super) const LOG_SQUARED: Form = smooth(LogSquared, "log2(_)^2", |v| log2(v).powi(2));
pub(super) const LINEAR_LOG: Form = smooth(LinearLog, "_ * log2(_)", |v| v * log2(v));
pub(super) const LINEAR_LOG_SQUARED: Form = smooth(LinearLogSquared, "_ * log2(_)^2", |v| v * log2(v).powi(2));

pub(super) const SMOOTH: [Form; 6] = [
    smooth(LogLog, "log2(log2(_))", |v| log2(log2(v))),
    LOG,
    LOG_SQUARED,
    smooth(Root, "sqrt(_)", f64::sqrt),
    LINEAR_LOG,
    LINEAR_LOG_SQUARED,
];

impl Form {
    pub fn powers(base: f64) -> Form {
        Form { growth: Exponential, text: "^_", values: Values::Powers(base) }
    }

    fn whole(&self, v: u64) -> Option<u128> {
        if let Values::Whole(of) = self.values { of(v.into()) } else { None }
    }

    fn real(&self, v: u64) -> f64 {
        match self.values {
            Values::Whole(of) => of(v.into()).map_or(f64::INFINITY, |value| value as f64),
            Values::Smooth(of) => of(v as f64),
            Values::Powers(base) => base.powf(v as f64),
        }
    }

    fn written(&self, variable: &str) -> String {
        let base = if let Values::Powers(base) = self.values { base.to_string() } else { String::new() };
        base + &self.text.replace('_', variable)
    }
}

/// A product of at most one form of each variable.
#[derive(Clone, Copy)]
pub(super) struct Term(pub [Option<Form>; 2]);

impl From<Form> for Term {
    fn from(form: Form) -> Term {
        Term([Some(form), None])
    }
}

impl Term {
    fn factors(&self) -> impl Iterator<Item = (usize, &Form)> {
        self.0.iter().enumerate().filter_map(|(axis, form)| Some((axis, form.as_ref()?)))
    }

    pub fn growth(&self) -> Growth {
        self.factors().map(|(_, form)| form.growth).max().unwrap_or(Constant)
    }

    pub fn whole(&self, at: [u64; 2]) -> Option<u128> {
        self.factors().try_fold(1_u128, |product, (axis, form)| product.checked_mul(form.whole(at[axis])?))
    }

    pub fn real(&self, at: [u64; 2]) -> f64 {
        self.factors().map(|(axis, form)| form.real(at[axis])).product()
    }

    pub fn written(&self, variables: &[&str]) -> String {
        self.factors().map(|(axis, form)| form.written(variables[axis])).collect::<Vec<_>>().join(" * ")
    }
}
