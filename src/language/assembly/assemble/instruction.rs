//! One line of assembly.

use std::collections::HashMap;

use super::Assembler;
use crate::isa::*;
use crate::language::assembly::syntax::{self as text, Operand};
use crate::source::{Name, Problem, SourceError, SourceResult, Span};
use crate::word::{Binary, Ty, Unary};

/// How each instruction that is no unary or binary operation is written.
const FORMS: [&str; 25] = [
    "load r, a[i]",
    "store a[i], x",
    "length r, a",
    "resize kept, a, length",
    "share a, b",
    "if x, label",
    "unless x, label",
    "jump label",
    "call r, f(x, y)",
    "return",
    "halt status",
    "fail \"message\"",
    "guard nonzero(x), \"message\", x",
    "need nonzero(x)",
    "extend a[i]",
    "mark a[i]",
    "test r, nonzero(x)",
    "bind reference, x",
    "write x, width",
    "read r",
    "eof r",
    "eoln r",
    "skipline",
    "random r, bound",
    "seed x",
];

fn forms() -> impl Iterator<Item = String> {
    let unary = Unary::ALL.into_iter().map(|op| format!("{} r, x", op.spelling().mnemonic));
    let binary = Binary::ALL.into_iter().map(|op| format!("{} r, x, y", op.spelling().mnemonic));
    unary.chain(binary).chain(FORMS.map(String::from))
}

fn misused(mnemonic: &Name, span: Span) -> SourceError {
    let name_of = |form: &str| form.split(' ').next().unwrap_or_default().to_owned();
    match forms().find(|form| name_of(form) == mnemonic.key()) {
        Some(form) => {
            SourceError::new(span, format!("wrong operands for `{}`", mnemonic.text)).help(format!("write `{form}`"))
        }
        None => SourceError::unknown("instruction", &mnemonic.text, mnemonic.span, forms().map(|form| name_of(&form))),
    }
}

impl Assembler<'_> {
    pub(super) fn instruction(
        &mut self,
        written: &text::Instruction,
        labels: &HashMap<String, Pc>,
    ) -> SourceResult<Instruction> {
        let (mnemonic, span) = (written.mnemonic.key(), written.span);
        let label = |name: &Name| {
            let unknown = || {
                SourceError::unknown("label", &name.text, name.span, labels.keys())
                    .or_help(format!("put `{}:` before an instruction of this routine", name.text))
            };
            labels.get(&name.key()).copied().ok_or_else(unknown)
        };
        let unary = Unary::ALL.into_iter().find(|op| op.spelling().mnemonic == mnemonic);
        let binary = Binary::ALL.into_iter().find(|op| op.spelling().mnemonic == mnemonic);
        let input = Input::ALL.into_iter().find(|input| input.mnemonic() == mnemonic);
        let action = match (mnemonic.as_str(), &written.operands[..]) {
            (_, [to, a]) if let Some(op) = unary => Action::Unary { op, to: self.destination(to)?, a: self.source(a)? },
            (_, [to, a, b]) if let Some(op) = binary => {
                Action::Binary { op, to: self.destination(to)?, a: self.source(a)?, b: self.source(b)? }
            }
            (_, [to]) if let Some(what) = input => Action::Read { to: self.destination(to)?, what },
            ("load", [to, from]) => match self.table(from) {
                Some((table, index)) => Action::Table { to: self.destination(to)?, table, index: self.source(index)? },
                None => Action::Load { to: self.destination(to)?, from: self.element(from, false)? },
            },
            ("store", [to, value]) => Action::Store { to: self.element(to, true)?, value: self.source(value)? },
            ("length", [to, of]) => Action::Length { to: self.destination(to)?, of: self.row(of, false)?.0 },
            ("resize", [kept, array, length]) => match self.row(array, true)? {
                (path, left) if left[0].fixed_len().is_none() => {
                    Action::Resize { kept: self.destination(kept)?, array: path, length: self.source(length)? }
                }
                _ => {
                    return Err(SourceError::new(array.span(), "only a dynamic array can be resized")
                        .help("declare its dimension as `*`"));
                }
            },
            ("share", [to, from]) => {
                let (to, dimensions) = self.row(to, true)?;
                let shape = Shape { dimensions, element: self.code[to.array].shape.element };
                Action::Share { to, from: self.array_like(from, &shape)? }
            }
            ("if" | "unless", [on, Operand::Name(target)]) => {
                Action::Branch { on: self.source(on)?, when: mnemonic == "if", target: label(target)? }
            }
            ("jump", [Operand::Name(target)]) => Action::Jump(label(target)?),
            ("call", [Operand::Applied(name, arguments)]) => self.call(None, name, arguments)?,
            ("call", [to, Operand::Applied(name, arguments)]) => self.call(Some(to), name, arguments)?,
            ("return", []) => Action::Return,
            ("halt", [status]) => Action::Halt(self.source(status)?),
            ("fail", [Operand::Text(message)]) => Action::Fail(self.text(*message)?),
            ("guard", [test, Operand::Text(message), values @ ..]) => Action::Guard {
                test: self.test(test)?,
                message: Some(self.text(*message)?),
                values: values.iter().map(|value| self.source(value)).collect::<SourceResult<_>>()?,
            },
            ("need", [test]) => Action::Guard { test: self.test(test)?, message: None, values: [].into() },
            ("extend" | "mark", [to]) => Action::Extend { to: self.element(to, true)?, is_written: mnemonic == "mark" },
            ("test", [to, test]) => Action::Test { to: self.destination(to)?, test: self.test(test)? },
            ("bind", [alias, to]) => self.bind(alias, to)?,
            ("write", [item, width @ ..]) if width.len() <= 1 => Action::Write {
                item: self.item(item)?,
                width: width.first().map(|width| self.source(width)).transpose()?,
            },
            ("skipline", []) => Action::SkipLine,
            ("random", [to, bound]) => Action::Random { to: self.destination(to)?, bound: self.source(bound)? },
            ("seed", [seed]) => Action::Seed(self.source(seed)?),
            _ => return Err(misused(&written.mnemonic, span)),
        };
        // Recursion could otherwise run for ever without a step or a loop.
        if written.free && matches!(action, Action::Call { .. }) {
            return Err(SourceError::new(span, "a call is always a step").help("remove `free`"));
        }
        Ok(Instruction { action, free: written.free, span })
    }

    fn text(&self, span: Span) -> SourceResult<Box<str>> {
        serde_json::from_str(self.code.source.slice(span))
            .map_err(|_| SourceError::new(span, "this string has a bad escape").help("strings are written as in JSON"))
    }

    fn item(&mut self, operand: &Operand) -> SourceResult<Item> {
        Ok(match operand {
            Operand::Text(text) => Item::Text(self.text(*text)?),
            Operand::Applied(name, arguments)
                if let (Some(style), [of, count]) =
                    (Digits::ALL.into_iter().find(|style| style.name() == name.key()), &arguments[..]) =>
            {
                Item::Digits { style, of: self.source(of)?, count: self.source(count)? }
            }
            Operand::Applied(name, arguments)
                if let ("format", [Operand::Text(text), of]) = (name.key().as_str(), &arguments[..]) =>
            {
                let unknown = || {
                    SourceError::new(*text, "this is no conversion")
                        .help("write one as printf does, without its width: \"%#.4x\"")
                };
                Item::Formatted(Conversion::parse(&self.text(*text)?).ok_or_else(unknown)?, self.source(of)?)
            }
            _ => Item::Number(self.source(operand)?),
        })
    }

    fn test(&mut self, operand: &Operand) -> SourceResult<Test> {
        let unknown = || {
            Problem::expected("a test", "something else")
                .at(operand.span())
                .help("write `nonzero(x)`, `below(x, y)`, `fits(type, add(x, y))`, `written(a[i])` or `same(a, b)`")
        };
        let Operand::Applied(name, arguments) = operand else { return Err(unknown()) };
        Ok(match (name.key().as_str(), &arguments[..]) {
            ("nonzero", [a]) => Test::NonZero(self.source(a)?),
            ("below", [a, b]) => Test::Below(self.source(a)?, self.source(b)?),
            ("fits", [Operand::Name(ty), Operand::Applied(op, operands)]) if let [a, b] = &operands[..] => {
                let op =
                    [Binary::Add, Binary::Sub, Binary::Mul].into_iter().find(|it| it.spelling().mnemonic == op.key());
                Test::Fits { op: op.ok_or_else(unknown)?, ty: self.ty(ty)?, a: self.source(a)?, b: self.source(b)? }
            }
            ("written", [element]) => Test::Written(self.element(element, false)?),
            ("same", [a, b]) if self.is_path(a) => {
                Test::Same([self.row(a, false)?.0, self.row(b, false)?.0].map(Argument::Path))
            }
            ("same", [a, b]) => Test::Same([self.source(a)?, self.source(b)?].map(Argument::Register)),
            _ => return Err(unknown()),
        })
    }

    /// Only a routine's own references can be bound, and only to what outlives them.
    fn bind(&mut self, alias: &Operand, to: &Operand) -> SourceResult<Action> {
        let register = self.destination(alias)?;
        if !matches!(self.code[register].kind, RegisterKind::Alias(_)) || self.code[register].owner != self.current {
            return Err(
                SourceError::new(alias.span(), "this is no reference of this routine").help("declare it with `.ref`")
            );
        }
        match self.variable_like(to, self.code[register].ty)? {
            Argument::Register(to) if [None, self.current].contains(&self.code[to].owner) => {
                Ok(Action::Bind { alias: register, to })
            }
            _ => Err(Problem::expected("a global, a register of this routine, or 0", "something else").at(to.span())),
        }
    }

    /// An array that can stand for one of `shape`; a dynamic dimension takes any.
    fn array_like(&mut self, operand: &Operand, shape: &Shape) -> SourceResult<Path> {
        let (path, left) = self.row(operand, false)?;
        let element = self.code[path.array].shape.element;
        if shape.takes(&left) && element.is_stored_like(shape.element, self.code.bits) {
            return Ok(path);
        }
        Err(Problem::expected(format!("`{shape}`"), format!("`{}`", Shape { dimensions: left, element }))
            .at(operand.span()))
    }

    fn variable_like(&mut self, operand: &Operand, ty: Ty) -> SourceResult<Argument> {
        // A reference to nothing.
        if matches!(operand, Operand::Number(number) if number.value.is_zero()) {
            return self.source(operand).map(Argument::Register);
        }
        let (argument, given) = if self.is_path(operand) {
            let path = self.element(operand, true)?;
            let element = self.code[path.array].shape.element;
            (Argument::Path(path), element)
        } else {
            let register = self
                .destination(operand)
                .map_err(|error| error.help("a `var` parameter takes a register or an element"))?;
            (Argument::Register(register), self.code[register].ty)
        };
        if given.is_stored_like(ty, self.code.bits) {
            Ok(argument)
        } else {
            Err(Problem::expected(format!("`{ty}`"), format!("`{given}`")).at(operand.span()))
        }
    }

    fn call(&mut self, to: Option<&Operand>, name: &Name, arguments: &[Operand]) -> SourceResult<Action> {
        let routine = self.routine(name)?;
        let parameters = self.code[routine].parameters.clone();
        if parameters.len() != arguments.len() {
            return Err(name.takes(parameters.len(), arguments.len(), name.span));
        }
        if to.is_some() && self.code[routine].result.is_none() {
            return Err(SourceError::new(name.span, format!("`{}` has no result", name.text))
                .help(format!("write `call {}(...)`", name.text)));
        }
        let arguments = parameters.into_iter().zip(arguments).map(|(parameter, argument)| match parameter {
            Parameter::Array(array) => self.array_like(argument, &self.code[array].shape.clone()).map(Argument::Path),
            Parameter::Register(register) if let RegisterKind::Alias(_) = self.code[register].kind => {
                self.variable_like(argument, self.code[register].ty)
            }
            Parameter::Register(_) => self.source(argument).map(Argument::Register),
        });
        let arguments = arguments.collect::<SourceResult<_>>()?;
        Ok(Action::Call { to: to.map(|to| self.destination(to)).transpose()?, routine, arguments })
    }
}
