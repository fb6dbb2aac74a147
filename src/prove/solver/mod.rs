//! Asks SMT solvers, which are other programs.

mod answer;
mod inquiry;
mod process;
mod questionnaire;
mod reach;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

pub(super) use inquiry::Inquiry;
pub(crate) use questionnaire::Questionnaire;

/// A solver that is known by name.
struct Kind {
    name: &'static str,
    /// Those that make it read SMT-LIB from standard input.
    arguments: &'static [&'static str],
    has_integers: bool,
}

const KINDS: [Kind; 3] = [
    Kind { name: "z3", arguments: &["-smt2", "-in"], has_integers: true },
    Kind { name: "cvc5", arguments: &["--lang=smt2"], has_integers: true },
    Kind { name: "bitwuzla", arguments: &["--lang", "smt2"], has_integers: false },
];

pub(super) const HOW_TO_INSTALL: &str = "`pip install z3-solver` installs one";

#[derive(Clone, PartialEq)]
pub(crate) struct Solver {
    pub(super) name: String,
    program: PathBuf,
    arguments: &'static [&'static str],
    pub(super) has_integers: bool,
}

impl Solver {
    /// Each of the known solvers that is on the path.
    pub fn installed() -> Vec<Solver> {
        KINDS.iter().filter_map(|kind| Solver::named(kind.name.as_ref()).ok()).collect()
    }

    /// A program on the path, or the path of one. Unless its name starts like that of a known solver, it
    /// is run without arguments.
    pub fn named(given: &Path) -> Result<Solver, String> {
        let is_path = given.components().count() > 1;
        let program = match is_path {
            true => Some(given.to_owned()).filter(|path| is_program(path)),
            false => on_the_path(given.as_os_str()),
        };
        let program = program.ok_or_else(|| match is_path {
            true => "that is no program".to_owned(),
            false => format!("no such solver is on the path; {HOW_TO_INSTALL}, or give its path, or `none`"),
        })?;
        let name = given.file_name().unwrap_or_default().to_string_lossy();
        Ok(match KINDS.iter().find(|kind| name.to_lowercase().starts_with(kind.name)) {
            Some(&Kind { name, arguments, has_integers }) => {
                Solver { name: name.into(), program, arguments, has_integers }
            }
            None => Solver { name: name.into(), program, arguments: &[], has_integers: true },
        })
    }
}

/// A relative folder of the path is passed over, so that no program which came with a listing is run.
fn on_the_path(name: &OsStr) -> Option<PathBuf> {
    let mut file = name.to_owned();
    file.push(std::env::consts::EXE_SUFFIX);
    let folders = std::env::var_os("PATH")?;
    std::env::split_paths(&folders).map(|folder| folder.join(&file)).find(|path| path.is_absolute() && is_program(path))
}

fn is_program(path: &Path) -> bool {
    #[cfg(unix)]
    if rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_err() {
        return false;
    }
    path.is_file()
}
