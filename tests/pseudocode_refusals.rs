//! What stops pseudocode is named at its line, and spoils nothing else.

use serde_json::json;

use crate::common::Folder;
use crate::pseudocode::{function, on, plain};

#[test]
fn what_cannot_run_is_named_at_its_line() {
    let cases = [
        (r"\State let $m$ be the larger of the two", "prose"),
        (r"\If{$a$ is a prime} \State \Return 1 \EndIf", "prose"),
        (r"\State $S \gets \{a\} \cup \{b\}$", "sets"),
        (r"\ForAll{$v \in \{a, b, 7\}$} \State \Return $v$ \EndFor", "sets"),
        (r"\State \Return $1 + 2 + \dots + a$", "ellipsis"),
        (r"\For{$i = 1, 2, 4, \dots, a$} \State \Return $i$ \EndFor", "ellipsis"),
        (r"\State \Return $0.5 a$", "real numbers"),
        (r"\State \Return $\sqrt{a}$", "real numbers"),
        (r"\State \Return $\ln a$", "real numbers"),
        (r"\State \Return $\mystery{a}$", "unknown macro `\\mystery`"),
        (r"\State \Return $a.\mathit{key}$", "records"),
        (r"\State $\Call{Left}{a} \gets b$", "records"),
        (r"\State \textbf{goto} 1", "`goto`"),
        (r"\State \Return $ab$", r"a \cdot b"),
        (r"\State \Return $A + b$", "did you mean `a`"),
        (r"\State $a \gets \pm b$", "two values"),
        (r"\State \Return $a = \pm b \pm 1$", "go together"),
        (r"\State \Return $a + w$", "--set w="),
        (r"\State \Return \Call{G}{$a$}", "unknown routine `G`"),
        (r"\State \Return $a(b)$", "cannot be called"),
        (r"\State \Return $a \& 0101$", "in which base"),
        (r"\State \Return $a[1] + a$", "is an array"),
        (r"\State $M[a] \gets b$", "global array"),
        (r"\State \Return $a + 1 \land b = 0$", "bind below comparisons"),
        (r"\If{\textbf{not} $a + 1$} \State \Return 1 \EndIf", "flips the bits"),
        (r"\For{$i \gets a$ to $1$} \State \Return $i$ \EndFor", "counts down"),
        (r"\For{$i \gets a$ to $2$} \State \Return $i$ \EndFor", "counts down"),
        (r"\State \Return $[(a + b)/2]$", "round or make an array"),
        (r"\While{$a > 0$} \State $a \gets 0$ \EndIf", r"ends a `\While`"),
        (r"\ifdim\textwidth>1pt \State $a \gets 0$ \fi", "which branch"),
    ];
    for (line, words) in cases {
        let paper = function(line) + &function(r"\State \Return $a - b$").replace("{F}", "{Sound}");
        on("f.tex", &paper, "run FILE 5 3 --entry F").fails(2, &[words, "f.tex:3:"]);
        assert_eq!(on("f.tex", &paper, "run FILE 5 3 -q").output(), "2\n", "{line}");
        let routines = &on("f.tex", &paper, "list FILE --json").json()["routines"];
        assert_eq!((&routines[0]["runs"], &routines[1]["runs"]), (&json!(false), &json!(true)), "{line}");
        // What `show` prints of it does not run either.
        on("shown.algo", on("f.tex", &paper, "show FILE --entry F").output(), "run FILE 5 3").fails(2, &[]);
    }
}

#[test]
fn plain_text_whose_blocks_or_signs_are_unclear_is_refused() {
    let cases = [
        ("f(a)\n    if a > 0\n        a ← 1\n      a ← 2\n    return a", "which block", 4),
        ("f(a)\n    while a > 0\n    a ← a - 1\n    return a", "no block follows", 2),
        ("f(a)\n    a ← 1\n    else\n        a ← 2", "no `if`", 3),
        ("f(a)\n    return a // 2", "divides or starts a comment", 2),
        ("f(a)\n    (a, b) ← (1, 2, 3)", "3 values are assigned to 2", 2),
        ("Mark(a)\n    seen ← true\n\nseen ← false\nMark(x)\nreturn seen", "global variable", 2),
    ];
    for (listing, words, line) in cases {
        plain(listing, "run FILE 1").fails(2, &[words, &format!("f.algo:{line}:")]);
    }
}

#[test]
fn a_line_of_prose_can_be_mended_in_what_show_prints() {
    let paper = function("\\State let $m$ be the larger of the two\n\\State \\Return $2m$");
    let shown = on("f.tex", &paper, "show FILE");
    assert!(shown.stderr.contains("prose"));
    let mended: Vec<&str> =
        shown.output().lines().map(|line| if line.contains("?\"") { "    m ← max(a, b)" } else { line }).collect();
    assert_eq!(plain(&mended.join("\n"), "run FILE 3 4 -q").output(), "8\n");
}

#[test]
fn a_fault_says_what_has_no_whole_value() {
    let cases = [
        ("a / b", "7 2", "7 / 2 leaves a remainder"),
        ("a mod b", "7 0", "division by zero"),
        ("2^a", "-1 0", "no whole number"),
        ("a^b", "3 -1", "negative exponent"),
        ("⌊lg a⌋", "0 0", "0 has no logarithm"),
        ("lg a", "6 0", "lg 6 is no whole number"),
    ];
    for (formula, arguments, words) in cases {
        plain(&format!("f(a, b)\n  return {formula}"), &format!("run FILE {arguments}")).fails(3, &[words]);
    }
}

#[test]
fn a_macro_that_runs_away_spoils_only_its_own_listing() {
    let doubling: String =
        ('b'..='z').zip('a'..).map(|(own, other)| format!("\\def\\m{own}{{\\m{other}\\m{other}}}")).collect();
    let deep = "{".repeat(100_000);
    for (definitions, used) in
        [(r"\def\loopy{1 + \loopy}", r"\loopy"), (&format!(r"\def\ma{{1+}}{doubling}"), r"\mz 1"), ("", &deep)]
    {
        let closing = "}".repeat(used.matches('{').count());
        let bad = function(&format!("\\State \\Return ${used}{closing}$"));
        let paper =
            format!("{definitions}\\def\\one{{1}}{bad}{}", function(r"\State \Return $\one$").replace("{F}", "{G}"));
        let words = if definitions.is_empty() { "nested more than" } else { "runs away" };
        on("f.tex", &paper, "run FILE 1 2 --entry F").fails(2, &[words]);
        assert_eq!(on("f.tex", &paper, "run FILE 1 2 -q").output(), "1\n");
    }
}

#[test]
fn deep_nesting_is_refused_at_a_stated_limit() {
    let blocks: String = (1..400).map(|depth| format!("{}if a > 0\n", " ".repeat(depth))).collect();
    for body in [
        format!(" return {}a{}", "(".repeat(9000), ")".repeat(9000)),
        format!(" return a{}", " + a".repeat(9000)),
        blocks + &" ".repeat(400) + "return 1",
    ] {
        plain(&format!("f(a)\n{body}"), "run FILE 1").fails(2, &["more than 200 deep"]);
    }
}

#[test]
fn a_document_reads_no_file_twice_over_nor_outside_its_folder() {
    let listing = function(r"\State \Return $\secret$");
    let folder = Folder::with(&[("outside.tex", br"\def\secret{1}")]);
    std::fs::create_dir(folder.path("paper")).unwrap();
    std::fs::write(folder.path("paper/f.tex"), format!("\\input{{../outside}}\\input{{f}}{listing}")).unwrap();
    folder.wordram("run paper/f.tex 1 2").fails(2, &["unknown macro", "outside the listing's folder"]);
    assert_eq!(folder.wordram("run paper/f.tex 1 2 -I . -q").output(), "1\n");
}

#[test]
fn a_document_that_holds_pascal_keeps_its_entry_and_its_checks() {
    let pascal = "\\begin{verbatim}\n{@ ensures result = x }\nfunction same(x: byte): byte; begin same := x end;\n\\end{verbatim}\n";
    let others = format!(
        "\\input{{missing}}\n%@ ensures result = 0\n{}{}",
        function(r"\State \Return $a$"),
        function(r"\State think \EndIf {")
    );
    let paper = format!("{pascal}{others}");
    let run = on("f.tex", &paper, "run FILE 7 -q");
    assert_eq!((run.output(), run.stderr.as_str()), ("7\n", ""));
    assert_eq!(on("f.tex", &paper, "check FILE").output(), "same at n = 64: exhausted: holds for all 256 inputs\n");
    assert_eq!(on("f.tex", &paper, "run FILE 7 8 --entry F@8 -q").output(), "7\n");
}
