//! Arguments and results that depend on the input.

use std::rc::Rc;

use super::diagrams::{Bit, Diagrams};
use super::integer::Int;
use crate::machine::Nested;
use crate::word::Outcome;

/// A number, or a list whose length is known.
#[derive(Clone)]
pub(super) enum Datum {
    Number(Int),
    List(Rc<[Datum]>),
}

impl Datum {
    /// A list is no number, and reads as zero.
    pub fn number(&self) -> Int {
        match self {
            Datum::Number(number) => number.clone(),
            Datum::List(_) => Int::default(),
        }
    }

    pub fn has_shape_of(&self, other: &Datum) -> bool {
        let (mine, theirs) = (self.items().unwrap_or_default(), other.items().unwrap_or_default());
        mine.len() == theirs.len() && mine.iter().zip(theirs).all(|(a, b)| a.has_shape_of(b))
    }

    /// This for the given inputs, and for the rest another of the same shape.
    pub fn or_else(&self, diagrams: &Diagrams, inputs: &Bit, other: &Datum) -> Outcome<Datum> {
        Ok(match self.items().zip(other.items()) {
            Some((a, b)) => {
                Datum::List(a.iter().zip(b).map(|(a, b)| a.or_else(diagrams, inputs, b)).collect::<Outcome<_>>()?)
            }
            None => Datum::Number(diagrams.choose(inputs, &self.number(), &other.number())?),
        })
    }
}

impl Nested for Datum {
    fn list(items: Vec<Datum>) -> Datum {
        Datum::List(items.into())
    }

    fn items(&self) -> Option<&[Datum]> {
        match self {
            Datum::Number(_) => None,
            Datum::List(items) => Some(items),
        }
    }
}
