//! How near a clause is to being false, and whether an unfinished run can still make it true.

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::concrete::Concrete;
use super::range::{Range, range};
use super::term::{Quantity, Term};
use super::{Eval, evaluate};
use crate::cost::Counts;
use crate::source::descend;
use crate::word::Binary;

/// What a run has used so far. None of it can shrink.
pub(super) struct Spent {
    pub steps: u64,
    pub cost: u128,
    pub counts: Counts,
    /// What the result may yet be.
    pub result: Option<Range>,
}

impl Spent {
    /// What the run uses in `times / parts` as long, if it goes on alike.
    pub fn scaled(&self, times: u64, parts: u64) -> Spent {
        let scale = |used: u128| used.saturating_mul(times.into()) / u128::from(parts);
        let scale_steps = |steps: u64| scale(steps.into()).try_into().unwrap_or(u64::MAX);
        let mut counts = Counts::default();
        self.counts.iter().for_each(|(class, steps)| counts.add(class, scale_steps(steps)));
        Spent { steps: scale_steps(self.steps), cost: scale(self.cost), counts, result: self.result.clone() }
    }
}

impl Term {
    /// Whether its margin can tell one run that meets it from another.
    pub(crate) fn has_margin(&self) -> bool {
        let is_graded = |term: &Term| match term {
            Term::Binary(op, _) => op.is_comparison() && *op != Binary::Eq,
            _ => false,
        };
        !matches!(self, Term::Fold { .. })
            && self.mentions(|_| true)
            && self.any(&|term| is_graded(term) || term.negation().is_some())
    }
}

impl Concrete<'_, '_> {
    /// How far the numbers must move to give the term the truth `wanted`; 0 if it has it.
    pub fn margin(&mut self, term: &Term, wanted: bool) -> Eval<IBig> {
        if let Some(opposite) = term.negation() {
            return descend(|| self.margin(opposite, !wanted));
        }
        match term {
            Term::ShortCircuit { deciding, operands } => {
                let first = descend(|| self.margin(&operands[0], wanted))?;
                // The first operand may be the guard that gives the second a value.
                Ok(match descend(|| self.margin(&operands[1], wanted)) {
                    Ok(second) if *deciding == wanted => first.min(second),
                    Ok(second) => first + second,
                    Err(super::Trouble::Undefined(_)) => first,
                    Err(trouble) => return Err(trouble),
                })
            }
            Term::Binary(op, operands) if op.is_comparison() => {
                let excess = evaluate(&operands[0], self.code, self)? - evaluate(&operands[1], self.code, self)?;
                let margin = match (op, wanted) {
                    (Binary::Eq, true) | (Binary::Ne, false) => excess.abs(),
                    (Binary::Eq | Binary::Ne, _) => excess.is_zero().into(),
                    (Binary::Lt, true) | (Binary::Ge, false) => excess + 1,
                    (Binary::Le, true) | (Binary::Gt, false) => excess,
                    (Binary::Gt, true) | (Binary::Le, false) => 1 - excess,
                    _ => -excess,
                };
                Ok(margin.max(IBig::ZERO))
            }
            _ => Ok((evaluate(term, self.code, self)?.is_zero() == wanted).into()),
        }
    }

    /// Whether the term cannot have the truth `wanted` once the run has used `spent`, whatever follows.
    pub fn rules_out(&mut self, term: &Term, wanted: bool, spent: &Spent) -> bool {
        if let Some(opposite) = term.negation() {
            return descend(|| self.rules_out(opposite, !wanted, spent));
        }
        if let Term::ShortCircuit { deciding, operands } = term {
            let mut each = operands.iter().map(|operand| descend(|| self.rules_out(operand, wanted, spent)));
            return if *deciding == wanted { each.all(|is_out| is_out) } else { each.any(|is_out| is_out) };
        }
        let code = self.code;
        // The counters of a run have no more bits than this.
        let at_least = |so_far: u128| Some(Range::new(so_far, u128::MAX));
        let truths = range(term, code, &mut |leaf| match *leaf {
            Term::Quantity(Quantity::Steps) => at_least(spent.steps.into()),
            Term::Quantity(Quantity::Cost) => at_least(spent.cost),
            Term::Quantity(Quantity::Count(class)) => at_least(spent.counts.get(class).into()),
            Term::Quantity(Quantity::Result) => spent.result.clone(),
            _ => evaluate(leaf, code, self).ok().map(Range::only),
        });
        truths.is_some_and(|truths| truths.point().is_some_and(|truth| truth.is_zero() == wanted))
    }
}
