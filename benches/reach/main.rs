//! Times `prove` on every shipped program and on some hard claims, beside each solver alone on the file
//! of `--emit-smt`. `cargo bench --bench reach -- WORD` takes only those whose names hold WORD, and
//! `SECONDS_EACH` sets the time limit.

use std::error::Error;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

type Outcome<T> = Result<T, Box<dyn Error>>;

const WORDRAM: &str = env!("CARGO_BIN_EXE_wordram");
const CLAIMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/reach/claims");
const SOLVERS: [&str; 3] = ["z3", "cvc5", "bitwuzla"];

/// The name of each subject, and how `prove` is given it.
fn subjects() -> Outcome<Vec<(String, String)>> {
    let mut subjects = Vec::new();
    for entry in Path::new(CLAIMS).read_dir()? {
        let entry = entry?;
        subjects.push((entry.file_name().display().to_string(), entry.path().display().to_string()));
    }
    subjects.sort();
    let listed = String::from_utf8(Command::new(WORDRAM).arg("list").output()?.stdout)?;
    let shipped = listed.lines().filter_map(|line| line.split_whitespace().next());
    subjects.extend(shipped.map(|name| (name.to_owned(), name.to_owned())));
    Ok(subjects)
}

fn prove(program: &str, limit: u64, flags: &[&str]) -> Outcome<String> {
    let (mut command, start) = (Command::new(WORDRAM), Instant::now());
    let output = command
        .args(["prove", program, "--json", "--no-counts", "--timeout", &limit.to_string()])
        .args(flags)
        .output()?;
    let report: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    let checks = report["checks"].as_array().ok_or("no checks")?;
    let check = checks.iter().find(|check| check["verdict"] != "proved").or(checks.last()).ok_or("no check")?;
    Ok(match (check["verdict"].as_str(), check["method"].as_str()) {
        (Some(verdict), Some(method)) => format!("{verdict} by {method}, {:.2}", start.elapsed().as_secs_f64()),
        _ => "-".into(),
    })
}

fn ask(solver: &str, question: &Path, limit: u64) -> Outcome<String> {
    let start = Instant::now();
    let mut child = Command::new(solver).arg(question).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    while child.try_wait()?.is_none() && start.elapsed().as_secs() < limit {
        sleep(Duration::from_millis(5));
    }
    let seconds = start.elapsed().as_secs_f64();
    child.kill()?;
    Ok(match String::from_utf8_lossy(&child.wait_with_output()?.stdout).trim() {
        answer @ ("sat" | "unsat") => format!("{answer}, {seconds:.2}"),
        _ => "-".into(),
    })
}

fn main() -> Outcome<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let limit = std::env::var("SECONDS_EACH").map_or(Ok(60), |seconds| seconds.parse())?;
    let is_installed = |solver: &&str| Command::new(solver).arg("--version").output().is_ok();
    let solvers: Vec<&str> = SOLVERS.into_iter().filter(is_installed).collect();
    let folder = tempfile::tempdir()?;
    println!("| program | {} |", [&["`prove`"], &solvers[..]].concat().join(" | "));
    println!("|{}", " --- |".repeat(2 + solvers.len()));
    for (number, (name, program)) in subjects()?.into_iter().enumerate() {
        if !words.is_empty() && !words.iter().any(|word| name.contains(word)) {
            continue;
        }
        let question = folder.path().join(format!("{number}.smt2"));
        // With no solver to ask, this only writes the question.
        prove(
            &program,
            limit,
            &["--solver", "none", "--method", "bits", "--emit-smt", &question.display().to_string()],
        )?;
        let mut cells = vec![format!("`{name}`"), prove(&program, limit, &[])?];
        for solver in &solvers {
            cells.push(if question.exists() { ask(solver, &question, limit)? } else { "no question".into() });
        }
        println!("| {} |", cells.join(" | "));
    }
    Ok(())
}
