//! Results and step counts whose values come from elsewhere: an independent model of the cost rules,
//! published counts, and the manual's rules applied by hand.

use crate::common::fed;
use serde_json::{Value, json};
use wordram::{Model, Program};

fn arguments(case: &Value) -> String {
    case["args"].as_array().unwrap().iter().map(|argument| argument.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn core_listings_give_the_models_results_and_counts() {
    for case in serde_json::from_str::<Vec<Value>>(include_str!("cases/counts.json")).unwrap() {
        let source = case["source"].as_str().unwrap();
        for run in case["runs"].as_array().unwrap() {
            let assembly = fed(&format!("compile - -n {}", run["n"]), source).output().to_owned();
            for text in [source, &assembly] {
                let ran = fed(&format!("run - {} -n {} --json", arguments(run), run["n"]), text).json();
                for key in ["result", "steps", "counts"] {
                    assert_eq!(ran[key], run[key], "{key} of {} at n = {}", case["name"], run["n"]);
                }
            }
        }
    }
}

/// The counts are those of Sean Anderson's Bit Twiddling Hacks, Wikipedia's Hamming weight, and the
/// companion code of Henry Warren's Hacker's Delight.
#[test]
fn the_ops_model_gives_the_published_counts() {
    for case in serde_json::from_str::<Vec<Value>>(include_str!("cases/published.json")).unwrap() {
        let ran = fed(
            &format!("run - {} -n {} --cost ops --json", arguments(&case), case["n"]),
            case["source"].as_str().unwrap(),
        )
        .json();
        assert_eq!((&ran["result"], &ran["cost"]), (&case["result"], &case["published"]), "{}", case["name"]);
    }
}

const DECLARATIONS: &str = "
    type Row = array[1..3] of integer; Colour = (red, green); List = array of integer;
    const primes: Row = (2, 3, 5); limit: integer = 4;
    var x: integer = 6; y: integer; b: byte; flag: boolean; c: Colour; r, s: Row; grid, other: array[0..1] of Row; d, shared: List;
    procedure byValue(v: Row); begin end;
    procedure byOpen(v: array of integer); begin end;
    procedure byConst(const v: Row); begin end;
    procedure byVar(var v: integer); begin v := v + 1 end;
    procedure initialised; var v: integer = 3; w: Row = (1, 2, 3); begin end;
    function early: integer; begin exit(7) end;
    function made: Row; begin end;
";

#[test]
fn each_construct_costs_what_the_manual_says() {
    for (statement, counts) in [
        ("y := x", "move 1"),
        ("y := (integer(byte(x)))", "move 1"),
        ("flag := boolean(x)", "move 1"),
        ("b := x + 1", "add 1"),
        ("y := byte(x + 1)", "add 1"),
        (
            "y := primes[2] + limit + ones(7) + n div 2 + m[3] + sizeof(r[x]) + high(r) + length(r) + min(1, 2)",
            "move 1",
        ),
        ("y := primes[x - 4]", "sub 1, load 1"),
        ("r[1] := x", "store 1"),
        ("y := grid[1, 2]; grid[0][1] := 2", "load 1, store 1"),
        ("inc(r[2], x)", "add 1, load 1, store 1"),
        ("x *= 2; x -= y; dec(x)", "sub 2, mul 1"),
        ("y := abs(x) + sqr(x) + ord(odd(x)) + succ(x)", "add 4, neg 1, mul 1, and 1"),
        ("y := max(x, 3)", "cmp 1, branch 1"),
        (
            "y := lo(x); y := hi(x); y := PopCnt(b); y := BsrByte(b); y := BsfQWord(x)",
            "and 1, shr 1, ones 1, clz 1, ctz 1",
        ),
        ("b := RolByte(b, 3); y := SarLongint(x)", "sar 1, rol 1"),
        ("if true then; while false do; repeat until true", "branch 3"),
        ("flag := flag and (x > 1)", "and 1"),
        ("flag := not flag or (x > 1)", "or 1, not 1"),
        ("flag := (n > 1) and (n < 5)", "move 1"),
        ("for y := x + 1 to x + 2 do", "add 4, cmp 3, branch 3"),
        ("for y := 1 to 9 do if y = 2 then break else continue", "add 1, cmp 4, move 1, branch 4"),
        ("for y in r do", "add 3, cmp 4, load 3, move 1, branch 4"),
        ("case x of 1, 2: ; 7..9: ; 4..6: ; 0: end", "cmp 5, branch 5"),
        ("assert(x > 0)", "cmp 1, branch 1"),
        ("r := s", "load 3, store 3"),
        ("grid := other; grid[0] := r", "load 9, store 9"),
        ("fillchar(grid, sizeof(grid), 0)", "store 6"),
        ("setlength(d, 4); setlength(d, 6); setlength(d, 2)", "store 9"),
        ("setlength(d, 4); shared := d; setlength(shared, 4)", "store 10, move 1"),
        ("y := length(d) + high(d) + low(d)", "add 2, load 2"),
        ("d := [1, x]", "store 2, move 1"),
        ("byValue(r); byConst(r)", "load 3, store 3, call 2"),
        ("byOpen([1, 2])", "load 2, store 4, call 1"),
        ("byVar(x); byVar(r[1])", "add 2, load 1, call 2"),
        ("initialised", "load 3, store 3, move 1, call 1"),
        ("y := early", "move 1, call 1"),
        ("r := made", "load 3, store 3, call 1"),
        ("read(x, r[1]); y := random(9); writeln(x:3, c, IntToHex(x, 2)); halt", "store 1"),
    ] {
        let program = Program::from_text("cost.pas", &format!("{DECLARATIONS} begin {statement} end.")).unwrap();
        let run = program.compile(64).unwrap().run(&[]).unwrap();
        let actual: Vec<String> = run.counts.iter().map(|(class, steps)| format!("{class} {steps}")).collect();
        assert_eq!(actual.join(", "), counts, "{statement}");
    }
}

#[test]
fn the_models_weigh_a_run_as_the_manual_says() {
    let source = "function f(x, y: integer): integer; var a: array[0..9] of integer;
        begin a[5] := x * y; if (x > 0) and (y < 0) then f := a[5] div 3 end;";
    let cost = |model: Model| {
        Program::from_text("f.pas", source)
            .unwrap()
            .with_model(model)
            .compile(16)
            .unwrap()
            .run(&["6", "-1"])
            .unwrap()
            .cost
    };
    // mul, store, cmp, cmp, and, branch, load, div; a negative number has 16 bits.
    let logarithmic = (3 + 16) + (3 + 16) + (3 + 1) + (16 + 1) + 1 + 1 + (3 + 16) + (16 + 2);
    for (name, expected) in [("unit", 8), ("ops", 6), ("mmix", 6 + 10 + 60), ("log", logarithmic)] {
        assert_eq!(cost(Model::named(name).unwrap()), expected, "{name}");
    }
    assert_eq!(cost(Model::from_toml("mine", "mul = 100\ndefault = 2\ncmp = 0").unwrap()), 100 + 2 * 5);
}

#[test]
fn a_limit_strikes_at_its_own_step() {
    assert_eq!(crate::common::wordram("run bitcount 255 --max-steps 69 --json").json()["result"], "8");
    let ran = crate::common::wordram("run bitcount 255 --max-steps 68 --json");
    assert_eq!((ran.code, &ran.json()["steps"], &ran.json()["stopped"]["kind"]), (3, &json!(68), &json!("limit")));
}
