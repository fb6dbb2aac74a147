//! Listings as people have them: saved or pasted.

use crate::common::fed;

#[track_caller]
fn prints(source: impl AsRef<[u8]>, expected: &str) {
    assert_eq!(fed("run - --quiet", source).output().trim_end(), expected);
}

fn program(statements: &str) -> String {
    format!("var x, k, c: integer; l: longint; i, a, b: byte; begin {statements} end.")
}

#[test]
fn everyday_statements_have_their_usual_values() {
    for (statements, expected) in [
        ("x := 5; k := 64; writeln(x shl k)", "0"),
        ("l := -8; writeln(l shr 1)", "2147483644"),
        ("x := -7; writeln(x div 3, ' ', x mod 3)", "-2 -1"),
        ("x := 6; writeln(x and 1 = 0)", "TRUE"),
        ("for i := 250 to 255 do inc(c); for i := 3 downto 0 do inc(k); writeln(c, ' ', k)", "6 4"),
        ("a := 20; b := 20; writeln((a*b) and $FF00, ' ', not a)", "256 235"),
        ("writeln(int64(1) shl 63)", "-9223372036854775808"),
        ("writeln(7 − 2, 7 – 2, ’a’, ‘b’,\u{a0}'ﬁrst')", "55abfirst"),
        ("x ← 6 × 7 · 1; writeln(x ≠ 4, x ≤ 4, x ≥ 4, x ∧ 3, x ∨ 1, x ⊕ 2, ¬x)", "TRUEFALSETRUE24340-43"),
        ("{ a { b } c } (* (* *) *) writeln(1) // }\n", "1"),
    ] {
        prints(program(statements), expected);
    }
    prints("const w = $0101010101; k = 65536*65536; begin writeln(w shr 32, ' ', k) end.", "1 4294967296");
    prints("{$mode delphi} begin { a { b } writeln(1) end.", "1");
    prints("var n, m, e: integer; begin n := 1; m := 2; e := 3; writeln(n, m, e, wordbits) end.", "12364");
    prints("var ﬁrst: integer; begin first := 4; writeln(FIRST) end", "4");
    prints("{$bits 8} {$ifndef fpc} a € {$else} begin writeln(n) {$endif} end.", "8");
    let recursive = "function f(k: integer): integer; begin if k = 0 then f := 1 else f := 2*f(k-1) end";
    assert_eq!(fed("run - 5 -q", recursive).output(), "32\n");
}

#[test]
fn operands_are_evaluated_from_left_to_right() {
    let source = "var g: integer; a: array[0..9] of integer;
        function bump: integer; begin inc(g); bump := 0 end;
        function first(p, q: integer): integer; begin first := p end;
        begin write(g + bump, bump + g, first(g, bump), g + ord((g < 0) and (bump = 0)), g + ord((g > 0) and (bump = 0)));
        a[g] := 7 + bump; writeln(a[4]) end.";
    prints(source, "022347");
}

#[test]
fn sized_types_keep_their_width_in_any_word() {
    let source = "var q: qword; c: cardinal; s: shortint; begin q := $FEDCBA9876543210; c := 3; s := -128;
        writeln((q * $0101010101010101) shr 56, ' ', not c, ' ', q div 10, ' ', -s, ' ', c - 4, ' ', RolQWord(q, 4) and 255) end.";
    for n in [64, 65, 128, 200] {
        assert_eq!(fed(&format!("run - -q -n {n}"), source).output(), "59 4294967292 1836475854449306472 128 -1 15\n");
    }
}

#[test]
fn a_constant_is_computed_for_the_word_length() {
    let source =
        "function thirds: unsigned; var i: unsigned; begin for i := 0 to (n - 1) div 3 do result += e[3 * i] end;
        const mask = thirds; share = 64 div (n div 8 + 1);
        function f: unsigned; begin if (n >= 16) and (64 div (n div 16) > 0) then f := 0 else f := mask end;";
    let run = fed("run - -n 10 --json", source).json();
    assert_eq!((run["result"].as_str(), run["steps"].as_u64()), (Some("585"), Some(2)));
}

#[test]
fn any_encoding_and_any_line_ends_give_the_same_lines() {
    let text = "{ Größe }\r// one\r\nvar x: integer;\nbegin x := 1;\r\n  x := x div (x - 1)\rend.\r\nThat's all {";
    let utf16 = |unit: fn(u16) -> [u8; 2], mark: &str| {
        (mark.to_owned() + text).encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    for bytes in [
        text.as_bytes().to_vec(),
        format!("\u{feff}{text}\x1a\0\0").into_bytes(),
        text.chars().map(|c| c as u8).collect(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
    ] {
        fed("run -", bytes).fails(3, &["<stdin>:5:8", "1 div 0"]);
    }
    fed("run -", "\u{feff}begin oops end.").fails(2, &["<stdin>:1:7"]);
}

#[test]
fn printed_line_numbers_are_not_code() {
    let lines = [
        "const t: array[0..1] of integer = (",
        "5,",
        "6);",
        "begin",
        "",
        "case t[0] of",
        "5: writeln(t[1] div 0)",
        "end end.",
    ];
    fed("run -", lines.join("\n")).fails(3, &[":7:", "6 div 0"]);
    for style in ["# ", "#: ", " #. ", "#\t", "#) ", "# | "] {
        let numbered = (11..).zip(lines).map(|(number, line)| style.replace('#', &number.to_string()) + line);
        fed("run -", numbered.collect::<Vec<_>>().join("\n")).fails(3, &[":7:", "6 div 0"]);
    }
}

#[test]
fn a_unit_is_initialised_before_its_routines_for_free() {
    let source = "unit squares; interface function square(k: byte): word; implementation
        var table: array[byte] of word; i: byte;
        function square; begin square := table[k]; table[k] := 0 end;
        initialization for i := 0 to 255 do table[i] := i * i end.";
    let run = fed("run - 12 --json", source).json();
    assert_eq!((run["result"].as_str(), run["steps"].as_u64()), (Some("144"), Some(2)));
    for command in ["check", "prove"] {
        fed(&format!("{command} - -n 16,64 --ensures 'result = k * k' --ensures 'square(k) = result'"), source)
            .output();
    }
}

#[test]
fn an_array_may_be_longer_than_the_word_can_count() {
    let source = "var a: array[-100..99] of byte; begin fillchar(a, sizeof(a), 7); writeln(a[-100], a[99]) end.";
    assert_eq!(fed("run - -q -n 8", source).output(), "77\n");
}
