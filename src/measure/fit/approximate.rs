//! The kind of growth that comes nearest to a curve that no formula meets.

use std::ops::RangeInclusive;

use super::form::*;
use super::regression::{Regression, rounded};
use super::{Formula, Found, Quality, Sample, distinct};

/// Another growth is ruled out when its scatter is this many times the best one's.
const DECISIVE: f64 = 2.0;
/// Unless the faster of two terms makes up about so much of the rise, it merely bends the slower.
const LEADING: RangeInclusive<f64> = 0.4..=2.5;

/// A form after the one that usually comes with it.
const PAIRS: [[Form; 2]; 6] = [
    [LOG, LOG_SQUARED],
    [LOG, LINEAR],
    [LINEAR, LINEAR_LOG],
    [LINEAR_LOG, LINEAR_LOG_SQUARED],
    [LINEAR, SQUARE],
    [SQUARE, CUBE],
];

struct Candidate {
    regression: Regression,
    growth: Growth,
    scatter: f64,
    predicts: bool,
}

pub(super) fn fit(samples: &[Sample]) -> Option<Found> {
    match samples.len() {
        ..=3 => nearest(samples, &[]),
        // A pair would leave one point to be judged by, so it is the last resort.
        4 => nearest(samples, &[]).filter(|found| !found.growths.is_empty()).or_else(|| nearest(samples, &PAIRS)),
        _ => nearest(samples, &PAIRS),
    }
}

fn nearest(samples: &[Sample], pairs: &[[Form; 2]]) -> Option<Found> {
    let mut candidates = Vec::new();
    for form in WHOLE.into_iter().chain(SMOOTH).filter(|form| form.text != HALF.text) {
        candidates.extend(candidate(samples, |_| Some(vec![form])));
    }
    candidates.extend(candidate(samples, |samples| Some(vec![Form::powers(base(samples)?)])));
    for pair in pairs {
        candidates.extend(candidate(samples, |_| Some(pair.to_vec())));
    }
    candidates.sort_by(|a, b| a.scatter.total_cmp(&b.scatter));
    let least = candidates.first()?.scatter;
    candidates.retain(|candidate| candidate.scatter <= DECISIVE * least);

    let close = || candidates.iter().filter(|candidate| candidate.regression.is_close(samples));
    let best = close().find(|candidate| candidate.predicts).or_else(|| close().next())?;
    let named = [best].into_iter().chain(&candidates).filter(|_| best.predicts);
    let growths = distinct(named.map(|candidate| candidate.growth));
    let quality = if growths.len() == 1 && samples.len() > 3 { Quality::Approximate } else { Quality::Inconclusive };
    // The weights have chosen the kind. A pair still needs them, to keep its slower term in bounds.
    let terms = best.regression.formula().terms;
    let plain = Regression::plain(&terms, samples).filter(|_| terms.len() == 1);
    let stated = plain.as_ref().unwrap_or(&best.regression);
    let (formula, error) = (stated.formula(), stated.greatest_miss(samples));
    Some(Found { quality, growths, formula, error, from: 0 })
}

/// The best rising curve of the forms that `choose` takes for some samples.
fn candidate(samples: &[Sample], choose: impl Fn(&[Sample]) -> Option<Vec<Form>>) -> Option<Candidate> {
    let fitted = |samples: &[Sample]| {
        let terms: Vec<Term> = choose(samples)?.into_iter().map(Term::from).collect();
        Regression::new(&terms, samples)
    };
    let regression = fitted(samples)?;
    let (formula, share) = (regression.formula(), regression.leading_share(samples));
    let is_pair = formula.terms.len() > 1;
    if share <= 0.0 || (is_pair && !LEADING.contains(&share)) {
        return None;
    }
    let (known, left_out) = samples.split_at(samples.len() - (samples.len() / 4).max(1));
    Some(Candidate {
        growth: formula.growth(),
        scatter: regression.scatter(samples) * handicap(&formula),
        predicts: fitted(known).is_some_and(|early| early.predicts(known, left_out)),
        regression,
    })
}

/// What a formula must divide the scatter by to earn its second term, or its second logarithm. Over a
/// short range either can pass for a slower term that is subtracted.
fn handicap(formula: &Formula) -> f64 {
    let has_two_logarithms = matches!(formula.growth(), Growth::LogSquared | Growth::LinearLogSquared);
    1.5_f64.powi(formula.terms.len() as i32 - 1) * if has_two_logarithms { 2.0 } else { 1.0 }
}

/// The base of the best exponential, if the upper half of the costs grows by much.
fn base(samples: &[Sample]) -> Option<f64> {
    const LEAST_GROWTH: f64 = 4.0;
    let (middle, last) = (samples[(samples.len() - 1) / 2], samples[samples.len() - 1]);
    let growth = Some(last.cost() / middle.cost()).filter(|growth| growth.is_finite() && *growth >= LEAST_GROWTH)?;
    let scatter = |rate: f64| {
        let regression = Regression::new(&[Form::powers(rate.exp()).into()], samples);
        regression.map_or(f64::INFINITY, |regression| regression.scatter(samples))
    };
    // The constant term distorts that half's rate, so the best is sought around it, by thirds.
    let rate = growth.ln() / (last.at[0] - middle.at[0]) as f64;
    let (mut low, mut high) = (0.8 * rate, 1.25 * rate);
    for _ in 0..24 {
        let third = (high - low) / 3.0;
        if scatter(low + third) < scatter(high - third) { high -= third } else { low += third }
    }
    Some(rounded(low.exp())).filter(|&base| base > 1.0)
}
