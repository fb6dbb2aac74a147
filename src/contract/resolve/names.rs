//! What a name means in a clause.

use super::functions::HIDDEN_BY_ROUTINES;
use super::{Moment, PREDECLARED, Resolver, Typed, boolean, literal, number, typed};
use crate::contract::declared::named_length;
use crate::contract::expr::Expr;
use crate::contract::term::{Quantity, Term};
use crate::isa::{ClaimKind, Code, Formal, Mode, Named, Parameter, RoutineId};
use crate::source::{Name, Problem, SourceError, SourceResult, descend};
use crate::word::{Ty, Value};

/// Why what the name stands for was not understood, if it was not.
pub(in crate::contract) fn flaw_of<'a>(
    name: &Name,
    code: &'a Code,
    routine: Option<RoutineId>,
) -> Option<&'a SourceError> {
    let key = code.names.key(&name.text);
    let is_parameter =
        routine.is_some_and(|routine| code[routine].signature.iter().any(|formal| code.names.key(&formal.name) == key));
    match code.names.get(&name.text).filter(|_| !is_parameter && !PREDECLARED[..3].contains(&&*key))? {
        Named::Unfit(flaw) => Some(flaw),
        Named::Routine(routine) => code[*routine].flaw.as_ref(),
        _ => None,
    }
}

impl Resolver<'_> {
    fn formals(&self) -> &[Formal] {
        self.routine.map_or(&[], |routine| &self.code[routine].signature)
    }

    pub(super) fn key(&self, name: &str) -> String {
        self.code.names.key(name).into()
    }

    /// What the file declares under the name.
    pub(super) fn declared(&self, name: &Name) -> SourceResult<Option<&Named>> {
        match self.code.names.get(&name.text) {
            Some(Named::Overloaded) => Err(SourceError::new(name.span, "a clause cannot call an overloaded function")
                .help("give the reference a name of its own")),
            named => Ok(named),
        }
    }

    /// A quantity that only exists once the routine has run.
    pub(super) fn after_run(&self, name: &Name, quantity: Quantity) -> SourceResult<Term> {
        match self.kind {
            ClaimKind::Ensures => Ok(Term::Quantity(quantity)),
            ClaimKind::Requires | ClaimKind::Oblivious => {
                Err(SourceError::new(name.span, format!("`{}` is not known before the run", name.text))
                    .help("move this to an `ensures`"))
            }
        }
    }

    /// A parameter on entry or on return, whichever the clause says or must mean.
    fn parameter(&self, name: &Name, position: usize) -> SourceResult<Typed> {
        let (before, Formal { mode, parameter, .. }) = (&self.formals()[..position], &self.formals()[position]);
        let rank = |other: Mode| before.iter().filter(|formal| formal.mode != other).count();
        let which = format!("write `old({0})` for its value on entry, or `new({0})` for that on return", name.text);
        let moment = match (mode, self.moment.get()) {
            (Mode::In, _) => Moment::Entry,
            (Mode::Out, Some(Moment::Entry)) => {
                return Err(SourceError::new(
                    name.span,
                    format!("`{}` is a result, and has no value on entry", name.text),
                )
                .help("remove `old`"));
            }
            (Mode::Out, _) => Moment::Return,
            (Mode::InOut, Some(moment)) => moment,
            (Mode::InOut, None) if self.kind == ClaimKind::Requires => Moment::Entry,
            (Mode::InOut, None) if self.notation.reads_on_entry && matches!(parameter, Parameter::Register(_)) => {
                let warning = SourceError::new(
                    name.span,
                    format!("this is the value of `{}` on entry, which the routine can change", name.text),
                );
                self.warnings.borrow_mut().push(warning.help(which));
                Moment::Entry
            }
            (Mode::InOut, None) => {
                return Err(SourceError::new(name.span, format!("the routine can change `{}`", name.text)).help(which));
            }
        };
        let term = match moment {
            Moment::Entry => Term::Quantity(Quantity::Argument(rank(Mode::Out))),
            Moment::Return => self.after_run(name, Quantity::Output(rank(Mode::In)))?,
        };
        Ok(self.like(*parameter, term))
    }

    /// `*p` is the scalar that a parameter stands for.
    pub(super) fn target(&self, pointer: &Expr) -> SourceResult<Typed> {
        let mut names = Vec::new();
        pointer.collect_names(&mut names);
        match names.last().filter(|name| self.formals().iter().any(|formal| formal.name == name.text)) {
            Some(_) if pointer.is_name_at_a_moment() => descend(|| self.resolve(pointer)),
            _ => Err(Problem::expected("a parameter after `*`", "something else").at(pointer.span)),
        }
    }

    /// The type of a term that is an argument, an output or a result, or an element of one.
    pub(super) fn type_of(&self, term: &Term) -> Option<Ty> {
        let routine = self.routine?;
        let parameter = match term {
            Term::Quantity(Quantity::Argument(position)) => self.code.inputs(routine).nth(*position)?.parameter,
            Term::Quantity(Quantity::Output(position)) => self.code.outputs(routine).nth(*position)?.parameter,
            Term::Quantity(Quantity::Result) => self.code.results(routine).next()?,
            Term::Item { operands, .. } => match &**operands {
                [Term::Quantity(Quantity::Result), Term::Number(k)] if self.code.results(routine).count() > 1 => {
                    self.code.results(routine).nth(k.try_into().ok()?)?
                }
                [array, _] => return descend(|| self.type_of(array)),
            },
            _ => return None,
        };
        Some(self.code.ty_of(parameter))
    }

    /// The parameter of this name, with its place in the signature.
    pub(super) fn formal(&self, name: &Name) -> Option<(usize, &Formal)> {
        let formals = || self.formals().iter().enumerate();
        // Assembly ignores the case of letters, but the listing that it was compiled from may not have.
        let minds_case = self.routine.is_some_and(|routine| self.code[routine].has_undefined_faults);
        let alike = || formals().find(|(_, formal)| !minds_case && self.key(&formal.name) == self.key(&name.text));
        formals().find(|(_, formal)| formal.name == name.text).or_else(alike)
    }

    /// `result`, or with a number from 1, one of several.
    fn result(&self, name: &Name, which: Option<usize>) -> SourceResult<Typed> {
        let results: Vec<Parameter> = self.routine.iter().flat_map(|&routine| self.code.results(routine)).collect();
        let all = || self.after_run(name, Quantity::Result);
        match (&results[..], which) {
            ([], _) => Err(SourceError::new(name.span, "this routine has no result that a clause can name")
                .help("choose a function with `--entry`")),
            (&[only], None | Some(1)) => Ok(self.like(only, all()?)),
            ([_], _) => Err(SourceError::new(name.span, "this routine has only one result").help("write `result`")),
            (_, Some(k)) if (1..=results.len()).contains(&k) => {
                let operands = Box::new([all()?, literal(k - 1)]);
                Ok(self.like(results[k - 1], Term::Item { name: name.text.clone(), low: 0, operands }))
            }
            _ => Err(SourceError::new(name.span, format!("this routine has {} results", results.len()))
                .help(format!("name one, from `result1` to `result{}`", results.len()))),
        }
    }

    pub(super) fn name(&self, name: &Name) -> SourceResult<Typed> {
        let (key, n) = (self.key(&name.text), self.code.bits);
        if let Some(depth) = self.depth_of(name) {
            return Ok(number(Term::Bound(depth)));
        }
        if let Some((position, _)) = self.formal(name) {
            return self.parameter(name, position);
        }
        if let Some(length) = self.routine.and_then(|routine| named_length(self.code, routine, &name.text)) {
            return Ok(number(length));
        }
        // A listing's own `steps` or `cost` must not hide those of the run.
        match key.as_str() {
            "result" => return self.result(name, None),
            "steps" => return Ok(number(self.after_run(name, Quantity::Steps)?)),
            "cost" => return Ok(number(self.after_run(name, Quantity::Cost)?)),
            _ => {}
        }
        Ok(match (self.declared(name)?, key.as_str()) {
            (Some(Named::Constant(value)), _) => typed(literal(value.number()), value.ty()),
            (None | Some(Named::Variable), "space") => number(self.after_run(name, Quantity::Space)?),
            (None | Some(Named::Variable), _) if let Some(Ok(which)) = key.strip_prefix("result").map(str::parse) => {
                self.result(name, Some(which))?
            }
            (Some(&Named::ConstantArray(array)), _) => {
                self.like(Parameter::Array(array), Term::Element(array, Vec::new()))
            }
            (Some(Named::Variable), _) => return Err(self.unknown(name)),
            (_, "n" | "wordbits" | "WORDBITS") => number(literal(n)),
            (_, "true" | "false") => boolean(literal(key == "true")),
            (_, "maxint") => number(literal(Value::greatest(Ty::INTEGER, n).number())),
            (Some(&Named::Routine(routine)), _) if self.code[routine].signature.is_empty() => {
                self.reference(routine, name, &[])?
            }
            _ => return Err(self.unknown(name)),
        })
    }

    pub(super) fn unknown(&self, name: &Name) -> SourceError {
        if let Some(Named::Variable | Named::ConstantArray(_)) = self.code.names.get(&name.text) {
            let instead = if name.key() == "n" {
                "the word length is `wordbits`"
            } else {
                "it can name parameters, constants and functions"
            };
            return SourceError::new(name.span, format!("a clause cannot name the variable `{}`", name.text))
                .help(instead);
        }
        let parameters: Vec<&str> = self.formals().iter().map(|formal| formal.name.as_str()).collect();
        let known = parameters
            .iter()
            .copied()
            .chain(PREDECLARED)
            .chain(HIDDEN_BY_ROUTINES.map(|(name, _)| name))
            .chain(self.code.names.iter());
        SourceError::unknown(
            "name",
            &name.text,
            name.span,
            known.filter(|known| self.key(known) != self.key(&name.text)),
        )
        .or_help(format!(
            "a clause can name the parameters ({}), `result`, `steps`, `cost`, `n`, constants and functions",
            parameters.join(", ")
        ))
    }
}
