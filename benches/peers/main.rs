//! Times the same algorithms in wordram and in its peers, checks that they agree, and prints the
//! ratios. `cargo bench -- WORD` runs only the parts whose names hold WORD.

mod limits;
mod machine_code;

use std::error::Error;

use std::process::{Command, Stdio};
use std::time::Instant;

use wordram::{Compiled, Limits, Program};

type Outcome<T> = Result<T, Box<dyn Error>>;

const WORDRAM: &str = env!("CARGO_BIN_EXE_wordram");
const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers");
const REPEATS: usize = 5;

/// The routine of `work.pas`, the word length and the size.
const WIDE_WORKLOADS: [(&str, u64, u64); 14] = [
    ("bitcounts", 128, 200_000),
    ("bitcounts", 1 << 10, 100_000),
    ("bitcounts", 1 << 16, 200),
    ("bitcounts", 1 << 20, 6),
    ("products", 1 << 10, 500_000),
    ("products", 1 << 13, 50_000),
    ("products", 1 << 16, 2000),
    ("products", 1 << 18, 300),
    ("products", 1 << 20, 40),
    ("quotients", 1 << 10, 500_000),
    ("quotients", 1 << 13, 50_000),
    ("quotients", 1 << 16, 2000),
    ("quotients", 1 << 18, 300),
    ("quotients", 1 << 20, 40),
];

/// A checksum, and the seconds that it took.
type Timing = (String, f64);

fn timed(work: impl FnOnce() -> Outcome<String>) -> Outcome<Timing> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

fn best(repeats: usize, attempt: impl Fn() -> Outcome<Timing>) -> Outcome<Timing> {
    let timings = (0..repeats).map(|_| attempt()).collect::<Outcome<Vec<_>>>()?;
    Ok(timings.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).ok_or("no repeats")?)
}

fn output(program: &str, arguments: &[&str]) -> Outcome<String> {
    let needs = "the benchmark needs clang, lld, lua5.4, GNU time, and python3 with gmpy2 and wasmtime";
    let output =
        Command::new(program).args(arguments).output().map_err(|error| format!("{program}: {error}; {needs}"))?;
    if !output.status.success() {
        return Err(format!("{program} failed: {}{needs}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// A peer times itself, so that its start-up does not count against it.
fn peer(program: &str, arguments: &[&str]) -> Outcome<Timing> {
    let printed = output(program, arguments)?;
    let (checksum, seconds) = printed.trim().split_once(char::is_whitespace).ok_or("the peer printed no time")?;
    Ok((checksum.into(), seconds.parse()?))
}

/// A routine of `work.pas`, or the sort.
fn compiled(work: &str, n: u64) -> Outcome<Compiled> {
    let mut limits = Limits::default();
    limits.max_steps = u64::MAX;
    let program = match work {
        "sort" => Program::from_text("sort.c", include_str!("sort.c"))?,
        _ => Program::from_text("work.pas", &(output(WORDRAM, &["list", "bitcount"])? + include_str!("work.pas")))?,
    };
    Ok(program.with_entry(work).with_limits(limits).compile(n)?)
}

/// Each run has a program of its own, so its time includes that of making machine code.
fn run(work: &str, n: u64, size: u64) -> Outcome<Timing> {
    let compiled = compiled(work, n)?;
    timed(|| Ok(compiled.run(&[&size.to_string()])?.result.ok_or("no result")?.to_string()))
}

/// The cell with wordram's time over a peer's, whose checksum must be the same.
fn ratio(ours: &Timing, theirs: &Timing) -> Outcome<String> {
    if ours.0 != theirs.0 {
        return Err(format!("wordram's checksum is {}, and a peer's {}", ours.0, theirs.0).into());
    }
    let ratio = ours.1 / theirs.1;
    Ok(format!("{ratio:.*}", if ratio < 0.1 { 3 } else { 2 }))
}

fn python(library: &str, work: &str, n: u64, size: u64) -> Outcome<Timing> {
    peer("python3", &[&format!("{FOLDER}/work.py"), library, work, &size.to_string(), &n.to_string()])
}

/// Against the interpreters, which take too long for the sizes that suit machine code.
fn interpreters() -> Outcome<()> {
    println!("\n| work at n = 64 | wordram | Lua 5.4 | CPython |\n| --- | --: | --: | --: |");
    for (work, size) in [("bitcounts", 500_000), ("wegner", 200_000), ("sieve", 30), ("fibonacci", 32)] {
        let ours = best(REPEATS, || run(work, 64, size))?;
        let lua = best(REPEATS, || peer("lua5.4", &[&format!("{FOLDER}/work.lua"), work, &size.to_string()]))?;
        let cpython = best(3, || python("int", work, 64, size))?;
        println!("| {work} | {:.1} ms | {} | {} |", 1e3 * ours.1, ratio(&ours, &lua)?, ratio(&ours, &cpython)?);
    }
    Ok(())
}

fn wide_words() -> Outcome<()> {
    println!("\n| work | n | wordram | CPython | gmpy2 |\n| --- | --: | --: | --: | --: |");
    for (work, n, size) in WIDE_WORKLOADS {
        let ours = best(REPEATS, || run(work, n, size))?;
        let cpython = best(if n > 1 << 13 { 1 } else { 3 }, || python("int", work, n, size))?;
        let gmpy2 = best(REPEATS, || python("gmpy2", work, n, size))?;
        println!("| {work} | {n} | {:.1} ms | {} | {} |", 1e3 * ours.1, ratio(&ours, &cpython)?, ratio(&ours, &gmpy2)?);
    }
    Ok(())
}

fn peak_memory() -> Outcome<()> {
    println!();
    for (command, size) in [("run", 1_000_000), ("trace", 2000)] {
        let peak = |size: u64| -> Outcome<String> {
            let folder = tempfile::tempdir()?;
            let source = folder.path().join("work.pas");
            std::fs::write(&source, output(WORDRAM, &["list", "bitcount"])? + include_str!("work.pas"))?;
            let mut child = Command::new("time")
                .args(["-f", "%M", WORDRAM, command, "--entry", "bitcounts"])
                .arg(source)
                .arg(size.to_string())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()?;
            std::io::copy(&mut child.stdout.take().ok_or("no pipe")?, &mut std::io::sink())?;
            Ok(String::from_utf8(child.wait_with_output()?.stderr)?.trim().into())
        };
        println!("peak memory of {command}: {} KiB, and {} KiB for ten times the steps", peak(size)?, peak(10 * size)?);
    }
    Ok(())
}

fn compile_time() -> Outcome<()> {
    let seconds = |lines: usize| -> Outcome<f64> {
        let routine = |i: usize| {
            format!(
                "function f{i}(x: integer): integer;\nvar y: integer;\nbegin y := x * {i};\nif y > 7 then y := y - x;\nf{i} := y end;\n"
            )
        };
        let text: String = (0..lines / 5).map(routine).collect();
        Ok(best(REPEATS, || {
            timed(|| Ok(Program::from_text("long.pas", &text)?.compile(64)?.warnings().len().to_string()))
        })?
        .1)
    };
    println!(
        "\ncompiling 10,000 lines: {:.0} ms; 100,000 lines: {:.0} ms",
        1e3 * seconds(10_000)?,
        1e3 * seconds(100_000)?
    );
    Ok(())
}

fn main() -> Outcome<()> {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!("A ratio is wordram's time over the peer's; below 1, wordram is faster.");
    let parts = [
        ("wasmtime", machine_code::workloads as fn() -> Outcome<()>),
        ("check", machine_code::exhaustive_check),
        ("interpreters", interpreters),
        ("wide", wide_words),
        ("memory", peak_memory),
        ("compile", compile_time),
        ("limits", limits::ceilings),
        ("growth", limits::growth),
    ];
    parts.into_iter().filter(|(name, _)| name.contains(&filter)).try_for_each(|(_, part)| part())
}
