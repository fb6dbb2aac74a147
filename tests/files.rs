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

#[test]
#[cfg(target_os = "linux")]
fn a_descriptor_is_written_to_and_its_file_is_not_replaced() {
    let commands = [
        ("trace bitcount 1 --update --expect", "wordram trace 1"),
        ("trace bitcount 1 --html", "</html>"),
        ("measure popcount/wegner -n 4 --plot", "</svg>"),
    ];
    let names = [
        ("/dev/stdout", ""),
        ("/dev/stderr", "2>&1"),
        ("/dev/fd/7", "7>&1"),
        ("/proc/self/fd/1", ""),
        ("/proc/thread-self/fd/1", ""),
        ("link", ""),
    ];
    for (command, mark) in commands {
        for ((name, descriptor), (redirection, kept)) in
            names.into_iter().zip([(">>", "old\n"), (">", "")].into_iter().cycle())
        {
            let folder = Folder::with(&[("log", b"old\n")]);
            let script = format!("echo before; wordram {command} {name} {descriptor}; echo after $?");
            folder.shell(&format!("ln -s /dev/stdout link; {{ {script}; }} {redirection} log")).output();
            let log = folder.read("log");
            assert!(
                log.starts_with(&format!("{kept}before\n")) && log.contains(mark) && log.ends_with("after 0\n"),
                "{script}: {log}"
            );
        }
    }
    let folder = Folder::with(&[("log", b"old\n"), ("loud.pas", ENDLESS)]);
    folder.shell("exec 7>>log; wordram trace bitcount 1 --update --expect /proc/$$/fd/7; true").output();
    assert!(folder.read("log").starts_with("old\nwordram trace 1"));
    folder.wordram("trace bitcount 1 --html /dev/fd/99").fails(2, &["cannot write `/dev/fd/99`"]);
    folder.wordram("trace loud.pas --update --expect /dev/full").fails(2, &["cannot write `/dev/full`"]);
    folder.shell("set -o pipefail; wordram trace loud.pas --update --expect /dev/stdout | head -1").output();
}

#[test]
#[cfg(unix)]
fn a_replaced_file_keeps_its_links_and_permissions() {
    let folder = Folder::with(&[("t", b"old")]);
    let script = "umask 022; chmod 640 t; ln -s t link; ln -s new dangling
        for name in link dangling; do wordram trace bitcount 1 --update --expect $name; done
        test -L link -a -L dangling && cmp t new && ls -l new t | cut -c 1-10";
    assert_eq!(folder.shell(script).output(), "-rw-r--r--\n-rw-r-----\n");
}

const ENDLESS: &[u8] = b"var x: integer; begin repeat inc(x) until false end.";

#[test]
fn a_run_that_is_cut_short_leaves_the_snapshot() {
    let greedy = b"var a: array of integer; begin setlength(a, 1000000) end.";
    let folder = Folder::with(&[("endless.pas", ENDLESS), ("greedy.pas", greedy), ("t", b"kept")]);
    for run in ["endless.pas --timeout 0.05", "greedy.pas --max-memory 1MB"] {
        for file in ["t", "new"] {
            folder.wordram(&format!("trace {run} --expect {file} --update")).fails(3, &["limit", "left as it was"]);
        }
    }
    assert_eq!((folder.read("t").as_str(), folder.path("").read_dir().unwrap().count()), ("kept", 3));

    // Nor does such a run show that the trace has changed.
    folder.wordram("trace greedy.pas --first 1 --expect t --update").output();
    folder.wordram("trace greedy.pas --first 1 --expect t --max-memory 1MB").fails(3, &["memory limit"]);
}

#[test]
fn a_fault_and_the_step_limit_have_snapshots() {
    let folder = Folder::with(&[("endless.pas", ENDLESS), ("f.pas", b"var x: integer; begin x := 1 div x end.")]);
    for run in ["endless.pas --max-steps 9", "f.pas"] {
        assert_eq!(folder.wordram(&format!("trace {run} --expect t --update")).code, 3);
        assert_eq!(folder.read("t"), folder.wordram(&format!("trace {run}")).stdout);
    }
}

/// The program waits for input, so it is writing its file once it has taken more than a pipe holds.
#[test]
#[cfg(unix)]
fn a_signal_leaves_the_old_file_and_no_other() {
    use std::io::Write;
    use std::process::Stdio;

    let folder = Folder::with(&[("f.pas", b"var x: integer; begin x := 1; read(x) end."), ("t", b"kept")]);
    for flags in [&["--update", "--expect"][..], &["--html"]] {
        for signal in ["INT", "TERM", "HUP", "KILL"] {
            let mut command = crate::common::binary();
            command.args(["trace", "f.pas"]).args(flags).arg("t").current_dir(folder.path("")).stdin(Stdio::piped());
            let mut child = command.spawn().unwrap();
            let mut input = child.stdin.take().unwrap();
            input.write_all(&vec![b' '; 1 << 18]).unwrap();
            // Under `nohup`, or in the background of a script, the first is ignored.
            folder.shell(&format!("kill -{signal} {0}; kill -KILL {0}; true", child.id())).output();
            assert_eq!(child.wait().unwrap().code(), None);
            assert_eq!((folder.read("t").as_str(), folder.path("").read_dir().unwrap().count()), ("kept", 2));
        }
    }
}

#[test]
#[cfg(unix)]
fn a_folder_cannot_be_the_input() {
    let folder = Folder::with(&[("f.pas", b"var x: integer; begin readln(x) end."), ("t", b"kept")]);
    for command in ["run f.pas", "run f.pas --json", "run -", "trace f.pas", "trace f.pas --expect t --update"] {
        folder.shell(&format!("wordram {command} < .")).fails(2, &["cannot read `<stdin>`", "a directory"]);
    }
    assert_eq!(folder.read("t"), "kept");
}
