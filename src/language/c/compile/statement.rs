//! Statements.

use std::collections::HashSet;

use super::place::Value;
use super::usage::unsequenced;
use super::{Compiler, Operand};
use crate::emit::{Front, Label};
use crate::language::c::syntax::ast::{Expr, Statement, StatementKind};
use crate::source::{Name, Problem, SourceError, SourceResult, Span, descend};
use crate::word::Binary;

impl Compiler<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) -> SourceResult<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    pub(super) fn value_of_last(&mut self, statements: &[Statement], is_used: bool) -> SourceResult<Value> {
        self.emit.secure_held();
        if let [before @ .., last] = statements
            && let StatementKind::Expression(value) = &*last.kind
        {
            self.statements(before)?;
            return descend(|| self.evaluate(value, is_used));
        }
        self.statements(statements).map(|()| Value::Void)
    }

    fn statement(&mut self, statement: &Statement) -> SourceResult<()> {
        self.warnings.extend(statement.kind.expressions().into_iter().filter_map(unsequenced));
        descend(|| self.with_temporaries(|compiler| compiler.lower(statement)))
    }

    fn lower(&mut self, statement: &Statement) -> SourceResult<()> {
        let span = statement.span;
        let outside =
            |word: &str| SourceError::new(span, format!("`{word}` is outside anything that it could belong to"));
        match &*statement.kind {
            StatementKind::Declaration(declaration) => self.declaration(declaration, span)?,
            StatementKind::Expression(expr) => self.discard(expr)?,
            StatementKind::Block(statements) => self.in_scope(|compiler| compiler.statements(statements))?,
            StatementKind::If { condition, then, otherwise } => self.choose(
                |compiler| compiler.condition(condition),
                |compiler| compiler.statement(then),
                otherwise.as_ref().map(|otherwise| |compiler: &mut Self| compiler.statement(otherwise)),
                condition.span,
            )?,
            StatementKind::For { first, condition, step, body } => self.in_scope(|compiler| {
                first.iter().try_for_each(|first| compiler.statement(first))?;
                compiler.for_loop(condition.as_ref(), step.as_ref(), body, span)
            })?,
            StatementKind::Do { body, condition } => {
                self.repeat_loop(|compiler| compiler.statement(body), |compiler| compiler.condition(condition), true)?
            }
            StatementKind::Switch { selector, body } => self.switch(selector, body)?,
            StatementKind::Case(_) => {
                let label =
                    self.frame.cases.remove(&std::ptr::from_ref(statement).addr()).ok_or_else(|| outside("case"))?;
                self.emit.bind(label);
            }
            StatementKind::Label(name) => {
                let label = self.label(name);
                if !self.frame.placed.insert(name.text.clone()) {
                    return Err(Problem::Duplicate(name.text.clone()).at(name.span).help("rename one of the labels"));
                }
                self.emit.bind(label);
            }
            StatementKind::Goto(name) => {
                let label = self.label(name);
                self.emit.jump(label, span);
            }
            StatementKind::Break => self.emit.jump(self.emit.break_target().ok_or_else(|| outside("break"))?, span),
            StatementKind::Continue => {
                self.emit.jump(self.emit.continue_target().ok_or_else(|| outside("continue"))?, span)
            }
            StatementKind::Return(value) => self.return_with(value.as_ref(), span)?,
        }
        Ok(())
    }

    fn label(&mut self, name: &Name) -> Label {
        self.frame.labels.entry(name.text.clone()).or_insert_with(|| (self.emit.label(), name.span)).0
    }

    /// The error of a `goto` whose label is nowhere in the function.
    pub(super) fn missing_label(&self) -> Option<SourceError> {
        let missing = self.frame.labels.iter().filter(|(name, _)| !self.frame.placed.contains(*name));
        let (name, &(_, span)) = missing.min_by_key(|(_, (_, span))| span.start)?;
        Some(SourceError::unknown("label", name, span, &self.frame.placed))
    }

    /// Without a condition, nothing is tested.
    fn for_loop(
        &mut self,
        condition: Option<&Expr>,
        step: Option<&Expr>,
        body: &Statement,
        span: Span,
    ) -> SourceResult<()> {
        let (again, exit) = (self.emit.here(), self.emit.label());
        condition.iter().try_for_each(|condition| self.test(|compiler| compiler.condition(condition), false, exit))?;
        self.loop_body(exit, |compiler| compiler.statement(body))?;
        step.iter().try_for_each(|step| self.with_temporaries(|compiler| compiler.discard(step)))?;
        self.emit.jump(again, condition.map_or(span, |condition| condition.span));
        self.emit.bind(exit);
        Ok(())
    }

    /// Tries the cases in order, each as an `if` would.
    fn switch(&mut self, selector: &Expr, body: &Statement) -> SourceResult<()> {
        let selector = self.number(selector)?;
        let ty = self.promoted(selector.ty());
        let selector = self.emit.cast(selector, ty);
        let (subject, exit) = (self.emit.bits(&selector), self.emit.label());
        let (mut cases, mut default, mut seen) = (Vec::new(), None, HashSet::new());
        collect_cases(body, &mut cases);
        for (statement, value) in cases {
            let label = self.emit.label();
            self.frame.cases.insert(std::ptr::from_ref(statement).addr(), label);
            let value = value.map(|value| self.constant(value)).transpose()?.map(|value| value.cast(ty));
            if !seen.insert(value.clone()) {
                return Err(SourceError::new(statement.span, "this case repeats an earlier one")
                    .help("each value can have only one"));
            }
            let Some(value) = value else {
                default = Some(label);
                continue;
            };
            let value = self.emit.bits(&Operand::constant(value, statement.span));
            self.emit.compare_and_branch((subject, Binary::Eq, value), true, label, statement.span);
        }
        self.emit.jump(default.unwrap_or(exit), selector.span);
        self.breakable(exit, |compiler| compiler.statement(body))?;
        self.emit.bind(exit);
        Ok(())
    }
}

/// The cases of a `switch`, which may stand in any block of it but not in another `switch`.
fn collect_cases<'a>(statement: &'a Statement, cases: &mut Vec<(&'a Statement, Option<&'a Expr>)>) {
    match &*statement.kind {
        StatementKind::Case(value) => cases.push((statement, value.as_ref())),
        StatementKind::Switch { .. } => {}
        kind => descend(|| kind.children().into_iter().for_each(|child| collect_cases(child, cases))),
    }
}
