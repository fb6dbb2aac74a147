//! The flags that several commands share.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use clap::Args;

use super::{Failure, Terminal, allocator, parse};
use crate::cost::{Class, Model};
use crate::language::Overflow;
use crate::machine::Limits;
use crate::program::{Compiled, Error, Fitting, Program, Reader, read_file};
use crate::report::check::shell_word;
use crate::source::{read_text, suggestion};
use crate::word::Value;

pub(super) const PROGRAM: &str = "A file, `-` for standard input, or a name from `wordram list`";
pub(super) const LENGTHS: &str = "The word lengths, such as 1..16,64 or 2^3..2^20 [default: the program's, else 64]";

#[derive(Args)]
pub(super) struct Common {
    /// The routine to start from [default: the main block, else the last routine]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// The cost model: unit, ops, mmix, log, or a .toml file of weights
    #[arg(long, value_name = "MODEL", default_value = "unit")]
    pub cost: String,
    /// Refuse a program that holds steps of these classes, such as mul,div
    #[arg(long, value_name = "CLASSES", value_delimiter = ',')]
    forbid: Vec<Class>,
    /// What becomes of arithmetic that does not fit its type [default: as the language has it]
    #[arg(long, value_enum, value_name = "RULE")]
    overflow: Option<Overflow>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    reading: Reading,
    /// The most steps of one run
    #[arg(long, value_name = "STEPS", default_value = "10^9", value_parser = parse::count, help_heading = "Limits")]
    max_steps: u64,
    /// The most memory that the process may take
    #[arg(long, value_name = "SIZE", default_value = "4GiB", value_parser = parse::bytes, help_heading = "Limits")]
    max_memory: u64,
    /// The longest time for a run, or for each word length [default: none; 60 for `prove`]
    #[arg(long, value_name = "SECONDS", value_parser = parse::seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
}

// How the program is read. As a doc comment, it would become the summary of a command.
#[derive(Args)]
pub(super) struct Reading {
    /// The program's language: pascal, c, pseudocode or assembly [default: by its ending, else its text]
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    language: Option<String>,
    /// Make the routines of a file or a shipped program callable (repeatable)
    #[arg(long, value_name = "PROGRAM", help_heading = "Reading")]
    with: Vec<PathBuf>,
    /// Override a constant or a macro, or fix a free name of pseudocode (repeatable)
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse::setting, help_heading = "Reading")]
    set: Vec<(String, String)>,
    /// Let the listing include files from this folder (repeatable)
    #[arg(short = 'I', value_name = "FOLDER", help_heading = "Reading")]
    include: Vec<PathBuf>,
    /// The first index of an array in pseudocode, unless the listing gives its range [default: 1]
    #[arg(long, value_name = "0|1", value_parser = clap::value_parser!(u8).range(..=1), help_heading = "Reading")]
    base: Option<u8>,
}

#[derive(Args, Default)]
pub(super) struct Requires {
    /// Add a `requires` clause to the entry (repeatable)
    #[arg(long, value_name = "CLAUSE", allow_hyphen_values = true)]
    pub requires: Vec<String>,
}

// One run of one program.
#[derive(Args)]
pub(super) struct Invocation {
    #[arg(help = PROGRAM)]
    pub program: PathBuf,
    /// Constant expressions such as 255, -1, 0xff or 'e[100]-1'; arrays such as '[3, 1, 2]'; or @FILE that holds one
    #[arg(value_name = "ARG")]
    arguments: Vec<String>,
    #[command(flatten)]
    length: Length,
    #[command(flatten)]
    requires: Requires,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub(super) struct Length {
    /// The word length, such as 64 or 2^20 [default: the program's, else 64; for pseudocode, what it needs]
    #[arg(short = 'n', long, value_name = "N", value_parser = parse::word_length)]
    pub bits: Option<u64>,
}

impl Common {
    pub fn model(&self) -> Result<Model, Failure> {
        let name = &self.cost;
        if let Some(model) = Model::named(name) {
            return Ok(model);
        }
        if !name.ends_with(".toml") && !Path::new(name).is_file() {
            let near = suggestion(name, ["unit", "ops", "mmix", "log"]);
            return Err(Failure::usage(format!(
                "`{name}` is no cost model: give unit, ops, mmix, log or a .toml file{near}"
            )));
        }
        Model::from_toml(name, &read_file(name.as_ref())?)
            .map_err(|error| Failure::usage(format!("in `{name}`: {error}")))
    }

    /// The flags that another command needs to run the same program alike, as a shell reads them.
    pub fn repeated(&self) -> String {
        let Reading { language, with, set, include, base } = &self.reading;
        let path = |path: &PathBuf| path.to_string_lossy().into_owned();
        let mut flags: Vec<(&str, String)> = Vec::new();
        flags.extend((self.cost != "unit").then(|| ("--cost", self.cost.clone())));
        flags.extend(self.overflow.map(|rule| ("--overflow", format!("{rule:?}").to_lowercase())));
        flags.extend(language.iter().map(|name| ("--language", name.clone())));
        flags.extend(with.iter().map(|library| ("--with", path(library))));
        flags.extend(set.iter().map(|(name, value)| ("--set", format!("{name}={value}"))));
        flags.extend(include.iter().map(|folder| ("-I", path(folder))));
        flags.extend(base.map(|base| ("--base", base.to_string())));
        flags.iter().map(|(flag, value)| format!(" {flag} {}", shell_word(value))).collect()
    }

    /// Whether `--set` gives this name a value.
    pub fn sets(&self, name: &str) -> bool {
        self.reading.set.iter().any(|(set, _)| set.trim() == name)
    }

    pub fn load(&self, path: &Path, requires: &Requires) -> Result<Program, Failure> {
        self.load_with(path, requires, &[])
    }

    /// With more constants than those of `--set`.
    pub fn load_with(&self, path: &Path, requires: &Requires, constants: &[(&str, i128)]) -> Result<Program, Failure> {
        let (max_memory, may_compile) = allocator::impose(self.max_memory);
        let model = self.model()?;
        let reader = constants.iter().fold(Reader::new(), |reader, (name, value)| reader.set(name, &value.to_string()));
        let program = self.reading.load(reader, path)?;
        let limits = Limits { max_steps: self.max_steps, max_memory, timeout: self.timeout, may_compile };
        let program = program.with_limits(limits).with_model(model).forbidding(self.forbid.clone());
        let program = self.overflow.into_iter().fold(program, Program::with_overflow);
        let program = self.entry.iter().fold(program, |program, entry| program.with_entry(entry));
        Ok(requires.requires.iter().fold(program, |program, clause| program.requiring(clause)))
    }
}

impl Reading {
    pub fn load(&self, reader: Reader, path: &Path) -> Result<Program, Error> {
        let reader = self.language.iter().fold(reader, |reader, name| reader.language(name));
        let reader = self.with.iter().fold(reader, Reader::with);
        let reader = self.set.iter().fold(reader, |reader, (name, value)| reader.set(name, value));
        let reader = self.include.iter().fold(reader, Reader::including);
        let reader = self.base.into_iter().fold(reader, Reader::base);
        if path.to_str() != Some("-") {
            return reader.load(path);
        }
        // A program may be read several times, and standard input only once.
        static TEXT: OnceLock<Result<String, String>> = OnceLock::new();
        let text = TEXT.get_or_init(|| read_text(std::io::stdin().lock()).map_err(|why| why.to_string()));
        reader.from_text("<stdin>", text.as_ref().map_err(|why| Error::unreadable("<stdin>", why))?)
    }
}

impl Length {
    pub fn compile(&self, program: &Program, terminal: &mut Terminal) -> Result<Compiled, Failure> {
        let compiled = program.compile(self.bits.unwrap_or_else(|| program.default_bits()))?;
        compiled.warnings().iter().for_each(|warning| terminal.warn(warning));
        Ok(compiled)
    }
}

impl Invocation {
    pub fn load(&self) -> Result<Program, Failure> {
        self.common.load(&self.program, &self.requires)
    }

    /// Without `-n`, the word may grow.
    pub fn fitting<'a>(
        &'a self,
        program: &'a Program,
        terminal: &mut Terminal,
    ) -> Result<Fitting<'a, String>, Failure> {
        let compiled = self.length.compile(program, terminal)?;
        let fitting = Fitting::new(program, compiled, &self.arguments, self.length.bits.is_none())?;
        fitting.warnings.iter().for_each(|warning| terminal.warn(warning));
        Ok(fitting)
    }

    /// The run at the word length that it needs.
    pub fn prepare(&self, terminal: &mut Terminal) -> Result<(Compiled, Vec<Value>), Failure> {
        let program = self.load()?;
        let mut fitting = self.fitting(&program, terminal)?;
        fitting.settle()?;
        Ok((fitting.compiled, fitting.arguments))
    }
}
