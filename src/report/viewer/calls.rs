//! The calls of a run, and which of them are open.

use serde::Serialize;

use crate::isa::{Code, Parameter, RoutineId};
use crate::machine::View;
use crate::word::Radix;

#[derive(Serialize)]
pub(super) struct Call {
    caller: Option<usize>,
    /// The routine with its arguments.
    text: String,
    /// The step that made it.
    step: usize,
    depth: usize,
}

#[derive(Default)]
pub(super) struct Calls {
    pub all: Vec<Call>,
    /// The routines that have a call open, each with its outermost, in the order of those.
    outermost: Vec<(RoutineId, usize)>,
    pub innermost: Option<usize>,
    pub bytes: usize,
}

/// A routine's name without the number that tells its variants apart in register code.
fn listed_name(name: &str) -> &str {
    name.rsplit_once('.').filter(|(_, last)| last.parse::<u32>().is_ok()).map_or(name, |(listed, _)| listed)
}

impl Calls {
    pub fn enter(&mut self, code: &Code, routine: RoutineId, step: usize, view: &dyn View) {
        let arguments = code[routine].signature.iter().map(|formal| match formal.parameter {
            Parameter::Register(register) => view.register(register).brief(Radix::Dec),
            Parameter::Array(_) => formal.name.clone(),
        });
        let (name, arguments) = (listed_name(&code[routine].name), arguments.collect::<Vec<_>>().join(", "));
        let text = if arguments.is_empty() { name.into() } else { format!("{name}({arguments})") };
        self.bytes += text.len() + 48;

        let caller = self.innermost.replace(self.all.len());
        if self.open_routines().all(|open| open != routine) {
            self.outermost.push((routine, self.all.len()));
        }
        self.all.push(Call { caller, text, step, depth: caller.map_or(0, |caller| self.all[caller].depth + 1) });
    }

    pub fn leave(&mut self) {
        let Some(call) = self.innermost else { return };
        self.outermost.pop_if(|&mut (_, outermost)| outermost == call);
        self.innermost = self.all[call].caller;
    }

    pub fn open_routines(&self) -> impl Iterator<Item = RoutineId> {
        self.outermost.iter().map(|&(routine, _)| routine)
    }
}
