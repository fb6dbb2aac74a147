//! Which routines `check` and `prove` take, and at which word lengths.

use std::sync::Arc;
use std::time::Instant;

use super::build::{Build, Built};
use super::{Compiled, DEFAULT_BITS, Error, Growth, Program, Root};
use crate::check::{self, Check, Plan, Verdict};
use crate::contract::{Contract, Parsed};
use crate::isa::ClaimKind;
use crate::prove::{Solver, Strategy};
use crate::source::{Diagnostic, SourceError};

/// Judges one contract. The time limit counts from the instant, for all contracts at one length.
pub(crate) type Judging<'a> = &'a mut dyn FnMut(&Compiled, &Arc<Contract>, Instant) -> Check;

impl Program {
    /// Tests each contract at word length `n`: on every input if there are at most 2^20, else on
    /// samples.
    ///
    /// # Errors
    /// As [`Program::compile`], or if there is no `ensures` to check.
    pub fn check(&self, n: u64) -> Result<Vec<Check>, Error> {
        self.each_contract(n, &mut |compiled, contract, start| {
            check::check(
                &compiled.code,
                contract,
                compiled.options_since(start),
                Plan { lengths: self.lengths.as_deref(), ..Plan::default() },
                &|_, _| {},
            )
        })
    }

    /// Decides each contract for every input at word length `n`. If its own diagrams are slow to, it also
    /// runs each of `z3`, `cvc5` and `bitwuzla` that is on the path.
    ///
    /// # Errors
    /// As [`Program::check`].
    pub fn prove(&self, n: u64) -> Result<Vec<Check>, Error> {
        let strategy =
            Strategy { lengths: self.lengths.as_deref(), solvers: &Solver::installed(), ..Strategy::default() };
        self.each_contract(n, &mut |compiled, contract, start| {
            compiled.proof(contract, strategy, start).decide(&|_| {})
        })
    }

    fn each_contract(&self, n: u64, judge: Judging) -> Result<Vec<Check>, Error> {
        let mut checks = Vec::new();
        self.judge_each(n, Growth::Fixed, &mut |_| {}, judge, &mut |check| checks.push(check)).map(|()| checks)
    }

    /// Hands on each check as soon as it is made.
    pub(crate) fn judge_each(
        &self,
        n: u64,
        growth: Growth,
        warn: &mut dyn FnMut(&Diagnostic),
        judge: Judging,
        take: &mut dyn FnMut(Check),
    ) -> Result<(), Error> {
        let (mut has_any, start) = (false, Instant::now());
        let mut take = |check| {
            has_any = true;
            take(check)
        };
        let mut warnings = self.remarks();
        for roots in self.checked()?.chunk_by(|&a, &b| self.are_of_one_part(a, b)) {
            let (mut build, mut built) = match self.build(n, roots) {
                Err(Error::Stopped(limit)) => {
                    let undecided = |&root: &Root| {
                        Check::new(n, &self.outline(root).name.text, Verdict::Undecided, Some(limit.in_one_line()))
                    };
                    roots.iter().map(undecided).for_each(&mut take);
                    continue;
                }
                built => built?,
            };
            built.sort_by_key(|built| built.routine.as_ref().ok().copied());
            warnings.append(&mut build.warnings);
            for built in built {
                warnings.extend(self.self_references(&built));
                let root = built.root;
                let check = match applicable(&build, built, n)? {
                    Ok(compiled) if compiled.contract.promises_nothing() && !self.text(roots[0]).needs_no_clause() => {
                        continue;
                    }
                    Ok(compiled) => {
                        warnings.extend(compiled.contract.warnings().cloned());
                        self.judge_growing(root, compiled, growth, &mut |compiled| {
                            judge(compiled, &compiled.contract, start)
                        })?
                    }
                    Err(skipped) => *skipped,
                };
                if check.verdict != Verdict::Skipped {
                    warnings.drain(..).for_each(|warning| warn(&warning));
                }
                take(check);
            }
            warnings.clear();
        }
        if has_any { Ok(()) } else { Err(Error::NothingToCheck) }
    }

    /// Judges a contract again on a longer word while numbers outgrow it.
    fn judge_growing(
        &self,
        root: Root,
        mut compiled: Compiled,
        growth: Growth,
        judge: &mut dyn FnMut(&Compiled) -> Check,
    ) -> Result<Check, Error> {
        let compile = |n: u64| {
            let (build, mut built) = self.build(n, &[root])?;
            build.alone(built.remove(0))
        };
        if let Some(n) = growth.for_inputs(&compiled).filter(|_| self.may_grow(root)) {
            compiled = compile(n)?;
        }
        loop {
            let check = judge(&compiled);
            match growth.after(check.n, check.limit) {
                Some(n) if check.reason.is_some() && self.may_grow(root) => compiled = compile(n)?,
                _ => return Ok(check),
            }
        }
    }

    /// A clause that calls the routine itself, where `--with` has one of that name, would hold whatever it did.
    fn self_references(&self, built: &Built) -> Vec<Diagnostic> {
        let own = &built.outline.name.text;
        if self.libraries().find(own, false).is_none() {
            return Vec::new();
        }
        let warning = |parsed: &Parsed| {
            let mut names = Vec::new();
            parsed.expr.collect_names(&mut names);
            let name = names.into_iter().find(|name| name.text == *own)?;
            let error = SourceError::new(name.span, format!("this is the listing's own `{own}`, not that of `--with`"));
            Some(error.help("to compare the two, rename one").within(&parsed.written.source).into_warning())
        };
        built.clauses.iter().flatten().filter_map(warning).collect()
    }

    /// The routines that have something to check, or else the entry.
    fn checked(&self) -> Result<Vec<Root>, Error> {
        let has_claim = |&root: &Root| {
            self.outline(root)
                .claims
                .iter()
                .any(|claim| claim.kind != ClaimKind::Requires || self.text(root).needs_no_clause())
        };
        let is_asked = |root: &Root| root.text == 0 || !self.text(*root).is_for_readers();
        let roots: Vec<Root> = self.roots().filter(is_asked).filter(has_claim).collect();
        let only_entry = self.entry.is_some() || !self.clauses.is_empty() || roots.is_empty();
        Ok(if only_entry { vec![self.entry()?] } else { roots })
    }

    /// The word length to check at when none is given.
    pub(crate) fn checking_bits(&self) -> u64 {
        self.entry().and_then(|entry| Ok(self.bits_of(entry, &self.checked()?))).unwrap_or(DEFAULT_BITS)
    }

    /// The entry alone, or the check that says why it is not for this word length.
    pub(crate) fn compile_if_applicable(&self, n: u64) -> Result<Result<Compiled, Box<Check>>, Error> {
        let (build, mut built) = self.build(n, &[self.entry()?])?;
        let compiled = applicable(&build, built.remove(0), n)?;
        Ok(compiled.map(|compiled| Compiled { warnings: [self.remarks(), build.warnings].concat(), ..compiled }))
    }
}

/// A routine for 32 bits has literals that do not compile at 8. That is no error if its `requires` say
/// that it is not for 8.
fn applicable(build: &Build, built: Built, n: u64) -> Result<Result<Compiled, Box<Check>>, Error> {
    let excluding =
        build.excluding_clause(&built).map(|clause| Check::skipped(n, &built.outline.name.text, &clause.text()));
    match (build.alone(built), excluding) {
        (Err(_), Some(skipped)) => Ok(Err(Box::new(skipped))),
        (compiled, _) => compiled.map(Ok),
    }
}
