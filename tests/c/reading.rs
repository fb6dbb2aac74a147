//! The forms that C is published in: headers, fragments, blocks of documents, text from a PDF.

use serde_json::json;

use super::{on, result};
use crate::common::{Folder, fed};

const HEADER: &str = "#ifndef BITS_H
#define BITS_H
#include <immintrin.h>
#ifdef __cplusplus
extern \"C\" {
#endif
#ifndef ROUNDS
#define ROUNDS 2
#endif
typedef struct node { struct node *next; float weight; } node;
extern double scale;
static const int bias = 10;
DECLARE_SOMETHING(a, b);
static inline __attribute__((const)) unsigned mix(unsigned x) { for (int k = 0; k < ROUNDS; k++) x *= 3; return x + bias; }
float weigh(node *n) { return n->weight * scale; }
#ifdef __cplusplus
}
#endif
#endif
";

#[test]
fn a_header_runs_whatever_else_it_holds() {
    assert_eq!(result(HEADER, "1 --entry mix"), "19");
    assert_eq!(result(HEADER, "1 --entry mix --set ROUNDS=3 --set bias=1"), "28");
    assert_eq!(result(&format!("#define mix lib_mix\n{HEADER}"), "1 --entry mix"), "19");
    on(HEADER, "run 1 --entry mix --set ROUND=3").fails(2, &["ROUND"]);
    let listed = on(HEADER, "list --json").json();
    let mix = json!({"name": "mix", "line": 14, "language": "c", "parameters": ["x"], "runs": true, "reason": null});
    assert_eq!((&listed["routines"][0], &listed["routines"][1]["runs"]), (&mix, &json!(false)));
}

#[test]
fn a_fragment_takes_what_it_reads_first_and_gives_what_it_assigns_last() {
    let counting = "unsigned int v; // the word\nunsigned int c;\nfor (c = 0; v; c++) v &= v - 1;";
    let run = on(counting, "run 0xF0 --json").json();
    assert_eq!((&run["result"], &run["outputs"]), (&json!("4"), &json!({"v": "0", "c": "4"})));
    assert_eq!(on(counting, "list --json").json()["routines"][0]["parameters"], json!(["v"]));
    on(counting, "prove --ensures 'result == ones(old(v))' --input-bits 8").output();
    assert_eq!(result("short x, r;\nstatic const int bits = 8 * sizeof x;\nr = x + bits;", "1"), "17");
    assert_eq!(result("int a, b, r;\nr = b - a;", "1 10"), "9");
    assert_eq!(result("unsigned v;\nv--; v |= v >> 1; v |= v >> 2; v++;", "5"), "8");
    assert_eq!(result("int x;\nint sign = (x > 0) - (x < 0);", "-9"), "-1");
}

#[test]
fn blocks_of_documents_go_on_from_each_other() {
    let markdown = "# Bits\n```c\n#define K 3\nint twice(int x) { return 2 * x; }\n```\nThen:\n```c\nint f(int x) {\n  return twice(x) / (x - K);\n}\n```\n";
    assert_eq!(fed("run - 5 -q", markdown).output(), "5\n");
    fed("run - 3", markdown).fails(3, &["<stdin>:9:"]);
    let latex = "\\documentclass{article}\\begin{document}\n\\begin{lstlisting}[language=C]\nint f(int x) { return x % 7; }\n\\end{lstlisting}\n\\end{document}";
    assert_eq!(fed("run - 9 -q", latex).output(), "2\n");
}

#[test]
fn c_is_known_by_its_text_in_any_encoding() {
    let text = "/* Größe */\r\nint f(int x)\r\n{ return x \u{2212} 1 \u{2260} 0; }\r\n";
    let wide: Vec<u8> = [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &wide, b"/* Gr\xf6\xdfe */ int f(int x) { return x > 1; }"] {
        assert_eq!(fed("run - 3 -q", bytes).output(), "1\n");
    }
}

#[test]
fn a_file_of_cplusplus_has_words_for_operators() {
    let folder = Folder::with(&[("f.cpp", b"int f(int x) { return not x or (x xor 1); }")]);
    assert_eq!(folder.wordram("run f.cpp 1 -q").output(), "0\n");
}

#[test]
fn c_and_pascal_call_each_other() {
    let folder = Folder::with(&[
        ("low.c", b"unsigned low(unsigned x) { return x & -x; }\nint count(uword x) { return wegner(x) + low(x); }"),
        ("main.pas", b"function f(x: cardinal): cardinal; begin f := low_bit(x) + 1 end;"),
        ("bit.c", b"unsigned low_bit(unsigned x) { return x & -x; }"),
    ]);
    assert_eq!(folder.wordram("run low.c 12 -q --with popcount/wegner").output(), "6\n");
    assert_eq!(folder.wordram("run main.pas 12 -q --with bit.c").output(), "5\n");
    let itself = folder.wordram("check bit.c --with bit.c --input-bits 4 --ensures 'result == low_bit(x)'");
    itself.fails(0, &["warning", "the listing's own `low_bit`"]);
}
