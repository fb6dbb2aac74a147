//! Arguments and results that depend on the input.

use std::rc::Rc;

use super::integer::Int;
use crate::machine::Nested;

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
