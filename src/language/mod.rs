//! The languages: readers that turn text into register code. None imports another, and none states a
//! rule of cost. A new one is a folder here, a grammar, and a row of [`LANGUAGES`].

mod assembly;
mod c;
mod comment;
mod fit;
mod library;
mod pascal;
mod pseudocode;
mod recognise;
mod words;

use std::sync::Arc;

pub(crate) use library::Libraries;
pub(crate) use recognise::{Found, ReadError, read};

use crate::contract::Tree;
use crate::isa::{Claim, Code, RoutineId};
use crate::machine::Limits;
use crate::source::{Name, Reading, Source, SourceError, SourceResult, Span};
use crate::word::{Ty, Value};

pub(crate) struct Language {
    /// As `--language` and JSON have it.
    pub name: &'static str,
    endings: &'static [&'static str],
    /// What documents call it. Without any, it is not looked for in documents.
    labels: &'static [&'static str],
    recognise: fn(&Source, Span) -> Likeness,
    read: fn(&mut Reading, &Listings) -> SourceResult<Box<dyn Text>>,
    /// Reads a LaTeX document, if the language is also written in LaTeX itself.
    typeset: Option<Typeset>,
}

/// Reads a file and its blocks, unless neither holds a listing.
type Typeset = fn(&mut Reading, Span, &[Span]) -> SourceResult<Option<Box<dyn Text>>>;

/// Where a text fits several, the first is taken.
pub(crate) static LANGUAGES: [Language; 4] = [
    Language {
        name: "pascal",
        endings: &["pas", "pp", "dpr", "lpr"],
        labels: &["pascal", "delphi", "objectpascal", "freepascal", "pas", "fpc", "lazarus", "wordram"],
        recognise: pascal::recognise,
        read: pascal::read,
        typeset: None,
    },
    Language {
        name: "c",
        endings: &["c", "h", "cpp", "cc", "cxx", "hpp", "hh", "hxx"],
        labels: &["c", "c++", "cpp", "cxx", "cc", "h", "hpp"],
        recognise: c::recognise,
        read: c::read,
        typeset: None,
    },
    Language {
        name: "pseudocode",
        endings: &["algo"],
        labels: &["pseudocode", "pseudo", "algorithm", "algo"],
        recognise: pseudocode::recognise,
        read: pseudocode::read,
        typeset: Some(pseudocode::typeset),
    },
    Language {
        name: "assembly",
        endings: &["wra"],
        labels: &[],
        recognise: assembly::recognise,
        read: |reading, listings| assembly::read(reading, listings, [pascal::clause, c::clause, pseudocode::clause]),
        typeset: None,
    },
];

/// The value of an argument, with the warnings about it. It is written as in Pascal, or as in C.
pub(crate) fn argument(
    source: &Arc<Source>,
    span: Span,
    ty: Ty,
    code: &Code,
    limits: Limits,
) -> SourceResult<(Value, Vec<SourceError>)> {
    c::argument(source, span, ty, code, limits, pascal::argument)
}

/// How much a text looks like a language.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    No,
    Perhaps,
    Surely,
}

/// What a language is given to read.
enum Listings {
    File(Span),
    /// The blocks of a document, each of which may use what those before it declare.
    Blocks(Vec<Span>),
}

/// What a language has read.
pub(crate) trait Text: Send + Sync {
    /// The routines in order, those that are not understood among them.
    fn outlines(&self) -> &[Outline];
    /// The outline of the routine of this name, or of the one to start from when none is named.
    fn find(&self, name: Option<&str>) -> Option<usize>;
    /// The word length that the text gives to the last of these routines, or that any of them needs.
    /// `mentioned` parses their clauses for the names in them.
    fn bits(&self, roots: &[usize], mentioned: &dyn Fn() -> Vec<Name>) -> Option<u64>;
    fn clause(&self, source: &Source, span: Span) -> SourceResult<Tree>;
    /// An error is one that no routine can be blamed for.
    fn compile(&self, request: &Request) -> SourceResult<Compilation>;

    /// Whether [`Text::bits`] is the length that the routine is meant for, so that its word must not grow.
    fn fixes_bits(&self, root: usize) -> bool {
        self.bits(&[root], &Vec::new).is_some()
    }

    /// Whether the language has faults of its own to look for, so that a routine is checked without an `ensures`.
    fn needs_no_clause(&self) -> bool {
        false
    }

    /// Whether it is written for readers. Then its names may hold dots, and in a document that also holds a
    /// programming language, its routines are only checked when they are asked for.
    fn is_for_readers(&self) -> bool {
        false
    }

    /// The routine of the request and what it reaches, or else every routine, as they were understood. Only a
    /// language that leaves things to convention has this.
    fn shown(&self, _request: &Request, _all: bool) -> Option<Shown> {
        None
    }

    /// The first mistake, if no routine at all could be read.
    fn hopeless(&self) -> Option<&SourceError> {
        None
    }

    /// Warnings about listings that might have been the entry, had they been understood.
    fn passed_over(&self, _entry: Option<&str>) -> Vec<SourceError> {
        Vec::new()
    }
}

/// A listing that means what another was taken to mean.
pub(crate) struct Shown {
    pub text: String,
    pub warnings: Vec<SourceError>,
}

/// What the text alone tells about a routine.
#[derive(Clone)]
pub(crate) struct Outline {
    pub name: Name,
    pub parameters: Vec<String>,
    pub claims: Vec<Claim>,
    /// Routines of one part can be compiled together.
    pub part: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub source: &'a Arc<Source>,
    pub n: u64,
    /// The outlines of the routines that are wanted, all of one part.
    pub roots: &'a [usize],
    /// The names that their clauses use.
    pub mentioned: &'a [Name],
    pub limits: Limits,
    /// `None` leaves it to the language.
    pub overflow: Option<Overflow>,
    pub libraries: &'a Libraries<'a>,
}

/// What becomes of a sum, difference, negation or product that does not fit its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Overflow {
    /// It is a fault.
    Fault,
    /// Its low bits are kept.
    Wrap,
}

pub(crate) struct Compilation {
    pub code: Code,
    /// For each root, its routine or why it has none.
    pub roots: Vec<SourceResult<RoutineId>>,
    pub warnings: Vec<SourceError>,
}

impl Compilation {
    /// A root that reaches anything that was not understood gets the error of that.
    fn new(mut code: Code, roots: Vec<SourceResult<RoutineId>>, warnings: Vec<SourceError>) -> Compilation {
        code.spread_flaws();
        code.settle_modes();
        let sound = |root: RoutineId| code[root].flaw.clone().map_or(Ok(root), Err);
        let roots = roots.into_iter().map(|root| root.and_then(sound)).collect();
        Compilation { code, roots, warnings }
    }
}
