//! Clauses on many runs at once, as columns of `i64`. If any run has a number that does not fit, or
//! a term without a value, they are all left to [`super::evaluate`].

use super::term::{Function, Quantity, Term};
use super::{Measure, constant};
use crate::isa::Code;
use crate::source::descend;
use crate::word::Binary;

/// A number for each run.
pub(super) type Column = Vec<i64>;

pub(super) struct Runs<'a> {
    pub code: &'a Code,
    pub len: usize,
    pub column: &'a dyn Fn(Quantity) -> Option<&'a Column>,
}

/// `op` gives a number, and whether that is wrong.
#[inline(always)]
fn map(mut a: Column, op: impl Fn(i64) -> (i64, bool)) -> Option<Column> {
    let mut is_wrong = false;
    for number in &mut a {
        let (result, overflow) = op(*number);
        (*number, is_wrong) = (result, is_wrong | overflow);
    }
    (!is_wrong).then_some(a)
}

#[inline(always)]
fn zip([mut a, b]: [Column; 2], op: impl Fn(i64, i64) -> (i64, bool)) -> Option<Column> {
    let mut is_wrong = false;
    for (number, other) in a.iter_mut().zip(b) {
        let (result, overflow) = op(*number, other);
        (*number, is_wrong) = (result, is_wrong | overflow);
    }
    (!is_wrong).then_some(a)
}

fn right(number: impl Into<i64>) -> (i64, bool) {
    (number.into(), false)
}

fn checked(number: Option<impl Into<i64>>) -> (i64, bool) {
    number.map_or((0, true), right)
}

impl Runs<'_> {
    pub fn evaluate(&self, term: &Term) -> Option<Column> {
        let operand = |term: &Term| descend(|| self.evaluate(term));
        let both = |operands: &[Term; 2]| Some([operand(&operands[0])?, operand(&operands[1])?]);
        match *term {
            Term::Number(ref number) => Some(vec![number.try_into().ok()?; self.len]),
            Term::Quantity(quantity) => (self.column)(quantity).cloned(),
            Term::Unary(function, ref a) if let Some(number) = constant(a, self.code) => {
                let number = constant(&Term::unary(function, Term::Number(number)), self.code)?;
                self.evaluate(&Term::Number(number))
            }
            Term::Unary(function, ref a) => unary(function, operand(a)?),
            Term::Binary(op, ref operands) => binary(op, both(operands)?),
            Term::ShortCircuit { deciding, ref operands } => match operand(&operands[0])? {
                first if first.iter().all(|&truth| (truth != 0) == deciding) => Some(first),
                first => binary(if deciding { Binary::Or } else { Binary::And }, [first, operand(&operands[1])?]),
            },
            Term::Extreme { greatest, ref operands } => {
                zip(both(operands)?, |a, b| right(if greatest { a.max(b) } else { a.min(b) }))
            }
            Term::Choice(_) | Term::Element(..) | Term::Call(..) => None,
            Term::Item { .. } | Term::Builtin(..) | Term::Fold { .. } | Term::Bound(_) => None,
        }
    }
}

fn unary(function: Function, a: Column) -> Option<Column> {
    match function {
        Function::Abs => map(a, i64::overflowing_abs),
        Function::Square => map(a, |a| a.overflowing_mul(a)),
        Function::Log2 => map(a, |a| checked(a.checked_ilog2())),
        Function::Measure(Measure::Ones) => map(a, |a| right(a.count_ones())),
        Function::Measure(Measure::Length) => map(a, |a| right(64 - a.leading_zeros())),
        Function::Measure(Measure::TrailingZeros { of_zero }) => {
            map(a, |a| right(if a == 0 { of_zero as i64 } else { a.trailing_zeros().into() }))
        }
        Function::Wrap { width: width @ ..64, signed: true } => map(a, |a| right(a << (64 - width) >> (64 - width))),
        Function::Wrap { width: width @ ..64, signed: false } => map(a, |a| right(a & (i64::MAX >> (63 - width)))),
        Function::Wrap { signed, .. } => map(a, |a| (a, !signed && a < 0)),
        Function::Table(_) => None,
    }
}

fn binary(op: Binary, operands: [Column; 2]) -> Option<Column> {
    match op {
        Binary::Add => zip(operands, i64::overflowing_add),
        Binary::Sub => zip(operands, i64::overflowing_sub),
        Binary::Mul => zip(operands, i64::overflowing_mul),
        Binary::Div => zip(operands, |a, b| checked(a.checked_div(b))),
        Binary::Mod => zip(operands, |a, b| checked(a.checked_rem(b))),
        Binary::FloorDiv => zip(operands, |a, b| checked(a.checked_div_euclid(b).filter(|_| b > 0))),
        Binary::FloorMod => zip(operands, |a, b| checked(a.checked_rem_euclid(b).filter(|_| b > 0))),
        Binary::And => zip(operands, |a, b| right(a & b)),
        Binary::Or => zip(operands, |a, b| right(a | b)),
        Binary::Xor => zip(operands, |a, b| right(a ^ b)),
        Binary::Shl => zip(operands, |a, b| if (0..63).contains(&b) { a.overflowing_mul(1 << b) } else { (0, true) }),
        Binary::Shr | Binary::Sar | Binary::FloorShr => zip(operands, |a, b| (a >> b.clamp(0, 63), b < 0)),
        Binary::Eq => zip(operands, |a, b| right(a == b)),
        Binary::Ne => zip(operands, |a, b| right(a != b)),
        Binary::Lt => zip(operands, |a, b| right(a < b)),
        Binary::Le => zip(operands, |a, b| right(a <= b)),
        Binary::Gt => zip(operands, |a, b| right(a > b)),
        Binary::Ge => zip(operands, |a, b| right(a >= b)),
        Binary::CeilDiv | Binary::Rol | Binary::Ror | Binary::UpTo | Binary::DownTo => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::contract::{Clause, Written};
    use crate::isa::ClaimKind;
    use crate::source::Source;
    use crate::word::conformance::seeded;

    fn expression() -> impl Strategy<Value = String> {
        let leaf =
            prop_oneof![Just("X".into()), Just("Y".into()), Just("n".into()), (0..70_u32).prop_map(|k| k.to_string())];
        leaf.prop_recursive(4, 16, 2, |inner| {
            let infix = prop::sample::select(vec!["+", "-", "*", "div", "mod", "and", "or", "xor", "shl", "shr"]);
            let order = prop::sample::select(vec!["=", "<>", "<", "<=", ">", ">="]);
            let function = prop::sample::select(vec![
                "ones", "clz", "ctz", "bitlen", "log2", "abs", "sqr", "integer", "unsigned", "byte", "-", "not",
            ]);
            prop_oneof![
                (inner.clone(), infix, inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
                (inner.clone(), order, inner.clone())
                    .prop_map(|(a, op, b)| format!("ord(({a} {op} {b}) or (X < 3) and (Y > 2))")),
                (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("(min({a}, {b}) - max({b}, 5))")),
                (function, inner).prop_map(|(function, a)| format!("({function}({a}))")),
            ]
        })
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        /// The oracle is the general evaluator, on the same clause with the numbers written in.
        #[test]
        fn columns_agree_with_unbounded_integers(
            text in expression(),
            [x, y] in prop::array::uniform2(prop_oneof![-9..70_i64, any::<i64>(), Just(i64::MIN)]),
            n in prop::sample::select(vec![1, 8, 62, 63, 64, 65]),
        ) {
            let side = |x: &str, y: &str| {
                let source = Source::new("clause", &format!("{} = 0", text.replace('X', x).replace('Y', y)));
                let code = Code::new(source.clone(), n);
                let written = Written { kind: ClaimKind::Ensures, span: source.all(), source };
                let Term::Binary(_, sides) = Clause::new(&written.parsed(crate::language::clause_for_tests).unwrap(), &code, None).unwrap().term else { unreachable!() };
                let [side, _] = *sides;
                (side, code)
            };
            let (term, code) = side("steps", "cost");
            let (steps, cost) = (vec![x], vec![y]);
            let column = |quantity| Some(if quantity == Quantity::Steps { &steps } else { &cost });
            if let Some(&[quick]) = (Runs { code: &code, len: 1, column: &column }).evaluate(&term).as_deref() {
                let (term, code) = side(&format!("({x})"), &format!("({y})"));
                prop_assert_eq!(constant(&term, &code), Some(quick.into()));
            }
        }
    }
}
