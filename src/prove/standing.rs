//! What the methods have found between them, and whether it is worth waiting for more.

use std::time::{Duration, Instant};

use super::Wait;
use crate::check::{Check, Verdict};
use crate::inputs::patterns;
use crate::machine::Limit;

/// A verdict is held back so long, since its counts usually follow at once.
const HOLD: Duration = Duration::from_secs(1);
const FEW_SECONDS: Duration = Duration::from_secs(4);

#[derive(Default)]
pub(super) struct Standing {
    pub best: Option<Check>,
    /// When there first was a verdict.
    since: Option<Instant>,
    is_announced: bool,
    /// The first report that a number outgrew the word, after which no method can prove the contract.
    pub outgrown: Option<(Instant, Check)>,
    /// Why each method that gave up did, by its rank.
    setbacks: Vec<(usize, String)>,
}

/// The least is the best. A counterexample has been run, and so outweighs any proof; then come counts, and
/// then the shortest and least input.
fn merit(check: &Check) -> impl Ord {
    let input = check.counterexample.as_ref().map(|found| patterns(&found.arguments)).unwrap_or_default();
    let is_by_diagrams = check.method.as_deref() == Some("diagrams");
    (check.verdict != Verdict::Failed, check.census.is_none(), input.len(), input, !check.is_counted, !is_by_diagrams)
}

impl Standing {
    pub fn hear(&mut self, rank: usize, check: Check) {
        if check.verdict == Verdict::Undecided && check.limit == Some(Limit::Word) {
            self.outgrown.get_or_insert((Instant::now(), check));
            return;
        }
        if check.verdict == Verdict::Undecided {
            return self.setbacks.extend(check.reason.map(|reason| (rank, reason)));
        }
        self.since.get_or_insert_with(Instant::now);
        if self.best.as_ref().is_none_or(|best| merit(&check) <= merit(best)) {
            self.best = Some(check);
        }
    }

    pub fn is_settled(&self, wait: Wait) -> bool {
        let Some((best, since)) = self.best.as_ref().zip(self.since) else {
            return self.outgrown.as_ref().is_some_and(|(since, _)| since.elapsed() > HOLD);
        };
        // A run that was cut off may never end, and then there are no counts.
        let is_uncountable =
            best.counterexample.as_ref().is_some_and(|found| found.is_cut_off || found.other_arguments.is_some());
        match wait {
            _ if best.census.is_some() => true,
            Wait::No => true,
            _ if is_uncountable => since.elapsed() > HOLD / 4,
            Wait::Briefly => since.elapsed() > FEW_SECONDS,
            Wait::ForCounts => false,
        }
    }

    /// The verdict, once: when it has waited for its counts long enough to be shown without them.
    pub fn news(&mut self) -> Option<&mut Check> {
        let is_due = !self.is_announced && self.since?.elapsed() > HOLD;
        self.is_announced |= is_due;
        self.best.as_mut().filter(|_| is_due)
    }

    /// What each method came to, each thing once.
    pub fn setbacks(mut self) -> Vec<String> {
        self.setbacks.sort_by_key(|&(rank, _)| rank);
        let mut reasons = Vec::new();
        for (_, reason) in self.setbacks {
            if !reasons.contains(&reason) {
                reasons.push(reason);
            }
        }
        reasons
    }
}
