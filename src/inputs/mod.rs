//! Which inputs to try, for `check`, `prove` and `measure` alike.
//!
//! A [`Domain`] is what the parameters' types allow, and a [`Space`] the part of it that `requires`
//! leaves. A small space is a [`Listing`]; a large one is sampled and climbed. A space may hold too
//! much but never too little, and the judge has the last word on each input.
//!
//! A domain has arrays of given lengths: [`Lengths`] makes one for each choice of them.

mod arrays;
mod climb;
mod crew;
mod domain;
mod elements;
mod invert;
mod lengths;
mod listing;
mod moves;
mod narrow;
mod partner;
mod random;
mod sample;
mod set;
mod shard;
mod shrink;
mod simplify;
mod space;
mod span;

pub(crate) use climb::{Climb, Goal};
pub(crate) use crew::{Crew, Worker};
pub(crate) use domain::{Domain, patterns};
pub(crate) use lengths::{Layouts, Lengths};
pub(crate) use listing::Listing;
pub(crate) use random::Random;
pub(crate) use sample::Sampler;
pub(crate) use shard::{Seen, Shard, fingerprint};
pub(crate) use shrink::{shrink, shrink_pair};
pub(crate) use space::Space;
