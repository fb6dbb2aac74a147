//! `measure` on programs whose growth is known.

use crate::common::{Folder, fed, wordram};
use serde_json::json;

fn fit(options: &str) -> String {
    let fit = &wordram(&format!("measure {options} --json")).json()["fits"][0];
    ["verdict", "growth", "formula"].map(|key| fit[key].as_str().unwrap()).join("; ")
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
