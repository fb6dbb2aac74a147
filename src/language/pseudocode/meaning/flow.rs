//! The order in which a routine reads and writes its variables.

use std::collections::HashSet;

use super::super::syntax::ast::{Expr, Form, Routine, Statement, Verb, statements};
use crate::source::{Span, descend};

/// A name where it stands, and whether that writes it or a part of it.
pub(super) type Use<'a> = (&'a Expr, bool);

fn reads<'a>(expr: &'a Expr, uses: &mut Vec<Use<'a>>) {
    match (&expr.form, &expr.parts[..]) {
        (Form::Name(_), _) => uses.push((expr, false)),
        (Form::Fold(_), [counter, first, last, term]) => {
            let start = uses.len();
            descend(|| reads(term, uses));
            uses.extract_if(start.., |(name, _)| name.name() == counter.name()).for_each(drop);
            [first, last].into_iter().for_each(|bound| descend(|| reads(bound, uses)));
        }
        (_, parts) => parts.iter().for_each(|part| descend(|| reads(part, uses))),
    }
}

/// The uses of names by a statement itself, in the order in which they happen.
fn own_uses(statement: &Statement) -> Vec<Use<'_>> {
    let (mut uses, targets) = (Vec::new(), statement.targets());
    let only_writes = matches!(statement.verb, Verb::Assign | Verb::New | Verb::For { .. } | Verb::Each);
    statement.parts[usize::from(only_writes)..].iter().for_each(|part| reads(part, &mut uses));
    for target in targets.iter().filter(|_| only_writes) {
        let indices = if target.root().is_some() { target.parts.get(1..).unwrap_or_default() } else { &target.parts };
        indices.iter().for_each(|index| reads(index, &mut uses));
    }
    uses.extend(
        targets.iter().filter(|it| it.root().is_some()).map(|target| (target.parts.first().unwrap_or(target), true)),
    );
    uses
}

/// Every use of a name, in the order of a run that skips nothing.
pub(super) fn uses(block: &[Statement]) -> Vec<Use<'_>> {
    let mut all = Vec::new();
    for statement in block {
        let inner = statement.blocks.iter().flat_map(|block| descend(|| uses(block)));
        match statement.verb {
            Verb::Repeat(_) => all.extend(inner.chain(own_uses(statement))),
            _ => all.extend(own_uses(statement).into_iter().chain(inner)),
        }
    }
    all
}

/// The local variables that a routine writes and never reads.
pub(in crate::language::pseudocode) fn only_written(routine: &Routine) -> Vec<(String, Span)> {
    let uses = uses(&routine.body);
    let mut used: HashSet<&str> =
        uses.iter().filter(|(_, is_write)| !is_write).filter_map(|(it, _)| it.name()).collect();
    used.extend(routine.parameters.iter().map(|parameter| parameter.name.as_str()));
    used.extend(
        statements(&routine.body).filter(|it| matches!(it.verb, Verb::For { .. })).filter_map(|it| it.parts[0].name()),
    );
    uses.iter().filter_map(|(it, _)| Some((it.name().filter(|name| !used.contains(name))?.into(), it.span))).collect()
}

/// The variables that some path may read before it has written them, when `given` start with a value.
pub(in crate::language::pseudocode) fn perhaps_unwritten<'a>(
    body: &'a [Statement],
    given: HashSet<&'a str>,
) -> HashSet<&'a str> {
    let mut flow = Flow { written: given, doubtful: HashSet::new() };
    flow.block(body);
    flow.doubtful
}

struct Flow<'a> {
    written: HashSet<&'a str>,
    doubtful: HashSet<&'a str>,
}

impl<'a> Flow<'a> {
    /// What the block has written when it ends, unless it never does. `written` is left as it was.
    fn block(&mut self, block: &'a [Statement]) -> Option<HashSet<&'a str>> {
        let (mut added, mut ends) = (HashSet::new(), true);
        for statement in block {
            descend(|| self.statement(statement, &mut added));
            ends &= !matches!(statement.verb, Verb::Return | Verb::Fail | Verb::Break | Verb::Continue);
        }
        added.iter().for_each(|name| _ = self.written.remove(name));
        ends.then_some(added)
    }

    fn write(&mut self, names: impl IntoIterator<Item = &'a str>, added: &mut HashSet<&'a str>) {
        added.extend(names.into_iter().filter(|name| self.written.insert(name)));
    }

    fn statement(&mut self, statement: &'a Statement, added: &mut HashSet<&'a str>) {
        if let Verb::Repeat(_) = statement.verb {
            let leaves =
                statements(&statement.blocks[0]).any(|inner| matches!(inner.verb, Verb::Break | Verb::Continue));
            let written = self.block(&statement.blocks[0]).filter(|_| !leaves);
            self.write(written.into_iter().flatten(), added);
        }
        // The variable of a loop over an empty array is never written.
        let mut inside = HashSet::new();
        for (name, is_write) in
            own_uses(statement).into_iter().filter_map(|(it, is_write)| Some((it.name()?, is_write)))
        {
            match is_write {
                true => self.write([name], if statement.verb == Verb::Each { &mut inside } else { added }),
                false if !self.written.contains(name) => _ = self.doubtful.insert(name),
                false => {}
            }
        }
        if !matches!(statement.verb, Verb::Repeat(_)) {
            let ends: Vec<_> = statement.blocks.iter().filter_map(|block| self.block(block)).collect();
            if statement.verb == Verb::If && statement.blocks.len() > statement.parts.len() {
                self.write(ends.into_iter().reduce(|a, b| &a & &b).into_iter().flatten(), added);
            }
        }
        inside.iter().for_each(|name| _ = self.written.remove(name));
    }
}
