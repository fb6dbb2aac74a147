//! The library's front: load a program, compile it, run it, check it.

mod arguments;
mod array;
mod build;
mod checking;
mod compiled;
mod error;
mod fitting;
mod listing;
mod reader;
mod shipped;

use std::path::Path;
use std::sync::Arc;

pub(crate) use checking::Judging;
pub use compiled::{Compiled, Run};
pub use error::Error;
pub(crate) use fitting::{Fitting, Growth};
pub use reader::Reader;
pub(crate) use reader::read_file;
pub(crate) use shipped::{SHIPPED, Shipped};

use crate::contract::Written;
use crate::cost::{Class, Model};
use crate::isa::ClaimKind;
use crate::language::{Found, Overflow};
use crate::machine::Limits;
use crate::source::{Source, SourceError};
use build::{Root, mentioned};

/// A listing, a document that holds listings, or an assembly file, with the options to run it under.
pub struct Program {
    source: Arc<Source>,
    /// One for each language that the file holds.
    texts: Vec<Found>,
    libraries: Vec<Found>,
    /// Warnings from reading documents.
    remarks: Vec<SourceError>,
    entry: Option<String>,
    limits: Limits,
    model: Model,
    overflow: Option<Overflow>,
    forbidden: Vec<Class>,
    clauses: Vec<Written>,
    lengths: Option<Vec<u64>>,
}

/// The word length of a program that names none.
const DEFAULT_BITS: u64 = 64;

impl Program {
    /// Reads a file, or else takes the shipped program of that name, such as `popcount/wegner`.
    ///
    /// # Errors
    /// If there is neither, or no routine of the text can be read.
    pub fn load(path: impl AsRef<Path>) -> Result<Program, Error> {
        Reader::new().load(path)
    }

    /// Parses `text`. Messages call it `name`, whose ending may say what kind of text it is.
    ///
    /// # Errors
    /// If no routine of the text can be read.
    pub fn from_text(name: &str, text: &str) -> Result<Program, Error> {
        Reader::new().from_text(name, text)
    }

    fn new(source: Arc<Source>, texts: Vec<Found>, libraries: Vec<Found>, remarks: Vec<SourceError>) -> Program {
        let (entry, limits, model, overflow, forbidden, clauses, lengths) = Default::default();
        Program { source, texts, libraries, remarks, entry, limits, model, overflow, forbidden, clauses, lengths }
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

    /// Says what becomes of arithmetic that does not fit its type, instead of the language's own rule.
    #[must_use]
    pub fn with_overflow(self, overflow: Overflow) -> Program {
        Program { overflow: Some(overflow), ..self }
    }

    /// Checks and proves on open arrays of these lengths, instead of 0 to 64 and 0 to 4.
    #[must_use]
    pub fn with_lengths(self, lengths: impl IntoIterator<Item = u64>) -> Program {
        Program { lengths: Some(lengths.into_iter().collect()), ..self }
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

    /// Claims that the entry is oblivious of these parameters, written apart by commas; with none, of all.
    #[must_use]
    pub fn oblivious_of(self, parameters: &str) -> Program {
        self.claiming(ClaimKind::Oblivious, parameters)
    }

    fn claiming(mut self, kind: ClaimKind, clause: &str) -> Program {
        self.clauses.push(Written::apart(kind, &format!("--{}", kind.keyword()), clause));
        self
    }

    pub(crate) fn forbidding(self, forbidden: Vec<Class>) -> Program {
        Program { forbidden, ..self }
    }

    /// The word length that the text names with `{$bits}` or `.bits`, or that it needs; else 64.
    pub fn default_bits(&self) -> u64 {
        self.entry().map_or(DEFAULT_BITS, |entry| self.bits_of(entry, &[entry]))
    }

    /// The word length for the entry and for routines that are checked with it.
    fn bits_of(&self, entry: Root, roots: &[Root]) -> u64 {
        let of_text: Vec<Root> = roots.iter().copied().filter(|root| root.text == entry.text).chain([entry]).collect();
        let mentioned =
            || of_text.iter().flat_map(|&root| mentioned(self.outline(root), &self.clauses_of(root))).collect();
        let outlines: Vec<usize> = of_text.iter().map(|root| root.outline).collect();
        self.text(entry).bits(&outlines, &mentioned).unwrap_or(DEFAULT_BITS)
    }

    /// Compiles for words of `n` bits.
    ///
    /// # Errors
    /// If `n` is not from 1 to 2^32, or what the entry reaches has an error, at this word length or at all.
    pub fn compile(&self, n: u64) -> Result<Compiled, Error> {
        let (build, mut built) = self.build(n, &[self.entry()?])?;
        let compiled = build.whole(built.remove(0))?;
        Ok(Compiled { warnings: [self.remarks(), build.warnings].concat(), ..compiled })
    }
}
