//! What a program can change, and so which way its parameters go, whatever they are declared as.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::flow::writes;
use super::{Action, Argument, ArrayId, Code, Flow, Formal, Mode, Parameter, RegisterKind, RoutineId};

/// Pairs, of which the second has a property if the first has.
type Edges<T> = Vec<(T, T)>;

/// All that have a property, when `seeds` have it.
fn spread<T: Copy + Eq + Hash>(seeds: Vec<T>, edges: impl IntoIterator<Item = (T, T)>) -> HashSet<T> {
    let mut next: HashMap<T, Vec<T>> = HashMap::new();
    for (from, to) in edges {
        next.entry(from).or_default().push(to);
    }
    let (mut reached, mut pending) = (HashSet::new(), seeds);
    while let Some(item) = pending.pop() {
        if reached.insert(item) {
            pending.extend(next.get(&item).into_iter().flatten());
        }
    }
    reached
}

/// What single instructions do.
#[derive(Default)]
struct Uses {
    /// A value, an element or a row is overwritten under this name.
    written: Vec<Parameter>,
    /// The name, or a row under it, is given other elements.
    rebound: Vec<ArrayId>,
    pointed: HashSet<ArrayId>,
    /// From an array parameter to its arguments.
    passed: Edges<ArrayId>,
    /// From any other name to what it can stand for.
    aliased: Edges<Parameter>,
}

impl Uses {
    fn note(&mut self, code: &Code, action: &Action) {
        self.written.extend(writes(action).map(Parameter::Register));
        match action {
            Action::Store { to, .. } => self.written.push(Parameter::Array(to.array)),
            Action::Extend { to, .. } => self.rebound.push(to.array),
            Action::Resize { array: to, .. } | Action::Share { to, .. } => {
                self.rebound.push(to.array);
                self.written.extend((!to.indices.is_empty()).then_some(Parameter::Array(to.array)));
                if let Action::Share { from, .. } = action {
                    self.pointed.insert(to.array);
                    self.aliased.push((Parameter::Array(to.array), Parameter::Array(from.array)));
                }
            }
            Action::Bind { alias, to } => self.aliased.push((Parameter::Register(*alias), Parameter::Register(*to))),
            Action::Call { to, routine, arguments } => {
                self.written.extend(to.map(Parameter::Register));
                for (&parameter, argument) in code[*routine].parameters.iter().zip(arguments) {
                    self.note_argument(code, parameter, argument);
                }
            }
            _ => {}
        }
    }

    fn note_argument(&mut self, code: &Code, parameter: Parameter, argument: &Argument) {
        match (parameter, argument) {
            (Parameter::Array(array), Argument::Path(path)) => self.passed.push((array, path.array)),
            (Parameter::Register(_), Argument::Path(element)) => {
                self.aliased.push((parameter, Parameter::Array(element.array)));
            }
            (Parameter::Register(own), &Argument::Register(given))
                if matches!(code[own].kind, RegisterKind::Alias(_)) =>
            {
                self.aliased.push((parameter, Parameter::Register(given)));
            }
            (_, Argument::Register(_)) => {}
        }
    }
}

/// The registers and arrays that a program can change, under their own names or under others.
pub(crate) struct Changes {
    written: HashSet<Parameter>,
    rebound: HashSet<ArrayId>,
    pointed: HashSet<ArrayId>,
}

impl Changes {
    pub fn of(code: &Code) -> Changes {
        let mut uses = Uses::default();
        code.instructions.iter().for_each(|instruction| uses.note(code, &instruction.action));
        let Uses { mut written, rebound, pointed, passed, mut aliased } = uses;
        let rebound = spread(rebound, passed.iter().copied());
        for (parameter, argument) in passed {
            let (inside, outside) = (Parameter::Array(parameter), Parameter::Array(argument));
            aliased.push((inside, outside));
            // Through a parameter that is rebound, elements go back to the caller, who may write them.
            if rebound.contains(&parameter) {
                aliased.push((outside, inside));
                let is_row = code.dimensions_of(inside).len() < code.dimensions_of(outside).len();
                written.extend(is_row.then_some(outside));
            }
        }
        Changes { written: spread(written, aliased), rebound, pointed }
    }

    pub fn includes(&self, name: Parameter) -> bool {
        self.written.contains(&name) || self.resizes(name)
    }

    /// Whether an instruction makes this array name the elements of another.
    pub fn is_pointed(&self, array: ArrayId) -> bool {
        self.pointed.contains(&array)
    }

    fn resizes(&self, name: Parameter) -> bool {
        matches!(name, Parameter::Array(array) if self.rebound.contains(&array))
    }

    fn mode_of(&self, routine: RoutineId, formal: &Formal, flow: &mut Flow) -> Mode {
        match formal.parameter {
            _ if formal.mode != Mode::InOut => formal.mode,
            parameter if !self.includes(parameter) => Mode::In,
            Parameter::Register(register) if !flow.of_parameter(routine, register).is_read_first => Mode::Out,
            _ => Mode::InOut,
        }
    }
}

impl Code {
    /// Goes by the code for each array, and for each scalar whose listing does not say which way it goes. One that
    /// is only read is an input, and such a scalar that is written before it is read is a result.
    pub fn settle_modes(&mut self) {
        let is_open = |formal: &Formal| formal.is_mode_inferred || matches!(formal.parameter, Parameter::Array(_));
        if !self.routines.iter().flat_map(|routine| &routine.signature).any(is_open) {
            return;
        }
        let (changes, mut flow, mut modes) = (Changes::of(self), Flow::new(self), Vec::new());
        for routine in self.routine_ids() {
            for (position, formal) in self[routine].signature.iter().enumerate().filter(|(_, it)| is_open(it)) {
                modes.push((routine, position, changes.mode_of(routine, formal, &mut flow)));
            }
        }
        for (routine, position, mode) in modes {
            let formal = &mut self[routine].signature[position];
            (formal.mode, formal.is_resized) = (mode, changes.resizes(formal.parameter));
        }
    }
}
