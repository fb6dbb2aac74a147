//! Times the same algorithms in wordram and in its peers, checks that they agree, and prints the
//! ratios. `cargo bench -- WORD` runs only the parts whose names hold WORD.

mod limits;
mod native;

use std::error::Error;
use std::fmt::Write as _;
use std::process::{Command, Stdio};
use std::time::Instant;

use wordram::{Compiled, Limits, Program};

type Outcome<T> = Result<T, Box<dyn Error>>;

const WORDRAM: &str = env!("CARGO_BIN_EXE_wordram");
const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers");
const REPEATS: usize = 5;

/// The routine of `work.pas`, the word length and the size.
const WORKLOADS: [(&str, u64, u64); 18] = [
    ("bitcounts", 64, 500_000),
    ("wegner", 64, 200_000),
    ("sieve", 64, 30),
    ("fibonacci", 64, 32),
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
    let needs = "the benchmark needs lua5.4, GNU time, and python3 with gmpy2";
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

fn compiled(source: &str, entry: &str, n: u64) -> Outcome<Compiled> {
    let mut limits = Limits::default();
    limits.max_steps = u64::MAX;
    Ok(Program::from_text("work.pas", &(output(WORDRAM, &["list", "bitcount"])? + source))?
        .with_entry(entry)
        .with_limits(limits)
        .compile(n)?)
}

fn run(compiled: &Compiled, size: u64) -> Outcome<Timing> {
    timed(|| Ok(compiled.run(&[&size.to_string()])?.result.ok_or("no result")?.to_string()))
}

fn against_peers(work: &str, n: u64, size: u64) -> Outcome<()> {
    let compiled = compiled(include_str!("work.pas"), work, n)?;
    let (checksum, seconds) = best(REPEATS, || run(&compiled, size))?;
    let (size_text, n_text) = (size.to_string(), n.to_string());
    let python = |library: &str| peer("python3", &[&format!("{FOLDER}/work.py"), library, work, &size_text, &n_text]);
    let peers = [
        (n == 64).then(|| best(REPEATS, || timed(|| Ok(native::run(work, size).to_string())))),
        (n == 64).then(|| best(REPEATS, || peer("lua5.4", &[&format!("{FOLDER}/work.lua"), work, &size_text]))),
        Some(best(if n > 1 << 13 { 1 } else { 3 }, || python("int"))),
        (n > 64).then(|| best(REPEATS, || python("gmpy2"))),
    ];
    let mut row = format!("| {work} | {n} | {:.1} ms |", 1e3 * seconds);
    for timing in peers {
        match timing.transpose()? {
            Some((theirs, _)) if theirs != checksum => {
                return Err(format!("{work} at n = {n}: wordram has {checksum}, a peer {theirs}").into());
            }
            Some((_, theirs)) => write!(row, " {:.2} |", theirs / seconds)?,
            None => row += " |",
        }
    }
    println!("{row}");
    Ok(())
}

fn exhaustive_check() -> Outcome<()> {
    const INPUTS: u64 = 1 << 26;
    let calls = compiled(
        "function calls(last: unsigned): unsigned; var x: unsigned; begin for x := 0 to last do calls := bitcount(x) end;",
        "calls",
        26,
    )?;
    let call = best(1, || run(&calls, INPUTS - 1))?.1;
    let check = |threads: &str| {
        best(1, || timed(|| output(WORDRAM, &["check", "bitcount", "-n", "26", "--exhaustive", "--threads", threads])))
    };
    let (one, two) = (check("1")?.1, check("2")?.1);
    let each = |seconds: f64| 1e9 * seconds / INPUTS as f64;
    println!(
        "\ncheck at n = 26: {:.0} ns an input, {:.2} times a plain call ({:.0} ns); {:.2} times faster on two threads",
        each(one),
        one / call,
        each(call),
        one / two
    );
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
    println!("Each peer's time over wordram's; above 1, wordram is faster.\n");
    println!(
        "| work | n | wordram | native | Lua 5.4 | CPython | gmpy2 |\n| --- | --: | --: | --: | --: | --: | --: |"
    );
    for (work, n, size) in WORKLOADS.into_iter().filter(|(work, n, _)| format!("{work} {n}.").contains(&filter)) {
        against_peers(work, n, size)?;
    }
    let parts = [
        ("check", exhaustive_check as fn() -> Outcome<()>),
        ("memory", peak_memory),
        ("compile", compile_time),
        ("limits", limits::ceilings),
        ("growth", limits::growth),
    ];
    parts.into_iter().filter(|(name, _)| name.contains(&filter)).try_for_each(|(_, part)| part())
}
