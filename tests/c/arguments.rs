//! The arguments of a C function may be written in C, and errors about them are.

use super::{on, result};

fn identity(ty: &str) -> String {
    format!("{ty} f({ty} x) {{ return x; }}")
}

#[test]
fn a_constant_expression_of_c_has_the_value_that_c_gives_it() {
    for (ty, argument, value) in [
        ("int", "'a'", "97"),
        ("char", r"'\n'", "10"),
        ("int", "~0", "-1"),
        ("unsigned char", "~0x0F", "240"),
        ("uint64_t", "~0", "18446744073709551615"),
        ("uint64_t", "~0u", "4294967295"),
        ("long", "-1u", "4294967295"),
        ("long", "-5L", "-5"),
        ("int", "INT_MIN", "-2147483648"),
        ("uint64_t", "UINT64_MAX / 7 + 1", "2635249153387078803"),
        ("uint64_t", "1ul << 40 | 6 ^ 3", "1099511627781"),
        ("short", "(short)70000", "4464"),
        ("bool", "!0", "true"),
        ("long", "e[40] - 1", "1099511627775"),
        ("int", "010", "10"),
    ] {
        assert_eq!(result(&identity(ty), &shlex::try_quote(argument).unwrap()), value, "{argument} for {ty}");
    }
    assert_eq!(result("int f(uword x) { return std::popcount(x); }", "'~0' -n 1000"), "1000");
    let sum = "long f(const unsigned a[3]) { return 0L + a[0] + a[1] + a[2]; }";
    assert_eq!(result(sum, r#""{'A', ~0, 10ULL}""#), (65 + u64::from(u32::MAX) + 10).to_string());
    assert_eq!(result(sum, &shlex::try_quote(r"{',', '\'', ']'}").unwrap()), (44 + 39 + 93).to_string());
}

#[test]
fn an_error_speaks_of_c() {
    for (ty, argument, words) in [
        ("unsigned", "-1", "write `(unsigned int)(...)`"),
        ("int16_t", "70000", "70000 does not fit the parameter's type, `short`"),
        ("unsigned", "e[40]", "does not fit the parameter's type, `unsigned int`"),
        ("int", "2.5", "floating-point"),
        ("int", "SIZE", "the listing's own names"),
        ("int", "INT_MAX + 1", "signed overflow"),
        ("int", "010u", "octal"),
        ("int", "2^20", "looks like a power"),
        ("int", "[1, 2]", "takes (x: int)"),
        ("int", "({ int k = 1; k; })", "expected a constant"),
        ("int", "", "expected an expression"),
    ] {
        on(&identity(ty), &format!("run '{argument}'")).fails(2, &[words, "argument x:1:"]);
    }
    on("int f(uint8_t a[]) { return a[0]; }", "run '{1, 300}'").fails(2, &["`unsigned char`", "argument a:1:5"]);
}

#[test]
fn a_shift_that_c_would_bind_otherwise_gets_a_warning() {
    on(&identity("int"), "run '1 << 4 - 1'").fails(0, &["read as 15", "make it 8"]);
    for plain in ["(1 << 4) - 1", "1 << 31", "1 << 40"] {
        assert_eq!(on(&identity("unsigned long"), &format!("run '{plain}'")).stderr, "");
    }
}
