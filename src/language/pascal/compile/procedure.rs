//! The predeclared procedures.

use super::Compiler;
use super::operand::Operand;
use super::types::Scalar;
use crate::emit::Front;
use crate::isa::{Action, Input};
use crate::language::pascal::syntax::ast::Expr;
use crate::source::{Name, SourceError, SourceResult, Span};
use crate::word::{Binary, Ty};

#[derive(Clone, Copy)]
pub(super) enum Procedure {
    /// `inc` and `dec`.
    Adjust(Binary),
    Exit,
    Break,
    Continue,
    Halt,
    Assert,
    Write {
        line: bool,
    },
    Read {
        line: bool,
    },
    SetLength,
    FillChar,
    /// A variable in Free Pascal, but only ever assigned.
    RandSeed,
    /// It concerns the terminal or the clock, and a run must not depend on either.
    Nothing,
}

pub(super) const PROCEDURES: &[(&str, Procedure)] = &[
    ("inc", Procedure::Adjust(Binary::Add)),
    ("dec", Procedure::Adjust(Binary::Sub)),
    ("exit", Procedure::Exit),
    ("break", Procedure::Break),
    ("continue", Procedure::Continue),
    ("halt", Procedure::Halt),
    ("assert", Procedure::Assert),
    ("write", Procedure::Write { line: false }),
    ("writeln", Procedure::Write { line: true }),
    ("read", Procedure::Read { line: false }),
    ("readln", Procedure::Read { line: true }),
    ("setlength", Procedure::SetLength),
    ("fillchar", Procedure::FillChar),
    ("fillbyte", Procedure::FillChar),
    ("randseed", Procedure::RandSeed),
    ("randomize", Procedure::Nothing),
    ("clrscr", Procedure::Nothing),
    ("readkey", Procedure::Nothing),
    ("flush", Procedure::Nothing),
];

impl Compiler<'_> {
    pub(super) fn procedure(
        &mut self,
        procedure: Procedure,
        name: &Name,
        arguments: &[Expr],
        span: Span,
    ) -> SourceResult<()> {
        match (procedure, arguments) {
            (Procedure::Adjust(op), [variable, amount @ ..]) if amount.len() <= 1 => {
                self.adjust(op, variable, amount.first(), span)?
            }
            (Procedure::Exit, [] | [_]) => self.exit(arguments.first(), span)?,
            (Procedure::Break | Procedure::Continue, []) => {
                let outside = || {
                    SourceError::new(span, format!("`{}` is outside any loop", name.text))
                        .help("`exit` leaves a routine")
                };
                let target = if let Procedure::Break = procedure {
                    self.emit.break_target()
                } else {
                    self.emit.continue_target()
                };
                self.emit.jump(target.ok_or_else(outside)?, span);
            }
            (Procedure::Halt, [] | [_]) => {
                let status = match arguments {
                    [status] => self.integer(status)?,
                    _ => self.emit.size_constant(0, span)?,
                };
                let status = self.emit.number(&status);
                self.emit.perform(Action::Halt(status), span);
            }
            (Procedure::Assert, [condition, message @ ..]) if message.len() <= 1 => {
                self.assert(condition, message.first(), span)?
            }
            (Procedure::Write { line }, _) => self.write(arguments, line, span)?,
            (Procedure::Read { line }, _) => {
                for argument in self.without_file(arguments, "input") {
                    self.with_temporaries(|compiler| compiler.read_into(argument))?;
                }
                if line {
                    self.emit.perform(Action::SkipLine, span);
                }
            }
            (Procedure::SetLength, [array, lengths @ ..]) if !lengths.is_empty() => {
                let mut array = self.target(array)?;
                let lengths = self.holding(&mut array.indices, |compiler| compiler.scalars(lengths))?;
                lengths.iter().try_for_each(Operand::expect_number)?;
                self.set_length(&array, &lengths, span)?;
            }
            (Procedure::FillChar, [variable, bytes, value]) => self.fill_char(variable, bytes, value, span)?,
            (Procedure::Nothing, _) => {}
            (Procedure::RandSeed, _) => {
                return Err(SourceError::new(span, "`randseed` can only be assigned").help("write `randseed := 42`"));
            }
            (Procedure::Break | Procedure::Continue, _) => return Err(name.takes(0, arguments.len(), span)),
            (Procedure::SetLength, _) => return Err(name.takes(2, arguments.len(), span)),
            (Procedure::FillChar, _) => return Err(name.takes(3, arguments.len(), span)),
            (Procedure::Adjust(_) | Procedure::Exit | Procedure::Halt | Procedure::Assert, _) => {
                return Err(name.takes(1, arguments.len(), span));
            }
        }
        Ok(())
    }

    fn exit(&mut self, value: Option<&Expr>, span: Span) -> SourceResult<()> {
        if let Some(value) = value {
            let no_result =
                || SourceError::new(value.span, "only a function can exit with a value").help("write `exit` alone");
            let result = self.enclosing.last().and_then(|(_, result)| result.clone()).ok_or_else(no_result)?;
            self.assign(result, value, span)?;
        }
        self.emit.leave_routine(span);
        Ok(())
    }

    fn assert(&mut self, condition: &Expr, message: Option<&Expr>, span: Span) -> SourceResult<()> {
        let holds = self.emit.label();
        self.test(|compiler| compiler.condition(condition), true, holds)?;
        let message = message.map(|message| self.text(message)).transpose()?.flatten();
        let message = message.unwrap_or_else(|| self.emit.code.source.slice(condition.span).into());
        self.emit.perform(Action::Fail(format!("assertion failed: {message}").into()), span);
        self.emit.bind(holds);
        Ok(())
    }

    fn fill_char(&mut self, variable: &Expr, bytes: &Expr, value: &Expr, span: Span) -> SourceResult<()> {
        let asks_size = bytes.mentions("sizeof");
        let mut variable = self.target(variable)?;
        let (bytes, value) = self.holding(&mut variable.indices, |compiler| {
            let bytes = compiler.integer(bytes)?;
            match compiler.character(value)? {
                Some(code) => Ok((bytes, code)),
                None => compiler.pair(bytes, value),
            }
        })?;
        let counts_by_hand = bytes.as_constant().is_some() && !asks_size;
        if let (Ty::Word { .. }, true) = (variable.ty.innermost().ty, counts_by_hand) {
            let message = format!("each element has {} bytes at n = {}", self.n().div_ceil(8), self.n());
            self.warnings.push(SourceError::new(bytes.span, message).help("count the bytes with `sizeof`"));
        }
        self.fill(variable, bytes, value, span)
    }

    /// `inc` and `dec`, which also step through an enumeration.
    fn adjust(&mut self, op: Binary, variable: &Expr, amount: Option<&Expr>, span: Span) -> SourceResult<()> {
        let mut place = self.target(variable)?;
        let old = self.load(&place, false)?;
        let scalar = Scalar { range: None, ..old.scalar.clone() };
        let (old, amount) = match amount {
            Some(amount) => self.holding(&mut place.indices, |compiler| compiler.pair(old, amount))?,
            None => (old, self.emit.size_constant(1, span)?),
        };
        amount.expect_number()?;
        let new = self.checked(op, old, amount, scalar.ty, span)?.labelled(scalar);
        self.store(&place, &new, span)
    }

    /// Reading is free; putting the number in an array is a `store`.
    fn read_into(&mut self, variable: &Expr) -> SourceResult<()> {
        let place = self.target(variable)?;
        let scalar = place.scalar()?.clone();
        if !scalar.is_number() {
            return Err(SourceError::new(variable.span, "only numbers can be read").help("read a number and cast it"));
        }
        let number = self.emit.input(scalar, variable.span, |to| Action::Read { to, what: Input::Number });
        self.store(&place, &number, variable.span)
    }
}
