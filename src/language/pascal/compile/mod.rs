//! From a tree to register code, in one pass that resolves names, checks types and folds constants.

mod array;

mod builtin;
mod call;
mod declare;
mod expression;
mod listing;
mod loops;
mod operand;
mod operator;
mod output;
mod place;
mod procedure;
mod promotion;
mod routine;
mod scope;
mod statement;
mod types;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use crate::emit::{Builder, Front};
use crate::isa::{Code, Namespace, RoutineId};
use crate::language::fit::does_not_fit;
use crate::language::pascal::syntax::ast::Listing;
use crate::language::pascal::syntax::{Settings, parse_expression};
use crate::language::{Compilation, Overflow, Request};
use crate::machine::{Limit, Limits};
use crate::source::{Problem, Source, SourceError, SourceResult, Span};
use crate::word::{MAX_BITS, Special, Ty, Value};

use operand::Operand;
pub(super) use scope::is_predeclared;
use scope::{Scopes, Symbol};
use types::Scalar;

struct Compiler<'a> {
    emit: Builder<Scalar>,
    settings: Settings,
    scopes: Scopes,

    /// The routines that are open, outermost first, each with its result.
    enclosing: Vec<(RoutineId, Option<place::Place>)>,
    /// Whether a constant is being computed, so that a call runs at once.
    in_constant: bool,
    /// Whether arithmetic that does not fit its type is a fault.
    checks_overflow: bool,
    /// The typed constants that the listing assigns to, by the place of their declaration.
    assigned_constants: &'a mut HashSet<Span>,

    /// The last of the listings that declares each lower-case name, and which one is being compiled.
    last_declared: HashMap<String, usize>,
    position: usize,
    /// What became of each routine at the top, by the place of its name.
    routines: HashMap<Span, SourceResult<RoutineId>>,
    /// Why an overload of each lower-case name was not understood.
    unread_overloads: HashMap<String, SourceError>,
    first_flaw: Option<SourceError>,
    warnings: Vec<SourceError>,
}

/// Compiles the listings, each of which sees the declarations of those before it. `roots` are the places of
/// the names of the routines that are wanted, and `borrowed` the words that might be a library's.
pub(super) fn compile(
    listings: &[&Listing],
    roots: &[Span],
    borrowed: &BTreeSet<&str>,
    request: &Request,
) -> SourceResult<Compilation> {
    let mut assigned_constants = HashSet::new();
    // Pascal lets a program assign to a typed constant. Those found to be assigned are variables
    // in the next attempt.
    loop {
        let known = assigned_constants.len();
        let mut compiler = Compiler::new(request.source, request.n, request.limits, &mut assigned_constants);
        compiler.checks_overflow = request.overflow == Some(Overflow::Fault);
        compiler.borrow_routines(borrowed, request);
        let outcome = compiler.listings(listings);
        if compiler.assigned_constants.len() == known {
            outcome?;
            return compiler.finish(roots);
        }
    }
}

/// The value of a command-line argument for a parameter of type `ty` in `code`.
pub(crate) fn argument(
    source: &Arc<Source>,
    span: Span,
    ty: Ty,
    code: &Code,
    limits: Limits,
) -> SourceResult<(Value, Vec<SourceError>)> {
    if let Ty::Unbounded { .. } = ty {
        return unbounded_argument(source, span, ty, code.bits, limits);
    }
    let expr = &parse_expression(source, span)?;
    let mut assigned_constants = HashSet::new();
    let mut compiler = Compiler::new(source, code.bits, limits, &mut assigned_constants);
    // An argument such as `e[k]` keeps its meaning whatever the listing declares.
    for (name, value) in &code.constants {
        if !is_predeclared(&name.to_lowercase()) {
            compiler.scopes.insert(name, Symbol::Constant(Operand::constant(value.clone(), Span::default()), None));
        }
    }
    let operand = compiler.constant(expr)?;
    let value = operand.value()?;
    // C's truth values are numbers.
    if ty != Ty::Boolean || !(0..=1).map(Into::into).any(|truth: dashu_int::IBig| value.number() == truth) {
        operand.expect(&Scalar::from(ty))?;
    }
    let fitted = match ty {
        Ty::Sized { .. } => Value::exact(&value.number(), ty, code.bits).ok_or_else(|| {
            does_not_fit(value, format!("the parameter's type, `{ty}`"))
                .at(expr.span)
                .help(format!("to keep its low bits, write `{ty}(...)`"))
        })?,
        _ => value.cast(ty),
    };
    Ok((fitted, compiler.warnings))
}

/// It is computed on a word longer than any that grows by itself, so that nothing wraps on the way.
fn unbounded_argument(
    source: &Arc<Source>,
    span: Span,
    ty: Ty,
    n: u64,
    limits: Limits,
) -> SourceResult<(Value, Vec<SourceError>)> {
    if let Some(special) = Special::ALL.into_iter().find(|special| special.name() == source.slice(span).trim()) {
        let unfit = || SourceError::new(span, format!("the listing never has {} in this parameter", special.name()));
        return (ty == Ty::EXTENDED).then(|| (special.value(n), Vec::new())).ok_or_else(unfit);
    }
    let long = Code::new(Arc::clone(source), (2 * n).clamp(1 << 24, MAX_BITS));
    let (value, warnings) = argument(source, span, Ty::INTEGER, &long, limits)?;
    let outgrown = || Problem::Outgrown(n).at(span).help(Limit::Word.remedy());
    Ok((Value::fitting(&value.number(), ty, n).ok_or_else(outgrown)?, warnings))
}

impl Front for Compiler<'_> {
    type Scalar = Scalar;

    fn builder(&mut self) -> &mut Builder<Scalar> {
        &mut self.emit
    }
}

impl<'a> Compiler<'a> {
    fn new(source: &Arc<Source>, n: u64, limits: Limits, assigned_constants: &'a mut HashSet<Span>) -> Compiler<'a> {
        Compiler {
            emit: Builder::new(source, n, limits),
            settings: Settings::default(),
            scopes: Scopes::new(),

            enclosing: Vec::new(),
            in_constant: false,
            checks_overflow: false,
            assigned_constants,

            last_declared: HashMap::new(),
            position: 0,
            routines: HashMap::new(),
            unread_overloads: HashMap::new(),
            first_flaw: None,
            warnings: Vec::new(),
        }
    }

    fn n(&self) -> u64 {
        self.emit.code.bits
    }

    /// A name for the register code. The last block of a document is the one that keeps its own.
    fn fresh_name(&mut self, namespace: Namespace, name: &str) -> String {
        let is_hidden = !matches!(namespace, Namespace::Storage(Some(_)))
            && self.last_declared.get(&name.to_lowercase()) > Some(&self.position);
        let name = if is_hidden { format!("{name}.earlier") } else { name.into() };
        self.emit.code.fresh_name(namespace, &name)
    }

    /// The name of something declared here that is not stored in this routine's frame.
    fn qualified(&self, name: &str) -> String {
        match self.emit.routine() {
            Some(routine) => format!("{}.{name}", self.emit.code[routine].name),
            None => name.into(),
        }
    }
}
