//! Pseudocode under every command, and the word that grows.

use serde_json::{Value, json};
use wordram::Program;

use crate::common::{Folder, wordram};
use crate::pseudocode::{on, plain, ran};

const FACTORIAL: &str = "f(k)\n  p ← 1\n  for i ← 2 to k\n    p ← p · i\n  print k\n  return p";

fn first_check(ran: crate::common::Ran) -> Value {
    ran.json()["checks"][0].clone()
}

#[test]
fn the_word_doubles_until_the_run_fits() {
    // 20! is below 2^63, 33! below 2^127, and 57! below 2^255.
    for (k, n) in [(20_u32, 64), (21, 128), (33, 128), (34, 256), (58, 512)] {
        let (run, exact) =
            (ran("f.algo", FACTORIAL, &k.to_string()), (1..=k).map(dashu_int::UBig::from).product::<dashu_int::UBig>());
        assert_eq!(
            (&run["n"], &run["result"], &run["output"]),
            (&json!(n), &json!(exact.to_string()), &json!(format!("{k}\n")))
        );
    }
    assert_eq!(plain(FACTORIAL, "run FILE 21 -q").output(), "21\n51090942171709440000\n");
    assert!(plain(FACTORIAL, "trace FILE 21").output().contains("128"));
    plain(FACTORIAL, "run FILE 21 -n 64").fails(3, &["outgrew the word", "f.algo:4:"]);
    assert_eq!(plain(FACTORIAL, "run FILE 21 -n 64 --json").json()["stopped"]["kind"], "limit");
    let compiled = Program::from_text("f.algo", FACTORIAL).unwrap().compile_for(&["25"]).unwrap();
    assert_eq!(compiled.run(&["25"]).unwrap().result.unwrap().to_string(), "15511210043330985984000000");
}

#[test]
fn no_number_wraps_silently() {
    let cases = [
        ("a", "9223372036854775808 0", "9223372036854775808"),
        ("a", "'1 shl 100' 0", "1267650600228229401496703205376"),
        ("-a", "-9223372036854775808 0", "9223372036854775808"),
        ("|a|", "-9223372036854775808 0", "9223372036854775808"),
        ("a div b", "-9223372036854775808 -1", "9223372036854775808"),
        ("a - b", "-9223372036854775808 1", "-9223372036854775809"),
        ("2^a", "63 0", "9223372036854775808"),
        ("a + 18446744073709551616", "1 0", "18446744073709551617"),
        ("a + 2^64 - 3^40", "0 0", "6289078614652622815"),
    ];
    for (formula, arguments, value) in cases {
        let listing = format!("f(a, b)\n  return {formula}");
        assert_eq!(ran("f.algo", &listing, arguments)["result"], value, "{formula}");
        plain(&listing, &format!("run FILE {arguments} -n 64")).fails(3, &["outgr"]);
    }
    assert_eq!(ran("f.algo", "f(A)\n  return A[1]", "[18446744073709551615]")["result"], "18446744073709551615");
}

#[test]
fn with_wrapping_values_are_unsigned_words() {
    let wrapped =
        |body: &str, x: &str| plain(&format!("f(x)\n  {body}"), &format!("run FILE {x} --overflow wrap -n 8 -q"));
    assert_eq!(wrapped("return -x >> 1", "2").output(), "127\n");
    assert_eq!(wrapped("return x · x mod 2^8", "20").output(), "144\n");
    assert_eq!(wrapped("return ⌈x / 2⌉", "255").output(), "128\n");
    assert_eq!(wrapped("s ← 0\n  for i ← x downto 0\n    s ← s + i\n  return s", "4").output(), "10\n");
    wrapped("return nil", "0").fails(2, &["--overflow wrap"]);
}

#[test]
fn a_description_is_a_clause_if_it_is_a_formula() {
    let paper = r"\begin{algorithmic}
\Require integers $x, k \ge 1$, where $k < 4$ and $x < 50$
\Require $k$ is small
\Ensure $y = x^k$
\State $y \gets 1$
\While{$k \ne 0$} \State $y \gets y x$; $k \gets k - 1$ \EndWhile
\end{algorithmic}";
    let shown = on("f.tex", paper, "show FILE");
    let clauses: Vec<&str> = shown.output().lines().filter(|line| line.starts_with("//@")).collect();
    assert_eq!(
        clauses,
        ["//@ requires (x ≥ 1) and (k ≥ 1)", "//@ requires k < 4", "//@ requires x < 50", "//@ ensures result = (x^k)"]
    );
    assert!(shown.stdout.contains("passed over, as no clause: requires k is small"));
    for (name, text) in [("f.tex", paper), ("f.algo", &shown.stdout)] {
        assert!(on(name, text, "check FILE").output().contains("exhausted: holds for all 147 inputs"));
        on(name, &text.replace("- 1", "- k"), "check FILE").fails(1, &[]);
    }
    let assembly = on("f.tex", paper, "compile FILE");
    assert!(on("f.wra", assembly.output(), "check FILE").output().contains("all 147 inputs"));
    let hedged = paper.replace("$k$ is small", "$k > 9$ or else a prime, $x > 60$");
    assert!(on("f.tex", &hedged, "check FILE").output().contains("all 147 inputs"));
}

#[test]
fn inputs_are_below_two_to_the_32_and_negative_only_in_z() {
    let proved = |header: &str, flags: &str| {
        first_check(plain(&format!("f({header})\n  return x"), &format!("prove FILE {flags} --json")))
    };
    assert_eq!(proved("x", "--ensures '0 <= result < 2^32'")["verdict"], "proved");
    assert_eq!(proved("x", "--ensures 'result < 2^32 - 1'")["failing"], "1");
    assert_eq!(proved("x ∈ ℤ", "--ensures 'result >= 0' --input-bits 4")["failing"], "16");
    let wide = proved("x", "--ensures 'result < 2^63' --input-bits 64");
    assert_eq!((&wide["n"], &wide["failing"]), (&json!(128), &json!("9223372036854775808")));
    let floor = "//@ ensures result = ⌊x / 3⌋ and x mod 3 ≥ 0 and x mod 3 = x - 3result\nf(x ∈ ℤ)\n  return -⌈-x / 3⌉";
    for command in ["check", "prove"] {
        assert!(
            plain(floor, &format!("{command} FILE --input-bits 6"))
                .output()
                .contains("128 inputs from -2^6 to 2^6 - 1")
        );
    }
}

#[test]
fn checks_and_measurements_are_repeated_on_a_longer_word() {
    let cube = "//@ ensures result = x^3\nf(x)\n  return x · x · x";
    let check = first_check(plain(cube, "check FILE --samples 200 --json"));
    assert_eq!((&check["verdict"], &check["n"]), (&json!("sampled"), &json!(128)));
    assert_eq!(plain(cube, "check FILE --samples 200 -n 64").code, 4);
    let proof = first_check(plain("f(k)\n  return 2^k", "prove FILE --ensures 'result > k' --input-bits 7 --json"));
    assert_eq!((&proof["verdict"], &proof["n"]), (&json!("proved"), &json!(256)));
    // Two moves, and for each pass a product, an addition, a comparison and a branch.
    let measured = plain(&FACTORIAL.replace("  print k\n", ""), "measure FILE --by k --values 1..40");
    assert!(measured.output().contains("1 + 4 * k, exact: linear"), "{measured}");
}

#[test]
fn a_text_that_names_its_word_length_keeps_it_under_every_command() {
    let assembly = plain("//@ ensures result ≥ 0\nf(x)\n  return x · x · x", "compile FILE");
    for command in ["check FILE --samples 200", "check FILE --input-bits 100", "measure FILE --values 2^30"] {
        let ran = on("f.wra", assembly.output(), command);
        assert!(ran.code == 4 && ran.to_string().contains("n = 64") && ran.to_string().contains("outgrew"), "{ran}");
    }
}

#[test]
fn a_long_type_of_c_does_not_keep_the_word_from_growing() {
    let c = "int f(long x) { __int128 wide = x; return cube(wide) > 0; }";
    let folder = Folder::with(&[("f.c", c.as_bytes()), ("cube.algo", b"cube(x)\n  return 1 + x^3 mod 7")]);
    assert_eq!(folder.wordram("run f.c 'e[60]' --with cube.algo --json").json()["n"], 256);
}

#[test]
fn each_routine_of_a_document_gets_the_word_that_its_inputs_need() {
    let block = |name: &str, header: &str| {
        format!("```pseudocode\n//@ ensures result = 1\n{name}({header})\n  return 1\n```\n")
    };
    let checks =
        on("f.md", &(block("f", "x") + &block("g", "")), "check FILE --input-bits 100 --samples 9 --json").json();
    assert_eq!([&checks["checks"][0]["n"], &checks["checks"][1]["n"]], [128, 64]);
}

#[test]
fn a_search_and_a_sort_are_checked_proved_and_measured() {
    let search = "//@ requires sorted(A)\n//@ ensures result = nil or A[result] = v\n//@ ensures result ≠ nil or forall(i, 1, n, A[i] ≠ v)\n\
                  Search(A[1..n], v)\n  l ← 1, r ← n\n  while l ≤ r\n    m ← ⌊(l + r)/2⌋\n    if A[m] = v\n      return m\n    \
                  elseif A[m] < v\n      l ← m + 1\n    else r ← m - 1\n  return nil";
    plain(search, "check FILE --length 0..9 --samples 300").output();
    assert_eq!(first_check(plain(search, "prove FILE --input-bits 3 --json"))["verdict"], "proved");
    let broken = first_check(plain(&search.replace("l ≤ r", "l < r"), "check FILE --json"));
    assert_eq!(broken["counterexample"]["args"], json!([["0"], "0"]));
    let sort = "Sort(A)\n  for j ← 2 to |A|\n    i ← j\n    while i > 1 and A[i - 1] > A[i]\n      swap A[i] with A[i - 1]\n      i ← i - 1";
    plain(sort, "prove FILE --input-bits 2 --ensures 'sorted(new(A)) and permutation(new(A), old(A))'").output();
    assert!(plain(sort, "measure FILE --by length --length 1..12 --of store").output().contains("square"));
    let folder = Folder::with(&[("f.algo", sort.as_bytes())]);
    folder.wordram("trace f.algo [3,1,2] --html f.html").output();
    assert!(folder.read("f.html").contains("swap A[i] with A[i - 1]"));
}

#[test]
fn an_implementation_is_held_to_its_paper() {
    let paper = "\\begin{algorithmic}\\Function{f}{$x$} \\State \\Return $\\lfloor (x + 1)/2 \\rfloor$ \\EndFunction\\end{algorithmic}";
    let (right, wrong) = ("return (x >> 1) + (x & 1);", "return (x + 1) >> 1;");
    let proved = |body: &str| {
        let c = format!("#include <stdint.h>\nuint64_t half(uint64_t x) {{ {body} }}");
        let folder = Folder::with(&[("paper.tex", paper.as_bytes()), ("fast.c", c.as_bytes())]);
        first_check(folder.wordram("prove fast.c --with paper.tex --ensures 'result == f(x)' --json"))
    };
    assert_eq!((&proved(right)["verdict"], &proved(right)["n"]), (&json!("proved"), &json!(128)));
    assert_eq!(proved(wrong)["counterexample"]["args"], json!(["18446744073709551615"]));
}

#[test]
fn a_listing_calls_routines_of_other_files_in_any_language() {
    let folder = Folder::with(&[
        ("f.algo", "f(A, x)\n  Bump(A)\n  return total(A, |A|) + wegner(x) + Twice(x)".as_bytes()),
        ("sum.c", b"long total(const int a[], int k) { long s = 0; while (k--) s += a[k]; return s; }"),
        ("more.algo", "Bump(B)\n  B[1] ← B[1] + 1\n\nTwice(x)\n  return 2x".as_bytes()),
        ("g.pas", b"function g(x: unsigned): integer; begin g := Twice(x) end;"),
    ]);
    let with = "--with sum.c --with more.algo --with popcount/wegner -q";
    assert_eq!(folder.wordram(&format!("run f.algo [10,20] 7 {with}")).output(), "48\n");
    folder.wordram(&format!("run f.algo [4294967296] 7 {with}")).fails(3, &["does not fit"]);
    assert_eq!(folder.wordram("run g.pas 21 --with more.algo -q").output(), "42\n");
    folder.wordram("run g.pas 'e[63]' --with more.algo -n 64").fails(3, &["outgrew"]);
}

#[test]
fn petersens_method_and_the_arithmetic_keep_their_contracts() {
    let run = wordram("run paper/pseudocode 'e[200] - 1' --json").json();
    assert_eq!((&run["result"], &run["steps"]), (&json!("200"), &json!(18 + 19 * 4)));
    assert_eq!(first_check(wordram("prove paper/pseudocode --input-bits 12 --json"))["verdict"], "proved");
    for name in ["paper/pseudocode", "arithmetic/power", "arithmetic/gcd", "arithmetic/isqrt"] {
        wordram(&format!("check {name} --samples 500")).output();
        wordram(&format!("check {name} --samples 100 --input-bits 100")).output();
    }
}

#[test]
fn the_assembly_gives_every_result() {
    for (returned, expected) in [("a + 1, a - 1", "[4, 2]\n"), ("[a, 7]", "[3, 7]\n"), ("[a], 0", "[[3], 0]\n")] {
        let assembly = on("f.algo", &format!("F(a)\n    return {returned}\n"), "compile FILE");
        assert_eq!(on("f.wra", assembly.output(), "run FILE 3 -q").output(), expected);
    }
}

#[test]
fn assembly_keeps_its_word_length() {
    let assembly = on("f.algo", FACTORIAL, "compile FILE");
    on("f.wra", assembly.output(), "run FILE 25").fails(3, &["outgrew"]);
}

#[test]
fn a_line_of_endless_statements_is_refused() {
    let listing = format!("F(x)\n    {}return x\n", "if x = 0 then x = 1; ".repeat(2000));
    on("f.algo", &listing, "run FILE 0").fails(2, &["f.algo:2:"]);
}

#[test]
fn the_assembly_is_tried_on_negative_inputs_where_its_listing_is() {
    let listing = "//@ ensures result ≥ 0\nf(a, x ∈ ℤ, k ∈ ℕ, B[1..1] ∈ ℤ)\n  return k + B[1]";
    let assembly = plain(listing, "compile FILE");
    let proved = |name: &str, text: &str| first_check(on(name, text, "prove FILE --input-bits 2 --json"));
    for check in [proved("f.algo", listing), proved("f.wra", assembly.output())] {
        // Of the 8 values of B[1], 4 + 3 + 2 + 1 outweigh the 4 of k.
        assert_eq!([&check["inputs"], &check["failing"]], ["2048", "640"]);
    }
    on("f.wra", &assembly.output().replace(".signed x", ".signed y"), "check FILE").fails(2, &["a parameter", "`y`"]);
}

#[test]
fn a_failure_says_how_to_tie_a_count_to_its_array() {
    let sum = "//@ ensures result ≥ 0\nf(A, k)\n  s ← 0\n  for i ← 1 to k\n    s ← s + A[i]\n  return s";
    for command in ["check", "prove", "measure"] {
        plain(sum, &format!("{command} FILE --input-bits 2 --length 1,2")).fails(1, &["`k` is meant", "`length(A)`"]);
    }
    assert_eq!(plain(sum, "check FILE --input-bits 2 --length 1,2 --requires 'k = length(A)'").code, 0);
    let unrelated = plain(sum, "check FILE --input-bits 2 --length 1,2 --requires 'k = |A|' --ensures 'result = 0'");
    assert_eq!((unrelated.code, unrelated.stderr.as_str()), (1, ""));
    plain("f(x)\n  return x", "check FILE").fails(4, &["nothing to check", "`%@`"]);
}

#[test]
fn a_bad_argument_gets_no_advice_about_pascal() {
    for argument in ["2.5", "x"] {
        plain("f(x)\n  return x", &format!("run FILE {argument}")).fails(2, &["argument x:", "a whole number such as"]);
    }
}
