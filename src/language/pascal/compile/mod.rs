//! From a tree to register code, in one pass that resolves names, checks types and folds constants.

mod array;

mod builtin;
mod call;
mod declare;
mod expression;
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

use std::collections::HashSet;
use std::sync::Arc;

use crate::emit::{Builder, Front};
use crate::isa::{Code, Namespace, RoutineId};
use crate::language::fit::does_not_fit;
use crate::language::pascal::syntax::Settings;
use crate::language::pascal::syntax::ast::{Declaration, Expr, Listing};
use crate::machine::Limits;
use crate::source::{Name, Source, SourceError, SourceResult, Span};
use crate::word::{Ty, Value};

use operand::Operand;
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
    /// The typed constants that the listing assigns to, by the place of their declaration.
    assigned_constants: &'a mut HashSet<Span>,

    /// What the listings after this one declare.
    declared_later: HashSet<String>,
    omitted: &'a [String],
    warnings: Vec<SourceError>,
}

/// Compiles the last of `listings` into empty code, without the routines `omitted`, and returns the
/// warnings. Each listing sees the declarations of those before it, as the blocks of a document do.
pub(crate) fn compile(
    code: &mut Code,
    listings: &[&Listing],
    omitted: &[String],
    limits: Limits,
) -> SourceResult<Vec<SourceError>> {
    let mut assigned_constants = HashSet::new();
    // Pascal lets a program assign to a typed constant. Those found to be assigned are variables
    // in the next attempt.
    loop {
        let known = assigned_constants.len();
        let mut compiler =
            Compiler { omitted, ..Compiler::new(&code.source, code.bits, limits, &mut assigned_constants) };
        let outcome = compiler.listings(listings).map(|()| std::mem::take(&mut compiler.warnings));
        *code = compiler.emit.code;
        code.names = compiler.scopes.names();
        if assigned_constants.len() == known {
            return outcome;
        }
    }
}

/// The value of a command-line argument for a parameter of type `ty` in `code`.
pub(crate) fn argument(
    source: &Arc<Source>,
    expr: &Expr,
    ty: Ty,
    code: &Code,
    limits: Limits,
) -> SourceResult<(Value, Vec<SourceError>)> {
    let mut assigned_constants = HashSet::new();
    let mut compiler = Compiler::new(source, code.bits, limits, &mut assigned_constants);
    // An argument such as `e[k]` keeps its meaning whatever the listing declares.
    for (name, value) in &code.constants {
        if !scope::is_predeclared(&name.to_lowercase()) {
            compiler
                .scopes
                .insert(name.to_lowercase(), Symbol::Constant(Operand::constant(value.clone(), Span::default()), None));
        }
    }
    let operand = compiler.constant(expr)?;
    operand.expect(&Scalar::from(ty))?;
    let value = operand.value()?;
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
            assigned_constants,

            declared_later: HashSet::new(),
            omitted: &[],
            warnings: Vec::new(),
        }
    }

    fn n(&self) -> u64 {
        self.emit.code.bits
    }

    fn listings(&mut self, listings: &[&Listing]) -> SourceResult<()> {
        for (position, listing) in listings.iter().enumerate() {
            let later =
                listings[position + 1..].iter().flat_map(|later| &later.declarations).flat_map(Declaration::names);
            self.declared_later = later.map(Name::key).collect();
            self.listing(listing)?;
            // Their names would not mean what they did in their own block.
            if position + 1 < listings.len() {
                self.emit.code.routines.iter_mut().for_each(|routine| routine.claims.clear());
            }
        }
        Ok(())
    }

    fn listing(&mut self, listing: &Listing) -> SourceResult<()> {
        self.settings = listing.settings.clone();
        self.warnings.append(&mut self.settings.warnings);
        self.emit.code.listed.push(listing.span);
        self.scopes.open();
        let (last_routine, claims) = self.declarations(&listing.declarations, listing.main.is_some())?;
        self.emit.code.entry = last_routine;
        if let Some(main) = &listing.main {
            let is_setup = main.is_initialization && last_routine.is_some();
            let block = self.main_block(if is_setup { "initialization" } else { "main" }, &main.body, claims)?;
            *(if is_setup { &mut self.emit.code.setup } else { &mut self.emit.code.entry }) = Some(block);
        }
        Ok(())
    }

    /// A name for the register code. The last block of a document is the one that keeps its own.
    fn fresh_name(&mut self, namespace: Namespace, name: &str) -> String {
        let is_hidden =
            !matches!(namespace, Namespace::Storage(Some(_))) && self.declared_later.contains(&name.to_lowercase());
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
