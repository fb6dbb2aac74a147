//! The functions that a clause can call.

use dashu_int::IBig;

use super::{Moment, PREDECLARED, Resolver, Typed, boolean, literal, number};
use crate::contract::expr::{Expr, ExprKind};
use crate::contract::term::{Builtin, Fold, Function, Quantity, Term};
use crate::contract::{Measure, constant};
use crate::cost::Class;
use crate::isa::{Named, RoutineId};
use crate::source::{Name, Problem, SourceError, SourceResult, descend};
use crate::word::{Binary, Ty};

/// The functions that any routine of the file hides, with how many arguments each takes.
pub(super) const HIDDEN_BY_ROUTINES: [(&str, usize); 13] = [
    ("length", 1),
    ("low", 1),
    ("high", 1),
    ("sorted", 1),
    ("permutation", 2),
    ("forall", 4),
    ("exists", 4),
    ("sum", 4),
    ("pow", 2),
    ("gcd", 2),
    ("isqrt", 1),
    ("calls", 1),
    ("steps", 1),
];

impl Resolver<'_> {
    pub(super) fn reference(&self, routine: RoutineId, name: &Name, arguments: &[Expr]) -> SourceResult<Typed> {
        let [result] = self.code.results(routine).collect::<Vec<_>>()[..] else {
            return Err(SourceError::new(name.span, "a clause can only call a function that has one result"));
        };
        let formals = self.code.receivers(routine, arguments.len());
        let formals =
            formals.ok_or_else(|| name.takes(self.code.inputs(routine).count(), arguments.len(), name.span))?;
        let passed =
            arguments.iter().zip(formals).map(|(argument, formal)| match self.code.dimensions_of(formal.parameter) {
                [] => self.expect(argument, self.code.ty_of(formal.parameter) == Ty::Boolean),
                dimensions => Ok(self.array(argument, Some(dimensions.len()))?.term),
            });
        Ok(self.like(result, Term::Call(routine, passed.collect::<SourceResult<_>>()?)))
    }

    /// Whether a call of the routine under contract would only repeat its run.
    fn repeats_run(&self, arguments: &[Expr]) -> bool {
        let names_input = |(position, argument): (usize, &Expr)| {
            let mut names = Vec::new();
            argument.collect_names(&mut names);
            argument.is_name_at_a_moment()
                && names.last().and_then(|name| self.formal(name)).is_some_and(|(at, _)| at == position)
        };
        arguments.iter().enumerate().all(names_input)
    }

    /// The routine in `calls(f)` and `steps(f)`, which may be declared inside the one under contract.
    fn watched(&self, expr: &Expr) -> SourceResult<RoutineId> {
        let name =
            expr.as_name().ok_or_else(|| Problem::expected("the name of a routine", "an expression").at(expr.span))?;
        let nested =
            self.routine.and_then(|outer| self.code.routine_named(&format!("{}.{}", self.code[outer].name, name.text)));
        match (nested, self.declared(name)?) {
            (Some(routine), _) | (None, Some(&Named::Routine(routine))) => Ok(routine),
            _ => Err(SourceError::unknown(
                "routine",
                &name.text,
                name.span,
                self.code.routines.iter().map(|it| &it.name),
            )),
        }
    }

    /// A figure of a routine's calls, joined over all the routines that its one declaration was compiled to.
    fn of_calls(
        &self,
        name: &Name,
        routine: &Expr,
        figure: fn(RoutineId) -> Quantity,
        join: fn(Term, Term) -> Term,
    ) -> SourceResult<Term> {
        let first = self.watched(routine)?;
        let mut others = self.code.variants(first).iter().copied().filter(|&other| other != first);
        others.try_fold(self.after_run(name, figure(first))?, |term, other| {
            Ok(join(term, self.after_run(name, figure(other))?))
        })
    }

    /// One of [`HIDDEN_BY_ROUTINES`], with the right number of arguments.
    fn tabled(&self, key: &str, name: &Name, arguments: &[Expr]) -> SourceResult<Typed> {
        let numbers = || arguments.iter().map(|argument| self.expect(argument, false)).collect::<SourceResult<_>>();
        let rows =
            || arguments.iter().map(|argument| Ok(self.array(argument, Some(1))?.term)).collect::<SourceResult<_>>();
        Ok(match key {
            "length" => number(self.extent(&arguments[0])?.1),
            "low" => number(literal(self.extent(&arguments[0])?.0.low())),
            "high" => {
                let (dimension, length) = self.extent(&arguments[0])?;
                number(Term::binary(Binary::Add, length, literal(dimension.low() - 1)))
            }
            "sorted" => boolean(Term::Builtin(Builtin::Sorted, rows()?)),
            "permutation" => boolean(Term::Builtin(Builtin::Permutation, rows()?)),
            "forall" => self.fold(Fold::All, arguments)?,
            "exists" => self.fold(Fold::Any, arguments)?,
            "sum" => self.fold(Fold::Sum, arguments)?,
            "pow" => number(Term::Builtin(Builtin::Power, numbers()?)),
            "gcd" => number(Term::Builtin(Builtin::Gcd, numbers()?)),
            "isqrt" => number(Term::Builtin(Builtin::Root, numbers()?)),
            "calls" => {
                number(self.of_calls(name, &arguments[0], Quantity::Calls, |a, b| Term::binary(Binary::Add, a, b))?)
            }
            _ => {
                let greater = |a, b| Term::Extreme { greatest: true, operands: Box::new([a, b]) };
                number(self.of_calls(name, &arguments[0], Quantity::StepsOf, greater)?)
            }
        })
    }

    pub(super) fn call(&self, name: &Name, arguments: &[Expr], whole: &Expr) -> SourceResult<Typed> {
        let key = self.key(&name.text);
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
        let tabled = HIDDEN_BY_ROUTINES.iter().find_map(|&(function, arity)| (function == key).then_some(arity));
        let has_meaning =
            PREDECLARED.contains(&key.as_str()) || (tabled == Some(arguments.len()) && self.repeats_run(arguments));
        let is_own = |routine: &RoutineId| Some(*routine) == self.routine && has_meaning;
        if let Some(routine) = routine.filter(|routine| !is_own(routine)) {
            return self.reference(routine, name, arguments);
        }
        match tabled {
            Some(arity) if arity == arguments.len() => return self.tabled(&key, name, arguments),
            Some(arity) => return Err(name.takes(arity, arguments.len(), whole.span)),
            None => {}
        }
        let operand = |position: usize| self.expect(&arguments[position], false);
        let pattern = |operands: usize| self.pattern(name, &arguments[0], arguments.get(operands));
        let measured = |measure: Measure, term: Term| Term::unary(Function::Measure(measure), term);
        Ok(number(match (key.as_str(), arguments.len()) {
            ("old", 1) => return self.at_moment(Moment::Entry, &arguments[0]),
            ("new", 1) => return self.at_moment(Moment::Return, &arguments[0]),
            ("ones" | "popcnt", 1 | 2) => measured(Measure::Ones, pattern(1)?.0),
            ("clz", 1 | 2) => pattern(1)
                .map(|(bits, width)| Term::binary(Binary::Sub, literal(width), measured(Measure::Length, bits)))?,
            ("ctz", 1 | 2) => pattern(1).map(|(bits, of_zero)| measured(Measure::TrailingZeros { of_zero }, bits))?,
            ("bitlen", 1) => measured(Measure::Length, Term::unary(Function::Abs, operand(0)?)),
            ("log2", 1) => Term::unary(Function::Log2, operand(0)?),
            // No name is spelled so. It is how mathematics writes both a length and a magnitude.
            ("|x|", 1) if !self.resolve(&arguments[0])?.dimensions.is_empty() => self.extent(&arguments[0])?.1,
            ("abs" | "|x|", 1) => Term::unary(Function::Abs, operand(0)?),
            ("sqr", 1) => Term::unary(Function::Square, operand(0)?),
            ("odd", 1) => return Ok(boolean(Term::binary(Binary::And, operand(0)?, literal(1)))),
            ("ord", 1) => self.scalar(&arguments[0])?.term,
            ("min" | "max", 2) => {
                Term::Extreme { greatest: key == "max", operands: Box::new([operand(0)?, operand(1)?]) }
            }
            ("sar", 2) => Term::binary(Binary::Sar, operand(0)?, operand(1)?),
            ("rol", 2 | 3) => self.rotation(Binary::Rol, pattern(2)?, operand(1)?),
            ("ror", 2 | 3) => self.rotation(Binary::Ror, pattern(2)?, operand(1)?),
            (_, 1) if let Some(ty) = Ty::named(&key).filter(|&ty| ty != Ty::Boolean && !self.notation.mixes_truth) => {
                return self.cast(ty, &arguments[0]);
            }
            (_, given) if PREDECLARED[9..].contains(&key.as_str()) || key == "count" => {
                let wanted = if ["min", "max", "sar", "rol", "ror"].contains(&key.as_str()) { 2 } else { 1 };
                return Err(name.takes(wanted, given, whole.span));
            }
            _ => return Err(self.unknown(name)),
        }))
    }

    /// `old` and `new`, which hold for every parameter inside them.
    pub(super) fn at_moment(&self, moment: Moment, expr: &Expr) -> SourceResult<Typed> {
        let outer = self.moment.replace(Some(moment));
        let resolved = descend(|| self.resolve(expr));
        self.moment.set(outer);
        resolved
    }

    /// The low bits of `operand` that the function `name` works on, and how many they are.
    fn pattern(&self, name: &Name, operand: &Expr, width: Option<&Expr>) -> SourceResult<(Term, u64)> {
        let (term, n) = (self.expect(operand, false)?, self.code.bits);
        let own = if let ExprKind::Cast(ty, _) = *operand.kind { Some(ty) } else { self.type_of(&term) };
        let width = match (width, own.filter(|_| self.notation.counts_in_own_width)) {
            (Some(width), _) => {
                let bits = constant(&self.expect(width, false)?, self.code).and_then(|bits| u64::try_from(bits).ok());
                let unfit = || SourceError::new(width.span, format!("a width must be a constant from 1 to n = {n}"));
                bits.filter(|bits| (1..=n).contains(bits)).ok_or_else(unfit)?
            }
            (None, Some(ty)) => ty.width(n),
            (None, None) => {
                // Zeros above a number do not change how many ones it has.
                let counts_ones = ["ones", "popcnt"].contains(&name.key().as_str());
                let is_misread = |ty: Ty| ty.is_narrow(n) && (ty.is_signed() || !counts_ones);
                if term.any(&|part| self.type_of(part).is_some_and(is_misread)) {
                    let message = format!("`{}` works on n = {n} bits here, though its operand has fewer", name.text);
                    let warning = SourceError::new(operand.span, message).help("give the width as a last argument");
                    self.warnings.borrow_mut().push(warning);
                }
                n
            }
        };
        Ok((Term::unary(Function::Wrap { width, signed: false }, term), width))
    }

    fn rotation(&self, op: Binary, (pattern, width): (Term, u64), count: Term) -> Term {
        if width == self.code.bits {
            return Term::binary(op, pattern, count);
        }
        let reduced = |count: Term| Term::binary(Binary::Mod, count, literal(width));
        let sign = if op == Binary::Rol { Binary::Sub } else { Binary::Add };
        let down = reduced(Term::binary(sign, literal(width), reduced(count)));
        // A rotation is a window on the pattern written twice.
        let twice = Term::binary(Binary::Mul, pattern, literal((IBig::ONE << width as usize) + 1));
        Term::unary(Function::Wrap { width, signed: false }, Term::binary(Binary::Shr, twice, down))
    }
}
