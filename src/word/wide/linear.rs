//! The operations that take one pass over the limbs. Each fills `out` with the low limbs of its
//! result in two's complement.

/// A number as its low limbs and the limb that repeats above them: all zeros or all ones.
#[derive(Clone, Copy)]
pub(super) struct Digits<'a> {
    pub limbs: &'a [u64],
    pub fill: u64,
}

impl Digits<'_> {
    #[inline(always)]
    pub fn limb(self, position: usize) -> u64 {
        self.limbs.get(position).copied().unwrap_or(self.fill)
    }
}

/// `op` on each pair of limbs, lowest first.
#[inline(always)]
pub(super) fn zip(out: &mut [u64], a: Digits, b: Digits, mut op: impl FnMut(u64, u64) -> u64) {
    let common = a.limbs.len().min(b.limbs.len()).min(out.len());
    let (both, rest) = out.split_at_mut(common);
    zip_alike(both, a.limbs, b.limbs, &mut op);
    if rest.is_empty() {
        return;
    }
    let mut rest = rest.iter_mut();
    a.limbs[common..].iter().zip(&mut rest).for_each(|(&x, out)| *out = op(x, b.fill));
    b.limbs[common..].iter().zip(&mut rest).for_each(|(&y, out)| *out = op(a.fill, y));
    rest.for_each(|out| *out = op(a.fill, b.fill));
}

/// [`zip`] where both have all the limbs. Within a run of four, a carry stays in the processor's flag.
#[inline(always)]
pub(super) fn zip_alike(out: &mut [u64], a: &[u64], b: &[u64], mut op: impl FnMut(u64, u64) -> u64) {
    let (a_runs, a_last) = a[..out.len()].as_chunks::<4>();
    let (b_runs, b_last) = b[..out.len()].as_chunks::<4>();
    let (runs, last) = out.as_chunks_mut::<4>();
    for ((out, x), y) in runs.iter_mut().zip(a_runs).zip(b_runs) {
        *out = [op(x[0], y[0]), op(x[1], y[1]), op(x[2], y[2]), op(x[3], y[3])];
    }
    for ((out, &x), &y) in last.iter_mut().zip(a_last).zip(b_last) {
        *out = op(x, y);
    }
}

/// [`zip_alike`] where `out` is also the first operand.
#[inline(always)]
pub(super) fn zip_onto(out: &mut [u64], b: &[u64], mut op: impl FnMut(u64, u64) -> u64) {
    let (b_runs, b_last) = b[..out.len()].as_chunks::<4>();
    let (runs, last) = out.as_chunks_mut::<4>();
    for (x, y) in runs.iter_mut().zip(b_runs) {
        *x = [op(x[0], y[0]), op(x[1], y[1]), op(x[2], y[2]), op(x[3], y[3])];
    }
    last.iter_mut().zip(b_last).for_each(|(x, &y)| *x = op(*x, y));
}

/// Applies `op` to limb after limb, handing each one's carry or borrow to the next.
#[inline(always)]
pub(super) fn rippling(op: impl Fn(u64, u64, bool) -> (u64, bool)) -> impl FnMut(u64, u64) -> u64 {
    let mut carry = false;
    move |x, y| {
        let digit;
        (digit, carry) = op(x, y, carry);
        digit
    }
}

/// `a` moved up by fewer bits than `out` has.
#[inline(always)]
pub(super) fn shift_up(out: &mut [u64], a: Digits, count: u64) {
    let ((zeros, out), part) = (out.split_at_mut((count / 64) as usize), count % 64);
    if !zeros.is_empty() {
        zeros.fill(0);
    }
    out[0] = a.limbs[0] << part;
    zip(&mut out[1..], Digits { limbs: &a.limbs[1..], ..a }, a, |high, low| high << part | low >> 1 >> (63 - part));
}

/// `limbs` moved down by fewer bits than they have.
#[inline(always)]
pub(super) fn shift_down(out: &mut [u64], limbs: &[u64], count: u64) {
    let (limbs, part) = (&limbs[(count / 64) as usize..], count % 64);
    let (high, low) = (Digits { limbs: &limbs[1..], fill: 0 }, Digits { limbs, fill: 0 });
    zip(out, high, low, |high, low| low >> part | high << 1 << (63 - part));
}

#[inline(always)]
pub(super) fn times_limb(out: &mut [u64], a: Digits, factor: u64) {
    let mut carry = 0;
    zip(out, a, a, move |limb, _| {
        let digit;
        (digit, carry) = limb.carrying_mul(factor, carry);
        digit
    });
}
