//! What a search has established so far, readable even if it has to be abandoned.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::secrecy::Leak;
use crate::check::Census;
use crate::inputs::patterns;
use crate::machine::Limit;
use crate::word::Value;

#[derive(Clone)]
pub(super) struct Findings {
    pub allowed: UBig,
    /// The allowed inputs that have finished or faulted.
    pub ended: UBig,
    /// The least failing input that has been found.
    pub failure: Option<Vec<Value>>,
    pub leak: Option<Leak>,
    pub census: Census,
    /// Cleared when it turns out that not every input is followed to its end.
    pub is_whole: bool,
    /// Whether the search was ended by a run that had broken a bound on its steps for good.
    pub is_cut_off: bool,
    /// A limit that some inputs reached, and on which line.
    pub obstacle: Option<(Limit, usize)>,
}

impl Default for Findings {
    fn default() -> Findings {
        let (allowed, ended, failure, leak, census, is_cut_off, obstacle) = Default::default();
        Findings { allowed, ended, failure, leak, census, is_whole: true, is_cut_off, obstacle }
    }
}

impl Findings {
    pub fn fail(&mut self, input: Vec<Value>) {
        if self.failure.as_ref().is_none_or(|earlier| patterns(&input) < patterns(earlier)) {
            self.failure = Some(input);
        }
    }

    pub fn stop(&mut self, limit: Limit, line: usize) {
        (self.is_whole, self.obstacle) = (false, self.obstacle.or(Some((limit, line))));
    }

    pub fn part_done(&self) -> f64 {
        let dropped = self.allowed.bit_len().saturating_sub(64);
        let [ended, allowed] = [&self.ended, &self.allowed].map(|count| (count >> dropped).to_f64().value());
        ended / allowed.max(1.0)
    }

    /// Adds what was found at other lengths, which are no shorter.
    pub fn absorb(&mut self, part: Findings) {
        self.allowed += part.allowed;
        self.failure = self.failure.take().or(part.failure);
        self.leak = part.leak;
        self.is_whole &= part.is_whole;
        self.obstacle = self.obstacle.or(part.obstacle);
        self.census.failing += part.census.failing;
        part.census
            .steps
            .into_iter()
            .for_each(|(steps, inputs)| *self.census.steps.entry(steps).or_default() += inputs);
        part.census.costs.into_iter().for_each(|(cost, inputs)| *self.census.costs.entry(cost).or_default() += inputs);
    }
}
