//! The interpreter.
//!
//! [`State::step`] executes one instruction and is the definition of the machine. The loop in
//! [`fast`] runs the common instructions in bulk and hands everything else back to it, and so does
//! the machine code that [`native`] makes of what runs often.

mod batch;
mod calls;
mod console;
mod engine;
mod entry;
mod exposure;
mod extend;
mod fast;
mod globals;
mod growth;
mod heap;
mod host;
mod interpreter;
mod limits;
#[cfg_attr(not(feature = "jit"), path = "no_native.rs")]
mod native;
mod outcome;
mod runner;
mod space;
mod state;
mod step;
mod stop;
mod view;

pub(crate) use batch::{Batch, Costs, Digit, Field, Swept};
pub(crate) use calls::Calls;
pub(crate) use entry::Nested;
pub(crate) use host::{Event, Host, Silent, Streams};
pub(crate) use interpreter::{Machine, Options, machine};
pub use limits::Limits;
pub(crate) use limits::{Spin, code_allowance};
pub(crate) use native::Shelf;
#[cfg(all(test, feature = "jit"))]
pub(crate) use native::foreign;
#[cfg(feature = "jit")]
pub(crate) use native::{Bounds, Datum, Number, Ran, Row, Scale, Sweep, Trial};
pub(crate) use outcome::{Outcome, Record};
pub(crate) use space::Gauge;
pub(crate) use state::State;
pub(crate) use step::Flow;
pub(crate) use stop::{Fault, Limit, Reason, Stop, UNDEFINED};
pub(crate) use view::{Storage, View};
