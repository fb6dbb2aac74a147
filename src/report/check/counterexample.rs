//! A failing input as text, with the command that traces it.

use std::io::{self, Write};

use dashu_int::IBig;

use super::{Request, shell_word};
use crate::check::Check;
use crate::contract::{Counterexample, Divergence};
use crate::report::run::decimal_and_hex;
use crate::report::{counted, grouped};
use crate::word::{Radix, Ty, Value, bit_length};

/// Each is a label and its text.
type Rows = Vec<(&'static str, String)>;

pub(super) fn text(out: &mut dyn Write, check: &Check, found: &Counterexample, request: &Request) -> io::Result<()> {
    let rows = [inputs(check, found), outcome(found), explanation(found), commands(check, found, request)];
    rows.iter().flatten().try_for_each(|(label, text)| writeln!(out, "  {label:<7} {text}"))
}

fn inputs(check: &Check, found: &Counterexample) -> Rows {
    let named = |arguments: &[Value]| {
        let named =
            check.parameters.iter().zip(arguments).map(|(name, value)| format!("{name} = {}", decimal_and_hex(value)));
        if arguments.is_empty() { "none".into() } else { named.collect::<Vec<_>>().join(", ") }
    };
    let mut rows = vec![("input", named(&found.arguments))];
    rows.extend(found.other_arguments.as_ref().map(|other| ("other", named(other))));
    rows
}

fn outcome(found: &Counterexample) -> Rows {
    let (mut rows, steps) = (Rows::new(), counted(found.steps, "step"));
    if let Some(fault) = &found.fault {
        return vec![("fault", format!("{}, on line {} after {steps}", found.clause, fault.line()))];
    }
    if let Some(result) = &found.result {
        rows.push(("result", format!("{}, in {steps}", decimal_and_hex(result))));
    }
    if found.is_cut_off {
        rows.push(("result", format!("none: cut off after {steps}, too late to meet the clause")));
    }
    for (name, value) in &found.outputs {
        rows.push(("output", format!("{name} = {}", decimal_and_hex(value))));
    }
    rows.push(("clause", found.clause.clone()));
    rows
}

/// Why the clause does not hold.
fn explanation(found: &Counterexample) -> Rows {
    let side = |number: &IBig| Value::new(number.clone(), Ty::INTEGER, bit_length(number) + 1).brief(Radix::Dec);
    let witness: Vec<String> = found.witness.iter().map(|(name, value)| format!("{name} = {}", side(value))).collect();
    let mut rows = Rows::new();
    if !witness.is_empty() {
        rows.push(("at", witness.join(", ")));
    }
    if let Some((op, sides)) = &found.sides {
        rows.push(("sides", format!("{} is false", op.spelling().applied(sides.iter().map(side)))));
    }
    if let Some(why) = &found.undefined {
        rows.push(("value", format!("none: {why}")));
    }
    if let Some(Divergence { step, line, deeds: [first, second] }) = &found.divergence {
        let step = grouped(step);
        rows.push(("differ", format!("at step {step}, on line {line}: the first {first}, the other {second}")));
    }
    rows
}

fn commands(check: &Check, found: &Counterexample, request: &Request) -> Rows {
    const TOO_LONG: &str = "the input is too long to type; `--json` gives each argument whole, to put in a FILE";
    let limit = if found.is_cut_off { format!(" --max-steps {}", found.steps) } else { String::new() };
    let flags = format!("-n {} --entry {}{}{limit}", check.n, shell_word(&check.entry), request.options);
    let mut rows = Rows::new();
    for input in [&found.arguments].into_iter().chain(&found.other_arguments) {
        let arguments = typed(input).unwrap_or_else(|| {
            rows.push(("note", TOO_LONG.into()));
            " @FILE".repeat(input.len())
        });
        rows.push(("trace", format!("wordram trace {}{arguments} {flags}", request.program)));
    }
    rows
}

/// The arguments as words of a command, unless they are too long to type.
fn typed(arguments: &[Value]) -> Option<String> {
    const LONGEST_COMMAND: usize = 2000;
    let words: String = arguments.iter().map(|value| format!(" {}", shell_word(&value.expression()))).collect();
    (words.len() <= LONGEST_COMMAND).then_some(words)
}
