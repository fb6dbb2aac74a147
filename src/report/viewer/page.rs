//! The page, with a recorded run in it.

use serde_json::json;

use super::arrays::{MOST_ARRAYS, MOST_ELEMENTS};
use super::{MOST_BITS, MOST_OUTPUT, MOST_VARIABLES, Recorder};
use crate::machine::Record;
use crate::report::profile::steps_by_row;
use crate::report::trace::ending;
use crate::report::{counted, grouped};
use crate::word::{Radix, Value};

/// The variables of a sort or a search are indices and keys, whose bits would only take up room.
fn is_about_bits(record: &Record) -> bool {
    use crate::cost::Class::*;
    let has_arrays = record.code.arrays.iter().any(|array| !array.is_constant);
    !has_arrays || [Xor, Shl, Rol, Ror, Ones, Clz, Ctz].into_iter().any(|class| record.counts.get(class) > 0)
}

impl Recorder<'_> {
    pub fn page(self, record: &Record) -> String {
        let (code, totals) = (self.code, steps_by_row(record));
        let lines = code
            .listed_rows().map(|row| json!({"row": row, "number": code.source.locate(row).1, "text": code.source.row(row), "total": totals.get(&row)}));
        let routines = code.routine_ids().zip(&self.variables).map(|(routine, variables)| {
            let instructions = self.printer.body(routine).map(|(pc, label, text)| {
                json!({"pc": pc, "label": label, "text": text, "line": code.row_of(pc), "class": code.instructions[pc].class().map(|class| class.name())})
            });
            let shown = variables.iter().take(MOST_VARIABLES).map(|&register| {
                let ty = code[register].ty;
                json!({"register": register.index(), "name": self.printer.register(register, routine), "type": ty.to_string(), "width": ty.width(code.bits), "zero": Value::new(0, ty, code.bits).to_string()})
            });
            json!({"name": code[routine].name, "instructions": instructions.collect::<Vec<_>>(), "variables": shown.collect::<Vec<_>>()})
        });
        let omissions = [
            (
                self.is_full,
                format!(
                    "Only the first {} of {} can be stepped through; the totals are those of the whole run.",
                    grouped(self.frames.len() - 1),
                    counted(record.steps(), "step")
                ),
            ),
            (
                code.bits > MOST_BITS,
                format!("The grids show the low {} of {} bits.", grouped(MOST_BITS), grouped(code.bits)),
            ),
            (
                self.variables.iter().any(|variables| variables.len() > MOST_VARIABLES),
                format!("Only the first {MOST_VARIABLES} variables of a routine are shown."),
            ),
            (
                self.arrays.is_cut,
                format!(
                    "At most {MOST_ARRAYS} arrays are drawn, and at most the first {MOST_ELEMENTS} elements of each."
                ),
            ),
            (self.output.len() >= MOST_OUTPUT, "The program's output is cut short.".into()),
        ];
        let data = json!({
            "ending": ending(record, Radix::Dec),
            "n": code.bits,
            "mostBits": MOST_BITS,
            "entry": record.entry.index(),
            "isAboutBits": is_about_bits(record),
            "steps": record.steps(),
            "counts": record.counts.iter().map(|(class, total)| json!({"name": class.name(), "total": total})).collect::<Vec<_>>(),
            "lines": lines.collect::<Vec<_>>(),
            "routines": routines.collect::<Vec<_>>(),
            "frames": self.frames,
            "layouts": self.arrays.layouts,
            "calls": self.calls.all,
            "output": self.output,
            "omissions": omissions.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect::<Vec<_>>(),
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
}
