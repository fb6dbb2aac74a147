//! The command line: arguments in, exit codes out.

mod allocator;
mod check;
mod compile;
mod file;
mod list;
mod measure;
mod options;
mod parse;
mod prove;
mod run;
mod show;
mod system;
mod terminal;
mod trace;

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::program::Error;
pub use allocator::Allocator;
use terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  wordram run bitcount 0xFF -n 2^20                 result and steps
  wordram trace mine.pas 27 --html run.html         a page to step through
  wordram check mine.c                              find undefined behaviour
  wordram prove mine.c --ensures 'result >= x'      decide every input
  wordram measure paper.tex --plot cost.svg         see the cost grow

Exit codes:
  0  done, and every claim held
  1  a contract is broken, or a trace differs from its snapshot
  2  bad usage, or an error in the source
  3  a fault or a limit stopped `run` or `trace`
  4  nothing was broken, but something is undecided or was not checked";

/// Runs C, Pascal and papers' pseudocode, counts every step, and proves the claims.
#[derive(Parser)]
#[command(name = "wordram", version, after_help = EXAMPLES, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

// Only the flags of the command that is given are built, so its summary stands here.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Run a program: its result, its steps by class, and their cost
    Run(run::Run),
    /// Show every step of a run
    Trace(trace::Trace),
    /// Print a program's register code
    Compile(compile::Compile),
    /// Test the contracts: on every input if at most 2^20 are allowed, else on samples
    Check(check::Check),
    /// Decide the contracts for every input, and count the inputs by their steps
    Prove(prove::Prove),
    /// Measure the cost as the input or the word grows, and fit its growth
    Measure(measure::Measure),
    /// List the routines of a file, or the shipped programs
    List(list::List),
    /// Print pseudocode as it was understood, with every bracket and convention written out
    Show(show::Show),
    /// Print the script that completes wordram's commands in a shell
    #[command(after_help = "Example:\n  source <(wordram completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Done = 0,
    Broken = 1,
    Usage = 2,
    Stopped = 3,
    Undecided = 4,
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Program(#[from] Error),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl Failure {
    fn usage(message: impl Into<String>) -> Failure {
        Error::Usage(message.into()).into()
    }
}

/// Keeps `-0xff` and `-e[3]` from being read as flags. Every reader of a value trims it.
fn protect_negative(word: OsString) -> OsString {
    let is_negative = |text: &str| {
        text.strip_prefix('-').is_some_and(|rest| {
            rest.starts_with(|c: char| c.is_ascii_digit() || "$%& ".contains(c))
                || (!rest.starts_with('-') && rest.contains(['(', '[']))
                || ["maxint", "wordbits"].iter().any(|name| rest.starts_with(name))
        })
    };
    match word.to_str() {
        Some(text) if is_negative(text) && !std::path::Path::new(text).exists() => format!(" {text}").into(),
        _ => word,
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse_from(std::env::args_os().map(protect_negative));
    if let Command::Check(_) | Command::Prove(_) | Command::Measure(_) = command {
        allocator::refuse_with(Status::Undecided);
    }
    if let Command::Prove(_) = command {
        // One method's threads follow another's, and each may take all the memory.
        system::return_large_blocks();
    }
    let mut terminal = Terminal::new();
    let outcome = match command {
        Command::Run(run) => run.execute(&mut terminal),
        Command::Trace(trace) => trace.execute(&mut terminal),
        Command::Compile(compile) => compile.execute(&mut terminal),
        Command::Check(check) => check.execute(&mut terminal),
        Command::Prove(prove) => prove.execute(&mut terminal),
        Command::Measure(measure) => measure.execute(&mut terminal),
        Command::List(list) => list.execute(&mut terminal),
        Command::Show(show) => show.execute(&mut terminal),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "wordram", &mut script);
            terminal.print(|out| out.write_all(&script)).map(|()| Status::Done)
        }
    };
    let status = outcome.unwrap_or_else(|failure| match failure {
        Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => Status::Done,
        Failure::Program(Error::Source(diagnostic)) => terminal.fail_at(&diagnostic, Status::Usage),
        Failure::Program(Error::Stopped(diagnostic)) => terminal.fail_at(&diagnostic, Status::Stopped),
        Failure::Program(Error::NothingToCheck) => {
            terminal.fail(failure, Status::Undecided);
            terminal.note("in pseudocode a clause stands after `//@`, or in LaTeX after `%@`");
            Status::Undecided
        }
        Failure::Program(Error::Usage(_)) | Failure::Output(_) => terminal.fail(failure, Status::Usage),
    });
    ExitCode::from(status as u8)
}
