//! The cost of a routine as its input or its word grows.

mod fit;
mod point;

pub(crate) use fit::{Fit, Quality};

use crate::contract::{Contract, Finding};
use crate::inputs::{Crew, Domain, Space};
use crate::isa::Code;
use crate::machine::Options;
use point::Point;

/// Up to this word length, every number of ones is a point.
const EVERY_WEIGHT: u64 = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Sweep {
    /// The number of ones in each argument
    Ones,
    /// The word length
    N,
    /// The value of the first argument
    Value,
}

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub sweep: Sweep,
    pub input_bits: Option<u64>,
    pub samples: Option<u64>,
    pub seed: u64,
}

/// The costs of the inputs at one point of a sweep.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub n: u64,
    pub at: i128,
    pub min: u128,
    pub mean: f64,
    pub max: u128,
    pub inputs: u64,
    /// Only some of the point's inputs were run, so the true extremes may lie further out.
    pub sampled: bool,
}

/// One curve: a program's rows, at one word length unless that is what varies.
pub(crate) struct Series {
    pub program: String,
    /// The program, and its word length if another series has another.
    pub label: String,
    pub rows: Vec<Row>,
}

impl Sweep {
    pub fn description(self) -> &'static str {
        match self {
            Sweep::Ones => "the number of ones",
            Sweep::N => "the word length",
            Sweep::Value => "the first argument",
        }
    }

    /// The swept quantity's name in a formula.
    pub fn variable(self) -> &'static str {
        match self {
            Sweep::Ones => "b",
            Sweep::N => "n",
            Sweep::Value => "v",
        }
    }
}

impl Series {
    /// The growth of the greatest cost.
    pub fn fit(&self, sweep: Sweep) -> Fit {
        fit::fit(&self.rows.iter().map(|row| (row.at, row.max)).collect::<Vec<_>>(), sweep.variable())
    }
}

/// The numbers of ones to measure at.
pub(crate) fn weights(domain: &Domain) -> Vec<i128> {
    let width = domain.widths().min().unwrap_or(0);
    let is_point = |&ones: &u64| ones <= width;
    let mut weights: Vec<u64> = match width {
        ..=EVERY_WEIGHT => (0..=width).collect(),
        _ => (0..=32).flat_map(|k| [(1 << k) - 1, 1 << k]).filter(is_point).chain([width]).collect(),
    };
    weights.dedup();
    weights.into_iter().map(i128::from).collect()
}

/// A row for each of `points` at which some input meets `requires`. A fault or a limit ends the
/// measurement, and is returned after the rows before it.
pub(crate) fn measure(
    code: &Code,
    contract: &Contract,
    options: Options,
    domain: &Domain,
    plan: Plan,
    points: &[i128],
) -> (Vec<Row>, Option<Finding>) {
    let mut domain = domain.clone();
    if let (Sweep::Value, Some((ty, width))) = (plan.sweep, domain.parameters.first_mut()) {
        // `--input-bits` is for the arguments that are not swept.
        *width = ty.width(code.bits);
    }
    let space = Space::new(code, contract, &domain);
    let mut crew = Crew::new(&space, options, None).ignoring_ensures();
    let (rows, ending) = crew.run(points.len() as u64, 0, |worker, index| {
        match Point::new(&space, options, plan, points[index as usize]).measure(&mut worker.judge) {
            Ok(row) => (row, None),
            Err(ending) => (None, Some(ending)),
        }
    });
    (rows.into_iter().flatten().collect(), ending)
}
