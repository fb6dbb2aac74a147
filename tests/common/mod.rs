//! Runs the real binary.

pub mod assembly;
pub mod c;
pub mod exercise;
pub mod listings;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use proptest::test_runner::{Config, RngSeed};

pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in:\n{self}"))
    }

    /// The output of a command that must have succeeded.
    #[track_caller]
    pub fn output(&self) -> &str {
        assert_eq!(self.code, 0, "{self}");
        &self.stdout
    }

    #[track_caller]
    pub fn fails(&self, code: i32, words: &[&str]) {
        assert_eq!(self.code, code, "{self}");
        assert!(words.iter().all(|word| self.stderr.contains(word)), "no {words:?} in:\n{self}");
    }
}

impl std::fmt::Display for Ran {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}[exit {}]", self.stdout, self.stderr, self.code)
    }
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files in a folder of the project, in order. There is at least one.
pub fn files(folder: &str) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.is_file());
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

pub fn binary() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wordram"));
    command.env("NO_COLOR", "1").env_remove("CLICOLOR_FORCE");
    command
}

pub fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap_or_else(|error| panic!("cannot start {:?}: {error}", piped.get_program()));
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    let feeder = std::thread::spawn(move || drop(stdin.write_all(&input)));
    let output = child.wait_with_output().unwrap();
    feeder.join().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    Ran { code: output.status.code().expect("it was killed"), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Runs a command line, split as a shell would, with `input` on standard input.
pub fn fed(line: &str, input: impl AsRef<[u8]>) -> Ran {
    finish(binary().args(shlex::split(line).unwrap()), input)
}

pub fn wordram(line: &str) -> Ran {
    fed(line, "")
}

/// A scratch folder that commands run in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| std::fs::write(folder.path(name), content).unwrap());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn wordram(&self, line: &str) -> Ran {
        finish(binary().args(shlex::split(line).unwrap()).current_dir(self.path("")), "")
    }

    /// Runs a script in bash, with the binary on the path.
    pub fn shell(&self, script: &str) -> Ran {
        let binaries = Path::new(env!("CARGO_BIN_EXE_wordram")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
        finish(
            Command::new("bash").args(["-c", script]).env("PATH", path).env("NO_COLOR", "1").current_dir(self.path("")),
            "",
        )
    }
}

/// `PROPTEST_CASES` raises the number of cases for a longer search.
pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1960),
        failure_persistence: None,
        max_shrink_iters: 500,
        ..Config::default()
    }
}
