//! The page of `trace --html`, driven in headless Chromium.

use std::process::Command;

use crate::common::{Folder, finish};
use serde_json::{Value, json};

const HOSTILE: &str = "{ </script><script>document.title = 'broken'</script> <!-- /* data */ }
function f(x: unsigned): unsigned;
begin
  x := x and (x - 1);
  write('<img src=x>');
  f := x + 1
end;";

/// What the page shows at first and after each action.
fn views(listing: &str, options: &str, actions: &[&str]) -> Vec<Value> {
    let folder = Folder::with(&[("f.pas", listing.as_bytes())]);
    folder.wordram(&format!("trace f.pas {options} --html run.html")).output();
    let driver = format!("<script>{}\ndrive({});</script></body>", include_str!("viewer/drive.js"), json!(actions));
    std::fs::write(folder.path("driven.html"), folder.read("run.html").replace("</body>", &driver)).unwrap();

    let mut chromium = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    chromium.args(["--disable-component-update", "--disable-sync", "--dump-dom"]);
    // Chromium refuses to start as root with its sandbox on.
    if finish(Command::new("id").arg("-u"), "").stdout.trim() == "0" {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("--user-data-dir={}", folder.path("profile").display())).arg(folder.path("driven.html"));
    let dom = finish(&mut chromium, "").output().to_owned();
    let report =
        dom.split("<pre id=\"views\">").nth(1).expect("the page's script failed").split("</pre>").next().unwrap();
    serde_json::from_str(&report.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")).unwrap()
}

#[test]
fn the_page_needs_nothing_else_and_holds_its_listing_as_data() {
    let folder = Folder::with(&[("f.pas", HOSTILE.as_bytes())]);
    folder.wordram("trace f.pas 6 --html run.html").output();
    let page = folder.read("run.html");
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(!["<img", "<!--", "<link", "http:", "https:"].iter().any(|outside| page.contains(outside)));
}

#[test]
#[ignore = "needs Chromium"]
fn keys_buttons_and_the_slider_step_both_ways() {
    let actions =
        ["ArrowRight", "#step-on", "End", "#step-back", "ArrowUp", "ArrowDown", "slider=1", "block=3", "Home"];
    let views = views(HOSTILE, "0b1100 -n 8", &actions);
    let steps: Vec<&str> = views.iter().map(|view| &view["position"].as_str().unwrap()[5..6]).collect();
    assert_eq!(steps.concat(), "0123202110");
    assert_eq!(views[0]["variables"], json!(["x 00001100", "result 00000000"]));
    assert_eq!(views[2]["variables"], json!(["x 00001[0]00", "result 00000000"]));
    assert_eq!(views[3]["variables"], json!(["x 00001000", "result 0000[1]00[1]"]));
    assert_eq!((&views[2]["line"], &views[2]["code"]), (&json!("2 / 24  x := x and (x - 1);"), &json!("and x, x, %1")));
    assert_eq!(views[2]["counts"], json!(["add0 / 1", "sub1 / 1", "and1 / 1"]));
    assert_eq!((&views[4], &views[5], &views[7]), (&views[2], &views[0], &views[1]));
    assert_eq!(views[8]["variables"][0], "x 00 001 100");

    assert_eq!((&views[1]["output"], &views[3]["output"]), (&json!(""), &json!("<img src=x>")));
    assert_eq!(views[3]["title"], "f(12) = 9 · wordram");
    assert!(views[3]["firstLine"].as_str().unwrap().ends_with(HOSTILE.lines().next().unwrap()));
}

#[test]
#[ignore = "needs Chromium"]
fn a_long_run_on_wide_words_says_what_is_left_out() {
    let listing = "function f(x: unsigned): unsigned; var i: integer; begin for i := 1 to 100000 do f := x + i end;";
    let last = &views(listing, "'e[4000]' -n 4096", &["End"])[1];
    assert_eq!(last["position"], "step 50,000 of 400,003");
    assert!(
        ["first 50,000 of 400,003 steps", "low 1,024 of 4,096 bits"]
            .iter()
            .all(|words| last["omissions"].as_str().unwrap().contains(words))
    );
}

#[test]
#[ignore = "needs Chromium"]
fn each_step_of_a_recursion_shows_its_own_call() {
    let listing = "function f(k: integer): integer; begin if k > 0 then f := f(k - 1) + k end;";
    let views = views(listing, "1 -n 4", &["slider=4", "slider=5", "End"]);
    let k: Vec<&Value> = views.iter().map(|view| &view["variables"][0]).collect();
    assert_eq!(json!(k), json!(["k 0001", "k 0001", "k 000[0]", "k 000[1]"]));
}

#[test]
#[ignore = "needs Chromium"]
fn the_elements_that_a_line_reads_and_writes_are_marked() {
    let listing = "procedure f(var a: array of integer; i: integer);\nbegin\n  a[i] := a[0] + a[1];\n  a[0] := 9\nend;";
    let views = views(listing, "[3,-1,7] 2", &["slider=1", "slider=2", "slider=4", "End", "Home"]);
    let arrays: Vec<&Value> = views.iter().map(|view| &view["arrays"][0]).collect();
    let expected = [
        "a 3 -1 7:i",
        "a 3:read -1 7:i",
        "a 3:read:earlier -1:read 7:i",
        "a 3:read:earlier -1:read:earlier 2:written:i",
        "a 9:written -1 2:i",
        "a 3 -1 7:i",
    ];
    assert_eq!(json!(arrays), json!(expected));
}

#[test]
#[ignore = "needs Chromium"]
fn a_callers_array_stays_in_view_while_a_callee_changes_it() {
    let listing = "var g: array[1..2, 5..6] of integer;
        procedure put(var x: integer; v: integer); begin x := v end;
        procedure down(k: integer); begin if k = 0 then put(g[2, 5], 8) else down(k - 1) end;
        begin down(1); g[1, 6] := 4 end.";
    let views = views(listing, "", &["End", "ArrowLeft", "#calls li:nth-child(2) button"]);
    assert_eq!(views[1]["arrays"], json!(["g[1] 0 4:written", "g[2] 8 0"]));
    assert_eq!(views[2]["arrays"], json!(["g[1] 0 0", "g[2] 8:written 0"]));
    assert_eq!(views[2]["calls"], json!(["main", "down(1)", "down(0)", "put(0, 8)"]));
    assert_eq!((&views[3]["calls"], &views[1]["calls"]), (&json!(["main"]), &json!(["main"])));
    assert!(views[3]["position"].as_str().unwrap().starts_with("step 1 "));
}

#[test]
#[ignore = "needs Chromium"]
fn a_long_array_and_a_deep_recursion_are_cut_short() {
    let listing = "var a: array of byte;
        procedure f(k: integer); begin if k > 0 then f(k - 1) else a[1] := 7 end;
        begin setlength(a, 600); f(30) end.";
    let views = views(listing, "", &["End"]);
    assert_eq!(views[0]["arrays"], json!(["a"]));
    assert_eq!(views[1]["arrays"][0], format!("a 0 7:written{}", " 0".repeat(510)));
    assert_eq!((&views[1]["calls"][0], &views[1]["calls"][10]), (&json!("22 more"), &json!("f(0)")));
    assert!(views[1]["omissions"].as_str().unwrap().contains("first 512 elements"));
}

#[test]
fn a_call_has_the_name_that_the_listing_gives_it() {
    let listing = "int get(int *p, int k) { return p[k]; } int f(int a[]) { return get(a, 0) + get(a + 1, 1); }";
    let folder = Folder::with(&[("f.c", listing.as_bytes())]);
    folder.wordram("trace f.c '[1, 2, 3]' --html run.html").output();
    assert!(["\"get(p, 0)\"", "\"get(p, 1)\""].iter().all(|call| folder.read("run.html").contains(call)));
}
