//! C's steps are those of every language.

use serde_json::{Value, json};

use super::on;
use crate::common::fed;

/// Each published listing is one of masks, shifts and products, which C spells otherwise.
fn transliterated(pascal: &str) -> String {
    let (heading, body) = pascal.split_once("begin\n").unwrap();
    let parameters = if heading.contains("x, y") { "uword x, uword y" } else { "uword x" };
    let spellings = [
        ("f :=", "return"),
        (":=", "="),
        ("$", "0x"),
        (" and ", " & "),
        (" xor ", " ^ "),
        (" or ", " | "),
        (" shl ", " << "),
        (" shr ", " >> "),
        (" mod ", " % "),
        ("rol(", "std::rotl("),
        ("end;", "; }"),
    ];
    let body = spellings.iter().fold(body.to_owned(), |body, (pascal, c)| body.replace(pascal, c));
    format!("uword f({parameters}) {{ uword q, r, t;\n{body}")
}

#[test]
fn the_ops_model_gives_the_published_counts() {
    for case in serde_json::from_str::<Vec<Value>>(include_str!("../cases/published.json")).unwrap() {
        let arguments: Vec<&str> = case["args"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
        let line = format!("run {} -n {} --cost ops --json", arguments.join(" "), case["n"]);
        let ran = on(&transliterated(case["source"].as_str().unwrap()), &line).json();
        assert_eq!((&ran["result"], &ran["cost"]), (&case["result"], &case["published"]), "{}", case["name"]);
    }
}

#[test]
fn a_function_has_the_counts_of_its_twin_in_pascal() {
    let c = "static const int weights[4] = {3, 1, 4, 1};
        void bump(int *total, int by) { *total = *total + by; }
        int f(unsigned x, int limit) {
            int total = 0, seen[4], k = 0;
            while (x != 0 && !(total > limit)) {
                seen[k & 3] = weights[x % 4];
                if (seen[k & 3] == 1 || k < 2) bump(&total, seen[k & 3]); else total -= total >> 1;
                x >>= 2; k++;
            }
            do k--; while (k > 0);
            return total * 2 + k;
        }";
    let pascal = "const weights: array[0..3] of longint = (3, 1, 4, 1);
        procedure bump(var total: longint; by: longint); begin total := total + by end;
        function f(x: cardinal; limit: longint): longint;
        var total, k: longint; seen: array[0..3] of longint;
        begin
            total := 0; k := 0;
            while (x <> 0) and not (total > limit) do begin
                seen[k and 3] := weights[x mod 4];
                if (seen[k and 3] = 1) or (k < 2) then bump(total, seen[k and 3]) else total -= sar(total, 1);
                x := x shr 2; inc(k)
            end;
            repeat dec(k) until k <= 0;
            f := total * 2 + k
        end;";
    for arguments in ["0 5", "0xDEADBEEF 100", "0x12345678 4"] {
        let [c, pascal] = [c, pascal].map(|text| fed(&format!("run - {arguments} --json"), text).json());
        assert_eq!((&c["result"], &c["counts"]), (&pascal["result"], &pascal["counts"]));
    }
}

#[test]
fn each_construct_costs_what_the_manual_says() {
    let declarations = "int x = 6, y, a[4], *p = a + 1; unsigned u; const int k = 3; void set(int *q) { *q = x; }";
    for (statement, counts) in [
        ("y = x;", json!({"move": 1})),
        ("y = (char)(_Bool)x;", json!({"move": 1})),
        ("y = k * sizeof a + (k > 2 ? 1 : 2);", json!({"move": 1})),
        ("y = x >> 1; u = u >> 1;", json!({"sar": 1, "shr": 1})),
        ("y = !x || x && y;", json!({"not": 1, "or": 1, "and": 1})),
        ("y = x ? y : 2;", json!({"branch": 1})),
        ("if (x) x++;", json!({"branch": 1, "add": 1})),
        ("y = x / 2 + (x << y);", json!({"div": 1, "shl": 1, "add": 1})),
        ("a[1]++;", json!({"load": 1, "add": 1, "store": 1})),
        ("*p++ = x;", json!({"store": 1, "add": 1})),
        ("y = p[1];", json!({"load": 1})),
        ("p = &a[y];", json!({"move": 1})),
        ("set(&y);", json!({"call": 1, "move": 1})),
        ("set(a);", json!({"call": 1, "store": 1})),
        ("int b[3] = {x};", json!({"store": 3})),
        ("static int b[3] = {1}; const int c[2] = {1, 2}; int d[x];", json!({})),
        ("switch (x) { case 1: case 6: break; case 7: y++; }", json!({"cmp": 2, "branch": 2})),
        ("for (;;) goto out; out: printf(\"%d\", x);", json!({})),
        ("y = __builtin_popcount(x) + __builtin_clz(x);", json!({"ones": 1, "clz": 1, "add": 1})),
    ] {
        let ran = on(&format!("{declarations} void f(void) {{ {statement} }}"), "run --json");
        assert_eq!(ran.json()["counts"], counts, "{statement}");
    }
}
