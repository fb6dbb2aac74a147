//! From a clause's tree to its term.

use dashu_int::IBig;

use super::Measure;
use super::term::{Function, Quantity, Term};
use crate::cost::Class;
use crate::isa::{ClaimKind, Code, RoutineId};
use crate::language::pascal::syntax::ast::{Expr, ExprKind};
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
            &ExprKind::Binary(op, _, ref left, ref right) => {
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
            ExprKind::Round(items) if items.len() == 1 => descend(|| self.resolve(&items[0]))?,
            ExprKind::Call(name, arguments) => self.call(name, arguments, expr)?,
            ExprKind::Index(..) => self.element(expr)?,
            _ => return Err(Problem::expected("a number or a boolean", "something else").at(expr.span)),
        })
    }

    fn parameters(&self) -> Vec<(&str, Ty)> {
        self.routine.and_then(|routine| self.code.scalar_parameters(routine)).unwrap_or_default()
    }

    fn is_variable(&self, key: &str) -> bool {
        let registers = self.code.globals.registers.iter().map(|&register| &self.code[register].name);
        let arrays = self.code.globals.arrays.iter().map(|&array| &self.code[array].name);
        registers.chain(arrays).any(|name| name.eq_ignore_ascii_case(key))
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
        let (key, n) = (name.key(), self.code.bits);
        if let Some((position, &(_, ty))) =
            self.parameters().iter().enumerate().find(|(_, (name, _))| name.to_lowercase() == key)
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
        if let Some((_, value)) = self.code.constants.iter().rfind(|(name, _)| name.to_lowercase() == key) {
            return Ok(typed(literal(value.number()), value.ty()));
        }
        Ok(match key.as_str() {
            _ if self.is_variable(&key) => return Err(self.unknown(name)),
            "n" | "wordbits" => number(literal(n)),
            "true" | "false" => boolean(literal(key == "true")),
            "maxint" => number(literal(Value::greatest(Ty::INTEGER, n).number())),
            _ => match self.code.routine_named(&key).filter(|&routine| self.code[routine].parameters.is_empty()) {
                Some(routine) => self.reference(routine, name, &[])?,
                None => return Err(self.unknown(name)),
            },
        })
    }

    fn unknown(&self, name: &Name) -> SourceError {
        if self.is_variable(&name.key()) {
            let instead = if name.key() == "n" {
                "the word length is `wordbits`"
            } else {
                "it can name parameters, constants and functions"
            };
            return SourceError::new(name.span, format!("a clause cannot name the variable `{}`", name.text))
                .help(instead);
        }
        let parameters: Vec<&str> = self.parameters().into_iter().map(|(name, _)| name).collect();
        let declared = self
            .code
            .constants
            .iter()
            .map(|(name, _)| name)
            .chain(self.code.routines.iter().map(|routine| &routine.name));
        let known = parameters.iter().copied().chain(PREDECLARED).chain(declared.map(String::as_str));
        SourceError::unknown(
            "name",
            &name.text,
            name.span,
            known.filter(|known| !known.eq_ignore_ascii_case(&name.text)),
        )
        .or_help(format!(
            "a clause can name the parameters ({}), `result`, `steps`, `cost`, `n`, constants and functions",
            parameters.join(", ")
        ))
    }

    fn reference(&self, routine: RoutineId, name: &Name, arguments: &[Expr]) -> SourceResult<Typed> {
        if self.code.routine_named(&format!("{}.2", name.text)).is_some() {
            return Err(SourceError::new(name.span, "a clause cannot call an overloaded function")
                .help("give the reference a name of its own"));
        }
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
        let (key, n) = (name.key(), self.code.bits);
        if let ("count", [class]) = (key.as_str(), arguments) {
            let word = class.as_name().map(|class| class.key().parse::<Class>());
            match (word, self.code.routine_named(&key)) {
                (Some(Ok(class)), _) => return Ok(number(self.after_run(name, Quantity::Count(class))?)),
                (Some(Err(unknown)), None) => return Err(SourceError::new(class.span, unknown.to_string())),
                (None, None) => return Err(Problem::expected("a step class", "an expression").at(class.span)),
                (_, Some(_)) => {}
            }
        }
        // In its own contract a function's name keeps any predeclared meaning: comparing a
        // function `ones` with itself would prove nothing.
        let is_own = |routine: &RoutineId| Some(*routine) == self.routine && PREDECLARED.contains(&key.as_str());
        if let Some(routine) = self.code.routine_named(&key).filter(|routine| !is_own(routine)) {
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
        let declared =
            self.code.globals.arrays.iter().find(|&&array| self.code[array].name.eq_ignore_ascii_case(&name.text));
        match (declared.map(|&array| (array, &self.code[array])), Table::named(&name.key())) {
            (Some((id, array)), _) if array.is_constant && array.shape.dimensions.len() == indices.len() => {
                Ok(typed(Term::Element(id, indices), array.shape.element))
            }
            (None, Some(table)) if indices.len() == 1 => {
                Ok(number(Term::unary(Function::Table(table), indices.remove(0))))
            }
            _ => Err(SourceError::new(
                expr.span,
                "a clause can only index `m`, `h`, `e` and constant arrays, once for each dimension",
            )),
        }
    }
}
