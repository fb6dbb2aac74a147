//! The formula of the fewest terms that meets every point of a curve.

use super::form::*;
use super::solve::{Solution, Solver};
use super::{Found, Quality, Sample, distinct};

/// An empty input and a single element are often cases of their own.
const BASE_CASES: u64 = 2;

pub(super) fn fit(samples: &[Sample]) -> Option<Found> {
    let whole = simplest(samples);
    if whole.as_ref().is_some_and(|found| found.quality == Quality::Exact) {
        return whole;
    }
    for skipped in 1..=samples.iter().take_while(|sample| sample.at[0] < BASE_CASES).count() {
        let rest = &samples[skipped..];
        // The freedom to leave points out is paid for with more points to predict.
        let found = simplest(rest).filter(|found| rest.len() >= 2 * found.formula.coefficients.len() + 2);
        if let Some(found @ Found { quality: Quality::Exact, .. }) = found {
            return whole.or(Some(Found { from: rest[0].at[0], ..found }));
        }
    }
    whole
}

fn simplest(samples: &[Sample]) -> Option<Found> {
    let mut solver = Solver::new(samples);
    if let Some(Solution { formula, .. }) = solver.solve(&[]) {
        // A staircase that has no step in the range looks the same.
        let is_flat = |form: &&Form| form.growth < Growth::Linear && solver.levels(&[(**form).into()]) == 1;
        let flat = WHOLE.iter().filter(is_flat).map(|form| form.growth);
        return Some(found(distinct([Growth::Constant].into_iter().chain(flat)), formula, true));
    }
    let mut solutions: Vec<Solution> = WHOLE.iter().filter_map(|&form| solver.solve(&[form.into()])).collect();
    if solutions.is_empty() {
        solutions = shortest_sums(&mut solver, samples.len());
    }
    solutions.sort_by_key(|solution| solution.formula.coefficients[0].starts_with('-'));
    let growths = distinct(solutions.iter().map(|solution| solution.formula.growth()));
    let Solution { formula, predicted } = solutions.into_iter().next()?;
    Some(found(growths, formula, predicted > 0))
}

fn found(growths: Vec<Growth>, formula: super::Formula, is_settled: bool) -> Found {
    let quality = if growths.len() == 1 && is_settled { Quality::Exact } else { Quality::Inconclusive };
    Found { quality, growths, formula, error: 0.0, from: 0 }
}

fn shortest_sums(solver: &mut Solver, points: usize) -> Vec<Solution> {
    for sums in sums().chunk_by(|a, b| a.len() == b.len()) {
        let mut solutions = Vec::new();
        for forms in sums.iter().filter(|forms| forms.len() + 1 + predictions_needed(forms) <= points) {
            let terms: Vec<Term> = forms.iter().map(|&form| form.into()).collect();
            solutions.extend(solver.solve(&terms).filter(|solution| is_credible(forms, solution)));
        }
        if !solutions.is_empty() {
            return solutions;
        }
    }
    Vec::new()
}

fn is_polynomial(forms: &[Form]) -> bool {
    forms.iter().zip([LINEAR, SQUARE, CUBE]).filter(|(form, power)| form.text == power.text).count() == forms.len()
}

/// There are so many sums that one of them may meet a further point by chance.
fn predictions_needed(forms: &[Form]) -> usize {
    if is_polynomial(forms) { 1 } else { forms.len() }
}

fn is_credible(forms: &[Form], Solution { formula, predicted }: &Solution) -> bool {
    let rises = formula.coefficients.last().is_some_and(|last| last != "0" && !last.starts_with('-'));
    *predicted >= predictions_needed(forms) && (rises || is_polynomial(forms))
}

/// Every choice of two or more forms that occur together, the short ones first.
fn sums() -> Vec<Vec<Form>> {
    let mut families = vec![vec![LINEAR, SQUARE, SUBSETS, LINEAR_SUBSETS]];
    for Stairs { log_log, log, log_squared, rounded, linear_log, linear_log_squared } in [CEILING, BITLEN] {
        families.push(vec![log_log, log, ISQRT, LINEAR]);
        families.push(vec![log, log_squared, LINEAR, rounded, linear_log, linear_log_squared]);
        families.push(vec![log, LINEAR, HALF, linear_log, SQUARE, CUBE]);
    }
    let mut sums: Vec<Vec<Form>> = Vec::new();
    for family in &families {
        for choice in (0_u32..1 << family.len()).filter(|choice| choice.count_ones() > 1) {
            sums.push((0..family.len()).filter(|bit| choice >> bit & 1 == 1).map(|bit| family[bit]).collect());
        }
    }
    sums.sort_by_key(Vec::len);
    sums
}
