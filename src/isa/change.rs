//! Which array parameters a routine can change, whatever they are declared as.

use std::collections::{HashMap, HashSet};

use super::{Action, Argument, ArrayId, Code, Mode, Parameter};

/// Pairs of arrays, of which the second has a property if the first has.
type Edges = Vec<(ArrayId, ArrayId)>;

/// The arrays that have a property, when `seeds` have it.
fn spread(seeds: Vec<ArrayId>, edges: &[(ArrayId, ArrayId)]) -> HashSet<ArrayId> {
    let mut next: HashMap<ArrayId, Vec<ArrayId>> = HashMap::new();
    edges.iter().for_each(|&(from, to)| next.entry(from).or_default().push(to));
    let (mut reached, mut pending) = (HashSet::new(), seeds);
    while let Some(array) = pending.pop() {
        if reached.insert(array) {
            pending.extend(next.get(&array).into_iter().flatten());
        }
    }
    reached
}

#[derive(Default)]
struct Uses {
    /// An element or a row is overwritten under this name.
    written: Vec<ArrayId>,
    /// The name, or a row under it, is given other elements.
    rebound: Vec<ArrayId>,
    /// From a parameter to its arguments, and from a name to the array whose elements it takes.
    passed: Edges,
    shared: Edges,
}

impl Uses {
    fn note(&mut self, code: &Code, action: &Action) {
        match action {
            Action::Store { to, .. } => self.written.push(to.array),
            Action::Extend { to, .. } => self.rebound.push(to.array),
            Action::Resize { array: to, .. } | Action::Share { to, .. } => {
                self.rebound.push(to.array);
                self.written.extend((!to.indices.is_empty()).then_some(to.array));
                if let Action::Share { from, .. } = action {
                    self.shared.push((to.array, from.array));
                }
            }
            Action::Call { routine, arguments, .. } => {
                for pair in code[*routine].parameters.iter().zip(arguments) {
                    match pair {
                        (&Parameter::Array(array), Argument::Path(path)) => self.passed.push((array, path.array)),
                        (Parameter::Register(_), Argument::Path(path)) => self.written.push(path.array),
                        (_, Argument::Register(_)) => {}
                    }
                }
            }
            _ => {}
        }
    }
}

impl Code {
    /// Makes an input of each array that is passed by reference and only ever read.
    pub fn settle_modes(&mut self) {
        let mut uses = Uses::default();
        self.instructions.iter().for_each(|instruction| uses.note(self, &instruction.action));
        let rebound = spread(uses.rebound, &uses.passed);
        // Through a parameter that is rebound, elements go back to the caller, who may write them.
        let handed_back = uses.passed.iter().filter(|(parameter, _)| rebound.contains(parameter));
        let handed_back: Edges = handed_back.map(|&(parameter, argument)| (argument, parameter)).collect();
        // Rebinding a parameter that stands for a row overwrites that row.
        let of_rows =
            handed_back.iter().filter(|&&(a, b)| self[a].shape.dimensions.len() > self[b].shape.dimensions.len());
        uses.written.extend(of_rows.map(|&(argument, _)| argument));
        let written = spread(uses.written, &[uses.passed, uses.shared, handed_back].concat());
        for formal in self.routines.iter_mut().flat_map(|routine| &mut routine.signature) {
            let Parameter::Array(array) = formal.parameter else { continue };
            formal.is_resized = rebound.contains(&array);
            if formal.mode == Mode::InOut && !formal.is_resized && !written.contains(&array) {
                formal.mode = Mode::In;
            }
        }
    }
}
