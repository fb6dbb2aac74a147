//! C's types, and the conversions between its integers.

use super::scope::Symbol;
use super::{Compiler, Operand};
use crate::isa::Dimension;
use crate::language::c::syntax::ast::{Declarator, Derivation, Expr, Literal, Specifier, TypeName};
use crate::language::c::syntax::left_out;
use crate::language::c::syntax::terminal::TYPE_WORDS;
use crate::language::fit::too_many_dimensions;
use crate::source::{Name, Problem, SourceError, SourceResult, Span};
use crate::word::{Ty, Value, bit_length};

/// Every type that is read is a scalar, an array of scalars, or a pointer or a reference to either.
#[derive(Clone)]
pub(super) struct Type {
    pub base: Base,
    pub is_const: bool,
    pub lengths: Vec<Length>,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Base {
    Void,
    /// It is that of the initial value.
    Auto,
    Scalar(Ty),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Value,
    Pointer,
    Reference,
}

#[derive(Clone)]
pub(super) enum Length {
    Fixed(u64),
    Computed(Operand),
    /// It is left out, or is another parameter's value.
    Open,
}

/// What the specifiers of a declaration say.
pub(super) struct Specified {
    pub ty: Type,
    pub is_typedef: bool,
    pub is_static: bool,
    pub is_extern: bool,
    pub is_constexpr: bool,
}

const INT: Ty = Ty::sized(true, 32);
const LONG: Ty = Ty::sized(true, 64);

/// The types that the standard headers name, and the n-bit words.
pub(in crate::language::c) fn standard_type(name: &str) -> Option<Ty> {
    let name = name.strip_prefix("std::").unwrap_or(name);
    let (is_unsigned, rest) = name.strip_prefix('u').map_or((false, name), |rest| (true, rest));
    let bits = match (name, rest.strip_prefix("int").and_then(|rest| rest.strip_suffix("_t"))) {
        ("bool", _) => return Some(Ty::Boolean),
        ("uword" | "sword", _) => return Some(Ty::Word { signed: !is_unsigned }),
        ("size_t", _) => return Some(LONG.with_sign(false)),
        ("ssize_t" | "ptrdiff_t", _) => return Some(LONG),
        ("__int128_t" | "__uint128_t", _) => return Some(Ty::sized(name == "__int128_t", 128)),
        (_, Some("8" | "_least8" | "_fast8")) => 8,
        (_, Some("16" | "_least16")) => 16,
        (_, Some("32" | "_least32")) => 32,
        (_, Some("64" | "_least64" | "_fast16" | "_fast32" | "_fast64" | "max" | "ptr")) => 64,
        _ => return None,
    };
    Some(Ty::sized(!is_unsigned, bits))
}

pub(in crate::language::c) fn is_standard_type(name: &str) -> bool {
    standard_type(name).is_some()
}

/// The integer type that keywords such as `unsigned long` name.
pub(in crate::language::c) fn scalar_type(words: &[&str]) -> Option<Ty> {
    let count = |word: &str| words.iter().filter(|&&it| it == word).count();
    let (signs, sizes) = (
        count("signed") + count("__signed__") + count("unsigned"),
        ["char", "short", "int", "long", "__int128"].map(count),
    );
    let bits = match (sizes, count("_Bool") + count("void") + count("auto"), signs) {
        (_, 1, 0) if words.contains(&"_Bool") && sizes == [0; 5] => return Some(Ty::Boolean),
        (_, 1.., _) | (_, _, 2..) => return None,
        ([1, 0, 0, 0, 0], ..) => 8,
        ([0, 1, 0 | 1, 0, 0], ..) => 16,
        ([0, 0, 0 | 1, 0, 0], ..) => 32,
        ([0, 0, 0 | 1, 1 | 2, 0], ..) => 64,
        ([0, 0, 0, 0, 1], ..) => 128,
        _ => return None,
    };
    Some(Ty::sized(count("unsigned") == 0, bits))
}

/// What C calls a type.
pub(in crate::language::c) fn type_name(ty: Ty) -> String {
    let (signed, size) = match ty {
        Ty::Boolean => return "bool".into(),
        Ty::Word { signed } => return if signed { "sword" } else { "uword" }.into(),
        Ty::Unbounded { .. } => return "sword".into(),
        Ty::Sized { signed, bits } => (signed, ["char", "short", "int", "long", "__int128"][bits.ilog2() as usize - 3]),
    };
    if signed { size.into() } else { format!("unsigned {size}") }
}

impl Type {
    pub fn of(base: Base) -> Type {
        Type { base, is_const: false, lengths: Vec::new(), form: Form::Value }
    }

    /// The type of its scalars.
    pub fn scalar(&self, span: Span) -> SourceResult<Ty> {
        match self.base {
            Base::Scalar(ty) => Ok(ty),
            Base::Void if self.form == Form::Pointer => Err(left_out("pointers to `void`", span)),
            Base::Void => Err(Problem::expected("a type that has values", "`void`").at(span)),
            Base::Auto => {
                Err(SourceError::new(span, "`auto` needs an initial value to take its type from")
                    .help("write the type"))
            }
        }
    }

    /// As a parameter, an array is a pointer to its first element.
    pub fn decayed(mut self) -> Type {
        if self.form != Form::Pointer && !self.lengths.is_empty() {
            self.lengths.remove(0);
            self.form = Form::Pointer;
        }
        self
    }
}

impl Compiler<'_> {
    /// `int` has 32 bits, or n if that is less.
    pub(super) fn int(&self) -> Ty {
        self.within_word(INT)
    }

    pub(super) fn within_word(&self, ty: Ty) -> Ty {
        if ty.width(self.n()) <= self.n() { ty } else { Ty::Word { signed: ty.is_signed() } }
    }

    /// `ty`, unless it is wider than the word.
    pub(super) fn fitting(&self, ty: Ty, span: Span) -> SourceResult<Ty> {
        match ty.width(self.n()) {
            _ if ty == INT => Ok(self.int()),
            width if width > self.n() => Err(Problem::TypeTooWide { ty: type_name(ty), width, n: self.n() }
                .at(span)
                .help(format!("use `-n {width}` or more, or the n-bit types `uword` and `sword`"))),
            _ => Ok(ty),
        }
    }

    pub(super) fn promoted(&self, ty: Ty) -> Ty {
        if ty == Ty::Boolean || ty.width(self.n()) < self.int().width(self.n()) { self.int() } else { ty }
    }

    /// The usual arithmetic conversions: the wider type, and of two alike the unsigned.
    pub(super) fn common(&self, a: Ty, b: Ty) -> Ty {
        let rank = |ty: &Ty| (ty.width(self.n()), !ty.is_signed(), matches!(ty, Ty::Word { .. }));
        std::cmp::max_by_key(self.promoted(a), self.promoted(b), rank)
    }

    /// A literal has the first type of its list that holds it. One too long for all of them is a word.
    pub(super) fn literal(&self, literal: &Literal, span: Span) -> SourceResult<Operand> {
        let (number, n) = (literal.value.clone().into(), self.n());
        let shortest = if literal.is_long { self.fitting(LONG.with_sign(!literal.is_unsigned), span)? } else { INT };
        let types = [shortest, LONG, Ty::INTEGER]
            .into_iter()
            .flat_map(|ty| [ty.with_sign(true), ty.with_sign(false)])
            .map(|ty| self.within_word(ty));
        let is_allowed = |ty: &Ty| match ty.is_signed() {
            true => !literal.is_unsigned,
            false => literal.is_unsigned || !literal.is_decimal || ty.width(n) >= n.min(64),
        };
        let value = types.filter(is_allowed).find_map(|ty| Value::exact(&number, ty, n)).ok_or_else(|| {
            let (number, needed) = (format!("the literal {}", self.request.source.slice(span)), bit_length(&number));
            Problem::DoesNotFit { number, place: format!("a word of n = {n} bits") }
                .at(span)
                .help(format!("it needs `-n {needed}` or more"))
        })?;
        Ok(Operand::constant(value, span))
    }

    pub(super) fn specified(&mut self, specifiers: &[Specifier], span: Span) -> SourceResult<Specified> {
        let (mut words, mut named, mut place) = (Vec::new(), None, span);
        for specifier in specifiers {
            match specifier {
                Specifier::Word(word) => {
                    words.push(&*word.text);
                    place = if TYPE_WORDS.contains(&&*word.text) { word.span } else { place };
                }
                Specifier::TypeName(name) => named = Some(self.named_type(name)?),
                Specifier::Enumeration { tag, base, members } => {
                    named = Some(self.enumeration(tag.as_ref(), base, members.as_deref(), span)?)
                }
            }
        }
        let has = |word: &str| words.contains(&word);
        let invalid = || {
            SourceError::new(place, "these words name no type").help("write one such as `unsigned long` or `uint64_t`")
        };
        let mut ty = match (named, words.iter().filter(|word| TYPE_WORDS.contains(word)).count()) {
            (Some(ty), 0) => ty,
            (Some(_), _) => return Err(invalid()),
            (None, 1) if has("void") => Type::of(Base::Void),
            (None, 1) if has("auto") => Type::of(Base::Auto),
            (None, _) => Type::of(Base::Scalar(self.fitting(scalar_type(&words).ok_or_else(invalid)?, place)?)),
        };
        let is_constexpr = has("constexpr") || has("consteval");
        ty.is_const |= (has("const") || is_constexpr) && ty.form == Form::Value;
        Ok(Specified {
            ty,
            is_typedef: has("typedef"),
            is_static: has("static"),
            is_extern: has("extern"),
            is_constexpr,
        })
    }

    fn named_type(&mut self, name: &Name) -> SourceResult<Type> {
        let tag = Name { text: format!("enum {}", name.text), span: name.span };
        let built_in = standard_type(&name.text)
            .or_else(|| TYPE_WORDS.contains(&&*name.text).then(|| scalar_type(&[&name.text])).flatten());
        match (self.lookup(name)?, built_in) {
            (Some(Symbol::Type(ty)), _) => Ok(ty),
            (None, Some(ty)) => Ok(Type::of(Base::Scalar(self.fitting(ty, name.span)?))),
            (None, None) if name.text == "void" => Ok(Type::of(Base::Void)),
            _ => match self.lookup(&tag)? {
                Some(Symbol::Type(ty)) => Ok(ty),
                _ => Err(Problem::expected("a type", format!("`{}`", name.text)).at(name.span)),
            },
        }
    }

    /// As GCC has it, an enumeration is `unsigned` unless a member is negative, and its members are `int`.
    fn enumeration(
        &mut self,
        tag: Option<&Name>,
        base: &[Specifier],
        members: Option<&[(Name, Option<Expr>)]>,
        span: Span,
    ) -> SourceResult<Type> {
        let tag = tag.map(|tag| Name { text: format!("enum {}", tag.text), span: tag.span });
        let Some(members) = members else {
            return match tag.as_ref().map(|tag| self.lookup(tag)).transpose()?.flatten() {
                Some(Symbol::Type(ty)) => Ok(ty),
                _ => Err(SourceError::new(tag.map_or(span, |tag| tag.span), "this enumeration is not defined")
                    .help("give its members before it is used")),
            };
        };
        let base = if base.is_empty() { None } else { Some(self.specified(base, span)?.ty.scalar(span)?) };
        let (mut next, mut numbers, n) = (dashu_int::IBig::ZERO, Vec::new(), self.n());
        let usual = [INT, INT.with_sign(false), LONG, LONG.with_sign(false)].map(|ty| self.within_word(ty));
        for (name, value) in members {
            let number = value.as_ref().map_or(Ok(next), |value| self.constant(value).map(|value| value.number()))?;
            let types = base.as_ref().map_or(&usual[..], std::slice::from_ref);
            let too_large =
                || Problem::DoesNotFit { number: number.to_string(), place: "an enumeration".into() }.at(name.span);
            let value = types.iter().find_map(|&ty| Value::exact(&number, ty, n)).ok_or_else(too_large)?;
            self.declare(name, Symbol::Constant(value))?;
            next = &number + 1;
            numbers.push(number);
        }
        let holds_all = |ty: &Ty| numbers.iter().all(|number| Value::exact(number, *ty, n).is_some());
        let ty = base.or_else(|| [1, 0, 3, 2].map(|rank| usual[rank]).into_iter().find(holds_all));
        let ty = Type::of(Base::Scalar(ty.unwrap_or(usual[2])));
        tag.iter().try_for_each(|tag| self.declare(tag, Symbol::Type(ty.clone())))?;
        Ok(ty)
    }

    /// The type that the derivations make of `ty`. A length that names one of `parameters` is not evaluated.
    pub(super) fn derived(
        &mut self,
        mut ty: Type,
        derivations: &[Derivation],
        parameters: &[&str],
        span: Span,
    ) -> SourceResult<Type> {
        for derivation in derivations.iter().rev() {
            match (derivation, ty.form) {
                (Derivation::Function(_), _) => return Err(left_out("pointers to functions", span)),
                (Derivation::Pointer, Form::Value) => ty.form = Form::Pointer,
                (Derivation::Reference, Form::Value) => ty.form = Form::Reference,
                (Derivation::Pointer | Derivation::Reference, _) => return Err(left_out("pointers to pointers", span)),
                (Derivation::Array(_), Form::Pointer | Form::Reference) => {
                    return Err(left_out("arrays of pointers", span));
                }
                (Derivation::Array(_), _) if ty.lengths.len() == Dimension::MOST => {
                    return Err(too_many_dimensions(span));
                }
                (Derivation::Array(length), _) => {
                    let length = length.as_ref().map_or(Ok(Length::Open), |length| self.length(length, parameters))?;
                    ty.lengths.insert(0, length);
                }
            }
        }
        Ok(ty)
    }

    fn length(&mut self, length: &Expr, parameters: &[&str]) -> SourceResult<Length> {
        let mut names_parameter = false;
        length
            .walk(&mut |part| names_parameter |= part.as_name().is_some_and(|name| parameters.contains(&&*name.text)));
        if names_parameter {
            return Ok(Length::Open);
        }
        let value = match self.frame.is_constant {
            true => Operand::constant(self.constant(length)?, length.span),
            false => self.number(length)?,
        };
        let Some(constant) = value.as_constant() else { return Ok(Length::Computed(self.emit.snapshot(&value))) };
        let len = u64::try_from(constant.number()).ok().filter(|len| (1..1 << 62).contains(len));
        len.map(Length::Fixed)
            .ok_or_else(|| SourceError::new(length.span, format!("an array cannot have {constant} elements")))
    }

    pub(super) fn written_type(&mut self, written: &TypeName, parameters: &[&str]) -> SourceResult<Type> {
        let TypeName { specifiers, declarator: Declarator { derivations, .. }, span } = written;
        let specified = self.specified(specifiers, *span)?;
        self.derived(specified.ty, derivations, parameters, *span)
    }
}
