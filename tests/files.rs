//! The files that commands read and write: stored traces, arguments and cost models.

use crate::common::Folder;

const LISTING: &str = "function f(x: unsigned): unsigned;\nbegin\n  while x > 1 do x := x shr 1;\n  f := x + 1\nend;\n";

#[test]
fn a_stored_trace_is_compared_step_by_step() {
    let folder = Folder::with(&[("f.pas", LISTING.as_bytes()), ("g.pas", LISTING.replace("+ 1", "+ 2").as_bytes())]);
    folder.wordram("trace f.pas 100 --expect t --update").output();
    let stored = folder.read("t");
    assert_eq!(stored, folder.wordram("trace f.pas 100").output());
    assert_eq!(folder.wordram("trace f.pas 100 --expect t").output(), "");

    let changed = folder.wordram("trace g.pas 100 --expect t");
    assert_eq!((changed.code, folder.read("t")), (1, stored.clone()));
    insta::assert_snapshot!(changed);

    let windows = stored.replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let shorter = stored.lines().take(9).collect::<Vec<_>>().join("\n");
    for (content, code) in [
        (windows.as_bytes(), 0),
        (&utf16, 0),
        (stored.trim_end().as_bytes(), 0),
        (shorter.as_bytes(), 1),
        (format!("{stored}more\n").as_bytes(), 1),
        (b"", 1),
    ] {
        std::fs::write(folder.path("t"), content).unwrap();
        assert_eq!(folder.wordram("trace f.pas 100 --expect t").code, code);
    }
}

#[test]
fn a_difference_in_the_middle_of_a_wide_word_shows() {
    let folder = Folder::with(&[("f.pas", b"function f(x: unsigned): unsigned; begin f := x end;")]);
    folder.wordram("trace f.pas 'm[0]' -n 9999 --expect t --update").output();
    assert!(folder.read("t").len() < 400);
    assert_eq!(folder.wordram("trace f.pas 'm[0] xor e[5000]' -n 9999 --expect t").code, 1);
}

#[test]
fn a_failed_write_loses_nothing() {
    let folder = Folder::with(&[("f.pas", LISTING.as_bytes()), ("t", b"kept")]);
    folder.wordram("trace f.pas oops --expect t --update").fails(2, &["unknown name"]);
    folder.wordram("trace f.pas 1 --expect f.pas --update").fails(2, &["it is the program itself"]);
    folder.wordram("trace f.pas 1 --html nowhere/run.html").fails(2, &["cannot write `nowhere/run.html`"]);
    assert_eq!((folder.read("t"), folder.read("f.pas")), ("kept".into(), LISTING.into()));
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn an_argument_can_come_from_a_file() {
    let folder = Folder::with(&[("x.txt", format!("\u{feff}0x{}\r\n", "f0".repeat(50_000)).as_bytes())]);
    assert_eq!(folder.wordram("run bitcount @x.txt -n 400000 -q").output(), "200000\n");
}

#[test]
fn a_cost_file_is_checked() {
    let run =
        |text: &str| Folder::with(&[("c.toml", text.as_bytes())]).wordram("run bitcount 255 --cost c.toml --json");
    assert_eq!(run("\u{feff}# mine\r\nmul = 5\r\ndefault = 0\r\n").json()["cost"], 15);
    run("times = 2").fails(2, &["c.toml", "`times` is not a step class"]);
    for weight in ["-1", "1.5", "'three'"] {
        run(&format!("mul = {weight}")).fails(2, &["the weight of `mul`"]);
    }
    run("mul 2").fails(2, &["line 1", "class = weight"]);
}
