//! The compiled loop, held to the judge and its unbounded integers.

mod runs;
mod terms;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::{TestRunner, contextualize_config};

use crate::contract::{Finding, Judge};
use crate::machine::{Costs, Swept};
use crate::word::conformance::seeded;

const REFERENCES: &str = "const squares: array[-1..3] of integer = (1, 0, 1, 4, 9);
    function risky(v: integer): integer; begin risky := 30 div v end;
    function depth(v: byte): integer; begin if v > 0 then depth := depth(v shr 1) + 1 end;";

/// What the judge makes of inputs, up to the first that it has a finding on.
fn judged(judge: &mut Judge, inputs: impl Iterator<Item = Vec<crate::Value>>) -> Swept {
    let (mut swept, before) =
        (Swept { costs: Costs { least: u64::MAX, ..Costs::default() }, ..Swept::default() }, judge.steps());
    for input in inputs {
        match judge.judge(&input) {
            Finding::Held { cost, .. } => {
                let (cost, Costs { sum, least, greatest }) = (cost as u64, swept.costs);
                swept.costs = Costs { sum: sum + cost, least: least.min(cost), greatest: greatest.max(cost) };
                swept.allowed += 1;
            }
            Finding::Excluded => {}
            _ => break,
        }
        (swept.inputs, swept.steps) = (swept.inputs + 1, judge.steps() - before);
    }
    swept
}

/// Runs a property that gives how much it tried, and requires at least `least` for each case on average.
fn try_enough<S: Strategy>(
    cases: u32,
    least: u64,
    subjects: S,
    property: impl Fn(S::Value) -> Result<u64, TestCaseError>,
) {
    let (mut runner, tried) = (TestRunner::new(contextualize_config(seeded(cases))), Cell::new(0));
    runner
        .run(&subjects, |subject| property(subject).map(|count| tried.set(tried.get() + count)))
        .unwrap_or_else(|error| panic!("{error}"));
    assert!(tried.get() >= least * u64::from(runner.config().cases), "the loop settled only {}", tried.get());
}
