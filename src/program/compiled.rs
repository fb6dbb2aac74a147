//! A program at one word length.

use std::sync::Arc;
use std::time::Instant;

use super::{Error, read_file};
use crate::check::Check;
use crate::contract::{Contract, Judge};
use crate::cost::{Counts, Model};
use crate::isa::{Code, Formal, Mode, RoutineId, assembly};
use crate::machine::{Host, Limits, Options, Record, Streams, machine};
use crate::report::trace::{Style, Tracer};
use crate::source::{Diagnostic, Source};
use crate::word::Value;
use crate::{language, prove};

/// Register code for one word length, ready to run any number of times.
pub struct Compiled {
    pub(crate) code: Arc<Code>,
    pub(crate) entry: RoutineId,
    pub(crate) contract: Arc<Contract>,
    pub(super) warnings: Vec<Diagnostic>,
    pub(crate) limits: Limits,
    pub(crate) model: Model,
}

/// What a run gave, and what it took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// A function's result.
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
}

impl Compiled {
    /// Runs the entry with no input. Each argument is a constant expression, as on the command line.
    ///
    /// # Errors
    /// If the arguments do not suit the entry, or a fault or a limit stops the run.
    pub fn run(&self, arguments: &[&str]) -> Result<Run, Error> {
        let mut streams = Streams::collecting(std::io::empty(), self.limits.max_memory);
        let record = self.execute(self.arguments(arguments)?.0, &mut streams);
        let outcome = record.ending.map_err(|stop| Error::Stopped(stop.diagnostic(&self.code)))?;
        Ok(Run {
            outputs: outcome.named_outputs(&self.code),
            result: outcome.result,
            output: streams.collected(),
            steps: outcome.steps,
            cost: outcome.cost,
            counts: record.counts,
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
        Options::new(self.limits, &self.model)
    }

    pub(crate) fn options_since(&self, start: Instant) -> Options<'_> {
        Options { deadline: self.limits.deadline(start), ..self.options() }
    }

    pub(crate) fn contract(&self) -> &Contract {
        &self.contract
    }

    pub(crate) fn prove(&self, contract: &Arc<Contract>, input_bits: Option<u64>, start: Instant) -> Check {
        prove::prove(&self.code, contract, self.limits, &self.model, input_bits, start)
    }

    pub(crate) fn execute(&self, arguments: Vec<Value>, host: &mut dyn Host) -> Record<'_> {
        let mut machine = machine(&self.code, self.options());
        let ending = machine.run(self.entry, &arguments, host);
        let (counts, executions, cost) = (*machine.counts(), machine.executions().to_vec(), machine.cost());
        Record { code: &self.code, entry: self.entry, model: &self.model, arguments, ending, counts, executions, cost }
    }

    /// The values of the arguments, and the warnings about them.
    pub(crate) fn arguments(&self, texts: &[impl AsRef<str>]) -> Result<(Vec<Value>, Vec<Diagnostic>), Error> {
        let name = &self.code[self.entry].name;
        self.code
            .callable_parameters(self.entry)
            .map_err(|why| Error::Usage(format!("`{name}` cannot be the entry: {why}")))?;
        let signature = &self.code[self.entry].signature;
        let given: Vec<&Formal> =
            signature.iter().filter(|formal| formal.mode != Mode::Out || texts.len() == signature.len()).collect();
        let Some(types) = self.code.argument_types(self.entry, texts.len()) else {
            let listed: Vec<String> =
                given.iter().map(|formal| format!("{}: {}", formal.name, formal.type_name)).collect();
            let takes = if listed.is_empty() { "no arguments".into() } else { format!("({})", listed.join("; ")) };
            let others = if self.code.routines.len() > 1 { "; `--entry` picks another routine" } else { "" };
            let count =
                if texts.len() == 1 { "1 argument was".into() } else { format!("{} arguments were", texts.len()) };
            return Err(Error::Usage(format!("`{name}` takes {takes}, but {count} given{others}")));
        };
        let (mut values, mut warnings) = (Vec::new(), Vec::new());
        for ((text, Formal { name, .. }), ty) in texts.iter().map(AsRef::as_ref).zip(&given).zip(types) {
            let source = match text.strip_prefix('@') {
                Some(path) => Source::new(path, &read_file(path.as_ref())?),
                None => Source::new(format!("argument {name}"), text.trim()),
            };
            let value = language::argument(&source, ty, &self.code, self.limits);
            let (value, remarks) = value.map_err(|error| error.within(&source))?;
            values.push(value);
            warnings.extend(remarks.into_iter().map(|warning| warning.within(&source).into_warning()));
        }
        let inputs = values.iter().zip(given).filter(|(_, formal)| formal.mode != Mode::Out);
        let inputs: Vec<Value> = inputs.map(|(value, _)| value.clone()).collect();
        for clause in Judge::new(&self.code, self.contract(), self.options()).unmet(&inputs) {
            let message = format!("this run breaks `requires {}`", clause.text());
            warnings.push(clause.diagnostic(message, format!("`{name}` makes no promise for it")).into_warning());
        }
        Ok((values, warnings))
    }
}
