//! The memory of wide words: it is metered, and short buffers are used again.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;

/// A buffer's cost beside its limbs, allocator included.
const OVERHEAD: u64 = 80;
const MOST_SPARE: usize = 16;
/// Above this, allocating takes no time beside filling.
const LONGEST_SPARE: usize = 2048;

struct Shared {
    bytes: Cell<u64>,
    /// The first of a chain of spare buffers.
    spare: Cell<Option<Rc<Buffer>>>,
    /// How many more the chain takes: none once the store is gone, since each keeps this alive.
    room: Cell<usize>,
}

struct Buffer {
    limbs: Vec<u64>,
    shared: Rc<Shared>,
    next_spare: Cell<Option<Rc<Buffer>>>,
}

pub(super) struct Store(Rc<Shared>);

/// The limbs of a word, lowest first.
#[derive(Clone)]
pub(crate) struct Limbs(Rc<Buffer>);

impl Store {
    pub fn new() -> Store {
        Store(Rc::new(Shared { bytes: Cell::new(0), spare: Cell::new(None), room: Cell::new(MOST_SPARE) }))
    }

    /// The bytes in all live [`Limbs`].
    pub fn bytes(&self) -> u64 {
        self.0.bytes.get()
    }

    /// A buffer of `len` limbs, whose values mean nothing.
    #[inline(always)]
    pub fn draft(&self, len: usize) -> Draft {
        let mut draft = match self.0.spare.take() {
            Some(buffer) => {
                self.0.spare.swap(&buffer.next_spare);
                self.0.room.update(|room| room + 1);
                Draft(buffer)
            }
            None => self.empty(),
        };
        if draft.0.limbs.len() != len {
            draft.resize(len);
        }
        draft
    }

    #[cold]
    fn empty(&self) -> Draft {
        Draft(Rc::new(Buffer { limbs: Vec::new(), shared: Rc::clone(&self.0), next_spare: Cell::new(None) }))
    }
}

/// Limbs that are still being written, and not yet counted.
pub(super) struct Draft(Rc<Buffer>);

impl Draft {
    #[inline(always)]
    pub fn limbs(&mut self) -> &mut Vec<u64> {
        &mut Rc::get_mut(&mut self.0).expect("a spare buffer has no other owner").limbs
    }

    #[inline(never)]
    fn resize(&mut self, len: usize) {
        let limbs = self.limbs();
        limbs.reserve_exact(len.saturating_sub(limbs.len()));
        limbs.resize(len, 0);
    }

    #[inline(always)]
    pub fn finish(self) -> Limbs {
        let limbs = Limbs(self.0);
        limbs.0.shared.bytes.update(|bytes| bytes + limbs.bytes());
        limbs
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        self.0.room.set(0);
        self.0.spare.take();
    }
}

impl Limbs {
    /// To be written, if no other word has them.
    #[inline(always)]
    pub(super) fn unshared(&mut self) -> Option<&mut [u64]> {
        Rc::get_mut(&mut self.0).map(|buffer| &mut *buffer.limbs)
    }

    /// Lets `change` give unshared limbs another length.
    pub(super) fn resized<T>(&mut self, change: impl FnOnce(&mut Vec<u64>) -> T) -> T {
        let before = self.bytes();
        let outcome = change(&mut Rc::get_mut(&mut self.0).expect("they are unshared").limbs);
        self.0.shared.bytes.update(|bytes| bytes + self.bytes() - before);
        outcome
    }

    fn bytes(&self) -> u64 {
        size_of_val(&**self) as u64 + OVERHEAD
    }
}

impl Deref for Limbs {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        &self.0.limbs
    }
}

impl Drop for Limbs {
    #[inline(always)]
    fn drop(&mut self) {
        if Rc::strong_count(&self.0) == 1 {
            let Buffer { limbs, shared, next_spare } = &*self.0;
            shared.bytes.set(shared.bytes.get() - self.bytes());
            if shared.room.get() > 0 && limbs.capacity() <= LONGEST_SPARE {
                shared.room.update(|room| room - 1);
                next_spare.set(shared.spare.replace(Some(Rc::clone(&self.0))));
            }
        }
    }
}
