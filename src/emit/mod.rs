//! A builder of register code, which knows no language. It is the one home of the rules of cost.
//!
//! A front end says what the listing does, and each step of it becomes one counted instruction. Nothing
//! is optimised. Whatever else a construct needs is marked free here, and a front end can leave an
//! operator uncounted only by asking for [`Front::uncounted`].

mod array;
mod body;
mod call;
mod control;
mod growing;
mod guard;
mod operand;
mod operator;
mod place;
mod unbounded;

use std::sync::Arc;
use std::time::Instant;

pub(crate) use array::Row;
pub(crate) use body::Label;
pub(crate) use control::Front;
pub(crate) use operand::{Kind, Operand, ScalarType};
pub(crate) use place::Root;

use crate::isa::Code;
use crate::machine::Limits;
use crate::source::Source;
use body::Body;

/// `T` is what the front end knows about a scalar.
pub(crate) struct Builder<T> {
    pub code: Code,
    /// What computing constants may use.
    limits: Limits,
    deadline: Option<Instant>,
    constant_bytes: u64,
    body: Body<T>,
    /// The bodies around that of a nested routine.
    suspended: Vec<Body<T>>,
}

impl<T: ScalarType> Builder<T> {
    pub fn new(source: &Arc<Source>, n: u64, limits: Limits) -> Builder<T> {
        Builder {
            code: Code::new(Arc::clone(source), n),
            limits,
            deadline: limits.deadline(Instant::now()),
            constant_bytes: 0,
            body: Body::new(None),
            suspended: Vec::new(),
        }
    }

    pub fn n(&self) -> u64 {
        self.code.bits
    }
}
