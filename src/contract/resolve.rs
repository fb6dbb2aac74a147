//! From a clause's tree to its term.

use dashu_int::IBig;

use super::Measure;
use super::expr::{Expr, ExprKind};
use super::term::{Function, Quantity, Term};
use crate::cost::Class;
use crate::isa::{ClaimKind, Code, Named, RoutineId};
use crate::source::{Name, Problem, SourceError, SourceResult, descend};
use crate::word::{Binary, Table, Ty, Value};

const PREDECLARED: [&str; 25] = [
    "result", "steps", "cost", "count", "n", "wordbits", "true", "false", "maxint", "ones", "popcnt", "clz", "ctz",
    "bitlen", "log2", "min", "max", "abs", "sqr", "odd", "ord", "rol", "ror", "sar", "unsigned",
];

struct Resolver<'a> {
    code: &'a Code,
    routine: Option<RoutineId>,
    kind: ClaimKind,
}

struct Typed {
    term: Term,
    is_boolean: bool,
}

fn number(term: Term) -> Typed {
    Typed { term, is_boolean: false }
}

fn boolean(term: Term) -> Typed {
    Typed { term, is_boolean: true }
}

fn typed(term: Term, ty: Ty) -> Typed {
    Typed { term, is_boolean: ty == Ty::Boolean }
}

fn literal(number: impl Into<IBig>) -> Term {
    Term::Number(number.into())
}

pub(super) fn clause(expr: &Expr, kind: ClaimKind, code: &Code, routine: Option<RoutineId>) -> SourceResult<Term> {
    Resolver { code, routine, kind }.expect(expr, true)
}

/// Why what the name stands for was not understood, if it was not.
pub(super) fn flaw_of<'a>(name: &Name, code: &'a Code, routine: Option<RoutineId>) -> Option<&'a SourceError> {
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
    fn expect(&self, expr: &Expr, wants_boolean: bool) -> SourceResult<Term> {
        match descend(|| self.resolve(expr))? {
            Typed { term, is_boolean } if is_boolean == wants_boolean => Ok(term),
            _ if wants_boolean => Err(Problem::expected("a boolean", "a number")
                .at(expr.span)
                .help("compare it, and put each comparison in brackets")),
            _ => Err(Problem::expected("a number", "a boolean").at(expr.span).help("`ord(...)` gives its number")),
        }
    }

    fn resolve(&self, expr: &Expr) -> SourceResult<Typed> {
        Ok(match &*expr.kind {
            ExprKind::Number(magnitude) => number(literal(magnitude.clone())),
            ExprKind::Name(name) => self.name(name)?,
            ExprKind::Negate(operand) => number(Term::binary(Binary::Sub, literal(0), self.expect(operand, false)?)),
            ExprKind::Not(operand) => {
                let Typed { term, is_boolean } = descend(|| self.resolve(operand))?;
                Typed { term: Term::binary(Binary::Xor, literal(if is_boolean { 1 } else { -1 }), term), is_boolean }
            }
            &ExprKind::Binary(op, ref left, ref right) => {
                let Typed { term: a, is_boolean } = descend(|| self.resolve(left))?;
                if is_boolean && !op.is_comparison() && !matches!(op, Binary::And | Binary::Or | Binary::Xor) {
                    self.expect(left, false)?;
                }
                let operands = Box::new([a, self.expect(right, is_boolean)?]);
                match op {
                    Binary::And | Binary::Or if is_boolean => {
                        boolean(Term::ShortCircuit { deciding: op == Binary::Or, operands })
                    }
                    _ => Typed { term: Term::Binary(op, operands), is_boolean: is_boolean || op.is_comparison() },
                }
            }

            ExprKind::Call(name, arguments) => self.call(name, arguments, expr)?,
            ExprKind::Index(..) => self.element(expr)?,
        })
    }

    fn parameters(&self) -> Vec<(&str, Ty)> {
        self.routine.and_then(|routine| self.code.scalar_parameters(routine)).unwrap_or_default()
    }

    fn key(&self, name: &str) -> String {
        self.code.names.key(name).into()
    }

    /// What the file declares under the name.
    fn declared(&self, name: &Name) -> SourceResult<Option<&Named>> {
        match self.code.names.get(&name.text) {
            Some(Named::Overloaded) => Err(SourceError::new(name.span, "a clause cannot call an overloaded function")
                .help("give the reference a name of its own")),
            named => Ok(named),
        }
    }

    /// A quantity that only exists once the routine has run.
    fn after_run(&self, name: &Name, quantity: Quantity) -> SourceResult<Term> {
        match self.kind {
            ClaimKind::Ensures => Ok(Term::Quantity(quantity)),
            ClaimKind::Requires => {
                Err(SourceError::new(name.span, format!("`{}` is not known before the run", name.text))
                    .help("move this to an `ensures`"))
            }
        }
    }

    fn name(&self, name: &Name) -> SourceResult<Typed> {
        let (key, n) = (self.key(&name.text), self.code.bits);
        if let Some((position, &(_, ty))) =
            self.parameters().iter().enumerate().find(|(_, (name, _))| self.key(name) == key)
        {
            return Ok(typed(Term::Quantity(Quantity::Argument(position)), ty));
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
            (_, "n" | "wordbits") => number(literal(n)),
            (_, "true" | "false") => boolean(literal(key == "true")),
            (_, "maxint") => number(literal(Value::greatest(Ty::INTEGER, n).number())),
            (Some(&Named::Routine(routine)), _) if self.code[routine].parameters.is_empty() => {
                self.reference(routine, name, &[])?
            }
            _ => return Err(self.unknown(name)),
        })
    }

    fn unknown(&self, name: &Name) -> SourceError {
        if let Some(Named::Variable | Named::ConstantArray(_)) = self.code.names.get(&name.text) {
            let instead = if name.key() == "n" {
                "the word length is `wordbits`"
            } else {
                "it can name parameters, constants and functions"
            };
            return SourceError::new(name.span, format!("a clause cannot name the variable `{}`", name.text))
                .help(instead);
        }
        let parameters: Vec<&str> = self.parameters().into_iter().map(|(name, _)| name).collect();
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

    fn reference(&self, routine: RoutineId, name: &Name, arguments: &[Expr]) -> SourceResult<Typed> {
        let (Some(parameters), Some(result)) = (self.code.scalar_parameters(routine), self.code[routine].result) else {
            return Err(SourceError::new(name.span, "a clause can only call a function from scalars to a scalar"));
        };
        if parameters.len() != arguments.len() {
            return Err(name.takes(parameters.len(), arguments.len(), name.span));
        }
        let arguments =
            arguments.iter().zip(parameters).map(|(argument, (_, ty))| self.expect(argument, ty == Ty::Boolean));
        Ok(typed(Term::Call(routine, arguments.collect::<SourceResult<_>>()?), self.code[result].ty))
    }

    fn call(&self, name: &Name, arguments: &[Expr], whole: &Expr) -> SourceResult<Typed> {
        let (key, n) = (self.key(&name.text), self.code.bits);
        let routine = match self.declared(name)? {
            Some(&Named::Routine(routine)) => Some(routine),
            _ => None,
        };
        if let ("count", [class]) = (key.as_str(), arguments) {
            let word = class.as_name().map(|class| class.key().parse::<Class>());
            match (word, routine) {
                (Some(Ok(class)), _) => return Ok(number(self.after_run(name, Quantity::Count(class))?)),
                (Some(Err(unknown)), None) => return Err(SourceError::new(class.span, unknown.to_string())),
                (None, None) => return Err(Problem::expected("a step class", "an expression").at(class.span)),
                (_, Some(_)) => {}
            }
        }
        // In its own contract a function's name keeps any predeclared meaning: comparing a
        // function `ones` with itself would prove nothing.
        let is_own = |routine: &RoutineId| Some(*routine) == self.routine && PREDECLARED.contains(&key.as_str());
        if let Some(routine) = routine.filter(|routine| !is_own(routine)) {
            return self.reference(routine, name, arguments);
        }
        let operand = |position: usize| self.expect(&arguments[position], false);
        let pattern = || Ok(Term::unary(Function::Wrap { width: n, signed: false }, operand(0)?));
        let measured = |measure: Measure, term: SourceResult<Term>| {
            Ok::<_, SourceError>(Term::unary(Function::Measure(measure), term?))
        };
        Ok(number(match (key.as_str(), arguments.len()) {
            ("ones" | "popcnt", 1) => measured(Measure::Ones, pattern())?,
            ("clz", 1) => Term::binary(Binary::Sub, literal(n), measured(Measure::Length, pattern())?),
            ("ctz", 1) => measured(Measure::TrailingZeros { of_zero: n }, pattern())?,
            ("bitlen", 1) => measured(Measure::Length, Ok(Term::unary(Function::Abs, operand(0)?)))?,
            ("log2", 1) => Term::unary(Function::Log2, operand(0)?),
            ("abs", 1) => Term::unary(Function::Abs, operand(0)?),
            ("sqr", 1) => Term::unary(Function::Square, operand(0)?),
            ("odd", 1) => return Ok(boolean(Term::binary(Binary::And, operand(0)?, literal(1)))),
            ("ord", 1) => descend(|| self.resolve(&arguments[0]))?.term,
            ("min" | "max", 2) => {
                Term::Extreme { greatest: key == "max", operands: Box::new([operand(0)?, operand(1)?]) }
            }
            ("sar", 2) => Term::binary(Binary::Sar, operand(0)?, operand(1)?),
            ("rol", 2) => Term::binary(Binary::Rol, pattern()?, operand(1)?),
            ("ror", 2) => Term::binary(Binary::Ror, pattern()?, operand(1)?),
            (_, 1) if let Some(ty) = Ty::named(&key).filter(|&ty| ty != Ty::Boolean) => Term::unary(
                Function::Wrap { width: ty.width(n), signed: ty.is_signed() },
                descend(|| self.resolve(&arguments[0]))?.term,
            ),
            (_, given) if PREDECLARED[9..].contains(&key.as_str()) || key == "count" => {
                let wanted = if ["min", "max", "sar", "rol", "ror"].contains(&key.as_str()) { 2 } else { 1 };
                return Err(name.takes(wanted, given, whole.span));
            }
            _ => return Err(self.unknown(name)),
        }))
    }

    fn element(&self, expr: &Expr) -> SourceResult<Typed> {
        let (mut root, mut indices) = (expr, Vec::new());
        while let ExprKind::Index(array, more) = &*root.kind {
            indices.extend(more.iter().rev());
            root = array;
        }
        let indices = indices.into_iter().rev().map(|index| Ok(descend(|| self.resolve(index))?.term));
        let mut indices = indices.collect::<SourceResult<Vec<_>>>()?;
        let name = root.as_name().ok_or_else(|| Problem::expected("a table", "something else").at(root.span))?;
        match (self.declared(name)?, Table::named(&self.key(&name.text))) {
            (Some(&Named::ConstantArray(array)), _) if self.code[array].shape.dimensions.len() == indices.len() => {
                Ok(typed(Term::Element(array, indices), self.code[array].shape.element))
            }
            (None | Some(Named::Routine(_)), Some(table)) if indices.len() == 1 => {
                Ok(number(Term::unary(Function::Table(table), indices.remove(0))))
            }
            _ => Err(SourceError::new(
                expr.span,
                "a clause can only index `m`, `h`, `e` and constant arrays, once for each dimension",
            )),
        }
    }
}
