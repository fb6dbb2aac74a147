//! The growth that fits a curve or a grid. Counts have no noise, so a formula that meets every point is
//! looked for first, in whole numbers; least squares come second. Either way a kind of growth is named
//! only if it predicts points that had no part in its formula.

mod approximate;
mod exact;
mod form;
mod grid;
mod regression;
mod solve;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

pub(crate) use form::Growth;
use form::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quality {
    Exact,
    Approximate,
    /// The range cannot tell two kinds of growth apart, or none fits.
    Inconclusive,
}

#[derive(Clone, Debug)]
pub(crate) struct Fit {
    pub quality: Quality,
    /// The best kind of growth first, then those that cannot be told from it. None, if the formula predicts badly.
    pub growths: Vec<Growth>,
    pub formula: Option<String>,
    /// The furthest that a point lies from the formula.
    pub error: f64,
    /// Where the formula begins to hold, if base cases below that are left out.
    pub from: u64,
}

/// A cost, which is a fraction if it is a mean. The second coordinate is 0 except on a grid.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub at: [u64; 2],
    pub total: u128,
    pub count: u64,
}

/// A constant and a multiple of each term.
struct Formula {
    terms: Vec<Term>,
    /// The constant's first.
    coefficients: Vec<String>,
}

/// A fit whose variables have no names yet.
struct Found {
    quality: Quality,
    growths: Vec<Growth>,
    formula: Formula,
    error: f64,
    from: u64,
}

impl Sample {
    fn cost(&self) -> f64 {
        self.total as f64 / self.count as f64
    }
}

impl Formula {
    /// That of its fastest term.
    fn growth(&self) -> Growth {
        self.terms.iter().map(Term::growth).max().unwrap_or(Growth::Constant)
    }

    /// `a + b * term + ...`, without the zeros and the factors of 1.
    fn written(&self, variables: &[&str]) -> String {
        let texts = [String::new()].into_iter().chain(self.terms.iter().map(|term| term.written(variables)));
        let mut products = Vec::new();
        for (coefficient, term) in self.coefficients.iter().zip(texts) {
            match (coefficient.as_str(), term.as_str()) {
                ("0", _) => {}
                (_, "") => products.push(coefficient.clone()),
                ("1", _) => products.push(term),
                _ => products.push(format!("{coefficient} * {term}")),
            }
        }
        if products.is_empty() { "0".into() } else { products.join(" + ").replace("+ -", "- ") }
    }
}

/// The fit of samples, in rising order, over one variable or two.
pub(super) fn fit(samples: &[Sample], variables: &[&str]) -> Fit {
    let found = if variables.len() == 1 { curve(samples) } else { grid::fit(samples) };
    let Some(Found { quality, growths, formula, error, from }) = found else {
        return Fit { quality: Quality::Inconclusive, growths: Vec::new(), formula: None, error: 0.0, from: 0 };
    };
    Fit { quality, growths, formula: Some(formula.written(variables)), error, from }
}

fn curve(samples: &[Sample]) -> Option<Found> {
    if samples.len() < 3 {
        return None;
    }
    exact::fit(samples).or_else(|| approximate::fit(samples))
}

fn distinct(growths: impl IntoIterator<Item = Growth>) -> Vec<Growth> {
    let mut seen = BTreeSet::new();
    growths.into_iter().filter(|growth| seen.insert(*growth)).collect()
}
