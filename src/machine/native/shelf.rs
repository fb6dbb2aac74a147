//! The regions that have been compiled for a program, kept for all its runs and threads.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::plan::Plan;
use super::region::Region;
use super::survey::Survey;
use crate::isa::{Code, Pc};

/// About the bytes that compiling a node takes at the peak, and that it then keeps.
const WORKING_BYTES_PER_NODE: u64 = 4 << 10;
const KEPT_BYTES_PER_NODE: u64 = 256;
const KEPT_BYTES_PER_REGION: u64 = 8 << 10;
/// Compiling cannot be interrupted, and this many take a fraction of a second.
const MOST_NODES: u64 = 1 << 13;
/// How many arrivals at a region take about as long on the portable loop as compiling it: so many, and
/// so many for each node. Waiting for that never loses more than half the time.
const PRICE: [u64; 2] = [4096, 64];

/// It holds on to its program, so that the code on it is never run for another.
pub(crate) struct Shelf {
    code: Arc<Code>,
    stock: Arc<Stock>,
}

impl Shelf {
    pub fn new(code: &Arc<Code>) -> Shelf {
        Shelf { code: Arc::clone(code), stock: Arc::default() }
    }

    /// What is on the shelf if it is that of `code`, and else an empty stock.
    pub(super) fn stock(shelf: Option<&Shelf>, code: &Code) -> Arc<Stock> {
        shelf.filter(|shelf| std::ptr::eq(&*shelf.code, code)).map_or_else(Arc::default, |it| Arc::clone(&it.stock))
    }
}

#[derive(Default)]
pub(super) struct Stock {
    survey: OnceLock<Survey>,
    regions: Mutex<Regions>,
}

#[derive(Default)]
struct Regions {
    /// By their start, and whether they count each instruction.
    made: HashMap<(Pc, bool), Option<Arc<Region>>>,
    bytes: u64,
}

pub(super) enum Offer {
    Ready(Arc<Region>),
    /// The arrivals after which it is worth compiling.
    Priced(u64),
    Never,
}

/// The most nodes that can be compiled within `allowance` bytes.
pub(super) fn most_nodes(allowance: u64) -> usize {
    (allowance / WORKING_BYTES_PER_NODE).min(MOST_NODES) as usize
}

impl Stock {
    /// The region of `range`, which is compiled now if its start has been arrived at often enough.
    pub fn offer(&self, code: &Code, range: Range<Pc>, is_counted: bool, arrivals: u64, allowance: u64) -> Offer {
        // Other threads wait rather than compile the same.
        let mut regions = self.regions.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (range.start, is_counted);
        if let Some(made) = regions.made.get(&key) {
            return made.clone().map_or(Offer::Never, Offer::Ready);
        }
        let (survey, most) = (self.survey.get_or_init(|| Survey::of(code)), allowance.saturating_sub(regions.bytes));
        let Some(plan) = Plan::region(code, survey, range, is_counted, most_nodes(most)) else { return Offer::Never };
        let nodes = plan.nodes.len() as u64;
        if let price = PRICE[0] + PRICE[1] * nodes
            && arrivals < price
        {
            return Offer::Priced(price);
        }
        let region = Region::new(code, survey, plan).map(Arc::new);
        regions.bytes += KEPT_BYTES_PER_REGION + KEPT_BYTES_PER_NODE * nodes;
        regions.made.insert(key, region.clone());
        region.map_or(Offer::Never, Offer::Ready)
    }
}
