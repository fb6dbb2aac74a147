//! What a search holds beside the tables of its logic.

use std::cell::Cell;

thread_local! {
    /// The bytes in live [`Charge`]s. A search has a thread to itself.
    static CHARGED: Cell<u64> = const { Cell::new(0) };
}

/// Bytes that count toward the limit for as long as this lives.
#[derive(Default)]
pub(in crate::prove) struct Charge(u64);

impl Charge {
    pub fn of(bytes: u64) -> Charge {
        CHARGED.set(CHARGED.get() + bytes);
        Charge(bytes)
    }

    /// The bytes of all charges of this thread.
    pub fn total() -> u64 {
        CHARGED.get()
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        CHARGED.set(CHARGED.get() - self.0);
    }
}
