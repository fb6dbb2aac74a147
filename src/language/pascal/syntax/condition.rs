//! The conditions of `{$if}`.

use std::collections::HashSet;

use super::ast::{Expr, ExprKind};
use super::parse_expression;
use crate::source::{Problem, Source, SourceResult, Span, descend};
use crate::word::{Binary, Ty};

const FPC_FULLVERSION: i128 = 30202;

/// Whether the condition `text`, of the directive at `span`, holds.
pub(super) fn holds(text: &str, span: Span, defined: &HashSet<String>) -> SourceResult<bool> {
    let source = Source::new("", &text.replace(['{', '$'], "?"));
    let expr = parse_expression(&source, source.all()).ok();
    expr.and_then(|expr| value(&expr, defined)).map(|truth| truth != 0).ok_or_else(|| {
        Problem::Unsupported("conditions on anything but `defined`, the compiler's version and the predeclared types")
            .at(span)
            .help("use `{$ifdef}`, or keep only the branch you need")
    })
}

fn value(expr: &Expr, defined: &HashSet<String>) -> Option<i128> {
    let of = |expr: &Expr| descend(|| value(expr, defined));
    Some(match &*expr.kind {
        ExprKind::Number(number) => number.try_into().ok()?,
        ExprKind::Round(items) if items.len() == 1 => of(&items[0])?,
        ExprKind::Not(operand) => (of(operand)? == 0).into(),
        ExprKind::Name(name) => match name.key().as_str() {
            "fpc_fullversion" => FPC_FULLVERSION,
            "fpc_version" => FPC_FULLVERSION / 10000,
            "fpc_release" => FPC_FULLVERSION / 100 % 100,
            "fpc_patch" => FPC_FULLVERSION % 100,
            truth @ ("true" | "false") => (truth == "true").into(),
            _ => return None,
        },
        ExprKind::Call(function, arguments) if let [argument] = &arguments[..] => {
            let key = argument.as_name()?.key();
            // `integer` and its kin have a size only once n is known.
            match (function.key().as_str(), Ty::named(&key)) {
                ("defined", _) => defined.contains(&key).into(),
                ("undefined", _) => (!defined.contains(&key)).into(),
                ("declared", Some(_)) => 1,
                ("sizeof", Some(Ty::Sized { bits, .. })) => (bits / 8).into(),
                _ => return None,
            }
        }
        ExprKind::Binary(op, _, left, right) => match (op, of(left)?) {
            (Binary::And, 0) => 0,
            (Binary::Or, 1) => 1,
            (Binary::And | Binary::Or, _) => of(right)?,
            (Binary::Eq, a) => (a == of(right)?).into(),
            (Binary::Ne, a) => (a != of(right)?).into(),
            (Binary::Lt, a) => (a < of(right)?).into(),
            (Binary::Le, a) => (a <= of(right)?).into(),
            (Binary::Gt, a) => (a > of(right)?).into(),
            (Binary::Ge, a) => (a >= of(right)?).into(),
            _ => return None,
        },
        _ => return None,
    })
}
