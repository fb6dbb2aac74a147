//! The page, with a recorded run in it.

use serde_json::{Value as Json, json};

use super::arrays::{MOST_ARRAYS, MOST_ELEMENTS};
use super::{MOST_BITS, MOST_OUTPUT, MOST_VARIABLES, Recorder};
use crate::cost::Class;
use crate::isa::RoutineId;
use crate::machine::Record;
use crate::report::profile::steps_by_row;
use crate::report::trace::ending;
use crate::report::{counted, grouped};
use crate::word::{Radix, Value};

/// The variables of a sort or a search are indices and keys, whose bits would only take up room.
fn is_about_bits(record: &Record) -> bool {
    use Class::*;
    let has_arrays = record.code.arrays.iter().any(|array| !array.is_constant);
    !has_arrays || [Xor, Shl, Rol, Ror, Ones, Clz, Ctz].into_iter().any(|class| record.counts.get(class) > 0)
}

impl Recorder<'_> {
    pub fn page(self, record: &Record) -> String {
        let (code, totals) = (self.code, steps_by_row(record));
        let line = |row: usize| {
            let (number, text) = (code.source.locate(row).1, code.source.row(row));
            json!({"row": row, "number": number, "text": text, "total": totals.get(&row)})
        };
        let counts = record.counts.iter().map(|(class, total)| json!({"name": class.name(), "total": total}));
        let data = json!({
            "ending": ending(record, Radix::Dec),
            "n": code.bits,
            "mostBits": MOST_BITS,
            "entry": record.entry.index(),
            "isAboutBits": is_about_bits(record),
            "steps": record.steps(),
            "counts": counts.collect::<Vec<_>>(),
            "lines": code.listed_rows().map(line).collect::<Vec<_>>(),
            "routines": code.routine_ids().map(|routine| self.routine(routine)).collect::<Vec<_>>(),
            "frames": self.frames,
            "layouts": self.arrays.layouts,
            "calls": self.calls.all,
            "output": self.output,
            "omissions": self.omissions(record),
        });
        // With no `<` in it, nothing that a user wrote can end the element that holds the data.
        let data = data.to_string().replace('<', "\\u003c");
        include_str!("page.html")
            .replace("/* style */", include_str!("style.css"))
            .replace(
                "/* script */",
                concat!(include_str!("history.js"), include_str!("arrays.js"), include_str!("script.js")),
            )
            .replace("/* data */", &data)
    }

    fn routine(&self, routine: RoutineId) -> Json {
        let code = self.code;
        let instructions = self.printer.body(routine).map(|(pc, label, text)| {
            let class = code.instructions[pc].class().map(Class::name);
            json!({"pc": pc, "label": label, "text": text, "line": code.row_of(pc), "class": class})
        });
        let variables = self.variables[routine.index()].iter().take(MOST_VARIABLES).map(|&register| {
            let ty = code[register].ty;
            json!({
                "register": register.index(),
                "name": self.printer.register(register, routine),
                "type": ty.to_string(),
                "width": ty.width(code.bits),
                "zero": Value::new(0, ty, code.bits).to_string(),
            })
        });
        json!({
            "name": code[routine].name,
            "instructions": instructions.collect::<Vec<_>>(),
            "variables": variables.collect::<Vec<_>>(),
        })
    }

    /// What the page leaves out.
    fn omissions(&self, record: &Record) -> Vec<String> {
        let (mut notes, bits) = (Vec::new(), self.code.bits);
        if self.is_full {
            let (kept, all) = (grouped(self.frames.len() - 1), counted(record.steps(), "step"));
            notes.push(format!(
                "Only the first {kept} of {all} can be stepped through; the totals are those of the whole run."
            ));
        }
        if bits > MOST_BITS {
            notes.push(format!("The grids show the low {} of {} bits.", grouped(MOST_BITS), grouped(bits)));
        }
        if self.variables.iter().any(|variables| variables.len() > MOST_VARIABLES) {
            notes.push(format!("Only the first {MOST_VARIABLES} variables of a routine are shown."));
        }
        if self.arrays.is_cut {
            notes.push(format!(
                "At most {MOST_ARRAYS} arrays are drawn, and at most the first {MOST_ELEMENTS} elements of each."
            ));
        }
        if self.output.len() >= MOST_OUTPUT {
            notes.push("The program's output is cut short.".into());
        }
        notes
    }
}
