//! The type in which an operator works. The sized types follow Free Pascal 3.2.2 on x86-64.

use super::operand::Operand;
use super::types::Sizing;
use crate::word::{Binary, Ty};

const INT64: Ty = Ty::sized(true, 64);
const QWORD: Ty = Ty::sized(false, 64);

/// `ty`, or the word that stands in for it when n is too small.
pub(super) fn within_word(ty: Ty, n: u64) -> Ty {
    if ty.width(n) <= n { ty } else { Ty::Word { signed: ty.is_signed() } }
}

/// The type of a shift's left operand and of its result: at least 32 bits.
pub(super) fn shifted(ty: Ty, n: u64) -> Ty {
    match ty {
        Ty::Sized { signed, bits } => within_word(Ty::sized(signed, bits.max(32)), n),
        _ => ty,
    }
}

/// The type of `not`. A literal is complemented on 64 bits, whatever it was cast to.
pub(super) fn complemented(operand: &Operand, n: u64) -> Ty {
    match operand.ty() {
        ty @ Ty::Sized { .. } if operand.is_literal() && ty != QWORD && !ty.is_unsigned_word(n) => {
            within_word(INT64, n)
        }
        ty => ty,
    }
}

pub(super) fn negated(ty: Ty, n: u64) -> Ty {
    if matches!(ty, Ty::Sized { .. }) { within_word(INT64, n) } else { ty }
}

/// The type of `abs` and `sqr`, which exist for `longint`, `int64` and `qword`.
pub(super) fn overloaded(ty: Ty, is_abs: bool, n: u64) -> Ty {
    match ty {
        Ty::Sized { signed: false, bits: 32 } if n >= 64 => Ty::sized(is_abs, 64),
        Ty::Sized { bits: ..=16, .. } if !ty.is_unsigned_word(n) => within_word(Ty::sized(true, 32), n),
        _ => ty,
    }
}

/// The operand's sized type. A literal has the smallest that holds it.
fn sized(operand: &Operand) -> Option<Ty> {
    match operand.as_constant() {
        _ if matches!(operand.ty(), Ty::Sized { .. }) => Some(operand.ty()),
        Some(value) if operand.is_literal() => {
            let smallest = value.to_i128().and_then(|number| Ty::smallest_holding(number, number))?;
            Some(if operand.scalar.sizing == Sizing::Long && smallest != QWORD { INT64 } else { smallest })
        }
        _ => None,
    }
}

/// The type whose size `lo`, `hi`, `sizeof` and `IntToHex` go by.
pub(super) fn measured(operand: &Operand, n: u64) -> Ty {
    sized(operand).filter(|ty| ty.width(n) <= n).unwrap_or(operand.ty())
}

/// The operands' sized types, if they are to be mixed as in Free Pascal.
fn sized_types(a: &Operand, b: &Operand) -> Option<[Ty; 2]> {
    let is_sized = |operand: &Operand| matches!(operand.ty(), Ty::Sized { .. });
    if is_sized(a) || is_sized(b) { Some([sized(a)?, sized(b)?]) } else { None }
}

/// The type of `a op b`, for every operator but the shifts and the comparisons.
pub(super) fn arithmetic(op: Binary, a: &Operand, b: &Operand, n: u64) -> Ty {
    let unsigned = a.ty().is_unsigned_word(n) || b.ty().is_unsigned_word(n);
    match sized_types(a, b).map(|types| mixed(op, [a, b], types)) {
        Some(ty) if ty.width(n) <= n => ty,
        Some(ty) => Ty::Word { signed: ty.is_signed() && !unsigned },
        None => {
            let types = [a.ty(), b.ty()];
            let signed_division =
                matches!(op, Binary::Div | Binary::Mod) && types.contains(&QWORD) && types.contains(&Ty::INTEGER);
            Ty::Word { signed: !unsigned || signed_division }
        }
    }
}

/// The type to which both sides of a comparison are converted, if they are not compared as they
/// are: Free Pascal has no type that holds both a `qword` and a negative number.
pub(super) fn compared(a: &Operand, b: &Operand, n: u64) -> Option<Ty> {
    let types = sized_types(a, b).filter(|types| types.contains(&QWORD) && !is_natural(a) && !is_natural(b))?;
    match types.contains(&INT64) {
        true => (!a.is_literal() && !b.is_literal()).then(|| within_word(INT64, n)),
        false => Some(within_word(QWORD, n)),
    }
}

fn is_natural(operand: &Operand) -> bool {
    operand.is_literal() && operand.as_constant().is_some_and(|value| !value.is_negative())
}

fn mixed(op: Binary, operands: [&Operand; 2], [a, b]: [Ty; 2]) -> Ty {
    let width = |ty: Ty| ty.width(64);
    let dominates = |x: Ty, y: Ty| !x.is_signed() && width(x) >= width(y).max(32);
    let either = |ty: Ty| a == ty || b == ty;

    let unsigned = |side: usize| ![a, b][side].is_signed() || is_natural(operands[side]);
    match op {
        Binary::And if dominates(a, b) => a,
        Binary::And if dominates(b, a) => b,
        Binary::And => common(a, b),
        Binary::Or | Binary::Xor if a.is_signed() == b.is_signed() => common(a, b),
        Binary::Div | Binary::Mod if either(QWORD) && unsigned(0) && unsigned(1) => QWORD,
        Binary::Div | Binary::Mod => INT64,
        _ if either(INT64) => INT64,
        _ if either(QWORD) => QWORD,
        _ if a.is_signed() || b.is_signed() || op == Binary::Sub => INT64,
        _ => QWORD,
    }
}

/// The smallest type that holds every value of both.
pub(super) fn common(a: Ty, b: Ty) -> Ty {
    let ranges = a.sized_range().zip(b.sized_range());
    ranges.and_then(|(a, b)| Ty::smallest_holding(a.0.min(b.0), a.1.max(b.1))).unwrap_or(INT64)
}

/// The type of `min` and `max`, which exist for `longint`, `int64` and `qword`.
pub(super) fn extreme(a: &Operand, b: &Operand, n: u64) -> Ty {
    match sized_types(a, b) {
        Some(types) if types.contains(&QWORD) || types == [Ty::sized(false, 32); 2] => within_word(QWORD, n),
        Some([x, y]) => within_word(common(common(x, y), Ty::sized(true, 32)), n)
            .with_sign(!a.ty().is_unsigned_word(n) && !b.ty().is_unsigned_word(n)),
        None => arithmetic(Binary::Add, a, b, n),
    }
}

/// The type that stores a subrange: the smallest, and unsigned if it can be.
pub(super) fn subrange(least: i128, greatest: i128) -> Option<Ty> {
    Ty::smallest_holding(least, greatest).map(|ty| ty.with_sign(least < 0))
}
