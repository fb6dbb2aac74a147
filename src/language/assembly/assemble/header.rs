//! What a routine declares before its instructions: its name, clauses, parameters and storage.

use super::{Assembler, Declared};
use crate::isa::{Claim, Formal, Mode, Named, Namespace, Parameter, RoutineId};
use crate::language::assembly::is_slashed;
use crate::language::assembly::syntax::{self as text, Line};
use crate::source::{Name, Problem, Source, SourceError, SourceResult};

impl Assembler<'_> {
    /// The text has the variants of C's function `g` as `g`, `g.2` and so on, and so it has overloads.
    fn declared_name(&mut self, routine: &text::Routine) -> Name {
        let (text, mut span) = (without_numbers(&routine.name.text).to_owned(), routine.name.span);
        if routine.has_undefined_faults() {
            span = *self.first_variants.entry(text.clone()).or_insert(span);
        }
        Name { text, span }
    }

    pub(super) fn header(&mut self, routine: &text::Routine, claims: Vec<Claim>) -> SourceResult<RoutineId> {
        let name = &routine.name;
        if self.code.routine_named(&name.text).is_some() {
            return Err(Problem::Duplicate(name.text.clone()).at(name.span).help("rename one of them"));
        }
        let declared = self.declared_name(routine);
        let id = self.code.add_routine(name.text.clone(), declared);
        self.code[id].span = name.span;
        self.code.fresh_name(Namespace::Routines, &name.text);
        self.code.names.insert(&name.text, Named::Routine(id));
        self.code[id].restated = restated(&self.code.source, &claims);
        (self.code[id].claims, self.current) = (claims, Some(id));
        if let Some((result, ty)) = &routine.result {
            let result = result.clone().unwrap_or(Name { text: "result".into(), span: ty.span });
            let register = self.code.add_variable(Some(id), result.text.clone(), self.ty(ty)?);
            self.code[id].result = Some(register);
            self.declare(&result, Declared::Register(register))?;
        }
        let has_arrays = routine.parameters.iter().any(|parameter| !parameter.ty.dimensions.is_empty());
        routine.parameters.iter().try_for_each(|parameter| self.parameter(id, parameter, has_arrays))?;
        for line in &routine.lines {
            match line {
                Line::Storage(storage) => self.storage(storage)?,
                Line::Alias(name, ty) => {
                    let alias = self.code.add_alias(id, name.text.clone(), self.ty(ty)?);
                    self.declare(name, Declared::Register(alias))?;
                }
                Line::Undefined => self.code[id].has_undefined_faults = true,
                Line::Signed(names) => names.iter().try_for_each(|name| self.allow_negatives(id, name))?,
                Line::Label(_) | Line::Instruction(_) => {}
            }
        }
        self.current = None;
        Ok(id)
    }

    fn parameter(&mut self, id: RoutineId, written: &text::Parameter, has_arrays: bool) -> SourceResult<()> {
        let text::Parameter { mode, name, ty } = written;
        if let Some(mode) = mode.as_ref().filter(|mode| !["var", "out"].contains(&mode.key().as_str())) {
            return Err(
                Problem::expected("`var`, `out` or `:`", format!("`{}`", name.text)).at(mode.span.to(name.span))
            );
        }
        let (shape, text) = (self.shape(ty)?, name.text.clone());
        let type_name = if shape.dimensions.is_empty() { shape.element.to_string() } else { shape.to_string() };
        let parameter = match (shape.dimensions.is_empty(), mode) {
            (true, None) => Parameter::Register(self.code.add_variable(Some(id), text, shape.element)),
            (true, Some(_)) => Parameter::Register(self.code.add_alias(id, text, shape.element)),
            (false, Some(_)) => Parameter::Array(self.code.add_array_parameter(Some(id), text, shape, name.span)),
            (false, None) => {
                return Err(
                    SourceError::new(name.span, "an array is passed by reference").help("write `var` before it")
                );
            }
        };
        let mode = mode.as_ref().map_or(Mode::In, |mode| if mode.key() == "out" { Mode::Out } else { Mode::InOut });
        if name.text.starts_with("%out") && mode != Mode::In {
            self.code[id].returned.push(parameter);
        } else if !(name.text.starts_with('%') && has_arrays && mode == Mode::In) {
            let shown = listed_name(&name.text, &self.code[id].signature);
            self.code[id].signature.push(Formal::new(shown.into(), type_name, mode, parameter));
        }
        self.code[id].parameters.push(parameter);
        let declared = match parameter {
            Parameter::Register(register) => Declared::Register(register),
            Parameter::Array(array) => Declared::Array(array),
        };
        self.declare(name, declared)
    }

    fn allow_negatives(&mut self, id: RoutineId, name: &Name) -> SourceResult<()> {
        let parameter = match self.names.get(&(Some(id), name.key())) {
            Some(&Declared::Register(register)) => Some(Parameter::Register(register)),
            Some(&Declared::Array(array)) => Some(Parameter::Array(array)),
            _ => None,
        };
        let formal = self.code[id].signature.iter_mut().find(|formal| Some(formal.parameter) == parameter);
        let stray = || Problem::expected("a parameter of this routine", format!("`{}`", name.text)).at(name.span);
        formal.ok_or_else(stray)?.takes_negatives = true;
        Ok(())
    }
}

/// Clauses in C's notation must be printed in their own kind of comment, and then all are restated.
fn restated(source: &Source, claims: &[Claim]) -> Vec<String> {
    if !claims.iter().any(|claim| is_slashed(source, claim.span)) {
        return Vec::new();
    }
    let comment = |claim: &Claim| {
        let (open, close) = if is_slashed(source, claim.span) { ("/*", "*/") } else { ("(*", "*)") };
        format!("{open}@ {} {} {close}", claim.kind.keyword(), source.slice(claim.span))
    };
    claims.iter().map(comment).collect()
}

/// The name that [`crate::isa::Code::fresh_name`] made this one from.
fn without_numbers(mut name: &str) -> &str {
    while let Some((plain, number)) = name.rsplit_once('.')
        && number.parse::<u32>().is_ok()
    {
        name = plain;
    }
    name
}

/// What clauses and results call a parameter that comes after those of `before`.
fn listed_name<'a>(name: &'a str, before: &[Formal]) -> &'a str {
    // A language that tells `N` from `n` has the second printed as `n.2`.
    let is_twin =
        |plain: &str| before.iter().any(|it| it.name != plain && it.name.to_lowercase() == plain.to_lowercase());
    match name.rsplit_once('.') {
        // A routine that works on a copy of an array keeps the plain name for the copy.
        Some((plain, "argument")) => plain,
        Some((plain, number)) if number.parse::<u32>().is_ok() && is_twin(plain) => plain,
        _ => name,
    }
}
