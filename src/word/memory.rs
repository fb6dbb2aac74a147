//! How much memory there is to be had, and how much dashu-int takes beside its operands.
//!
//! The factors are the peaks seen on long words, with a margin; the benchmark's part `limits` tries them.

use std::sync::LazyLock;

/// The most bytes, up to `wanted`, that the system would map now. Asking is the one way to learn
/// this that covers `ulimit`, the machine's size and its rules for overcommitting alike.
pub(crate) fn grantable(wanted: u64) -> u64 {
    const PRECISION: u64 = 1 << 20;
    let is_granted = |bytes: u64| memmap2::MmapMut::map_anon(bytes as usize).is_ok();
    let (mut granted, mut refused) = (0, wanted.min(1 << 46));
    if is_granted(refused) {
        return refused;
    }
    while refused - granted > PRECISION.max(granted / 64) {
        let middle = granted.midpoint(refused);
        if is_granted(middle) { granted = middle } else { refused = middle }
    }
    granted
}

/// `max_memory`, or less if the system would not grant that much beside stacks and the allocator's own needs.
pub(crate) fn affordable(max_memory: u64) -> u64 {
    // Asked once, since a thread that allocates meanwhile might be refused.
    static GRANTED: LazyLock<u64> = LazyLock::new(|| grantable(u64::MAX));
    max_memory.min(*GRANTED / 8 * 7)
}

/// The limbs that a general product takes, for factors of so many limbs.
pub(super) fn product_scratch(a: usize, b: usize) -> usize {
    (5 * (a + b) + 24 * a.min(b)).min(12 * (a + b))
}

/// The limbs that a general quotient or remainder takes. It is made of products.
pub(super) fn division_scratch(dividend: usize, divisor: usize) -> usize {
    let quotient = dividend.saturating_sub(divisor);
    (4 * (dividend + divisor) + 24 * divisor.min(quotient)).min(12 * (dividend + divisor))
}

/// The bytes that writing a number of so many bits in decimal takes, its digits included.
pub(crate) fn decimal_scratch(bits: u64) -> u64 {
    28 * (bits / 8)
}
