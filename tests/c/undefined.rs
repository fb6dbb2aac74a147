//! Undefined behaviour is a fault that names its rule, its line and its values.

use super::{on, result};
use crate::common::{binary, fed, finish};

/// The body of `int f(int x)`, the only x from -8 to 7 for which it is undefined, and words of the message.
const CASES: [(&str, i32, &str); 23] = [
    ("return x + (INT_MAX - 6);", 7, "signed overflow: 7 + 2147483641 does not fit `int`"),
    ("return INT_MIN + 7 + x;", -8, "signed overflow"),
    ("return (x + 9) * (1 << 27);", 7, "signed overflow: 16 * 134217728"),
    ("return -(INT_MIN + (x + 8));", -8, "signed overflow"),
    ("return abs(INT_MIN + (x + 8));", -8, "signed overflow"),
    ("unsigned short h = x == 2 ? 65535 : 1; return h * h;", 2, "65535 * 65535 does not fit `int`"),
    ("return 1u << (x + 25);", 7, "1 << 32"),
    ("return 1L >> (x + 7);", -8, "1 >> -1"),
    ("return 100 / (x - 3);", 3, "zero"),
    ("return INT_MIN % (x | 1 ? x | (x == 0) : 1);", -1, "-2147483648 % -1"),
    ("int a[15] = {0}; return a[x + 8];", 7, "index 15"),
    ("int a[14] = {0}, *p = a + (x + 8); return p != a;", 7, "offset 15"),
    ("int y; if (x != 4) y = 1; return y;", 4, "`y` is read, but was never written"),
    ("if (x == 3) goto late; int y = 1; late: return y;", 3, "`y` is read, but was never written"),
    ("switch (x) { default:; int y = x + 1; case 2: return y; }", 2, "`y` is read, but was never written"),
    ("int y = 1; { int y = x == 0 ? y : sizeof y; return y; }", 0, "`y` is read, but was never written"),
    ("int y; maybe(x, &y); return y;", 5, "never written"),
    ("if (x != 1) return 0;", 1, "gave none"),
    ("return __builtin_clz(x);", 0, "`__builtin_clz` of 0"),
    ("int a[2] = {0}, b[2] = {0}, *p = x == 6 ? a : b; return p - b;", 6, "different arrays"),
    (r#"char a[] = "ab", *p = x == 1 ? "ab" : a; p[1] = 'c'; return a[1];"#, 1, "writes to a string literal"),
    (r#"char *p = x == 4 ? "z" : 0; return p ? ++*p : 0;"#, 4, "a string"),
    ("static const int t[] = {1, 2}; int a[2], *p = x == 5 ? (int *)t : a; return *p = 3;", 5, "a constant array"),
];

fn text(body: &str) -> String {
    format!("void maybe(int x, int *p) {{ if (x != 5) *p = 1; }}\nint f(int x) {{ {body} }}\n")
}

#[test]
fn every_engine_stops_at_it() {
    for (body, x, words) in CASES {
        // The loop runs long enough for machine code, on an argument that is fine.
        let driver = format!(
            "int main() {{ int s = 0; for (int k = 0; k <= 9000; k++) s ^= f(k < 9000 ? -3 : {x}); return s; }}"
        );
        let [native, portable, plain] = ["native", "portable", "plain"].map(|engine| {
            let arguments = ["run", "-", "--language", "c", "--json"];
            finish(binary().args(arguments).env("WORDRAM_ENGINE", engine), text(body) + &driver)
        });
        plain.fails(3, &["undefined behaviour", words, "<stdin>:2:"]);
        assert_eq!([native.to_string(), portable.to_string()], [plain.to_string(), plain.to_string()]);
    }
}

#[test]
fn check_and_prove_find_it_with_no_clause_about_the_result() {
    for (body, x, _) in CASES {
        for command in ["check", "prove"] {
            let ran = on(&text(body), &format!("{command} --json --requires 'x >= -8 && x < 8'"));
            let counterexample = &ran.json()["checks"][0]["counterexample"];
            assert_eq!((ran.code, &counterexample["args"][0]), (1, &x.to_string().into()), "{body}: {ran}");
            on(&text(body), &format!("{command} --requires 'x >= -8 && x < 8 && x != {x}'")).output();
        }
    }
    assert_eq!(
        on("unsigned f(unsigned x) { return x << 31 >> 3; }", "prove --json").json()["checks"][0]["verdict"],
        "proved"
    );
}

#[test]
fn what_gcc_defines_is_no_fault() {
    assert_eq!(result("int f(int x) { return x << 31; }", "3"), "-2147483648");
    assert_eq!(result("int f(long x) { return x; }", "0x1FFFFFFFF"), "-1");
    assert_eq!(result("int g(int x) { } int f(int x) { g(x); return x; }", "1"), "1");
    assert_eq!(result("int f(int x) { return x && 1 / x; }", "0"), "0");
}

#[test]
fn overflow_is_as_the_flag_says() {
    let (signed, unsigned) = ("int f(int x) { return x + 1; }", "unsigned f(unsigned x) { return x - 1; }");
    assert_eq!(result(signed, "2147483647 --overflow wrap"), "-2147483648");
    assert_eq!(result(unsigned, "0"), "4294967295");
    on(unsigned, "run 0 --overflow fault").fails(3, &["0 - 1 does not fit `unsigned int`"]);
    on("int f(int x) { return x / -1; }", "run -2147483648 --overflow wrap").fails(3, &["undefined behaviour"]);
}

#[test]
fn an_order_that_c_leaves_open_gets_a_warning() {
    on("int f(int x) { return x++ + x; }", "run 1").fails(0, &["warning", "`x` is changed and used again"]);
    assert_eq!(on("int f(int x) { x = x++ ? x : 0; return x++, x; }", "run 1").stderr, "");
}

#[test]
fn a_write_to_a_string_is_found_in_another_function_and_in_the_assembly() {
    let text = r#"void upper(char *s) { *s -= 32; }
        int late(int x) { char own[] = "b"; upper(x ? own : "a"); return own[0]; }
        int f(int x) { char own[] = "c"; upper(own); return late(x); }"#;
    let assembly = on(text, "compile");
    for (x, code, words) in [(1, 0, ""), (0, 3, "writes to a string literal")] {
        on(text, &format!("run {x}")).fails(code, &[words]);
        fed(&format!("run - {x}"), assembly.output()).fails(code, &[words]);
    }
    assert_eq!(result(text, "1"), "66");
    // Where no string can be written, nothing is tested.
    assert!(!on(&text.replace(r#"x ? own : "a""#, "own"), "compile").output().contains("writes to"));
}
