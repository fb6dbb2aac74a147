//! A whole program as assembly text.

use std::collections::HashSet;
use std::fmt::Write;

use super::print::joined;
use super::*;
use crate::word::{Ty, Value};

/// The latest version of the assembly format. A text gets the first that can hold it.
pub(crate) const FORMAT: u32 = 2;

struct Writer<'a> {
    code: &'a Code,
    printer: Printer<'a>,
    /// Each routine's registers that stand for others.
    aliases: Vec<Vec<Reg>>,
    text: String,
}

/// The text of a whole program, which assembles to the same code.
pub(crate) fn assembly(code: &Code) -> String {
    let mut writer = Writer::new(code);
    writer.program();
    writer.text
}

impl<'a> Writer<'a> {
    fn new(code: &'a Code) -> Writer<'a> {
        let mut aliases = vec![Vec::new(); code.routines.len()];
        for register in code.register_ids() {
            if let Register { kind: RegisterKind::Alias(_), owner: Some(owner), .. } = code[register] {
                aliases[owner.index()].push(register);
            }
        }
        Writer { code, printer: Printer::new(code, false), aliases, text: String::new() }
    }

    fn program(&mut self) {
        let code = self.code;
        let _ =
            writeln!(self.text, ".format {}\n.bits {}", if fits_first_format(code) { 1 } else { FORMAT }, code.bits);
        for (directive, routine) in [(".entry", code.entry), (".setup", code.setup)] {
            if let Some(routine) = routine {
                let _ = writeln!(self.text, "{directive} {}", code[routine].name);
            }
        }
        for (name, value) in &code.constants {
            let _ = writeln!(self.text, ".const {name} = {}", self.printer.literal(value));
        }
        self.declarations(&code.globals, &HashSet::new(), "");
        code.routine_ids().for_each(|routine| self.routine(routine));
    }

    fn declarations(&mut self, locals: &Locals, except: &HashSet<Reg>, indent: &str) {
        let declared = locals.registers.iter().filter(|register| !except.contains(register));
        let registers: Vec<&Register> = declared.map(|&register| &self.code[register]).collect();
        let initial = |register: &Register| match &register.kind {
            RegisterKind::Variable { initial: Some(value), .. } => {
                format!(" = {}", self.printer.literal(&plain(value)))
            }
            _ => String::new(),
        };
        for group in registers.chunk_by(|a, b| a.ty == b.ty && initial(a).is_empty() && initial(b).is_empty()) {
            let names = joined(group.iter().map(|register| register.name.clone()));
            let _ = writeln!(self.text, "{indent}.var {names}: {}{}", group[0].ty, initial(group[0]));
        }
        for array in locals.arrays.iter().map(|&array| &self.code[array]) {
            let directive = if array.is_constant { ".const" } else { ".var" };
            let values = joined(array.initial.iter().map(|value| self.printer.literal(&plain(value))));
            let equals = if values.is_empty() { "" } else { " = " };
            let _ = writeln!(self.text, "{indent}{directive} {}: {}{equals}{values}", array.name, array.shape);
        }
    }

    fn routine(&mut self, id: RoutineId) {
        let (code, routine) = (self.code, &self.code[id]);
        self.text.push('\n');
        self.clauses(routine);
        self.header(routine);
        let mut in_header: HashSet<Reg> = routine.result.into_iter().collect();
        for &parameter in &routine.parameters {
            if let Parameter::Register(register) = parameter {
                in_header.insert(register);
            }
        }
        if routine.has_undefined_faults {
            self.text.push_str("    .undefined\n");
        }
        for formal in routine.signature.iter().filter(|formal| formal.takes_negatives) {
            let name = match formal.parameter {
                Parameter::Register(register) => &code[register].name,
                Parameter::Array(array) => &code[array].name,
            };
            let _ = writeln!(self.text, "    .signed {name}");
        }
        self.declarations(&routine.locals, &in_header, "    ");
        for alias in self.aliases[id.index()].iter().filter(|alias| !in_header.contains(alias)) {
            let _ = writeln!(self.text, "    .ref {}: {}", code[*alias].name, code[*alias].ty);
        }
        self.body(id);
        self.text.push_str(".end\n");
    }

    fn clauses(&mut self, routine: &Routine) {
        let code = self.code;
        for clause in routine.signature.iter().flat_map(|formal| declared_lengths(code, routine, formal)) {
            let _ = writeln!(self.text, "{{@ requires {clause} }}");
        }
        for clause in routine.implied.iter().filter(|_| routine.restated.is_empty()) {
            let _ = writeln!(self.text, "{{@ requires {clause} }}");
        }
        routine.restated.iter().for_each(|comment| _ = writeln!(self.text, "{comment}"));
        for claim in routine.claims.iter().filter(|_| routine.restated.is_empty()) {
            let clause = code.source.slice(claim.span).trim();
            let (open, close) = if clause.contains(['{', '}']) { ("(*", "*)") } else { ("{", "}") };
            let _ = writeln!(self.text, "{open}@ {} {clause} {close}", claim.kind.keyword());
        }
    }

    fn header(&mut self, routine: &Routine) {
        let code = self.code;
        let mode = |parameter: Parameter| {
            let is_out = |formal: &Formal| formal.parameter == parameter && formal.mode == Mode::Out;
            if routine.signature.iter().any(is_out) { "out " } else { "var " }
        };
        let parameters = joined(routine.parameters.iter().map(|&parameter| match parameter {
            Parameter::Register(register) => {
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
        let _ = writeln!(self.text, ".routine {}({parameters}){result}", routine.name);
    }

    /// Beside the first instruction of each line of the listing stands that line.
    fn body(&mut self, id: RoutineId) {
        let (code, routine) = (self.code, &self.code[id]);
        let mut last_row = 0;
        for (pc, label, instruction) in self.printer.body(id) {
            if let Some(label) = label {
                let _ = writeln!(self.text, "{label}:");
            }
            // `.end` stands for the last return.
            if pc + 1 == routine.body.end {
                break;
            }
            let (row, line) = (code.row_of(pc), code.line_of(pc));
            if row == std::mem::replace(&mut last_row, row) {
                let _ = writeln!(self.text, "    {instruction}");
            } else {
                let quote: String = code.source.row(row).trim().chars().take(80).collect();
                let _ = writeln!(self.text, "    {instruction:<27} ; {line}: {quote}");
            }
        }
    }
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
