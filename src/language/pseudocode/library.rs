//! All the routines of a file, and how they find each other.

use std::collections::{HashMap, HashSet};

use super::meaning::{self, Context};
use super::syntax::ast::{Expr, Form, Op, Parameter, Routine, Verb, formulas, identifier, statements};
use super::syntax::{self, Listing};
use super::{clause, compile, show};
use crate::contract::Tree;
use crate::isa::{Claim, ClaimKind, Code, RoutineId};
use crate::language::{Compilation, Outline, Request, Shown, Text};
use crate::source::{Name, Reading, Source, SourceError, SourceResult, Span};

/// The routines behind `x^k`, `gcd` and `⌊√x⌋`.
const SHIPPED: [(&str, &str); 3] = [
    ("arithmetic/power.algo", include_str!("../../../programs/arithmetic/power.algo")),
    ("arithmetic/gcd.algo", include_str!("../../../programs/arithmetic/gcd.algo")),
    ("arithmetic/isqrt.algo", include_str!("../../../programs/arithmetic/isqrt.algo")),
];

#[derive(Clone, Copy)]
pub(super) enum Callee {
    Own(usize),
    /// One of `--with`.
    Foreign(RoutineId),
}

/// Each routine is a part by itself, since its types depend on where a run starts.
pub(super) struct Library {
    /// The file's own, and then those of [`SHIPPED`].
    pub routines: Vec<Routine>,
    pub outlines: Vec<Outline>,
    /// For each routine, its listing, and the first index of arrays if anything gives one.
    pub listings: Vec<usize>,
    pub bases: Vec<Option<i64>>,
    named: HashMap<String, Vec<usize>>,
    lines: Vec<usize>,
    pub settings: HashMap<String, Expr>,
    /// Each clause as it is understood, by its file and its place.
    clauses: HashMap<(String, Span), Expr>,
}

fn nearest_listing(candidates: &[usize], listings: &[usize], caller: usize) -> Option<usize> {
    let end = candidates.partition_point(|&other| listings[other] <= listings[caller]);
    candidates
        .binary_search(&caller)
        .ok()
        .or(end.checked_sub(1))
        .map_or(candidates.first(), |at| candidates.get(at))
        .copied()
}

impl Library {
    pub fn new(reading: &mut Reading, mut listings: Vec<Listing>) -> SourceResult<Library> {
        let (count, is_only) = (listings.iter().map(|listing| listing.routines.len()).sum(), listings.len() == 1);
        for (name, text) in SHIPPED {
            let span = reading.source.add(name, text);
            listings.push(syntax::plain(&reading.source, span));
        }
        let (routines, outlines, owners, bases, named, lines, settings, clauses) = Default::default();
        let mut library = Library { routines, outlines, listings: owners, bases, named, lines, settings, clauses };
        for (number, listing) in listings.into_iter().enumerate() {
            for mut routine in listing.routines {
                if routine.name.text.is_empty() {
                    routine.name.text = if is_only { "main".into() } else { format!("algorithm{}", number + 1) };
                }
                routine.name.text = identifier(&routine.name.text);
                if library.routines.len() < count {
                    library.named.entry(routine.name.text.clone()).or_default().push(library.routines.len());
                }
                library.lines.push(reading.source.line_of(routine.name.span));
                library.listings.push(number);
                library.bases.push(reading.base.or(listing.base));
                library.routines.push(routine);
            }
        }
        library.understand(reading, count);
        Ok(library)
    }

    /// The first `count` routines are the file's own.
    fn understand(&mut self, reading: &mut Reading, count: usize) {
        let nothing = Context { routine: &|_| None, settings: &HashMap::new() };
        let value = |span| meaning::clause(&syntax::formula(&reading.source, span), &HashSet::new(), &nothing);
        self.settings = reading.settings.iter().map(|it| (it.name.replace('-', "_"), value(it.value))).collect();
        let headers: Vec<Vec<Parameter>> = self.routines.iter().map(|routine| routine.parameters.clone()).collect();
        let mut fixed = HashSet::new();
        for (index, routine) in self.routines.iter_mut().enumerate() {
            let header = |name: &str| {
                let candidates = self.named.get(name).filter(|_| index < count)?;
                Some(&headers[nearest_listing(candidates, &self.listings, index)?][..])
            };
            let context =
                Context { routine: &header, settings: if index < count { &self.settings } else { nothing.settings } };
            fixed.extend(meaning::understand(routine, &context));
            fixed.extend(
                formulas(&routine.body).find(|it| it.operator() == Some(Op::HeapSize)).map(|_| "heap_size".into()),
            );
            for (span, expr) in clause::own(routine, &reading.source, &context) {
                fixed.extend(
                    expr.all()
                        .filter_map(Expr::name)
                        .filter(|name| !routine.parameters.iter().any(|it| it.name == *name))
                        .map(String::from)
                        .filter(|name| self.settings.contains_key(name)),
                );
                self.clauses.insert((reading.source.file_of(span).into(), span), expr);
            }
        }
        for name in fixed {
            reading.setting(|set| set.replace('-', "_") == name);
        }
        self.refuse_globals(count);
        self.outlines = self.routines[..count].iter().enumerate().map(outline).collect();
    }

    /// A routine that only writes a variable of the statements around it surely means that one.
    fn refuse_globals(&mut self, count: usize) {
        for main in (0..count).filter(|&index| !self.routines[index].has_header).collect::<Vec<_>>() {
            let outer: HashSet<String> =
                formulas(&self.routines[main].body).filter_map(Expr::name).map(String::from).collect();
            for index in (0..main).rev().take_while(|&index| self.listings[index] == self.listings[main]) {
                let routine = &mut self.routines[index];
                let written = meaning::only_written(routine).into_iter().find(|(name, _)| outer.contains(name));
                let error = written.map(|(name, span)| {
                    SourceError::new(
                        span,
                        format!("`{name}` seems to be a global variable, which routines cannot share"),
                    )
                    .help("return the value, or keep it in an array that is a parameter")
                });
                routine.obstacle = routine.obstacle.take().or(error);
            }
        }
    }

    /// One of the file's own clauses.
    pub fn clause_at(&self, source: &Source, span: Span) -> &Expr {
        &self.clauses[&(source.file_of(span).into(), span)]
    }

    /// The routine of this name that `caller` means: that of its own listing, or else the last before it.
    pub fn own(&self, caller: usize, name: &str) -> Option<usize> {
        nearest_listing(self.named.get(name)?, &self.listings, caller)
    }

    pub fn callee(
        &self,
        caller: usize,
        name: &Name,
        request: &Request,
        code: &mut Code,
        warnings: &mut Vec<SourceError>,
    ) -> SourceResult<Callee> {
        let Some(own) = self.own(caller, &name.text) else {
            let unknown = || {
                SourceError::unknown("routine", &name.text, name.span, self.named.keys())
                    .or_help("give the file that defines it with `--with`; or if it is a constant, `--set` it")
            };
            return request.import(&name.text, code).ok_or_else(unknown)?.map(Callee::Foreign);
        };
        if self.listings[own] != self.listings[caller] && self.named[&name.text].len() > 1 {
            let message =
                format!("several routines are called `{}`; this calls that of line {}", name.text, self.lines[own]);
            warnings.push(SourceError::new(name.span, message).help("give each a name of its own"));
        }
        Ok(Callee::Own(own))
    }

    /// The shipped routine that an operator calls, if it calls one.
    pub fn shipped_for(&self, op: Op, operands: &[Expr]) -> Option<usize> {
        let position = match op {
            Op::Pow if operands.iter().all(|operand| operand.small() != Some(2)) => 0,
            Op::Gcd => 1,
            Op::FloorSqrt => 2,
            _ => return None,
        };
        Some(self.routines.len() - SHIPPED.len() + position)
    }

    /// How many values a routine returns. `return f(x)` returns as many as `f` does.
    pub fn result_count(&self, index: usize) -> usize {
        let (mut pending, mut seen, mut count) = (vec![index], HashSet::from([index]), 0);
        while let Some(index) = pending.pop().filter(|_| count == 0) {
            for statement in statements(&self.routines[index].body).filter(|it| it.verb == Verb::Return) {
                match &statement.parts[..] {
                    [Expr { form: Form::Call(name), .. }] if let Some(callee) = self.own(index, name) => {
                        pending.extend(seen.insert(callee).then_some(callee))
                    }
                    values => count = count.max(values.len()),
                }
            }
        }
        count
    }

    /// The last routine of each listing, from the last listing back.
    fn candidates(&self) -> impl Iterator<Item = usize> {
        (0..self.outlines.len()).rev().filter(|&index| self.listings[index] != self.listings[index + 1])
    }
}

fn outline((part, routine): (usize, &Routine)) -> Outline {
    // A description asks for no check of a listing that cannot run.
    let is_clause = |kind: ClaimKind| kind == ClaimKind::Requires || routine.flaw().is_none();
    let described = routine.remarks.iter().filter(|it| it.formula.is_some() && is_clause(it.claim.kind));
    let claims: Vec<Claim> = described.map(|remark| remark.claim).chain(routine.claims.iter().copied()).collect();
    let parameters = routine.parameters.iter().map(|parameter| parameter.name.clone()).collect();
    Outline { name: routine.name.clone(), parameters, claims, part }
}

impl Text for Library {
    fn outlines(&self) -> &[Outline] {
        &self.outlines
    }

    /// A routine that can be read comes before a later one that cannot. `Sort@120` is that of line 120.
    fn find(&self, name: Option<&str>) -> Option<usize> {
        let is_sound = |index: &usize| self.routines[*index].flaw().is_none();
        let Some(name) = name else { return self.candidates().find(is_sound).or(self.candidates().next()) };
        let at_line = name.rsplit_once('@').and_then(|(name, line)| Some((name, line.parse::<usize>().ok()?)));
        let named = self.named.get(&identifier(at_line.map_or(name, |(name, _)| name)))?.iter().copied();
        named.filter(|&index| at_line.is_none_or(|(_, line)| self.lines[index] == line)).max_by_key(is_sound)
    }

    fn bits(&self, _: &[usize], _: &dyn Fn() -> Vec<Name>) -> Option<u64> {
        None
    }

    fn clause(&self, source: &Source, span: Span) -> SourceResult<Tree> {
        if let Some(own) = self.clauses.get(&(source.file_of(span).into(), span)) {
            return clause::tree(own);
        }
        let parameters = self.outlines.iter().flat_map(|outline| outline.parameters.iter().cloned()).collect();
        let header = |name: &str| Some(&self.routines[*self.named.get(name)?.last()?].parameters[..]);
        let context = Context { routine: &header, settings: &HashMap::new() };
        clause::tree(&meaning::clause(&syntax::formula(source, span), &parameters, &context))
    }

    fn compile(&self, request: &Request) -> SourceResult<Compilation> {
        Ok(compile::compile(self, request))
    }

    fn is_for_readers(&self) -> bool {
        true
    }

    fn shown(&self, request: &Request, all: bool) -> Option<Shown> {
        Some(show::shown(self, request, all))
    }

    fn passed_over(&self, entry: Option<&str>) -> Vec<SourceError> {
        let Some(chosen) = self.find(entry) else { return Vec::new() };
        let (name, line) = (&self.routines[chosen].name, self.lines[chosen]);
        let warning = match entry {
            Some(entry) if !entry.contains('@') && self.named[&name.text].len() > 1 => {
                let message = format!("several routines are called `{}`; this one is taken", name.text);
                Some(
                    SourceError::new(name.span, message)
                        .help(format!("name one by its line, as in `--entry {}@{line}`", name.text)),
                )
            }
            Some(_) => None,
            None => {
                self.candidates().next().filter(|&last| last != chosen).and_then(|last| self.routines[last].flaw()).map(
                    |flaw| {
                        flaw.clone().help(format!(
                            "this listing is passed over for `{}`; `wordram list` shows what runs",
                            name.text
                        ))
                    },
                )
            }
        };
        warning.into_iter().collect()
    }
}
