//! Vectors whose room stays close to their length, since only their length counts toward the limit.

/// Makes room for `more` elements. Growing by a small share still takes amortised constant time.
#[inline(always)]
pub(super) fn reserve<T>(vector: &mut Vec<T>, more: usize) {
    if vector.capacity() - vector.len() < more {
        vector.reserve_exact(more.max(vector.len() / 32));
    }
}

#[inline(always)]
pub(super) fn push<T>(vector: &mut Vec<T>, element: T) {
    reserve(vector, 1);
    vector.push(element);
}

/// Gives back the room of a vector that has shrunk, but for about `spare` elements.
#[inline(always)]
pub(super) fn release<T>(vector: &mut Vec<T>, spare: usize) {
    let len = vector.len();
    if vector.capacity() > len + len / 16 + 2 * spare {
        vector.shrink_to(len + len / 32 + spare);
    }
}
