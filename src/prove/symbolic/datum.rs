//! Arguments and results that depend on the input.

use std::rc::Rc;

use super::Logic;
use crate::machine::Nested;
use crate::word::Outcome;

/// A number, or a list whose length is known.
#[derive(Clone, PartialEq)]
pub(in crate::prove) enum Datum<Int> {
    Number(Int),
    List(Rc<[Datum<Int>]>),
}

impl<Int: Clone + Default> Datum<Int> {
    /// A list is no number, and reads as zero.
    pub fn number(&self) -> Int {
        match self {
            Datum::Number(number) => number.clone(),
            Datum::List(_) => Int::default(),
        }
    }

    pub fn has_shape_of(&self, other: &Self) -> bool {
        let (mine, theirs) = (self.items().unwrap_or_default(), other.items().unwrap_or_default());
        mine.len() == theirs.len() && mine.iter().zip(theirs).all(|(a, b)| a.has_shape_of(b))
    }

    /// This for the given inputs, and for the rest another of the same shape.
    pub fn or_else<L: Logic<Int = Int>>(&self, logic: &L, inputs: &L::Set, other: &Self) -> Outcome<Self> {
        Ok(match self.items().zip(other.items()) {
            Some((a, b)) => {
                Datum::List(a.iter().zip(b).map(|(a, b)| a.or_else(logic, inputs, b)).collect::<Outcome<_>>()?)
            }
            None => Datum::Number(logic.choose(inputs, &self.number(), &other.number())?),
        })
    }
}

impl<Int> Nested for Datum<Int> {
    fn list(items: Vec<Self>) -> Self {
        Datum::List(items.into())
    }

    fn items(&self) -> Option<&[Self]> {
        match self {
            Datum::Number(_) => None,
            Datum::List(items) => Some(items),
        }
    }
}
