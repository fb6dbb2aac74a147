//! The library's front: load a program, compile it, run it, check it.

mod checking;
mod compiled;
mod error;
mod listings;
mod outline;
mod shipped;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

pub(crate) use checking::Judging;
pub use compiled::{Compiled, Run};
pub use error::Error;
pub(crate) use shipped::{SHIPPED, Shipped};

use crate::contract::{Contract, Written};
use crate::cost::{Class, Model};
use crate::isa::{ClaimKind, Code, RoutineId};
use crate::language::assembly::assemble;
use crate::language::assembly::syntax::{self as assembly, Item};
use crate::language::pascal::{self, compile};
use crate::machine::Limits;
use crate::source::{Diagnostic, MAX_SOURCE, Source, SourceError, read_text};
use crate::word::MAX_BITS;
use listings::Listings;

/// A listing, a document that holds listings, or an assembly file, with the options to run it under.
pub struct Program {
    source: Arc<Source>,
    form: Form,
    entry: Option<String>,
    limits: Limits,
    model: Model,
    forbidden: Vec<Class>,
    clauses: Vec<Written>,
}

enum Form {
    Listings(Listings),
    Assembly(Vec<Item>),
}

/// The word length of a program that names none.
const DEFAULT_BITS: u64 = 64;

impl Program {
    /// Reads a file, or else takes the shipped program of that name, such as `popcount/wegner`.
    ///
    /// # Errors
    /// If there is neither, or the text has a syntax error.
    pub fn load(path: impl AsRef<Path>) -> Result<Program, Error> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        match Shipped::named(&name) {
            Some(shipped) if !path.is_file() => Program::from_text(shipped.file, shipped.text),
            _ if !path.exists() => Err(Shipped::unknown(&name)),
            _ => Program::from_text(&name, &read_file(path)?),
        }
    }

    /// Parses `text`. Messages call it `name`, whose ending may say what kind of text it is.
    ///
    /// # Errors
    /// If the text has a syntax error.
    pub fn from_text(name: &str, text: &str) -> Result<Program, Error> {
        // Decoding can triple the bytes of a file that was within the limit.
        if text.len() > 3 * MAX_SOURCE {
            return Err(Error::unreadable(name, crate::source::DecodeError::TooLarge));
        }
        let source = Source::new(name, text);
        let (source, form) = if name.to_lowercase().ends_with(".wra") || assembly::is_assembly(&source) {
            let items = assembly::parse(&source).map_err(|error| error.within(&source))?;
            (source, Form::Assembly(items))
        } else {
            let (source, listings) = Listings::parse(&source)?;
            (source, Form::Listings(listings))
        };
        let (entry, limits, model, forbidden, clauses) = Default::default();
        Ok(Program { source, form, entry, limits, model, forbidden, clauses })
    }

    /// Runs and checks this routine, instead of the main block or the last routine.
    #[must_use]
    pub fn with_entry(self, routine: &str) -> Program {
        Program { entry: Some(routine.into()), ..self }
    }

    /// Sets the limits of each run, and of computing constants.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Program {
        Program { limits, ..self }
    }

    /// Sets the cost model.
    #[must_use]
    pub fn with_model(self, model: Model) -> Program {
        Program { model, ..self }
    }

    /// Adds a `requires` to the entry's contract.
    #[must_use]
    pub fn requiring(self, clause: &str) -> Program {
        self.claiming(ClaimKind::Requires, clause)
    }

    /// Adds an `ensures` to the entry's contract.
    #[must_use]
    pub fn ensuring(self, clause: &str) -> Program {
        self.claiming(ClaimKind::Ensures, clause)
    }

    fn claiming(mut self, kind: ClaimKind, clause: &str) -> Program {
        self.clauses.push(Written::apart(kind, &format!("--{}", kind.keyword()), clause));
        self
    }

    pub(crate) fn forbidding(self, forbidden: Vec<Class>) -> Program {
        Program { forbidden, ..self }
    }

    /// The word length that the text names with `{$bits}` or `.bits`, else 64.
    pub fn default_bits(&self) -> u64 {
        let named = match &self.form {
            Form::Listings(listings) => self.root().ok().and_then(|root| listings.bits(root)),
            Form::Assembly(items) => assemble::fixed_bits(&self.source, items).ok().flatten().map(|(bits, _)| bits),
        };
        named.unwrap_or(DEFAULT_BITS)
    }

    /// Compiles for words of `n` bits.
    ///
    /// # Errors
    /// If `n` is not from 1 to 2^32, or the source has an error, at this word length or at all.
    pub fn compile(&self, n: u64) -> Result<Compiled, Error> {
        self.compile_block(n, self.root()?, &[]).map_err(|(error, _)| error)
    }

    /// The block of a document that holds the entry.
    pub(crate) fn root(&self) -> Result<usize, Error> {
        match &self.form {
            Form::Listings(listings) => listings.root(self.entry.as_deref()),
            Form::Assembly(_) => Ok(0),
        }
    }

    /// Compiles a block without the routines `omitted`. An error in compiling comes with the code so far.
    fn compile_block(&self, n: u64, root: usize, omitted: &[String]) -> Result<Compiled, (Error, Option<Box<Code>>)> {
        if !(1..=MAX_BITS).contains(&n) {
            return Err((Error::Usage(format!("{n} is not a word length; give a number from 1 to 2^32")), None));
        }
        let mut code = Code::new(Arc::clone(&self.source), n);
        let warnings = match &self.form {
            Form::Assembly(items) => assemble::assemble(&mut code, items, self.limits.max_memory).map(|()| Vec::new()),
            Form::Listings(listings) => listings.needed_by(root).and_then(|needed| {
                let passed_over = if self.entry.is_none() { listings.passed_over() } else { Vec::new() };
                Ok([passed_over, compile::compile(&mut code, &needed, omitted, self.limits)?].concat())
            }),
        };
        match warnings {
            Ok(warnings) => self.finish(code, warnings).map_err(|error| (error, None)),
            Err(error) => Err((error.within(&self.source).into(), Some(Box::new(code)))),
        }
    }

    fn finish(&self, mut code: Code, warnings: Vec<SourceError>) -> Result<Compiled, Error> {
        self.refuse_forbidden(&code)?;
        let names = || code.routines.iter().map(|routine| routine.name.as_str()).collect::<Vec<_>>();
        let entry = match &self.entry {
            Some(name) => code.routine_named(name).ok_or_else(|| error::unknown_entry(name, &names()))?,
            None => code
                .entry
                .ok_or_else(|| Error::Usage(format!("`{}` holds no routine and no main block", self.source.name())))?,
        };
        code.entry = Some(entry);
        let contract = |routine: RoutineId| {
            let implied = code[routine]
                .implied
                .iter()
                .map(|clause| Written::apart(ClaimKind::Requires, "a parameter's type", clause));
            let own = code[routine].claims.iter().map(|claim| Written::of(claim, &code.source));
            let written = implied.chain(own).chain(self.clauses.iter().filter(|_| routine == entry).cloned());
            let parsed = written.map(|written| written.parsed(pascal::clause)).collect::<Result<Vec<_>, _>>()?;
            Contract::new(&code, routine, &parsed).map(Arc::new)
        };
        let contracts = code.routine_ids().map(contract).collect::<Result<_, _>>()?;
        let warnings = warnings.into_iter().map(|warning| warning.within(&self.source).into_warning()).collect();
        Ok(Compiled {
            code: Arc::new(code),
            entry,
            contracts,
            warnings,
            limits: self.limits,
            model: self.model.clone(),
        })
    }

    fn refuse_forbidden(&self, code: &Code) -> Result<(), Diagnostic> {
        let steps = code.instructions.iter().filter_map(|instruction| Some((instruction.span, instruction.class()?)));
        let mut found: Vec<_> = steps.filter(|(_, class)| self.forbidden.contains(class)).collect();
        found.sort_by_key(|(span, _)| span.start);
        let [(span, class), others @ ..] = &found[..] else { return Ok(()) };
        let mut places: Vec<String> =
            others.iter().map(|(span, class)| format!("`{class}` on line {}", self.source.line_of(*span))).collect();
        places.dedup();
        let more = if places.len() > 8 { ", and more" } else { "" };
        let also = if places.is_empty() {
            String::new()
        } else {
            format!("; there is also {}{more}", places[..places.len().min(8)].join(", "))
        };
        Err(SourceError::new(*span, format!("this is a `{class}` step, which is forbidden"))
            .help(format!("rewrite it, or drop `{class}` from `--forbid`{also}"))
            .within(&self.source))
    }
}

/// The decoded text of a file.
pub(crate) fn read_file(path: &Path) -> Result<String, Error> {
    let text = File::open(path).map_err(Into::into).and_then(read_text);
    text.map_err(|error| Error::unreadable(&path.display().to_string(), error))
}
