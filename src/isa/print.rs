//! Instructions as text, for assembly, traces and the viewer.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;

use dashu_int::IBig;

use super::*;
use crate::word::{Binary, Radix, Table, Ty, Unary, Value, bit_length};

/// Writes instructions as they read inside their routines.
pub(crate) struct Printer<'a> {
    code: &'a Code,
    /// The predeclared names that the program declares again.
    hidden: HashSet<String>,
    /// Shortens very long literals, for text that is only read by people.
    brief: bool,
}

impl<'a> Printer<'a> {
    pub fn new(code: &'a Code, brief: bool) -> Printer<'a> {
        let registers = code.registers.iter().map(|register| &register.name);
        let arrays = code.arrays.iter().map(|array| &array.name);
        let names = registers.chain(arrays).chain(code.constants.iter().map(|(name, _)| name));
        let predeclared = |name: &String| Table::named(name).is_some() || name == "true" || name == "false";
        Printer { code, hidden: names.map(|name| name.to_lowercase()).filter(predeclared).collect(), brief }
    }

    pub fn predeclared(&self, name: &str) -> String {
        if self.hidden.contains(name) { format!("system.{name}") } else { name.into() }
    }

    fn qualified(&self, name: &str, owner: Option<RoutineId>, within: Option<RoutineId>) -> String {
        match owner {
            Some(routine) if owner != within => format!("{}.{name}", self.code[routine].name),
            _ => name.into(),
        }
    }

    pub fn register(&self, register: Reg, within: RoutineId) -> String {
        let register = &self.code[register];
        match &register.kind {
            RegisterKind::Literal(value) => self.literal(value),
            _ => self.qualified(&register.name, register.owner, Some(within)),
        }
    }

    pub fn array(&self, array: ArrayId, within: RoutineId) -> String {
        self.qualified(&self.code[array].name, self.code[array].owner, Some(within))
    }

    /// A literal that reads back with the same bits and the same type.
    pub(super) fn literal(&self, value: &Value) -> String {
        let (ty, signed) = (value.ty(), value.signed());
        if ty == Ty::Boolean {
            return self.predeclared(&value.to_string());
        }
        if self.brief && bit_length(signed) > 256 {
            return value.brief(Radix::Hex);
        }
        let mostly_ones = value.bits() > 64 && bit_length(signed) < value.bits() / 2;
        let as_pattern = !ty.is_signed() && value.top_bit() && !mostly_ones;
        let number = if as_pattern { value.number() } else { signed.clone() };
        let is_mask = number > IBig::from(1000) || bit_length(&number) > 64;
        let digits = if is_mask { format!("{number:#x}") } else { number.to_string() };
        if ty == (Ty::Word { signed: !as_pattern }) { digits } else { format!("{ty}({digits})") }
    }

    /// The instruction without its jump target, which is written last.
    pub fn instruction(&self, instruction: &Instruction, within: RoutineId) -> String {
        let register = |register: &Reg| self.register(*register, within);
        let path = |path: &Path| match &*path.indices {
            [] => self.array(path.array, within),
            indices => format!("{}[{}]", self.array(path.array, within), joined(indices.iter().map(register))),
        };
        let argument = |argument: &Argument| match argument {
            Argument::Register(argument) => register(argument),
            Argument::Path(argument) => path(argument),
        };
        let test = |test: &Test| match test {
            Test::NonZero(a) => format!("nonzero({})", register(a)),
            Test::Below(a, b) => format!("below({}, {})", register(a), register(b)),
            Test::Fits { op, ty, a, b } => {
                format!("fits({ty}, {}({}, {}))", op.spelling().mnemonic, register(a), register(b))
            }
            Test::Written(element) => format!("written({})", path(element)),
            Test::Same([a, b]) => format!("same({}, {})", argument(a), argument(b)),
        };
        let (mnemonic, operands) = match &instruction.action {
            Action::Unary { op, to, a } => (Unary::spelling(*op).mnemonic, vec![register(to), register(a)]),
            Action::Binary { op, to, a, b } => (Binary::spelling(*op).mnemonic, [to, a, b].map(register).into()),
            Action::Table { to, table, index } => {
                ("load", vec![register(to), format!("{}[{}]", self.predeclared(table.name()), register(index))])
            }
            Action::Load { to, from } => ("load", vec![register(to), path(from)]),
            Action::Store { to, value } => ("store", vec![path(to), register(value)]),
            Action::Length { to, of } => ("length", vec![register(to), path(of)]),
            Action::Resize { kept, array, length } => ("resize", vec![register(kept), path(array), register(length)]),
            Action::Share { to, from } => ("share", vec![path(to), path(from)]),
            Action::Branch { on, when, .. } => (if *when { "if" } else { "unless" }, vec![register(on)]),
            Action::Jump(_) => ("jump", vec![]),
            Action::Call { to, routine, arguments } => {
                let arguments = arguments.iter().map(argument);
                let call = format!("{}({})", self.code[*routine].name, joined(arguments));
                ("call", to.iter().map(register).chain([call]).collect())
            }
            Action::Return => ("return", vec![]),
            Action::Halt(status) => ("halt", vec![register(status)]),
            Action::Fail(message) => ("fail", vec![quoted(message)]),
            Action::Extend { to, is_written } => (if *is_written { "mark" } else { "extend" }, vec![path(to)]),
            Action::Guard { test: needed, message: None, .. } => ("need", vec![test(needed)]),
            Action::Guard { test: guarded, message: Some(message), values } => {
                ("guard", [test(guarded), quoted(message)].into_iter().chain(values.iter().map(register)).collect())
            }
            Action::Test { to, test: asked } => ("test", vec![register(to), test(asked)]),
            Action::Bind { alias, to } => ("bind", vec![register(alias), register(to)]),
            Action::Write { item, width } => {
                let item = match item {
                    Item::Text(text) => quoted(text),
                    Item::Number(number) => register(number),
                    Item::Formatted(conversion, of) => {
                        format!("format({}, {})", quoted(&conversion.to_string()), register(of))
                    }
                    Item::Digits { style, of, count } => {
                        format!("{}({}, {})", style.name(), register(of), register(count))
                    }
                };
                ("write", [item].into_iter().chain(width.iter().map(register)).collect())
            }
            Action::Read { to, what } => (what.mnemonic(), vec![register(to)]),
            Action::SkipLine => ("skipline", vec![]),
            Action::Random { to, bound } => ("random", vec![register(to), register(bound)]),
            Action::Seed(seed) => ("seed", vec![register(seed)]),
        };
        let free = if instruction.free { "free " } else { "" };
        format!("{free}{mnemonic} {}", operands.join(", ")).trim_end().into()
    }

    /// Each instruction of a routine, with its label if it has one.
    pub fn body(&self, routine: RoutineId) -> impl Iterator<Item = (Pc, Option<String>, String)> {
        let body = self.code[routine].body.clone();
        let targets = self.code.instructions[body.clone()].iter().filter_map(|instruction| instruction.action.target());
        let targets: Vec<Pc> = targets.collect::<BTreeSet<_>>().into_iter().collect();
        body.map(move |pc| {
            let label = |pc: Pc| targets.binary_search(&pc).ok().map(|rank| format!("L{}", rank + 1));
            let instruction = &self.code.instructions[pc];
            let mut text = self.instruction(instruction, routine);
            if let Some(target) = instruction.action.target().and_then(label) {
                let comma = if instruction.action.falls_through() { "," } else { "" };
                let _ = write!(text, "{comma} {target}");
            }
            (pc, label(pc), text)
        })
    }
}

pub(super) fn joined(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
