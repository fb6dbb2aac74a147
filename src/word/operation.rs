//! What each operation means, for the interpreter, the prover and the constant folder alike.

use dashu_int::IBig;

use super::{Outcome, Trap, Ty, Value, Words, with_words};

/// An operand: a word and the type by which it is read.
pub(crate) type Typed<'a, W> = (&'a <W as Words>::Word, Ty);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    /// a
    Move,
    /// -a
    Neg,
    /// -a if a is signed and negative, else a
    Abs,
    /// every bit of a flipped
    Not,
    /// the ones in a, within the width of its type
    Ones,
    /// the zeros above a's highest one, within the width of its type
    Clz,
    /// the zeros below a's lowest one, within the width of its type
    Ctz,
}

/// Shifts and rotations act within the width of a's type and read b as unsigned. Comparisons give
/// 1 or 0; order goes by value and equality by bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    /// a + b
    Add,
    /// a - b
    Sub,
    /// the low bits of a * b
    Mul,
    /// a / b toward zero; unsigned if either is an unsigned type of n bits
    Div,
    /// a - b * (a div b)
    Mod,
    /// a / b rounded down, read as for `Div`
    FloorDiv,
    /// a / b rounded up
    CeilDiv,
    /// a - b * (a / b rounded down)
    FloorMod,
    /// a / 2^b rounded down: `Sar` of a signed type, and `Shr` of another
    FloorShr,
    /// the bits set in both
    And,
    /// the bits set in either
    Or,
    /// the bits set in just one
    Xor,
    /// a moved up b places
    Shl,
    /// a moved down b places, filled with zeros
    Shr,
    /// a moved down b places, filled with its top bit
    Sar,
    /// a rotated up b places
    Rol,
    /// a rotated down b places
    Ror,
    /// a = b
    Eq,
    /// a <> b
    Ne,
    /// a < b
    Lt,
    /// a <= b
    Le,
    /// a > b
    Gt,
    /// a >= b
    Ge,
    /// a <= b, unless a is the least of its type: the test of a counter that may have just wrapped
    UpTo,
    /// a >= b, unless a is the greatest of its type
    DownTo,
}

/// A sum, a difference or a product that does not wrap.
pub(crate) fn exactly(op: Binary, a: &IBig, b: &IBig) -> IBig {
    match op {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        _ => a * b,
    }
}

/// What a register of type `ty` keeps of `word`.
#[inline(always)]
pub(crate) fn narrow<W: Words>(words: &W, word: W::Word, ty: Ty) -> Outcome<W::Word> {
    let n = words.bits();
    if ty.is_narrow(n) { words.extend(&word, ty.width(n) as u32, ty.is_signed()) } else { Ok(word) }
}

/// The operand's own bits, extended with zeros or with the top one of them.
#[inline(always)]
fn extended<W: Words>(words: &W, (a, ty): Typed<W>, signed: bool) -> Outcome<W::Word> {
    narrow(words, a.clone(), ty.with_sign(signed))
}

#[inline(always)]
fn negate_if<W: Words>(words: &W, negate: bool, a: &W::Word) -> Outcome<W::Word> {
    if negate { words.sub(&words.small(0), a) } else { Ok(a.clone()) }
}

#[inline(always)]
fn opposite<W: Words>(words: &W, truth: Outcome<W::Word>) -> Outcome<W::Word> {
    words.xor(&truth?, &words.small(1))
}

#[inline(always)]
fn less<W: Words>(words: &W, a: Typed<W>, b: Typed<W>) -> Outcome<W::Word> {
    words.less(a.0, b.0, [a.1.is_signed(), b.1.is_signed()])
}

/// Whether 0 <= a < b.
#[inline]
pub(crate) fn is_below<W: Words>(words: &W, a: Typed<W>, b: Typed<W>) -> Outcome<bool> {
    Ok(!(a.1.is_signed() && words.is_negative(a.0)?) && words.is_nonzero(&less(words, a, b)?)?)
}

impl Unary {
    pub const ALL: [Unary; 7] = {
        use Unary::*;
        [Move, Neg, Abs, Not, Ones, Clz, Ctz]
    };

    /// The result before its register narrows it.
    #[inline(always)]
    pub fn apply<W: Words>(self, words: &W, operand: Typed<W>) -> Outcome<W::Word> {
        let ((a, ty), n) = (operand, words.bits());
        match self {
            Unary::Move => Ok(a.clone()),
            Unary::Neg => negate_if(words, true, a),
            Unary::Abs => negate_if(words, ty.is_signed() && words.is_negative(a)?, a),
            Unary::Not => words.not(a),
            Unary::Ones => words.ones(&extended(words, operand, false)?),
            Unary::Clz => {
                let zeros = words.leading_zeros(&extended(words, operand, false)?)?;
                words.sub(&zeros, &words.small(n - ty.width(n)))
            }
            Unary::Ctz => {
                let stop = words.shl(&words.small(1), ty.width(n))?;
                words.trailing_zeros(&words.or(a, &stop)?)
            }
        }
    }

    /// The operation on a constant, as a value of type `ty`.
    pub fn fold(self, a: &Value, ty: Ty, max_memory: u64) -> Outcome<Value> {
        with_words!(a.bits(), max_memory, |words| {
            let result = self.apply(&words, (&words.word(a.signed())?, a.ty()))?;
            Ok(Value::new(words.signed(&result)?, ty, a.bits()))
        })
    }
}

impl Binary {
    pub const ALL: [Binary; 25] = {
        use Binary::*;
        [
            Add, Sub, Mul, Div, Mod, And, Or, Xor, Shl, Shr, Sar, Rol, Ror, Eq, Ne, Lt, Le, Gt, Ge, UpTo, DownTo,
            FloorDiv, CeilDiv, FloorMod, FloorShr,
        ]
    };

    pub fn is_comparison(self) -> bool {
        use Binary::*;
        matches!(self, Eq | Ne | Lt | Le | Gt | Ge | UpTo | DownTo)
    }

    pub fn is_shift(self) -> bool {
        use Binary::*;
        matches!(self, Shl | Shr | Sar | FloorShr | Rol | Ror)
    }

    /// The result before its register narrows it.
    #[inline(always)]
    pub fn apply<W: Words>(self, words: &W, left: Typed<W>, right: Typed<W>) -> Outcome<W::Word> {
        let (a, b, n) = (left.0, right.0, words.bits());
        match self {
            Binary::Add => words.add(a, b),
            Binary::Sub => words.sub(a, b),
            Binary::Mul => words.mul(a, b),
            Binary::Div | Binary::Mod => divide(words, left, right, self == Binary::Mod),
            Binary::FloorDiv | Binary::CeilDiv | Binary::FloorMod => round(words, left, right, self),
            Binary::And => words.and(a, b),
            Binary::Or => words.or(a, b),
            Binary::Xor => words.xor(a, b),
            Binary::Shl => words.shl(a, words.at_most(b, n)?),
            Binary::Shr => words.shr(&extended(words, left, false)?, words.at_most(b, n)?),
            Binary::Sar | Binary::FloorShr => {
                let signed = self == Binary::Sar || left.1.is_signed();
                let (a, count) = (extended(words, left, signed)?, words.at_most(b, n)?);
                if signed && words.is_negative(&a)? {
                    words.not(&words.shr(&words.not(&a)?, count)?)
                } else {
                    words.shr(&a, count)
                }
            }
            Binary::Rol | Binary::Ror => {
                let (a, width) = (extended(words, left, false)?, left.1.width(n));
                let count = words.at_most(&words.rem(b, &words.small(width))?, width)?;
                let up = if self == Binary::Rol { count } else { width - count };
                words.or(&words.shl(&a, up)?, &words.shr(&a, width - up)?)
            }
            Binary::Eq => words.equal(a, b),
            Binary::Ne => opposite(words, words.equal(a, b)),
            Binary::Lt => less(words, left, right),
            Binary::Le => opposite(words, less(words, right, left)),
            Binary::Gt => less(words, right, left),
            Binary::Ge => opposite(words, less(words, left, right)),
            Binary::UpTo => {
                let before = narrow(words, words.sub(a, &words.small(1))?, left.1)?;
                let before = (&before, left.1);
                words.and(&less(words, before, right)?, &less(words, before, left)?)
            }
            Binary::DownTo => {
                let before = narrow(words, words.add(a, &words.small(1))?, left.1)?;
                let before = (&before, left.1);
                words.and(&less(words, right, before)?, &less(words, left, before)?)
            }
        }
    }

    /// The operation on two constants, as a value of type `ty`.
    pub fn fold(self, a: &Value, b: &Value, ty: Ty, max_memory: u64) -> Outcome<Value> {
        with_words!(a.bits(), max_memory, |words| {
            let (left, right) = (words.word(a.signed())?, words.word(b.signed())?);
            let result = self.apply(&words, (&left, a.ty()), (&right, b.ty()))?;
            Ok(Value::new(words.signed(&result)?, ty, a.bits()))
        })
    }
}

#[inline(always)]
fn divide<W: Words>(words: &W, left: Typed<W>, right: Typed<W>, remainder: bool) -> Outcome<W::Word> {
    let (a, b, n) = (left.0, right.0, words.bits());
    if !words.is_nonzero(b)? {
        return Err(Trap::ZeroDivisor);
    }
    let signed = !left.1.is_unsigned_word(n) && !right.1.is_unsigned_word(n);
    let a_negative = signed && words.is_negative(a)?;
    let b_negative = signed && words.is_negative(b)?;
    let (a, b) = (negate_if(words, a_negative, a)?, negate_if(words, b_negative, b)?);
    if remainder {
        negate_if(words, a_negative, &words.rem(&a, &b)?)
    } else {
        negate_if(words, a_negative != b_negative, &words.div(&a, &b)?)
    }
}

/// A division that rounds down or up, or the remainder of the first.
fn round<W: Words>(words: &W, left: Typed<W>, right: Typed<W>, op: Binary) -> Outcome<W::Word> {
    let signed = !left.1.is_unsigned_word(words.bits()) && !right.1.is_unsigned_word(words.bits());
    let is_negative = signed && words.is_negative(left.0)? != words.is_negative(right.0)?;
    let toward_zero = divide(words, left, right, op == Binary::FloorMod)?;
    if is_negative == (op == Binary::CeilDiv) {
        return Ok(toward_zero);
    }
    let remainder = divide(words, left, right, true)?;
    let is_inexact = opposite(words, words.equal(&remainder, &words.small(0)))?;
    match op {
        Binary::FloorDiv => words.sub(&toward_zero, &is_inexact),
        Binary::CeilDiv => words.add(&toward_zero, &is_inexact),
        _ => words.add(&remainder, &words.and(right.0, &negate_if(words, true, &is_inexact)?)?),
    }
}
