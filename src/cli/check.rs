//! `check`, and what `prove` shares with it.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::options::{Common, LENGTHS, PROGRAM, Requires};
use super::{Failure, Status, Terminal, parse};
use crate::check::{self, Plan, Verdict};
use crate::contract::{Contract, Counterexample};
use crate::inputs::Shard;
use crate::program::{Compiled, Error, Growth, Judging, Program};
use crate::report::check::{Request, json, shell_word, text};
use crate::report::json_line;

#[derive(Args)]
pub(super) struct Claims {
    #[arg(help = PROGRAM)]
    pub program: PathBuf,
    #[arg(short = 'n', long, value_name = "LIST", value_parser = parse::word_lengths, help = LENGTHS)]
    bits: Option<parse::List<u64>>,
    #[command(flatten)]
    requires: Requires,
    /// Add an `ensures` clause to the entry (repeatable)
    #[arg(long, value_name = "CLAUSE", allow_hyphen_values = true)]
    ensures: Vec<String>,
    /// Claim that the entry's steps, indices and divisions do not depend on these parameters [default: on any]
    #[arg(long, value_name = "NAMES", num_args = 0..=1, default_missing_value = "")]
    oblivious: Vec<String>,
    /// The lengths of open arrays, such as 0..8,100 [default: 0..64; for `prove` 0..4]
    #[arg(long, value_name = "LIST", value_parser = parse::lengths)]
    length: Option<parse::List<u64>>,
    /// Keep each argument and element below 2^B
    #[arg(long, value_name = "B", value_parser = parse::count)]
    pub input_bits: Option<u64>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  wordram check bitcount -n 1..70,2^7..2^16
  wordram check paper.tex --input-bits 32 --ensures 'result = ones(x)'
  wordram check bitcount -n 32 --exhaustive --shard 3/16")]
pub(super) struct Check {
    #[command(flatten)]
    claims: Claims,
    /// How many inputs to sample [default: a few seconds' worth]
    #[arg(long, value_name = "N", value_parser = parse::positive, help_heading = "Inputs")]
    samples: Option<u64>,
    /// The seed of the samples
    #[arg(long, value_name = "S", default_value_t = 0, value_parser = parse::count, help_heading = "Inputs")]
    seed: u64,
    /// Try every input, however many there are
    #[arg(long, help_heading = "Inputs")]
    exhaustive: bool,
    /// Try only the I-th of N parts of the inputs, with I from 1
    #[arg(long, value_name = "I/N", value_parser = parse::shard, help_heading = "Inputs")]
    shard: Option<Shard>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "T", value_parser = parse::threads, help_heading = "Inputs")]
    threads: Option<usize>,
}

/// A bar on standard error, which draws nothing unless that is a terminal.
pub(super) fn progress_bar(compiled: &Compiled, contract: &Contract, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length()
        .with_style(style)
        .with_message(format!("{} at n = {}", compiled.code[contract.routine].name, compiled.code.bits));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// A pointer, or an array of pseudocode, is seldom declared with the parameter that counts its elements.
pub(super) fn untied_length(check: &check::Check, found: &Counterexample) -> Option<String> {
    let (fault, arguments) = (found.fault.as_ref()?.message(), || check.parameters.iter().zip(&found.arguments));
    let (array, length) = arguments()
        .filter(|(name, _)| fault.contains(&format!("outside `{name}`")))
        .find_map(|(name, value)| Some((name, value.elements()?.len())))?;
    let (count, _) = arguments().find(|(_, value)| value.elements().is_none() && value.number() > length.into())?;
    Some(format!(
        "if `{count}` is meant to be the length of `{array}`, equate it with `length({array})` in `--requires`"
    ))
}

impl Check {
    pub fn execute(self, terminal: &mut Terminal) -> Result<Status, Failure> {
        let Check { claims, samples, seed, exhaustive, shard, threads } = self;
        let plan = Plan {
            input_bits: claims.input_bits,
            lengths: claims.lengths(),
            exhaustive,
            samples,
            seed,
            shard: shard.unwrap_or_default(),
            threads,
        };
        let request = Request { shard: plan.shard, ..claims.request() };
        let judge: Judging = &mut |compiled, contract, start| {
            let bar = progress_bar(compiled, contract, "{msg} {wide_bar} {percent}% ({eta} left)");
            let progress = |done: u64, total: u64| {
                bar.update(|state| {
                    state.set_len(total);
                    state.set_pos(done.max(state.pos()));
                })
            };
            let check = check::check(&compiled.code, contract, compiled.options_since(start), plan, &progress);
            bar.finish_and_clear();
            check
        };
        claims.judge(&claims.load()?, terminal, &request, judge, &|out, check| text(out, check, &request))
    }
}

impl Claims {
    pub fn lengths(&self) -> Option<&[u64]> {
        self.length.as_ref().map(|list| &list.0[..])
    }

    pub fn load(&self) -> Result<Program, Failure> {
        let program = self.common.load(&self.program, &self.requires)?;
        let program = self.ensures.iter().fold(program, |program, clause| program.ensuring(clause));
        Ok(self.oblivious.iter().fold(program, |program, parameters| program.oblivious_of(parameters)))
    }

    pub fn word_lengths(&self, program: &Program) -> Vec<u64> {
        self.bits.clone().map_or_else(|| vec![program.checking_bits()], |list| list.0)
    }

    pub fn growth(&self) -> Growth {
        if self.bits.is_some() { Growth::Fixed } else { Growth::AsNeeded { input_bits: self.input_bits } }
    }

    pub fn request(&self) -> Request {
        Request {
            program: shell_word(&self.program.to_string_lossy()),
            options: self.common.repeated(),
            input_bits: self.input_bits,
            shard: Shard::default(),
            model: self.common.cost.clone(),
            is_proof: false,
            shows_all_counts: false,
        }
    }

    /// `show` writes a check as text.
    pub fn judge(
        &self,
        program: &Program,
        terminal: &mut Terminal,
        request: &Request,
        judge: Judging,
        show: &dyn Fn(&mut dyn Write, &check::Check) -> io::Result<()>,
    ) -> Result<Status, Failure> {
        let (mut checks, mut printer) = (Vec::new(), Terminal::new());
        let outcome = self.word_lengths(program).into_iter().try_for_each(|n| {
            let mut printed = Ok(());
            program.judge_each(n, self.growth(), &mut |warning| terminal.warn(warning), judge, &mut |check| {
                if !self.common.json && printed.is_ok() {
                    printed = printer.print(|out| show(out, &check));
                }
                checks.push(check);
            })?;
            printed
        });
        let any = |verdict: Verdict| checks.iter().any(|check| check.verdict == verdict);
        // What was found before an error at one word length is not lost.
        if self.common.json && (!checks.is_empty() || matches!(outcome, Err(Failure::Program(Error::NothingToCheck)))) {
            terminal.print(|out| json_line(out, &json(&checks, request)))?;
        } else if any(Verdict::Sampled) {
            terminal.print(|out| {
                writeln!(
                    out,
                    "Samples are no proof: `wordram prove`, with the same clauses, tries to decide every input."
                )
            })?;
        }
        if let Some(remedy) = checks.iter().find_map(|check| untied_length(check, check.counterexample.as_ref()?)) {
            terminal.note(remedy);
        }
        outcome?;
        let all_skipped = checks.iter().all(|check| check.verdict == Verdict::Skipped);
        Ok(match () {
            () if any(Verdict::Failed) => Status::Broken,
            () if any(Verdict::Undecided) || any(Verdict::Vacuous) || all_skipped => Status::Undecided,
            () => Status::Done,
        })
    }
}
