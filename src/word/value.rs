//! A word outside the machine, in a form that no back end owns.

use std::fmt::{self, Write};
use std::sync::Arc;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::Ty;

/// An n-bit word with its type, or a list of values: an array, or the results of a routine that has
/// several. It displays as a decimal number, as `true` or `false`, or as `[3, 1, 2]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    /// The word read as signed, so that a huge word of ones is a small number.
    signed: IBig,
    ty: Ty,
    n: u64,
    /// Those of a list, whose own word is zero.
    elements: Option<Arc<Vec<Value>>>,
}

/// The values of [`Ty::EXTENDED`] that are no numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Special {
    Nil,
    Lowest,
    Highest,
}

impl Special {
    pub const ALL: [Special; 3] = [Special::Nil, Special::Lowest, Special::Highest];

    pub fn name(self) -> &'static str {
        match self {
            Special::Nil => "nil",
            Special::Lowest => "-infinity",
            Special::Highest => "infinity",
        }
    }

    pub fn value(self, n: u64) -> Value {
        match self {
            Special::Nil => Value::least(Ty::EXTENDED, n),
            Special::Lowest => Value::new(Value::least(Ty::EXTENDED, n).signed + 1, Ty::EXTENDED, n),
            Special::Highest => Value::greatest(Ty::EXTENDED, n),
        }
    }
}

/// The bits in the magnitude of `number`.
pub(crate) fn bit_length(number: &IBig) -> u64 {
    let (_, limbs) = number.as_sign_words();
    let unused = limbs.last().map_or(0, |top| top.leading_zeros());
    limbs.len() as u64 * 64 - u64::from(unused)
}

/// The number that the low `width` bits of `number` stand for.
pub(crate) fn wrap(number: IBig, width: u64, signed: bool) -> IBig {
    let negative = number < IBig::ZERO;
    if bit_length(&number) < width && (signed || !negative) {
        return number;
    }
    let width = width as usize;
    let mut low = if negative { (!number).unsigned_abs() } else { number.unsigned_abs() };
    low.clear_high_bits(width);
    // `low` holds the complement of a negative number's bits, and is complemented back last.
    let extend_with_ones = if signed { low.bit(width - 1) } else { negative };
    let low = if extend_with_ones { low - (IBig::ONE << width) } else { IBig::from(low) };
    if negative { !low } else { low }
}

impl Value {
    /// `number` cut to the width of `ty`.
    pub(crate) fn new(number: impl Into<IBig>, ty: Ty, n: u64) -> Value {
        let signed = ty.is_signed() || !ty.is_narrow(n);
        Value::from_signed(wrap(number.into(), ty.width(n).min(n), signed), ty, n)
    }

    /// The value whose type's bits are `pattern`, which is below 2^63.
    #[inline]
    pub(crate) fn from_pattern(pattern: u64, ty: Ty, n: u64) -> Value {
        let spare = if ty.is_signed() || !ty.is_narrow(n) { 64_u64.saturating_sub(ty.width(n)) } else { 0 };
        Value::from_signed(((pattern << spare) as i64 >> spare).into(), ty, n)
    }

    /// A register's content, which its type has cut already.
    pub(crate) fn from_signed(signed: IBig, ty: Ty, n: u64) -> Value {
        Value { signed, ty, n, elements: None }
    }

    pub(crate) fn list(elements: Vec<Value>) -> Value {
        Value { signed: IBig::ZERO, ty: Ty::INTEGER, n: 1, elements: Some(Arc::new(elements)) }
    }

    /// The elements or rows of an array, or each of several results. `None` for a single word.
    pub fn elements(&self) -> Option<&[Value]> {
        self.elements.as_deref().map(Vec::as_slice)
    }

    /// The words that it is made of, row by row.
    pub(crate) fn words(&self) -> Vec<&Value> {
        let (mut words, mut pending) = (Vec::new(), vec![self]);
        while let Some(value) = pending.pop() {
            match value.elements() {
                Some(elements) => pending.extend(elements.iter().rev()),
                None => words.push(value),
            }
        }
        words
    }

    /// `number`, if `ty` holds it.
    pub(crate) fn exact(number: &IBig, ty: Ty, n: u64) -> Option<Value> {
        let fits = match (*number < IBig::ZERO, ty.is_signed()) {
            (true, true) => bit_length(&!number) < ty.width(n),
            (true, false) => false,
            (false, signed) => bit_length(number) + u64::from(signed) <= ty.width(n),
        };
        fits.then(|| Value::new(number.clone(), ty, n))
    }

    /// `number` as the literal that it would be: an `integer` if it fits one, else `unsigned`.
    pub(crate) fn literal(number: &IBig, n: u64) -> Option<Value> {
        Value::exact(number, Ty::INTEGER, n).or_else(|| Value::exact(number, Ty::UNSIGNED, n))
    }

    /// `number` in a variable of type `ty`, unless that loses bits. The two word types take each
    /// other's values.
    pub(crate) fn fitting(number: &IBig, ty: Ty, n: u64) -> Option<Value> {
        match ty {
            Ty::Word { .. } => Value::literal(number, n).map(|value| value.cast(ty)),
            _ => Value::exact(number, ty, n).filter(|value| value.special().is_none()),
        }
    }

    /// The constant `n`.
    pub(crate) fn word_length_of(n: u64) -> Value {
        Value::new(n, Ty::Word { signed: n > 2 }, n)
    }

    pub(crate) fn least(ty: Ty, n: u64) -> Value {
        let number = if ty.is_signed() { IBig::NEG_ONE << (ty.width(n) - 1) as usize } else { IBig::ZERO };
        Value::new(number, ty, n)
    }

    pub(crate) fn greatest(ty: Ty, n: u64) -> Value {
        Value::new(!Value::least(ty, n).signed, ty, n)
    }

    /// What it stands for, if that is no number.
    pub(crate) fn special(&self) -> Option<Special> {
        let is_extreme = self.ty == Ty::EXTENDED && bit_length(&self.signed) + 1 >= self.n;
        Special::ALL.into_iter().find(|special| is_extreme && special.value(self.n) == *self)
    }

    pub(crate) fn ty(&self) -> Ty {
        self.ty
    }

    pub(crate) fn bits(&self) -> u64 {
        self.n
    }

    pub(crate) fn signed(&self) -> &IBig {
        &self.signed
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.signed.is_zero()
    }

    pub(crate) fn top_bit(&self) -> bool {
        self.signed < IBig::ZERO
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.ty.is_signed() && self.top_bit()
    }

    pub(crate) fn cast(&self, ty: Ty) -> Value {
        Value::new(self.signed.clone(), ty, self.n)
    }

    /// The number that the word stands for by its type.
    pub(crate) fn number(&self) -> IBig {
        if self.ty.is_signed() { self.signed.clone() } else { self.pattern().into() }
    }

    /// The bits that belong to the type, as an unsigned number.
    pub(crate) fn pattern(&self) -> UBig {
        wrap(self.signed.clone(), self.ty.width(self.n), false).unsigned_abs()
    }

    /// The bit length of the whole word read as unsigned.
    pub(crate) fn word_length(&self) -> u64 {
        if self.top_bit() { self.n } else { bit_length(&self.signed) }
    }

    /// The bits in the magnitude of the number that the word stands for.
    pub(crate) fn magnitude_length(&self) -> u64 {
        if self.is_negative() { bit_length(&self.signed) } else { self.word_length() }
    }

    /// The number that the word stands for by its type, if an `i128` holds it. A boolean is 0 or 1,
    /// and a list is no number.
    pub fn to_i128(&self) -> Option<i128> {
        let signed = i128::try_from(&self.signed).ok().filter(|_| self.elements.is_none())?;
        match self.n {
            _ if signed >= 0 || self.ty.is_signed() => Some(signed),
            n @ ..=127 => Some(signed & (i128::MAX >> (127 - n))),
            _ => None,
        }
    }

    /// The word as a constant expression that is short when its ones or its zeros are few.
    pub(crate) fn expression(&self) -> String {
        const FEW: usize = 8;
        if let Some(elements) = self.elements() {
            return format!("[{}]", elements.iter().map(Value::expression).collect::<Vec<_>>().join(", "));
        }
        if self.ty == Ty::Boolean || self.to_i128().is_some_and(|v| v.unsigned_abs() >> 64 == 0) {
            return self.to_string();
        }
        let complemented = self.top_bit() && self.pattern().count_ones() as u64 > self.n / 2;
        let mut rest = if complemented { (!&self.signed).unsigned_abs() } else { self.pattern() };
        let mut terms = Vec::new();
        while let (Some(low), true) = (rest.trailing_zeros(), terms.len() <= FEW) {
            let run = (&rest >> low).trailing_ones().unwrap_or(1);
            terms.push(match run {
                1 => format!("e[{low}]"),
                _ => format!("(e[{}]-e[{low}])", low + run),
            });
            rest = rest >> (low + run) << (low + run);
        }
        terms.reverse();
        let mut text = terms.join("+");
        if terms.len() > FEW {
            text.clear();
            let _ = write!(text, "{:#x}", self.pattern());
        } else if complemented {
            text = if terms.is_empty() { "not 0".into() } else { format!("not ({text})") };
        }
        text
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(elements) = self.elements() {
            f.write_char('[')?;
            for (position, element) in elements.iter().enumerate() {
                write!(f, "{}{element}", if position == 0 { "" } else { ", " })?;
            }
            return f.write_char(']');
        }
        match self.ty {
            Ty::Boolean => (!self.is_zero()).fmt(f),
            _ if let Some(special) = self.special() => f.pad(special.name()),
            _ => self.number().fmt(f),
        }
    }
}
