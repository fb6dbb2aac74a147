//! What is left out of C is refused by name, at its place, and runaway texts at a limit.

use super::{on, result};
use crate::common::Folder;

#[test]
fn what_is_left_out_is_named_and_spoils_nothing_else() {
    for (body, words) in [
        ("double d = x; return d;", "floating-point"),
        ("return x * 0.5;", "floating-point"),
        ("struct { int a; } s; return 0;", "structs"),
        ("union u v; return 0;", "unions"),
        ("return *(char *)&x;", "casts between pointers"),
        ("int *p = malloc(4); return 0;", "`malloc`"),
        ("int (*h)(int) = g; return h(x);", "pointers to functions"),
        ("std::vector<int> v; return 0;", "containers"),
        ("__asm__(\"nop\"); return 0;", "assembler"),
        ("int *p = &x, **q = &p; return 0;", "pointers to pointers"),
        ("return _pext_u32(x, 5);", "intrinsic"),
        ("return x >>> 1;", "`>>>`"),
        ("u32 y = x; return y;", "unknown type or macro `u32`"),
        ("return (T)~0;", "unknown type or macro `T`"),
        ("while (x) ... use x ...", "not there"),
        ("int h(int a = 1);", "default arguments"),
        ("return X;", "unknown name `X`"),
        ("goto nowhere;", "label"),
        ("return g(1, 2);", "argument"),
        ("const int k = x; k++; return k;", "constant"),
        ("switch (x) { case 1: case 1: ; } return 0;", "repeats"),
        ("return 08;", "08"),
        ("return isdigit(x);", "<ctype.h>"),
        ("static int *p; p = &x; return *p;", "array of one element"),
        ("static int a, b, *p = &a; p = &b; return *p;", "array of one element"),
    ] {
        let text = format!("int g(int x) {{ return x; }}\nint f(int x) {{ {body} }}");
        on(&text, "run 1").fails(2, &[words, "<stdin>:2:"]);
        assert_eq!(result(&text, "7 --entry g"), "7");
    }
}

#[test]
fn an_old_style_definition_is_named() {
    on("int f(a, b) int a; unsigned b; { return a + b; }", "run 1 2").fails(2, &["parameters without a type"]);
}

#[test]
fn a_refusal_names_the_macro_that_it_came_from() {
    let text = "#define REAL double\n#define HALF(x) ((REAL)(x) / 2)\n\nint f(int x) { return HALF(x); }";
    on(text, "run 1").fails(2, &["floating-point", "<stdin>:4:", "macro", "<stdin>:1: #define REAL double"]);
}

#[test]
fn a_broken_directive_is_an_error() {
    for (directive, words) in [
        ("#if 1", "never closed"),
        ("#endif", "no `#if`"),
        ("#if 1 / 0\n#endif", "zero"),
        ("#error needs a size", "needs a size"),
        ("#defne A 1", "define"),
        ("#include \"absent.h\"", "absent.h"),
        ("#define A(a, 1) a", "malformed"),
        ("/* open", "never closed"),
    ] {
        on(&format!("{directive}\nint f(void) {{ return 1; }}"), "run").fails(2, &[words, "<stdin>:1:"]);
    }
}

#[test]
fn a_runaway_text_is_refused_at_a_stated_limit() {
    let doubling: String = (0..60).map(|k| format!("#define M{} M{k} M{k}\n", k + 1)).collect();
    on(&format!("#define M0 +1\n{doubling}int f(void) {{ return M60; }}"), "run").fails(2, &["2097152 tokens"]);
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(20_000), close.repeat(20_000));
    on(&format!("#define I(x) x\nint f(void) {{ return {}; }}", nested("I(", ")")), "run").fails(2, &["macro"]);
    for body in [nested("(", ")"), nested("- ", ""), nested("", "+1"), nested("1?2:", ""), nested("({", ";})")] {
        on(&format!("int f(void) {{ return {body}; }}"), "run").fails(2, &["nested"]);
    }
    let circle = Folder::with(&[("a.h", b"#include \"b.h\"\n"), ("b.h", b"#include \"a.h\"\n")]);
    circle.wordram("run a.h").fails(2, &["64"]);
}

#[test]
fn a_header_is_read_only_from_the_folders_that_are_allowed() {
    let folder = Folder::with(&[("size.h", b"#pragma once\nenum { SIZE = 3 };\n")]);
    std::fs::create_dir(folder.path("inner")).unwrap();
    let text = |name: &str| format!("#include \"{name}\"\n#include \"{name}\"\nint f(void) {{ return SIZE; }}");
    std::fs::write(folder.path("inner/up.c"), text("../size.h")).unwrap();
    std::fs::write(folder.path("inner/plain.c"), text("size.h")).unwrap();
    folder.wordram("run inner/up.c").fails(2, &["-I"]);
    assert_eq!(folder.wordram("run inner/plain.c -q -I .").output(), "3\n");
}
