//! Arrays, their elements, and the folds.

use super::{Moment, Resolver, Typed, boolean, literal, number, typed};
use crate::contract::expr::{Expr, ExprKind};
use crate::contract::term::{Builtin, Fold, Function, Term};
use crate::isa::{ArrayId, Dimension, Mode, Named};
use crate::source::{Name, Problem, SourceError, SourceResult, counted, descend};
use crate::word::{Binary, Table};

pub(super) fn not_a_scalar(expr: &Expr) -> SourceError {
    Problem::expected("one value", "an array").at(expr.span).help("index it, or compare it with another array")
}

/// What is indexed, and the indices in order.
fn indexed(expr: &Expr) -> (&Expr, Vec<&Expr>) {
    let (mut root, mut indices) = (expr, Vec::new());
    while let ExprKind::Index(array, more) = &*root.kind {
        indices.extend(more.iter().rev());
        root = array;
    }
    indices.reverse();
    (root, indices)
}

impl Resolver<'_> {
    /// An array of so many dimensions, or of any number.
    pub(super) fn array(&self, expr: &Expr, rank: Option<usize>) -> SourceResult<Typed> {
        let resolved = descend(|| self.resolve(expr))?;
        match (resolved.dimensions.len(), rank) {
            (0, _) => Err(Problem::expected("an array", "one value").at(expr.span)),
            (found, Some(rank)) if found != rank => {
                let wanted = format!("an array of {}", counted(rank, "dimension"));
                Err(Problem::expected(wanted, format!("one of {found}")).at(expr.span))
            }
            _ => Ok(resolved),
        }
    }

    pub(super) fn compare_arrays(&self, op: Binary, first: Typed, left: &Expr, right: &Expr) -> SourceResult<Typed> {
        if !matches!(op, Binary::Eq | Binary::Ne) {
            return Err(not_a_scalar(left));
        }
        let second = self.array(right, Some(first.dimensions.len()))?;
        let equal = Term::Builtin(Builtin::Equal, vec![first.term, second.term]);
        Ok(boolean(if op == Binary::Eq { equal } else { Term::binary(Binary::Xor, literal(1), equal) }))
    }

    /// The name that `expr` is, unless the routine or a fold has it.
    fn global_name<'e>(&self, expr: &'e Expr) -> Option<&'e Name> {
        expr.as_name().filter(|name| self.formal(name).is_none() && self.depth_of(name).is_none())
    }

    fn constant_array(&self, expr: &Expr) -> Option<ArrayId> {
        if let Named::ConstantArray(array) = self.code.names.get(&self.global_name(expr)?.text)? {
            Some(*array)
        } else {
            None
        }
    }

    pub(super) fn element(&self, expr: &Expr) -> SourceResult<Typed> {
        let (root, indices) = indexed(expr);
        let terms = || indices.iter().map(|index| Ok(self.scalar(index)?.term)).collect::<SourceResult<Vec<_>>>();
        let miscounted = || SourceError::new(expr.span, "a table takes one index for each of its dimensions");
        if let Some(array) = self.constant_array(root) {
            let shape = &self.code[array].shape;
            let dimensions = shape.dimensions.get(indices.len()..).ok_or_else(miscounted)?.to_vec();
            return Ok(Typed { dimensions, ..typed(Term::Element(array, terms()?), shape.element) });
        }
        if let Some(name) = self.global_name(root)
            && let (None | Some(Named::Routine(_)), Some(table)) =
                (self.declared(name)?, Table::named(&self.key(&name.text)))
        {
            let [index] = <[Term; 1]>::try_from(terms()?).map_err(|_| miscounted())?;
            return Ok(number(Term::unary(Function::Table(table), index)));
        }
        self.items(self.array(root, None)?, root, &indices)
    }

    fn items(&self, mut array: Typed, root: &Expr, indices: &[&Expr]) -> SourceResult<Typed> {
        let mut names = Vec::new();
        root.collect_names(&mut names);
        let name = if root.is_name_at_a_moment() { names.last() } else { names.first() };
        for index in indices {
            if array.dimensions.is_empty() {
                return Err(SourceError::new(index.span, "the array has no dimension for this index"));
            }
            let (name, low) =
                (name.map(|name| name.text.clone()).unwrap_or_default(), array.dimensions.remove(0).low());
            array.term = Term::Item { name, low, operands: Box::new([array.term, self.scalar(index)?.term]) };
        }
        Ok(array)
    }

    /// An array's first dimension and its length, which needs no `old` or `new` unless it can change.
    pub(super) fn extent(&self, expr: &Expr) -> SourceResult<(Dimension, Term)> {
        let (root, indices) = indexed(expr);
        let constant = self.constant_array(root).and_then(|array| self.code[array].shape.dimensions.get(indices.len()));
        if let Some(&dimension @ Dimension::Fixed { len, .. }) = constant {
            return Ok((dimension, literal(len)));
        }
        let is_steady = root.as_name().and_then(|name| self.formal(name)).is_some_and(|(_, formal)| {
            let dimensions = self.code.dimensions_of(formal.parameter);
            let is_fixed = dimensions.get(indices.len()).is_some_and(|dimension| dimension.fixed_len().is_some());
            formal.mode == Mode::InOut && !dimensions.is_empty() && (is_fixed || !formal.is_resized)
        });
        let array = match is_steady && self.moment.get().is_none() {
            true => self.items(self.at_moment(Moment::Entry, root)?, root, &indices)?,
            false => self.array(expr, None)?,
        };
        let &dimension =
            array.dimensions.first().ok_or_else(|| Problem::expected("an array", "one value").at(expr.span))?;
        Ok((dimension, Term::Builtin(Builtin::Length(0), vec![array.term])))
    }

    /// How many folds lie between here and the one that has this variable.
    pub(super) fn depth_of(&self, name: &Name) -> Option<usize> {
        self.bound.borrow().iter().rev().position(|variable| *variable == self.key(&name.text))
    }

    pub(super) fn fold(&self, fold: Fold, arguments: &[Expr]) -> SourceResult<Typed> {
        let variable = arguments[0].as_name().ok_or_else(|| {
            Problem::expected("the name of a variable", "an expression")
                .at(arguments[0].span)
                .help("write it as in `sum(i, 0, 9, i)`")
        })?;
        let (low, high) = (self.expect(&arguments[1], false)?, self.expect(&arguments[2], false)?);
        self.bound.borrow_mut().push(self.key(&variable.text));
        let body = self.expect(&arguments[3], fold != Fold::Sum);
        self.bound.borrow_mut().pop();
        let term = Term::Fold { fold, variable: variable.text.clone(), operands: Box::new([low, high, body?]) };
        Ok(if fold == Fold::Sum { number(term) } else { boolean(term) })
    }
}
