//! How the memory limit is spent on a search.

use std::cell::Cell;

use crate::prove::symbolic::Charge;
use crate::word::{Outcome, Trap, grantable};

/// A node, with its place in the tables of its level as they grow.
const BYTES_PER_NODE: u64 = 36;
const BYTES_PER_CACHE_ENTRY: u64 = 24;
/// A variable's level, and the frame that an operation has for it.
const BYTES_PER_VARIABLE: u64 = 320;
/// Any search may take this much, however low the limit.
const LEAST: u64 = 1 << 20;
/// The address space that the system's allocator sets aside for the three threads of a search.
const ARENAS: u64 = 256 << 20;

/// Operations on diagrams recurse once for each variable, and a clause once for each level of its tree.
pub(super) fn stack_bytes(variables: u64) -> u64 {
    (64 << 20) + 3072 * variables
}

/// `max_memory`, or as much as the system grants beside the threads of a search. `None` if it has
/// no room even for those.
pub(in crate::prove) fn available(max_memory: u64, variables: u64) -> Option<u64> {
    let idle_worker = std::env::var("OXIDD_STACK_SIZE").ok().and_then(|bytes| bytes.parse().ok()).unwrap_or(1 << 30);
    let threads = stack_bytes(variables).saturating_add(idle_worker).saturating_add(ARENAS);
    let spare = grantable(max_memory.max(LEAST).saturating_add(threads)).checked_sub(threads)?;
    Some(spare.min(max_memory))
}

/// Nodes, and everything else that a search holds, share what the cache leaves of the limit.
pub(in crate::prove) struct Budget {
    pub nodes: usize,
    pub cache_entries: usize,
    shared: u64,
    /// Collecting garbage gives no memory back, so the most nodes that there have been count.
    most_nodes: Cell<u64>,
}

impl Budget {
    pub fn new(max_memory: u64, variables: u32) -> Budget {
        let total = max_memory.saturating_sub(BYTES_PER_VARIABLE * u64::from(variables)).max(LEAST);
        // The rows of a product share their sums only through this cache: with a quarter of it, a count
        // of 256 bits takes ten times as long. Clearing a large one would slow small proofs.
        let wanted = (16 * u64::from(variables).pow(2)).clamp(1 << (10 + variables.min(40) / 4), 1 << 24);
        let cache_entries = wanted.next_power_of_two().min(1 << (total / 8 / BYTES_PER_CACHE_ENTRY).ilog2());
        let shared = total - cache_entries * BYTES_PER_CACHE_ENTRY;
        // Garbage may fill the table, and must leave something for the rest.
        let nodes = (shared / 16 * 15 / BYTES_PER_NODE).min(1 << (variables + 14).min(30));
        Budget { nodes: nodes as usize, cache_entries: cache_entries as usize, shared, most_nodes: Cell::new(0) }
    }

    pub fn record_nodes(&self, nodes: usize) {
        self.most_nodes.update(|most| most.max(nodes.min(self.nodes) as u64));
    }

    /// Fails unless `bytes` fit beside the nodes and all that is charged.
    pub fn admit(&self, bytes: u64) -> Outcome<()> {
        let held = self.most_nodes.get() * BYTES_PER_NODE + Charge::total();
        if held.saturating_add(bytes) <= self.shared { Ok(()) } else { Err(Trap::Exhausted) }
    }
}
