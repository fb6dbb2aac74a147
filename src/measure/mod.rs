//! The cost of a routine as its input or its word grows.

mod fit;
mod point;
mod sweep;

pub(crate) use fit::{Fit, Quality};
pub(crate) use sweep::{Axis, Knob, Row, Series};

use crate::contract::{Contract, Finding, Meter};
use crate::inputs::{Crew, Domain, Lengths, Space};
use crate::isa::Code;
use crate::machine::Options;
use point::Point;

/// Up to this word length, every number of ones is a point.
const EVERY_WEIGHT: u64 = 128;

#[derive(Clone, Copy)]
pub(crate) struct Plan<'a> {
    pub axes: &'a [Axis],
    /// That of the open arrays that no axis is for.
    pub length: Option<u64>,
    pub meter: Meter<'a>,
    pub samples: Option<u64>,
    pub seed: u64,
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

/// The inputs of one compilation, at any point of a sweep.
pub(crate) struct Survey<'a> {
    code: &'a Code,
    contract: &'a Contract,
    plan: Plan<'a>,
    lengths: Lengths<'a>,
    base: Domain,
}

impl<'a> Survey<'a> {
    pub fn new(code: &'a Code, contract: &'a Contract, mut base: Domain, plan: Plan<'a>) -> Survey<'a> {
        for axis in plan.axes {
            // `--input-bits` is for the arguments that are not swept.
            if let Knob::Argument(position) = axis.knob {
                let (ty, width) = &mut base.parameters[position];
                *width = ty.width(code.bits);
            }
        }
        Survey { code, contract, plan, lengths: Lengths::new(code, contract), base }
    }

    fn domain(&self, at: &[i128]) -> Option<Domain> {
        self.lengths.domain(&self.base, |position, depth| {
            let turns = |axis: &Axis| matches!(&axis.knob, Knob::Length(of) if of.contains(&(position, depth)));
            self.plan.axes.iter().position(turns).map_or(self.plan.length.unwrap_or(0), |axis| at[axis] as u64)
        })
    }

    /// The domain with the most elements, which decides the memory that a thread needs.
    pub fn largest(&self, points: &[Vec<i128>]) -> Option<Domain> {
        points.iter().filter_map(|at| self.domain(at)).max_by_key(Domain::elements)
    }

    /// A row for each of `points` at which some input meets `requires`. A fault or a limit ends the
    /// measurement, and is returned after the rows before it.
    pub fn measure(&self, options: Options, points: &[Vec<i128>], largest: &Domain) -> (Vec<Row>, Option<Finding>) {
        let space = Space::new(self.code, self.contract, largest);
        let mut crew = Crew::new(&space, options, None).measuring(self.plan.meter);
        let (rows, ending) = crew.run(points.len() as u64, 0, |worker, index| {
            let at = &points[index as usize];
            let Some(domain) = self.domain(at) else { return (None, None) };
            match Point::new(self.code, self.contract, &domain, options, self.plan, at).measure(&mut worker.judge) {
                Ok(row) => (row, None),
                Err(ending) => (None, Some(ending)),
            }
        });
        (rows.into_iter().flatten().collect(), ending)
    }
}
