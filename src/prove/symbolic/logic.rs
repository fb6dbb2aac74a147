//! What a symbolic run needs of diagrams, or of formulas.

use std::cell::RefCell;

use dashu_int::IBig;

use crate::contract::Measure;
use crate::word::{Binary, Outcome, Trap};

/// Values, each with the inputs that have it.
type Cases<Set> = Vec<(IBig, Set)>;

/// The inputs that the present computation is about.
pub(in crate::prove) struct Present<Set> {
    inputs: RefCell<Set>,
    /// The part of them on which a computation has just found that it must fork.
    fork: RefCell<Option<Set>>,
}

impl<Set> Present<Set> {
    pub fn new(inputs: Set) -> Present<Set> {
        Present { inputs: RefCell::new(inputs), fork: RefCell::new(None) }
    }
}

/// Sets of inputs, which are also conditions on them. Equal values are equal sets; but a set may be
/// empty without being [`Sets::NONE`], so a run may follow a path that no input takes.
pub(in crate::prove) trait Sets {
    type Set: Clone + PartialEq;
    const NONE: Self::Set;
    const ALL: Self::Set;

    fn not(&self, a: &Self::Set) -> Outcome<Self::Set>;
    fn and(&self, a: &Self::Set, b: &Self::Set) -> Outcome<Self::Set>;
    fn present(&self) -> &Present<Self::Set>;
    /// Fails once the time is up.
    fn tick(&self) -> Outcome<()>;
    /// Fails unless `bytes` fit beside all that the search holds.
    fn admit(&self, bytes: u64) -> Outcome<()>;
    fn max_memory(&self) -> u64;

    /// The inputs in `a` but not in `b`.
    fn without(&self, a: &Self::Set, b: &Self::Set) -> Outcome<Self::Set> {
        self.and(a, &self.not(b)?)
    }

    fn or(&self, a: &Self::Set, b: &Self::Set) -> Outcome<Self::Set> {
        self.not(&self.without(&self.not(a)?, b)?)
    }

    /// The same set as [`Sets::or`] gives, though less may be plain of it.
    fn gathered(&self, a: &Self::Set, b: &Self::Set) -> Outcome<Self::Set> {
        self.or(a, b)
    }

    /// A condition that holds for `some` and for none of the `others`, which are apart from them.
    fn telling(&self, some: &Self::Set, _others: &Self::Set) -> Outcome<Self::Set> {
        Ok(some.clone())
    }

    fn inputs(&self) -> Self::Set {
        self.present().inputs.borrow().clone()
    }

    fn turn_to(&self, inputs: Self::Set) {
        self.present().inputs.replace(inputs);
    }

    /// The truth of `condition`, if all the present inputs agree on it. If not, it is the condition
    /// that [`Sets::forks`] divides them by.
    fn decide(&self, condition: &Self::Set) -> Outcome<bool> {
        let inputs = self.present().inputs.borrow();
        match self.and(&inputs, condition)? {
            agreeing if agreeing == Self::NONE => Ok(false),
            agreeing if agreeing == *inputs => Ok(true),
            agreeing => {
                self.present().fork.replace(Some(agreeing));
                Err(Trap::Undetermined)
            }
        }
    }

    /// The two parts into which the present inputs fall, after a [`Trap::Undetermined`].
    fn forks(&self) -> Outcome<[Self::Set; 2]> {
        let agreeing = self.present().fork.take().expect("an undetermined condition was recorded");
        Ok([self.without(&self.inputs(), &agreeing)?, agreeing])
    }
}

/// Unbounded integers that depend on the input. A result need only be right for the present inputs.
pub(in crate::prove) trait Logic: Sets {
    /// The default is zero. Equal values are equal integers.
    type Int: Clone + Default + PartialEq + From<IBig> + 'static;

    /// Up to this many paths at one place are not merged.
    fn most_apart(&self) -> usize;
    /// The number, if it is plainly the same for every input.
    fn known(a: &Self::Int) -> Option<&IBig>;
    /// A number of bits that holds `a` with its sign.
    fn length(&self, a: &Self::Int) -> u64;
    /// 1 where the condition holds, else 0.
    fn flag(&self, condition: Self::Set) -> Outcome<Self::Int>;
    /// One of the operators of [`crate::contract::Integers::apply`], right in the low `width` bits.
    fn apply(&self, op: Binary, a: &Self::Int, b: &Self::Int, width: usize) -> Outcome<Self::Int>;
    /// A condition that tells of each of `inputs` whether the two are equal.
    fn equal_among(&self, inputs: Self::Set, a: &Self::Int, b: &Self::Int) -> Outcome<Self::Set>;
    fn less(&self, a: &Self::Int, b: &Self::Int) -> Outcome<Self::Set>;
    fn negative(&self, a: &Self::Int) -> Outcome<Self::Set>;
    fn choose(&self, condition: &Self::Set, then: &Self::Int, otherwise: &Self::Int) -> Outcome<Self::Int>;
    /// `a` times 2^`up`, rounded down, and right in the low `width` bits.
    fn shift(&self, a: &Self::Int, up: i64, width: usize) -> Outcome<Self::Int>;
    /// The number that the low `width` bits of `a` stand for.
    fn wrap(&self, a: &Self::Int, width: u64, signed: bool) -> Outcome<Self::Int>;
    /// Of a number that is not negative for the present inputs.
    fn measure(&self, measure: Measure, a: &Self::Int) -> Outcome<Self::Int>;
    /// The one value that `a` has for the present inputs.
    fn exact(&self, a: &Self::Int) -> Outcome<IBig>;
    /// Each value that `a` has for some of `inputs`, with those inputs, unless there are more than `most`.
    fn cases(&self, a: &Self::Int, inputs: &Self::Set, most: usize) -> Outcome<Option<Cases<Self::Set>>>;

    fn int(number: impl Into<IBig>) -> Self::Int {
        number.into().into()
    }

    fn equal(&self, a: &Self::Int, b: &Self::Int) -> Outcome<Self::Set> {
        self.equal_among(Self::ALL, a, b)
    }

    fn zero(&self, a: &Self::Int) -> Outcome<Self::Set> {
        self.equal(a, &Self::Int::default())
    }
}
