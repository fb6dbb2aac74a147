//! Steering, held to judging every input of a short word.

use proptest::prelude::*;
use proptest::sample::select;

use crate::Program;
use crate::contract::{Finding, Judge};
use crate::inputs::{Domain, Listing, Sampler, Seen, Space};
use crate::word::Value;
use crate::word::conformance::seeded;

fn number() -> impl Strategy<Value = String> {
    let small = (-9..20_i32).prop_map(|number| format!("({number})"));
    let leaf = prop_oneof![Just("x".to_owned()), Just("y".to_owned()), small];
    leaf.prop_recursive(3, 6, 2, |inner| {
        let infix = || select(vec!["+", "-", "*", "div", "mod", "and", "or", "xor", "shl", "shr"]);
        let function = select(vec![
            "ones", "clz", "ctz", "bitlen", "log2", "abs", "sqr", "integer", "unsigned", "-", "not", "risky",
        ]);
        prop_oneof![
            3 => (inner.clone(), infix(), inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            4 => (inner.clone(), infix(), -4..9).prop_map(|(a, op, b)| format!("({a} {op} ({b}))")),
            1 => (select(vec!["min", "max", "rol"]), inner.clone(), inner.clone()).prop_map(|(f, a, b)| format!("{f}({a}, {b})")),
            1 => inner.clone().prop_map(|a| format!("e[{a}]")),
            1 => (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("ord(({a} < 2) or ({b} = 1) and (x >= y))")),
            3 => (function, inner).prop_map(|(function, a)| format!("({function}({a}))")),
        ]
    })
}

fn condition() -> impl Strategy<Value = String> {
    let order = || select(vec!["=", "=", "=", "<>", "<", "<=", ">", ">="]);
    let atom = prop_oneof![
        3 => (number(), order(), number()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
        4 => (number(), order(), -3..6).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
        1 => number().prop_map(|a| format!("odd({a})")),
    ];
    atom.prop_recursive(2, 4, 2, |inner| {
        let joint = select(vec!["and", "and", "or", "or", "xor", "="]);
        prop_oneof![
            4 => (inner.clone(), joint, inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            1 => inner.prop_map(|a| format!("(not {a})")),
        ]
    })
}

/// The head of a routine that knows `x` and `y`, a word length, and the input bits.
fn routine() -> impl Strategy<Value = (String, u64, Option<u64>)> {
    let word = || select(vec!["integer", "unsigned"]);
    let sizes = select(vec![(3, None), (4, None), (4, None), (5, None), (5, Some(3))]);
    prop_oneof![
        4 => (word(), word(), sizes).prop_map(|(x, y, (n, bits))| (format!("procedure f(x: {x}; y: {y})"), n, bits)),
        1 => (select(vec!["shortint", "byte", "Few"]), select(vec![8, 11, 64, 200]), -3..9)
            .prop_map(|(x, n, y)| (format!("type Few = -5..40; const y = {y}; procedure f(x: {x})"), n, None)),
    ]
}

fn inputs(listing: &Listing) -> Vec<Vec<Value>> {
    let nth = |rank| {
        let mut input = Vec::new();
        listing.nth(rank, &mut input);
        input
    };
    (0..listing.len).map(nth).collect()
}

proptest! {
    #![proptest_config(seeded(1000))]

    /// An input on which a `requires` has no value breaks the contract, so it must be listed too.
    #[test]
    fn a_listing_has_every_input_that_is_not_excluded_once_and_in_order(
        conditions in prop::collection::vec(condition(), 1..3),
        (head, n, input_bits) in routine(),
    ) {
        let source = format!("function risky(v: integer): integer; begin risky := 3 div v end; {head}; begin end;");
        let program = conditions.iter().fold(Program::from_text("f.pas", &source).unwrap(), |program, clause| program.requiring(clause));
        let compiled = program.compile(n).unwrap();
        let (code, contract, options) = (&*compiled.code, compiled.contract(), compiled.options());
        let types = code.scalar_parameters(contract.routine).unwrap().into_iter().map(|(_, ty)| ty);
        let domain = Domain::new(types, n, input_bits);
        let (space, mut judge) = (Space::new(code, contract, &domain), Judge::new(code, contract, options));
        let mut allowed = |listing: Listing| {
            let mut inputs = inputs(&listing);
            inputs.retain(|input| !matches!(judge.judge(input), Finding::Excluded));
            inputs
        };
        let expected = allowed(Listing::whole(&domain));
        prop_assert_eq!(&allowed(Listing::product(&space, 1 << 20).unwrap()), &expected);
        prop_assert_eq!(&allowed(Listing::solved(&space, 1 << 20, options).unwrap()), &expected);

        let (sampler, whole) = (Sampler::new(&space, 0), inputs(&Listing::whole(&domain)));
        prop_assert!((40..60).all(|index| whole.contains(&sampler.sample(index))));
    }
}

#[test]
fn no_input_is_counted_twice_however_little_room_there_is() {
    for (max_memory, fewest) in [(u64::MAX, 5000), (0, 300)] {
        let mut seen = Seen::new(5000, max_memory);
        (0..15_000).for_each(|key| _ = seen.insert(key % 5000));
        assert!((fewest..=5000).contains(&seen.count), "{}", seen.count);
    }
}
