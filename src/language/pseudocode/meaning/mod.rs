//! From a routine as it is written to what it means, with nothing left to convention.

mod conditions;
mod flow;
mod formula;
mod interface;
mod names;
mod rounding;
mod statement;

use std::collections::{HashMap, HashSet};

pub(super) use flow::{only_written, perhaps_unwritten};
pub(super) use interface::ties;

use super::syntax::ast::{Expr, Form, Parameter, Routine};
use crate::source::SourceError;
use names::Names;

/// What surrounds a routine.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    /// The parameters of the routine that a name calls, as its header has them.
    pub routine: &'a dyn Fn(&str) -> Option<&'a [Parameter]>,
    /// The values of `--set`.
    pub settings: &'a HashMap<String, Expr>,
}

struct Resolver<'a> {
    context: Context<'a>,
    names: Names,
    warnings: Vec<SourceError>,
    /// The names that `--set` has fixed.
    fixed: HashSet<String>,
}

/// Rewrites a routine as it is understood. Returns the names of `--set` that it uses.
pub(super) fn understand(routine: &mut Routine, context: &Context) -> HashSet<String> {
    interface::open_windows(routine);
    let names = Names::of(routine);
    let mut resolver = Resolver { context: *context, names, warnings: Vec::new(), fixed: HashSet::new() };
    routine.body = resolver.block(&routine.body);
    resolver.settle_interface(routine);
    routine.warnings.append(&mut resolver.warnings);
    resolver.fixed
}

/// A clause that may be about any routine. `parameters` are the names that are never elements.
pub(super) fn clause(expr: &Expr, parameters: &HashSet<String>, context: &Context) -> Expr {
    let names = Names::of_clause(expr, parameters);
    Resolver { context: *context, names, warnings: Vec::new(), fixed: HashSet::new() }.condition(expr)
}

fn unread(error: SourceError) -> Expr {
    let span = error.span();
    Expr::leaf(Form::Unread(error, String::new()), span)
}
