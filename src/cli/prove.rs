//! `prove`.

use std::cell::Cell;
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::check::{Claims, progress_bar};
use super::file::write_file;
use super::{Failure, Status, Terminal};
use crate::check::{Check, Verdict};
use crate::program::{Judging, Program};
use crate::prove::{Method, Questionnaire, Solver, Strategy, Wait};
use crate::report::check::{Request, sequel, text};

#[derive(Args)]
#[command(after_help = "\
Examples:
  wordram prove bitcount -n 1..64,128
  wordram prove paper/printed -n 32 --input-bits 16
  wordram prove tenth.c --ensures 'result == x / 10'")]
pub(super) struct Prove {
    #[command(flatten)]
    claims: Claims,
    /// An SMT solver's name or path, or `none` (repeatable) [default: z3, cvc5 and bitwuzla, if on the path]
    #[arg(long, value_name = "SOLVER", help_heading = "Methods")]
    solver: Vec<PathBuf>,
    /// Use only these methods; `bits` and `integers` are the forms of a solver's question [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = method(), help_heading = "Methods")]
    method: Vec<Method>,
    /// Stop at the first verdict, without waiting for the counts of inputs
    #[arg(long, help_heading = "Methods")]
    no_counts: bool,
    /// Wait for the counts of inputs, and list every number of steps
    #[arg(long, conflicts_with = "no_counts", help_heading = "Methods")]
    all_counts: bool,
    /// Also write the question as SMT-LIB; unsatisfiable means that the contracts hold
    #[arg(long, value_name = "FILE", help_heading = "Methods")]
    emit_smt: Option<PathBuf>,
}

fn method() -> impl TypedValueParser<Value = Method> {
    let named = |name: String| Method::NAMED.into_iter().find(|&(own, _)| own == name).map(|(_, method)| method);
    PossibleValuesParser::new(Method::NAMED.map(|(name, _)| name)).try_map(move |name| named(name).ok_or("no method"))
}

impl Prove {
    pub fn execute(self, terminal: &mut Terminal) -> Result<Status, Failure> {
        let (claims, solvers) = (&self.claims, &self.solvers()?);
        let wait = match () {
            () if self.no_counts => Wait::No,
            () if self.all_counts || claims.common.json => Wait::ForCounts,
            () => Wait::Briefly,
        };
        let strategy =
            Strategy { input_bits: claims.input_bits, lengths: claims.lengths(), methods: &self.method, solvers, wait };
        let program = claims.load()?;
        let emitted = self.emit(&program, strategy, terminal)?;
        let request = Request { is_proof: true, shows_all_counts: self.all_counts, ..claims.request() };
        // The verdict that was shown while its counts were awaited.
        let announced = Cell::new(None);
        let judge: Judging = &mut |compiled, contract, start| {
            let spinner = progress_bar(compiled, contract, "{spinner} {msg} ({elapsed})");
            let check = compiled.proof(contract, strategy, start).decide(&|early| {
                if matches!(wait, Wait::Briefly) {
                    let shown = spinner.suspend(|| Terminal::new().print(|out| text(out, early, &request)));
                    announced.set(shown.ok().map(|()| early.verdict));
                }
            });
            spinner.finish_and_clear();
            check
        };
        let status = claims.judge(&program, terminal, &request, judge, &|out, check| match announced.take() {
            Some(verdict) if verdict == check.verdict => sequel(out, check, &request),
            _ => text(out, check, &request),
        })?;
        Ok(if matches!(status, Status::Done) { emitted } else { status })
    }

    fn solvers(&self) -> Result<Vec<Solver>, Failure> {
        let mut solvers = if self.solver.is_empty() { Solver::installed() } else { Vec::new() };
        for given in &self.solver {
            match given.to_str() {
                Some("none") if self.solver.iter().all(|other| other == given) => {}
                Some("none") => return Err(Failure::usage("`--solver none` cannot stand beside another `--solver`")),
                _ => {
                    let solver = Solver::named(given)
                        .map_err(|why| Failure::usage(format!("`--solver {}`: {why}", given.display())))?;
                    solvers.extend((!solvers.contains(&solver)).then_some(solver));
                }
            }
        }
        Ok(solvers)
    }

    /// Writes the questions if that is asked for: all of them, or else nothing.
    fn emit(&self, program: &Program, strategy: Strategy, terminal: &Terminal) -> Result<Status, Failure> {
        let Some(path) = &self.emit_smt else { return Ok(Status::Done) };
        let (mut questionnaire, mut obstacle) = (Questionnaire::default(), None);
        for n in self.claims.word_lengths(program) {
            let pose: Judging =
                &mut |compiled, contract, start| compiled.proof(contract, strategy, start).pose(&mut questionnaire);
            program.judge_each(
                n,
                self.claims.growth(),
                &mut |_| {},
                pose,
                &mut |Check { n, verdict, entry, reason, .. }| {
                    if let Some(reason) = reason.filter(|_| verdict == Verdict::Undecided) {
                        obstacle.get_or_insert(format!("the question of `{entry}` at n = {n} cannot be put: {reason}"));
                    }
                },
            )?;
        }
        match obstacle.or_else(|| questionnaire.is_empty().then(|| "there is no input to ask about".into())) {
            Some(why) => {
                Ok(terminal.fail(format!("`{}` is not written, since {why}", path.display()), Status::Undecided))
            }
            None => write_file(path, &[&self.claims.program], |out| questionnaire.write(out)).map(|()| Status::Done),
        }
    }
}
