//! The files of `--with`, whose routines a listing in any language can call.

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::{Compilation, Request, Text};
use crate::isa::{Code, RoutineId};
use crate::source::SourceResult;

/// A library is compiled when it is first needed, and sees no other.
#[derive(Default)]
pub(crate) struct Libraries<'a> {
    texts: Vec<&'a dyn Text>,
    /// By text and part.
    compiled: RefCell<HashMap<(usize, usize), Part>>,
}

struct Part {
    number: usize,
    outlines: Vec<usize>,
    compilation: SourceResult<Compilation>,
}

impl<'a> Libraries<'a> {
    pub fn new(texts: impl Iterator<Item = &'a dyn Text>) -> Libraries<'a> {
        Libraries { texts: texts.collect(), compiled: RefCell::default() }
    }

    /// The first text that has a routine of this name, and its outline there.
    pub fn find(&self, name: &str, ignores_case: bool) -> Option<(usize, usize)> {
        let in_text = |text: &dyn Text| {
            let in_any_case =
                || text.outlines().iter().position(|outline| outline.name.text.eq_ignore_ascii_case(name));
            text.find(Some(name)).or_else(|| ignores_case.then(in_any_case).flatten())
        };
        self.texts.iter().enumerate().find_map(|(position, text)| Some((position, in_text(*text)?)))
    }
}

impl Request<'_> {
    /// Copies the routine of this name into `code`, if a library has one.
    pub fn import(&self, name: &str, code: &mut Code) -> Option<SourceResult<RoutineId>> {
        let (position, outline) = self.libraries.find(name, code.names.ignores_case)?;
        let (text, mut compiled) = (self.libraries.texts[position], self.libraries.compiled.borrow_mut());
        let (part, number) = (text.outlines()[outline].part, compiled.len());
        let part = match compiled.entry((position, part)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let all = 0..text.outlines().len();
                let outlines: Vec<usize> = all.filter(|&other| text.outlines()[other].part == part).collect();
                let request = Request { roots: &outlines, mentioned: &[], libraries: &Libraries::default(), ..*self };
                new.insert(Part { number, compilation: text.compile(&request), outlines })
            }
        };
        let root = part.outlines.partition_point(|&other| other < outline);
        let compilation = part.compilation.as_ref().map_err(Clone::clone);
        Some(compilation.and_then(|library| Ok(code.import(part.number, &library.code, library.roots[root].clone()?))))
    }
}
