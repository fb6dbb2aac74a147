//! Formulas, with every bracket written.

use super::super::syntax::ast::{Expr, Form, Op};
use super::{Printer, harmless};
use crate::source::descend;
use crate::word::Binary;

pub(super) fn sign(op: Op) -> &'static str {
    match op {
        Op::Add => "+",
        Op::Sub | Op::Neg => "-",
        Op::Mul => "*",
        Op::Exact | Op::CeilDiv => "/",
        Op::Div => "div",
        Op::Mod => "mod",
        Op::Pow => "^",
        Op::Shl => "<<",
        Op::Shr => ">>",
        Op::BitAnd => "&",
        Op::BitOr => "bitor",
        Op::BitXor => "⊕",
        Op::BitNot => "~",
        Op::And => "and",
        Op::Or => "or",
        Op::Xor => "xor",
        Op::Not => "not ",
        Op::Bool => "bool",
        Op::Bars => "|",
        Op::Length => ".length",
        Op::HeapSize => ".heap-size",
        Op::Lg | Op::FloorLg | Op::CeilLg => "lg",
        Op::Sqrt | Op::FloorSqrt => "√",
        Op::Gcd => "gcd",
        Op::Min => "min",
        Op::Max => "max",
        Op::Odd => "is odd",
        Op::Even => "is even",
        Op::Random => "random",
        Op::Choice => "?",
    }
}

fn relation(op: Binary) -> &'static str {
    match op {
        Binary::Eq => "=",
        Binary::Ne => "≠",
        Binary::Lt => "<",
        Binary::Le => "≤",
        Binary::Gt => ">",
        _ => "≥",
    }
}

impl Printer<'_> {
    pub(super) fn list(&self, items: &[Expr]) -> String {
        items.iter().map(|item| self.whole(item)).collect::<Vec<_>>().join(", ")
    }

    /// A formula inside another, in brackets unless it has its own.
    pub(super) fn operand(&self, expr: &Expr) -> String {
        use Op::*;
        let is_closed = match expr.form {
            Form::Op(op) => matches!(
                op,
                Choice
                    | CeilDiv
                    | Bool
                    | Bars
                    | Length
                    | HeapSize
                    | FloorLg
                    | CeilLg
                    | FloorSqrt
                    | Gcd
                    | Min
                    | Max
                    | Random
            ),
            Form::Chain(_) | Form::Fold(_) => false,
            _ => true,
        };
        if is_closed { self.whole(expr) } else { format!("({})", self.whole(expr)) }
    }

    pub(super) fn whole(&self, expr: &Expr) -> String {
        let parts = &expr.parts[..];
        descend(|| match &expr.form {
            Form::Number(number) if self.source.slice(expr.span).starts_with("0x") => format!("{number:#x}"),
            Form::Number(number) => number.to_string(),
            Form::Truth(truth) => truth.to_string(),
            Form::Nil => "nil".into(),
            Form::Infinity => "∞".into(),
            Form::Text(text) => format!("\"{}\"", text.replace(['"', '\n'], " ")),
            Form::Name(name) => name.clone(),
            Form::Op(op) => self.operation(*op, parts),
            Form::Chain(relations) => {
                let rest = relations
                    .iter()
                    .zip(&parts[1..])
                    .map(|(&op, part)| format!(" {} {}", relation(op), self.operand(part)));
                self.operand(&parts[0]) + &rest.collect::<String>()
            }
            Form::Call(name) => {
                let own = self.library.own(self.routine, name).and_then(|callee| self.names.get(&callee));
                format!("{}({})", own.unwrap_or(name), self.list(parts))
            }
            Form::Index => format!("{}[{}]", self.operand(&parts[0]), self.list(&parts[1..])),
            Form::List => format!("[{}]", self.list(parts)),
            Form::Range => format!("{}..{}", self.whole(&parts[0]), self.whole(&parts[1])),
            Form::Fold(op) => {
                let [counter, first, last, term] = [0, 1, 2, 3].map(|at| self.operand(&parts[at]));
                format!("{}_({counter} = {first})^({last}) {term}", if *op == Op::Add { "∑" } else { "∏" })
            }
            Form::Unread(_, text) => {
                format!("?\"{}\"", harmless(if text.is_empty() { self.source.slice(expr.span) } else { text }))
            }
            _ => format!("({})", self.list(parts)),
        })
    }

    fn operation(&self, op: Op, parts: &[Expr]) -> String {
        let (sign, first) = (sign(op), || self.operand(&parts[0]));
        match op {
            Op::Bool | Op::Gcd | Op::Min | Op::Max | Op::Random => format!("{sign}({})", self.list(parts)),
            Op::Neg | Op::BitNot | Op::Not | Op::Sqrt => format!("{sign}{}", first()),
            Op::Length | Op::HeapSize => format!("{}{sign}", first()),
            Op::Odd | Op::Even => format!("{} {sign}", first()),
            Op::Bars => format!("|{}|", self.whole(&parts[0])),
            Op::Choice => format!("({} ? {} : {})", first(), self.operand(&parts[1]), self.operand(&parts[2])),
            Op::Lg => format!("lg({})", self.list(parts)),
            Op::FloorLg => format!("⌊lg({})⌋", self.list(parts)),
            Op::CeilLg => format!("⌈lg({})⌉", self.list(parts)),
            Op::FloorSqrt => format!("⌊√({})⌋", self.list(parts)),
            Op::CeilDiv => format!("⌈{} / {}⌉", first(), self.operand(&parts[1])),
            Op::Pow => format!("{}^{}", first(), self.operand(&parts[1])),
            _ => format!("{} {sign} {}", first(), self.operand(&parts[1])),
        }
    }
}
