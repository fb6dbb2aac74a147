//! Routines as plain pseudocode that means just what they were taken to mean.

mod formula;

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use super::compile::compile;
use super::library::Library;
use super::syntax::ast::{Expr, Form, Op, Parameter, Statement, Verb, formulas};
use crate::isa::{Claim, Code, RoutineId};
use crate::language::{Request, Shown};
use crate::source::{Name, Source, SourceError, descend};
use formula::sign;

/// The entry comes last, so that it is the entry of the text too.
pub(super) fn shown(library: &Library, request: &Request, all: bool) -> Shown {
    let entry = request.roots[0];
    let mut wanted: Vec<usize> =
        if all { (0..library.outlines.len()).collect() } else { reached(library, request.source, entry) };
    wanted.sort_by_key(|&index| (index == entry, index));
    let mut printer =
        Printer { library, source: request.source, names: HashMap::new(), routine: entry, text: String::new() };
    let mut taken = HashSet::new();
    for &index in wanted.iter().rev() {
        let own = &library.routines[index].name.text;
        let is_free = |name: &String| !taken.contains(name) && (name == own || library.own(index, name).is_none());
        let name = [own.clone()].into_iter().chain((2..).map(|number| format!("{own}_no{number}"))).find(is_free);
        taken.extend(name.clone());
        printer.names.extend(name.map(|name| (index, name)));
    }
    if wanted
        .iter()
        .any(|&index| formulas(&library.routines[index].body).any(|it| matches!(it.form, Form::Index | Form::List)))
    {
        let _ = writeln!(printer.text, "//@ base {}\n", library.bases[entry].unwrap_or(1));
    }
    let mut warnings = Vec::new();
    for index in wanted {
        let clauses = library.outlines[index].claims.iter().map(|claim| library.clause_at(request.source, claim.span));
        let calls = clauses.flat_map(Expr::all).filter_map(|it| match &it.form {
            Form::Call(text) => Some(Name { text: text.clone(), span: it.span }),
            _ => None,
        });
        let mut compilation =
            compile(library, &Request { roots: &[index], mentioned: &calls.collect::<Vec<_>>(), ..*request });
        let root = compilation.roots.remove(0);
        printer.routine(index, root.as_ref().map(|&id| (&compilation.code, id)));
        warnings.append(&mut compilation.warnings);
        warnings.extend(root.err());
    }
    let mut seen = HashSet::new();
    warnings.retain(|warning| seen.insert((warning.span(), warning.to_string())));
    Shown { text: printer.text.trim_end().to_owned() + "\n", warnings }
}

/// The routines that one calls, or that its clauses do, and itself.
fn reached(library: &Library, source: &Source, entry: usize) -> Vec<usize> {
    let (mut found, mut seen, mut next) = (vec![entry], HashSet::from([entry]), 0);
    while let Some(&index) = found.get(next) {
        let clauses = library.outlines[index].claims.iter().map(|claim| library.clause_at(source, claim.span));
        let all = formulas(&library.routines[index].body).chain(clauses.flat_map(Expr::all));
        let called = all.filter_map(|it| if let Form::Call(name) = &it.form { library.own(index, name) } else { None });
        found.extend(called.filter(|&callee| seen.insert(callee)));
        next += 1;
    }
    found
}

/// A clause as plain text.
pub(super) fn clause(library: &Library, source: &Source, claim: &Claim) -> String {
    let printer = Printer { library, source, names: HashMap::new(), routine: 0, text: String::new() };
    printer.clause(claim)
}

struct Printer<'a> {
    library: &'a Library,
    source: &'a Source,
    /// Routines that share a name in the file have names of their own here.
    names: HashMap<usize, String>,
    routine: usize,
    text: String,
}

/// Text of the listing's own, on one line, in which nothing starts a comment or a block.
fn harmless(text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().collect();
    words.join(" ").replace(['"', '“', '”'], "'").replace("/*", "/ *").replace("//", "/ /")
}

impl Printer<'_> {
    fn line(&mut self, depth: usize, text: impl std::fmt::Display) {
        let _ = writeln!(self.text, "{:1$}{text}", "", 4 * depth);
    }

    fn clause(&self, claim: &Claim) -> String {
        let understood = self.library.clause_at(self.source, claim.span);
        if understood.flaw().is_some() { harmless(self.source.slice(claim.span)) } else { self.whole(understood) }
    }

    fn routine(&mut self, index: usize, compiled: Result<(&Code, RoutineId), &SourceError>) {
        let (routine, source) = (&self.library.routines[index], self.source);
        self.routine = index;
        let how = if routine.has_header { "" } else { "; it has no header, so the parameters are inferred" };
        let span = routine.name.span;
        self.line(0, format!("// {}, line {}{how}", harmless(source.file_of(span)), source.line_of(span)));
        let claims = match compiled {
            Ok((code, id)) => {
                let formals: Vec<String> =
                    code[id].signature.iter().map(|it| format!("{}: {}", it.name, it.type_name)).collect();
                if !formals.is_empty() {
                    self.line(0, format!("// {}", formals.join("; ")));
                }
                &code[id].claims
            }
            Err(error) => {
                self.line(
                    0,
                    format!(
                        "// does not run: {} (line {})",
                        harmless(&error.to_string()),
                        source.line_of(error.span())
                    ),
                );
                &self.library.outlines[index].claims
            }
        };
        for remark in routine
            .remarks
            .iter()
            .filter(|it| it.formula.is_none() || !claims.iter().any(|claim| claim.span == it.claim.span))
        {
            self.line(
                0,
                format!("// passed over, as no clause: {} {}", remark.claim.kind.keyword(), harmless(&remark.text)),
            );
        }
        for claim in claims {
            self.line(0, format!("//@ {} {}", claim.kind.keyword(), self.clause(claim)));
        }
        let parameters: Vec<String> = routine.parameters.iter().map(|it| self.parameter(it)).collect();
        self.line(0, format!("function {}({})", self.names[&index], parameters.join(", ")));
        self.block(&routine.body, 1);
        self.line(0, "");
    }

    fn parameter(&self, parameter: &Parameter) -> String {
        let ranges: Vec<String> =
            parameter.ranges.iter().map(|[a, b]| format!("{}..{}", self.whole(a), self.whole(b))).collect();
        let ranges = if parameter.is_array { format!("[{}]", ranges.join(", ")) } else { String::new() };
        format!("{}{ranges}{}", parameter.name, if parameter.is_signed { " ∈ ℤ" } else { "" })
    }

    fn block(&mut self, block: &[Statement], depth: usize) {
        if block.is_empty() {
            self.line(depth, "skip");
        }
        block.iter().for_each(|statement| descend(|| self.statement(statement, depth)));
    }

    /// A line of the statement. One that is not read says why, and stays so until it is mended.
    fn head(&mut self, depth: usize, text: String, parts: &[Expr]) {
        match parts.iter().find_map(Expr::flaw) {
            Some(flaw) => self.line(
                depth,
                format!("{text}  ▷ line {}: {}", self.source.line_of(flaw.span()), harmless(&flaw.to_string())),
            ),
            None => self.line(depth, text),
        }
    }

    fn statement(&mut self, statement: &Statement, depth: usize) {
        let Statement { verb, parts, blocks, .. } = statement;
        let part = |at: usize| self.whole(&parts[at]);
        let text = match verb {
            Verb::If => {
                for (at, block) in blocks.iter().enumerate() {
                    let keyword = if at == 0 { "if" } else { "elseif" };
                    let text =
                        parts.get(at).map_or("else".into(), |condition| format!("{keyword} {}", self.whole(condition)));
                    self.head(depth, text, parts.get(at..=at).unwrap_or_default());
                    self.block(block, depth + 1);
                }
                return;
            }
            Verb::Repeat(goes_on) => {
                let text = format!("{} {}", if *goes_on { "while" } else { "until" }, part(0));
                self.line(depth, "repeat");
                self.block(&blocks[0], depth + 1);
                return self.head(depth, text, parts);
            }
            Verb::Do => part(0),
            Verb::Assign => format!("{} ← {}", part(0), part(1)),
            Verb::Update(op) => format!("{} {}= {}", part(0), if *op == Op::BitOr { "|" } else { sign(*op) }, part(1)),
            Verb::Swap => format!("swap {} with {}", part(0), part(1)),
            Verb::New if parts.len() == 1 => format!("new {}", part(0)),
            Verb::New => format!("new {} with ({})", part(0), part(1)),
            Verb::Append => format!("append ({}) to {}", part(1), part(0)),
            Verb::Return => format!("return {}", self.list(parts)),
            Verb::Print => format!("print ({})", self.list(parts)),
            Verb::Assert => format!("assert {}", part(0)),
            Verb::Fail => format!("error {}", self.list(parts)),
            Verb::Break => "break".into(),
            Verb::Continue => "continue".into(),
            Verb::While => format!("while {}", part(0)),
            Verb::Loop => "loop".into(),
            Verb::For { down } => {
                let may_seem_to_fall = !down
                    && parts[2].small().is_some_and(|last| parts[1].small().map_or(last <= 2, |first| first > last));
                let step = parts.get(3).map(|step| self.operand(step)).or(may_seem_to_fall.then(|| "1".into()));
                let step = step.map(|step| format!(" by {step}")).unwrap_or_default();
                format!("for {} ← {} {} {}{step}", part(0), part(1), if *down { "downto" } else { "to" }, part(2))
            }
            Verb::Each => format!("for each {} in {}", part(0), part(1)),
        };
        self.head(depth, text.trim_end().into(), parts);
        blocks.iter().for_each(|block| self.block(block, depth + 1));
    }
}
