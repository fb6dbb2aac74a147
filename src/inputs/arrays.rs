//! Arrays in the shapes that break algorithms, and how an array is made to meet `requires`.

use dashu_int::{IBig, UBig};

use super::narrow::{Cell, hull, narrow};
use super::set::{Set, cut};
use super::{Random, Sampler, Space};

/// Which element is larger than which.
#[derive(Clone, Copy)]
enum Contour {
    Falling,
    Rising,
    Equal,
    OrganPipe,
    Shuffled,
    NearlySorted,
    FewValues,
    Valley,
    Zigzag,
    /// Equal but for one.
    Spike,
    Rotated,
    Repeats,
}

const CONTOURS: [Contour; 12] = {
    use Contour::*;
    [Falling, Rising, Equal, OrganPipe, Shuffled, NearlySorted, FewValues, Valley, Zigzag, Spike, Rotated, Repeats]
};

impl Contour {
    /// For each element, the rank of its value.
    fn ranks(self, len: usize, random: &mut Random) -> Vec<usize> {
        let (place, few) = (random.position(len), 2 + random.position(3));
        let peak = |i: usize| (2 * i).min(2 * (len - i) - 1);
        let mut ranks: Vec<usize> = (0..len)
            .map(|i| match self {
                Contour::Rising | Contour::Shuffled | Contour::NearlySorted => i,
                Contour::Falling => len - 1 - i,
                Contour::Equal => 0,
                Contour::OrganPipe => peak(i),
                Contour::Valley => len - 1 - peak(i),
                Contour::Zigzag => {
                    if i % 2 == 0 {
                        i / 2
                    } else {
                        len - 1 - i / 2
                    }
                }
                Contour::Spike => usize::from((i == place) == (few > 2)),
                Contour::Rotated => (i + place) % len,
                Contour::FewValues => random.position(few),
                Contour::Repeats => random.position(len),
            })
            .collect();
        match self {
            Contour::Shuffled => (1..len).for_each(|last| ranks.swap(last, random.position(last + 1))),
            Contour::NearlySorted => (1..few).for_each(|_| ranks.swap(random.position(len), random.position(len))),
            _ => {}
        }
        ranks
    }
}

/// The number of the set's range that is nearest to `number`.
fn clamped(number: IBig, set: &Set) -> IBig {
    number.clamp(set.range.low.clone(), set.range.high.clone())
}

/// `count` rising numbers, `stride` steps apart where the set has room, from as near `start` as it allows.
fn progression(set: &Set, start: IBig, stride: usize, count: usize) -> Vec<UBig> {
    let reach = (&set.range.high - &set.range.low).min((set.step() * (count - 1) * stride).into());
    let start = clamped(start.min(&set.range.high - &reach), set);
    (0..count).map(|rank| cut(&start + &reach * rank / (count - 1).max(1), set.width)).collect()
}

impl Sampler<'_> {
    /// The patterns of a sample that has arrays. The first ones go through the contours in plain numbers.
    pub(super) fn with_arrays(&self, index: u64, random: &mut Random) -> Vec<UBig> {
        let (domain, planned) = (self.space.domain, CONTOURS.get(index as usize).copied());
        let mut outline: Vec<UBig> =
            (0..domain.parameters.len()).map(|position| self.drawn(position, random)).collect();
        let cells = self.space.settle_scalars(&mut outline, random.position(domain.parameters.len()), random);
        let (sets, mut patterns) = (hull(&cells).or_else(|| self.space.hull.clone()).unwrap_or_default(), Vec::new());
        for (position, size) in domain.sizes().enumerate() {
            match sets.get(position) {
                Some(set) if domain.is_array(position) && size > 0 => {
                    let elements = self.array(position, set, planned, &patterns, random);
                    patterns.extend(elements);
                }
                _ => patterns.extend(std::iter::repeat_n(outline[position].clone(), size as usize)),
            }
        }
        let scalars = (0..domain.parameters.len()).filter(|&position| !domain.is_array(position));
        for position in scalars.filter(|_| domain.elements() > 0) {
            let kin = self.kin_of_array(&patterns, random);
            if !random.one_in(3) {
                patterns[domain.slots_of(position).start] = cut(kin, domain.parameters[position].1);
            }
        }
        self.space.steer(&mut patterns, 0, false, random);
        patterns
    }

    /// A scalar that has to do with an array: an element, a number beside one, or an index.
    pub(super) fn kin_of_array(&self, patterns: &[UBig], random: &mut Random) -> IBig {
        let (position, slots) = self.some_array(random);
        let offset = [0, slots.len() - 1, random.position(slots.len())][random.position(4).min(2)];
        let element = self.space.hull.as_ref().map(|hull| hull[position].number(&patterns[slots.start + offset]));
        match random.below(6) {
            0 => IBig::from(offset) + random.below(2),
            1 | 2 => element.unwrap_or_default() + random.sign(),
            _ => element.unwrap_or_default(),
        }
    }

    /// One of the arrays that have elements, of which there is one, and its slots.
    pub(super) fn some_array(&self, random: &mut Random) -> (usize, std::ops::Range<usize>) {
        let domain = self.space.domain;
        let arrays = (0..domain.parameters.len()).filter(|&position| domain.is_array(position));
        let mut filled: Vec<_> = arrays
            .map(|position| (position, domain.slots_of(position)))
            .filter(|(_, slots)| !slots.is_empty())
            .collect();
        filled.swap_remove(random.position(filled.len()))
    }

    /// The elements of one array. `earlier` are the slots before it.
    fn array(
        &self,
        position: usize,
        set: &Set,
        planned: Option<Contour>,
        earlier: &[UBig],
        random: &mut Random,
    ) -> Vec<UBig> {
        let domain = self.space.domain;
        let len = domain.slots_of(position).len();
        let other = (0..position).rfind(|&other| domain.is_array(other) && !domain.slots_of(other).is_empty());
        if let Some(other) = other.filter(|_| planned.is_none() && random.one_in(3)) {
            // Two arrays are often meant to be compared: take a piece of the other, perhaps with one change.
            let source = &earlier[domain.slots_of(other)];
            let start = random.position(source.len().saturating_sub(len) + 1);
            let mut copy: Vec<UBig> =
                source.iter().cycle().skip(start).take(len).map(|it| cut(it.clone().into(), set.width)).collect();
            let (place, another) = (random.position(len), random.position(len));
            match random.below(4) {
                0 => copy[place] = cut(IBig::from(copy[place].clone()) + random.sign(), set.width),
                1 => copy.swap(place, another),
                _ => {}
            }
            return copy;
        }
        let ranks = planned.unwrap_or_else(|| CONTOURS[random.position(CONTOURS.len())]).ranks(len, random);
        let count = ranks.iter().max().map_or(1, |greatest| greatest + 1);
        let values = match planned {
            Some(_) => progression(set, IBig::ONE, 2, count),
            None => self.values(position, set, count, random),
        };
        ranks.into_iter().map(|rank| values[rank].clone()).collect()
    }

    /// `count` values that never fall.
    fn values(&self, position: usize, set: &Set, count: usize, random: &mut Random) -> Vec<UBig> {
        let (kind, stride) = (random.below(8), 1 + random.position(2));
        let draw = |random: &mut Random| match kind {
            4 => set.end(random),
            5 => set.uniform(random),
            _ => set.fitted(self.drawn(position, random), random),
        };
        match kind {
            0 | 1 => progression(set, IBig::ZERO, stride, count),
            2 => progression(set, -IBig::from(count / 2), stride, count),
            3 => progression(set, set.number(&set.end(random)), stride, count),
            _ => {
                let mut values: Vec<UBig> = (0..count).map(|_| draw(random)).collect();
                values.sort_by_cached_key(|pattern| set.number(pattern));
                values
            }
        }
    }

    /// The input of this rank among those whose slots each hold one of `few` small values.
    pub(super) fn small(&self, mut rank: u64, few: u64, random: &mut Random) -> Vec<UBig> {
        let mut patterns = Vec::new();
        for (set, size) in self.space.hull.iter().flatten().zip(self.space.domain.sizes()) {
            let values = progression(set, IBig::ZERO, 1, few as usize);
            for _ in 0..size {
                patterns.push(values[(rank % few) as usize].clone());
                rank /= if set.range.point().is_some() { 1 } else { few };
            }
        }
        self.space.steer(&mut patterns, 0, false, random);
        patterns
    }
}

impl Space<'_> {
    /// Steers one pattern for each parameter, and gives the cells that its scalars then leave for the elements.
    fn settle_scalars(&self, outline: &mut [UBig], leader: usize, random: &mut Random) -> Vec<Cell> {
        self.steer_parameters(outline, leader, false, random);
        let Some(mut cell) = self.hull.clone().filter(|_| self.is_relational()) else { return self.cells.clone() };
        let scalars = (0..outline.len()).filter(|&position| !self.domain.is_array(position));
        scalars.for_each(|position| cell[position].keep_only(&outline[position]));
        narrow(self.code, &self.conditions.terms, cell)
    }

    pub(super) fn steer_arrays(&self, patterns: &mut [UBig], leader: usize, random: &mut Random) {
        let positions = 0..self.domain.parameters.len();
        let first = |position| patterns[self.domain.slots_of(position)].first().cloned().unwrap_or_default();
        let mut outline: Vec<UBig> = positions.clone().map(first).collect();
        let cells = self.settle_scalars(&mut outline, self.domain.owner(leader), random);
        for position in positions {
            let slots = &mut patterns[self.domain.slots_of(position)];
            if !self.domain.is_array(position) {
                slots[0] = std::mem::take(&mut outline[position]);
                continue;
            }
            for slot in slots.iter_mut().filter(|_| !cells.is_empty() && !self.is_everything) {
                if !cells.iter().any(|cell| cell[position].contains(slot)) {
                    *slot = cells[random.position(cells.len())][position].fitted(std::mem::take(slot), random);
                }
            }
            if let Some(hull) = hull(&cells) {
                self.order(position, &hull[position], slots);
            }
        }
    }

    /// Sorts the elements of an array that `requires` wants in order.
    pub(super) fn order(&self, position: usize, set: &Set, elements: &mut [UBig]) {
        let Some(order) = self.conditions.orders[position] else { return };
        let mut numbers: Vec<IBig> = elements.iter().map(|pattern| set.number(pattern)).collect();
        numbers.sort();
        if order.is_strict {
            for i in 1..numbers.len() {
                numbers[i] = (&numbers[i - 1] + IBig::ONE).max(numbers[i].clone());
            }
            for (below_top, number) in numbers.iter_mut().rev().enumerate() {
                *number = (&set.range.high - below_top).min(number.clone());
            }
        }
        if order.is_falling {
            numbers.reverse();
        }
        elements.iter_mut().zip(numbers).for_each(|(element, number)| *element = cut(number, set.width));
    }
}
