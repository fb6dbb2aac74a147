//! What grows, what is measured, and the figures that come of it.

use super::fit::{Fit, Sample, fit};

/// Something that a sweep turns. Positions count the entry's inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Knob {
    /// The number of ones in each argument.
    Ones,
    WordLength,
    Constant(String),
    Argument(usize),
    /// That of these arrays and dimensions.
    Length(Vec<(usize, usize)>),
}

/// A knob with its name in a formula and in prose.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub knob: Knob,
    pub variable: String,
    pub description: String,
}

/// The costs of the inputs at one point of a sweep.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub n: u64,
    /// A number for each axis.
    pub at: Vec<i128>,
    pub min: u128,
    pub max: u128,
    /// The sum of the costs that the mean is taken of, and their number.
    pub(super) total: (u128, u64),
    pub inputs: u64,
    /// Only some of the point's inputs were run, so the true extremes may lie further out.
    pub sampled: bool,
}

/// One curve or grid: a program's rows, with all else fixed.
pub(crate) struct Series {
    pub program: String,
    /// The program, and what tells it from the program's other series.
    pub label: String,
    pub axes: Vec<Axis>,
    /// That of the open arrays, unless it is swept.
    pub length: Option<u64>,
    /// In rising order.
    pub rows: Vec<Row>,
}

impl Axis {
    pub fn new(knob: Knob, variable: impl Into<String>, description: impl Into<String>) -> Axis {
        Axis { knob, variable: variable.into(), description: description.into() }
    }

    pub fn title(&self) -> String {
        format!("{}, {}", self.variable, self.description)
    }
}

impl Row {
    pub fn mean(&self) -> f64 {
        self.total.0 as f64 / self.total.1 as f64
    }
}

impl Series {
    /// The word length, unless it is swept.
    pub fn n(&self) -> Option<u64> {
        self.rows.first().filter(|_| self.axes.iter().all(|axis| axis.knob != Knob::WordLength)).map(|row| row.n)
    }

    pub fn fit_of_greatest(&self) -> Fit {
        self.fit(|row| (row.max, 1))
    }

    pub fn fit_of_mean(&self) -> Fit {
        self.fit(|row| row.total)
    }

    /// Points with a negative coordinate are left out.
    fn fit(&self, cost: fn(&Row) -> (u128, u64)) -> Fit {
        let sample = |row: &Row| {
            let coordinate = |axis| u64::try_from(row.at.get(axis).copied().unwrap_or(0)).ok();
            let (total, count) = cost(row);
            Some(Sample { at: [coordinate(0)?, coordinate(1)?], total, count })
        };
        let variables: Vec<&str> = self.axes.iter().map(|axis| axis.variable.as_str()).collect();
        fit(&self.rows.iter().filter_map(sample).collect::<Vec<_>>(), &variables)
    }
}
