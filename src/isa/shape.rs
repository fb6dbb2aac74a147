//! The type of an array.

use std::fmt;

use crate::word::Ty;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub dimensions: Vec<Dimension>,
    pub element: Ty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Fixed {
        low: i64,
        len: u64,
    },
    /// With a length known only at run time.
    Dynamic {
        low: i64,
    },
}

impl Dimension {
    /// The most dimensions that an array can have.
    pub const MOST: usize = 32;
    /// The usual dynamic one, which starts at 0.
    pub const DYNAMIC: Dimension = Dimension::Dynamic { low: 0 };

    /// The indices from `low` to `high`, unless there are none or they pass ±2^62.
    pub fn between(low: i128, high: i128) -> Option<Dimension> {
        let fits = -(1 << 62) <= low && low <= high && high < 1 << 62;
        fits.then(|| Dimension::Fixed { low: low as i64, len: (high - low + 1) as u64 })
    }

    #[inline(always)]
    pub fn low(self) -> i64 {
        match self {
            Dimension::Fixed { low, .. } | Dimension::Dynamic { low } => low,
        }
    }

    pub fn fixed_len(self) -> Option<u64> {
        match self {
            Dimension::Fixed { len, .. } => Some(len),
            Dimension::Dynamic { .. } => None,
        }
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Dimension::Fixed { low, len } => write!(f, "{low}..{}", i128::from(low) + i128::from(len) - 1),
            Dimension::DYNAMIC => f.write_str("*"),
            Dimension::Dynamic { low } => write!(f, "{low}..*"),
        }
    }
}

impl Shape {
    /// Whether an array with these dimensions can stand for one of this shape.
    pub fn takes(&self, given: &[Dimension]) -> bool {
        let takes =
            |(wanted, given): (&Dimension, &Dimension)| wanted == given || !matches!(wanted, Dimension::Fixed { .. });
        given.len() == self.dimensions.len() && self.dimensions.iter().zip(given).all(takes)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dimensions: Vec<String> = self.dimensions.iter().map(Dimension::to_string).collect();
        write!(f, "{}[{}]", self.element, dimensions.join(", "))
    }
}
