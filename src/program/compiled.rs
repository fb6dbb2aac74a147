//! A program at one word length.

use std::sync::Arc;
use std::time::Instant;

use super::Error;
use crate::contract::Contract;
use crate::cost::{Counts, Model};
use crate::isa::{Code, RoutineId, assembly};
use crate::machine::{Host, Limits, Options, Record, Shelf, Streams, machine};
use crate::prove::{Proof, Strategy};
use crate::report::trace::{Style, Tracer};
use crate::source::Diagnostic;
use crate::word::Value;

/// Register code for one word length, ready to run any number of times.
pub struct Compiled {
    pub(crate) code: Arc<Code>,
    pub(crate) entry: RoutineId,
    pub(crate) contract: Arc<Contract>,
    pub(super) warnings: Vec<Diagnostic>,
    pub(crate) limits: Limits,
    pub(crate) model: Model,
    pub(super) shelf: Shelf,
}

/// What a run gave, and what it took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// A function's result. [`Value::elements`] gives the parts of an array, or of several results.
    pub result: Option<Value>,
    /// The final value of each parameter that the entry can change, by name.
    pub outputs: Vec<(String, Value)>,
    /// What the program printed.
    pub output: String,
    /// The number of steps.
    pub steps: u64,
    /// Their cost under the program's model.
    pub cost: u128,
    /// The steps by class.
    pub counts: Counts,
    /// The most words alive at once in variables, parameters and the elements of their arrays.
    pub space: u64,
}

impl Compiled {
    /// Runs the entry with no input. Each argument is a constant expression or an array, as on the command line.
    ///
    /// # Errors
    /// If the arguments do not suit the entry, or a fault or a limit stops the run.
    pub fn run(&self, arguments: &[&str]) -> Result<Run, Error> {
        let mut streams = Streams::collecting(std::io::empty(), self.limits.max_memory);
        let record = self.execute_in_full(self.arguments(arguments)?.0, &mut streams);
        let outcome = record.ending.map_err(|stop| Error::Stopped(stop.diagnostic(&self.code)))?;
        Ok(Run {
            outputs: outcome.named_outputs(&self.code),
            result: outcome.result,
            output: streams.collected(),
            steps: outcome.steps,
            cost: outcome.cost,
            counts: record.counts,
            space: outcome.space.unwrap_or_default(),
        })
    }

    /// The text that `wordram trace` prints. A run that a fault or a limit stops has a trace too,
    /// whose last lines say so.
    ///
    /// # Errors
    /// If the arguments do not suit the entry, or the trace outgrows the memory limit.
    pub fn trace(&self, arguments: &[&str]) -> Result<String, Error> {
        let arguments = self.arguments(arguments)?.0;
        let mut streams = Streams::collecting(std::io::empty(), self.limits.max_memory);
        let traced = Tracer::begin(&self.code, self.entry, Style::default(), &mut streams).and_then(|mut tracer| {
            let record = self.execute(arguments, &mut tracer);
            tracer.end(&record)
        });
        traced.map_err(|error| Error::Usage(format!("the trace cannot be kept: {error}; lower the step limit")))?;
        Ok(streams.collected())
    }

    /// The register code, as the text of a `.wra` file.
    pub fn assembly(&self) -> String {
        assembly(&self.code)
    }

    /// What the compiler warns about.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(crate) fn options(&self) -> Options<'_> {
        Options { shelf: Some(&self.shelf), ..Options::new(self.limits, &self.model) }
    }

    pub(crate) fn options_since(&self, start: Instant) -> Options<'_> {
        Options { deadline: self.limits.deadline(start), ..self.options() }
    }

    pub(crate) fn contract(&self) -> &Contract {
        &self.contract
    }

    pub(crate) fn proof<'a>(
        &'a self,
        contract: &'a Arc<Contract>,
        strategy: Strategy<'a>,
        start: Instant,
    ) -> Proof<'a> {
        Proof { code: &self.code, contract, limits: self.limits, model: &self.model, strategy, start }
    }

    pub(crate) fn execute(&self, arguments: Vec<Value>, host: &mut dyn Host) -> Record<'_> {
        self.execute_with(self.options(), arguments, host)
    }

    /// A run that also measures its space.
    pub(crate) fn execute_in_full(&self, arguments: Vec<Value>, host: &mut dyn Host) -> Record<'_> {
        self.execute_with(Options { by_space: true, ..self.options() }, arguments, host)
    }

    pub(crate) fn execute_with(&self, mut options: Options, arguments: Vec<Value>, host: &mut dyn Host) -> Record<'_> {
        let elements: usize =
            arguments.iter().filter(|given| given.elements().is_some()).map(|array| array.words().len()).sum();
        options.limits.max_memory = options.limits.max_memory.saturating_sub((elements * size_of::<Value>()) as u64);
        let mut machine = machine(&self.code, options);
        let ending = machine.run(self.entry, &arguments, host);
        let (counts, executions, cost) = (*machine.counts(), machine.executions().to_vec(), machine.cost());
        Record { code: &self.code, entry: self.entry, model: &self.model, arguments, ending, counts, executions, cost }
    }
}
