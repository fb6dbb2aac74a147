//! The value of a condition of `#if`, in which every number has 64 bits.

use crate::language::c::syntax::ast::{Choice, Expr, ExprKind, Prefix};
use crate::source::{Problem, SourceError, SourceResult, descend};
use crate::word::{Binary, Ty, Unary, Value};

const N: u64 = 64;
/// Folding words of this length takes no memory to speak of.
const MEMORY: u64 = 1 << 10;

fn truth(holds: bool) -> Value {
    Value::new(holds, Ty::INTEGER, N)
}

pub(super) fn value(expr: &Expr) -> SourceResult<Value> {
    let of = |expr: &Expr| descend(|| value(expr));
    let undefined = |_| SourceError::new(expr.span, "this condition divides by zero");
    Ok(match &*expr.kind {
        ExprKind::Number(literal) => {
            let is_signed = !literal.is_unsigned && i64::try_from(&literal.value).is_ok();
            Value::new(literal.value.clone(), Ty::Word { signed: is_signed }, N)
        }
        ExprKind::Character(code) => Value::new(*code, Ty::INTEGER, N),
        ExprKind::Round(inner) => of(inner)?,
        ExprKind::Name(name) if name.text == "WORDBITS" => {
            return Err(
                SourceError::new(name.span, "`WORDBITS` is not known to the preprocessor").help("test it with `if`")
            );
        }
        ExprKind::Name(name) => truth(name.text == "true"),
        ExprKind::Prefix(prefix @ (Prefix::Plus | Prefix::Minus | Prefix::Complement | Prefix::Not), operand) => {
            let a = of(operand)?;
            match prefix {
                Prefix::Not => truth(a.is_zero()),
                Prefix::Plus => a,
                _ => if *prefix == Prefix::Minus { Unary::Neg } else { Unary::Not }
                    .fold(&a, a.ty(), MEMORY)
                    .map_err(undefined)?,
            }
        }
        ExprKind::Binary(op, _, left, right) => {
            let (a, b) = (of(left)?, of(right)?);
            let ty = Ty::Word { signed: a.ty().is_signed() && (op.is_shift() || b.ty().is_signed()) };
            let op = if *op == Binary::Shr && ty.is_signed() { Binary::Sar } else { *op };
            op.fold(&a.cast(ty), &b.cast(ty), if op.is_comparison() { Ty::INTEGER } else { ty }, MEMORY)
                .map_err(undefined)?
        }
        ExprKind::Logic { deciding, left, right, .. } => {
            truth(if of(left)?.is_zero() != *deciding { *deciding } else { !of(right)?.is_zero() })
        }
        ExprKind::Choice(Choice { condition, first: Some(a), second: b }) => {
            let (chosen, other) = if of(condition)?.is_zero() { (b, a) } else { (a, b) };
            let chosen = of(chosen)?;
            if of(other).is_ok_and(|other| !other.ty().is_signed()) { chosen.cast(Ty::UNSIGNED) } else { chosen }
        }
        ExprKind::Call { name, .. } => {
            return Err(Problem::Unknown { kind: "macro", name: name.text.clone() }
                .at(name.span)
                .help("define it, or include its header"));
        }
        _ => return Err(Problem::expected("numbers, macros and operators", "something else").at(expr.span)),
    })
}
