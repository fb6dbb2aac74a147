//! The machine's instructions. Each is at most one step.

use super::{ArrayId, Conversion, Reg, RoutineId};
use crate::cost::Class;
use crate::source::Span;
use crate::word::{Binary, Radix, Table, Ty, Unary, Value};

/// An index into [`super::Code::instructions`].
pub(crate) type Pc = usize;

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub action: Action,
    /// Not counted: a cast, or the bookkeeping of a construct whose cost is defined on the listing.
    pub free: bool,
    pub span: Span,
}

/// A write to a register or an element keeps the bits that its type holds.
#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// to := op a
    Unary { op: Unary, to: Reg, a: Reg },
    /// to := a op b
    Binary { op: Binary, to: Reg, a: Reg, b: Reg },
    /// to := table\[index\]
    Table { to: Reg, table: Table, index: Reg },
    /// to := the element `from`
    Load { to: Reg, from: Path },
    /// the element `to` := value
    Store { to: Path, value: Reg },
    /// to := the number of elements in `of`
    Length { to: Reg, of: Path },
    /// `array` gets `length` elements of its own; kept := how many were neither added nor copied
    Resize { kept: Reg, array: Path, length: Reg },
    /// the array grows until it has the element `to`, which is then written or not; those between are not
    Extend { to: Path, is_written: bool },
    /// `to` names the same elements as `from`
    Share { to: Path, from: Path },
    /// go to `target` if (on <> 0) = when
    Branch { on: Reg, when: bool, target: Pc },
    /// go to the instruction
    Jump(Pc),
    /// run a routine on fresh registers; to := its result
    Call { to: Option<Reg>, routine: RoutineId, arguments: Box<[Argument]> },
    /// go back to the caller
    Return,
    /// end the run with the status in the register
    Halt(Reg),
    /// fault with the message
    Fail(Box<str>),
    /// fault with the message unless the test holds; each `{}` in it stands for one of `values`. Without a
    /// message, the word is too short, which is a limit
    Guard { test: Test, message: Option<Box<str>>, values: Box<[Reg]> },
    /// to := 1 if the test holds, else 0
    Test { to: Reg, test: Test },
    /// `alias` stands for the register `to` from now on; for nothing, if that is a literal
    Bind { alias: Reg, to: Reg },
    /// print `item`, padded on the left to `width`
    Write { item: Item, width: Option<Reg> },
    /// to := what the input holds next
    Read { to: Reg, what: Input },
    /// skip the rest of the input's line
    SkipLine,
    /// to := a pseudo-random number from 0 up to, not including, `bound`
    Random { to: Reg, bound: Reg },
    /// start the pseudo-random numbers again from the seed in the register
    Seed(Reg),
}

/// A question that is never a step. Registers are read as the numbers that they stand for.
#[derive(Clone, Debug)]
pub(crate) enum Test {
    NonZero(Reg),
    /// 0 <= a < b
    Below(Reg, Reg),
    /// `ty` holds the true sum, difference or product
    Fits {
        op: Binary,
        ty: Ty,
        a: Reg,
        b: Reg,
    },
    /// two registers stand for one variable, or two arrays name the same elements
    Same([Argument; 2]),
    /// the array has the element, and [`Action::Extend`] has not left it unwritten
    Written(Path),
}

/// A guard's message with its values.
pub(crate) fn filled(message: &str, mut values: impl Iterator<Item = Value>) -> String {
    let mut pieces = message.split("{}");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| text + &values.next().map_or("{}".into(), |value| as_number(&value)) + piece)
}

fn as_number(value: &Value) -> String {
    if value.ty() == Ty::Boolean { value.number().to_string() } else { value.brief(Radix::Dec) }
}

/// An array with some of its indices: all of them for an element, fewer for a row.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub array: ArrayId,
    pub indices: Box<[Reg]>,
}

/// The parameter decides whether a register passes its value or itself. A path passes itself.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    Register(Reg),
    Path(Path),
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Text(Box<str>),
    Number(Reg),
    Digits { style: Digits, of: Reg, count: Reg },
    Formatted(Conversion, Reg),
}

/// Pascal's conversions to a radix, each named as its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Digits {
    /// Hex, with at least the digits asked for.
    IntToHex,
    /// Hex, with exactly the digits asked for, as are the next two.
    HexStr,
    OctStr,
    BinStr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Number,
    EndOfFile,
    EndOfLine,
}

impl Argument {
    fn registers(&self) -> &[Reg] {
        match self {
            Argument::Register(register) => std::slice::from_ref(register),
            Argument::Path(path) => &path.indices,
        }
    }
}

impl Digits {
    pub const ALL: [Digits; 4] = [Digits::IntToHex, Digits::HexStr, Digits::OctStr, Digits::BinStr];

    pub fn name(self) -> &'static str {
        match self {
            Digits::IntToHex => "inttohex",
            Digits::HexStr => "hexstr",
            Digits::OctStr => "octstr",
            Digits::BinStr => "binstr",
        }
    }
}

impl Input {
    pub const ALL: [Input; 3] = [Input::Number, Input::EndOfFile, Input::EndOfLine];

    pub fn mnemonic(self) -> &'static str {
        match self {
            Input::Number => "read",
            Input::EndOfFile => "eof",
            Input::EndOfLine => "eoln",
        }
    }
}

impl Instruction {
    /// The class of the step, if this is one.
    pub fn class(&self) -> Option<Class> {
        let class = match &self.action {
            Action::Unary { op, .. } => op.spelling().class,
            Action::Binary { op, .. } => op.spelling().class,
            Action::Table { .. } | Action::Load { .. } | Action::Length { .. } => Class::Load,
            Action::Store { .. } | Action::Resize { .. } => Class::Store,
            Action::Share { .. } => Class::Move,
            Action::Branch { .. } => Class::Branch,
            Action::Call { .. } => Class::Call,
            Action::Jump(_)
            | Action::Return
            | Action::Halt(_)
            | Action::Fail(_)
            | Action::Extend { .. }
            | Action::Guard { .. }
            | Action::Test { .. }
            | Action::Bind { .. }
            | Action::Write { .. }
            | Action::Read { .. }
            | Action::SkipLine
            | Action::Random { .. }
            | Action::Seed(_) => return None,
        };
        (!self.free).then_some(class)
    }
}

impl Action {
    /// The registers that a step reads, in the order in which they are written down.
    pub fn operands(&self) -> Vec<Reg> {
        let after = |path: &Path, rest: &[Reg]| [&path.indices, rest].concat();
        match self {
            Action::Unary { a, .. } | Action::Table { index: a, .. } | Action::Branch { on: a, .. } => vec![*a],
            Action::Binary { a, b, .. } => vec![*a, *b],
            Action::Load { from: path, .. } | Action::Length { of: path, .. } | Action::Extend { to: path, .. } => {
                after(path, &[])
            }
            Action::Store { to: path, value: last } | Action::Resize { array: path, length: last, .. } => {
                after(path, &[*last])
            }
            Action::Share { to, from } => after(to, &from.indices),
            Action::Call { arguments, .. } => arguments.iter().flat_map(Argument::registers).copied().collect(),
            Action::Guard { test, .. } | Action::Test { test, .. } => match test {
                Test::NonZero(a) => vec![*a],
                Test::Below(a, b) | Test::Fits { a, b, .. } => vec![*a, *b],
                Test::Written(path) => after(path, &[]),
                Test::Same(both) => both.iter().flat_map(Argument::registers).copied().collect(),
            },
            _ => Vec::new(),
        }
    }

    /// The first of [`Action::operands`], as far as an onlooker learns them: indices, lengths and the operands of a
    /// division. Of a branch's, only whether it is zero is seen.
    pub fn revealed(&self) -> Vec<Reg> {
        match self {
            Action::Store { to, .. } => to.indices.to_vec(),
            Action::Binary { op: Binary::Div | Binary::Mod, .. }
            | Action::Table { .. }
            | Action::Load { .. }
            | Action::Length { .. }
            | Action::Resize { .. }
            | Action::Share { .. }
            | Action::Branch { .. } => self.operands(),
            _ => Vec::new(),
        }
    }

    /// The register that a step has written when it ends. A call's is written by the return.
    pub fn result(&self) -> Option<Reg> {
        match self {
            Action::Unary { to, .. }
            | Action::Binary { to, .. }
            | Action::Table { to, .. }
            | Action::Load { to, .. }
            | Action::Length { to, .. }
            | Action::Test { to, .. } => Some(*to),
            _ => None,
        }
    }

    /// Whether the result is a value that the step read from memory.
    pub fn is_load(&self) -> bool {
        matches!(self, Action::Table { .. } | Action::Load { .. } | Action::Length { .. })
    }

    pub fn target(&self) -> Option<Pc> {
        match self {
            Action::Branch { target, .. } | Action::Jump(target) => Some(*target),
            _ => None,
        }
    }

    pub fn target_mut(&mut self) -> Option<&mut Pc> {
        match self {
            Action::Branch { target, .. } | Action::Jump(target) => Some(target),
            _ => None,
        }
    }

    /// Whether the next instruction can be the next to run in this routine.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Action::Jump(_) | Action::Return | Action::Halt(_) | Action::Fail(_))
    }
}
