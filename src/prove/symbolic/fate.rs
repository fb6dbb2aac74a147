//! Holds the inputs of a symbolic run to the contract.

use super::clause::Run;
use super::{Datum, Ending, Explorer, Logic};
use crate::contract::Contract;
use crate::inputs::Domain;
use crate::machine::Limit;
use crate::word::Outcome;

/// What becomes of inputs that are neither excluded nor known to keep the contract. No input has two fates.
pub(in crate::prove) enum Fate<Set> {
    Fails(Set),
    /// A `requires` has no value, which breaks the contract too.
    Doubtful(Set),
    Stopped(Limit, Set),
}

type Record<'r, Set> = &'r mut dyn FnMut(Fate<Set>) -> Outcome<()>;

impl<L: Logic> Explorer<'_, L> {
    /// The inputs that meet `requires`.
    pub fn allowed(
        &self,
        contract: &Contract,
        domain: &Domain,
        arguments: &[Datum<L::Int>],
        record: Record<L::Set>,
    ) -> Outcome<L::Set> {
        let (logic, mut allowed) = (self.logic, L::ALL);
        for (position, number) in &domain.tied {
            allowed = logic.and(&allowed, &logic.equal(&arguments[*position].number(), &number.clone().into())?)?;
        }
        for clause in &contract.requires {
            let parts = Run::new(self, arguments, None).partition(clause, &allowed)?;
            if parts.undefined != L::NONE {
                record(Fate::Doubtful(parts.undefined))?;
            }
            parts.stopped.map_or(Ok(()), |(limit, inputs)| record(Fate::Stopped(limit, inputs)))?;
            allowed = parts.holds;
        }
        Ok(allowed)
    }

    pub fn judge(
        &self,
        contract: &Contract,
        arguments: &[Datum<L::Int>],
        ending: &Ending<L>,
        record: Record<L::Set>,
    ) -> Outcome<()> {
        let finished = match ending {
            Ending::Finished(finished) => finished,
            Ending::Faulted(inputs) => return record(Fate::Fails(inputs.clone())),
            Ending::Stopped(limit, inputs) => return record(Fate::Stopped(*limit, inputs.clone())),
            Ending::Lingering(_) => return Ok(()),
        };
        let mut unbroken = finished.inputs.clone();
        for clause in &contract.ensures {
            let parts = Run::new(self, arguments, Some(finished)).partition(clause, &unbroken)?;
            for broken in [parts.fails, parts.undefined].into_iter().filter(|inputs| *inputs != L::NONE) {
                record(Fate::Fails(broken))?;
            }
            parts.stopped.map_or(Ok(()), |(limit, inputs)| record(Fate::Stopped(limit, inputs)))?;
            unbroken = parts.holds;
        }
        Ok(())
    }
}
