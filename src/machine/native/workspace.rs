//! The one block of memory through which machine code and its caller talk, as 64-bit cells.

use crate::isa::{ArrayId, Reg};
use crate::word::Table;

/// Where the next record goes.
pub(super) const RECORDS: usize = 0;
/// The fuel that is left when the code gives up.
pub(super) const FUEL: usize = 1;
/// Stands in for flags that do not exist.
pub(super) const ZERO: usize = 2;
/// The tables of masks, with room for two cells an entry. From the last on, all entries are alike.
const MASKS: usize = 3;
pub(super) const LAST_MASK: usize = 8;
/// The first of the cells that a region counts in, and that a sweep has its inputs and findings in.
/// After those comes a cell for each [`Anchor`].
pub(super) const OWN: usize = MASKS + 4 * (LAST_MASK + 1);

/// A place in the state, whose address the code is given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Anchor {
    Registers,
    Blocks,
    /// The block that an array names, if the state has that array.
    Row(ArrayId),
    /// The block that is lent for an array which the state does not have.
    Lent(ArrayId),
    /// The word that an alias of the state stands for.
    Word(Reg),
}

pub(super) fn first_mask(table: Table) -> usize {
    if table == Table::Blocks { MASKS } else { MASKS + 2 * (LAST_MASK + 1) }
}

pub(super) fn blank(n: u64, cells: usize) -> Vec<u64> {
    let mut workspace = vec![0; cells];
    for table in [Table::Blocks, Table::Tops] {
        for k in 0..=LAST_MASK {
            let mask = table.build(k as u64, n);
            workspace[first_mask(table) + n.div_ceil(64) as usize * k..][..mask.as_words().len()]
                .copy_from_slice(mask.as_words());
        }
    }
    workspace
}
