mod axes;
mod course;

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;

use super::file::write_file;
use super::options::{Common, PROGRAM, Requires};
use super::{Failure, Status, Terminal, parse};
use crate::cost::{Class, Model};
use crate::measure::Series;
use crate::program::Program;
use crate::report::measure::{self as report, Subject};
use crate::report::{json_line, plot};
use crate::source::suggestion;
use axes::Sweep;
use course::Course;

#[derive(Args)]
#[command(after_help = "\
Examples:
  wordram measure bitcount popcount/wegner -n 2^16 --by ones --plot cost.svg
  wordram measure popcount/blocks --by n -n 2^3..2^20
  wordram measure classic/merge_sort --length 2^1..2^10 --of cmp
  wordram measure sieve.pas --by limit --values 2^4..2^16 --csv")]
pub(super) struct Measure {
    #[arg(required = true, value_name = "PROGRAM", help = PROGRAM)]
    programs: Vec<PathBuf>,
    /// The word lengths [default: the program's, else 64; 2^3..2^12 by n]
    #[arg(short = 'n', long, value_name = "LIST", value_parser = parse::word_lengths)]
    bits: Option<parse::List<u64>>,
    /// What grows: ones, n, value, length, a parameter or a constant; or two of these, as A,B
    /// [default: what a list is given for, else length or ones]
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    by: Vec<String>,
    /// The values of a parameter or a constant, such as 1..100 or 2^4..2^20 (twice for two)
    #[arg(long, value_name = "LIST", value_parser = parse::values)]
    values: Vec<parse::List<i128>>,
    /// The lengths of open arrays [default: 2^0..2^8 by length, else 16]
    #[arg(long, value_name = "LIST", value_parser = parse::lengths)]
    length: Option<parse::List<u64>>,
    /// What to measure: cost, steps, space, or the steps of one class, such as cmp
    #[arg(long, value_name = "WHAT", default_value = "cost", value_parser = Quantity::parse)]
    of: Quantity,
    /// Measure the costliest call of this routine, instead of the whole run
    #[arg(long, value_name = "ROUTINE")]
    within: Option<String>,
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
    /// Keep each argument and element below 2^B
    #[arg(long, value_name = "B", value_parser = parse::count, help_heading = "Inputs")]
    input_bits: Option<u64>,
    /// How many inputs to sample at each point [default: a moment's worth]
    #[arg(long, value_name = "N", value_parser = parse::positive, help_heading = "Inputs")]
    samples: Option<u64>,
    /// The seed of the samples
    #[arg(long, value_name = "S", default_value_t = 0, value_parser = parse::count, help_heading = "Inputs")]
    seed: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Cost,
    Steps,
    Space,
    Class(Class),
}

impl Quantity {
    fn parse(text: &str) -> Result<Quantity, String> {
        let classes = Class::ALL.iter().copied().map(Quantity::Class);
        let all: Vec<Quantity> =
            [Quantity::Cost, Quantity::Steps, Quantity::Space].into_iter().chain(classes).collect();
        if let Some(&found) = all.iter().find(|quantity| quantity.name().eq_ignore_ascii_case(text.trim())) {
            return Ok(found);
        }
        let names: Vec<&str> = all.iter().map(|quantity| quantity.name()).collect();
        Err(format!("give one of {}{}", names.join(", "), suggestion(text, &names)))
    }

    fn name(self) -> &'static str {
        match self {
            Quantity::Cost => "cost",
            Quantity::Steps => "steps",
            Quantity::Space => "space",
            Quantity::Class(class) => class.name(),
        }
    }
}

impl Measure {
    pub fn execute(self, terminal: &mut Terminal) -> Result<Status, Failure> {
        let ending = self.plot.as_ref().and_then(|path| path.extension());
        if ending.is_some_and(|ending| !ending.eq_ignore_ascii_case("svg")) {
            return Err(Failure::usage("the plot is an SVG picture; give `--plot` a name that ends in `.svg`"));
        }
        if self.of != Quantity::Cost && self.common.cost != "unit" {
            let of = self.of.name();
            return Err(Failure::usage(format!(
                "`--of {of}` is a plain count, which `--cost` does not weigh; drop one"
            )));
        }
        let programs = self.programs.iter().map(|path| self.load(path, &[])).collect::<Result<Vec<_>, _>>()?;
        let sweeps = Sweep::of_all(&self, &programs, terminal)?;
        let (mut all, mut statuses) = (Vec::new(), Vec::new());
        for ((path, program), sweep) in self.programs.iter().zip(&programs).zip(&sweeps) {
            let mut course = Course::new(&self, path, sweep, terminal);
            statuses.push(course.run(program)?);
            all.extend(course.series());
        }
        self.report(&all, terminal)?;
        let worst = [Status::Broken, Status::Undecided].into_iter().find(|status| statuses.contains(status));
        Ok(worst.unwrap_or(Status::Done))
    }

    /// The program with these constants, under a model whose cost is what is to be measured.
    fn load(&self, path: &Path, constants: &[(&str, i128)]) -> Result<Program, Failure> {
        let program = self.common.load_with(path, &self.requires, constants)?;
        Ok(if let Quantity::Class(class) = self.of { program.with_model(Model::counting(class)) } else { program })
    }

    fn report(&self, all: &[Series], terminal: &mut Terminal) -> Result<(), Failure> {
        let subject = Subject { model: &self.common.cost, of: self.of.name(), within: self.within.as_deref() };
        terminal.print(|out| match (self.common.json, self.csv) {
            (true, _) => json_line(out, &report::json(all, &subject)),
            (_, true) => report::csv(out, all),
            _ => report::text(out, all, &subject),
        })?;
        let Some(path) = self.plot.as_ref().filter(|_| !all.is_empty()) else { return Ok(()) };
        let inputs: Vec<&Path> = self.programs.iter().map(PathBuf::as_path).collect();
        write_file(path, &inputs, |out| {
            let svg = plot::svg(all, &subject).map_err(|error| io::Error::other(error.to_string()))?;
            out.write_all(svg.as_bytes())
        })
    }
}
