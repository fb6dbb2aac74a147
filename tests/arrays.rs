//! Arrays as arguments and results, and the space of a run.

use serde_json::json;
use wordram::Program;

use crate::common::{Folder, binary, finish};

const LISTING: &str = "
type Row = array of integer; Rows = array of Row; Square = array[1..2, 1..2] of byte;
var idle: array[1..100] of integer; calls: integer;
function same(const a: array of integer): Row; var i: integer;
begin setlength(result, length(a)); for i := 0 to high(a) do result[i] := a[i] end;
function grid(g: Rows): Rows; begin result := g end;
function corner(s: Square): byte; begin s[1, 1] := 9; corner := s[2, 1] end;
function count(const flags: array of boolean): integer; var i: integer;
begin count := 0; for i := 0 to high(flags) do result := result + ord(flags[i]) end;
procedure put(var a: array of integer; k: integer); begin a[k] := 7 end;
procedure pass(var a, b: array of integer); begin put(a, b[0]) end;
procedure alias(r: Row); var s: Row; begin s := r; s[0] := 5 end;
procedure grow(var r: Row; out s: Square); begin setlength(r, 3); s[2, 2] := 1 end;
function fib(k: integer): integer; begin inc(calls); if k < 2 then fib := k else fib := fib(k - 1) + fib(k - 2) end;
function leaf(k: integer): integer; var a, b, c: integer; begin leaf := k end;
function late(k: integer): integer; var i: integer;
begin for i := 1 to k do if i = k - 1 then late := leaf(i) + fib(9) else late := fib(2) end;
function scratch(k: integer): integer; var r: Row; t: array[1..10] of integer;
begin setlength(r, k); setlength(r, 1); scratch := 0 end;
";

fn folder(files: &[(&str, &[u8])]) -> Folder {
    Folder::with(&[files, &[("a.pas", LISTING.as_bytes())]].concat())
}

fn run(arguments: &str) -> serde_json::Value {
    folder(&[]).wordram(&format!("run a.pas --json --entry {arguments}")).json()
}

#[test]
fn an_array_is_a_list_or_a_string() {
    for written in
        ["[97, 98]", "[ 0x61,98, ]", "[97 98]", "{97; 49 * 2}", "[e[6] + 33, min(98, 99)]", r#""ab""#, r#"["97","98"]"#]
    {
        assert_eq!(run(&format!("same '{written}'"))["result"], json!(["97", "98"]), "{written}");
    }
    assert_eq!(run("same '[]'")["result"], json!([]));
    assert_eq!(run("grid '[[1, -2], [3, 4]]'")["result"], json!([["1", "-2"], ["3", "4"]]));
    assert_eq!(run("count '[true, false, 1]'")["result"], "2");
}

#[test]
fn a_file_holds_numbers_as_people_save_them() {
    let utf16: Vec<u8> = "\u{feff}1\t-2\r\n3\t4\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "1 -2\n3 4",
        "1.0 -2.00\n3.000e+00 0.40e1",
        "\u{feff}1;-2;\r\n\r\n3;4;\r\n",
        "# a, b\n\"1\",\"−2\"\n+3, 4 # last\n",
    ];
    for content in texts.map(str::as_bytes).into_iter().chain([&utf16[..]]) {
        let folder = folder(&[("data", content)]);
        assert_eq!(folder.wordram("run a.pas @data -q --entry same").output(), "[1, -2, 3, 4]\n");
        assert_eq!(folder.wordram("run a.pas @data -q --entry grid").output(), "[[1, -2], [3, 4]]\n");
    }
    let doubtful = folder(&[("data", b"1,000\n2,500\n")]).wordram("run a.pas @data -q --entry same");
    assert!(doubtful.stderr.contains("this comma is read as standing between two numbers"), "{doubtful}");
}

#[test]
fn a_malformed_array_gets_a_message_with_its_place() {
    let folder = folder(&[
        ("ragged", b"1 2\n3 4\n5\n"),
        ("titled", b"x,y\n1,2\n"),
        ("error", b"#N/A,1\n2,3"),
        ("rounded", b"1.2E+11"),
        ("thousand", b"1.000"),
        ("gap", b"1\n2,,3\n"),
        ("real", b"1\n2.5\n"),
    ]);
    for (arguments, words) in [
        ("grid @ragged", ["ragged:3:1", "this row has 1 element, but the first has 2"]),
        ("grid '[[1], [2, 3]]'", ["argument g:1:7", "this row has 2 elements"]),
        ("grid '[1, 2]'", ["argument g:1:2", "expected a row"]),
        ("same @titled", ["titled:1:1", "a heading needs `# `"]),
        ("grid @error", ["error:1:1", "found `#N/A`"]),
        ("same @rounded", ["rounded:1:1", "write all its digits"]),
        ("same @thousand", ["thousand:1:1", "write all its digits"]),
        ("same @gap", ["gap:2:3", "a number is missing"]),
        ("same @real", ["real:2:1", "expected a whole number"]),
        ("same '[1, [2]]'", ["argument a:1:5", "the parameter has 1 dimension"]),
        ("same '[1, 2'", ["argument a:1:1", "never closed"]),
        ("same '[1,, 2]'", ["argument a:1:4", "expected a number"]),
        ("same '[5 -2, 3]'", ["argument a:1:2", "no comma between them"]),
        ("same '[1] 2'", ["argument a:1:5", "expected the end"]),
        ("same 5", ["argument a:1:1", "expected an array"]),
        ("same [1, 2]", ["2 arguments were given", "in quotes"]),
        ("corner '[[1, 2]]'", ["expected 2 rows, found 1", "1..2"]),
        ("corner '[[1, 2], [3, 256]]'", ["argument s:1:14", "does not fit"]),
    ] {
        folder.wordram(&format!("run a.pas --entry {arguments}")).fails(2, &words);
    }
}

#[test]
fn the_outputs_are_the_arrays_that_a_run_can_change() {
    assert_eq!(run("pass '[1, 2]' '[1]'")["outputs"], json!({"a": ["1", "7"]}));
    assert_eq!(run("alias '[1, 2]'")["outputs"], json!({"r": ["5", "2"]}));
    assert_eq!(run("grow '[4]'")["outputs"], json!({"r": ["4", "0", "0"], "s": [["0", "0"], ["0", "1"]]}));
    assert_eq!(run("corner '[[1, 2], [3, 4]]'")["outputs"], json!({}));
}

#[test]
fn compiled_code_takes_and_gives_the_same_arrays() {
    let folder = folder(&[]);
    for (entry, arguments) in [("same", "'[3, 1]'"), ("corner", "'[[1, 2], [3, 4]]'"), ("grow", "'[4]'")] {
        folder.shell(&format!("wordram compile a.pas --entry {entry} > a.wra")).output();
        let [listing, assembly] = ["a.pas", "a.wra"]
            .map(|file| folder.wordram(&format!("run {file} {arguments} --entry {entry} --json")).json());
        assert_eq!(listing, assembly);
    }
}

#[test]
fn a_routine_can_have_several_results_and_arrays_from_any_index() {
    let text =
        "{@ requires length(a) > 0 } {@ ensures (result1 = a[1]) and (result2 = length(a)) and (high(a) = result2) }
        .routine f(var a: integer[1..*], var %out2: integer): integer\n load result, a[1]\n length %out2, a\n.end";
    let program = Program::from_text("f.wra", text).unwrap();
    let result = program.compile(64).unwrap().run(&["[5, 6]"]).unwrap().result.unwrap();
    assert_eq!(result.elements().unwrap().iter().map(|it| it.to_i128().unwrap()).collect::<Vec<_>>(), [5, 2]);
    assert_eq!(result.to_i128(), None);
    assert_eq!(program.prove(8).unwrap()[0].verdict.name(), "proved");
}

#[test]
fn space_is_the_most_words_alive_at_once() {
    // The parameter, `i` and three elements; those of the argument are not counted, nor is `idle`.
    assert_eq!(run("same '[1, 2, 3]'")["space"], 5);
    // `k`, the result, ten fixed elements, and the longest that `r` has been.
    assert_eq!(run("scratch 50")["space"], 62);
    // Two words for each of 12 open calls, and the global `calls`.
    assert_eq!(run("fib 12")["space"], 25);
}

#[test]
fn a_late_peak_of_space_is_seen_on_every_engine() {
    let folder = folder(&[]);
    for engine in ["native", "portable", "plain"] {
        let mut command = binary();
        command
            .args("run a.pas 3000 --entry late --json".split(' '))
            .env("WORDRAM_ENGINE", engine)
            .current_dir(folder.path(""));
        assert_eq!(finish(&mut command, "").json()["space"], 3 + 2 * 9 + 1, "{engine}");
    }
}

#[test]
fn a_long_argument_is_read_whole_and_shown_short() {
    let numbers: String = (0..50_000).map(|k| format!("{k}\n")).collect();
    let folder = folder(&[("long", numbers.as_bytes())]);
    assert_eq!(folder.wordram("run a.pas @long --entry same --json").json()["result"][49_999], "49999");
    assert!(folder.wordram("run a.pas @long --entry same").output().contains("49999][50000 elements"));
    folder.wordram("run a.pas @long --entry same --max-memory 2MiB").fails(3, &["memory limit"]);
}

#[test]
fn an_empty_argument_is_no_null_pointer() {
    let folder = Folder::with(&[("f.c", b"int f(const int a[]) { return a != 0; }")]);
    assert_eq!(folder.wordram("run f.c '[]' -q").output(), "1\n");
}
