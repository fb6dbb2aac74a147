//! Terms over the inputs. Each is stored once, after its operands, with a range that holds for every input.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use dashu_int::IBig;
use dashu_int::ops::{PowerOfTwo, UnsignedAbs};

use crate::contract::Range;
use crate::prove::symbolic::{Charge, Present};
use crate::prove::task::Clock;
use crate::word::{Binary, Outcome, Trap, bit_length};

pub(super) type Id = usize;

/// A node with its place in the tables as they grow, and its line in a script.
const BYTES_PER_NODE: u64 = 640;
const BYTES_PER_MEMO: u64 = 96;

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::prove) enum Int {
    Term(Id),
    Known(IBig),
}

/// A [`Node::Truth`] or a [`Node::Decision`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::prove) struct Condition(pub(super) Id);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Truth(bool),
    /// The conditions below it test only earlier atoms.
    Decision {
        atom: Id,
        yes: Condition,
        no: Condition,
    },
    /// An atom: `Lt` or `Eq`.
    Comparison(Binary, Int, Int),
    /// It holds its own place, since no two are the same.
    Input(Id),
    /// `+ - * and or xor`; or `div` and `mod` by a positive number, of a natural one. Only a power of
    /// two divides any number, rounding down.
    Operation(Binary, Int, Int),
    Wrap {
        of: Int,
        width: u64,
        signed: bool,
    },
    Choice(Condition, Int, Int),
}

#[derive(Default)]
pub(super) struct Store {
    pub nodes: Vec<(Node, Range)>,
    ids: HashMap<Node, Id>,
    bytes: u64,
    /// The results of selections, and of simplifying a condition among some inputs.
    pub selections: HashMap<[Condition; 3], Condition>,
    pub simplifications: HashMap<[Condition; 2], Condition>,
    /// For a term, conditions under which it lies in a range.
    pub facts: HashMap<Id, Vec<(Condition, Range)>>,
}

pub(in crate::prove) struct Formulas {
    pub(super) store: RefCell<Store>,
    pub(super) present: Present<Condition>,
    /// How many more nodes a selection may visit.
    pub(super) fuel: Cell<u64>,
    pub(super) clock: Clock,
    pub(super) max_memory: u64,
}

impl Default for Int {
    fn default() -> Int {
        Int::Known(IBig::ZERO)
    }
}

impl From<IBig> for Int {
    fn from(number: IBig) -> Int {
        Int::Known(number)
    }
}

impl Int {
    /// Its exponent, if it is a power of two.
    pub(super) fn exponent(&self) -> Option<u64> {
        let Int::Known(number) = self else { return None };
        (*number > IBig::ZERO && number.unsigned_abs().is_power_of_two()).then(|| bit_length(number) - 1)
    }
}

pub(super) fn power(exponent: u64) -> IBig {
    IBig::ONE << exponent as usize
}

/// The fewest bits that hold each number of the range; with a sign only if it has negative ones.
pub(super) fn width(range: &Range) -> u64 {
    match range.is_natural() {
        true => bit_length(&range.high).max(1),
        false => 1 + bit_length((&range.high).max(&!&range.low)),
    }
}

impl Store {
    pub fn range(&self, a: &Int) -> Range {
        match a {
            Int::Known(number) => Range::only(number.clone()),
            Int::Term(id) => self.nodes[*id].1.clone(),
        }
    }
}

impl Formulas {
    pub fn new(max_memory: u64, clock: Clock) -> Formulas {
        let nodes = [false, true].map(|truth| (Node::Truth(truth), Range::only(truth))).into();
        let store = RefCell::new(Store { nodes, ..Store::default() });
        Formulas { store, present: Present::new(Condition(1)), fuel: Cell::new(u64::MAX), clock, max_memory }
    }

    pub(super) fn room_for(&self, bytes: u64) -> Outcome<()> {
        let store = self.store.borrow();
        let memos = (store.selections.len() + store.simplifications.len()) as u64;
        let held = store.bytes + memos * BYTES_PER_MEMO + Charge::total();
        if held.saturating_add(bytes) <= self.max_memory { Ok(()) } else { Err(Trap::Exhausted) }
    }

    pub(super) fn intern(&self, node: Node, range: Range) -> Outcome<Id> {
        let earlier = self.store.borrow().ids.get(&node).copied();
        if let Some(id) = earlier {
            let known = &mut self.store.borrow_mut().nodes[id].1;
            *known = known.meet(&range).expect("both ranges hold every value of the term");
            return Ok(id);
        }
        let bytes = BYTES_PER_NODE + 2 * width(&range);
        self.room_for(bytes)?;
        let mut store = self.store.borrow_mut();
        let id = store.nodes.len();
        store.ids.insert(node.clone(), id);
        store.nodes.push((node, range));
        store.bytes += bytes;
        Ok(id)
    }

    pub(super) fn term(&self, node: Node, range: Range) -> Outcome<Int> {
        match range.point() {
            Some(number) => Ok(Int::Known(number.clone())),
            None => self.intern(node, range).map(Int::Term),
        }
    }

    pub(super) fn input(&self, range: Range) -> Outcome<Int> {
        let place = self.store.borrow().nodes.len();
        self.term(Node::Input(place), range)
    }

    pub(super) fn range(&self, a: &Int) -> Range {
        self.store.borrow().range(a)
    }

    pub(super) fn node(&self, a: &Int) -> Option<Node> {
        if let Int::Term(id) = a { Some(self.store.borrow().nodes[*id].0.clone()) } else { None }
    }
}
