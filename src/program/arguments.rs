//! From the texts of arguments to their values.

use std::fs::File;
use std::sync::Arc;

use super::array::ArrayReader;
use super::{Compiled, Error, read_file};
use crate::contract::Judge;
use crate::isa::{Formal, Mode, Parameter};
use crate::language;
use crate::source::{DecodeError, Diagnostic, Problem, Source, SourceError, read_text_within};
use crate::word::{Ty, Value};

/// The largest file of an array, whatever the memory limit.
const LARGEST_FILE: u64 = 1 << 30;

/// Arguments are read by Pascal's reader, whose remedies for what it does not know are no use in pseudocode.
fn with_fitting_remedy(error: SourceError, ty: Ty) -> SourceError {
    let message = error.to_string();
    match matches!(ty, Ty::Unbounded { .. }) && (message.starts_with("unknown") || message.ends_with("not supported")) {
        true => error.help("an argument is a whole number such as 255, -1 or 0xff, or 'e[100] - 1' for 2^100 - 1"),
        false => error,
    }
}

impl Compiled {
    /// The values of the arguments, and the warnings about them.
    pub(crate) fn arguments(&self, texts: &[impl AsRef<str>]) -> Result<(Vec<Value>, Vec<Diagnostic>), Error> {
        let given = self.code.receivers(self.entry, texts.len()).ok_or_else(|| self.miscounted(texts.len()))?;
        let (mut values, mut warnings) = (Vec::new(), Vec::new());
        for (text, formal) in texts.iter().zip(&given) {
            let source = self.source_of(text.as_ref(), formal)?;
            let read = match formal.parameter {
                Parameter::Register(_) if source.text.trim_start().starts_with(['[', '"']) => {
                    let mismatch = Problem::expected("one value", "an array").at(source.all());
                    Err(mismatch.help(format!("`{}` takes {}", self.code[self.entry].name, self.described_inputs())))
                }
                Parameter::Register(register) => {
                    let ty = self.code[register].ty;
                    language::argument(&source, source.all(), ty, &self.code, self.limits)
                        .map_err(|error| with_fitting_remedy(error, ty))
                }
                Parameter::Array(array) => {
                    let is_file = text.as_ref().starts_with('@');
                    ArrayReader::new(&source, &self.code, &self.code[array].shape, self.limits).read(is_file)
                }
            };
            let (value, remarks) = read.map_err(|error| error.within(&source))?;
            values.push(value);
            warnings.extend(remarks.into_iter().map(|warning| warning.within(&source).into_warning()));
        }
        let inputs = values.iter().zip(given).filter(|(_, formal)| formal.mode != Mode::Out);
        let inputs: Vec<Value> = inputs.map(|(value, _)| value.clone()).collect();
        for clause in Judge::new(&self.code, self.contract(), self.options()).unmet(&inputs) {
            let message = format!("this run breaks `requires {}`", clause.text());
            let consequence = format!("`{}` makes no promise for it", self.code[self.entry].name);
            warnings.push(clause.diagnostic(message, consequence).into_warning());
        }
        Ok((values, warnings))
    }

    fn source_of(&self, text: &str, formal: &Formal) -> Result<Arc<Source>, Error> {
        let Some(path) = text.strip_prefix('@') else {
            return Ok(Source::new(format!("argument {}", formal.name), text.trim()));
        };
        if let Parameter::Register(_) = formal.parameter {
            return Ok(Source::new(path, &read_file(path.as_ref())?));
        }
        // The bytes, their text and its copy in the source are alive together.
        let most = (self.limits.max_memory / 4).min(LARGEST_FILE);
        match File::open(path).map_err(Into::into).and_then(|file| read_text_within(file, most as usize)) {
            Ok(text) => Ok(Source::new(path, &text)),
            Err(DecodeError::TooLarge) => {
                Err(Error::unreadable(path, "an array's file may take a quarter of `--max-memory`, and at most 1 GiB"))
            }
            Err(DecodeError::Binary) => {
                Err(Error::unreadable(path, "it is a binary file; save the numbers as text or CSV"))
            }
            Err(error) => Err(Error::unreadable(path, error)),
        }
    }

    fn described_inputs(&self) -> String {
        let declared = |formal: &Formal| format!("{}: {}", formal.name, formal.type_name);
        let listed: Vec<String> = self.code.inputs(self.entry).map(declared).collect();
        if listed.is_empty() { "no arguments".into() } else { format!("({})", listed.join("; ")) }
    }

    fn miscounted(&self, count: usize) -> Error {
        let takes = self.described_inputs();
        let remedy = match self.code.scalar_parameters(self.entry) {
            None if count > self.code.inputs(self.entry).count() => "; put an array in quotes, as in '[3, 1, 2]'",
            _ if self.code.routines.len() > 1 => "; `--entry` picks another routine",
            _ => "",
        };
        let count = if count == 1 { "1 argument was".into() } else { format!("{count} arguments were") };
        Error::Usage(format!("`{}` takes {takes}, but {count} given{remedy}", self.code[self.entry].name))
    }
}
