//! Stands in for `screen` in a build without the feature `jit`, where every input is judged by itself.

use std::marker::PhantomData;

use super::Judge;
use crate::machine::{Batch, Field, Swept};

pub(crate) struct Screen<'a>(PhantomData<&'a ()>);

pub(crate) struct Screening;

impl<'a> Screen<'a> {
    pub fn pays(_inputs: u64) -> bool {
        false
    }

    pub fn new(_: &Judge<'a>, _fields: &[Field]) -> Option<Screen<'a>> {
        None
    }
}

impl Screening {
    pub fn new(_: Option<&Screen>) -> Screening {
        Screening
    }

    pub fn pass(&mut self, _: &mut Judge, _batch: impl FnOnce() -> Option<Batch>) -> Option<Swept> {
        None
    }
}
