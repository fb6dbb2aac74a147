//! Which routines `check` and `prove` take, and at which word lengths.

use std::sync::Arc;
use std::time::Instant;

use super::outline::Outline;
use super::{Compiled, Error, Form, Program};
use crate::check::{self, Check, Plan, Verdict};
use crate::contract::{Clause, Contract, Parsed, Written};
use crate::isa::{ClaimKind, Code};
use crate::source::Diagnostic;

/// Judges one contract. The time limit counts from the instant, for all contracts at one length.
pub(crate) type Judging<'a> = &'a mut dyn FnMut(&Compiled, &Arc<Contract>, Instant) -> Check;

impl Program {
    /// Tests each contract at word length `n`: on every input if there are at most 2^20, else on
    /// samples.
    ///
    /// # Errors
    /// As [`Program::compile`], or if there is no `ensures` to check.
    pub fn check(&self, n: u64) -> Result<Vec<Check>, Error> {
        self.each_contract(n, &mut |_| {}, &mut |compiled, contract, start| {
            check::check(&compiled.code, contract, compiled.options_since(start), Plan::default(), &|_, _| {})
        })
    }

    /// Decides each contract for every input at word length `n`.
    ///
    /// # Errors
    /// As [`Program::check`].
    pub fn prove(&self, n: u64) -> Result<Vec<Check>, Error> {
        self.each_contract(n, &mut |_| {}, &mut |compiled, contract, start| compiled.prove(contract, None, start))
    }

    pub(crate) fn each_contract(
        &self,
        n: u64,
        warn: &mut dyn FnMut(&Diagnostic),
        judge: Judging,
    ) -> Result<Vec<Check>, Error> {
        let only_entry = self.entry.is_some() || !self.clauses.is_empty();
        let roots = match &self.form {
            Form::Listings(listings) if !only_entry => listings.with_contracts(),
            _ => Vec::new(),
        };
        let (mut checks, start) = (Vec::new(), Instant::now());
        for root in if roots.is_empty() { vec![self.root()?] } else { roots } {
            let compiled = match self.compile_what_applies(n, root, only_entry) {
                Ok((compiled, skipped)) => {
                    checks.extend(skipped);
                    compiled
                }
                Err(Error::Stopped(limit)) => {
                    let reason = Some(format!("{} (line {})", limit.message(), limit.line()));
                    let outlines = self.outlines(root);
                    let undecided =
                        |outline: &Outline| Check::new(n, &outline.name, Verdict::Undecided, reason.clone());
                    checks.extend(self.checked(&outlines, only_entry).into_iter().map(undecided));
                    None
                }
                Err(error) => return Err(error),
            };
            let Some(compiled) = compiled else { continue };
            let is_checked = |contract: &&Arc<Contract>| {
                !contract.ensures.is_empty() && (!only_entry || contract.routine == compiled.entry)
            };
            let found: Vec<Check> = compiled
                .contracts
                .iter()
                .filter(is_checked)
                .map(|contract| judge(&compiled, contract, start))
                .collect();
            if found.iter().any(|check| check.verdict != Verdict::Skipped) {
                compiled.warnings.iter().for_each(&mut *warn);
            }
            checks.extend(found);
        }
        if checks.is_empty() { Err(Error::NothingToCheck) } else { Ok(checks) }
    }

    fn outlines(&self, root: usize) -> Vec<Outline> {
        match &self.form {
            Form::Listings(listings) => listings.listing(root).map(Outline::of_listing).unwrap_or_default(),
            Form::Assembly(items) => Outline::of_assembly(items),
        }
    }

    /// The entry, or the routines that have an `ensures`.
    fn checked<'a>(&self, outlines: &'a [Outline], only_entry: bool) -> Vec<&'a Outline> {
        let is_entry =
            |outline: &&Outline| self.entry.as_ref().is_none_or(|entry| entry.eq_ignore_ascii_case(&outline.name));
        let ensures = |outline: &&Outline| outline.claims.iter().any(|claim| claim.kind == ClaimKind::Ensures);
        if only_entry {
            outlines.iter().rfind(is_entry).into_iter().collect()
        } else {
            outlines.iter().filter(ensures).collect()
        }
    }

    /// A routine for 32 bits has literals that do not compile at 8. That is no error if its `requires`
    /// say that it is not for 8: it is skipped, and whatever else is to be checked is compiled.
    pub(crate) fn compile_what_applies(
        &self,
        n: u64,
        root: usize,
        only_entry: bool,
    ) -> Result<(Option<Compiled>, Vec<Check>), Error> {
        let (error, so_far) = match self.compile_block(n, root, &[]) {
            Ok(compiled) => return Ok((Some(compiled), Vec::new())),
            Err((error, None)) => return Err(error),
            Err((error, Some(so_far))) => (error, so_far),
        };
        let outlines = self.outlines(root);
        let checked = self.checked(&outlines, only_entry);
        let skip = |outline: &Outline| {
            let is_entry = only_entry && checked.iter().any(|checked| std::ptr::eq(*checked, outline));
            self.excluding_clause(outline, is_entry, &so_far)
                .map(|clause| Check::skipped(n, &outline.name, &clause.text()))
        };
        let skipped: Vec<Check> = checked.iter().filter_map(|outline| skip(outline)).collect();
        if !checked.is_empty() && skipped.len() == checked.len() {
            return Ok((None, skipped));
        }
        let omitted: Vec<String> = outlines.iter().filter_map(skip).map(|check| check.entry.to_lowercase()).collect();
        match self.compile_block(n, root, &omitted) {
            Ok(compiled) => Ok((Some(compiled), skipped)),
            Err(_) => Err(error),
        }
    }

    /// A `requires` that is false by the word length and the constants of `code` alone.
    fn excluding_clause(&self, outline: &Outline, is_entry: bool, code: &Code) -> Option<Clause> {
        let own = outline.claims.iter().map(|claim| Written::of(claim, &self.source));
        let written = own.chain(self.clauses.iter().filter(|_| is_entry).cloned());
        let parsed = written.filter(|written| written.kind == ClaimKind::Requires);
        let is_on_length = |parsed: &Parsed| {
            let mut names = Vec::new();
            parsed.expr.collect_names(&mut names);
            !names.iter().any(|name| outline.parameters.contains(&name.key()))
        };
        parsed
            .filter_map(|written| written.parsed(crate::language::pascal::clause).ok())
            .filter(is_on_length)
            .filter_map(|parsed| Clause::new(&parsed, code, None).ok())
            .find(|clause| clause.is_false_without_running(code))
    }
}
