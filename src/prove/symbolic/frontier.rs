//! Which path runs next, and which paths are merged.
//!
//! The path that is furthest behind always runs next, so paths meet again, and there they are merged.
//! A fork that is *parted* makes two cases instead, which never meet: each is followed to its end alone.

use std::collections::BTreeMap;

use super::Logic;
use super::path::{Path, Waiting};
use crate::isa::Action;
use crate::word::Outcome;

/// Which forks make cases.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::prove) enum Parting {
    #[default]
    Never,
    /// Those on the bits of a shift count, an index or a factor, up to a number of cases.
    Values,
    Always,
}

impl Parting {
    /// `depth` is the number of parted forks that led here.
    pub fn parts(self, action: &Action, depth: u32) -> bool {
        const MOST_VALUE_FORKS: u32 = 24;
        let is_on_truth = matches!(action, Action::Branch { .. } | Action::Guard { .. } | Action::Test { .. });
        match self {
            Parting::Never => false,
            Parting::Values => !is_on_truth && depth < MOST_VALUE_FORKS,
            Parting::Always => true,
        }
    }
}

/// One of 2^`bits` shares of the cases: at its first parted forks it takes the side that a bit of `index` names.
#[derive(Clone, Copy, Default)]
pub(in crate::prove) struct Share {
    pub index: u64,
    pub bits: u32,
}

impl Share {
    fn takes(self, depth: u32, side: u64) -> bool {
        depth >= self.bits || self.index >> depth & 1 == side
    }

    /// Several shares follow a case that lies behind fewer forks, and the first of them answers for it.
    pub fn owns(self, depth: u32) -> bool {
        depth >= self.bits || self.index >> depth == 0
    }
}

pub(super) struct Frontier<L: Logic> {
    running: Vec<Waiting<L>>,
    /// By their places: the open calls and then the instruction.
    waiting: BTreeMap<Vec<usize>, Vec<Waiting<L>>>,
    /// The parted forks that led to the present case.
    pub depth: u32,
    /// The cases that have not begun, with their depths.
    later: Vec<(u32, Waiting<L>)>,
}

impl<L: Logic> Frontier<L> {
    pub fn new(first: Path<L>) -> Frontier<L> {
        Frontier { running: vec![first.into()], waiting: BTreeMap::new(), depth: 0, later: Vec::new() }
    }

    pub fn next(&mut self) -> Option<Path<L>> {
        if self.running.is_empty() {
            match self.waiting.pop_first() {
                Some((_, paths)) => self.running = paths,
                None => {
                    let (depth, first) = self.later.pop()?;
                    self.depth = depth;
                    return Some(first.path);
                }
            }
        }
        self.running.pop().map(|waiting| waiting.path)
    }

    /// Whether the present case has no other path.
    pub fn is_empty(&self) -> bool {
        self.running.is_empty() && self.waiting.is_empty()
    }

    pub fn run_next(&mut self, path: Path<L>) {
        self.running.push(path.into());
    }

    pub fn part(&mut self, forks: [Path<L>; 2], share: Share) {
        let taken = (0..).zip(forks).filter(|&(side, _)| share.takes(self.depth, side));
        self.later.extend(taken.map(|(_, path)| (self.depth + 1, path.into())));
    }

    /// Puts a path with the others at its place. For `is_exact`, see [`Path::join`].
    pub fn wait(&mut self, logic: &L, place: Vec<usize>, path: Path<L>, is_exact: bool) -> Outcome<()> {
        let paths = self.waiting.entry(place).or_default();
        paths.push(path.into());
        if paths.len() > logic.most_apart() {
            for waiting in std::mem::take(paths) {
                match paths.iter_mut().find(|other| other.path.can_join(&waiting.path)) {
                    Some(other) => other.path.join(logic, waiting.path, is_exact)?,
                    None => paths.push(waiting),
                }
            }
        }
        logic.admit(0)
    }
}
