//! `for` loops.

use super::Compiler;
use super::operand::Operand;
use super::place::Place;
use super::scope::Symbol;
use super::types::Type;
use crate::emit::{Front, Kind, Root};
use crate::isa::Reg;
use crate::language::fit::does_not_fit;
use crate::language::pascal::syntax::ast::{Expr, Statement};
use crate::source::{SourceError, SourceResult};
use crate::word::{Ty, Value};

impl Compiler<'_> {
    fn counter(&mut self, counter: &Expr) -> SourceResult<(Place, Reg)> {
        let place = self.target(counter)?;
        match place.root {
            Root::Register(register) => Ok((place, register)),
            Root::Array(_) => Err(SourceError::new(counter.span, "a `for` loop counts in a scalar variable")),
        }
    }

    pub(super) fn for_loop(
        &mut self,
        counter: &Expr,
        [from, to]: [&Expr; 2],
        down: bool,
        body: &Statement,
    ) -> SourceResult<()> {
        let (place, register) = self.counter(counter)?;
        let (scalar, n) = (place.scalar()?, self.n());
        let first = self.scalar(from)?;
        let (first, last) = self.pair(first, to)?;
        for bound in [&first, &last] {
            bound.expect(scalar)?;
            if let Some(value) =
                bound.as_constant().filter(|value| Value::exact(&value.number(), scalar.ty, n).is_none())
            {
                return Err(does_not_fit(value, format!("the loop variable's type, `{}`, at n = {n}", scalar.ty))
                    .at(bound.span)
                    .help("give the variable a type that holds it, or use a larger `-n`"));
            }
        }
        // Free Pascal cuts the limit to a sized counter's type; a word is compared with it by value.
        let last = if let Ty::Sized { .. } = scalar.ty { self.emit.cast(last, scalar.ty) } else { last };
        self.counting_loop(register, [first, last], down, |compiler| compiler.statement(body), counter.span)
    }

    /// `for x in a` costs what `for i := low(a) to high(a) do x := a[i]` does.
    pub(super) fn for_in_loop(&mut self, element: &Expr, array: &Expr, body: &Statement) -> SourceResult<()> {
        let span = element.span;
        if let Some(Symbol::Type(Type::Scalar(scalar))) = array.as_name().map(|name| self.lookup(name)).transpose()? {
            let (target, register) = self.counter(element)?;
            let bounds = [0, 1].map(|end| self.type_bound(&scalar, end, array.span));
            bounds[0].expect(target.scalar()?)?;
            return self.counting_loop(register, bounds, false, |compiler| compiler.statement(body), span);
        }
        let (target, (mut row, ty)) = (self.target(element)?, self.array(array)?);
        for index in &mut row.indices {
            *index = self.emit.snapshot(index);
        }
        let bounds = [self.array_bound(&row, &ty, 0)?, self.array_bound(&row, &ty, 1)?];
        let index = self.emit.temporary(bounds[1].ty());
        row.indices.push(Operand { kind: Kind::Variable(index), scalar: bounds[1].scalar.clone(), span });
        let current = Place { ty: ty.element.clone(), ..row };
        let pass = |compiler: &mut Self| {
            if target.ty.as_array().is_some() {
                compiler.copy_same_array(&target, &current, span)?;
            } else {
                let value = compiler.load(&current, false)?;
                compiler.store(&target, &value, span)?;
            }
            compiler.statement(body)
        };
        self.counting_loop(index, bounds, false, pass, span)
    }
}
