//! The arrays of the open calls: their shapes, their elements, and which of those a step touches.

use std::collections::HashMap;

use serde::Serialize;

use crate::isa::{Action, Argument, ArrayId, Code, Parameter, Path, Reg, RoutineId};
use crate::machine::{Event, Storage, View};
use crate::word::{Radix, Ty, digest};

pub(super) const MOST_ARRAYS: usize = 8;
/// In each array.
pub(super) const MOST_ELEMENTS: usize = 512;
const MOST_ROWS: usize = 64;

type Place = (Storage, usize);

/// What has become of the arrays in one frame.
#[derive(Default, Serialize)]
pub(super) struct Update {
    /// An index into [`Arrays::layouts`].
    layout: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    elements: Vec<(Place, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    read: Vec<Place>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    written: Vec<Place>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Drawn {
    name: String,
    /// The first index of the last dimension.
    low: String,
    rows: Vec<Row>,
    /// The variables that the running routine takes as its indices.
    cursors: Vec<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Row {
    storage: Storage,
    /// Its indices, if the array has several dimensions.
    label: String,
    length: usize,
    shown: usize,
}

pub(super) struct Arrays<'a> {
    code: &'a Code,
    /// For each routine, the arrays that it declares or names, with their cursors.
    named: Vec<Vec<(ArrayId, Vec<usize>)>>,
    pub layouts: Vec<Vec<Drawn>>,
    numbers: HashMap<Vec<Drawn>, usize>,
    layout: usize,
    /// The rows on show, with their types and how much of them is.
    visible: HashMap<Storage, (Ty, usize)>,
    digests: HashMap<Place, (Ty, u64)>,
    /// Whether more may have changed than the elements that were touched.
    is_stale: bool,
    pub is_cut: bool,
    pub bytes: usize,
}

fn paths(action: &Action) -> Vec<&Path> {
    match action {
        Action::Load { from: path, .. }
        | Action::Store { to: path, .. }
        | Action::Length { of: path, .. }
        | Action::Resize { array: path, .. } => vec![path],
        Action::Share { to, from } => vec![to, from],
        Action::Call { arguments, .. } => arguments
            .iter()
            .filter_map(|given| if let Argument::Path(path) = given { Some(path) } else { None })
            .collect(),
        _ => Vec::new(),
    }
}

fn named_arrays(code: &Code, routine: RoutineId) -> Vec<(ArrayId, Vec<usize>)> {
    let body = &code.instructions[code[routine].body.clone()];
    let paths: Vec<&Path> = body.iter().flat_map(|instruction| paths(&instruction.action)).collect();
    let passed = code[routine].parameters.iter().filter_map(|parameter| match *parameter {
        Parameter::Array(array) => Some(array),
        Parameter::Register(_) => None,
    });
    let mut arrays: Vec<ArrayId> = passed.chain(paths.iter().map(|path| path.array)).collect();
    arrays.retain(|&array| !code[array].name.starts_with('%'));
    arrays.sort_unstable();
    arrays.dedup();
    let cursors = |array: ArrayId| {
        let is_vector = code[array].shape.dimensions.len() == 1;
        let indices = paths.iter().filter(|path| is_vector && path.array == array).flat_map(|path| &path.indices);
        let mut cursors: Vec<usize> = indices.map(|index| index.index()).collect();
        cursors.sort_unstable();
        cursors.dedup();
        cursors
    };
    arrays.into_iter().take(MOST_ARRAYS + 1).map(|array| (array, cursors(array))).collect()
}

impl<'a> Arrays<'a> {
    pub fn new(code: &'a Code) -> Arrays<'a> {
        let named = code.routine_ids().map(|routine| named_arrays(code, routine)).collect();
        let (layouts, numbers, visible, digests) = Default::default();
        Arrays { code, named, layouts, numbers, layout: 0, visible, digests, is_stale: true, is_cut: false, bytes: 0 }
    }

    /// Notes an instruction whose effects belong to no frame yet.
    pub fn pass_over(&mut self) {
        self.is_stale = true;
    }

    pub fn unchanged(&self) -> Update {
        Update { layout: self.layout, ..Update::default() }
    }

    /// Notes the elements that an instruction has read and written.
    pub fn touch(&mut self, event: &Event, update: &mut Update) {
        let (action, view) = (&self.code.instructions[event.pc].action, event.view);
        let behind = |register: Reg| view.element_behind(register);
        let (mut read, mut written): (Vec<Place>, Vec<Place>) = (
            action.operands().into_iter().filter_map(behind).collect(),
            Vec::from_iter(action.result().and_then(behind)),
        );
        match action {
            Action::Load { from, .. } => read.extend(self.place(from, event)),
            Action::Store { to, .. } if event.class.is_some() => written.extend(self.place(to, event)),
            Action::Unary { .. } | Action::Binary { .. } | Action::Table { .. } | Action::Length { .. } => {}
            Action::Branch { .. } | Action::Jump(_) | Action::Guard { .. } | Action::Test { .. } => {}
            _ => self.is_stale = true,
        }
        written.iter().for_each(|&place| self.note(place, view, update));
        // A free instruction may run any number of times in one frame.
        for (places, marks) in [(read, &mut update.read), (written, &mut update.written)] {
            for place in places {
                if self.visible.get(&place.0).is_some_and(|&(_, shown)| place.1 < shown) && !marks.contains(&place) {
                    marks.push(place);
                    self.bytes += 16;
                }
            }
        }
    }

    fn place(&self, path: &Path, event: &Event) -> Option<Place> {
        let mut place: Option<Place> = None;
        for (index, dimension) in event.operands.iter().zip(&self.code[path.array].shape.dimensions) {
            let storage = match place {
                None => event.view.storage(path.array)?,
                Some((storage, offset)) => event.view.row(storage, offset)?,
            };
            place = Some((storage, (index.to_i128()? - i128::from(dimension.low())).try_into().ok()?));
        }
        place
    }

    fn note(&mut self, place @ (storage, offset): Place, view: &dyn View, update: &mut Update) {
        let Some(&(ty, _)) = self.visible.get(&storage).filter(|&&(_, shown)| offset < shown) else { return };
        let Some(value) = view.word(storage, offset, ty) else { return };
        let now = (ty, digest(value.signed()));
        if self.digests.insert(place, now) != Some(now) {
            let text = value.brief(Radix::Dec);
            self.bytes += text.len() + 16;
            update.elements.push((place, text));
        }
    }

    /// Reads the arrays anew, if need be. One that goes by several names has that of the `running` routine.
    pub fn refresh(
        &mut self,
        open: impl Iterator<Item = RoutineId>,
        running: RoutineId,
        view: &dyn View,
        update: &mut Update,
    ) {
        if !std::mem::take(&mut self.is_stale) {
            return;
        }
        let mut chosen: Vec<(Storage, ArrayId, Vec<usize>)> = Vec::new();
        for routine in open.chain([running]) {
            for (array, cursors) in &self.named[routine.index()] {
                let Some(storage) = view.storage(*array) else { continue };
                let entry = (storage, *array, if routine == running { cursors.clone() } else { Vec::new() });
                // All empty arrays may have one storage.
                let is_same = |other: Storage, name| name == *array || (other == storage && view.length(storage) > 0);
                match chosen.iter_mut().find(|(other, name, _)| is_same(*other, *name)) {
                    Some(same) => *same = entry,
                    None => chosen.push(entry),
                }
            }
        }
        self.is_cut |= chosen.len() > MOST_ARRAYS;
        self.visible.clear();
        let innermost = chosen.split_off(chosen.len().saturating_sub(MOST_ARRAYS));
        let layout: Vec<Drawn> =
            innermost.into_iter().map(|(storage, array, cursors)| self.drawn(storage, array, cursors, view)).collect();
        for row in layout.iter().flat_map(|drawn| &drawn.rows) {
            (0..row.shown).for_each(|offset| self.note((row.storage, offset), view, update));
        }
        self.layout = *self.numbers.entry(layout).or_insert_with_key(|layout| {
            self.bytes += layout.iter().map(|drawn| 64 + drawn.name.len() + 64 * drawn.rows.len()).sum::<usize>();
            self.layouts.push(layout.clone());
            self.layouts.len() - 1
        });
        update.layout = self.layout;
    }

    fn drawn(&mut self, storage: Storage, array: ArrayId, cursors: Vec<usize>, view: &dyn View) -> Drawn {
        let shape = &self.code[array].shape;
        let (outer, last) = shape.dimensions.split_at(shape.dimensions.len() - 1);
        let mut labelled = vec![(storage, String::new())];
        for dimension in outer {
            let rows = labelled.iter().flat_map(|(storage, label)| {
                let row = move |offset| Some((view.row(*storage, offset)?, offset as i128));
                let low = i128::from(dimension.low());
                (0..).map_while(row).map(move |(row, offset)| (row, format!("{label}[{}]", low + offset)))
            });
            labelled = rows.take(MOST_ROWS + 1).collect();
        }
        let (mut rows, mut room) = (Vec::new(), MOST_ELEMENTS);
        for (storage, label) in labelled {
            let length = view.length(storage);
            self.is_cut |= length > room || rows.len() == MOST_ROWS;
            if room == 0 || rows.len() == MOST_ROWS {
                break;
            }
            let shown = length.min(room);
            room -= shown;
            self.visible.insert(storage, (shape.element, shown));
            rows.push(Row { storage, label, length, shown });
        }
        Drawn { name: self.code[array].name.clone(), low: last[0].low().to_string(), rows, cursors }
    }
}
