//! Puts one question to a solver's process, which does not outlive it.

use std::io::{self, BufReader, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use dashu_int::IBig;

use super::Solver;
use super::answer::{self, Answer};
use crate::prove::formulas::Script;
use crate::prove::task::{Clock, GLANCE};

/// A solver's address space under any limit: they map far more than they use.
#[cfg(unix)]
const LEAST_MEMORY: u64 = 2 << 30;

/// A solver, with all that it starts.
struct Running {
    solver: Child,
    /// Leads their process group, and kills it once its input closes. The system closes that however
    /// this process ends, by Ctrl-C or by a signal that no handler sees.
    #[cfg(unix)]
    warden: Child,
}

impl Running {
    #[cfg(unix)]
    fn start(solver: &Solver, max_memory: u64) -> io::Result<Running> {
        use std::os::unix::process::CommandExt;
        let shell = |script: &str, group: u32| {
            let mut command = Command::new("/bin/sh");
            command.args(["-c", script]).process_group(group as i32).stdin(Stdio::piped()).stderr(Stdio::null());
            command
        };
        let mut warden = shell("read line; kill -s KILL 0", 0).stdout(Stdio::null()).spawn()?;
        let limited = format!("ulimit -v {}; exec \"$0\" \"$@\"", max_memory.max(LEAST_MEMORY) >> 10);
        match shell(&limited, warden.id()).arg(&solver.program).args(solver.arguments).stdout(Stdio::piped()).spawn() {
            Ok(solver) => Ok(Running { solver, warden }),
            Err(error) => warden.wait().and(Err(error)),
        }
    }

    #[cfg(not(unix))]
    fn start(solver: &Solver, _max_memory: u64) -> io::Result<Running> {
        let mut command = Command::new(&solver.program);
        command.args(solver.arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        command.spawn().map(|solver| Running { solver })
    }

    /// How it has ended, if it does within a moment.
    fn status(&mut self) -> Option<ExitStatus> {
        (0..50).find_map(|_| {
            thread::sleep(GLANCE);
            self.solver.try_wait().ok()?
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Waiting closes its input first.
        #[cfg(unix)]
        let _ = self.warden.wait();
        let _ = self.solver.kill();
        let _ = self.solver.wait();
    }
}

impl Solver {
    /// A model of the script, or `None` if it has none. An error says what the solver did instead.
    pub(in crate::prove) fn ask(
        &self,
        script: &Script,
        max_memory: u64,
        clock: &Clock,
    ) -> Result<Option<Vec<IBig>>, String> {
        let Script { logic, definitions, goal, unknowns, .. } = script;
        let values =
            if unknowns.is_empty() { String::new() } else { format!("(get-value ({}))\n", unknowns.join(" ")) };
        let text = format!(
            "(set-option :produce-models true)\n(set-logic {logic})\n{definitions}(assert {goal})\n(check-sat)\n{values}"
        );
        let cannot_start = |error: io::Error| format!("could not be started ({error})");
        let mut running = Running::start(self, max_memory).map_err(cannot_start)?;
        let (mut input, output) =
            running.solver.stdin.take().zip(running.solver.stdout.take()).expect("both are piped");
        // These two threads end with the pipes. Whether a solver stopped reading shows in its answer.
        let ((answered, answers), unknowns) = (mpsc::channel(), unknowns.clone());
        thread::Builder::new().spawn(move || input.write_all(text.as_bytes())).map_err(cannot_start)?;
        let listen = move || answered.send(answer::read(&mut BufReader::new(output), &unknowns)).is_ok();
        thread::Builder::new().spawn(listen).map_err(cannot_start)?;
        loop {
            return match answers.recv_timeout(GLANCE) {
                Ok(Answer::Unsatisfiable) => Ok(None),
                Ok(Answer::Model(model)) => Ok(Some(model)),
                Ok(Answer::Unknown) => Err("answered `unknown`".into()),
                Ok(Answer::Garbage(text)) => Err(format!("printed `{text}`, which is no answer")),
                Ok(Answer::Nothing) | Err(RecvTimeoutError::Disconnected) => Err(match running.status() {
                    Some(status) if !status.success() => format!("crashed ({status})"),
                    _ => "ended without an answer".into(),
                }),
                Err(RecvTimeoutError::Timeout) if clock.has_struck() => Err("gave no answer in time".into()),
                Err(RecvTimeoutError::Timeout) => continue,
            };
        }
    }
}
