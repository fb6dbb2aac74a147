//! What pseudocode means: its notations, its formulas, its arrays and what is inferred.

use std::process::Command;

use serde_json::{Value, json};

use crate::common::{Folder, Ran, files, finish, root, wordram};

/// Runs a command, in which `FILE` stands for the listing.
pub fn on(name: &str, listing: &str, command: &str) -> Ran {
    Folder::with(&[(name, listing.as_bytes())]).wordram(&command.replace("FILE", name))
}

pub fn plain(listing: &str, command: &str) -> Ran {
    on("f.algo", listing, command)
}

/// A function of `a` and `b` in algpseudocode.
pub fn function(body: &str) -> String {
    format!("\\begin{{algorithmic}}\n\\Function{{F}}{{$a, b$}}\n{body}\n\\EndFunction\n\\end{{algorithmic}}\n")
}

/// The run, which must be that of the listing that `show` prints too.
#[track_caller]
pub fn ran(name: &str, listing: &str, arguments: &str) -> Value {
    let folder = Folder::with(&[(name, listing.as_bytes())]);
    let run = folder.wordram(&format!("run {name} {arguments} --json"));
    let own: Value = serde_json::from_str(run.output()).unwrap();
    let shown = folder.wordram(&format!("show {name}"));
    let again = on("shown.algo", shown.output(), &format!("run FILE {arguments} --json"));
    assert_eq!(again.code, 0, "{}\n{again}", shown.stdout);
    for key in ["result", "outputs", "output", "counts", "n"] {
        assert_eq!(own[key], again.json()[key], "{key} of:\n{}", shown.stdout);
    }
    own
}

#[track_caller]
fn result(listing: &str, arguments: &str) -> Value {
    ran("f.algo", listing, arguments)["result"].clone()
}

/// Formulas in `a` and `b`, with their values and their steps.
const FORMULAS: [(&str, &str, &str, &str); 52] = [
    (r"\lfloor a/b \rfloor", "-7 2", "-4", "div"),
    (r"\left\lceil \frac{a}{b} \right\rceil", "-7 2", "-3", "div"),
    (r"\lceil a/b \rceil", "7 2", "4", "div"),
    (r"a \mathbin{\mathrm{div}} b", "7 -2", "-4", "div"),
    (r"a \bmod b", "-7 3", "2", "mod"),
    (r"a \% b", "7 -3", "-2", "mod"),
    (r"a \text{ mod } b", "7 3", "1", "mod"),
    (r"a + 5 \pmod{b}", "7 5", "2", "add mod"),
    (r"a + 5 \mod b", "7 5", "2", "add mod"),
    (r"a \cdot 5 \bmod b", "7 4", "3", "mul mod"),
    (r"a \gg b", "-9 1", "-5", "shr"),
    (r"a \ll b", "3 70", "3541774862152233910272", "shl"),
    (r"\frac{a}{b}", "12 4", "3", "div"),
    (r"\lfloor a + b/2 \rfloor", "1 -3", "-1", "add div"),
    (r"\lfloor a - b/2 \rfloor", "1 3", "-1", "sub div"),
    (r"\lfloor a/2 + b/3 \rfloor", "1 2", "1", "add mul mul div"),
    (r"\frac12 a (a + 1)", "3 0", "6", "add mul mul div"),
    (r"2^a", "10 0", "1024", "shl"),
    (r"2^{a + b}", "2 1", "8", "add shl"),
    (r"-a^2", "3 0", "-9", "neg mul"),
    (r"\lfloor \lg a \rfloor", "1023 0", "9", "clz"),
    (r"\lceil \log_2 a \rceil", "1024 0", "10", "clz"),
    (r"\lceil \log (a + 1) \rceil", "1024 0", "11", "add clz"),
    (r"2a + 3(b + 1)", "5 1", "16", "add add mul mul"),
    (r"a b", "5 3", "15", "mul"),
    (r"a (b + 1)^2 + a", "5 2", "50", "add add mul mul"),
    (r"(a \oplus b) \mathbin{\&} 6", "12 10", "6", "and xor"),
    (r"xor(a, b)", "12 10", "6", "xor"),
    (r"a \mid b", "12 10", "14", "or"),
    (r"a \land b", "12 10", "8", "and"),
    (r"\lnot a", "5 0", "-6", "not"),
    (r"|a - b|", "3 10", "7", "sub neg"),
    (r"2|a|", "-3 0", "6", "neg mul"),
    (r"\min(a, b, 4)", "7 5", "4", "cmp cmp branch branch"),
    (r"\max\{a, b\}", "7 9", "9", "cmp branch"),
    (r"a \text{ is even}", "-4 0", "true", "and"),
    (r"0 \le a < b", "3 3", "false", "and cmp cmp"),
    (r"a \equiv b \pmod 5", "-3 7", "true", "mod mod cmp"),
    (r"a \not\equiv 1 \mod b", "7 3", "false", "mod mod cmp"),
    (r"a = 0 \bmod 2", "6 0", "true", "mod cmp"),
    (r"\lnot a = b \lor a > 9", "1 1", "false", "or not cmp cmp"),
    (r"a \nmid b", "3 9", "false", "mod cmp"),
    (r"a \in \{1, 5\}", "5 0", "true", "or cmp cmp"),
    (r"a < \infty", "9223372036854775807 0", "true", "cmp"),
    (r"a < b ~?~ a : -b", "5 3", "-3", "neg cmp branch"),
    (r"a + 10^{3} + (101)_2", "1 0", "1006", "add add"),
    (r"a = \pm 1", "-1 0", "true", "or cmp cmp"),
    (r"a \ne \pm b", "3 -3", "false", "neg and cmp cmp"),
    (r"a = b \pm 2", "7 5", "true", "add or cmp"),
    (r"a \equiv \pm 1 \pmod{8}", "15 0", "true", "mod mod or cmp cmp"),
    (r"a \not\equiv \pm 1 \pmod{8}", "5 0", "true", "mod mod and cmp cmp"),
    (r"a \in \{0, \pm 3\}", "-3 0", "true", "or or cmp cmp cmp"),
];

#[test]
fn a_formula_has_its_value_and_one_step_for_each_operator() {
    for (formula, arguments, value, steps) in FORMULAS {
        let run = ran("f.tex", &function(&format!("\\State \\Return ${formula}$")), arguments);
        let counts = run["counts"].as_object().unwrap().iter();
        let classes = counts.flat_map(|(class, count)| vec![class.as_str(); count.as_u64().unwrap() as usize]);
        assert_eq!((&run["result"], classes.collect::<Vec<_>>().join(" ")), (&json!(value), steps.into()), "{formula}");
    }
}

#[test]
fn a_primed_name_is_one_name_wherever_its_prime_stands() {
    let scalars = r"\State $x_1 \gets a$; $x_1' \gets x_1 + 1$; $x^{\prime\prime}_1 \gets 10 x'_1$
        \State \Return $x_1'' + x_1^\prime + x_1$";
    assert_eq!(ran("f.tex", &function(scalars), "2 0")["result"], "35");
    let elements = "f(A, k)\n  for i ← 1 to k\n    A_i' ← 2 · A_i\n  y_0' ← A'_1\n  return y'_0 + A_{k}' + A_k";
    assert_eq!(result(elements, "[3,50] 2"), "156");
}

#[test]
fn the_usual_commands_for_inputs_need_no_definition_in_any_document() {
    let listing = r"\begin{algorithmic} \INPUT $b$ and $a > b$ \Output $d$ \STATE $d \gets a - b$ \end{algorithmic}";
    assert_eq!(ran("f.tex", listing, "2 7")["result"], "5");
    assert_eq!(ran("f.md", &format!("```{{=latex}}\n{listing}\n```\n"), "2 7")["result"], "5");
    let own = r"\newcommand{\Output}{\State \textbf{print} } \begin{algorithmic} \Output $a$ \end{algorithmic}";
    assert_eq!(ran("f.tex", own, "4")["output"], "4\n");
}

#[test]
fn a_text_keeps_its_signs_and_layout_is_passed_over() {
    let body = r"\begin{minipage}[t][2cm]{5cm} \State \textbf{print} ``$a \le b$'' \vfill \end{minipage}";
    assert!(ran("f.tex", &function(body), "1 2")["output"].as_str().unwrap().contains('≤'));
}

#[test]
fn powers_roots_and_divisors_are_calls_whose_steps_count() {
    let cases = [
        (r"a^b", "3 50", "717897987691852588770249"),
        (r"\gcd(a, b)", "-84 36", "12"),
        (r"\lfloor \sqrt{a} \rfloor", "99 0", "9"),
    ];
    for (formula, arguments, value) in cases {
        let run = ran("f.tex", &function(&format!("\\State \\Return ${formula}$")), arguments);
        assert_eq!((&run["result"], &run["counts"]["call"]), (&json!(value), &json!(1)), "{formula}");
        assert!(run["steps"].as_u64().unwrap() > 10);
    }
    let sum = function(r"\State \Return $\sum_{i=1}^{a} i^2 + \prod_{i=1}^b i$");
    assert_eq!(ran("f.tex", &sum, "3 4")["result"], "38");
}

#[test]
fn one_algorithm_has_one_result_and_one_count_in_every_notation() {
    let versions = files("tests/pseudocode").into_iter().filter(|path| path.to_string_lossy().contains("/weigh"));
    let runs: Vec<_> =
        versions.map(|path| (wordram(&format!("run {} [9,4,7,6,3] 5 4 --json", path.display())), path)).collect();
    assert_eq!(runs.len(), 8);
    for (run, path) in &runs {
        // 9 and 7 are odd and above 4, one is a tie, and 4 has two digits in base 3.
        assert_eq!(
            (&run.json()["result"], &run.stderr),
            (&json!((7 * 2 - 1 + 2).to_string()), &String::new()),
            "{path:?}"
        );
        assert_eq!(run.json()["outputs"], json!({"A": ["9", "4", "7", "3", "1"]}), "{path:?}");
        assert_eq!(run.json()["counts"], runs[0].0.json()["counts"], "{path:?}");
    }
}

#[test]
#[ignore = "needs pdflatex and texlive-science"]
fn the_latex_of_the_tests_compiles_under_the_real_packages() {
    let is_latex = |path: &std::path::PathBuf| path.extension().unwrap() == "tex";
    let own =
        files("tests/pseudocode").into_iter().chain([root().join("programs/paper/pseudocode.tex")]).filter(is_latex);
    let formulas: String =
        FORMULAS.iter().map(|(formula, ..)| function(&format!("\\State \\Return ${formula}$"))).collect();
    let wrapped = format!(
        "\\documentclass{{article}}\\usepackage{{amsmath,amssymb,algpseudocode}}\\begin{{document}}{formulas}\\end{{document}}"
    );
    let random = crate::pseudocode_random::documents();
    for document in own.map(|path| std::fs::read_to_string(path).unwrap()).chain([wrapped]).chain(random) {
        let folder = Folder::with(&[("paper.tex", document.as_bytes())]);
        let mut latex = Command::new("pdflatex");
        let typeset =
            finish(latex.args(["-halt-on-error", "-draftmode", "paper.tex"]).current_dir(folder.path("")), "");
        assert_eq!(typeset.code, 0, "{typeset}\n{document}");
    }
}

#[test]
fn blocks_are_found_by_indentation_or_by_their_ends() {
    let styles = [
        "f(n)\n  s ← 0\n  for i ← 1 to n\n    if i is odd\n      s ← s + i\n    else\n      s ← s - 1\n  return s",
        "function f(n) is\ns := 0\nfor i from 1 to n do\nif odd(i) then\ns := s + i\nelse\ns := s - 1\nend if\nend for\nreturn s\nend",
        "def f(n):\n\ts = 0\n\tfor i in 1..n:\n\t\tif i % 2 != 0: s += i\n\t\telse: s -= 1\n\treturn s",
        "F(n)\n1 s <- 0\n2 for i <- 1 to n\n3     do if i mod 2 = 1\n4           then s <- s + i\n5           else s <- s - 1\n6 return s",
        "procedure f(n: integer)\n  s ← 0\n  for i ← 1 to n do if 2 | i then s ← s - 1 else s ← s + i end end\n  return s",
        "function f(int n) {\n  int s = 0;\n  for (i = 1; i <= n; i++) {\n    if (i & 1) {\n      s = s + i;\n    } else {\n      s--;\n    }\n  }\n  return s;\n}",
        "Input: n\nOutput: s\nset s to 0\nfor each i in {1, 2, ..., n}\n    if i is even then decrement s\n    else increase s by i",
    ];
    for listing in styles {
        assert_eq!(result(listing, "5"), "7", "{listing}");
    }
}

#[test]
fn a_loop_takes_the_values_that_its_head_lists() {
    let heads = [
        ("i ← 1 to n", "1 2 3 4 5"),
        ("i ← n downto 2 by 2", "5 3"),
        ("i ← n to 1 by -2", "5 3 1"),
        ("i = n, n - 1, ..., 3", "5 4 3"),
        ("i = 0, 2, ..., n", "0 2 4"),
        ("i = n, ..., 1", "5 4 3 2 1"),
        ("i ∈ [2, n)", "2 3 4"),
        ("i = 1 : n - 3", "1 2"),
        ("i ← 1 to √n", "1 2"),
        ("i ← n + 1 to n", ""),
        ("2 ≤ i ≤ n", "2 3 4 5"),
        ("2 ≤ i < n", "2 3 4"),
        ("i ← 3, n", "3 4 5"),
        ("i = 0; i < n; i += 2", "0 2 4"),
    ];
    for (head, values) in heads {
        let run = ran("f.algo", &format!("f(n)\n  for {head}\n    print i"), "5");
        assert_eq!(run["output"].as_str().unwrap().split_whitespace().collect::<Vec<_>>().join(" "), values, "{head}");
    }
    // As in CLRS, the counter ends past its limit.
    assert_eq!(result("f(n)\n  for i ← 1 to n\n    skip\n  return i", "5"), "6");
    assert_eq!(result("f(n)\n  s ← 1\n  repeat n times\n    s ← 3s\n  return s", "4"), "81");
    assert_eq!(result("f(n)\n  do\n    n ← n - 4\n  while n > 0\n  return n", "5"), "-3");
}

#[test]
fn tuples_assign_at_once_and_a_routine_may_return_several_values() {
    let euclid = "E(a, b)\n  if b = 0\n    return (a, 1, 0)\n  (d, x, y) ← E(b, a mod b)\n  return d, y, x - ⌊a/b⌋y";
    assert_eq!(result(euclid, "99 78"), json!(["3", "-11", "14"]));
    let run = ran("f.algo", "f(A, i)\n  i, A[i] ← i + 1, 0\n  A[1] ↔ A[3]\n  return A, i", "[5,6,7] 1");
    assert_eq!(run["result"], json!([["7", "6", "0"], "2"]));
    assert_eq!(result("f(a, b)\n  swap a and b\n  x ← y ← a - b\n  return x + y", "1 4"), "6");
}

#[test]
fn parameters_are_the_names_that_are_read_before_they_are_written() {
    let listing = "\\begin{algorithm}\\label{alg:a-b}\n\\KwIn{a modulus $m$ and a word $w$}\n\\KwOut{$r$}\n\
                   $t \\gets x + w$\\;\n$r \\gets (t + T[n]) \\bmod m$\\;\n\\end{algorithm}";
    let listed = on("f.tex", listing, "list FILE --json").json();
    assert_eq!(listed["routines"][0]["parameters"], json!(["m", "w", "x", "T", "n"]));
    assert_eq!(listed["routines"][0]["name"], "alg_a_b");
    assert_eq!(ran("f.tex", listing, "7 1 2 [10,20] 2")["result"], "2");
    for entry in ["alg:a-b", "alg_a_b"] {
        assert_eq!(
            on("f.tex", listing, &format!("run FILE 7 2 [10] --set w=1 --set n=1 --entry {entry} -q")).output(),
            "6\n"
        );
    }
    on("f.tex", listing, "run FILE --set q=1").fails(2, &["--set q"]);
}

#[test]
fn a_subscript_is_an_index_only_where_some_subscript_is_a_variable() {
    let named = function(r"\State $x_0 \gets a$; $x_1 \gets b$; $x_{\max} \gets x_0 + x_1$ \State \Return $x_{\max}$");
    assert_eq!(ran("f.tex", &named, "2 3")["counts"], json!({"add": 1, "move": 3}));
    let indexed = function(r"\State $x_0 \gets a$; $x_1 \gets 9$ \State \Return $x_b$");
    assert_eq!(ran("f.tex", &indexed, "2 1")["counts"], json!({"load": 1, "store": 2}));
    let matrix = function(
        r"\For{$i \gets 1$ to $2$} \For{$j \gets 1$ to $2$} \State $c_{ij} \gets a_{j,i} \cdot b$ \EndFor\EndFor \Return $c$",
    );
    assert_eq!(ran("f.tex", &matrix, "[[1,2],[3,4]] 10")["result"], json!([["10", "30"], ["20", "40"]]));
}

#[test]
fn arrays_start_at_one_unless_a_range_or_the_flag_says_otherwise() {
    assert_eq!(result("f(A)\n  return A[1]", "[7,8]"), "7");
    assert_eq!(result("f(A[0..k])\n  return A[1] + k", "[7,8]"), "9");
    assert_eq!(plain("f(A)\n  return A[1]", "run FILE [7,8] --base 0 -q").output(), "8\n");
    assert_eq!(result("//@ base 0\nf(A)\n  return A[1]", "[7,8]"), "8");
    plain("f(A, i)\n  return A[i]", "run FILE [7,8] 0").fails(3, &["index 0", "--base 0"]);
    plain("f(A, i)\n  A[i] ← 0", "run FILE [7,8] 3").fails(3, &["index 3 is outside `A`"]);
    assert!(plain("f(A)\n  return A[0]", "show FILE").stderr.contains("taken to start at 1"));
    let shown = plain("f(A)\n  return A[1]", "show FILE --base 0");
    assert_eq!(result(shown.output(), "[7,8]"), "8");
}

#[test]
fn a_local_array_holds_what_is_written_and_nothing_else() {
    let table = "f(i)\n  T[0] ← 5\n  T[3] ← 8\n  return T[i]";
    assert_eq!((result(table, "0"), result(table, "3")), (json!("5"), json!("8")));
    for hole in ["2", "4", "-1"] {
        plain(table, &format!("run FILE {hole}")).fails(3, &[&format!("`T[{hole}]` is read, but was never written")]);
    }
    let digits = "f(x)\n  i ← 0\n  while x > 0\n    d[i] ← x mod 10\n    (x, i) ← (x div 10, i + 1)\n  return d";
    assert_eq!(result(digits, "123"), json!(["3", "2", "1"]));
    assert_eq!(result("f(n)\n  for i ← 1 to n\n    S[i] ← i^2\n  return S, |S|", "2"), json!([["1", "4"], "2"]));
    assert_eq!(result("f(n)\n  let B[1..n] be a new array\n  B[2] ← 7\n  return B", "3"), json!(["nil", "7", "nil"]));
    assert_eq!(
        result("f(n)\n  let B[0..n] be a new array of zeros\n  append n to B\n  return B", "1"),
        json!(["0", "0", "1"])
    );
    assert_eq!(result("f(n)\n  let C be a new n × 2 matrix\n  C[1][2] ← 4\n  return C", "1"), json!([["nil", "4"]]));
    plain("f(c)\n  if c > 0\n    x ← 1\n  return x", "run FILE 0").fails(3, &["`x` is read before it is written"]);
    plain("f(c)\n  if c > 0\n    return 1", "run FILE 0").fails(3, &["ends without a result"]);
}

#[test]
fn arrays_and_slices_are_passed_by_reference_and_assigned_by_copy() {
    let reverse = "R(A[1..n])\n  if n > 1\n    swap A[1] with A[n]\n    R(A[2..n - 1])";
    assert_eq!(ran("f.algo", reverse, "[1,2,3,4,5]")["outputs"]["A"], json!(["5", "4", "3", "2", "1"]));
    let window = "S(A[l..r])\n  if l > r\n    return 0\n  return l · A[l] + S(A[l + 1..r])";
    assert_eq!(result(window, "[5,6,7] 1 3"), "38");
    let copy = "f(A)\n  B ← A\n  B[1] ← 0\n  return A[1], B[1], A[2..3]";
    assert_eq!(result(copy, "[5,6,7]"), json!(["5", "0", ["6", "7"]]));
    assert!(plain(copy, "run FILE [5,6,7]").stderr.contains("read as a copy"));
    let heap = "Drop(A)\n  A.heap-size ← A.heap-size - 1\n\nf(A)\n  Drop(A)\n  return A[A.heap-size]";
    assert_eq!(result(heap, "[5,6,7]"), "6");
}

#[test]
fn nil_equals_only_itself_and_infinity_is_beyond_every_number() {
    let least = "f(A)\n  m ← ∞\n  for each x in A\n    m ← min(m, x)\n  return m + 1, 1 - m";
    assert_eq!(result(least, "[]"), json!(["infinity", "-infinity"]));
    let run = ran("f.algo", least, "[9223372036854775806]");
    assert_eq!((&run["result"][0], &run["n"]), (&json!("9223372036854775807"), &json!(128)));
    let found = "f(x)\n  p ← nil\n  if x ≠ 0\n    p ← x\n  return p = nil, p";
    assert_eq!(result(found, "0"), json!(["true", "nil"]));
    assert_eq!(result(found, "-9223372036854775808"), json!(["false", "-9223372036854775808"]));
    plain("f(x)\n  p ← nil\n  return p + x", "run FILE 1").fails(3, &["nil is no number"]);
    plain("f(x)\n  p ← nil\n  return p < x", "run FILE 1").fails(3, &["nil is no number"]);
    plain("f(x)\n  p ← ∞\n  return p - p", "run FILE 1").fails(3, &["infinity less infinity"]);
}

#[test]
fn truth_values_are_inferred_and_keywords_may_be_names() {
    assert_eq!(result("f(p, x)\n  return p and x > 1", "true 2"), "true");
    assert_eq!(result("f(p, x)\n  return p and x + 1", "3 1"), "2");
    assert_eq!(
        result("f(to, step)\n  end ← to\n  for from ← 1 to to step step\n    end ← end + from\n  return end", "5 2"),
        "14"
    );
}

#[test]
fn a_doubtful_reading_is_taken_with_a_warning() {
    let cases = [
        ("return a + 5 mod b", "7", "does not reduce this sum"),
        ("return a & b + 1", "4", "as it would in C"),
        ("return a mod 2^b - 1", "5", "read as the modulus"),
        ("return 36 / 2a", "3", "read as the divisor"),
        ("a ← b, b ← a\n  return b", "4", "new value of `a`"),
        ("for i ← 1 to b\n    b ← b - 1\n  return i", "5", "computed once"),
    ];
    for (body, value, warning) in cases {
        let run = plain(&format!("f(a, b)\n  {body}"), "run FILE 6 4 -q");
        assert!(run.output().trim() == value && run.stderr.contains(warning), "{body}\n{run}");
        assert!(
            !plain(&plain(&format!("f(a, b)\n  {body}"), "show FILE").stdout, "run FILE 6 4")
                .stderr
                .contains("brackets")
        );
    }
}

#[test]
fn macros_come_from_the_document_its_files_and_a_preamble() {
    let paper = r"\usepackage{mine}\input{parts/more}
\newcommand{\step}[2][1]{#2 \gets #2 + #1}\newcommand{\W}{8}
\newif\iflong
\begin{algorithmic}
\State $\step{x}$; $\step[\W]{x}$ \iflong \State $x \gets 0$ \fi
\State \Return $\twice{\third{x}} + \given$
\end{algorithmic}";
    let folder = Folder::with(&[
        ("paper.tex", paper.as_bytes()),
        ("mine.sty", br"\def\mine@two{2}\newcommand\twice[1]{\mine@two \cdot #1}"),
        ("preamble.tex", br"\newcommand{\given}{100}"),
        ("book.tex", br"\input{preamble}\include{paper}"),
    ]);
    std::fs::create_dir(folder.path("parts")).unwrap();
    std::fs::write(
        folder.path("parts/more.tex"),
        r"\NewDocumentCommand{\third}{m}{\lfloor #1/3 \rfloor}\endinput\def\third#1{}",
    )
    .unwrap();
    assert_eq!(folder.wordram("run paper.tex 3 --with preamble.tex -q").output(), "108\n");
    assert_eq!(folder.wordram("run book.tex 3 --set W=20 -q").output(), "116\n");
    folder.wordram("run paper.tex 3").fails(2, &["unknown macro `\\given`", "paper.tex:6", "--with"]);
    // A step inside a macro is at the macro's use.
    let trace = folder.wordram("run book.tex 3 --profile");
    assert!(
        trace.output().lines().any(|line| line.contains("\\step{x}") && line.trim_start().starts_with('2')),
        "{trace}"
    );
}

#[test]
fn a_document_may_make_keywords_and_blocks_of_its_own() {
    let run = wordram(&format!("run {} 10 --json", root().join("tests/pseudocode/own_blocks.tex").display())).json();
    assert_eq!(run["result"], json!(["1", "2", "5", "10"]));
    let note = "```pseudo\n\\begin{algorithm}\\caption{Half($x$)}\\begin{algorithmic}\n\\RETURN $x/2$\n\\end{algorithmic}\\end{algorithm}\n```\n\n\
                ```pseudocode\nQuarter(x)\n    return Half(Half(x))\n```\n";
    assert_eq!(ran("note.md", note, "12")["result"], "3");
}
