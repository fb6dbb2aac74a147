//! The meaning of a statement.

use super::super::syntax::ast::{Expr, Form, Op, Statement, Verb, statements};
use super::super::syntax::refusal;
use super::conditions::copy;
use super::{Resolver, unread};
use crate::source::{SourceError, SourceResult, descend};

fn is_range(expr: &Expr) -> bool {
    matches!(expr.form, Form::Range)
}

/// Whether it is `A[i..j]`.
fn is_slice(expr: &Expr) -> bool {
    matches!(expr.form, Form::Index) && expr.parts.iter().any(is_range)
}

fn is_place(expr: &Expr) -> bool {
    (expr.root().is_some() && !is_slice(expr)) || expr.operator() == Some(Op::HeapSize) || expr.flaw().is_some()
}

/// Replaces whatever has no value where it stands by the reason.
fn screened(mut expr: Expr) -> Expr {
    let error = match (&expr.form, &expr.parts[..]) {
        (Form::Range, _) => refusal::ellipsis(expr.span),
        (Form::Op(Op::Sqrt), _) => refusal::reals(expr.span).help("write `\\lfloor \\sqrt{x} \\rfloor`"),
        (Form::Text(_), _) => refusal::unsupported("strings", expr.span),
        (Form::Tuple, _) => refusal::unsupported("tuples as values", expr.span),
        (Form::Index, [array, ..]) if array.name().is_none() && array.flaw().is_none() => {
            SourceError::new(array.span, "only an array with a name can be indexed").help("give it a name first")
        }
        (Form::Index, [_, range]) if is_range(range) => {
            expr.parts[1].parts = std::mem::take(&mut expr.parts[1].parts).into_iter().map(screened).collect();
            return expr;
        }
        _ => {
            expr.parts = descend(|| std::mem::take(&mut expr.parts).into_iter().map(screened).collect());
            return expr;
        }
    };
    unread(error)
}

/// The same for the parts of a statement, some of which may be tuples, ranges or text.
fn screened_parts(statement: &mut Statement) {
    let inside = |mut expr: Expr, each: &dyn Fn(Expr) -> Expr| {
        expr.parts = std::mem::take(&mut expr.parts).into_iter().map(each).collect();
        expr
    };
    let bounds = |expr: Expr| if is_range(&expr) { inside(expr, &screened) } else { screened(expr) };
    let each = |(position, part): (usize, Expr)| match (statement.verb, &part.form) {
        (Verb::Assign, Form::Tuple) => inside(part, &screened),
        (Verb::New, Form::Index) if position == 0 => inside(part, &bounds),
        (Verb::Print | Verb::Fail, Form::Text(_)) => part,
        _ => screened(part),
    };
    statement.parts = std::mem::take(&mut statement.parts).into_iter().enumerate().map(each).collect();
}

impl Resolver<'_> {
    pub(super) fn block(&mut self, block: &[Statement]) -> Vec<Statement> {
        block.iter().map(|statement| descend(|| self.statement(statement))).collect()
    }

    fn statement(&mut self, written: &Statement) -> Statement {
        if let (Verb::Assign, [Expr { form: Form::HalfOpen, .. }, Expr { form: Form::HalfOpen, .. }]) =
            (written.verb, &written.parts[..])
        {
            let pairs = written.parts.iter().map(|it| Expr::new(Form::Tuple, it.parts.clone(), it.span));
            return self.statement(&Statement::new(Verb::Assign, pairs.collect::<Vec<_>>(), written.span));
        }
        let is_tested = matches!(written.verb, Verb::If | Verb::While | Verb::Repeat(_) | Verb::Assert);
        let parts = written.parts.iter().map(|part| if is_tested { self.condition(part) } else { self.value(part) });
        let mut statement = Statement::new(written.verb, parts.collect::<Vec<_>>(), written.span);
        statement.blocks = written.blocks.iter().map(|block| self.block(block)).collect();
        match self.settle(&mut statement) {
            Ok(()) => screened_parts(&mut statement),
            Err(error) if statement.blocks.is_empty() => {
                statement = Statement::new(Verb::Do, [unread(error)], written.span)
            }
            Err(error) => (statement.verb, statement.parts) = (Verb::While, vec![unread(error)]),
        }
        statement
    }

    fn settle(&mut self, statement: &mut Statement) -> SourceResult<()> {
        let span = statement.span;
        match (statement.verb, &mut statement.parts[..]) {
            (Verb::Do, [only]) => match &only.form {
                Form::Call(name) if (self.context.routine)(name).is_none() => as_statement(statement)?,
                Form::Call(_) | Form::Unread(..) => {}
                Form::Name(name) => *only = Expr::leaf(Form::Call(name.replace('\'', "_")), only.span),
                _ => return Err(only.flaw().cloned().unwrap_or_else(|| does_nothing(statement))),
            },
            (Verb::Return, [only]) if matches!(only.form, Form::Tuple) => {
                statement.parts = std::mem::take(&mut only.parts)
            }
            (Verb::Assign, [target, value])
                if is_slice(target) && value.root().is_none_or(|name| self.names.scalars.contains(name)) =>
            {
                let is_local = target.root().is_some_and(|name| !self.names.parameters.contains(name));
                if !is_local || matches!(value.form, Form::List | Form::Call(_)) {
                    return Err(refusal::ellipsis(target.span));
                }
                statement.verb = Verb::New;
            }
            (Verb::Assign, [target, value]) => {
                let counts = [&*target, value].map(|it| it.items().len());
                if counts[0] != counts[1]
                    && !matches!(value.form, Form::Call(_))
                    && value.flaw().is_none()
                    && target.flaw().is_none()
                {
                    let message = format!("{} values are assigned to {} names", counts[1], counts[0]);
                    return Err(if counts[0] == 1 {
                        refusal::unsupported("tuples as values", value.span)
                    } else {
                        SourceError::new(span, message)
                    });
                }
            }
            (Verb::For { down }, [counter, _, last, ..]) => {
                if !down {
                    super::rounding::as_upper_bound(last);
                }
                let assigned = statement.blocks.iter().flat_map(|block| statements(block)).flat_map(Statement::targets);
                let mut assigned = assigned.filter_map(Expr::name).take(1000);
                if let Some(name) = assigned.find(|&name| last.mentions(name) && Some(name) != counter.name()) {
                    let message = format!("this bound is computed once, though the loop changes `{name}`");
                    self.warn(last.span, message, "write `while` to compute it on each pass");
                }
            }
            _ => {}
        }
        let is_fit = |target: &Expr| match statement.verb {
            Verb::New => matches!(target.form, Form::Index) && target.root().is_some(),
            Verb::For { .. } | Verb::Each => target.name().is_some(),
            _ => is_place(target),
        };
        match statement.targets().iter().find(|target| !is_fit(target)) {
            Some(target) if is_slice(target) => Err(refusal::ellipsis(target.span)),
            Some(target) if matches!(target.form, Form::Call(_)) => Err(refusal::unsupported("records", target.span)),
            Some(target) => Err(SourceError::new(target.span, "only a variable or an element can be assigned to")),
            None => Ok(()),
        }
    }
}

fn does_nothing(statement: &Statement) -> SourceError {
    if statement.parts[0].operator() == Some(Op::Not) {
        return refusal::prose(statement.span);
    }
    SourceError::new(statement.span, "this formula is no statement").help("assign it to a name, or return it")
}

/// A call of `Swap` or its like, where the listing defines none.
fn as_statement(statement: &mut Statement) -> SourceResult<()> {
    let Expr { form: Form::Call(name), parts, span, .. } = &statement.parts[0] else { return Ok(()) };
    (statement.verb, statement.parts) = match (name.to_lowercase().as_str(), &parts[..]) {
        ("swap" | "exchange", [_, _]) => (Verb::Swap, parts.clone()),
        ("swap" | "exchange", [array, i, j]) => {
            let element = |index: &Expr| Ok(Expr::new(Form::Index, vec![copy(array)?, index.clone()], *span));
            (Verb::Swap, [i, j].into_iter().map(element).collect::<SourceResult<_>>()?)
        }
        ("append", [_, _]) => (Verb::Append, parts.clone()),
        ("print" | "output", _) => (Verb::Print, parts.clone()),
        ("assert", [_]) => (Verb::Assert, parts.clone()),
        ("error", _) => (Verb::Fail, parts.clone()),
        _ => return Ok(()),
    };
    Ok(())
}
