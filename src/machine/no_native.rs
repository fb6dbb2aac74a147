//! Stands in for `native` in a build without the feature `jit`, where the portable loop runs everything.

use std::convert::Infallible;
use std::marker::PhantomData;
use std::sync::Arc;

use super::fast::Passage;
use super::{Options, State};
use crate::isa::{Code, Pc};

pub(crate) struct Shelf;

impl Shelf {
    pub fn new(_: &Arc<Code>) -> Shelf {
        Shelf
    }
}

pub(super) struct Gates<V>(Infallible, PhantomData<V>);

impl<V> Gates<V> {
    pub fn new(_: &Code, _: &Options, _allowance: u64, _is_eager: bool) -> Option<Gates<V>> {
        None
    }

    pub fn waits(&self) -> Vec<(Pc, u64)> {
        match self.0 {}
    }

    pub fn pass<W>(&mut self, _: &Code, _: &W, _: &mut State<V>, _allowed: u64) -> Passage {
        match self.0 {}
    }

    pub fn settle(&mut self, _executions: &mut [u64]) {}
}
