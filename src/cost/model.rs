use super::{Class, Counts, UnknownClass};
use crate::word::{Ty, Value};

/// A rule that gives each step its cost. The default is `unit`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    name: String,
    /// By class. The logarithmic model has none: its costs depend on the values read.
    weights: Option<[u64; Class::ALL.len()]>,
}

/// What is wrong with a cost file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The text is not TOML.
    #[error("{0}write one `class = weight` a line, such as `mul = 10`")]
    Syntax(String),
    /// A key names no class.
    #[error(transparent)]
    Class(#[from] UnknownClass),
    /// A weight is negative, fractional or no number.
    #[error("the weight of `{class}` is {weight}; it must be a whole number, 0 or more")]
    #[non_exhaustive]
    Weight {
        /// The key.
        class: String,
        /// Its value as written.
        weight: String,
    },
}

impl Default for Model {
    fn default() -> Model {
        Model::weighted("unit", &[])
    }
}

impl Model {
    fn weighted(name: &str, exceptions: &[(Class, u64)]) -> Model {
        let mut weights = [1; Class::ALL.len()];
        for &(class, weight) in exceptions {
            weights[class as usize] = weight;
        }
        Model { name: name.into(), weights: Some(weights) }
    }

    /// The model whose cost is the number of steps of one class.
    pub(crate) fn counting(class: Class) -> Model {
        let mut weights = [0; Class::ALL.len()];
        weights[class as usize] = 1;
        Model { name: class.name().into(), weights: Some(weights) }
    }

    /// The built-in model `unit`, `ops`, `mmix` or `log`.
    pub fn named(name: &str) -> Option<Model> {
        use Class::*;
        Some(match name {
            "unit" => Model::default(),
            "ops" => Model::weighted(name, &[(Move, 0), (Branch, 0), (Store, 0), (Call, 0)]),
            "mmix" => Model::weighted(name, &[(Mul, 10), (Div, 60), (Mod, 60)]),
            "log" => Model { name: name.into(), weights: None },
            _ => return None,
        })
    }

    /// The model of a cost file: `class = weight` lines, and `default = weight` for the rest.
    ///
    /// # Errors
    /// If the text is not TOML, or holds an unknown class or a bad weight.
    pub fn from_toml(name: &str, text: &str) -> Result<Model, ModelError> {
        let table: toml::Table = text
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace('\u{a0}', " ")
            .parse()
            .map_err(|error| ModelError::Syntax(format!("{error}")))?;
        let (mut default, mut given) = (1, [None; Class::ALL.len()]);
        for (key, value) in table {
            let class = if key.eq_ignore_ascii_case("default") { None } else { Some(key.parse::<Class>()?) };
            let weight = value.as_integer().and_then(|weight| u64::try_from(weight).ok());
            let weight = weight.ok_or_else(|| ModelError::Weight { class: key, weight: value.to_string() })?;
            match class {
                Some(class) => given[class as usize] = Some(weight),
                None => default = weight,
            }
        }
        Ok(Model { name: name.into(), weights: Some(given.map(|weight| weight.unwrap_or(default))) })
    }

    /// The model's name, or that of its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn is_unit(&self) -> bool {
        self.weights.is_some_and(|weights| weights.iter().all(|&weight| weight == 1))
    }

    /// By class, unless a step's cost depends on its values.
    #[cfg(feature = "jit")]
    pub(crate) fn weights(&self) -> Option<[u64; Class::ALL.len()]> {
        self.weights
    }

    pub(crate) fn is_logarithmic(&self) -> bool {
        self.weights.is_none()
    }

    /// The cost of a step of `class` that reads values of `types`, unless it is the sum of their bit
    /// lengths.
    pub(crate) fn flat_cost(&self, class: Class, mut types: impl Iterator<Item = Ty>) -> Option<u64> {
        use Class::*;
        match (self.weights, class) {
            (Some(weights), _) => Some(weights[class as usize]),
            (None, Branch | Call) => Some(1),
            (None, And | Or | Xor | Not) => types.all(|ty| ty == Ty::Boolean).then_some(1),
            (None, _) => types.next().is_none().then_some(1),
        }
    }

    /// The cost of one step that reads `values`.
    pub(crate) fn step_cost<'a>(&self, class: Class, values: impl Iterator<Item = &'a Value> + Clone) -> u64 {
        let flat = self.flat_cost(class, values.clone().map(Value::ty));
        flat.unwrap_or_else(|| values.map(|value| value.word_length().max(1)).sum())
    }

    /// The cost of a whole run, unless it depends on values.
    pub(crate) fn weigh(&self, counts: &Counts) -> Option<u128> {
        let weights = self.weights?;
        Some(counts.iter().map(|(class, steps)| u128::from(weights[class as usize]) * u128::from(steps)).sum())
    }
}
