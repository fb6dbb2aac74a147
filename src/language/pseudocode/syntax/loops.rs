//! The heads of `for` loops.

use super::ast::{Expr, Form, Op, Statement, Verb, statements};
use super::phrase::{formula, sentence};
use super::token::{Kind, Token, closing, outermost, separated};
use super::{refusal, simple};
use crate::source::{SourceError, SourceResult, Span};

/// The statements that a loop with this head amounts to. The body is taken only if the head is read.
pub(super) fn for_loop(
    head: &[Token],
    body: &mut Vec<Statement>,
    span: Span,
    warnings: &mut Vec<SourceError>,
) -> SourceResult<Vec<Statement>> {
    let is_bracketed = head.first().is_some_and(|open| open.sign() == "(") && closing(head) == Some(head.len() - 1);
    let head = if is_bracketed { &head[1..head.len() - 1] } else { head };
    if let [first, condition, step] = separated(head, |token| token.sign() == ";")[..] {
        if statements(body).any(|statement| statement.verb == Verb::Continue) {
            return Err(SourceError::new(span, "a loop of this form cannot hold `continue`").help("write it with `to`"));
        }
        let [mut statements, step] = [first, step].map(|part| simple::statements(part, false, warnings));
        body.extend(step);
        let parts = vec![formula(condition, span)];
        statements.push(Statement { verb: Verb::While, parts, blocks: vec![std::mem::take(body)], span });
        return Ok(statements);
    }
    let is_falling = |it: &Statement| {
        it.verb == Verb::Update(Op::Sub)
            || (it.verb == Verb::Assign
                && it.parts[1].operator() == Some(Op::Sub)
                && it.parts[0].name().is_some_and(|name| it.parts[1].parts[0].name() == Some(name)))
    };
    if head.iter().skip(3).any(|token| token.says(&["until"])) && body.iter().any(is_falling) {
        return Err(SourceError::new(span, "cannot tell whether this loop counts down").help("write `to` or `downto`"));
    }
    if let [count @ .., times] = head
        && times.says(&["times"])
    {
        // The counter has a name that no loop inside this one has.
        let counter = Form::Name(format!(
            "pass_no{}",
            statements(body).filter(|it| matches!(it.verb, Verb::For { .. })).count() + 1
        ));
        let parts = vec![Expr::leaf(counter, span), Expr::number(1, span), formula(count, span)];
        return Ok(vec![Statement {
            verb: Verb::For { down: false },
            parts,
            blocks: vec![std::mem::take(body)],
            span,
        }]);
    }
    let statement = sentence(&in_signs(head, span, warnings), span)?;
    let statement = if statement.verb == Verb::Each { over_range(statement, warnings)? } else { statement };
    let statement = directed(statement)?;
    Ok(vec![Statement { span, blocks: vec![std::mem::take(body)], ..statement }])
}

fn in_signs(head: &[Token], span: Span, warnings: &mut Vec<SourceError>) -> Vec<Token> {
    let mut tokens = between(head).unwrap_or_else(|| simple::with_arrow(simple::without_type(head).to_vec()));
    if let Some(second) = tokens.get_mut(1).filter(|second| second.says(&["from"]) || second.sign() == "=") {
        second.kind = Kind::Sign("←");
    }
    if tokens.len() > 3 && tokens[2].says(&["from"]) && !tokens[3].says(&["to", "downto"]) {
        tokens.remove(2);
    }
    // The manual of algorithmicx writes `i ← 1, n`.
    if let [_, arrow, Token { kind: Kind::Number(_), .. }, comma, last @ ..] = &mut tokens[..]
        && (arrow.sign(), comma.sign()) == ("←", ",")
        && !last.iter().any(|token| matches!(token.sign(), "," | ".."))
    {
        warnings.push(SourceError::new(comma.span, "this comma is read as `to`").help("write `to`"));
        comma.kind = Kind::Sign("to");
    }
    let is_link = |token: &Token| token.says(&["until"]) || matches!(token.sign(), "→" | "~" | ":");
    let link = outermost(&tokens).find(|&(at, token)| at > 2 && is_link(token)).map(|(at, _)| at);
    if let Some(link) = link.map(|at| &mut tokens[at]) {
        if link.word().is_some() {
            let warning = SourceError::new(link.span, "`until` is read as `to`: upward, with the last value included");
            warnings.push(warning.help("write `to` or `downto`"));
        }
        link.kind = Kind::Sign(if link.word().is_some() { "to" } else { ".." });
    }
    let keyword = Token {
        kind: Kind::Sign("for"),
        span: Span { end: span.start, ..span },
        column: 0,
        formula: 0,
        is_glued: false,
    };
    [vec![keyword], tokens].concat()
}

/// `0 ≤ i < n` as `i ∈ [0, n)`, and `1 ≤ i ≤ n` as `i ← 1 to n by 1`.
fn between(head: &[Token]) -> Option<Vec<Token>> {
    let signs: Vec<_> = outermost(head).filter(|(_, it)| matches!(it.sign(), "≤" | "<" | "←" | "=" | ",")).collect();
    let [(at, lower), (next, upper)] = signs[..] else { return None };
    let (first, counter, last, sign) = (&head[..at], &head[at + 1..next], &head[next + 1..], |it| lower.as_sign(it));
    let one = Token { kind: Kind::Number("1".into()), ..*upper };
    match (lower.sign(), counter.len(), upper.sign()) {
        ("≤", 1, "≤") => Some([counter, &[sign("←")], first, &[sign("to")], last, &[sign("by"), one]].concat()),
        ("≤", 1, "<") => {
            Some([counter, &[sign("∈"), sign("[")], first, &[sign(",")], last, &[upper.as_sign(")")]].concat())
        }
        _ => None,
    }
}

/// `i = 1, 2, ..., n` and `i ∈ [a, b)` as loops with a counter.
fn over_range(statement: Statement, warnings: &mut Vec<SourceError>) -> SourceResult<Statement> {
    let [counter, values] = &statement.parts[..] else { return Ok(statement) };
    let (span, one) = (values.span, Expr::number(1, values.span));
    let items = match values.form {
        Form::Tuple | Form::Set | Form::List | Form::Brackets | Form::HalfOpen => &values.parts[..],
        _ => std::slice::from_ref(values),
    };
    let is_range = |item: &Expr| matches!(item.form, Form::Range);
    let (first, last, step) = match (&values.form, items) {
        (Form::HalfOpen, [first, end]) if !is_range(end) => {
            (first, Expr::op(Op::Sub, [end.clone(), one], span), Some(1))
        }
        (Form::List, [first, last]) if !items.iter().any(is_range) && first.small().zip(last.small()).is_none() => {
            (first, last.clone(), Some(1))
        }
        (Form::HalfOpen, _) => return Err(refusal::ellipsis(span)),
        (_, [range]) if is_range(range) => (&range.parts[0], range.parts[1].clone(), None),
        (_, [first, .., last]) if items.iter().any(is_range) => {
            let at = items.iter().position(is_range).unwrap_or_default();
            let (before, after) = (&items[at].parts[0], &items[at].parts[1]);
            let runs = [
                items[..at].iter().chain([before]).collect::<Vec<_>>(),
                [after].into_iter().chain(&items[at + 1..]).collect(),
            ];
            let mut steps = runs.iter().flat_map(|run| run.windows(2)).map(|pair| difference(pair[0], pair[1]));
            let step = steps.next().flatten().filter(|&step| step != 0 && steps.all(|other| other == Some(step)));
            let step = step.ok_or_else(|| refusal::ellipsis(span))?;
            // `1, 2, ..., 2^k` more likely doubles.
            if first.small() == Some(1)
                && step > 0
                && after.operator() == Some(Op::Pow)
                && after.parts[0].small().is_some()
            {
                return Err(refusal::ellipsis(span));
            }
            (
                if at == 0 { before } else { first },
                if is_range(last) { after.clone() } else { last.clone() },
                Some(step),
            )
        }
        (Form::Set | Form::Tuple | Form::List, _) => return Err(refusal::sets(span)),
        _ => return Ok(statement),
    };
    let step = step.unwrap_or_else(|| match (first.small(), last.small()) {
        (Some(first), Some(last)) if first > last => -1,
        (None, Some(..=2)) => -1,
        (None, _) if first.operator() == Some(Op::Sub) => {
            let warning = SourceError::new(span, "this range is read as rising, and is empty if it would fall");
            warnings.push(warning.help("write `to` or `downto`"));
            1
        }
        _ => 1,
    });
    let size = Expr::number(step.unsigned_abs() as u32, span);
    Ok(Statement::new(Verb::For { down: step < 0 }, [counter.clone(), first.clone(), last, size], statement.span))
}

/// `b - a`, if both are constants or differ by one.
fn difference(a: &Expr, b: &Expr) -> Option<i64> {
    fn split(expr: &Expr) -> (String, i64) {
        match (expr.small(), expr.operator(), expr.parts.last().and_then(Expr::small)) {
            (Some(number), ..) => (String::new(), number),
            (_, Some(op @ (Op::Add | Op::Sub)), Some(number)) => {
                let (rest, offset) = split(&expr.parts[0]);
                (rest, if op == Op::Add { offset + number } else { offset - number })
            }
            _ => (expr.all().map(|part| format!("{:?}", part.form)).collect(), 0),
        }
    }
    let ((rest_a, a), (rest_b, b)) = (split(a), split(b));
    (rest_a == rest_b).then_some(b - a).filter(|step| step.abs() < 1 << 31)
}

/// Gives a loop the direction of its step, and drops a step of 1.
fn directed(mut statement: Statement) -> SourceResult<Statement> {
    let Verb::For { mut down } = statement.verb else { return Ok(statement) };
    let (first, last) = (statement.parts[1].small(), statement.parts[2].small());
    let seems_to_fall = last.is_some_and(|last| first.map_or(last <= 2, |first| first > last));
    if seems_to_fall && !down && statement.parts.len() == 3 {
        return Err(SourceError::new(statement.span, "cannot tell whether this loop counts down")
            .help("write `downto`, or else `by 1`"));
    }
    if let Some(step) = statement.parts.split_off(3).pop() {
        let is_negated = step.unbracketed().operator() == Some(Op::Neg);
        let size = if is_negated { step.unbracketed().parts[0].clone() } else { step };
        down |= is_negated;
        statement.parts.extend((size.small() != Some(1)).then_some(size));
    }
    Ok(Statement { verb: Verb::For { down }, ..statement })
}
