//! Least squares, and the test of whether their formula can predict.

use super::{Formula, Sample, Term};

/// A formula predicts a point if it misses it by at most this share of the rise, beyond its usual scatter.
const NEAR: f64 = 0.05;
/// No growth fits if it is typically off by this share of the rise.
const TOO_FAR: f64 = 0.15;

pub(super) struct Regression {
    terms: Vec<Term>,
    /// The constant's first.
    coefficients: Vec<f64>,
}

/// Large costs scatter more than small ones, and must not drown them.
fn weight(sample: &Sample) -> f64 {
    sample.cost().max(1.0).sqrt().recip()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn rise(samples: &[Sample]) -> f64 {
    let costs = || samples.iter().map(Sample::cost);
    costs().fold(f64::MIN, f64::max) - costs().fold(f64::MAX, f64::min)
}

pub(super) fn rounded(number: f64) -> f64 {
    format!("{number:.3e}").parse().unwrap_or(number)
}

impl Regression {
    /// `None` if the samples cannot tell the terms apart.
    pub fn new(terms: &[Term], samples: &[Sample]) -> Option<Regression> {
        Regression::weighted(terms, samples, weight)
    }

    /// With every sample counting alike, which makes the greatest miss smaller.
    pub fn plain(terms: &[Term], samples: &[Sample]) -> Option<Regression> {
        Regression::weighted(terms, samples, |_| 1.0)
    }

    /// By Gram and Schmidt's method.
    fn weighted(terms: &[Term], samples: &[Sample], weight: fn(&Sample) -> f64) -> Option<Regression> {
        let column = |of: &dyn Fn(&Sample) -> f64| samples.iter().map(|sample| of(sample) * weight(sample)).collect();
        let mut columns: Vec<Vec<f64>> = vec![column(&|_| 1.0)];
        columns.extend(terms.iter().map(|term| column(&|sample| term.real(sample.at))));
        columns.push(column(&Sample::cost));

        let unknowns = terms.len() + 1;
        let sizes: Vec<f64> = columns.iter().map(|column| dot(column, column)).collect();
        let mut shares = vec![vec![0.0; unknowns + 1]; unknowns];
        for (index, shares) in shares.iter_mut().enumerate() {
            let (done, later) = columns.split_at_mut(index + 1);
            let size = dot(&done[index], &done[index]);
            if !size.is_finite() || size <= 1e-20 * sizes[index] {
                return None;
            }
            for (column, share) in later.iter_mut().zip(&mut shares[index + 1..]) {
                *share = dot(column, &done[index]) / size;
                column.iter_mut().zip(&done[index]).for_each(|(number, along)| *number -= *share * along);
            }
        }
        let mut coefficients = vec![0.0; unknowns];
        for index in (0..unknowns).rev() {
            coefficients[index] = shares[index][unknowns] - dot(&shares[index], &coefficients);
        }
        Some(Regression { terms: terms.to_vec(), coefficients })
    }

    fn miss(&self, sample: &Sample) -> f64 {
        let terms = self.terms.iter().zip(&self.coefficients[1..]).map(|(term, factor)| factor * term.real(sample.at));
        (self.coefficients[0] + terms.sum::<f64>() - sample.cost()).abs()
    }

    pub fn greatest_miss(&self, samples: &[Sample]) -> f64 {
        samples.iter().map(|sample| self.miss(sample)).fold(0.0, f64::max)
    }

    /// The typical weighted miss, for each sample that no coefficient is spent on.
    pub fn scatter(&self, samples: &[Sample]) -> f64 {
        let squares: f64 = samples.iter().map(|sample| (self.miss(sample) * weight(sample)).powi(2)).sum();
        (squares / samples.len().saturating_sub(self.coefficients.len()).max(1) as f64).sqrt()
    }

    pub fn is_close(&self, samples: &[Sample]) -> bool {
        let squares: f64 = samples.iter().map(|sample| self.miss(sample).powi(2)).sum();
        (squares / samples.len() as f64).sqrt() <= TOO_FAR * rise(samples)
    }

    /// How much of the rise from the first sample to the last is due to the last term.
    pub fn leading_share(&self, samples: &[Sample]) -> f64 {
        let (term, factor) = (&self.terms[self.terms.len() - 1], self.coefficients[self.terms.len()]);
        factor * (term.real(samples[samples.len() - 1].at) - term.real(samples[0].at)) / rise(samples)
    }

    /// Whether it comes near to the samples that were `left_out`, having been fitted to those `known`.
    pub fn predicts(&self, known: &[Sample], left_out: &[Sample]) -> bool {
        let allowed = NEAR * rise(&[known, left_out].concat()) + 2.0 * self.greatest_miss(known);
        left_out.iter().all(|sample| self.miss(sample) <= allowed)
    }

    pub fn formula(&self) -> Formula {
        let coefficients = self.coefficients.iter().map(|&number| rounded(number).to_string()).collect();
        Formula { terms: self.terms.clone(), coefficients }
    }
}
