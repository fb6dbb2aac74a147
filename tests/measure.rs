//! `measure` on programs whose growth is known.

use crate::common::{Folder, fed, wordram};
use serde_json::{Value, json};

fn summary(fit: &Value) -> String {
    ["verdict", "growth", "formula"].map(|key| fit[key].as_str().unwrap_or("null")).join("; ")
}

fn fit(options: &str) -> String {
    summary(&wordram(&format!("measure {options} --json")).json()["fits"][0])
}

#[test]
fn the_methods_grow_as_the_theory_says() {
    assert_eq!(fit("bitcount -n 2^16 --by ones --samples 4"), "exact; log log; 18 + 17 * bitlen(bitlen(b))");
    assert_eq!(fit("popcount/wegner -n 1000 --by ones --samples 4"), "exact; linear; 4 + 5 * b");
    assert_eq!(fit("popcount/blocks --by n -n 3..40,2^6..2^12 --samples 4"), "exact; log; 5 + 11 * bitlen(n - 1)");
    assert_eq!(fit("popcount/naive --by n --samples 4"), "exact; linear; 3 + 6 * n");
    assert_eq!(fit("popcount/naive --by ones"), "exact; constant; 387");
    assert!(fit("popcount/gillies_miller --by n -n 2^4..2^7").starts_with("inconclusive"));
}

#[test]
fn few_inputs_are_all_run_and_many_are_marked_as_sampled() {
    let rows = wordram("measure popcount/wegner --by n -n 8,64 --json").json()["rows"].clone();
    assert_eq!(
        rows[0],
        json!({"program": "popcount/wegner", "n": 8, "at": 8, "min": 4, "mean": 24.0, "max": 44, "inputs": "256", "sampled": false})
    );
    assert_eq!((&rows[1]["min"], &rows[1]["max"], &rows[1]["sampled"]), (&json!(4), &json!(324), &json!(true)));
    assert!((rows[1]["mean"].as_f64().unwrap() - 164.0).abs() < 3.0);
}

#[test]
fn a_sweep_by_value_follows_the_first_argument() {
    let source = "function f(x: integer): integer; var i, j: integer; begin for i := 1 to x do for j := 1 to x do end;";
    assert_eq!(fed("measure - --values 0..20 --json", source).json()["fits"][0]["formula"], "3 + 6 * v + 3 * v^2");
    fed("measure - --values 0..200 -n 8", source).fails(2, &["128 does not fit `integer` at n = 8"]);
    fed("measure - --values 0..20 --max-steps 100", source).fails(4, &["step limit", "x = 5"]);
    fed("measure - --values 0..3", "function f(x: integer): integer; begin f := 1 div (x - 2) end;")
        .fails(1, &["division by zero", "x = 2"]);
}

#[test]
fn a_programs_name_stays_text() {
    let name = "=1+<b>&\"x\".pas";
    let folder = Folder::with(&[(name, wordram("list popcount/wegner").output().as_bytes())]);
    let csv = folder.wordram(&format!("measure '{name}' -n 2 --csv --plot p.svg")).output().to_owned();
    assert_eq!(csv.lines().nth(2), Some(r#""'=1+<b>&""x"".pas",2,1,9,9.0,9,2,false"#));
    assert!(folder.read("p.svg").contains("=1+&lt;b&gt;&amp;") && !folder.read("p.svg").contains("<b>"));
}

const LOOPS: &str = "const rounds = 2;
function inner(k: integer): integer; var i: integer; begin for i := 1 to k do result := result * 3 end;
function deep(k: integer): integer; begin if k > 0 then deep := deep(k - 1) end;
function f(x, Width: integer): integer; var i: integer;
begin for i := 1 to rounds do inner(width); deep(x) end;";

fn fed_fit(options: &str, listing: &str) -> String {
    summary(&fed(&format!("measure - {options} --json"), listing).json()["fits"][0])
}

#[test]
fn any_parameter_or_constant_can_grow() {
    let products = |options: &str| fed_fit(&format!("{options} --of mul --input-bits 2"), LOOPS);
    assert_eq!(products("--by width --values 0..9"), "exact; linear; 2 * Width");
    assert_eq!(products("--by width --values 0..9 --set rounds=5"), "exact; linear; 5 * Width");
    assert_eq!(products("--by rounds --values 1..9"), "exact; linear; 3 * rounds");
    assert_eq!(products("--by x --values 0..300"), "exact; constant; 6");

    let sieve = "const n = 5; var i, j: integer; begin for i := 1 to n do for j := 1 to i do j := j * 1 end.";
    assert_eq!(fed_fit("--by n --values 1..9 --of mul", sieve), "exact; square; 1/2 * n * (n + 1)");
}

#[test]
fn two_make_a_grid() {
    let grid = |options: &str| fed_fit(&format!("{options} --input-bits 2"), LOOPS);
    assert_eq!(grid("--by rounds,width --values 1..5 --of mul"), "exact; product; rounds * Width");
    assert_eq!(grid("--by rounds,x --values 1..5 --values 0..6 --of call"), "exact; sum; 1 + rounds + x");
    assert_eq!(fit("popcount/wegner --by n,ones -n 4..9"), "exact; null; 4 + 5 * b");

    let options = "measure - --by width,rounds --values 3,4 --values 5,6,7 --of mul --input-bits 1";
    let row = &fed(&format!("{options} --json"), LOOPS).json()["rows"][1];
    assert_eq!((&row["at"], &row["max"]), (&json!([3, 6]), &json!(18)));
    let csv = fed(&format!("{options} --csv"), LOOPS);
    assert!(csv.output().starts_with("program,n,at,min,mean,max,inputs,sampled,at2\n'-,64,3,15,15.0,15,2,false,5\n"));
}

#[test]
fn space_and_single_calls_can_be_measured() {
    let of = |options: &str| fed_fit(&format!("{options} --values 1..9 --input-bits 2"), LOOPS);
    // Each open call of `deep` holds k and its result, and f holds four words.
    assert_eq!(of("--by x --of space"), "exact; linear; 6 + 2 * x");
    assert_eq!(of("--by x --of space --within deep"), "exact; linear; 2 + 2 * x");
    assert_eq!(of("--by width --of mul --within INNER"), "exact; linear; Width");
    assert_eq!(of("--by width --within inner"), "exact; linear; 3 + 4 * Width");
    assert_eq!(of("--by width --within inner --cost mmix"), "exact; linear; 3 + 13 * Width");
}

#[test]
fn the_mean_is_fitted_too() {
    let fits = wordram("measure popcount/wegner --by n -n 2..9 --json").json();
    assert_eq!(summary(&fits["mean_fits"][0]), "exact; linear; 4 + 5/2 * n");
}

#[test]
fn a_sweep_that_makes_no_sense_is_refused() {
    for (options, words) in [
        ("--by widht --values 1..4", "did you mean `Width`?"),
        ("--by round --values 1..4", "did you mean `rounds`?"),
        ("--by width", "give the points of `Width` with `--values`"),
        ("--by ones --values 1..4", "each `--values` goes with"),
        ("--by x --values 1..4 --values 1..4", "each `--values` goes with"),
        ("--by x,value --values 1..4", "the same thing twice"),
        ("--by x,width,rounds --values 1..4", "two for a grid"),
        ("--by x,width --values 1..1000", "more than 100000 points"),
        ("--by rounds --values 1..4 --set rounds=3", "cannot both grow and be fixed"),
        ("--by length", "takes no open array"),
        ("--length 4", "takes no open array"),
        ("--of spaec", "did you mean `space`?"),
        ("--of cmp --cost mmix", "`--cost` does not weigh"),
        ("--within iner", "did you mean `inner`?"),
        ("--within f --entry deep", "`deep` calls no routine of that name"),
    ] {
        fed(&format!("measure - {options}"), LOOPS).fails(2, &[words]);
    }
    let faulty = "const k = 1; var x: integer; begin x := k; x := 6 div (x - 3) end.";
    fed("measure - --by k --values 1..5", faulty).fails(1, &["division by zero", "at n = 64, k = 3 fails"]);
}

/// The kinds of growth of the greatest cost and of the mean, unless one is inconclusive.
fn growths(options: &str) -> [String; 2] {
    let all = wordram(&format!("measure {options} --json")).json();
    ["fits", "mean_fits"].map(|key| {
        assert_ne!(all[key][0]["verdict"], "inconclusive", "{all}");
        all[key][0]["growth"].as_str().unwrap().into()
    })
}

#[test]
fn the_sorts_and_the_search_grow_as_the_textbooks_say() {
    let lengths = "--length 2^1..2^7 --samples 32";
    assert_eq!(growths(&format!("classic/insertion_sort {lengths}")), ["square", "square"]);
    assert_eq!(growths(&format!("classic/merge_sort {lengths}")), ["linear times log", "linear times log"]);
    assert_eq!(growths(&format!("classic/quicksort {lengths}")), ["square", "linear times log"]);
    assert_eq!(growths("classic/binary_search --length 2^1..2^9 --samples 16"), ["log", "log"]);
    // A falling array moves each element past all before it, and then stores it.
    assert_eq!(
        fit("classic/insertion_sort --length 1..9 --of store --samples 4"),
        "exact; square; -1 + 1/2 * length * (length + 1)"
    );
    // Batcher's network on 2^r keys has r (r + 1) / 2 layers, and r = log2(n) - 3.
    assert_eq!(
        fit("word/packed_sort --by n -n 2^4..2^8 --of call --samples 2"),
        "exact; log squared; 3 - 5/2 * bitlen(n - 1) + 1/2 * bitlen(n - 1)^2"
    );
}

#[test]
fn each_array_has_a_length_of_its_own() {
    let pairs = "{@ requires k = length(b) }
        function f(const a, b: array of boolean; k: integer): integer; var i, j: integer;
        begin for i := 0 to high(a) do for j := 1 to k do f := i * j end;";
    let products = |options: &str| fed_fit(&format!("{options} --of mul"), pairs);
    assert_eq!(products("--length 0..4"), "exact; square; length^2");
    assert_eq!(products("--by a,b --length 0..4"), "exact; product; length(a) * length(b)");
    assert_eq!(products("--by a --values 0..5 --length 3"), "exact; linear; 3 * length(a)");
    assert_eq!(products("--by k --values 0..5 --length 2"), "exact; linear; 2 * k");

    let ran = fed("measure - --by b --length 1..2 --of mul --samples 2 --json", pairs);
    assert!(ran.stderr.contains("what is not swept has the length 16"));
    assert_eq!((&ran.json()["rows"][1]["max"], &ran.json()["rows"][1]["length"]), (&json!(32), &json!(16)));
    let curves = fed("measure - --by n -n 4,5 --length 1,3 --of mul --csv", pairs);
    assert!(curves.output().ends_with(",5,5,9,9.0,9,64,false,3\n"), "{curves}");
    assert!(fed("measure - -n 3 --length 1..5", pairs).stderr.contains("lengths from 4 up are left out"));

    fed("measure - --length 2^40", pairs).fails(4, &["by the arguments alone"]);
    fed("measure - --by length,a", pairs).fails(2, &["the same thing twice"]);
    fed("measure - --by a --values=-1..3", pairs).fails(2, &["cannot be negative"]);
    let fixed = "type T = array[1..3] of byte; function f(const a: T): byte; begin f := a[1] end;";
    fed("measure - --by a", fixed).fails(2, &["leaves `length(a)` no choice"]);
}

#[test]
fn the_mean_over_all_arrays_is_exact() {
    // Each of the k (k - 1) / 2 pairs of k bits is out of order with a chance of 1/4.
    let fits = wordram("measure classic/insertion_sort --length 1..7 --input-bits 1 --of store --json").json();
    assert_eq!(summary(&fits["mean_fits"][0]), "exact; square; -1 + 7/8 * length + 1/8 * length^2");
}

#[test]
fn a_profile_adds_up_the_steps_of_each_routine() {
    let run = fed("run - 2 3 --profile --json", LOOPS).json();
    let routines = json!([
        {"name": "inner", "calls": 2, "steps": 30},
        {"name": "f", "calls": 1, "steps": 12},
        {"name": "deep", "calls": 3, "steps": 10},
    ]);
    assert_eq!((&run["routines"], &run["steps"]), (&routines, &json!(52)));
    assert!(fed("run - 2 3 --profile", LOOPS).output().contains("inner        2         30    58%\n"));
}

#[test]
fn a_function_of_c_is_one_routine_whatever_it_points_into() {
    let listing = "void clear(int *p, int k) { for (int i = 0; i < k; i++) p[i] = 0; }
        void f(int k, int a[k]) { clear(a, 1); clear(a + 1, k - 1); }";
    assert_eq!(
        fed_fit("--language c --by k --length 2..7 --of store --within clear", listing),
        "exact; linear; -1 + k"
    );
    let busiest = &fed("run - 3 [1,2,3] --language c --profile --json", listing).json()["routines"][0];
    assert_eq!((&busiest["name"], &busiest["calls"]), (&json!("clear"), &json!(2)));
}

#[test]
fn a_plot_writes_large_powers_of_two_short() {
    let folder = Folder::with(&[]);
    folder.wordram("measure popcount/wegner --by x --values 2^1..2^30 --plot p.svg").output();
    let picture = folder.read("p.svg");
    assert!(picture.contains("2^24") && !picture.contains("16,777,216"), "{picture}");
}
