//! A second input that differs from a sample only in its secrets.

use dashu_int::UBig;

use super::narrow::Cell;
use super::{Random, Sampler, Space, patterns};
use crate::contract::Range;
use crate::word::Value;

impl Sampler<'_> {
    /// Its secrets are those of another sample, or the input's own with one bit changed.
    pub fn partner(&self, input: &[Value], secrets: &[usize], index: u64) -> Vec<Value> {
        let (space, domain, mut random) = (self.space, self.space.domain, Random::new(self.seed ^ 1 << 63, index));
        let mut changed = patterns(input);
        let secret_slots: Vec<usize> = secrets.iter().flat_map(|&position| domain.slots_of(position)).collect();
        if !secret_slots.is_empty() && random.one_in(4) {
            let slot = secret_slots[random.position(secret_slots.len())];
            changed[slot] ^= UBig::ONE << random.below(space.length(domain.owner(slot))) as usize;
        } else {
            // The first samples are the plainest, and the likeliest to take a path of their own.
            let other = patterns(&self.sample(random.scaled(u32::MAX.into())));
            secret_slots.into_iter().for_each(|slot| changed[slot] = other[slot].clone());
        }
        let mut changed = patterns(&domain.input(changed));
        let public = || (0..input.len()).filter(|position| !secrets.contains(position));
        let pin = |cell: &mut Cell| {
            let mut scalars = public().filter(|&position| !domain.is_array(position));
            scalars.try_for_each(|position| cell[position].keep_range(&Range::only(input[position].number())))
        };
        let pinned = space.is_relational().then(|| Space::within(space.code, space.contract, domain, pin));
        pinned.as_ref().unwrap_or(space).steer(&mut changed, 0, false, &mut random);
        let mut partner = domain.input(changed);
        public().for_each(|position| partner[position] = input[position].clone());
        partner
    }
}
