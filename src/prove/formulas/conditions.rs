//! Conditions as ordered decision diagrams over comparisons, the latest on top.
//!
//! So a fork adds one node, paths that meet again get back the condition that they had before, and a
//! comparison that a path has decided stays decided. What the comparisons mean is left to the solver.

use super::terms::{Condition, Formulas, Id, Int, Node};
use crate::contract::Range;
use crate::prove::symbolic::{Logic, Present, Sets};
use crate::source::descend;
use crate::word::{Binary, Outcome, Trap};

const FALSE: Condition = Condition(0);
const TRUE: Condition = Condition(1);

impl Sets for Formulas {
    type Set = Condition;
    const NONE: Condition = FALSE;
    const ALL: Condition = TRUE;

    fn not(&self, a: &Condition) -> Outcome<Condition> {
        self.select(*a, FALSE, TRUE)
    }

    fn and(&self, a: &Condition, b: &Condition) -> Outcome<Condition> {
        self.select(*a, *b, FALSE)
    }

    fn without(&self, a: &Condition, b: &Condition) -> Outcome<Condition> {
        self.select(*b, FALSE, *a)
    }

    fn or(&self, a: &Condition, b: &Condition) -> Outcome<Condition> {
        self.select(*a, TRUE, *b)
    }

    fn gathered(&self, a: &Condition, b: &Condition) -> Outcome<Condition> {
        self.select_briefly(*a, TRUE, *b)
    }

    fn telling(&self, some: &Condition, others: &Condition) -> Outcome<Condition> {
        self.simplified(*some, self.or(some, others)?)
    }

    fn present(&self) -> &Present<Condition> {
        &self.present
    }

    fn tick(&self) -> Outcome<()> {
        self.clock.tick()
    }

    fn admit(&self, bytes: u64) -> Outcome<()> {
        self.room_for(bytes)
    }

    fn max_memory(&self) -> u64 {
        self.max_memory
    }
}

impl Formulas {
    /// The atom that it tests first; 0, which is none, for a constant.
    fn top(&self, condition: Condition) -> Id {
        if let Node::Decision { atom, .. } = self.store.borrow().nodes[condition.0].0 { atom } else { 0 }
    }

    /// What is left of it where an atom, no earlier than its top, holds and where that does not.
    fn branches(&self, condition: Condition, tested: Id) -> [Condition; 2] {
        match self.store.borrow().nodes[condition.0].0 {
            Node::Decision { atom, yes, no } if atom == tested => [yes, no],
            _ => [condition; 2],
        }
    }

    fn decision(&self, atom: Id, yes: Condition, no: Condition) -> Outcome<Condition> {
        if yes == no { Ok(yes) } else { self.intern(Node::Decision { atom, yes, no }, Range::new(0, 1)).map(Condition) }
    }

    pub(super) fn comparison(&self, op: Binary, a: Int, b: Int) -> Outcome<Condition> {
        self.decision(self.intern(Node::Comparison(op, a, b), Range::new(0, 1))?, TRUE, FALSE)
    }

    pub(super) fn select(&self, condition: Condition, then: Condition, otherwise: Condition) -> Outcome<Condition> {
        let then = if then == condition { TRUE } else { then };
        let otherwise = if otherwise == condition { FALSE } else { otherwise };
        let key = [condition, then, otherwise];
        match key {
            [FALSE, _, _] => return Ok(otherwise),
            [_, TRUE, FALSE] => return Ok(condition),
            _ if condition == TRUE || then == otherwise => return Ok(then),
            _ if let Some(&selected) = self.store.borrow().selections.get(&key) => return Ok(selected),
            _ => self.tick().and_then(|()| self.room_for(0))?,
        }
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(Trap::Undetermined)?);
        let atom = self.top(condition).max(self.top(then)).max(self.top(otherwise));
        let [condition, then, otherwise] = key.map(|operand| self.branches(operand, atom));
        let side = |side: usize| descend(|| self.select(condition[side], then[side], otherwise[side]));
        let selected = self.decision(atom, side(0)?, side(1)?)?;
        self.store.borrow_mut().selections.insert(key, selected);
        Ok(selected)
    }

    /// A selection that does not grow much. A choice among later atoms by earlier ones would grow
    /// exponentially, so its operands then become atoms themselves.
    pub(super) fn select_briefly(
        &self,
        condition: Condition,
        then: Condition,
        otherwise: Condition,
    ) -> Outcome<Condition> {
        const FUEL: u64 = 512;
        self.fuel.set(FUEL);
        let selected = self.select(condition, then, otherwise);
        self.fuel.set(u64::MAX);
        let atom = |operand: Condition| match operand {
            TRUE | FALSE => Ok(operand),
            _ => self.comparison(Binary::Eq, self.flag(operand)?, Self::int(1)),
        };
        match selected {
            Err(Trap::Undetermined) => self.select(atom(condition)?, atom(then)?, atom(otherwise)?),
            selected => selected,
        }
    }

    /// A condition that agrees with this one wherever `care` holds: the restriction of Coudert and Madre.
    fn simplified(&self, condition: Condition, care: Condition) -> Outcome<Condition> {
        match [condition, care] {
            [TRUE | FALSE, _] | [_, TRUE | FALSE] => return Ok(condition),
            _ if condition == care => return Ok(TRUE),
            key if let Some(&simplified) = self.store.borrow().simplifications.get(&key) => return Ok(simplified),
            _ => self.tick().and_then(|()| self.room_for(0))?,
        }
        let atom = self.top(condition).max(self.top(care));
        let ([yes, no], cares) = (self.branches(condition, atom), self.branches(care, atom));
        let simplified = descend(|| match cares {
            [FALSE, care] => self.simplified(no, care),
            [care, FALSE] => self.simplified(yes, care),
            [a, b] if yes == no => self.simplified(condition, self.or(&a, &b)?),
            [a, b] => self.decision(atom, self.simplified(yes, a)?, self.simplified(no, b)?),
        })?;
        self.store.borrow_mut().simplifications.insert([condition, care], simplified);
        Ok(simplified)
    }

    /// Notes that `a` lies in the range wherever the condition holds.
    pub(super) fn note(&self, a: &Int, condition: Condition, range: Range) {
        let (Int::Term(id), mut store) = (a, self.store.borrow_mut()) else { return };
        let facts = store.facts.entry(*id).or_default();
        if facts.iter().all(|(noted, _)| *noted != condition) {
            facts.push((condition, range));
        }
    }

    /// The range of `a` among `inputs`, as far as the comparisons with numbers tell. `None` if they
    /// contradict each other, so that there are no such inputs.
    pub(super) fn range_among(&self, a: &Int, inputs: Condition) -> Outcome<Option<Range>> {
        let facts = if let Int::Term(id) = a { self.store.borrow().facts.get(id).cloned() } else { None };
        let mut range = self.range(a);
        for (condition, within) in facts.unwrap_or_default() {
            if !range.is_within(&within) && self.without(&inputs, &condition)? == FALSE {
                let Some(narrower) = range.meet(&within) else { return Ok(None) };
                range = narrower;
            }
        }
        Ok(Some(range))
    }
}
