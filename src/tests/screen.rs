//! The compiled loop, held to the judge and its unbounded integers.

use std::cell::Cell;

use dashu_int::UBig;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{TestRunner, contextualize_config};

use crate::contract::{Finding, Judge, Meter, Screen, Screening};
use crate::inputs::{Domain, Lengths, Listing, Space};
use crate::machine::{Batch, Costs, Digit, Field, Swept};
use crate::word::conformance::seeded;
use crate::{Compiled, Model, Program};

const REFERENCES: &str = "const squares: array[-1..3] of integer = (1, 0, 1, 4, 9);
    function risky(v: integer): integer; begin risky := 30 div v end;
    function depth(v: byte): integer; begin if v > 0 then depth := depth(v shr 1) + 1 end;";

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

/// What the judge makes of inputs, up to the first that it has a finding on.
fn judged(judge: &mut Judge, inputs: impl Iterator<Item = Vec<crate::Value>>) -> Swept {
    let (mut swept, before) =
        (Swept { costs: Costs { least: u64::MAX, ..Costs::default() }, ..Swept::default() }, judge.steps());
    for input in inputs {
        match judge.judge(&input) {
            Finding::Held { cost, .. } => {
                let (cost, Costs { sum, least, greatest }) = (cost as u64, swept.costs);
                swept.costs = Costs { sum: sum + cost, least: least.min(cost), greatest: greatest.max(cost) };
                swept.allowed += 1;
            }
            Finding::Excluded => {}
            _ => break,
        }
        (swept.inputs, swept.steps) = (swept.inputs + 1, judge.steps() - before);
    }
    swept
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

/// Runs a property that gives how much it tried, and requires at least `least` for each case on average.
fn try_enough<S: Strategy>(
    cases: u32,
    least: u64,
    subjects: S,
    property: impl Fn(S::Value) -> Result<u64, TestCaseError>,
) {
    let (mut runner, tried) = (TestRunner::new(contextualize_config(seeded(cases))), Cell::new(0));
    runner
        .run(&subjects, |subject| property(subject).map(|count| tried.set(tried.get() + count)))
        .unwrap_or_else(|error| panic!("{error}"));
    assert!(tried.get() >= least * u64::from(runner.config().cases), "the loop settled only {}", tried.get());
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

/// Each run, and each call in a clause, starts from the same globals and from zeroed arrays.
#[test]
fn runs_that_change_globals_and_local_arrays_are_settled_alike() {
    const ROUTINES: &str = "type row = array[0..3] of unsigned; var g: unsigned = 5; shelf: row;
        procedure swap(var a, b: unsigned); var t: unsigned; begin t := a; a := b; b := t end;
        procedure bump(var r: row; i: unsigned); begin r[i and 3] := r[i and 3] + g end;
        function tally(v: unsigned): unsigned; var r: row; begin bump(r, v); g := g + 1; tally := r[1] + 3 * r[2] end;
        function deep(v: unsigned): unsigned; begin if v > 0 then deep := tally(v) + deep(v shr 1) end;
        function again(v: unsigned): unsigned; var r: row; begin r[0] := v; if v > 0 then again := again(v - 1) + r[0] end;";
    let statements = vec![
        "g := g * 3 + x",
        "own[x and 3] := own[y and 3] + g",
        "swap(own[x and 3], own[1])",
        "swap(g, own[y and 3])",
        "bump(own, x + y)",
        "x := x + tally(y) + tally(x)",
        "y := y + deep(x and 7)",
        "if x = 6 then own[y] := 1",
        // These are left to the judge.
        "if y = 3 then shelf[1] := 7",
        "if y = 5 then bump(shelf, 1)",
        "if y = 6 then swap(shelf[1], x)",
        "if y = 7 then x := again(3)",
    ];
    try_enough(60, 20, prop::collection::vec(select(statements), 1..5), |statements| {
        let source = format!(
            "{ROUTINES} function f(x, y: unsigned): unsigned; var own: row;
            begin {}; f := x + y + g + shelf[1] + own[0] + 3 * own[1] + 5 * own[2] + 7 * own[3] end;",
            statements.join(";")
        );
        let program = Program::from_text("f.pas", &source).unwrap().requiring("(f(y, x) + tally(x)) mod 3 <> 1");
        compare_each(&program.ensuring("result mod 29 <> 0").compile(16).unwrap(), None)
    });
}

#[test]
fn costs_and_counts_by_class_are_the_judges() {
    let source = format!(
        "{REFERENCES} function f(x, y: unsigned): unsigned;
        begin while x > y do begin x := x div 2; f := result * 3 + depth(x) end; if odd(y) then f := y mod 3 end;"
    );
    let model = select(vec!["default = 1", "mul = 10\ndiv = 60", "default = 0\ncall = 4294967296"]);
    let sum = prop::sample::subsequence(vec!["cost", "count(mul)", "3 * count(branch)", "steps", "depth(y)"], 1..4);
    try_enough(30, 40, (model, sum, 2..9), |(model, sum, modulus)| {
        let program = Program::from_text("f.pas", &source).unwrap().with_model(Model::from_toml("m", model).unwrap());
        let compiled = program.ensuring(&format!("({}) mod {modulus} <> 1", sum.join(" + "))).compile(16).unwrap();
        Ok(compare_each(&compiled, None)?.min(compare_each(&compiled, Some(Meter::default()))?))
    });
}

#[test]
fn arrays_are_arguments_and_outputs_in_every_language() {
    const PASCAL: &str = "function total(const b: array of integer): integer; var i: integer;
            begin for i := 0 to high(b) do total := result + b[i] end;
        procedure f(var a: array of TYPE; const b: array of integer; k: byte); var t: TYPE;
            begin if k < length(a) then begin t := a[k]; a[k] := a[0] - b[0] * (k and 1); a[0] := t end end;";
    const C: &str = "int total(const long *b) { return b[0] + 1; }
        void f(TYPE *a, const long *b, unsigned char k) { TYPE t = a[k & 1]; a[k & 1] = *a - b[1] * (k & 2); *a = t; }";
    const PSEUDOCODE: &str = "total(b)\n  return b[1] + 1\nf(a, b, k)\n  a[k mod 2 + 1] = b[1] - k mod 2\n";
    let listings = select(vec![
        ("f.pas", PASCAL.replace("TYPE", "integer")),
        ("f.pas", PASCAL.replace("TYPE", "byte")),
        ("f.c", C.replace("TYPE", "signed char")),
        ("f.algo", PSEUDOCODE.into()),
    ]);
    let clause = select(vec![
        "sorted(new(a))",
        "permutation(old(a), new(a))",
        "permutation(b, new(a))",
        "new(a) = old(a)",
        "new(a)[k] >= b[1]",
        "sum(i, 1, length(b) - 1, new(a)[i] * b[i]) < k",
        "total(b) > length(a)",
    ]);
    let subjects = (listings, clause, select(vec![64, 100]), 0..4_u64);
    try_enough(100, 8, subjects, |((name, source), clause, n, len)| {
        let clause = if name == "f.c" { clause.replace(" = ", " == ") } else { clause.into() };
        let compiled = Program::from_text(name, &source).unwrap().ensuring(&clause).compile(n).unwrap();
        let (code, contract) = (&*compiled.code, compiled.contract());
        let base = Domain::of(code, contract.routine, Some(2));
        let domain = Lengths::new(code, contract).layouts(&base, &[len], 1, 0).domains.remove(0);
        compare_on(&compiled, &domain, None)
    });
}

/// The same for two 3-bit arguments.
fn compare_each(compiled: &Compiled, meter: Option<Meter>) -> Result<u64, TestCaseError> {
    compare_on(compiled, &Domain::of(&compiled.code, compiled.contract().routine, Some(3)), meter)
}

/// Holds the loop to the judge from about 64 inputs of a domain on. Gives from how many it settled any.
fn compare_on(compiled: &Compiled, domain: &Domain, meter: Option<Meter>) -> Result<u64, TestCaseError> {
    let (code, contract) = (&*compiled.code, compiled.contract());
    let judge = || {
        let judge = Judge::new(code, contract, compiled.options());
        if let Some(meter) = meter { judge.measuring(meter) } else { judge }
    };
    let (listing, mut sweeper, mut oracle) =
        (Listing::product(&Space::new(code, contract, domain), u64::MAX).unwrap(), judge(), judge());
    let (Some(screen), mut settled) = (Screen::new(&sweeper, &listing.fields().unwrap()), 0) else { return Ok(0) };
    for start in (0..listing.len).step_by((listing.len as usize / 64) | 1) {
        let batch = || listing.batch(start, 1, 64.min(listing.len - start));
        let Some(swept) = Screening::new(Some(&screen)).pass(&mut sweeper, batch) else { continue };
        let expected = judged(&mut oracle, (start..start + swept.inputs).map(|rank| input(&listing, rank)));
        prop_assert_eq!(if meter.is_some() { swept } else { Swept { costs: expected.costs, ..swept } }, expected);
        settled += 1;
    }
    Ok(settled)
}

fn input(listing: &Listing, rank: u64) -> Vec<crate::Value> {
    let mut input = Vec::new();
    listing.nth(rank, &mut input);
    input
}

/// A batch is a part of the listing, whatever form `requires` gives that and however it is dealt out.
#[test]
fn a_batch_holds_the_inputs_that_follow_in_the_listing() {
    let conditions = [
        "true",
        "y > -3",
        "y mod 3 = 1",
        "y and 4 = 0",
        "y and 1 = 1",
        "x < y",
        "(y < -9) or (y > 9)",
        "x = 2",
        "y = 2",
        "x mod 3 = 1",
        "(y >= 1) and (y <= 3)",
        "(x = 0) or (x mod 4 = 1)",
        "x and 2 = 0",
    ];
    let subjects =
        (prop::collection::vec(select(conditions.to_vec()), 2), select(vec![None, Some(3)]), 1..5_u64, 2..200_u64);
    try_enough(100, 5, subjects, |(conditions, input_bits, stride, modulus)| {
        let source = "function f(var z: integer; x: unsigned; y: integer): integer;
            begin z := z + 1; while y <> 0 do begin y := y and (y - 1); f := result + 1 end; for y := 1 to x do end;";
        let program =
            conditions.iter().fold(Program::from_text("f.pas", source).unwrap(), |it, clause| it.requiring(clause));
        let program =
            program.requiring("z < 2").ensuring(&format!("(result + 7 * new(z) + 3 * steps + y) mod {modulus} <> 0"));
        let compiled = program.compile(5).unwrap();
        let (code, contract, options) = (&*compiled.code, compiled.contract(), compiled.options());
        let domain = Domain::of(code, contract.routine, input_bits);
        let (space, mut judge) = (Space::new(code, contract, &domain), Judge::new(code, contract, options));
        let mut settled = 0;
        let listings = [
            Some(Listing::whole(&domain)),
            Listing::product(&space, 1 << 20),
            Listing::solved(&space, 1 << 20, options),
        ];
        for listing in listings.iter().flatten().filter(|listing| listing.len > 0) {
            let screen = Screen::new(&judge, &listing.fields().unwrap()).unwrap();
            for rank in (0..listing.len).step_by(1 + listing.len as usize / 16) {
                let batch = listing.batch(rank, stride, (listing.len - rank).div_ceil(stride).min(200)).unwrap();
                let expected = judged(&mut judge, (0..batch.len).map(|index| input(listing, rank + index * stride)));
                let swept = Screening::new(Some(&screen)).pass(&mut judge, || Some(batch)).unwrap_or_default();
                prop_assert_eq!(Swept { costs: expected.costs, ..swept }, expected);
                settled += swept.inputs;
            }
        }
        Ok(settled)
    });
}
