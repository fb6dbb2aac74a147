//! The types of the language.

use std::fmt;
use std::rc::Rc;

use crate::isa::{Dimension, Shape};
use crate::word::{Ty, Value};

#[derive(Clone)]
pub(super) enum Type {
    Scalar(Scalar),
    Array(Rc<ArrayType>),
}

#[derive(Clone)]
pub(super) struct Scalar {
    pub ty: Ty,
    pub enumeration: Option<Rc<Enumeration>>,
    /// The bounds of a subrange or an enumeration.
    pub range: Option<Rc<[Value; 2]>>,
    pub sizing: Sizing,
}

/// The type that an `integer` or `unsigned` constant has when it meets a sized type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sizing {
    /// Its own, as a variable's.
    Typed,
    /// The smallest that holds it: a literal, or an expression of literals.
    Smallest,
    /// `int64`: Free Pascal's choice for `sizeof` and for `not` of a literal.
    Long,
}

pub(super) struct Enumeration {
    pub members: Vec<(String, Value)>,
    /// Its size in Free Pascal. Here it is stored as the subrange of its members.
    pub bytes: u64,
}

pub(super) struct ArrayType {
    pub dimension: Dimension,
    pub index: Scalar,
    pub element: Type,
    /// A parameter that takes an array of any length, indexed from 0.
    pub is_open: bool,
}

impl From<Ty> for Scalar {
    fn from(ty: Ty) -> Scalar {
        Scalar { ty, enumeration: None, range: None, sizing: Sizing::Typed }
    }
}

impl Scalar {
    pub fn is_number(&self) -> bool {
        self.ty != Ty::Boolean && self.enumeration.is_none()
    }

    /// Both are numbers, or booleans, or of one enumeration.
    pub fn is_like(&self, other: &Scalar) -> bool {
        (self.ty == Ty::Boolean) == (other.ty == Ty::Boolean)
            && self.enumeration.as_ref().map(Rc::as_ptr) == other.enumeration.as_ref().map(Rc::as_ptr)
    }

    /// The least (`end` 0) or the greatest (`end` 1) value.
    pub fn bound(&self, end: usize, n: u64) -> Value {
        match &self.range {
            Some(range) => range[end].clone(),
            None => [Value::least, Value::greatest][end](self.ty, n),
        }
    }

    /// What a message calls a value of this type.
    pub fn kind(&self) -> String {
        match &self.enumeration {
            Some(_) => format!("a value of `{self}`"),
            None if self.ty == Ty::Boolean => "a boolean".into(),
            None => "a number".into(),
        }
    }

    /// The bytes that Free Pascal would give it.
    pub fn size(&self, n: u64) -> u64 {
        self.enumeration.as_ref().map_or(self.ty.width(n).div_ceil(8), |enumeration| enumeration.bytes)
    }
}

impl Type {
    pub fn dynamic_array(element: Type, is_open: bool) -> Type {
        Type::Array(Rc::new(ArrayType { dimension: Dimension::DYNAMIC, index: Ty::INTEGER.into(), element, is_open }))
    }

    pub fn as_array(&self) -> Option<&Rc<ArrayType>> {
        match self {
            Type::Array(array) => Some(array),
            Type::Scalar(_) => None,
        }
    }

    /// Whether assigning it shares the elements instead of copying them.
    pub fn is_dynamic(&self) -> bool {
        self.as_array().is_some_and(|array| array.dimension == Dimension::DYNAMIC && !array.is_open)
    }

    pub fn has_dynamic_part(&self) -> bool {
        self.is_dynamic() || self.as_array().is_some_and(|array| array.element.has_dynamic_part())
    }

    /// The type that is left when every dimension is indexed.
    pub fn innermost(&self) -> &Scalar {
        match self {
            Type::Scalar(scalar) => scalar,
            Type::Array(array) => array.element.innermost(),
        }
    }

    pub fn shape(&self) -> Shape {
        let levels = std::iter::successors(self.as_array(), |array| array.element.as_array());
        Shape { dimensions: levels.map(|array| array.dimension).collect(), element: self.innermost().ty }
    }

    /// Whether a variable of the one can stand for a variable of the other.
    pub fn is_same(&self, other: &Type, n: u64) -> bool {
        match (self, other) {
            (Type::Scalar(a), Type::Scalar(b)) => a.is_like(b) && a.ty.is_stored_like(b.ty, n),
            (Type::Array(a), Type::Array(b)) => {
                a.dimension == b.dimension && a.is_open == b.is_open && a.element.is_same(&b.element, n)
            }
            _ => false,
        }
    }

    /// The bytes that Free Pascal would give it; a dynamic array is a reference.
    pub fn size(&self, n: u64) -> u128 {
        match self {
            Type::Scalar(scalar) => scalar.size(n).into(),
            Type::Array(array) => match array.dimension {
                Dimension::Fixed { len, .. } => array.element.size(n).saturating_mul(len.into()),
                Dimension::Dynamic { .. } => n.div_ceil(8).into(),
            },
        }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.enumeration.as_ref().map(|enumeration| enumeration.members.as_slice()) {
            Some([(first, _), rest @ ..]) => write!(f, "({first}{})", if rest.is_empty() { "" } else { ", ..." }),
            _ => self.ty.fmt(f),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Scalar(scalar) => scalar.fmt(f),
            Type::Array(array) => match array.dimension {
                Dimension::Dynamic { .. } => write!(f, "array of {}", array.element),
                fixed => write!(f, "array[{fixed}] of {}", array.element),
            },
        }
    }
}
