//! The coefficients with which terms meet every sample, by Bareiss's elimination in whole numbers.

use std::collections::BTreeSet;

use dashu_int::IBig;
use dashu_int::ops::Gcd;

use super::{Formula, Sample, Term};

/// Samples that many formulas are tried on.
pub(super) struct Solver(Vec<Sample>);

pub(super) struct Solution {
    pub formula: Formula,
    /// How many samples it predicted: those that differ in some term, beyond one for each coefficient.
    pub predicted: usize,
}

/// The factors of the unknowns and then the right side, with the unknown that it settles.
struct Equation {
    numbers: Vec<IBig>,
    pivot: usize,
}

impl Solver {
    pub fn new(samples: &[Sample]) -> Solver {
        Solver(samples.to_vec())
    }

    /// `None` unless exactly one choice of coefficients meets every sample.
    pub fn solve(&mut self, terms: &[Term]) -> Option<Solution> {
        let mut equations: Vec<Equation> = Vec::new();
        for index in 0..self.0.len() {
            let numbers = reduced(row(terms, &self.0[index])?, &equations);
            match numbers.iter().position(|number| !number.is_zero()) {
                Some(pivot) if pivot <= terms.len() => equations.push(Equation { numbers, pivot }),
                Some(_) => {
                    // What refutes one formula is likely to refute the next.
                    self.0[..=index].rotate_right(1);
                    return None;
                }
                None => {}
            }
        }
        if equations.len() <= terms.len() {
            return None;
        }
        let formula = Formula { terms: terms.to_vec(), coefficients: unknowns(&equations) };
        Some(Solution { formula, predicted: self.levels(terms) - equations.len() })
    }

    /// How many samples the terms can tell apart.
    pub fn levels(&self, terms: &[Term]) -> usize {
        let values = |sample: &Sample| terms.iter().map(|term| term.whole(sample.at)).collect::<Vec<_>>();
        self.0.iter().map(values).collect::<BTreeSet<_>>().len()
    }
}

fn row(terms: &[Term], sample: &Sample) -> Option<Vec<IBig>> {
    let mut numbers = vec![IBig::from(sample.count)];
    for term in terms {
        numbers.push(IBig::from(term.whole(sample.at)?) * sample.count);
    }
    numbers.push(sample.total.into());
    Some(numbers)
}

fn reduced(mut numbers: Vec<IBig>, equations: &[Equation]) -> Vec<IBig> {
    let mut divisor = &IBig::ONE;
    for Equation { numbers: earlier, pivot } in equations {
        let factor = numbers[*pivot].clone();
        for (number, other) in numbers.iter_mut().zip(earlier) {
            *number = (&*number * &earlier[*pivot] - other * &factor) / divisor;
        }
        divisor = &earlier[*pivot];
    }
    numbers
}

/// The last pivot is the determinant, and so by Cramer's rule a denominator of every unknown.
fn unknowns(equations: &[Equation]) -> Vec<String> {
    let last = &equations[equations.len() - 1];
    let denominator = &last.numbers[last.pivot];
    let mut numerators = vec![IBig::ZERO; equations.len()];
    for Equation { numbers, pivot } in equations.iter().rev() {
        let known: IBig = numbers.iter().zip(&numerators).map(|(factor, numerator)| factor * numerator).sum();
        numerators[*pivot] = (&numbers[equations.len()] * denominator - known) / &numbers[*pivot];
    }
    numerators.iter().map(|numerator| fraction(numerator, denominator)).collect()
}

fn fraction(numerator: &IBig, denominator: &IBig) -> String {
    let common = IBig::from(numerator.gcd(denominator)) * denominator.signum();
    let (numerator, denominator) = (numerator / &common, denominator / &common);
    if denominator.is_one() { numerator.to_string() } else { format!("{numerator}/{denominator}") }
}
