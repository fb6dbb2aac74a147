//! `printf`, `puts` and `putchar`. Output is free.

use super::expression::as_number;
use super::place::{Place, Value};
use super::pointer::{Pointer, as_pointer};
use super::types::type_name;
use super::{Compiler, Operand};
use crate::emit::{Front, Kind, Root};
use crate::isa::{Action, Conversion, Item};
use crate::language::c::syntax::ast::{Expr, ExprKind};
use crate::language::c::syntax::left_out;
use crate::language::c::unit::base_name;
use crate::source::{Name, SourceError, SourceResult, Span, descend};
use crate::word::{Binary, Ty};

/// What stands after a `%`.
struct Directive<'a> {
    flags: &'a str,
    /// Digits, `*` or nothing.
    width: &'a str,
    precision: Option<&'a str>,
    /// The bits that its length says the argument has.
    bits: u8,
    style: char,
}

/// The directive at the start of `rest`, and the text after it.
fn directive(rest: &str) -> Option<(Directive<'_>, &str)> {
    fn take<'a>(text: &'a str, wanted: &str) -> (&'a str, &'a str) {
        text.split_at(text.find(|c| !wanted.contains(c)).unwrap_or(text.len()))
    }
    let (flags, rest) = take(rest, "-+ #0");
    let (width, rest) = take(rest, "0123456789*");
    let precise = rest.strip_prefix('.').map(|rest| take(rest, "0123456789"));
    let (precision, rest) = precise.map_or((None, rest), |(digits, rest)| (Some(digits), rest));
    let (length, rest) = take(rest, "hlzjt");
    let bits = match length {
        "hh" => 8,
        "h" => 16,
        "" => 32,
        _ => 64,
    };
    let style = rest.chars().next()?;
    Some((Directive { flags, width, precision, bits, style }, &rest[style.len_utf8()..]))
}

fn text_of(expr: &Expr) -> Option<String> {
    let ExprKind::Text(bytes) = &*expr.bare().kind else { return None };
    Some(String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned())
}

/// An argument, evaluated.
enum Printed {
    Text(String),
    Value(Value),
}

impl Compiler<'_> {
    pub(super) fn print(&mut self, name: &Name, first: &Expr, rest: &[Expr], span: Span) -> SourceResult<()> {
        let (format, arguments) = match (base_name(&name.text), rest) {
            ("printf", _) => {
                (text_of(first).ok_or_else(|| left_out("formats that are not constant text", first.span))?, rest)
            }
            ("puts", []) => ("%s\n".into(), std::slice::from_ref(first)),
            (_, []) => ("%c".into(), std::slice::from_ref(first)),
            _ => return Err(name.takes(1, 1 + rest.len(), span)),
        };
        let (mut printed, mut rest) = (self.printed(arguments)?.into_iter().zip(arguments), format.as_str());
        while let Some((text, after)) = rest.split_once('%') {
            self.write_text(text, span);
            let unknown = || {
                SourceError::new(first.span, "this format has a conversion that is not supported")
                    .help("those of integers are, with `%c`, `%s` and `%%`")
            };
            let directive;
            (directive, rest) = self::directive(after).ok_or_else(unknown)?;
            let mut next = || {
                printed
                    .next()
                    .ok_or_else(|| SourceError::new(span, "the format has more conversions than there are arguments"))
            };
            match directive.style {
                '%' => self.write_text("%", span),
                'f' | 'F' | 'e' | 'E' | 'g' | 'G' => return Err(left_out("floating-point numbers", first.span)),
                _ => {
                    let width = match directive.width {
                        "" => None,
                        "*" => Some(next().and_then(|(width, expr)| number(width, expr.span))?),
                        digits => Some(self.emit.size_constant(digits.parse::<u32>().map_err(|_| unknown())?, span)?),
                    };
                    let (argument, expr) = next()?;
                    self.write_argument(&directive, width, argument, expr.span)?.ok_or_else(unknown)?;
                }
            }
        }
        self.write_text(rest, span);
        Ok(())
    }

    /// All the arguments are evaluated before anything is printed.
    fn printed(&mut self, arguments: &[Expr]) -> SourceResult<Vec<Printed>> {
        let Some((first, rest)) = arguments.split_first() else { return Ok(Vec::new()) };
        let (first, mut rest) = match text_of(first) {
            Some(text) => (Printed::Text(text), descend(|| self.printed(rest))?),
            None => {
                let mut value = self.value(first)?;
                let rest = self.meanwhile(&mut value, |compiler| descend(|| compiler.printed(rest)))?;
                (Printed::Value(value), rest)
            }
        };
        rest.insert(0, first);
        Ok(rest)
    }

    fn write_text(&mut self, text: &str, span: Span) {
        if !text.is_empty() {
            self.emit.perform(Action::Write { item: Item::Text(text.into()), width: None }, span);
        }
    }

    /// `None` if the directive is not supported for this argument.
    fn write_argument(
        &mut self,
        directive: &Directive,
        width: Option<Operand>,
        argument: Printed,
        span: Span,
    ) -> SourceResult<Option<()>> {
        let Directive { flags, precision, bits, style, .. } = *directive;
        let Ok(precision) =
            precision.map(|digits| if digits.is_empty() { Ok(0) } else { digits.parse::<u16>() }).transpose()
        else {
            return Ok(None);
        };
        let number = match (style, argument) {
            ('s', Printed::Text(text)) => {
                let text: String = text.chars().take(precision.map_or(usize::MAX, usize::from)).collect();
                let Ok(width) = directive.width.parse::<u16>().or(if width.is_none() { Ok(0) } else { Err(()) }) else {
                    return Ok(None);
                };
                let width = usize::from(width);
                self.write_text(
                    &if flags.contains('-') { format!("{text:<width$}") } else { format!("{text:>width$}") },
                    span,
                );
                return Ok(Some(()));
            }
            ('s', Printed::Value(value)) if width.is_none() && precision.is_none() => {
                return self.write_characters(as_pointer(value, span)?, span).map(Some);
            }
            ('s', _) => return Ok(None),
            (_, argument) => number(argument, span)?,
        };
        let Some(conversion) = Conversion::new(flags, precision, if style == 'i' { 'd' } else { style }) else {
            return Ok(None);
        };
        let (ty, n) =
            (self.within_word(Ty::sized(matches!(style, 'd' | 'i'), if style == 'c' { 8 } else { bits })), self.n());
        if number.ty().width(n) > u64::from(bits.max(32)) {
            let message =
                format!("`%{style}` takes {} bits here, and this `{}` has more", bits.max(32), type_name(number.ty()));
            self.warnings
                .push(SourceError::new(span, message).help("only the low bits are printed; `%ld` and `%lu` take 64"));
        }
        let number = self.emit.cast(number, ty);
        let (item, width) =
            (Item::Formatted(conversion, self.emit.typed(&number)), width.map(|width| self.emit.number(&width)));
        self.emit.perform(Action::Write { item, width }, span);
        Ok(Some(()))
    }

    /// The characters from a pointer up to a zero.
    fn write_characters(&mut self, pointer: Pointer, span: Span) -> SourceResult<()> {
        // The offset is used in every pass, so it must not be in a temporary.
        let Pointer::Element { array, offset } = pointer else {
            return Err(SourceError::new(span, "`%s` takes a pointer into an array"));
        };
        let pointer = Pointer::Element { array, offset: self.offset(0, span) };
        let (cursor, byte) = (self.hidden_variable("cursor", Ty::INTEGER), self.fitting(Ty::sized(false, 8), span)?);
        let (at, one) = (Operand { kind: Kind::Variable(cursor), scalar: Ty::INTEGER, span }, self.emit.small(1));
        self.uncounted(|compiler| {
            compiler.emit.store(Root::Register(cursor), &[], &offset, span);
            let (again, done) = (compiler.emit.here(), compiler.emit.label());
            let Place::Scalar(cell) = compiler.target(pointer, Some(at), span)? else {
                return Err(SourceError::new(span, "`%s` takes a pointer to characters"));
            };
            let character = compiler.load(&cell, false, span);
            let character = compiler.emit.cast(character, byte);
            compiler.test(|_| Ok(character.clone()), false, done)?;
            let item = Conversion::new("", None, 'c')
                .map(|conversion| Item::Formatted(conversion, compiler.emit.typed(&character)));
            item.into_iter().for_each(|item| compiler.emit.perform(Action::Write { item, width: None }, span));
            compiler.emit.operate(Binary::Add, [cursor, cursor, one], span);
            compiler.emit.jump(again, span);
            compiler.emit.bind(done);
            Ok(())
        })
    }
}

fn number(argument: Printed, span: Span) -> SourceResult<Operand> {
    match argument {
        Printed::Value(value) => as_number(value, span),
        Printed::Text(_) => {
            Err(SourceError::new(span, "this conversion takes a number").help("text is printed by `%s`"))
        }
    }
}
