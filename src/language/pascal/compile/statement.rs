//! Assignments, calls and choices.

use std::collections::BTreeMap;

use super::Compiler;
use super::operand::Operand;
use super::place::Place;
use super::procedure::Procedure;
use super::scope::Symbol;
use super::types::Type;
use crate::emit::Front;
use crate::isa::Action;
use crate::language::pascal::syntax::ast::{Arm, Expr, ExprKind, Statement, StatementKind};
use crate::source::{Problem, SourceError, SourceResult, Span, descend};
use crate::word::{Binary, Ty};

impl Compiler<'_> {
    pub(super) fn statement(&mut self, statement: &Statement) -> SourceResult<()> {
        descend(|| self.with_temporaries(|compiler| compiler.lower(statement)))
    }

    fn lower(&mut self, statement: &Statement) -> SourceResult<()> {
        let span = statement.span;
        match &*statement.kind {
            StatementKind::Block(statements) => statements.iter().try_for_each(|statement| self.statement(statement)),
            StatementKind::Assign { target, op: None, value } => {
                if let Some(Symbol::Procedure(Procedure::RandSeed)) =
                    target.as_name().map(|name| self.lookup(name)).transpose()?
                {
                    let seed = self.integer(value)?;
                    let seed = self.emit.bits(&seed);
                    self.emit.perform(Action::Seed(seed), span);
                    return Ok(());
                }
                let place = self.target(target)?;
                self.assign(place, value, span)
            }
            &StatementKind::Assign { ref target, op: Some(op), ref value } => {
                let mut place = self.target(target)?;
                let old = self.load(&place, false)?;
                let (old, value) = self.holding(&mut place.indices, |compiler| compiler.pair(old, value))?;
                let new = self.operator(op, old, value, span)?;
                self.store(&place, &new, span)
            }
            StatementKind::Call(call) => self.call_statement(call),
            StatementKind::If { condition, then, otherwise } => self.choose(
                |compiler| compiler.condition(condition),
                |compiler| compiler.statement(then),
                otherwise.as_ref().map(|otherwise| |compiler: &mut Self| compiler.statement(otherwise)),
                condition.span,
            ),
            StatementKind::Case { selector, arms, otherwise } => self.case(selector, arms, otherwise.as_ref()),
            StatementKind::While { condition, body } => self.while_loop(
                |compiler| compiler.condition(condition),
                |compiler| compiler.statement(body),
                condition.span,
            ),
            StatementKind::Repeat { body, condition } => {
                self.repeat_loop(|compiler| compiler.statement(body), |compiler| compiler.condition(condition), false)
            }
            StatementKind::For { counter, from, down, to, body } => self.for_loop(counter, [from, to], *down, body),
            StatementKind::ForIn { element, array, body } => self.for_in_loop(element, array, body),
        }
    }

    pub(super) fn assign(&mut self, mut place: Place, value: &Expr, span: Span) -> SourceResult<()> {
        if let Type::Array(_) = place.ty {
            return self.assign_array(place, value, span);
        }
        let value = self.holding(&mut place.indices, |compiler| compiler.scalar(value))?;
        self.store(&place, &value, span)
    }

    pub(super) fn condition(&mut self, condition: &Expr) -> SourceResult<Operand> {
        let truth = self.scalar(condition)?;
        truth.expect(&Ty::Boolean.into()).map(|()| truth)
    }

    fn call_statement(&mut self, call: &Expr) -> SourceResult<()> {
        let unused = || Problem::expected("a statement", "a value").at(call.span).help("assign it with `:=`");
        let (name, arguments) = call.as_call().ok_or_else(unused)?;
        match self.lookup(name)? {
            Symbol::Routines(overloads) => self.call(&overloads, name, arguments, call.span).map(drop),
            Symbol::Procedure(procedure) => self.procedure(procedure, name, arguments, call.span),
            _ => Err(unused()),
        }
    }

    /// Tries the labels in order, each as an `if` would.
    fn case(&mut self, selector: &Expr, arms: &[Arm], otherwise: Option<&Statement>) -> SourceResult<()> {
        let selector = self.scalar(selector)?;
        let (subject, done) = (self.emit.number(&selector), self.emit.label());
        let mut covered = BTreeMap::new();
        for arm in arms {
            let (chosen, next_arm) = (self.emit.label(), self.emit.label());
            for (position, label) in arm.labels.iter().enumerate() {
                let [low, high] = self.label_bounds(label, &selector)?;
                let (least, greatest) = (low.value()?.number(), high.value()?.number());
                if covered.range(..=&greatest).next_back().is_some_and(|(_, end)| *end >= least) || least > greatest {
                    return Err(SourceError::new(label.span, "this label is empty or repeats an earlier one")
                        .help("each value can have only one branch"));
                }
                let is_last = position + 1 == arm.labels.len();
                let (low, high, miss) = (
                    self.emit.number(&low),
                    self.emit.number(&high),
                    if is_last { next_arm } else { self.emit.label() },
                );
                let mut op = Binary::Eq;
                if let ExprKind::Range(..) = *label.kind {
                    self.emit.compare_and_branch((subject, Binary::Ge, low), false, miss, label.span);
                    op = Binary::Le;
                }
                self.emit.compare_and_branch(
                    (subject, op, high),
                    !is_last,
                    if is_last { next_arm } else { chosen },
                    label.span,
                );
                if !is_last {
                    self.emit.bind(miss);
                }
                covered.insert(least, greatest);
            }
            self.emit.bind(chosen);
            self.statement(&arm.body)?;
            self.emit.jump(done, arm.body.span);
            self.emit.bind(next_arm);
        }
        otherwise.iter().try_for_each(|otherwise| self.statement(otherwise))?;
        self.emit.bind(done);
        Ok(())
    }

    fn label_bounds(&mut self, label: &Expr, selector: &Operand) -> SourceResult<[Operand; 2]> {
        let bounds = match &*label.kind {
            ExprKind::Range(low, high) => [self.constant(low)?, self.constant(high)?],
            _ => {
                let value = self.constant(label)?;
                [value.clone(), value]
            }
        };
        bounds.iter().try_for_each(|bound| bound.expect(&selector.scalar))?;
        Ok(bounds)
    }
}
