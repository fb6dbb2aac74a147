//! Random terms, held to arithmetic on plain numbers.

use dashu_int::IBig;
use dashu_int::ops::{DivEuclid, UnsignedAbs};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::terms::{Int, Node};
use super::{Condition, Form, Formulas};
use crate::contract::{Measure, Range, on_integers};
use crate::prove::Solver;
use crate::prove::symbolic::{Logic, Sets};
use crate::prove::task::Clock;
use crate::word::conformance::seeded;
use crate::word::{Binary, Outcome, bit_length, wrap};

#[derive(Clone, Debug)]
enum Step {
    Number(i16),
    Apply(Binary),
    /// As a word of so many bits, signed or not.
    ApplyWrapped(Binary, u64, bool),
    Shift(i64),
    Wrap(u64, bool),
    ChooseLess,
    Measure(usize),
}

/// The least value of each input, how many more it has, and which it takes; then steps with their operands.
type Recipe = (Vec<(i16, u8, Index)>, Vec<(Step, [Index; 3])>);

fn recipe() -> impl Strategy<Value = Recipe> {
    use Binary::*;
    let op = || select(vec![Add, Sub, Mul, Div, Mod, And, Or, Xor, Eq, Lt]);
    let step = prop_oneof![
        3 => prop_oneof![-2..4_i16, select(vec![7, 8, 15, 16, -8, 240]), -300..300_i16].prop_map(Step::Number),
        6 => op().prop_map(Step::Apply),
        4 => (op(), select(vec![4, 8]), any::<bool>()).prop_map(|(op, bits, signed)| Step::ApplyWrapped(op, bits, signed)),
        2 => (-9..5_i64).prop_map(Step::Shift),
        3 => (select(vec![1, 3, 4, 8]), any::<bool>()).prop_map(|(bits, signed)| Step::Wrap(bits, signed)),
        2 => Just(Step::ChooseLess),
        1 => (0..3_usize).prop_map(Step::Measure),
    ];
    let input = (select(vec![0, 0, 0, -1, -8, -128, 3]), select(vec![1, 15, 100, 255]), any::<Index>());
    (prop::collection::vec(input, 3), prop::collection::vec((step, any::<[Index; 3]>()), 1..24))
}

/// Terms with the values that they should have, the three inputs first.
fn built(formulas: &Formulas, (inputs, steps): &Recipe) -> Outcome<Vec<(Int, IBig)>> {
    let mut terms = Vec::new();
    for &(low, more, pick) in inputs {
        let value = low + pick.index(usize::from(more) + 1) as i16;
        terms.push((formulas.input(Range::new(low, low + i16::from(more)))?, value.into()));
    }
    for (step, operands) in steps {
        let [(a, x), (b, y), (c, z)]: [(Int, IBig); 3] = operands.map(|operand| operand.get(&terms).clone());
        let is_long = formulas.length(&a) + formulas.length(&b) > 40;
        terms.push(match *step {
            Step::Apply(op) | Step::ApplyWrapped(op, ..)
                if is_long || (matches!(op, Binary::Div | Binary::Mod) && y.is_zero()) =>
            {
                continue;
            }
            Step::Measure(_) if x < IBig::ZERO => continue,
            Step::Number(number) => (Formulas::int(number), number.into()),
            Step::Apply(op) => (formulas.apply(op, &a, &b, usize::MAX)?, on_integers(op, &x, &y)),
            Step::ApplyWrapped(op, bits, signed) => (
                formulas.wrap(&formulas.apply(op, &a, &b, bits as usize)?, bits, signed)?,
                wrap(on_integers(op, &x, &y), bits, signed),
            ),
            Step::Shift(up) => (formulas.shift(&a, up, usize::MAX)?, x << up.max(0) as usize >> (-up).max(0) as usize),
            Step::Wrap(bits, signed) => (formulas.wrap(&a, bits, signed)?, wrap(x, bits, signed)),
            Step::ChooseLess => (formulas.choose(&formulas.less(&a, &b)?, &c, &b)?, if x < y { z } else { y }),
            Step::Measure(0) => (formulas.measure(Measure::Ones, &a)?, x.unsigned_abs().count_ones().into()),
            Step::Measure(1) => (formulas.measure(Measure::Length, &a)?, bit_length(&x).into()),
            Step::Measure(_) => {
                (formulas.measure(Measure::TrailingZeros { of_zero: 99 }, &a)?, x.trailing_zeros().unwrap_or(99).into())
            }
        });
    }
    Ok(terms)
}

fn value_in(values: &[IBig], a: &Int) -> IBig {
    match a {
        Int::Known(number) => number.clone(),
        Int::Term(id) => values[*id].clone(),
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_term_has_its_value_and_keeps_its_range(recipe in recipe()) {
        let formulas = Formulas::new(u64::MAX, Clock::default());
        let (terms, mut values) = (built(&formulas, &recipe).unwrap(), Vec::<IBig>::new());
        for (node, range) in &formulas.store.borrow().nodes {
            let of = |a: &Int| value_in(&values, a);
            let value = match node {
                Node::Truth(truth) => (*truth).into(),
                Node::Input(place) => terms[place - 2].1.clone(),
                Node::Decision { atom, yes, no } => values[if values[*atom].is_one() { yes.0 } else { no.0 }].clone(),
                Node::Operation(Binary::Div, a, b) => of(a).div_euclid(of(b)),
                Node::Comparison(op, a, b) | Node::Operation(op, a, b) => on_integers(*op, &of(a), &of(b)),
                Node::Wrap { of: a, width, signed } => wrap(of(a), *width, *signed),
                Node::Choice(condition, a, b) => of(if values[condition.0].is_one() { a } else { b }),
            };
            prop_assert!(range.contains(&value), "{value} is outside {range:?}");
            values.push(value);
        }
        for (term, expected) in &terms {
            prop_assert_eq!(&value_in(&values, term), expected);
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    /// Even the form that is not exact must keep the true values among its models.
    #[test]
    #[ignore = "needs z3"]
    fn each_form_allows_the_true_values_and_an_exact_one_no_others(recipe in recipe()) {
        let (formulas, z3) = (Formulas::new(u64::MAX, Clock::default()), Solver::named("z3".as_ref()).unwrap());
        let terms = built(&formulas, &recipe).unwrap();
        let is_right = |all: Condition, (term, value): &(Int, IBig)| formulas.and(&all, &formulas.equal(term, &value.clone().into())?);
        let [pinned, right] = [&terms[..3], &terms].map(|terms| terms.iter().try_fold(Formulas::ALL, is_right).unwrap());
        let wrong = formulas.without(&pinned, &right).unwrap();
        for form in [Form::Bits, Form::Integers { is_exact: false }, Form::Integers { is_exact: true }] {
            let [right, wrong] = [right, wrong].map(|goal| formulas.script(form, &[], &[goal], "").unwrap());
            let has_model = |script| z3.ask(script, 0, &Clock::default()).unwrap().is_some();
            prop_assert!(has_model(&right), "{}", right.definitions);
            prop_assert!(!wrong.is_exact || !has_model(&wrong), "{}", wrong.definitions);
        }
    }
}
