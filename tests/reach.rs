//! Only what the entry reaches must be understood; and the flags that say how a file is read.

use serde_json::json;

use crate::common::{Folder, fed};

const UNIT: &str = "unit tools; {$mode objfpc} interface uses SysUtils;
type TBag = class(TObject) private FCount: integer; public procedure Clear; virtual; property Count: integer read FCount; end;
  EBad = class(Exception); PByte = ^byte; TPair = packed record case boolean of true: (a, b: byte); false: (w: word) end;
  TVisit = procedure(x: integer) of object; TMap = function(x: integer): integer; cdecl;
const Half = 0.5; Mask = $F;
function low4(x: byte): byte; overload;
function low4(const s: string): byte; overload;
function pretty(x: integer): string;
function viaPretty(x: integer): integer;
function fast(x: dword): dword;
function twice(x: byte): integer;
implementation
procedure TBag.Clear; begin try FCount := 0 finally end end;
operator + (a, b: TPair) c: TPair; begin c.w := a.w + b.w end;
function viaPretty(x: integer): integer; begin result := x; pretty(x) end;
function low4(x: byte): byte; begin result := x and Mask end;
function low4(const s: string): byte; begin result := length(s) end;
function pretty(x: integer): string; begin result := '#' end;
function fast(x: dword): dword; assembler; asm mov eax, edi end;
function twice(x: byte): integer; begin result := 2 * low4(x) end;
end.";

#[test]
fn a_unit_runs_whatever_its_other_routines_hold() {
    assert_eq!(fed("run - 255 -q", UNIT).output(), "30\n");
    fed("prove - --ensures 'result = 2 * (x mod 16)'", UNIT).output();
    assert_eq!(fed("run - 255 -q", fed("compile -", UNIT).output()).output(), "30\n");
    fed("run - 1 --entry viaPretty", UNIT).fails(2, &["string"]);
    fed("check - --ensures 'result = fast(x)'", UNIT).fails(2, &["assembler", "<stdin>:19:"]);
}

#[test]
fn a_file_lists_its_routines() {
    let listed = fed("list - --json", UNIT).json();
    let runs: Vec<_> =
        listed["routines"].as_array().unwrap().iter().map(|it| json!([it["name"], it["runs"]])).collect();
    let expected = json!([
        ["viaPretty", false],
        ["low4", true],
        ["low4", false],
        ["pretty", false],
        ["fast", false],
        ["twice", true]
    ]);
    assert_eq!(json!(runs), expected);
    let last =
        json!({"name": "twice", "line": 20, "language": "pascal", "parameters": ["x"], "runs": true, "reason": null});
    assert_eq!(listed["routines"][5], last);
    assert!(fed("list -", "function f: real; begin f := 1.5 end;").output().contains("does not run: real numbers"));
}

#[test]
fn what_is_not_understood_never_takes_another_meaning() {
    for (source, words) in [
        ("var m: string; begin writeln(m[1]) end.", "string"),
        ("const a = 1 n = 2; begin writeln(n) end.", "expected"),
        ("type t = (d, e := 2); begin writeln(e[1]) end.", ":="),
        ("function ones(s: string): byte; begin end; begin writeln(ones(3)) end.", "string"),
        ("procedure p(x: byte); begin end; procedure p(x: real); begin end; var w: word; begin p(w) end.", "real"),
        ("function f: byte; begin f := 1 end; f := 2 end; begin writeln(f) end.", "expected"),
        ("function f: byte; begin f := 1 end; function f: byte; begin f := 2 end; begin writeln(f) end.", "twice"),
        ("function f: byte; begin f := 1 / 1 end; const k = f; begin writeln(k) end.", "div"),
        (
            "unit u; interface implementation var g: byte; function f: byte; begin f := g end; begin g := 1 / 1 end.",
            "div",
        ),
    ] {
        fed("run -", source).fails(2, &[words]);
    }
}

#[test]
fn a_routine_of_another_file_is_called_with_its_own_state() {
    let counter = b"unit c; interface implementation var total: integer;
        procedure add(k: integer); begin total += k end; function sum: integer; begin sum := total end;
        function f: integer; begin f := -1 end; initialization total := 100 end.";
    let own = b"var total: integer; function f: integer; begin add(5); add(wegner(7)); f := sum + total end;";
    let caller = b".routine g(x: unsigned): integer\ncall result, wegner(x)\n.end";
    let folder = Folder::with(&[("c.pas", counter), ("f.pas", own), ("g.wra", caller)]);
    let with = "--with c.pas --with popcount/wegner";
    assert_eq!(folder.wordram(&format!("run f.pas -q {with}")).output(), "108\n");
    assert_eq!(fed("run - -q", folder.wordram(&format!("compile f.pas {with}")).output()).output(), "108\n");
    // One call, and Wegner's 4 + 5 steps for each one.
    assert_eq!(folder.wordram(&format!("run g.wra 7 --json {with}")).json()["steps"], 20);
    folder.wordram("prove bitcount -n 16 --with popcount/naive --ensures 'result = naive(x)'").output();
    folder.wordram("run f.pas --with nowhere.pas").fails(2, &["nowhere.pas"]);
}

#[test]
fn a_constant_is_set_from_outside() {
    let source = "const Size = 3; Last = Size - 1; begin writeln(Last) end.";
    assert_eq!(fed("run - -q --set size=2^10", source).output(), "1023\n");
    assert_eq!(
        fed("run - -q --set k=-4", ".const k = 1\n.routine f(): integer\nmove result, k\n.end").output(),
        "-4\n"
    );
    fed("run - --set Other=1", source).fails(2, &["--set Other", "no constant"]);
    fed("run - --set Size=(", source).fails(2, &["--set Size"]);
}

#[test]
fn files_are_included_from_allowed_folders_only() {
    let folder = Folder::with(&[("private.inc", b"const k = 9;")]);
    std::fs::create_dir_all(folder.path("own/parts")).unwrap();
    for (name, text) in [
        ("parts/half.inc", "function half(x: integer): integer;\nbegin half := {$i two} end;"),
        ("parts/two.inc", "12 div x"),
        ("main.pas", "{$i parts/half.inc}\nfunction f(x: integer): integer; begin f := half(x) end;"),
        ("up.pas", "{$i ../private.inc} begin writeln(k) end."),
        ("loop.pas", "{$i loop.pas} begin end."),
    ] {
        std::fs::write(folder.path("own").join(name), text).unwrap();
    }
    assert_eq!(folder.wordram("run own/main.pas 4 -q").output(), "3\n");
    folder.wordram("run own/main.pas 0").fails(3, &["own/parts/two.inc:1:"]);
    assert!(folder.wordram("run own/main.pas 4 --profile").output().contains("own/parts/half.inc:"));
    folder.wordram("run own/up.pas").fails(2, &["outside the listing's folder", "-I"]);
    assert_eq!(folder.wordram("run own/up.pas -q -I .").output(), "9\n");
    folder.wordram("run own/loop.pas").fails(2, &["included more than 64 deep"]);
}

#[test]
fn other_languages_are_refused_by_name() {
    let folder = Folder::with(&[("a.rs", b"const K: u8 = 1;"), ("b.java", b"static int f(int x) { return x; }")]);
    folder.wordram("run a.rs").fails(2, &["Rust is not supported"]);
    folder.wordram("run b.java").fails(2, &["Java is not supported"]);
    fed("run -", "def f(x):\n  return x\n").fails(2, &["Python is not supported"]);
    fed("run -", "```haskell\nf x = x\n```\n").fails(2, &["Haskell is not supported"]);
    fed("run - --language pascl", "begin end.").fails(2, &["did you mean `pascal`"]);
    fed("run - --language assembly", "begin end.").fails(2, &["expected"]);
}

#[test]
fn a_use_that_is_spelt_like_a_hidden_name_gets_a_warning() {
    let source = |count| format!("const K = 4; function f(k: byte): byte; begin f := k shr {count} end;");
    fed("run - 1", source("K")).fails(0, &["warning: this `K` is `k`"]);
    assert_eq!(fed("run - 1", source("k")).stderr, "");
}

#[test]
fn overflow_is_a_fault_on_request() {
    for (statement, fitting, too_large) in [
        ("f := x + 100", 27, 28),
        ("f := -100 - x", 28, 29),
        ("f := x * 3", -42, -43),
        ("f := -x", -127, -128),
        ("f := abs(x)", -127, -128),
        ("f := sqr(x)", 11, 12),
        ("inc(x)", 126, 127),
        ("f := unsigned(5) + x", -5, -6),
    ] {
        let source = format!("function f(x: integer): integer; begin {statement} end;");
        let run = |x: i32, flags: &str| fed(&format!("run - {x} -n 8 --json {flags}"), &source);
        assert_eq!(run(fitting, "--overflow fault").output(), run(fitting, "").output());
        run(too_large, "--overflow fault").fails(3, &["overflow", &too_large.to_string()]);
        run(too_large, "").output();
        let [check, proof] = ["check", "prove"]
            .map(|command| fed(&format!("{command} - -n 8 --overflow fault --ensures true --json"), &source).json());
        assert_eq!(check["checks"][0]["counterexample"], proof["checks"][0]["counterexample"]);
        assert_eq!(proof["checks"][0]["verdict"], "failed");
    }
}
