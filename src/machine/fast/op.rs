//! The instructions as the portable loop has them prepared.

use crate::isa::RoutineId;
use crate::word::{Binary, Table, Ty, Unary};

/// A register's index. The registers are padded to all its values, so no access needs a check.
pub(super) type R = u16;
pub(super) const REGISTERS: usize = 1 << R::BITS;

/// A call that passes only values, none of which needs narrowing.
pub(super) struct Call {
    pub routine: RoutineId,
    /// Each parameter with its argument.
    pub moves: Vec<(R, R)>,
}

#[derive(Clone, Copy)]
pub(super) struct Operands {
    pub to: R,
    pub a: R,
    pub b: R,
}

/// A comparison and the branch on its result, which is the next instruction.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub operands: Operands,
    /// Whether the result is the opposite of the comparison that the op is named for.
    pub negated: bool,
    /// The outcome of that comparison on which the branch is taken.
    pub jump_on: bool,
    pub target: u32,
}

/// An element of an array of one dimension, and the register that it is read to or written from.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub value: R,
    pub index: R,
    pub signed_index: bool,
    pub link: u16,
    pub low: i32,
}

/// Unless it carries types, an op reads and writes whole words.
#[derive(Clone, Copy)]
pub(super) enum Op {
    Move(Operands),
    Neg(Operands),
    Not(Operands),
    Add(Operands),
    Sub(Operands),
    Mul(Operands),
    UnsignedDiv(Operands),
    UnsignedMod(Operands),
    And(Operands),
    Or(Operands),
    Xor(Operands),
    Shl(Operands),
    Shr(Operands),
    Blocks(Operands),
    Tops(Operands),
    Powers(Operands),
    /// With the types of the result and the operand.
    Unary(Unary, Operands, [Ty; 2]),
    /// With the types of the result and the operands.
    Binary(Binary, Operands, [Ty; 3]),
    /// Guards, with the types of what must hold the result, if there is one, and of the operands.
    Fits(Binary, [R; 2], [Ty; 3]),
    Below([R; 2], [Ty; 2]),
    Load(Element),
    Store(Element, Ty),
    /// An instruction for the single-step path that cannot end a stretch.
    Plain,
    IfEqual(Test),
    IfBelow(Test),
    IfLess(Test),
    /// The `add`, `upto` and `if` that close a `for` loop over whole words.
    Next {
        counter: R,
        limit: R,
        flag: R,
        signed: [bool; 2],
        target: u32,
    },
    Branch {
        on: R,
        when: bool,
        target: u32,
    },
    Jump(u32),
    Call(u32),
    Return,
    /// An instruction that the driver must see.
    Leave,
}

impl Op {
    pub fn table(table: Table) -> fn(Operands) -> Op {
        match table {
            Table::Blocks => Op::Blocks,
            Table::Tops => Op::Tops,
            Table::Powers => Op::Powers,
        }
    }

    pub fn ends_stretch(self) -> bool {
        matches!(self, Op::Branch { .. } | Op::Jump(_) | Op::Call(_) | Op::Return | Op::Leave)
    }
}
