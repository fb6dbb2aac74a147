//! Registers, literals and paths, as assembly text names them.

use super::{Assembler, Declared};
use crate::isa::{Dimension, Path, Reg};
use crate::language::assembly::syntax::Operand;
use crate::language::fit::literal;
use crate::machine::Limit;
use crate::source::{Name, Problem, SourceError, SourceResult};
use crate::word::{Table, Ty, Value};

impl Assembler<'_> {
    /// A local, then a global, then `routine.name`.
    fn declared(&self, name: &Name) -> Option<Declared> {
        let key = name.key();
        let of_other = key
            .match_indices('.')
            .filter_map(|(at, _)| Some((Some(self.code.routine_named(&key[..at])?), key[at + 1..].to_owned())));
        [(self.current, key.clone()), (None, key.clone())]
            .into_iter()
            .chain(of_other)
            .find_map(|place| self.names.get(&place).cloned())
    }

    /// The predeclared name that `name` stands for, if no declaration hides it.
    fn predeclared(&self, name: &Name) -> Option<String> {
        self.declared(name).is_none().then(|| name.key().trim_start_matches("system.").into())
    }

    fn named(&self, name: &Name) -> SourceResult<Declared> {
        let n = self.code.bits;
        match self.predeclared(name).as_deref() {
            Some("n" | "wordbits") => Ok(Declared::Constant(Value::word_length_of(n))),
            Some(truth @ ("true" | "false")) => Ok(Declared::Constant(Value::new(truth == "true", Ty::Boolean, n))),
            _ => self.declared(name).ok_or_else(|| {
                let visible = self.names.keys().filter(|(owner, _)| owner.is_none() || *owner == self.current);
                SourceError::unknown("register", &name.text, name.span, visible.map(|(_, name)| name))
                    .or_help("declare it with `.var`")
            }),
        }
    }

    /// The table and the index, if the operand is an entry of a predeclared table.
    pub(super) fn table<'o>(&self, operand: &'o Operand) -> Option<(Table, &'o Operand)> {
        match operand {
            Operand::Indexed(name, indices) if indices.len() == 1 => {
                Some((Table::named(&self.predeclared(name)?)?, &indices[0]))
            }
            _ => None,
        }
    }

    pub(super) fn constant(&self, operand: &Operand) -> SourceResult<Value> {
        if let Some((table, index)) = self.table(operand) {
            let exhausted =
                |_| Problem::Limit(Limit::Memory.to_string()).at(operand.span()).help(Limit::Memory.remedy());
            return table
                .fold(
                    &self.constant(index).map_err(|error| error.help("read the entry with `load` first"))?,
                    self.max_memory,
                )
                .map_err(exhausted);
        }
        match operand {
            Operand::Number(number) => literal(self.code, &number.value, number.span),
            Operand::Applied(ty, arguments) if arguments.len() == 1 => {
                Ok(self.constant(&arguments[0])?.cast(self.ty(ty)?))
            }
            Operand::Name(name) if let Declared::Constant(value) = self.named(name)? => Ok(value),
            _ => Err(Problem::expected("a register or a constant", "something that must be computed")
                .at(operand.span())
                .help("use `load` for an element")),
        }
    }

    /// A register to read.
    pub(super) fn source(&mut self, operand: &Operand) -> SourceResult<Reg> {
        match operand {
            Operand::Name(name) if let Declared::Register(register) = self.named(name)? => Ok(register),
            _ => self.constant(operand).map(|value| self.code.literal(value)),
        }
    }

    /// A register to write.
    pub(super) fn destination(&self, operand: &Operand) -> SourceResult<Reg> {
        match operand {
            Operand::Name(name) if let Declared::Register(register) = self.named(name)? => Ok(register),
            _ => Err(Problem::expected("a register to write", "something else")
                .at(operand.span())
                .help("the result comes first; use `store` for an element")),
        }
    }

    pub(super) fn is_path(&self, operand: &Operand) -> bool {
        matches!(operand, Operand::Name(name) | Operand::Indexed(name, _) if matches!(self.declared(name), Some(Declared::Array(_))))
    }

    /// An array with indices, and the dimensions that they leave.
    fn path(&mut self, operand: &Operand, is_written: bool) -> SourceResult<(Path, Vec<Dimension>)> {
        let (name, indices) = match operand {
            Operand::Name(name) => (name, &[][..]),
            Operand::Indexed(name, indices) => (name, &indices[..]),
            _ => return Err(Problem::expected("an array", "something else").at(operand.span())),
        };
        let Declared::Array(array) = self.named(name)? else {
            return Err(SourceError::new(name.span, format!("`{}` is not an array", name.text)));
        };
        if is_written && self.code[array].is_constant {
            return Err(
                SourceError::new(name.span, format!("`{}` is constant", name.text)).help("declare it with `.var`")
            );
        }
        let too_many = || SourceError::new(name.span, format!("`{}` has fewer dimensions than this", name.text));
        let left = self.code[array].shape.dimensions.get(indices.len()..).ok_or_else(too_many)?.to_vec();
        let indices = indices.iter().map(|index| self.source(index)).collect::<SourceResult<_>>()?;
        Ok((Path { array, indices }, left))
    }

    pub(super) fn element(&mut self, operand: &Operand, is_written: bool) -> SourceResult<Path> {
        match self.path(operand, is_written)? {
            (path, left) if left.is_empty() => Ok(path),
            _ => Err(Problem::expected("an element", "an array")
                .at(operand.span())
                .help("give it an index for each dimension")),
        }
    }

    pub(super) fn row(&mut self, operand: &Operand, is_written: bool) -> SourceResult<(Path, Vec<Dimension>)> {
        match self.path(operand, is_written)? {
            (_, left) if left.is_empty() => Err(Problem::expected("an array", "an element").at(operand.span())),
            row => Ok(row),
        }
    }
}
