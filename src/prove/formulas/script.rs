//! What the two forms of a question share in SMT-LIB.

use dashu_int::IBig;

use super::terms::{Condition, Formulas, Id, Int, Node, Store};
use super::{bits, integers};
use crate::word::Outcome;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::prove) enum Form {
    Bits,
    /// Unless it `is_exact`, a product or a bitwise operation of two unknowns is one more unknown,
    /// of which only its range is known. Then a model may be made up, but there is none too few.
    Integers {
        is_exact: bool,
    },
}

pub(in crate::prove) struct Script {
    pub logic: &'static str,
    /// Commands that every input satisfies.
    pub definitions: String,
    /// A formula that holds for the inputs that are asked for.
    pub goal: String,
    /// The names of the inputs that a model must give.
    pub unknowns: Vec<String>,
    /// Whether each model is such an input.
    pub is_exact: bool,
}

/// Which terms to write, and how to call them.
pub(super) struct Request<'a> {
    pub formulas: &'a Formulas,
    pub store: &'a Store,
    prefix: &'a str,
    /// The nodes that the goal and the inputs are made of, operands first.
    pub needed: Vec<Id>,
}

impl Formulas {
    /// Asks for values of the `inputs` that meet one of the `goals`. All its names start with `prefix`.
    pub(super) fn script(&self, form: Form, inputs: &[&Int], goals: &[Condition], prefix: &str) -> Outcome<Script> {
        let store = &self.store.borrow();
        let inputs: Vec<Id> = inputs.iter().filter_map(|input| id_of(input)).collect();
        let roots = inputs.iter().copied().chain(goals.iter().map(|goal| goal.0));
        let request = Request { formulas: self, store, prefix, needed: needed(store, roots) };
        let (logic, definitions, is_exact) = match form {
            Form::Bits => ("QF_BV", bits::definitions(&request)?, true),
            Form::Integers { is_exact } => integers::definitions(&request, is_exact)?,
        };
        let goal = Script::any(goals.iter().map(|&goal| request.condition(goal)).collect());
        Ok(Script {
            logic,
            definitions,
            goal,
            unknowns: inputs.into_iter().map(|id| request.name(id)).collect(),
            is_exact,
        })
    }
}

fn id_of(a: &Int) -> Option<Id> {
    if let Int::Term(id) = a { Some(*id) } else { None }
}

fn needed(store: &Store, roots: impl Iterator<Item = Id>) -> Vec<Id> {
    let mut is_needed = vec![false; store.nodes.len()];
    roots.for_each(|root| is_needed[root] = true);
    for (id, (node, _)) in store.nodes.iter().enumerate().rev() {
        let operands = match node {
            _ if !is_needed[id] => continue,
            Node::Truth(_) | Node::Input(_) => continue,
            Node::Decision { atom, yes, no } => [Some(*atom), Some(yes.0), Some(no.0)],
            Node::Comparison(_, a, b) | Node::Operation(_, a, b) => [id_of(a), id_of(b), None],
            Node::Wrap { of, .. } => [id_of(of), None, None],
            Node::Choice(condition, a, b) => [Some(condition.0), id_of(a), id_of(b)],
        };
        operands.into_iter().flatten().for_each(|operand| is_needed[operand] = true);
    }
    (0..is_needed.len()).filter(|&id| is_needed[id] && !matches!(store.nodes[id].0, Node::Truth(_))).collect()
}

impl Script {
    /// The disjunction of some formulas.
    pub fn any(mut formulas: Vec<String>) -> String {
        formulas.retain(|formula| formula != "false");
        if formulas.len() > 1 {
            format!("(or {})", formulas.join(" "))
        } else {
            formulas.pop().unwrap_or("false".into())
        }
    }
}

impl Request<'_> {
    pub fn name(&self, id: Id) -> String {
        self.named(if matches!(self.store.nodes[id].0, Node::Input(_)) { 'x' } else { 't' }, id)
    }

    pub fn named(&self, kind: char, number: usize) -> String {
        format!("{}{kind}{number}", self.prefix)
    }

    pub fn condition(&self, condition: Condition) -> String {
        if let Node::Truth(truth) = self.store.nodes[condition.0].0 {
            truth.to_string()
        } else {
            self.name(condition.0)
        }
    }

    pub fn decision(&self, atom: Id, yes: Condition, no: Condition) -> String {
        let atom = self.name(atom);
        match (&*self.condition(yes), &*self.condition(no)) {
            ("true", "false") => atom,
            ("false", "true") => format!("(not {atom})"),
            ("true", no) => format!("(or {atom} {no})"),
            (yes, "false") => format!("(and {atom} {yes})"),
            ("false", no) => format!("(and (not {atom}) {no})"),
            (yes, "true") => format!("(or (not {atom}) {yes})"),
            (yes, no) => format!("(ite {atom} {yes} {no})"),
        }
    }
}

pub(super) fn definition(name: &str, sort: &str, value: &str) -> String {
    format!("(define-fun {name} () {sort} {value})\n")
}

pub(super) fn numeral(number: &IBig) -> String {
    if *number < IBig::ZERO { format!("(- {})", -number) } else { number.to_string() }
}
