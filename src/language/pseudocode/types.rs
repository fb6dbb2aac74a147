//! What each variable holds. Nothing is declared, so it is inferred from all that an entry reaches.

use crate::source::{SourceError, SourceResult, Span};
use crate::word::Ty;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TypeId(usize);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Unknown,
    Number,
    Truth,
    Array(TypeId),
}

/// What is known of arrays that may stand for each other.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// The first index, where a range gives it.
    pub first: Option<(i64, Span)>,
    /// It is an argument, and so starts at the base unless a range says otherwise.
    pub is_given: bool,
    /// Where it starts makes a difference: its length is taken, or it is a result.
    pub is_measured: bool,
    /// Where it may be indexed by 0.
    pub zero: Option<Span>,
    /// The index 0 is written out, or an element is assigned at what may be 0.
    pub has_zero: bool,
    /// Writing past its end lengthens it.
    pub grows: bool,
    /// It may have elements that were never written.
    pub has_gaps: bool,
    pub is_changed: bool,
    /// How many parameters and local arrays bring elements of their own.
    pub origins: usize,
}

struct Node {
    parent: usize,
    size: usize,
    sort: Sort,
    facts: Facts,
    /// It may be nil or infinite. This flows with values, and is not shared by a class.
    is_special: bool,
    flows_to: Vec<usize>,
}

/// Classes of types that are known to be equal.
#[derive(Default)]
pub(super) struct Types {
    nodes: Vec<Node>,
}

/// An array nested deeper than this holds itself.
const MOST_DIMENSIONS: usize = 8;

impl Types {
    pub fn fresh(&mut self, sort: Sort) -> TypeId {
        let (parent, facts) = (self.nodes.len(), Facts::default());
        self.nodes.push(Node { parent, size: 1, sort, facts, is_special: false, flows_to: Vec::new() });
        TypeId(parent)
    }

    fn root(&self, TypeId(mut at): TypeId) -> usize {
        while self.nodes[at].parent != at {
            at = self.nodes[at].parent;
        }
        at
    }

    pub fn are_one(&self, a: TypeId, b: TypeId) -> bool {
        self.root(a) == self.root(b)
    }

    pub fn sort(&self, id: TypeId) -> Sort {
        self.nodes[self.root(id)].sort
    }

    pub fn facts(&self, id: TypeId) -> Facts {
        self.nodes[self.root(id)].facts
    }

    pub fn learn(&mut self, id: TypeId, fact: impl FnOnce(&mut Facts)) {
        let root = self.root(id);
        fact(&mut self.nodes[root].facts);
    }

    /// Gives a sort to what has none.
    pub fn presume(&mut self, id: TypeId, sort: Sort) {
        let root = self.root(id);
        if self.nodes[root].sort == Sort::Unknown {
            self.nodes[root].sort = sort;
        }
    }

    /// The type of the elements, of what must be an array.
    pub fn element(&mut self, array: TypeId, span: Span) -> SourceResult<TypeId> {
        let element = match self.sort(array) {
            Sort::Array(element) => return Ok(element),
            Sort::Unknown => self.fresh(Sort::Unknown),
            other => return Err(mismatch(Sort::Array(array), other, span)),
        };
        self.presume(array, Sort::Array(element));
        Ok(element)
    }

    /// The array and each of its rows, and then the type of a scalar in it.
    pub fn levels(&self, mut id: TypeId) -> (Vec<TypeId>, TypeId) {
        let mut levels = Vec::new();
        while let Sort::Array(element) = self.sort(id)
            && levels.len() <= MOST_DIMENSIONS
        {
            levels.push(std::mem::replace(&mut id, element));
        }
        (levels, id)
    }

    pub fn require_finite(&self, id: TypeId, span: Span) -> SourceResult<()> {
        match self.levels(id).0.len() > MOST_DIMENSIONS {
            true => Err(SourceError::new(
                span,
                format!("this array holds itself, or has more than {MOST_DIMENSIONS} dimensions"),
            )),
            false => Ok(()),
        }
    }

    /// A value of type `found`, at `span`, may become one of type `wanted`.
    pub fn assign(&mut self, wanted: TypeId, found: TypeId, span: Span) -> SourceResult<()> {
        self.flow(found, wanted);
        self.unify(wanted, found, span)
    }

    pub fn unify(&mut self, mut wanted: TypeId, mut found: TypeId, span: Span) -> SourceResult<()> {
        while !self.are_one(wanted, found) {
            let (a, b) = (self.root(wanted), self.root(found));
            let (sort, inner) = match (self.nodes[a].sort, self.nodes[b].sort) {
                (Sort::Unknown, sort) | (sort, Sort::Unknown) => (sort, None),
                (Sort::Array(x), Sort::Array(y)) => (Sort::Array(x), Some((x, y))),
                (x, y) if x == y => (x, None),
                (x, y) => return Err(mismatch(x, y, span)),
            };
            let facts = self.nodes[a].facts.and(self.nodes[b].facts, span)?;
            let (root, other) = if self.nodes[a].size < self.nodes[b].size { (b, a) } else { (a, b) };
            self.nodes[other].parent = root;
            self.nodes[root].size += self.nodes[other].size;
            (self.nodes[root].sort, self.nodes[root].facts) = (sort, facts);
            let Some(elements) = inner else { break };
            (wanted, found) = elements;
            self.flow(wanted, found);
            self.flow(found, wanted);
        }
        Ok(())
    }

    /// `to` may be nil or infinite if `from` may.
    pub fn flow(&mut self, from: TypeId, to: TypeId) {
        self.nodes[from.0].flows_to.push(to.0);
    }

    pub fn make_special(&mut self, seeds: impl IntoIterator<Item = TypeId>) {
        let mut pending: Vec<usize> = seeds.into_iter().map(|seed| seed.0).collect();
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut self.nodes[at].is_special, true) {
                pending.extend(&self.nodes[at].flows_to);
            }
        }
    }

    /// The type of the register for a scalar. `number` is that of an ordinary number.
    pub fn ty(&self, id: TypeId, number: Ty) -> Ty {
        match self.sort(id) {
            Sort::Truth => Ty::Boolean,
            _ if self.nodes[id.0].is_special && number == Ty::UNBOUNDED => Ty::EXTENDED,
            _ => number,
        }
    }
}

impl Facts {
    fn and(self, other: Facts, span: Span) -> SourceResult<Facts> {
        if let Some(((a, _), (b, _))) = self.first.zip(other.first).filter(|(a, b)| a.0 != b.0) {
            return Err(SourceError::new(
                span,
                format!("an array that starts at {b} stands here for one that starts at {a}"),
            )
            .help("give both ranges the same first index"));
        }
        Ok(Facts {
            first: self.first.or(other.first),
            is_given: self.is_given || other.is_given,
            is_measured: self.is_measured || other.is_measured,
            zero: self.zero.or(other.zero),
            has_zero: self.has_zero || other.has_zero,
            grows: self.grows || other.grows,
            has_gaps: self.has_gaps || other.has_gaps,
            is_changed: self.is_changed || other.is_changed,
            origins: self.origins + other.origins,
        })
    }

    /// The first index.
    pub fn low(self, base: i64) -> i64 {
        match self.first {
            Some((first, _)) => first,
            None if self.is_given || (self.is_measured && !self.has_zero) => base,
            None => 0,
        }
    }
}

fn mismatch(wanted: Sort, found: Sort, span: Span) -> SourceError {
    let name = |sort| match sort {
        Sort::Array(_) => "an array",
        Sort::Truth => "a truth value",
        _ => "a number",
    };
    let help = match (wanted, found) {
        (Sort::Array(_), _) | (_, Sort::Array(_)) => {
            "an array has a name of its own, and the same number of indices everywhere"
        }
        _ => "`and`, `or` and `not` bind below comparisons, so write brackets around bits; compare a number to test it",
    };
    SourceError::new(span, format!("this is {}, where {} is used elsewhere", name(found), name(wanted))).help(help)
}
