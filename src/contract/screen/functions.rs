//! The functions of clauses as machine code.

use super::lower::{NATURAL, Scope};
use crate::contract::{Builtin, Function, Measure, Term};
use crate::machine::{Bounds, Number, Trial};
use crate::word::Binary;

impl Scope<'_> {
    pub fn unary(&self, trial: &mut Trial, function: Function, a: Number) -> Option<Number> {
        match function {
            Function::Abs => self.magnitude(trial, a),
            Function::Square => self.binary(trial, Binary::Mul, a, a),
            Function::Log2 => {
                let (positive, one) = (trial.clip(a, Bounds::new(1, i128::MAX))?, trial.constant(1)?);
                let [_, length, _] = trial.measures(positive);
                self.binary(trial, Binary::Sub, length, one)
            }
            Function::Measure(measure) => {
                let a = trial.clip(a, NATURAL)?;
                let [ones, length, trailing_zeros] = trial.measures(a);
                Some(match measure {
                    Measure::Ones => ones,
                    Measure::Length => length,
                    Measure::TrailingZeros { of_zero } => {
                        let of_zero = trial.constant(of_zero.into())?;
                        trial.select(a, [trailing_zeros, of_zero], trailing_zeros.bounds.join(of_zero.bounds))
                    }
                })
            }
            Function::Wrap { width, signed } => trial.wrap(a, width, signed),
            Function::Table(table) => trial.table(table, a),
        }
    }

    fn magnitude(&self, trial: &mut Trial, a: Number) -> Option<Number> {
        if a.bounds.low >= 0 {
            return Some(a);
        }
        let zero = trial.constant(0)?;
        let (is_negative, negated) = (trial.compare(Binary::Lt, a, zero), self.binary(trial, Binary::Sub, zero, a)?);
        Some(trial.select(is_negative, [negated, a], Bounds::new(0, a.bounds.high.max(-a.bounds.low))))
    }

    pub fn builtin(&self, trial: &mut Trial, builtin: Builtin, operands: &[Term]) -> Option<Number> {
        match (builtin, &*self.numbers(trial, operands)?) {
            (Builtin::Root, &[a]) => {
                let a = trial.clip(a, NATURAL)?;
                trial.help(root, [a, a], Bounds::new(0, a.bounds.high.isqrt()))
            }
            (Builtin::Gcd, &[a, b]) => {
                let (a, b) = (self.magnitude(trial, a)?, self.magnitude(trial, b)?);
                trial.help(gcd, [a, b], Bounds::new(0, a.bounds.high.max(b.bounds.high)))
            }
            (Builtin::Power, &[base, exponent]) => trial.help(power, [base, exponent], Bounds::WIDEST),
            _ => None,
        }
    }
}

extern "C" fn root([a, _]: &mut [i128; 2]) {
    *a = a.isqrt();
}

extern "C" fn gcd([a, b]: &mut [i128; 2]) {
    while *b != 0 {
        (*a, *b) = (*b, *a % *b);
    }
}

/// Where there is no power, or none that fits, it gives a number that is within no bounds.
extern "C" fn power([base, exponent]: &mut [i128; 2]) {
    *base = u32::try_from(*exponent).ok().and_then(|exponent| base.checked_pow(exponent)).unwrap_or(i128::MIN);
}
