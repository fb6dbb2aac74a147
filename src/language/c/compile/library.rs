//! The functions of the standard library, of GCC and of MSVC that are built in, by their names.

use crate::language::c::unit::base_name;
use crate::word::{Binary, Ty, Unary};

#[derive(Clone, Copy)]
pub(super) enum Builtin {
    /// On the argument's own type, or on one of so many bits.
    Bits(Bits, Option<u8>),
    Rotate(Binary, Option<u8>),
    /// A sum, difference or product, and whether it overflows; on the arguments' own types or on this.
    Overflow(Binary, Option<Ty>),
    Abs(Option<u8>),
    /// `min` and `max`, by the comparison that the first argument must win.
    Extreme(Binary),
    Expect,
    Swap,
    Assert,
    StaticAssert,
    Exit,
    /// It is a fault, with this message.
    Fail(&'static str),
    Print,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bits {
    /// Of the argument, or of its complement.
    Count {
        op: Unary,
        of_complement: bool,
    },
    /// The same, but undefined for zero.
    Scan(Unary),
    Parity,
    Width,
    IsSingle,
    Floor,
    Ceiling,
    SwapBytes,
}

/// A GCC name's ending says its type: none for `int`, `l` or `ll` for `long`.
fn gcc_width(name: &str, stem: &str) -> Option<u8> {
    ["", "l", "ll"]
        .iter()
        .position(|ending| name.strip_prefix(stem) == Some(ending))
        .map(|rank| if rank == 0 { 32 } else { 64 })
}

fn of_gcc(name: &str) -> Option<Builtin> {
    let count = |op| Bits::Count { op, of_complement: false };
    let counts = [
        ("popcount", count(Unary::Ones)),
        ("clz", Bits::Scan(Unary::Clz)),
        ("ctz", Bits::Scan(Unary::Ctz)),
        ("parity", Bits::Parity),
    ];
    if let Some(found) =
        counts.into_iter().find_map(|(stem, bits)| Some(Builtin::Bits(bits, Some(gcc_width(name, stem)?))))
    {
        return Some(found);
    }
    if let Some(operation) = name.strip_suffix("_overflow") {
        let typed = |stem: &str| {
            Some(Ty::sized(operation.starts_with('s'), gcc_width(operation.strip_prefix(['s', 'u'])?, stem)?))
        };
        let mut operations = [("add", Binary::Add), ("sub", Binary::Sub), ("mul", Binary::Mul)].into_iter();
        return operations.find_map(|(stem, op)| {
            if operation == stem {
                Some(Builtin::Overflow(op, None))
            } else {
                Some(Builtin::Overflow(op, Some(typed(stem)?)))
            }
        });
    }
    Some(match name {
        "bswap16" | "bswap32" | "bswap64" => Builtin::Bits(Bits::SwapBytes, name[5..].parse().ok()),
        "expect" => Builtin::Expect,
        "unreachable" => Builtin::Fail("undefined behaviour: `__builtin_unreachable` is reached"),
        "trap" => Builtin::Fail("the program traps"),
        "abs" | "labs" | "llabs" => return find(name),
        _ => return None,
    })
}

/// C23's `<stdbit.h>` and C++20's `<bit>`, by the names of the first.
fn of_stdbit(name: &str) -> Option<Bits> {
    let count = |op, of_complement| Bits::Count { op, of_complement };
    Some(match name {
        "count_ones" | "popcount" => count(Unary::Ones, false),
        "count_zeros" => count(Unary::Ones, true),
        "leading_zeros" | "countl_zero" => count(Unary::Clz, false),
        "leading_ones" | "countl_one" => count(Unary::Clz, true),
        "trailing_zeros" | "countr_zero" => count(Unary::Ctz, false),
        "trailing_ones" | "countr_one" => count(Unary::Ctz, true),
        "bit_width" => Bits::Width,
        "has_single_bit" => Bits::IsSingle,
        "bit_floor" => Bits::Floor,
        "bit_ceil" => Bits::Ceiling,
        "byteswap" => Bits::SwapBytes,
        _ => return None,
    })
}

pub(super) fn find(name: &str) -> Option<Builtin> {
    if let Some(name) = name.strip_prefix("stdc_") {
        let sized = [("_uc", 8), ("_us", 16), ("_ui", 32), ("_ul", 64), ("_ull", 64)]
            .into_iter()
            .find_map(|(ending, bits)| Some((name.strip_suffix(ending)?, Some(bits))));
        let (name, width) = sized.unwrap_or((name, None));
        return Some(Builtin::Bits(of_stdbit(name)?, width));
    }
    let rotation = |name: &str| if name.contains("rotl") { Binary::Rol } else { Binary::Ror };
    Some(match base_name(name) {
        name if let Some(name) = name.strip_prefix("__builtin_") => return of_gcc(name),
        name @ ("rotl" | "rotr") => Builtin::Rotate(rotation(name), None),
        name @ ("_rotl" | "_rotr") => Builtin::Rotate(rotation(name), Some(32)),
        name @ ("_rotl8" | "_rotr8" | "_rotl16" | "_rotr16" | "_rotl64" | "_rotr64") => {
            Builtin::Rotate(rotation(name), name[5..].parse().ok())
        }
        "abs" => Builtin::Abs((name == "abs").then_some(32)),
        "labs" | "llabs" => Builtin::Abs(Some(64)),
        "min" => Builtin::Extreme(Binary::Lt),
        "max" => Builtin::Extreme(Binary::Gt),
        "swap" => Builtin::Swap,
        "assert" => Builtin::Assert,
        "static_assert" | "_Static_assert" => Builtin::StaticAssert,
        "exit" => Builtin::Exit,
        "abort" => Builtin::Fail("the program aborts"),
        "printf" | "puts" | "putchar" => Builtin::Print,
        name if !name.ends_with("_ones") && !name.ends_with("_zeros") => Builtin::Bits(of_stdbit(name)?, None),
        _ => return None,
    })
}

pub(in crate::language::c) fn is_builtin(name: &str) -> bool {
    find(name).is_some()
}
