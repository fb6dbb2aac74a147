//! The types of registers.

use std::fmt;

/// How a register's bits are read, and how many of them a write keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    Boolean,
    /// The whole n-bit word.
    Word {
        signed: bool,
    },
    /// A type of 8 to 128 bits, held extended to n bits.
    Sized {
        signed: bool,
        bits: u8,
    },
    /// A signed word that stands for an integer of any size, so that a number which does not fit is a limit.
    /// If it is `extended`, its least value is nil, the next is -∞, and its greatest is ∞.
    Unbounded {
        extended: bool,
    },
}

/// Every name of a type, the preferred one first.
const NAMES: &[(Ty, &[&str])] = &[
    (Ty::Boolean, &["boolean"]),
    (Ty::INTEGER, &["integer", "nativeint", "ptrint", "sizeint", "intptr"]),
    (Ty::UNSIGNED, &["unsigned", "nativeuint", "ptruint", "sizeuint", "uintptr"]),
    (Ty::sized(true, 8), &["shortint", "int8"]),
    (Ty::sized(false, 8), &["byte", "uint8"]),
    (Ty::sized(true, 16), &["smallint", "int16"]),
    (Ty::sized(false, 16), &["word", "uint16"]),
    (Ty::sized(true, 32), &["longint", "int32", "fixedint"]),
    (Ty::sized(false, 32), &["cardinal", "longword", "dword", "uint32", "fixeduint"]),
    (Ty::sized(true, 64), &["int64"]),
    (Ty::sized(false, 64), &["qword", "uint64"]),
];
/// The types that Pascal lacks.
const LONG_NAMES: [(&str, Ty); 4] = [
    ("int128", Ty::sized(true, 128)),
    ("uint128", Ty::sized(false, 128)),
    ("unbounded", Ty::UNBOUNDED),
    ("extended", Ty::EXTENDED),
];

impl Ty {
    pub const INTEGER: Ty = Ty::Word { signed: true };
    pub const UNSIGNED: Ty = Ty::Word { signed: false };
    pub const UNBOUNDED: Ty = Ty::Unbounded { extended: false };
    pub const EXTENDED: Ty = Ty::Unbounded { extended: true };

    pub const fn sized(signed: bool, bits: u8) -> Ty {
        Ty::Sized { signed, bits }
    }

    /// Every lower-case type name with its type.
    pub fn names() -> impl Iterator<Item = (&'static str, Ty)> {
        NAMES.iter().flat_map(|&(ty, names)| names.iter().map(move |&name| (name, ty)))
    }

    pub fn named(lower_case: &str) -> Option<Ty> {
        Ty::names().find_map(|(name, ty)| (name == lower_case).then_some(ty))
    }

    /// A type by its name in assembly.
    pub fn of_register(lower_case: &str) -> Option<Ty> {
        Ty::names().chain(LONG_NAMES).find_map(|(name, ty)| (name == lower_case).then_some(ty))
    }

    /// The first sized type that holds both numbers, in Free Pascal's order of preference.
    pub fn smallest_holding(low: i128, high: i128) -> Option<Ty> {
        NAMES
            .iter()
            .map(|&(ty, _)| ty)
            .find(|ty| ty.sized_range().is_some_and(|(least, greatest)| least <= low && high <= greatest))
    }

    pub fn sized_range(self) -> Option<(i128, i128)> {
        match self {
            Ty::Sized { bits: 128.., .. } => None,
            Ty::Sized { signed: true, bits } => Some((-1 << (bits - 1), (1 << (bits - 1)) - 1)),
            Ty::Sized { signed: false, bits } => Some((0, (1 << bits) - 1)),
            Ty::Boolean | Ty::Word { .. } | Ty::Unbounded { .. } => None,
        }
    }

    #[inline(always)]
    pub fn is_signed(self) -> bool {
        matches!(self, Ty::Word { signed: true } | Ty::Sized { signed: true, .. } | Ty::Unbounded { .. })
    }

    #[inline(always)]
    pub fn width(self, n: u64) -> u64 {
        match self {
            Ty::Boolean => 1,
            Ty::Word { .. } | Ty::Unbounded { .. } => n,
            Ty::Sized { bits, .. } => bits.into(),
        }
    }

    /// Whether a write to a register of this type drops bits of the word.
    #[inline(always)]
    pub fn is_narrow(self, n: u64) -> bool {
        self.width(n) < n
    }

    /// Whether the word's top bit counts as 2^(n-1), which makes a division unsigned.
    #[inline(always)]
    pub fn is_unsigned_word(self, n: u64) -> bool {
        !self.is_signed() && !self.is_narrow(n)
    }

    #[inline(always)]
    pub fn with_sign(self, signed: bool) -> Ty {
        match self {
            Ty::Boolean => Ty::Boolean,
            Ty::Word { .. } | Ty::Unbounded { .. } => Ty::Word { signed },
            Ty::Sized { bits, .. } => Ty::Sized { signed, bits },
        }
    }

    /// Whether a variable of the one type can be passed by reference as the other.
    pub fn is_stored_like(self, other: Ty, n: u64) -> bool {
        self.keeps(other, n) && other.keeps(self, n)
    }

    /// Whether every word that `other` can hold passes into this type with its bits unchanged.
    pub fn keeps(self, other: Ty, n: u64) -> bool {
        let (width, other_width) = (self.width(n), other.width(n));
        !self.is_narrow(n)
            || (self.is_signed() == other.is_signed() && width >= other_width)
            || (self.is_signed() && width > other_width)
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = Ty::names().chain(LONG_NAMES).find_map(|(name, ty)| (ty == *self).then_some(name));
        f.write_str(name.ok_or(fmt::Error)?)
    }
}
