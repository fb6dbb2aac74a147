//! Variables, elements and rows: what can be read, assigned or passed by reference.

use super::Compiler;
use super::call::Returned;
use super::expression::not_an_array;
use super::operand::Operand;
use super::scope::Symbol;
use super::types::{Scalar, Type};
use crate::emit::{Front, Root, Row};
use crate::isa::Path;
use crate::language::pascal::syntax::ast::{Expr, ExprKind};
use crate::source::{Name, Problem, SourceError, SourceResult, Span, descend};

#[derive(Clone)]
pub(super) struct Place {
    pub root: Root,
    pub indices: Vec<Operand>,
    pub ty: Type,
    pub access: Access,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Variable,
    ConstParameter,
    /// With the place of its declaration.
    TypedConstant(Span),
    /// An array that a call returned.
    Returned,
}

impl Place {
    pub fn new(root: Root, ty: Type, access: Access) -> Place {
        Place { root, indices: Vec::new(), ty, access, span: Span::default() }
    }

    /// The place as an array, a row or an element.
    pub fn row(&self) -> SourceResult<Row<Scalar>> {
        match self.root {
            Root::Array(array) => Ok(Row { array, indices: self.indices.clone(), span: self.span }),
            Root::Register(_) => Err(not_an_array(self.span)),
        }
    }

    pub fn scalar(&self) -> SourceResult<&Scalar> {
        match &self.ty {
            Type::Scalar(scalar) => Ok(scalar),
            Type::Array(_) => Err(Problem::expected("one value", "an array")
                .at(self.span)
                .help("give it an index for each dimension")),
        }
    }
}

impl Compiler<'_> {
    /// The storage that `expr` names, with its indices evaluated, or `None` if it names none.
    pub(super) fn place(&mut self, expr: &Expr) -> SourceResult<Option<Place>> {
        let place = match &*expr.kind {
            ExprKind::Index(array, indices) => match descend(|| self.place(array))? {
                Some(array) => Some(indices.iter().try_fold(array, |array, index| self.indexed(array, index))?),
                None => None,
            },
            ExprKind::Name(name) => match self.lookup(name)? {
                Symbol::Variable(place) => Some(place),
                Symbol::Routines(overloads) => {
                    let calls_itself = self.settings.dialect.is_borland()
                        && overloads.iter().all(|routine| routine.parameters.is_empty());
                    match self.own_result(name) {
                        Some(result) if !calls_itself => Some(result),
                        _ => self.returned_array(name, &[], expr.span)?,
                    }
                }
                _ => None,
            },
            ExprKind::Call(name, arguments) => self.returned_array(name, arguments, expr.span)?,
            _ => None,
        };
        Ok(place.map(|place| Place { span: expr.span, ..place }))
    }

    /// The result of the function `name`, if this is inside it.
    fn own_result(&self, name: &Name) -> Option<Place> {
        let Some(Symbol::Routines(overloads)) = self.scopes.get(&name.key()) else { return None };
        let mut open = self.enclosing.iter().rev();
        open.find(|(routine, _)| overloads.iter().any(|overload| overload.id == *routine))?.1.clone()
    }

    fn returned_array(&mut self, name: &Name, arguments: &[Expr], span: Span) -> SourceResult<Option<Place>> {
        match self.lookup(name)? {
            Symbol::Routines(overloads)
                if overloads.iter().all(|routine| matches!(routine.result, Some(Type::Array(_)))) =>
            {
                Ok(match self.call(&overloads, name, arguments, span)? {
                    Some(Returned::Array(place)) => Some(place),
                    _ => None,
                })
            }
            _ => Ok(None),
        }
    }

    fn indexed(&mut self, mut place: Place, index: &Expr) -> SourceResult<Place> {
        let Some(array) = place.ty.as_array().cloned() else {
            return Err(match place.indices.is_empty() {
                true => not_an_array(place.span),
                false => {
                    SourceError::new(index.span, "the array has fewer dimensions than this").help("remove the index")
                }
            });
        };
        let index = self.holding(&mut place.indices, |compiler| compiler.scalar(index))?;
        index.expect(&array.index)?;
        place.indices.push(index);
        // `const` guards a dynamic array's variable, not the elements that it shares.
        if place.ty.is_dynamic() && place.access == Access::ConstParameter {
            place.access = Access::Variable;
        }
        Ok(Place { ty: array.element.clone(), ..place })
    }

    /// The storage that `expr` names, which is about to be written.
    pub(super) fn target(&mut self, expr: &Expr) -> SourceResult<Place> {
        if let Some(name) = expr.as_name() {
            if let Some(result) = self.own_result(name) {
                return Ok(Place { span: expr.span, ..result });
            }
            if let Symbol::Constant(constant, Some(declaration)) = self.lookup(name)? {
                let stand_in = Root::Register(self.emit.temporary(constant.ty()));
                let place = Place::new(stand_in, Type::Scalar(constant.scalar), Access::TypedConstant(declaration));
                return self.writable(Place { span: expr.span, ..place });
            }
        }
        match self.place(expr)? {
            Some(place) => self.writable(place),
            None => Err(self.not_a_variable(expr)),
        }
    }

    fn not_a_variable(&self, expr: &Expr) -> SourceError {
        if let ExprKind::Call(name, _) = &*expr.kind
            && let Ok(Symbol::Type(_)) = self.lookup(name)
        {
            return Problem::Unsupported("assignments to a cast")
                .at(expr.span)
                .help("assign to the variable itself, which keeps the low bits");
        }
        let root = std::iter::successors(Some(expr), |expr| match &*expr.kind {
            ExprKind::Index(array, _) => Some(array),
            _ => None,
        });
        let error = Problem::expected(
            "a variable",
            format!("`{}`", self.emit.code.source.slice(expr.span).lines().next().unwrap_or_default()),
        )
        .at(expr.span);
        match root.last().and_then(Expr::as_name) {
            Some(name) if self.scopes.get(&name.key()).is_none() => {
                error.help(format!("`{0}` is predeclared; declare `var {0}` to have your own", name.text))
            }
            _ => error.help("only a variable, an array element or a function's own result can be changed"),
        }
    }

    pub(super) fn writable(&mut self, place: Place) -> SourceResult<Place> {
        let refused = |what: &str, remedy: &str| {
            Err(SourceError::new(place.span, format!("{what} cannot be changed")).help(remedy))
        };
        match place.access {
            Access::Variable => Ok(place),
            Access::TypedConstant(declaration) if self.settings.is_assignable(declaration) => {
                self.assigned_constants.insert(declaration);
                Ok(place)
            }
            Access::TypedConstant(_) => refused("under `{$J-}` a typed constant", "declare it with `var`"),
            Access::ConstParameter => refused("a `const` parameter", "remove `const` to change a copy, or write `var`"),
            Access::Returned => refused("the result of a call", "assign it to a variable first"),
        }
    }

    pub(super) fn path_of(&mut self, place: &Place) -> SourceResult<Path> {
        Ok(self.emit.path_of(&place.row()?))
    }

    /// The value at a place that is not used again.
    pub(super) fn read(&mut self, place: Place) -> SourceResult<Operand> {
        self.load(&place, true)
    }

    pub(super) fn load(&mut self, place: &Place, is_last_use: bool) -> SourceResult<Operand> {
        Ok(self.emit.load(place.root, &place.indices, place.scalar()?.clone(), is_last_use, place.span))
    }

    /// Assigns a scalar.
    pub(super) fn store(&mut self, place: &Place, value: &Operand, span: Span) -> SourceResult<()> {
        self.check_assignable(value, place.scalar()?)?;
        self.emit.store(place.root, &place.indices, value, span);
        Ok(())
    }
}
