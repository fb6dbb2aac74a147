//! Register code as assembly text.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;

use dashu_int::IBig;

use super::*;
use crate::word::{Binary, Radix, Table, Ty, Unary, Value, bit_length};

/// The latest version of the assembly format. A text gets the first that can hold it.
pub(crate) const FORMAT: u32 = 2;

/// Writes instructions as they read inside their routines.
pub(crate) struct Printer<'a> {
    code: &'a Code,
    /// The predeclared names that the program declares again.
    hidden: HashSet<String>,
    /// Shortens very long literals, for text that is only read by people.
    brief: bool,
    /// Each routine's registers that stand for others.
    aliases: Vec<Vec<Reg>>,
}

impl<'a> Printer<'a> {
    pub fn new(code: &'a Code, brief: bool) -> Printer<'a> {
        let registers = code.registers.iter().map(|register| &register.name);
        let arrays = code.arrays.iter().map(|array| &array.name);
        let names = registers.chain(arrays).chain(code.constants.iter().map(|(name, _)| name));
        let predeclared = |name: &String| Table::named(name).is_some() || name == "true" || name == "false";
        let mut aliases = vec![Vec::new(); code.routines.len()];
        for register in code.register_ids() {
            if let Register { kind: RegisterKind::Alias(_), owner: Some(owner), .. } = code[register] {
                aliases[owner.index()].push(register);
            }
        }
        Printer { code, hidden: names.map(|name| name.to_lowercase()).filter(predeclared).collect(), brief, aliases }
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
    fn literal(&self, value: &Value) -> String {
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

    fn declarations(&self, text: &mut String, locals: &Locals, except: &HashSet<Reg>, indent: &str) {
        let declared = locals.registers.iter().filter(|register| !except.contains(register));
        let registers: Vec<&Register> = declared.map(|&register| &self.code[register]).collect();
        let initial = |register: &Register| match &register.kind {
            RegisterKind::Variable { initial: Some(value), .. } => format!(" = {}", self.literal(&plain(value))),
            _ => String::new(),
        };
        for group in registers.chunk_by(|a, b| a.ty == b.ty && initial(a).is_empty() && initial(b).is_empty()) {
            let names = joined(group.iter().map(|register| register.name.clone()));
            let _ = writeln!(text, "{indent}.var {names}: {}{}", group[0].ty, initial(group[0]));
        }
        for array in locals.arrays.iter().map(|&array| &self.code[array]) {
            let directive = if array.is_constant { ".const" } else { ".var" };
            let values = joined(array.initial.iter().map(|value| self.literal(&plain(value))));
            let equals = if values.is_empty() { "" } else { " = " };
            let _ = writeln!(text, "{indent}{directive} {}: {}{equals}{values}", array.name, array.shape);
        }
    }

    fn routine(&self, text: &mut String, id: RoutineId) {
        let (code, routine) = (self.code, &self.code[id]);
        text.push('\n');
        for clause in routine.signature.iter().flat_map(|formal| declared_lengths(code, routine, formal)) {
            let _ = writeln!(text, "{{@ requires {clause} }}");
        }
        for clause in routine.implied.iter().filter(|_| routine.restated.is_empty()) {
            let _ = writeln!(text, "{{@ requires {clause} }}");
        }
        routine.restated.iter().for_each(|comment| _ = writeln!(text, "{comment}"));
        for claim in routine.claims.iter().filter(|_| routine.restated.is_empty()) {
            let clause = code.source.slice(claim.span).trim();
            let (open, close) = if clause.contains(['{', '}']) { ("(*", "*)") } else { ("{", "}") };
            let _ = writeln!(text, "{open}@ {} {clause} {close}", claim.kind.keyword());
        }
        let mut in_header: HashSet<Reg> = routine.result.into_iter().collect();
        let mode = |parameter: Parameter| {
            let is_out = |formal: &Formal| formal.parameter == parameter && formal.mode == Mode::Out;
            if routine.signature.iter().any(is_out) { "out " } else { "var " }
        };
        let parameters = joined(routine.parameters.iter().map(|&parameter| match parameter {
            Parameter::Register(register) => {
                in_header.insert(register);
                let by = if matches!(code[register].kind, RegisterKind::Alias(_)) { mode(parameter) } else { "" };
                format!("{by}{}: {}", code[register].name, code[register].ty)
            }
            Parameter::Array(array) => format!("{}{}: {}", mode(parameter), code[array].name, code[array].shape),
        }));
        let result = match routine.result.map(|result| &code[result]) {
            Some(Register { name, ty, .. }) if name == "result" => format!(": {ty}"),
            Some(Register { name, ty, .. }) => format!(" {name}: {ty}"),
            None => String::new(),
        };
        let _ = writeln!(text, ".routine {}({parameters}){result}", routine.name);
        if routine.has_undefined_faults {
            text.push_str("    .undefined\n");
        }
        for formal in routine.signature.iter().filter(|formal| formal.takes_negatives) {
            let name = match formal.parameter {
                Parameter::Register(register) => &code[register].name,
                Parameter::Array(array) => &code[array].name,
            };
            let _ = writeln!(text, "    .signed {name}");
        }
        self.declarations(text, &routine.locals, &in_header, "    ");
        for alias in self.aliases[id.index()].iter().filter(|alias| !in_header.contains(alias)) {
            let _ = writeln!(text, "    .ref {}: {}", code[*alias].name, code[*alias].ty);
        }
        let mut last_row = 0;
        for (pc, label, instruction) in self.body(id) {
            if let Some(label) = label {
                let _ = writeln!(text, "{label}:");
            }
            // `.end` stands for the last return.
            if pc + 1 == routine.body.end {
                break;
            }
            let (row, line) = (code.row_of(pc), code.line_of(pc));
            if row == std::mem::replace(&mut last_row, row) {
                let _ = writeln!(text, "    {instruction}");
            } else {
                let quote: String = code.source.row(row).trim().chars().take(80).collect();
                let _ = writeln!(text, "    {instruction:<27} ; {line}: {quote}");
            }
        }
        text.push_str(".end\n");
    }
}

/// The text of a whole program, which assembles to the same code.
pub(crate) fn assembly(code: &Code) -> String {
    let printer = Printer::new(code, false);
    let mut text = format!(".format {}\n.bits {}\n", if fits_first_format(code) { 1 } else { FORMAT }, code.bits);
    for (directive, routine) in [(".entry", code.entry), (".setup", code.setup)] {
        if let Some(routine) = routine {
            let _ = writeln!(text, "{directive} {}", code[routine].name);
        }
    }
    for (name, value) in &code.constants {
        let _ = writeln!(text, ".const {name} = {}", printer.literal(value));
    }
    printer.declarations(&mut text, &code.globals, &HashSet::new(), "");
    for routine in code.routine_ids() {
        printer.routine(&mut text, routine);
    }
    text
}

/// The clauses that give an array parameter its declared lengths, which its type in assembly does not.
fn declared_lengths(code: &Code, routine: &Routine, formal: &Formal) -> Vec<String> {
    let (mut clauses, mut row, mut guards) = (Vec::new(), formal.name.clone(), String::new());
    for (length, dimension) in formal.lengths.iter().zip(code.dimensions_of(formal.parameter)) {
        let value = match length {
            Length::Exactly(len) => Some(len.to_string()),
            Length::Named(name) if routine.signature.iter().any(|other| other.name == *name) => Some(name.clone()),
            Length::Named(_) | Length::Open => None,
        };
        clauses.extend(value.map(|value| format!("{guards}(length({row}) = {value})")));
        guards += &format!("(length({row}) = 0) or ");
        row += &format!("[{}]", dimension.low());
    }
    clauses
}

fn fits_first_format(code: &Code) -> bool {
    let is_first_routine = |routine: &Routine| {
        !routine.has_undefined_faults
            && routine.restated.is_empty()
            && routine.claims.iter().all(|claim| claim.kind != ClaimKind::Oblivious)
            && routine.signature.iter().all(|formal| formal.mode != Mode::Out && !formal.takes_negatives)
    };
    let is_later = |instruction: &Instruction| {
        matches!(
            instruction.action,
            Action::Guard { .. }
                | Action::Extend { .. }
                | Action::Test { .. }
                | Action::Bind { .. }
                | Action::Write { item: Item::Formatted(..), .. }
        )
    };
    let starts_elsewhere = |dimension: &Dimension| dimension.fixed_len().is_none() && dimension.low() != 0;
    !code.arrays.iter().flat_map(|array| &array.shape.dimensions).any(starts_elsewhere)
        && code.routines.iter().all(is_first_routine)
        && !code.instructions.iter().any(is_later)
}

/// The same bits under the type of a bare literal, for places where the type plays no part.
pub(crate) fn plain(value: &Value) -> Value {
    match value.ty() {
        Ty::Boolean => value.clone(),
        ty => value.cast(Ty::Word { signed: ty.is_signed() || !value.top_bit() }),
    }
}

fn joined(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
