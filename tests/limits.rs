//! Input that is too large, too deep or endless gets a short refusal; what is below a limit runs.

use std::io::Read;
use std::process::Stdio;

use crate::common::{Folder, binary, fed, wordram};

#[track_caller]
fn refused(options: &str, source: impl AsRef<[u8]>, code: i32, words: &str) {
    let ran = fed(&format!("run - {options}"), source);
    ran.fails(code, &[words]);
    assert!(ran.stderr.lines().count() <= 10 && !ran.stderr.contains(":::") && ran.stderr.len() < 1500, "{ran}");
}

/// Each way to nest, `depth` deep. They all print 1.
fn nestings(depth: usize) -> Vec<String> {
    let around =
        |before: &str, middle: &str, after: &str| format!("{}{middle}{}", before.repeat(depth), after.repeat(depth));
    let printed = |expression: String| {
        format!(
            "var x: integer = 1; a: array[1..1] of integer = (1);
        function f(v: integer): integer; begin f := v end; begin writeln({expression}) end."
        )
    };
    vec![
        printed(around("(", "x", ")")),
        printed(around("", "x", "+0")),
        printed(around("- ", "x", "")),
        printed(around("f(", "x", ")")),
        printed(around("a[", "x", "]")),
        format!("begin {} end.", around("begin ", "writeln(1)", " end")),
        format!("begin {} end.", around("if false then else ", "writeln(1)", "")),
        format!("{} begin writeln(1) end.", around("procedure p;", "", "begin end;")),
    ]
}

#[test]
fn deep_nesting_runs_and_deeper_is_refused() {
    nestings(4900).into_iter().for_each(|source| assert_eq!(fed("run - -q", source).output(), "1\n"));
    nestings(200_000).into_iter().for_each(|source| refused("", source, 2, "nested more than 5000 deep"));
}

#[test]
fn a_deep_clause_is_judged() {
    let source =
        format!("{{@ ensures result = x{} }} function f(x: integer): integer; begin f := x end;", "+0".repeat(4900));
    for command in ["check", "prove"] {
        fed(&format!("{command} - -n 4"), &source).output();
    }
}

#[test]
fn a_source_must_be_text_of_a_bounded_size() {
    refused("", vec![b' '; (16 << 20) + 1], 2, "16 MiB");
    refused(
        "",
        (0..100_000_u32).map(|i| (i.wrapping_mul(2_654_435_761) >> 13) as u8).collect::<Vec<u8>>(),
        2,
        "binary file",
    );
    refused("", format!("begin writeln({}) end.", "9".repeat(100_000)), 2, "does not fit a word of n = 64");
    assert_eq!(fed("run - -q", "{ a } (* b *) // c\n".repeat(200_000) + "begin writeln(1) end.").output(), "1\n");
}

#[test]
fn a_run_ends_at_its_limits() {
    let recursive = "function f(k: integer): integer; begin if k <> 0 then f := f(k - 1) + 1 end;";
    assert_eq!(fed("run - 1000000 -q", recursive).output(), "1000000\n");
    refused("-1", recursive, 3, "calls are nested more than");
    refused("-1 --max-memory 1MB", recursive, 3, "--max-memory");
    refused("--max-steps 10^6", "begin\nrepeat until false\nend.", 3, "<stdin>:2:");
    refused("--max-steps 10^18 --timeout 0.1", "begin repeat until false end.", 3, "--timeout");
    refused("--max-steps 1000", ".routine f()\nagain: jump again\n.end", 3, "--max-steps");
    refused("", "var a: array[1..1000000000000] of integer; begin end.", 3, "--max-memory");
    refused("", "var a: array of integer; begin setlength(a, maxint) end.", 3, "--max-memory");
    refused("", "begin write(1:maxint) end.", 3, "--max-memory");
    refused("--max-memory 1MB --json", "begin repeat write('0123456789') until false end.", 3, "--max-memory");
    refused(
        "-n 2^20 --max-memory 10MB",
        "var a: array[1..99] of unsigned; i: integer; begin for i := 1 to 99 do a[i] := m[0] + i end.",
        3,
        "--max-memory",
    );
    refused("-n 2^32 --max-memory 1MB", "const k = m[0]; begin end.", 3, "--max-memory");
    refused(
        "--max-steps 1000",
        "function f: integer; begin repeat until false end; const k = f; begin end.",
        3,
        "computing this constant",
    );
}

#[test]
fn small_values_are_cheap_in_the_longest_word() {
    let source =
        "var i, s: integer; begin for i := 3 downto -5 do s := s + i * i * i div 2; writeln(s, ' ', ones(not 0)) end.";
    assert_eq!(fed("run - -q -n 2^32 --max-memory 10kB", source).output(), "-94 4294967296\n");
    assert_eq!(wordram("run bitcount 'not 0' -n 2^24 --max-memory 64MiB -q").output(), "16777216\n");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(&[("loud.pas", b"var x: integer; begin repeat inc(x); writeln(x) until false end.")]);
    for command in ["run", "trace"] {
        let mut child = binary()
            .arg(command)
            .arg(folder.path("loud.pas"))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(0), &b""[..]));
    }
}

const GROW: &[u8] = b"function f(k: integer): integer; var a: array of integer;
    begin setlength(a, k); setlength(a, k + 1); f := length(a) end;";
const WIDE_ARRAY: &[u8] = b"function f(k: integer): integer; var a: array of unsigned; i: integer;
    begin setlength(a, k); for i := 0 to k - 1 do a[i] := m[1] + i; f := length(a) end;";

#[test]
#[cfg(target_os = "linux")]
fn a_run_ends_or_is_refused_in_a_small_address_space() {
    let folder =
        Folder::with(&[("grow.pas", GROW), ("wide.pas", WIDE_ARRAY), ("long.pas", b"begin write(0:10000000000) end.")]);
    let cramped = |command: &str| folder.shell(&format!("ulimit -v 300000; wordram run {command}"));
    // 160 MB fit once, but not twice.
    assert_eq!(cramped("grow.pas 20000000 -q").output(), "20000001\n");
    for command in ["grow.pas 300000000", "wide.pas 100000 -n 2^24", "long.pas --max-memory 1000GiB"] {
        cramped(command).fails(3, &["the memory limit was reached", "ulimit -v", ".pas:"]);
    }
    // No count sees the copies that a trace makes of its values.
    folder.shell("ulimit -v 300000; wordram trace --json bitcount 'not 0' -n 2^32").fails(3, &["ulimit -v"]);
}

#[test]
#[cfg(target_os = "linux")]
fn prove_works_in_a_small_address_space() {
    let folder = Folder::with(&[]);
    for (kibibytes, lengths, proofs) in [(2_000_000, "1..24,64", 25), (600_000, "16", 1)] {
        let ran = folder.shell(&format!("ulimit -v {kibibytes}; wordram prove bitcount -n {lengths} --json"));
        let checks = ran.json()["checks"].as_array().unwrap().clone();
        assert_eq!(checks.iter().filter(|check| check["verdict"] == "proved").count(), proofs, "{ran}");
    }
    let refused = folder.shell("ulimit -v 150000; wordram prove bitcount -n 16");
    assert!(refused.code == 4 && refused.stdout.contains("ulimit -v") && refused.stderr.is_empty(), "{refused}");
}

/// The operands fit in each case, and the same program runs with ten times the memory.
#[test]
fn scratch_space_and_output_count_toward_the_limit() {
    for (statement, flags) in [
        ("f := ord(a * b > 0)", ""),
        ("f := ord(a div (b shr (n div 2)) > 0)", ""),
        ("f := ord(a mod (b shr (n div 2)) > 0)", ""),
        ("write(a)", ""),
        ("write(binstr(a, 1))", ""),
        ("f := a", "--quiet"),
        ("f := a", "--json"),
        ("write(0:100000); write(0:100000); setlength(d, 18000)", "--json"),
    ] {
        let source = format!(
            "function f: unsigned; var a, b: unsigned; d: array of integer;
            begin a := m[1] - 12345; b := m[2] + 77; {statement} end;"
        );
        let run = |limit: &str| fed(&format!("run - -n 2^18 --max-memory {limit} {flags}"), &source);
        run("550kB").fails(3, &["the memory limit was reached", "<stdin>:"]);
        run("5500kB").output();
    }
}

#[test]
fn a_unit_may_fill_the_limit_with_its_globals() {
    let unit = ".var a: integer[1..100000]\n.setup first\n.routine first()\nstore a[7], 5\n.end
        .routine f(x: unsigned): integer\nload result, a[7]\nstore a[7], x\n.end";
    fed("check - -n 32 --input-bits 2 --threads 1 --max-memory 1MB --ensures 'result = 5'", unit).output();
}

#[test]
fn what_no_run_holds_is_limited_too() {
    let routines: String = (0..100_000).map(|i| format!(".routine f{i}()\n.var a, b, c: integer\n.end\n")).collect();
    fed("run - --max-memory 32MiB", routines).fails(3, &["the memory limit was reached", "--max-memory"]);
}

/// There are 3^n pairs of disjoint sets. A number of 2n bits for each node would take 1 MB.
#[test]
fn prove_counts_long_inputs_in_little_memory() {
    let source = "{@ requires (x and y) = 0 } {@ ensures steps >= 0 } function f(x, y: unsigned): unsigned; begin end;";
    let ran = fed("prove - -n 1024 --max-memory 2MiB --json", source);
    assert_eq!(ran.json()["checks"][0]["inputs"], dashu_int::UBig::from(3_u8).pow(1024).to_string(), "{ran}");
    assert_eq!(ran.code, 0, "{ran}");
}

#[test]
fn the_words_of_a_proof_count_toward_the_limit() {
    let source =
        "{@ ensures result = 0 } function f(x: unsigned): unsigned; var a: array[1..500] of unsigned; i: integer;
        begin for i := 1 to 500 do a[i] := not x end;";
    let verdict = |limit: &str| fed(&format!("prove - -n 512 --method diagrams --max-memory {limit}"), source);
    assert!(verdict("2MiB").stdout.contains("outgrew `--max-memory`"));
    verdict("16MiB").output();
}

#[test]
#[cfg(target_os = "linux")]
fn check_does_with_fewer_threads_where_memory_is_short() {
    let folder = Folder::with(&[]);
    for limited in ["ulimit -v 300000; wordram check", "wordram check --max-memory 100MiB"] {
        assert!(folder.shell(&format!("{limited} bitcount -n 12 --threads 8")).output().contains("exhausted"));
    }
}

/// As a hardened system does, the preloaded library refuses to make memory executable.
#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs clang"]
fn the_portable_loop_serves_where_new_code_is_refused() {
    let refusal = r#"#include <errno.h>
        #include <sys/mman.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        int mprotect(void *start, size_t len, int access) {
            if (!(access & PROT_EXEC)) return syscall(SYS_mprotect, start, len, access);
            write(2, "refused\n", 8);
            errno = EACCES;
            return -1;
        }"#;
    let folder = Folder::with(&[("refusal.c", refusal.as_bytes())]);
    folder.shell("clang -shared -fPIC refusal.c -o refusal.so").output();
    for line in ["run bitcount 0xFF", "check bitcount -n 12"] {
        let refused = folder.shell(&format!("LD_PRELOAD=./refusal.so WORDRAM_ENGINE=native wordram {line}"));
        assert_eq!((refused.code, &*refused.stderr, &*refused.stdout), (0, "refused\n", folder.wordram(line).output()));
    }
}
