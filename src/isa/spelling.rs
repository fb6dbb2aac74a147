//! What each operation is called, and which class of step it is.

use crate::cost::Class;
use crate::word::{Binary, Unary};

/// An operation's row in the one table that feeds assembly, trace and cost.
pub(crate) struct Spelling {
    pub mnemonic: &'static str,
    pub class: Class,
    /// How a trace writes it, with `_` for each operand.
    pub formula: &'static str,
}

impl Unary {
    pub(crate) fn spelling(self) -> Spelling {
        let (mnemonic, class, formula) = match self {
            Unary::Move => ("move", Class::Move, "_"),
            Unary::Neg => ("neg", Class::Neg, "-(_)"),
            Unary::Abs => ("abs", Class::Neg, "abs(_)"),
            Unary::Not => ("not", Class::Not, "not _"),
            Unary::Ones => ("ones", Class::Ones, "ones(_)"),
            Unary::Clz => ("clz", Class::Clz, "clz(_)"),
            Unary::Ctz => ("ctz", Class::Ctz, "ctz(_)"),
        };
        Spelling { mnemonic, class, formula }
    }
}

impl Binary {
    pub(crate) fn spelling(self) -> Spelling {
        let (mnemonic, class, formula) = match self {
            Binary::Add => ("add", Class::Add, "_ + _"),
            Binary::Sub => ("sub", Class::Sub, "_ - _"),
            Binary::Mul => ("mul", Class::Mul, "_ * _"),
            Binary::Div => ("div", Class::Div, "_ div _"),
            Binary::Mod => ("mod", Class::Mod, "_ mod _"),
            Binary::FloorDiv => ("floordiv", Class::Div, "_ div _"),
            Binary::CeilDiv => ("ceildiv", Class::Div, "ceil(_ / _)"),
            Binary::FloorMod => ("floormod", Class::Mod, "_ mod _"),
            Binary::FloorShr => ("floorshr", Class::Shr, "_ shr _"),
            Binary::And => ("and", Class::And, "_ and _"),
            Binary::Or => ("or", Class::Or, "_ or _"),
            Binary::Xor => ("xor", Class::Xor, "_ xor _"),
            Binary::Shl => ("shl", Class::Shl, "_ shl _"),
            Binary::Shr => ("shr", Class::Shr, "_ shr _"),
            Binary::Sar => ("sar", Class::Sar, "sar(_, _)"),
            Binary::Rol => ("rol", Class::Rol, "rol(_, _)"),
            Binary::Ror => ("ror", Class::Ror, "ror(_, _)"),
            Binary::Eq => ("eq", Class::Cmp, "_ = _"),
            Binary::Ne => ("ne", Class::Cmp, "_ <> _"),
            Binary::Lt => ("lt", Class::Cmp, "_ < _"),
            Binary::Le => ("le", Class::Cmp, "_ <= _"),
            Binary::Gt => ("gt", Class::Cmp, "_ > _"),
            Binary::Ge => ("ge", Class::Cmp, "_ >= _"),
            Binary::UpTo => ("upto", Class::Cmp, "_ upto _"),
            Binary::DownTo => ("downto", Class::Cmp, "_ downto _"),
        };
        Spelling { mnemonic, class, formula }
    }
}

impl Spelling {
    /// The formula with `operands` filled in.
    pub fn applied(&self, operands: impl IntoIterator<Item = String>) -> String {
        let mut operands = operands.into_iter();
        let pieces = self.formula.split('_');
        pieces.flat_map(|piece| [piece.to_owned(), operands.next().unwrap_or_default()]).collect()
    }
}
