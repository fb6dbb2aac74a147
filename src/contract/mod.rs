//! Contracts: clauses over unbounded integers, and what they say about one run.

mod builtin;
mod concrete;
mod declared;
mod evaluate;
mod expr;
mod finding;
mod judge;
mod margin;
mod meter;
mod oblivious;

mod range;
mod resolve;
mod runner;
#[cfg_attr(not(feature = "jit"), path = "no_screen.rs")]
mod screen;
mod term;

use std::sync::Arc;

pub(crate) use concrete::constant;
pub(crate) use evaluate::{Eval, Integers, Measure, Trouble, evaluate, on_integers};
pub(crate) use expr::{Expr, ExprKind, Notation, Tree};
pub use finding::Counterexample;
pub(crate) use finding::{Finding, Obstacle};
pub(crate) use judge::Judge;
pub(crate) use meter::Meter;
pub(crate) use oblivious::{Divergence, Secrecy};
pub(crate) use range::{Range, range};
pub(crate) use runner::work_per_step;
pub(crate) use screen::{Screen, Screening};
pub(crate) use term::{Builtin, Fold, Function, Quantity, Term};

use crate::isa::{Claim, ClaimKind, Code, RoutineId};
use crate::source::{Diagnostic, Source, SourceError, SourceResult, Span};

/// A clause as it is written, in a listing or on the command line.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub kind: ClaimKind,
    pub source: Arc<Source>,
    pub span: Span,
}

/// A clause that its language has parsed.
pub(crate) struct Parsed {
    pub written: Written,
    pub expr: Expr,
    notation: Notation,
}

pub(crate) struct Clause {
    written: Written,
    pub term: Term,
    warnings: Vec<Diagnostic>,
}

pub(crate) struct Contract {
    pub routine: RoutineId,
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    pub oblivious: Vec<Secrecy>,
}

impl Written {
    pub fn of(claim: &Claim, source: &Arc<Source>) -> Written {
        Written { kind: claim.kind, source: Arc::clone(source), span: claim.span }
    }

    pub fn parsed(self, parse: impl FnOnce(&Source, Span) -> SourceResult<Tree>) -> Result<Parsed, Diagnostic> {
        let tree = match self.kind {
            ClaimKind::Oblivious => oblivious::parse(&self.source, self.span),
            ClaimKind::Requires | ClaimKind::Ensures => parse(&self.source, self.span),
        };
        let Tree { expr, notation } = tree.map_err(|error| error.within(&self.source))?;
        Ok(Parsed { written: self, expr, notation })
    }

    /// A clause that is a source of its own, called `name`.
    pub fn apart(kind: ClaimKind, name: &str, clause: &str) -> Written {
        let source = Source::new(name, clause);
        Written { kind, span: source.all(), source }
    }

    pub fn text(&self) -> String {
        self.source.slice(self.span).split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl Clause {
    /// Without a routine, only a clause on the word length can be resolved.
    pub fn new(
        Parsed { written, expr, notation }: &Parsed,
        code: &Code,
        routine: Option<RoutineId>,
    ) -> Result<Clause, Diagnostic> {
        let mut names = Vec::new();
        expr.collect_names(&mut names);
        // A flaw lies in the program, wherever the clause stands.
        if let Some(flaw) = names.into_iter().find_map(|name| resolve::flaw_of(name, code, routine)) {
            return Err(flaw.clone().within(&code.source));
        }
        let resolved = resolve::clause(expr, *notation, written.kind, code, routine);
        let (term, warnings) = resolved.map_err(|error| error.within(&written.source))?;
        let warnings = warnings.into_iter().map(|warning| warning.within(&written.source).into_warning()).collect();
        Ok(Clause { term, written: written.clone(), warnings })
    }

    pub fn text(&self) -> String {
        self.written.text()
    }

    /// Its place in the code's source, unless it came from elsewhere.
    pub fn place_in(&self, code: &Code) -> Option<Span> {
        Arc::ptr_eq(&self.written.source, &code.source).then_some(self.written.span)
    }

    pub fn mentions(&self, wanted: impl Fn(Quantity) -> bool) -> bool {
        self.term.mentions(wanted)
    }

    /// Whether it is false whatever the input, in code that it does not need to run.
    pub fn is_false_without_running(&self, code: &Code) -> bool {
        constant(&self.term, code).is_some_and(|truth| truth.is_zero())
    }

    /// A message that points at the clause.
    pub fn diagnostic(&self, message: String, help: String) -> Diagnostic {
        SourceError::new(self.written.span, message).help(help).within(&self.written.source)
    }
}

impl Contract {
    pub fn new(code: &Code, routine: RoutineId, parsed: &[Parsed]) -> Result<Contract, Diagnostic> {
        let (secrecies, parsed): (Vec<_>, Vec<_>) =
            parsed.iter().partition(|it| it.written.kind == ClaimKind::Oblivious);
        let oblivious =
            secrecies.into_iter().map(|parsed| Secrecy::new(parsed, code, routine)).collect::<Result<_, _>>()?;
        let clauses = parsed.into_iter().map(|parsed| Clause::new(parsed, code, Some(routine)));
        let clauses =
            declared::clauses(code, routine).into_iter().map(Ok).chain(clauses).collect::<Result<Vec<_>, _>>()?;
        let (requires, ensures) = clauses.into_iter().partition(|clause| clause.written.kind == ClaimKind::Requires);
        Ok(Contract { routine, requires, ensures, oblivious })
    }

    pub fn promises_nothing(&self) -> bool {
        self.ensures.is_empty() && self.oblivious.is_empty()
    }

    /// Where a clause may not mean what its writer did.
    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.requires.iter().chain(&self.ensures).flat_map(|clause| &clause.warnings)
    }

    /// Whether an `ensures` names the quantity.
    pub fn needs(&self, wanted: impl Fn(Quantity) -> bool) -> bool {
        self.ensures.iter().any(|clause| clause.mentions(&wanted))
    }
}
