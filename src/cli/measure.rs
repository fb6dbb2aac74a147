use std::io;
use std::path::{Path, PathBuf};

use clap::Args;

use super::file::write_file;
use super::options::{Common, PROGRAM, Requires};
use super::{Failure, Status, Terminal, parse};
use crate::check::Check;
use crate::contract::Finding;
use crate::measure::{Plan, Row, Series, Sweep, measure, weights};
use crate::program::{Compiled, Error, Program};
use crate::report::{json_line, measure as report, plot};
use crate::word::Value;

/// Measure the cost as the input or the word grows, and fit its growth
#[derive(Args)]
#[command(after_help = "\
Examples:
  wordram measure bitcount popcount/wegner -n 2^16 --by ones --plot cost.svg
  wordram measure popcount/blocks --by n -n 2^3..2^20
  wordram measure sieve.pas --values 2^4..2^16 --csv")]
pub(super) struct Measure {
    #[arg(required = true, value_name = "PROGRAM", help = PROGRAM)]
    programs: Vec<PathBuf>,
    /// The word lengths [default: the program's, else 64; 2^3..2^12 by n]
    #[arg(short = 'n', long, value_name = "LIST", value_parser = parse::word_lengths)]
    bits: Option<parse::List<u64>>,
    /// What grows [default: value with --values, n with several lengths, else ones]
    #[arg(long, value_enum)]
    by: Option<Sweep>,
    /// The first argument's values, such as 1..100 or 2^4..2^20
    #[arg(long, value_name = "LIST", value_parser = parse::values, required_if_eq("by", "value"))]
    values: Option<parse::List<i128>>,
    /// Print the rows as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Draw the curves
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    requires: Requires,
    #[command(flatten)]
    common: Common,
    /// Keep each argument below 2^B
    #[arg(long, value_name = "B", value_parser = parse::count, help_heading = "Inputs")]
    input_bits: Option<u64>,
    /// How many inputs to sample at each point [default: a moment's worth]
    #[arg(long, value_name = "N", value_parser = parse::positive, help_heading = "Inputs")]
    samples: Option<u64>,
    /// The seed of the samples
    #[arg(long, value_name = "S", default_value_t = 0, value_parser = parse::count, help_heading = "Inputs")]
    seed: u64,
}

impl Measure {
    fn sweep(&self) -> Result<Sweep, Failure> {
        match (self.by, &self.values) {
            (None | Some(Sweep::Value), Some(_)) => Ok(Sweep::Value),
            (Some(_), Some(_)) => Err(Failure::usage("`--values` goes with `--by value`")),
            (Some(sweep), None) => Ok(sweep),
            (None, None) => {
                Ok(if self.bits.as_ref().is_some_and(|list| list.0.len() > 1) { Sweep::N } else { Sweep::Ones })
            }
        }
    }

    pub fn execute(self, terminal: &mut Terminal) -> Result<Status, Failure> {
        let plan = Plan { sweep: self.sweep()?, input_bits: self.input_bits, samples: self.samples, seed: self.seed };
        if self
            .plot
            .as_ref()
            .and_then(|path| path.extension())
            .is_some_and(|ending| !ending.eq_ignore_ascii_case("svg"))
        {
            return Err(Failure::usage("the plot is an SVG picture; give `--plot` a name that ends in `.svg`"));
        }
        let programs =
            self.programs.iter().map(|path| self.common.load(path, &self.requires)).collect::<Result<Vec<_>, _>>()?;
        let (mut all, mut statuses) = (Vec::new(), Vec::new());
        for (path, program) in self.programs.iter().zip(&programs) {
            statuses.push(self.measure_program(&path.to_string_lossy(), program, plan, &mut all, terminal)?);
        }
        let model = &self.common.cost;
        terminal.print(|out| match (self.common.json, self.csv) {
            (true, _) => json_line(out, &report::json(&all, plan.sweep, model)),
            (_, true) => report::csv(out, &all),
            _ if all.is_empty() => Ok(()),
            _ => report::text(out, &all, plan.sweep, model),
        })?;
        if let (Some(path), false) = (&self.plot, all.is_empty()) {
            let inputs: Vec<&Path> = self.programs.iter().map(PathBuf::as_path).collect();
            write_file(path, &inputs, |out| {
                out.write_all(
                    plot::svg(&all, plan.sweep, model).map_err(|error| io::Error::other(error.to_string()))?.as_bytes(),
                )
            })?;
        }
        Ok([Status::Broken, Status::Undecided]
            .into_iter()
            .find(|status| statuses.contains(status))
            .unwrap_or(Status::Done))
    }

    fn measure_program(
        &self,
        name: &str,
        program: &Program,
        plan: Plan,
        all: &mut Vec<Series>,
        terminal: &mut Terminal,
    ) -> Result<Status, Failure> {
        let mut lengths = match (&self.bits, plan.sweep) {
            (Some(list), _) => list.0.clone(),
            (None, Sweep::N) => (3..=12).map(|exponent| 1 << exponent).collect(),
            (None, _) => vec![program.default_bits()],
        };
        lengths.sort_unstable();
        let (first, mut status) = (all.len(), Status::Done);
        for &n in &lengths {
            let rows;
            (rows, status) = match program.compile_if_applicable(n) {
                Ok(Ok(compiled)) => self.measure_length(name, &compiled, plan, terminal)?,
                Ok(Err(skipped)) => {
                    note_skipped(name, &skipped, terminal);
                    (Vec::new(), Status::Done)
                }
                Err(Error::Stopped(limit)) => (Vec::new(), terminal.fail_at(&limit, Status::Undecided)),
                Err(error) => return Err(error.into()),
            };
            match all[first..].last_mut() {
                _ if rows.is_empty() => {}
                Some(series) if plan.sweep == Sweep::N => series.rows.extend(rows),
                _ => {
                    let label = if plan.sweep == Sweep::N || lengths.len() == 1 {
                        name.into()
                    } else {
                        format!("{name}, n = {n}")
                    };
                    all.push(Series { program: name.into(), label, rows });
                }
            }
            if status != Status::Done {
                return Ok(status);
            }
        }
        Ok(if all.len() > first {
            status
        } else {
            terminal.fail(format!("nothing was measured for `{name}`: no input met `requires`"), Status::Undecided)
        })
    }

    fn measure_length(
        &self,
        name: &str,
        compiled: &Compiled,
        plan: Plan,
        terminal: &mut Terminal,
    ) -> Result<(Vec<Row>, Status), Failure> {
        let (code, contract, options) = (&compiled.code, compiled.contract(), compiled.options());
        let (domain, check) = match Check::begin(code, contract, options, plan.input_bits) {
            Ok(begun) => begun,
            Err(check) if check.verdict == crate::Verdict::Skipped => {
                note_skipped(name, &check, terminal);
                return Ok((Vec::new(), Status::Done));
            }
            Err(check) => {
                return Err(Failure::usage(format!(
                    "`{}` cannot be measured: {}",
                    check.entry,
                    check.reason.unwrap_or_default()
                )));
            }
        };
        compiled.warnings().iter().for_each(|warning| terminal.warn(warning));
        if let Some(reason) = domain.too_large(options.limits) {
            return Ok((
                Vec::new(),
                terminal.fail(format!("`{name}` at n = {}: {reason}", code.bits), Status::Undecided),
            ));
        }
        let points = match (plan.sweep, domain.parameters.first(), &self.values) {
            (Sweep::N, ..) => vec![code.bits.into()],
            (_, None, _) => {
                return Err(Failure::usage(format!(
                    "`{}` has no parameter to vary; use `--by n`, or pick a function with `--entry`",
                    check.entry
                )));
            }
            (_, Some(&(ty, _)), Some(values)) => {
                if let Some(value) =
                    values.0.iter().find(|&&value| Value::exact(&value.into(), ty, code.bits).is_none())
                {
                    return Err(Failure::usage(format!(
                        "{value} does not fit `{ty}` at n = {}; narrow `--values`, or use a larger `-n`",
                        code.bits
                    )));
                }
                let mut values = values.0.clone();
                values.sort_unstable();
                values
            }
            (_, Some(_), None) => weights(&domain),
        };
        let (rows, ending) = measure(code, contract, options, &domain, plan, &points);
        let status = match ending {
            Some(Finding::Undecided(obstacle)) => terminal
                .fail(format!("`{name}` at n = {}: {}", code.bits, check.describe(&obstacle)), Status::Undecided),
            Some(Finding::Broken(found)) => {
                found.fault.iter().for_each(|fault| _ = terminal.fail_at(fault, Status::Broken));
                terminal.fail(
                    format!(
                        "`{name}` at n = {} fails with {}; `--requires` can leave that input out",
                        code.bits,
                        check.named(&found.arguments)
                    ),
                    Status::Broken,
                )
            }
            _ => Status::Done,
        };
        Ok((rows, status))
    }
}

fn note_skipped(name: &str, check: &Check, terminal: &Terminal) {
    terminal.note(format!(
        "`{name}` is skipped at n = {}: it {}",
        check.n,
        check.reason.as_deref().unwrap_or_default()
    ));
}
