//! Decides `oblivious`: whatever is seen of the k-th step must be a function of the public inputs.

use std::collections::HashMap;

use super::integer::Int;
use super::sets::{Bit, Diagrams};
use crate::contract::Contract;
use crate::inputs::Domain;
use crate::prove::symbolic::{Logic, Sets, Watch};
use crate::word::{Outcome, Value};

/// Two inputs that break the claim of this number.
#[derive(Clone)]
pub(super) struct Leak {
    pub claim: usize,
    pub pair: [Vec<Value>; 2],
}

pub(super) struct Lookout<'a> {
    diagrams: &'a Diagrams,
    domain: &'a Domain,
    allowed: Bit,
    /// For each claim, its secret slots and the conjunction of their variables.
    claims: Vec<(Vec<usize>, Bit)>,
    /// For a step's number and a place among its sights: the inputs that have come so far, and what they show.
    seen: HashMap<(u64, usize), (Bit, Int)>,
    pub leak: Option<Leak>,
}

impl<'a> Lookout<'a> {
    pub fn new(diagrams: &'a Diagrams, domain: &'a Domain, contract: &Contract, allowed: Bit) -> Outcome<Lookout<'a>> {
        let mut claims = Vec::new();
        for claim in &contract.oblivious {
            let slots: Vec<usize> = claim.secrets.iter().flat_map(|&position| domain.slots_of(position)).collect();
            claims.push((slots.clone(), diagrams.cube(&slots)?));
        }
        Ok(Lookout { diagrams, domain, allowed, claims, seen: HashMap::new(), leak: None })
    }

    fn joined(&mut self, key: (u64, usize), inputs: &Bit, sight: &Int) -> Outcome<(Bit, Int)> {
        const BYTES_PER_SIGHT: u64 = 128;
        let diagrams = self.diagrams;
        diagrams.budget.admit(self.seen.len() as u64 * BYTES_PER_SIGHT)?;
        let both = match self.seen.get(&key) {
            Some((others, shown)) => (diagrams.or(others, inputs)?, diagrams.choose(inputs, sight, shown)?),
            None => (inputs.clone(), sight.clone()),
        };
        self.seen.insert(key, both.clone());
        Ok(both)
    }

    /// Two of the inputs that agree on what is public, and not on some bit of the sight.
    fn leak_in(&self, inputs: &Bit, sight: &Int) -> Outcome<Option<Leak>> {
        let diagrams = self.diagrams;
        for bit in (0..sight.len()).map(|position| sight.bit(position)) {
            let (ones, zeros) = (diagrams.and(inputs, &bit)?, diagrams.without(inputs, &bit)?);
            for (claim, (slots, cube)) in
                self.claims.iter().enumerate().filter(|_| !ones.is_false() && !zeros.is_false())
            {
                let ambiguous = diagrams.and(&zeros, &diagrams.exists(&ones, cube)?)?;
                if !ambiguous.is_false() {
                    let first = diagrams.least(&ambiguous, self.domain)?;
                    let second = diagrams.least(&diagrams.agreeing(&ones, &first, slots)?, self.domain)?;
                    return Ok(Some(Leak { claim, pair: [first, second] }));
                }
            }
        }
        Ok(None)
    }
}

impl Watch<Diagrams> for Lookout<'_> {
    fn observe(&mut self, step: u64, inputs: &Bit, sights: &[Int]) -> Outcome<bool> {
        for (place, sight) in sights.iter().enumerate() {
            // With all inputs on one path, no other can come to this step.
            let (inputs, sight) = if *inputs == self.allowed {
                (inputs.clone(), sight.clone())
            } else {
                self.joined((step, place), inputs, sight)?
            };
            if self.leak.is_none() && matches!(sight, Int::Bits(_)) {
                self.leak = self.leak_in(&inputs, &sight)?;
            }
        }
        Ok(self.leak.is_none())
    }
}
