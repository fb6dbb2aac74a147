//! What a name means in a clause.

use super::{Moment, PREDECLARED, Resolver, Typed, boolean, literal, number, typed};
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
            ClaimKind::Requires => {
                Err(SourceError::new(name.span, format!("`{}` is not known before the run", name.text))
                    .help("move this to an `ensures`"))
            }
        }
    }

    /// A parameter on entry or on return, whichever the clause says or must mean.
    fn parameter(&self, name: &Name, position: usize) -> SourceResult<Typed> {
        let (before, Formal { mode, parameter, .. }) = (&self.formals()[..position], &self.formals()[position]);
        let &Parameter::Register(register) = parameter else {
            return Err(SourceError::new(name.span, format!("a clause cannot name the array `{}`", name.text)));
        };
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
            (Mode::InOut, None) if self.notation.reads_on_entry => {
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
        Ok(typed(term, self.code[register].ty))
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

    /// The type of a term that is an argument, an output or the result.
    pub(super) fn type_of(&self, term: &Term) -> Option<Ty> {
        let routine = self.routine?;
        match *term {
            Term::Quantity(Quantity::Argument(position)) => {
                Some(self.code.scalar_parameters(routine)?.get(position)?.1)
            }
            Term::Quantity(Quantity::Output(position)) => {
                Some(self.code.ty_of(self.code.outputs(routine).nth(position)?.parameter))
            }
            Term::Quantity(Quantity::Result) => Some(self.code[self.code[routine].result?].ty),
            _ => None,
        }
    }

    pub(super) fn name(&self, name: &Name) -> SourceResult<Typed> {
        let (key, n) = (self.key(&name.text), self.code.bits);
        if let Some(position) = self.formals().iter().position(|formal| self.key(&formal.name) == key) {
            return self.parameter(name, position);
        }
        // A listing's own `steps` or `cost` must not hide those of the run.
        match (key.as_str(), self.routine.and_then(|routine| self.code[routine].result)) {
            ("result", Some(result)) => {
                return Ok(typed(self.after_run(name, Quantity::Result)?, self.code[result].ty));
            }
            ("result", None) => {
                return Err(SourceError::new(name.span, "this routine has no result that a clause can name")
                    .help("choose a function with `--entry`"));
            }
            ("steps", _) => return Ok(number(self.after_run(name, Quantity::Steps)?)),
            ("cost", _) => return Ok(number(self.after_run(name, Quantity::Cost)?)),
            _ => {}
        }
        Ok(match (self.declared(name)?, key.as_str()) {
            (Some(Named::Constant(value)), _) => typed(literal(value.number()), value.ty()),
            (Some(Named::Variable | Named::ConstantArray(_)), _) => return Err(self.unknown(name)),
            (_, "n" | "wordbits" | "WORDBITS") => number(literal(n)),
            (_, "true" | "false") => boolean(literal(key == "true")),
            (_, "maxint") => number(literal(Value::greatest(Ty::INTEGER, n).number())),
            (Some(&Named::Routine(routine)), _) if self.code[routine].parameters.is_empty() => {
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
        let known = parameters.iter().copied().chain(PREDECLARED).chain(self.code.names.iter());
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
