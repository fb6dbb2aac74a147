//! Against C, and against the same C as WebAssembly on wasmtime, whose fuel also counts what is run.

use super::{FOLDER, Outcome, REPEATS, Timing, WORDRAM, best, output, peer, ratio, run, timed};

const WORKLOADS: [(&str, u64); 5] =
    [("bitcounts", 50_000_000), ("wegner", 10_000_000), ("sieve", 1000), ("fibonacci", 39), ("sort", 1_000_000)];

const LIBRARY: [&str; 3] = ["-shared", "-fPIC", "-fno-semantic-interposition"];
const MODULE: [&str; 5] =
    ["--target=wasm32", "-ffreestanding", "-nostdlib", "-mbulk-memory", "-Wl,--no-entry,--export-all"];

/// Compiles a file of this folder, and gives the path of the result.
fn clang(source: &str, flags: &[&str], result: &str) -> Outcome<String> {
    let path = format!("{}/{result}", env!("CARGO_TARGET_TMPDIR"));
    output("clang", &[&["-O2", &format!("{FOLDER}/{source}"), "-o", &path], flags].concat())?;
    Ok(path)
}

fn call(file: &str, function: &str, size: u64) -> Outcome<Timing> {
    peer("python3", &[&format!("{FOLDER}/compiled.py"), file, function, &size.to_string()])
}

pub fn workloads() -> Outcome<()> {
    let (library, module) = (clang("work.c", &LIBRARY, "work.so")?, clang("work.c", &MODULE, "work.wasm")?);
    println!("\n| work at n = 64 | wordram | C | wasmtime with fuel |\n| --- | --: | --: | --: |");
    for (work, size) in WORKLOADS {
        let ours = best(REPEATS, || run(work, 64, size))?;
        let (c, wasmtime) =
            (best(REPEATS, || call(&library, work, size))?, best(REPEATS, || call(&module, work, size))?);
        println!("| {work} | {:.0} ms | {} | {} |", 1e3 * ours.1, ratio(&ours, &c)?, ratio(&ours, &wasmtime)?);
    }
    Ok(())
}

pub fn exhaustive_check() -> Outcome<()> {
    const INPUTS: u64 = 1 << 32;
    let (library, file) = (clang("tenth.c", &LIBRARY, "tenth.so")?, format!("{FOLDER}/tenth.c"));
    let check = |threads: &str| {
        let printed = output(WORDRAM, &["check", &file, "--exhaustive", "--threads", threads, "--json"])?;
        let report: serde_json::Value = serde_json::from_str(&printed)?;
        Ok(report["checks"][0]["inputs"].as_str().ok_or("no inputs")?.to_owned())
    };
    let (one, two) = (best(3, || timed(|| check("1")))?, best(3, || timed(|| check("2")))?);
    let c = best(3, || call(&library, "tenths", INPUTS))?;
    println!(
        "\ncheck of 2^32 divisions: {:.1} s, {} times a C loop; {} times faster on two threads",
        one.1,
        ratio(&one, &c)?,
        ratio(&one, &two)?
    );
    Ok(())
}
