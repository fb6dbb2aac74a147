//! The inputs of a routine.

use std::ops::Range;

use dashu_int::{IBig, UBig};

use crate::isa::{Code, RoutineId};
use crate::machine::{Limit, Limits, Nested};
use crate::word::{Ty, Value};

/// The inputs whose arrays have given lengths. An input is a row of words, its slots: one for each scalar
/// and for each element. Inputs are ordered by those bit patterns, the first counting most.
#[derive(Clone)]
pub(crate) struct Domain {
    pub n: u64,
    /// Each parameter's type, and how many of its low bits vary; of an array, those of each element.
    pub parameters: Vec<(Ty, u64)>,
    /// Each parameter's lengths, one for each dimension.
    pub shapes: Vec<Vec<u64>>,
    /// The scalars whose values follow from the lengths.
    pub tied: Vec<(usize, IBig)>,
}

impl Domain {
    pub fn new(types: impl Iterator<Item = Ty>, n: u64, input_bits: Option<u64>) -> Domain {
        let parameters: Vec<_> = types.map(|ty| (ty, ty.width(n).min(input_bits.unwrap_or(n)))).collect();
        Domain { n, shapes: vec![Vec::new(); parameters.len()], parameters, tied: Vec::new() }
    }

    /// That of a routine, with its open arrays empty. [`super::Lengths`] gives them other lengths.
    pub fn of(code: &Code, routine: RoutineId, input_bits: Option<u64>) -> Domain {
        let parameters = || code.inputs(routine).map(|formal| formal.parameter);
        let shape = |parameter| code.dimensions_of(parameter).iter().map(|it| it.fixed_len().unwrap_or(0)).collect();
        let types = parameters().map(|parameter| code.ty_of(parameter));
        let mut domain =
            Domain { shapes: parameters().map(shape).collect(), ..Domain::new(types, code.bits, input_bits) };
        for ((ty, width), formal) in domain.parameters.iter_mut().zip(code.inputs(routine)) {
            let Ty::Unbounded { .. } = ty else { continue };
            *width = Domain::unbounded_bits(code.bits, input_bits) + u64::from(formal.takes_negatives);
            if formal.takes_negatives && *width < code.bits {
                (*ty, *width) = u8::try_from(*width).map_or((*ty, code.bits), |bits| (Ty::sized(true, bits), *width));
            }
        }
        domain
    }

    /// How many bits an unbounded integer has beside its sign.
    pub fn unbounded_bits(n: u64, input_bits: Option<u64>) -> u64 {
        input_bits.unwrap_or(32).min(n - 1)
    }

    pub fn is_array(&self, position: usize) -> bool {
        !self.shapes[position].is_empty()
    }

    pub fn has_arrays(&self) -> bool {
        self.shapes.iter().any(|shape| !shape.is_empty())
    }

    /// How many slots each parameter has.
    pub fn sizes(&self) -> impl Iterator<Item = u64> {
        self.shapes.iter().map(|shape| shape.iter().fold(1, |size, &len| len.saturating_mul(size)))
    }

    /// The elements of all the arrays.
    pub fn elements(&self) -> u64 {
        let sizes = self.sizes().enumerate().filter(|&(position, _)| self.is_array(position));
        sizes.fold(0, |sum, (_, size)| size.saturating_add(sum))
    }

    pub fn slots_of(&self, position: usize) -> Range<usize> {
        let end = |parameters: usize| self.sizes().take(parameters).sum::<u64>() as usize;
        end(position)..end(position + 1)
    }

    /// The parameter that a slot belongs to.
    pub(super) fn owner(&self, slot: usize) -> usize {
        let mut end = 0;
        let reaches = |size: u64| {
            end += size;
            end > slot as u64
        };
        self.sizes().position(reaches).unwrap_or(0)
    }

    /// The type and the width of each slot.
    pub fn slots(&self) -> impl Iterator<Item = (Ty, u64)> {
        self.parameters
            .iter()
            .zip(self.sizes())
            .flat_map(|(&parameter, size)| std::iter::repeat_n(parameter, size as usize))
    }

    /// There are 2^bits inputs.
    pub fn bits(&self) -> u64 {
        self.widths().zip(self.sizes()).fold(0, |sum, (width, size)| width.saturating_mul(size).saturating_add(sum))
    }

    pub fn widths(&self) -> impl Iterator<Item = u64> {
        self.parameters.iter().map(|&(_, width)| width)
    }

    /// The memory for the copies of an input that making and judging it takes, if nothing steers it.
    pub(super) fn working_bytes(&self) -> u64 {
        const COPIES: u64 = 12;
        const PER_ELEMENT: u64 = 6 * size_of::<Value>() as u64;
        COPIES.saturating_mul(self.bits() / 8).saturating_add(self.elements().saturating_mul(PER_ELEMENT))
    }

    /// Why the inputs cannot be tried, if they cannot.
    pub fn too_large(&self, limits: Limits) -> Option<String> {
        (self.working_bytes() > limits.max_memory)
            .then(|| format!("{} by the arguments alone; {}", Limit::Memory, Limit::Memory.remedy()))
    }

    /// Makes `arguments` the input of rank `rank`, in a domain without arrays.
    #[inline]
    pub fn nth(&self, mut rank: u64, arguments: &mut Vec<Value>) {
        arguments.clear();
        for &(ty, width) in self.parameters.iter().rev() {
            arguments.push(Value::from_pattern(rank & ((1 << width) - 1), ty, self.n));
            rank >>= width;
        }
        arguments.reverse();
    }

    /// The input whose slots have the low bits of `patterns`.
    pub fn input(&self, patterns: impl IntoIterator<Item = UBig>) -> Vec<Value> {
        let word = |(mut pattern, (ty, width)): (UBig, (Ty, u64))| {
            pattern.clear_high_bits(width as usize);
            Value::new(pattern, ty, self.n)
        };
        self.assembled(patterns.into_iter().zip(self.slots()).map(word))
    }

    /// The arguments that hold these words, one for each slot.
    pub fn assembled<T: Nested>(&self, mut words: impl Iterator<Item = T>) -> Vec<T> {
        fn next<T: Nested>(shape: &[u64], words: &mut impl Iterator<Item = T>) -> Option<T> {
            let [len, inner @ ..] = shape else { return words.next() };
            let mut items = Vec::with_capacity(*len as usize);
            items.extend((0..*len).map_while(|_| next(inner, words)));
            Some(T::list(items))
        }
        self.shapes.iter().map_while(|shape| next(shape, &mut words)).collect()
    }
}

/// The bit pattern in each slot of an input.
pub(crate) fn patterns(input: &[Value]) -> Vec<UBig> {
    input.iter().flat_map(Value::words).map(Value::pattern).collect()
}
