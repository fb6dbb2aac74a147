//! The inputs of a batch, what their runs change, and what those cost.

use proptest::prelude::*;
use proptest::sample::select;

use super::{REFERENCES, judged, try_enough};
use crate::contract::{Judge, Meter, Screen, Screening};
use crate::inputs::{Domain, Lengths, Listing, Space};
use crate::machine::Swept;
use crate::{Compiled, Model, Program};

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
