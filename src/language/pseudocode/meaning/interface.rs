//! A routine's parameters, its results and its clauses, where no declaration gives them.

use std::collections::{HashMap, HashSet};

use super::super::syntax::ast::{Expr, Form, Op, Parameter, Remark, Routine, Statement, Verb, formulas, statements};
use super::{Resolver, flow};
use crate::isa::ClaimKind;
use crate::source::{SourceError, nearest};
use crate::word::Binary;

/// A name that the range of an array parameter ties to a length, as `A[0..k-1]` does.
pub(in crate::language::pseudocode) struct Tie<'a> {
    pub name: &'a str,
    pub array: &'a Parameter,
    pub dimension: usize,
    /// The name's value less the length.
    pub excess: i64,
}

pub(in crate::language::pseudocode) fn ties(parameters: &[Parameter]) -> Vec<Tie<'_>> {
    let dimensions = parameters.iter().flat_map(|array| (0..array.ranges.len()).map(move |at| (array, at)));
    dimensions.filter_map(|(array, dimension)| tie(array, dimension)).collect()
}

fn tie(array: &Parameter, dimension: usize) -> Option<Tie<'_>> {
    let [first, last] = &array.ranges[dimension];
    let (name, offset) = match (last.operator(), &last.parts[..]) {
        (Some(Op::Add), [name, offset]) => (name, offset.small()?),
        (Some(Op::Sub), [name, offset]) => (name, -offset.small()?),
        _ => (last, 0),
    };
    Some(Tie { name: name.name()?, array, dimension, excess: first.small()? - 1 - offset })
}

/// Makes parameters of the `l` and `r` of `A[l..r]`.
pub(super) fn open_windows(routine: &mut Routine) {
    let written = routine.parameters.clone();
    routine.parameters.clear();
    for mut parameter in written.iter().cloned() {
        let bounds = parameter.window(&written).map(|names| names.map(String::from));
        if parameter.ranges.iter().any(|[first, _]| first.small().is_none()) {
            parameter.ranges.clear();
        }
        let span = parameter.span;
        routine.parameters.push(parameter);
        routine.parameters.extend(bounds.into_iter().flatten().map(|name| Parameter {
            name,
            span,
            ..Parameter::default()
        }));
    }
}

impl Resolver<'_> {
    pub(super) fn settle_interface(&mut self, routine: &mut Routine) {
        if !routine.has_header {
            self.infer_parameters(routine);
        }
        for parameter in &mut routine.parameters {
            if let Some(declared) = routine.declared.iter().find(|declared| declared.name == parameter.name) {
                parameter.is_signed |= declared.is_signed;
                parameter.is_array |= declared.is_array;
                if parameter.ranges.is_empty() && declared.ranges.iter().all(|[first, _]| first.small().is_some()) {
                    parameter.ranges.clone_from(&declared.ranges);
                }
            }
            parameter.ranges = parameter.ranges.iter().map(|range| range.each_ref().map(|it| self.value(it))).collect();
        }
        if !routine.has_header {
            let tied: HashSet<String> = ties(&routine.parameters).iter().map(|tie| tie.name.into()).collect();
            routine
                .parameters
                .retain(|it| !tied.contains(&it.name) || routine.declared.iter().any(|own| own.name == it.name));
        }
        routine.obstacle = self.free_name(routine).or_else(|| unread_array(routine));
        infer_results(routine);
        self.settle_remarks(routine);
    }

    /// The names that are read before they are written.
    fn infer_parameters(&mut self, routine: &mut Routine) {
        let (mut seen, mut fixed) = (HashSet::new(), Vec::new());
        let is_element =
            |name: &str| formulas(&routine.body).any(|it| matches!(it.form, Form::Index) && it.root() == Some(name));
        let is_made =
            |name: &str| statements(&routine.body).any(|it| it.verb == Verb::New && it.parts[0].root() == Some(name));
        for (expr, is_write) in flow::uses(&routine.body) {
            let Some(name) = expr.name().filter(|&name| seen.insert(name)) else { continue };
            let is_described = routine.described[0].iter().any(|it| it == name);
            if is_write && !(is_described && is_element(name) && !is_made(name)) {
                continue;
            }
            match self.context.settings.get(name) {
                Some(value) => {
                    fixed.push(Statement::new(Verb::Assign, [expr.clone(), value.clone().at(expr.span)], expr.span))
                }
                None => {
                    routine.parameters.push(Parameter { name: name.into(), span: expr.span, ..Parameter::default() })
                }
            }
        }
        for parameter in routine.parameters.iter().filter(|it| !routine.described[0].contains(&it.name)) {
            if self.names.factors(&parameter.name).is_some() {
                let message = format!("`{}` is read as one name, and so as a parameter", parameter.name);
                self.warn(parameter.span, message, "write `\\cdot` for a product");
            }
        }
        self.fixed.extend(fixed.iter().filter_map(|statement| statement.parts[0].name()).map(String::from));
        routine.body.splice(..0, fixed);
        let rank = |name: &String| routine.described[0].iter().position(|it| it == name).unwrap_or(usize::MAX);
        routine.parameters.sort_by_cached_key(|parameter| rank(&parameter.name));
    }

    /// The error of the first name that has no value anywhere.
    fn free_name(&self, routine: &Routine) -> Option<SourceError> {
        let uses = flow::uses(&routine.body);
        let mut known: HashSet<&str> = routine.parameters.iter().map(|it| it.name.as_str()).collect();
        known.extend(ties(&routine.parameters).iter().map(|tie| tie.name));
        // Before the first loop, only what has been written can be read.
        let is_loop = |it: &Statement| !it.blocks.is_empty() && it.verb != Verb::If;
        let straight = routine.body.iter().take_while(|it| !statements(std::slice::from_ref(it)).any(is_loop)).count();
        let mut early = None;
        for (position, &(expr, is_write)) in uses.iter().enumerate() {
            match expr.name() {
                Some(name) if is_write => _ = known.insert(name),
                Some(name) if !known.contains(name) => early = early.or(Some((position, name, expr.span))),
                _ => {}
            }
        }
        let early = early.filter(|&(position, ..)| position < flow::uses(&routine.body[..straight]).len());
        known.retain(|&name| early.is_none_or(|(_, early, _)| early != name));
        let (name, span) =
            uses.iter().find_map(|(it, _)| Some((it.name().filter(|name| !known.contains(name))?, it.span)))?;
        let is_slip = |near: &String| name.len() > 2 || near.eq_ignore_ascii_case(name);
        let help = match (self.names.factors(name), nearest(name, &known).filter(is_slip)) {
            (Some(letters), _) => format!("for a product, write `{}`", letters.join(" \\cdot ")),
            (_, Some(near)) => format!("did you mean `{near}`?"),
            _ if !self.names.scalars.contains(name) => "make it a parameter".into(),
            _ => {
                format!("give it one with `--set {name}=...`, or make it a parameter; `A[1..{name}]` makes it a length")
            }
        };
        Some(SourceError::new(span, format!("`{name}` is never given a value")).help(help))
    }

    /// Rewrites each formula of a description as a clause, or else passes it over.
    fn settle_remarks(&mut self, routine: &mut Routine) {
        let mut known: HashSet<&str> = routine.parameters.iter().map(|it| it.name.as_str()).collect();
        known.extend(ties(&routine.parameters).iter().map(|tie| tie.name));
        let indexed = formulas(&routine.body).filter(|it| matches!(it.form, Form::Index)).filter_map(Expr::root);
        let arrays: HashSet<&str> = indexed.filter(|name| known.contains(name)).collect();
        let (count, results) = result_names(routine, &known);
        for Remark { claim, formula, .. } in &mut routine.remarks {
            let Some(mut expr) = formula.take().map(|expr| self.condition(&expr)) else { continue };
            if claim.kind == ClaimKind::Ensures {
                let (result, span) = (Expr::leaf(Form::Name("result".into()), expr.span), expr.span);
                let is_new =
                    |it: &Expr| it.name().is_some_and(|name| !self.names.own.contains(name) && !known.contains(name));
                expr = match (&expr.form, &expr.parts[..]) {
                    (Form::Chain(equal), [name, value]) if equal[..] == [Binary::Eq] && count == 1 && is_new(name) => {
                        Expr::comparison(result, Binary::Eq, value.clone(), span)
                    }
                    (Form::Op(_) | Form::Fold(_), _) if !expr.is_truth() && count == 1 => {
                        Expr::comparison(result, Binary::Eq, expr, span)
                    }
                    _ => expr,
                };
                rename(&mut expr, &results, &arrays);
            }
            let statement = Statement::new(Verb::Assert, [expr], claim.span);
            let uses = flow::uses(std::slice::from_ref(&statement));
            let is_result = |name: &str| name == "result" || results.values().any(|it| it == name);
            let names = || uses.iter().filter_map(|(it, _)| it.name());
            let is_about_run =
                claim.kind == ClaimKind::Requires || names().any(|name| is_result(name) || arrays.contains(name));
            let is_clause = statement.parts[0].is_truth() && statement.parts[0].flaw().is_none() && is_about_run;
            *formula = (is_clause && names().all(|name| known.contains(name) || is_result(name)))
                .then(|| statement.parts[0].clone());
        }
    }
}

/// An array that a routine fills and never reads is not its own.
fn unread_array(routine: &Routine) -> Option<SourceError> {
    let targets = || statements(&routine.body).flat_map(|it| it.targets().iter().map(move |target| (it.verb, target)));
    let arrays = targets().filter(|(_, target)| target.name().is_none()).filter_map(|(_, target)| target.root());
    let mut arrays: HashSet<&str> = arrays.filter(|name| !routine.described[1].iter().any(|it| it == name)).collect();
    for (_, made) in targets().filter(|&(verb, target)| verb == Verb::New || target.name().is_some()) {
        arrays.remove(made.root().unwrap_or_default());
    }
    let (name, span) = flow::only_written(routine)
        .into_iter()
        .find(|(name, _)| routine.has_header && arrays.contains(name.as_str()))?;
    Some(
        SourceError::new(span, format!("`{name}` is written and never read, so it seems to be a global array"))
            .help("make it a parameter, or return it"),
    )
}

/// A listing without `return` gives the variables that the description of its output names.
fn infer_results(routine: &mut Routine) {
    if statements(&routine.body).any(|statement| statement.verb == Verb::Return && !statement.parts.is_empty()) {
        return;
    }
    let targets = || statements(&routine.body).flat_map(Statement::targets);
    let is_parameter = |name: &str| routine.parameters.iter().any(|it| it.name == name);
    let counters: HashSet<&str> = statements(&routine.body)
        .filter(|it| matches!(it.verb, Verb::For { .. }))
        .filter_map(|it| it.parts[0].name())
        .collect();
    let written: HashSet<&str> = targets().filter_map(Expr::root).filter(|name| !counters.contains(name)).collect();
    let mut seen = HashSet::new();
    let named =
        routine.described[1].iter().filter(|name| written.contains(name.as_str()) && seen.insert(name.as_str()));
    let (own, locals): (Vec<&String>, Vec<&String>) = named.partition(|name| is_parameter(name));
    let is_changed_array = |name: &str| targets().any(|it| it.name().is_none() && it.root() == Some(name));
    let has_effect = routine.parameters.iter().any(|it| is_changed_array(&it.name));
    // `y = x^n` names x only as an input.
    let results = if locals.is_empty() && !has_effect { own } else { locals };
    let span = routine.body.last().map_or(routine.span, |last| last.span);
    let results: Vec<Expr> = results.into_iter().map(|name| Expr::leaf(Form::Name(name.clone()), span)).collect();
    let acts = |it: &Statement| {
        matches!(it.verb, Verb::Do | Verb::Print | Verb::Append | Verb::Return | Verb::Fail | Verb::Assert)
    };
    if results.is_empty() && !routine.has_header && !has_effect && !statements(&routine.body).any(acts) {
        let warning = SourceError::new(routine.name.span, "cannot tell what this listing's result is, so it has none");
        routine.warnings.push(warning.help("add a `return`, or name the result in `\\Ensure`, `\\KwOut` or `Output:`"));
    }
    if !results.is_empty() {
        give_results(&mut routine.body, &results);
        routine.body.push(Statement::new(Verb::Return, results, span));
    }
}

fn give_results(block: &mut [Statement], results: &[Expr]) {
    for statement in block {
        if statement.verb == Verb::Return {
            statement.parts = results.iter().map(|result| result.clone().at(statement.span)).collect();
        }
        statement.blocks.iter_mut().for_each(|block| give_results(block, results));
    }
}

/// How many results a routine has, and what a clause calls each variable that is always one of them.
fn result_names(routine: &Routine, inputs: &HashSet<&str>) -> (usize, HashMap<String, String>) {
    let returns: Vec<&Statement> = statements(&routine.body).filter(|it| it.verb == Verb::Return).collect();
    let count = returns.iter().map(|it| it.parts.len()).max().unwrap_or(0);
    let name_of = |position: usize| {
        let mut names = returns.iter().filter_map(|it| it.parts.get(position)?.name());
        let name = names.next().filter(|&first| names.all(|other| other == first) && !inputs.contains(first))?;
        Some((name.into(), if count == 1 { "result".into() } else { format!("result{}", position + 1) }))
    };
    (count, (0..count).filter_map(name_of).collect())
}

/// After the run, a result has its name in clauses, and an array parameter its new value.
fn rename(expr: &mut Expr, results: &HashMap<String, String>, arrays: &HashSet<&str>) {
    match expr.name() {
        Some(name) if let Some(result) = results.get(name) => expr.form = Form::Name(result.clone()),
        Some(name) if arrays.contains(name) => {
            *expr = Expr::new(Form::Call("new".into()), vec![expr.clone()], expr.span)
        }
        _ => expr.parts.iter_mut().for_each(|part| rename(part, results, arrays)),
    }
}
