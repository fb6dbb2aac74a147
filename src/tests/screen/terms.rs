//! The value of each term.

use dashu_int::UBig;
use proptest::prelude::*;
use proptest::sample::select;

use super::{REFERENCES, judged, try_enough};
use crate::contract::{Judge, Meter, Screen, Screening};
use crate::inputs::Domain;
use crate::machine::{Batch, Digit, Field};
use crate::{Compiled, Program};

fn pascal_term() -> impl Strategy<Value = String> {
    let leaf =
        prop_oneof![4 => select(vec!["x", "y"]).prop_map(String::from), 1 => (-3..70).prop_map(|k| format!("({k})"))];
    leaf.prop_recursive(4, 10, 2, |inner| {
        let infix = select(vec!["+", "-", "*", "div", "mod", "and", "or", "xor", "shl", "shr"]);
        let order = select(vec!["=", "<>", "<", "<=", ">", ">="]);
        let unary = "ones clz ctz bitlen log2 abs sqr integer unsigned byte shortint - not isqrt risky depth";
        let binary = select(vec!["min", "max", "gcd", "rol", "ror"]);
        let pair = || (inner.clone(), inner.clone());
        prop_oneof![
            6 => (pair(), infix).prop_map(|((a, b), op)| format!("({a} {op} {b})")),
            1 => (pair(), order).prop_map(|((a, b), op)| format!("ord(({a} {op} {b}) or (x < 3) and (y > 2))")),
            3 => (select(unary.split(' ').collect::<Vec<_>>()), inner.clone()).prop_map(|(f, a)| format!("({f}({a}))")),
            2 => (binary, pair()).prop_map(|(f, (a, b))| format!("{f}({a}, {b})")),
            1 => pair().prop_map(|(a, b)| format!("pow({a}, {b} mod 5)")),
            1 => (select(vec!["m", "h", "e", "squares"]), inner.clone()).prop_map(|(table, a)| format!("{table}[{a}]")),
            1 => pair().prop_map(|(a, b)| format!("sum(i, {a} mod 3, 2, i * {b})")),
            1 => (select(vec!["forall", "exists"]), pair()).prop_map(|(fold, (a, b))| format!("ord({fold}(i, 0, {a} mod 4, i < {b}))")),
        ]
    })
}

/// The roundings, which only pseudocode has.
fn rounding() -> impl Strategy<Value = String> {
    let operand = || select(vec!["x", "y", "(x - y)", "(x * y)", "(0 - 7)", "3", "(y * y * y)"]);
    let pair = || (operand(), operand());
    prop_oneof![
        pair().prop_map(|(a, b)| format!("({a} div {b})")),
        pair().prop_map(|(a, b)| format!("({a} mod {b})")),
        pair().prop_map(|(a, b)| format!("ceil({a} / {b})")),
    ]
}

/// A bit pattern, mostly near an end of some width.
fn pattern() -> impl Strategy<Value = u128> {
    let near_end = (select(vec![0, 0, 7, 31, 63, 64, 127]), -4..70_i128)
        .prop_map(|(k, by)| (1_u128 << k).wrapping_add_signed(by - 1));
    prop_oneof![3 => near_end, 1 => any::<u128>(), 1 => any::<u16>().prop_map(u128::from)]
}

/// Fields for batches of one input.
fn fixed(domain: &Domain) -> Vec<Field> {
    let digits = || vec![Digit { radix: 1, step: 1 }];
    domain.parameters.iter().map(|&(ty, width)| Field { ty, width, is_row: false, digits: digits() }).collect()
}

/// Holds the loop to the judge on `requires`, which asks for bit k of a term, for each x and y and for
/// a choice of k. Gives how many inputs the loop settled.
fn compare_bits(compiled: &Compiled, patterns: &[[u128; 2]]) -> Result<u64, TestCaseError> {
    let (code, contract) = (&*compiled.code, compiled.contract());
    let domain = Domain::of(code, contract.routine, None);
    let mut judge = Judge::new(code, contract, compiled.options()).measuring(Meter::default());
    let Some(screen) = Screen::new(&judge, &fixed(&domain)) else { return Ok(0) };
    let mut settled = 0;
    for (&[x, y], k) in patterns.iter().flat_map(|pair| [0, 1, 2, 5, 31, 62, 63, 64, 65, 126, 127].map(|k| (pair, k))) {
        let batch = || Some(Batch { first: vec![x, y, k], start: 0, stride: 1, len: 1 });
        if let Some(swept) = Screening::new(Some(&screen)).pass(&mut judge, batch) {
            let input = domain.input([x, y, k].map(UBig::from));
            prop_assert_eq!(swept, judged(&mut judge, [input.clone()].into_iter()), "on {:?}", input);
            settled += 1;
        }
    }
    Ok(settled)
}

#[test]
fn a_compiled_term_has_the_bits_of_its_unbounded_value() {
    let types = select(vec!["integer", "unsigned", "byte", "shortint"]);
    let n = select(vec![8, 31, 32, 63, 64, 64, 65, 127, 128]);
    let subjects = (pascal_term(), [types.clone(), types], n, prop::collection::vec([pattern(), pattern()], 6));
    try_enough(600, 30, subjects, |(term, [first, second], n, patterns)| {
        let source = format!("{REFERENCES} procedure f(x: {first}; y: {second}; k: byte); begin end;");
        let program = Program::from_text("f.pas", &source).unwrap().requiring(&format!("({term} shr k) and 1 = 1"));
        compare_bits(&program.compile(n).unwrap(), &patterns)
    });
}

#[test]
fn compiled_roundings_and_choices_agree_too() {
    let patterns = || prop::collection::vec([pattern(), pattern()], 6);
    try_enough(60, 30, (rounding(), select(vec![64, 128]), patterns()), |(term, n, patterns)| {
        let program = Program::from_text("f.algo", "F(x, y, k)\n  return k\n").unwrap();
        compare_bits(&program.requiring(&format!("(({term} >> k) & 1) = 1")).compile(n).unwrap(), &patterns)
    });
    let arms = || select(vec!["x", "y", "-1", "x * y", "x / y"]);
    try_enough(20, 30, (arms(), arms(), patterns()), |(a, b, patterns)| {
        let program = Program::from_text("f.c", "void f(long x, unsigned long y, unsigned char k) {}").unwrap();
        compare_bits(
            &program.requiring(&format!("((x < 9 ? {a} : {b}) >> k & 1) == 1")).compile(64).unwrap(),
            &patterns,
        )
    });
}
