//! Whether a cost over two variables is a sum or a product. Its terms are those that fit lines of the grid.

use std::collections::BTreeMap;

use super::form::Form;
use super::regression::Regression;
use super::solve::Solver;
use super::{Formula, Found, Growth, Quality, Sample, Term, curve};

/// A product's share of the rise must be at least this, where it is not exact.
const PRODUCT: f64 = 0.25;

/// How the cost grows along one axis.
struct Course {
    /// The slowest first.
    forms: Vec<Form>,
    from: u64,
}

pub(super) fn fit(samples: &[Sample]) -> Option<Found> {
    let courses = [course(samples, 0)?, course(samples, 1)?];
    exact(samples, &courses).or_else(|| approximate(samples, &courses))
}

/// Read from the last of the longest lines, where the terms that hold both variables show best.
fn course(samples: &[Sample], axis: usize) -> Option<Course> {
    let mut lines: BTreeMap<u64, Vec<Sample>> = BTreeMap::new();
    for sample in samples {
        lines.entry(sample.at[1 - axis]).or_default().push(Sample { at: [sample.at[axis], 0], ..*sample });
    }
    let Found { formula, from, .. } = curve(lines.values().max_by_key(|line| line.len())?)?;
    Some(Course { forms: formula.terms.iter().filter_map(|term| term.0[0]).collect(), from })
}

/// The forms of each variable, and then their products.
fn terms(first: &[Form], second: &[Form]) -> Vec<Term> {
    let mut terms: Vec<Term> = first.iter().map(|&form| Term([Some(form), None])).collect();
    terms.extend(second.iter().map(|&form| Term([None, Some(form)])));
    for &form in first {
        terms.extend(second.iter().map(|&other| Term([Some(form), Some(other)])));
    }
    terms
}

fn exact(samples: &[Sample], [first, second]: &[Course; 2]) -> Option<Found> {
    let (from, terms) = (first.from.max(second.from), terms(&first.forms, &second.forms));
    let samples: Vec<Sample> =
        samples.iter().filter(|sample| sample.at.iter().all(|&at| at >= from)).copied().collect();
    let solution = Solver::new(&samples).solve(&terms).filter(|found| terms.is_empty() || found.predicted > 0)?;
    let growths = kind(&solution.formula).into_iter().collect();
    Some(Found { quality: Quality::Exact, growths, formula: solution.formula, error: 0.0, from })
}

/// Neither, if the cost does not depend on both variables.
fn kind(formula: &Formula) -> Option<Growth> {
    let weighted = formula.terms.iter().zip(&formula.coefficients[1..]).filter(|(_, factor)| *factor != "0");
    let axes: Vec<[bool; 2]> = weighted.map(|(term, _)| term.0.map(|form| form.is_some())).collect();
    if axes.contains(&[true, true]) {
        return Some(Growth::Product);
    }
    (axes.contains(&[true, false]) && axes.contains(&[false, true])).then_some(Growth::Sum)
}

fn approximate(samples: &[Sample], [first, second]: &[Course; 2]) -> Option<Found> {
    let fastest = |course: &Course| Vec::from_iter(course.forms.last().copied());
    let mut terms = terms(&fastest(first), &fastest(second));
    if terms.len() == 3 && Regression::new(&terms, samples)?.leading_share(samples) < PRODUCT {
        terms.pop();
    }
    let regression = Regression::new(&terms, samples).filter(|regression| regression.is_close(samples))?;

    let last = [0, 1].map(|axis| samples.iter().map(|sample| sample.at[axis]).max());
    let is_inner = |sample: &&Sample| (0..2).all(|axis| Some(sample.at[axis]) != last[axis]);
    let (known, left_out): (Vec<Sample>, Vec<Sample>) = samples.iter().partition(is_inner);
    Regression::new(&terms, &known).filter(|early| early.predicts(&known, &left_out))?;

    let (formula, error) = (regression.formula(), regression.greatest_miss(samples));
    Some(Found {
        quality: Quality::Approximate,
        growths: kind(&formula).into_iter().collect(),
        formula,
        error,
        from: 0,
    })
}
