//! The conditions of `{$if}`.

use std::collections::HashMap;

use super::ast::{Expr, ExprKind};
use super::parse_expression;
use crate::source::{Problem, Source, SourceResult, Span, descend};
use crate::word::{Binary, Ty};

const FPC_FULLVERSION: i128 = 30202;

/// The referee's symbols, less those of its processor, which lead to assembler.
const DEFINED: &str = "wordram fpc ver3 ver3_2 ver3_2_2 cpu64 cpuint64 endian_little fpc_little_endian unix hasunix linux \
    console fpc_fullversion fpc_version fpc_release fpc_patch fpc_has_constref fpc_has_feature_dynarrays \
    fpc_has_feature_random fpc_has_feature_consoleio fpc_has_feature_textio fpc_has_internal_abs_int64 \
    fpc_has_internal_abs_long fpc_has_internal_bsf fpc_has_internal_bsr fpc_has_internal_rox fpc_has_internal_sar";

/// Those of [`DEFINED`], but for what the listing has defined or undefined.
#[derive(Default)]
pub(super) struct Symbols(HashMap<String, bool>);

impl Symbols {
    pub fn set(&mut self, symbol: String, is_defined: bool) {
        self.0.insert(symbol, is_defined);
    }

    pub fn contains(&self, symbol: &str) -> bool {
        self.0.get(symbol).copied().unwrap_or_else(|| DEFINED.split(' ').any(|defined| defined == symbol))
    }
}

/// Whether the condition `text`, of the directive at `span`, holds.
pub(super) fn holds(text: &str, span: Span, defined: &Symbols) -> SourceResult<bool> {
    let source = Source::new("", &text.replace(['{', '$'], "?"));
    let expr = parse_expression(&source, source.all()).ok();
    expr.and_then(|expr| value(&expr, defined)).map(|truth| truth != 0).ok_or_else(|| {
        Problem::Unsupported("conditions on anything but `defined`, the compiler's version and the predeclared types")
            .at(span)
            .help("use `{$ifdef}`, or keep only the branch you need")
    })
}

fn value(expr: &Expr, defined: &Symbols) -> Option<i128> {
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
