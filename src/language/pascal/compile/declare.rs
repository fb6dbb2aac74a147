//! Declarations of constants, types and variables.

use std::rc::Rc;

use super::operand::Operand;
use super::place::{Access, Place};
use super::scope::Symbol;
use super::types::{ArrayType, Enumeration, Scalar, Type};
use super::{Compiler, promotion};
use crate::emit::{Front, Root};
use crate::isa::{Dimension, Namespace, RoutineId};

use crate::language::comment::misplaced_claim;
use crate::language::fit::too_many_dimensions;
use crate::language::pascal::syntax::ast::{Declaration, Expr, ExprKind};
use crate::source::{Name, Problem, SourceError, SourceResult, Span};
use crate::word::{Ty, Value};

impl Compiler<'_> {
    /// The declarations inside a routine.
    pub(super) fn declarations(&mut self, declarations: &[Declaration]) -> SourceResult<()> {
        let mut announced = Vec::new();
        for (position, declaration) in declarations.iter().enumerate() {
            match declaration {
                Declaration::Claim(claim)
                    if !matches!(
                        declarations.get(position + 1),
                        Some(Declaration::Routine(_) | Declaration::Claim(_))
                    ) =>
                {
                    return Err(misplaced_claim(claim.span));
                }
                // Run by itself, it would find the variables of the routine around it empty.
                Declaration::Claim(claim) => {
                    return Err(SourceError::new(claim.span, "a nested routine cannot have a contract")
                        .help("move the routine to the top level"));
                }
                Declaration::Routine(routine) => {
                    let header = self.header(routine, Vec::new())?;
                    announced.push(header.signature.id);
                    self.body(routine, &header)?;
                }
                _ => self.data(declaration)?,
            }
        }
        announced.into_iter().find_map(|id| self.lacks_body(id)).map_or(Ok(()), Err)
    }

    pub(super) fn lacks_body(&self, id: RoutineId) -> Option<SourceError> {
        let routine = Some(&self.emit.code[id]).filter(|routine| routine.body.is_empty())?;
        let error = SourceError::new(routine.span, format!("`{}` is declared but has no body", routine.name));
        Some(error.help("define it further down, with the same parameters"))
    }

    /// Declares constants, a type or variables.
    pub(super) fn data(&mut self, declaration: &Declaration) -> SourceResult<()> {
        match declaration {
            Declaration::Constant { name, ty: None, value } => self.untyped_constant(name, value),
            Declaration::Constant { name, ty: Some(ty), value } => self.typed_constant(name, ty, value),
            Declaration::Type { name, ty } => self.ty(ty).and_then(|ty| self.scopes.declare(name, Symbol::Type(ty))),
            Declaration::Variables { names, ty, value } => self.variables(names, ty, value.as_ref()),
            Declaration::Unread { error, .. } | Declaration::UnreadRoutine { error, .. } => Err(error.clone()),
            Declaration::Claim(_) | Declaration::Routine(_) => Ok(()),
        }
    }

    fn untyped_constant(&mut self, name: &Name, value: &Expr) -> SourceResult<()> {
        match self.text(value)? {
            Some(text) => self.scopes.declare(name, Symbol::Text(text)),
            None => self.constant(value).and_then(|constant| self.declare_constant(name, constant, None)),
        }
    }

    fn declare_constant(&mut self, name: &Name, constant: Operand, declaration: Option<Span>) -> SourceResult<()> {
        let qualified = self.qualified(&name.text);
        let code_name = self.fresh_name(Namespace::Storage(None), &qualified);
        self.emit.code.constants.push((code_name, constant.value()?.clone()));
        self.scopes.declare(name, Symbol::Constant(constant, declaration))
    }

    fn typed_constant(&mut self, name: &Name, ty: &Expr, value: &Expr) -> SourceResult<()> {
        let (ty, values) = self.initialized_type(ty, value)?;
        let is_assigned = self.assigned_constants.contains(&name.span);
        if let (Type::Scalar(scalar), false) = (&ty, is_assigned) {
            let constant = Operand::constant(values[0].clone(), name.span).labelled(scalar.clone());
            return self.declare_constant(name, constant, Some(name.span));
        }
        // It outlives a call of the routine that declares it.
        let access = if is_assigned { Access::Variable } else { Access::TypedConstant(name.span) };
        let place = self.global(&self.qualified(&name.text), ty, values, access, name.span);
        self.scopes.declare(name, Symbol::Variable(place))
    }

    /// A global starts with its value for free; a local is assigned it on every call.
    fn variables(&mut self, names: &[Name], ty: &Expr, value: Option<&Expr>) -> SourceResult<()> {
        let (ty, values) = match value {
            Some(value) if names.len() > 1 => {
                return Err(SourceError::new(value.span, "only one variable can be given this value")
                    .help("declare each on its own"));
            }
            Some(value) => self.initialized_type(ty, value)?,
            None => (self.ty(ty)?, Vec::new()),
        };
        for name in names {
            let place = match self.emit.routine() {
                None => self.global(&name.text, ty.clone(), values.clone(), Access::Variable, name.span),
                Some(_) => self.storage(self.emit.routine(), &name.text, ty.clone(), name.span),
            };
            match (self.emit.routine(), &ty, &values[..]) {
                (None, ..) | (.., []) => {}
                (_, Type::Scalar(scalar), [value, ..]) => {
                    self.store(
                        &place,
                        &Operand::constant(value.clone(), name.span).labelled(Scalar { range: None, ..scalar.clone() }),
                        name.span,
                    )?;
                }
                (_, Type::Array(_), _) => {
                    let first_values = self.global(
                        &self.qualified(&format!("{}.initial", name.text)),
                        ty.clone(),
                        values.clone(),
                        Access::TypedConstant(name.span),
                        name.span,
                    );
                    self.with_temporaries(|compiler| compiler.copy_array(&place, &first_values, name.span))?;
                }
            }
            self.scopes.declare(name, Symbol::Variable(place))?;
        }
        Ok(())
    }

    pub(super) fn storage(&mut self, owner: Option<RoutineId>, name: &str, ty: Type, span: Span) -> Place {
        let name = self.fresh_name(Namespace::Storage(owner), name);
        let root = match &ty {
            Type::Scalar(scalar) => Root::Register(self.emit.code.add_variable(owner, name, scalar.ty)),
            Type::Array(_) => Root::Array(self.emit.code.add_array(owner, name, ty.shape(), span)),
        };
        Place { span, ..Place::new(root, ty, Access::Variable) }
    }

    fn global(&mut self, name: &str, ty: Type, mut values: Vec<Value>, access: Access, span: Span) -> Place {
        let place = self.storage(None, name, ty, span);
        match place.root {
            Root::Register(register) => self.emit.code.set_initial(register, values.pop()),
            Root::Array(array) => {
                (self.emit.code[array].initial, self.emit.code[array].is_constant) =
                    (values, access != Access::Variable)
            }
        }
        Place { access, ..place }
    }

    /// A type with the values, row by row, that `value` gives it. A list fixes the length of an
    /// array that has none.
    fn initialized_type(&mut self, ty: &Expr, value: &Expr) -> SourceResult<(Type, Vec<Value>)> {
        let mut ty = self.ty(ty)?;
        if let (Some(array), ExprKind::Round(items) | ExprKind::Square(items)) =
            (ty.as_array().filter(|_| ty.is_dynamic()), &*value.kind)
        {
            let bounds = [
                self.emit.size_constant(0, value.span)?,
                self.emit.size_constant(items.len() as i128 - 1, value.span)?,
            ];
            ty = self.fixed_array(self.subrange(bounds, value.span)?, array.element.clone(), value.span)?;
        }
        let mut values = Vec::new();
        self.initial_values(&ty, value, &mut values)?;
        Ok((ty, values))
    }

    fn initial_values(&mut self, ty: &Type, value: &Expr, values: &mut Vec<Value>) -> SourceResult<()> {
        match (ty, &*value.kind) {
            (Type::Scalar(scalar), _) => {
                let constant = self.constant(value)?;
                self.check_assignable(&constant, scalar)?;
                values.push(constant.value()?.cast(scalar.ty));
                Ok(())
            }
            (Type::Array(array), ExprKind::Round(items) | ExprKind::Square(items)) => match array.dimension {
                Dimension::Fixed { len, .. } if len == items.len() as u64 => {
                    items.iter().try_for_each(|item| self.initial_values(&array.element, item, values))
                }
                Dimension::Fixed { len, .. } => Err(Problem::expected(format!("{len} elements"), items.len())
                    .at(value.span)
                    .help("change the list or the array's bounds")),
                Dimension::Dynamic { .. } => {
                    Err(SourceError::new(value.span, "an inner array needs bounds to be given values"))
                }
            },
            (Type::Array(_), _) => {
                Err(Problem::expected("a list in brackets, such as `(1, 2, 3)`", "one value").at(value.span))
            }
        }
    }

    pub(super) fn ty(&mut self, expr: &Expr) -> SourceResult<Type> {
        let not_a_type =
            || Problem::expected("a type", format!("`{}`", self.emit.code.source.slice(expr.span))).at(expr.span);
        match &*expr.kind {
            ExprKind::Name(name) => match self.lookup(name)? {
                Symbol::Type(ty) => Ok(ty),
                _ => Err(not_a_type().help("an array's bounds are written `low..high`")),
            },
            ExprKind::Range(low, high) => {
                let bounds = [self.constant(low)?, self.constant(high)?];
                self.subrange(bounds, expr.span).map(Type::Scalar)
            }
            ExprKind::Round(members) => self.enumeration(members).map(Type::Scalar),
            ExprKind::ArrayOf(..) if expr.depth as usize > 4 * Dimension::MOST => Err(too_many_dimensions(expr.span)),
            ExprKind::ArrayOf(indices, element) => {
                let index_types = indices.iter().map(|index| self.ty(index)).collect::<SourceResult<Vec<_>>>()?;
                let mut ty = self.ty(element)?;
                if ty.shape().dimensions.len() + indices.len().max(1) > Dimension::MOST {
                    return Err(too_many_dimensions(expr.span));
                }
                for (index, written) in index_types.into_iter().zip(indices).rev() {
                    let Type::Scalar(index) = index else {
                        return Err(SourceError::new(written.span, "an array cannot be an index"));
                    };
                    ty = self.fixed_array(index, ty, written.span)?;
                }
                Ok(if indices.is_empty() { Type::dynamic_array(ty, false) } else { ty })
            }
            _ => Err(not_a_type().help("an array's bounds are written `low..high`")),
        }
    }

    fn fixed_array(&self, index: Scalar, element: Type, span: Span) -> SourceResult<Type> {
        let n = self.n();
        let is_small = index.range.is_some() || index.ty.width(n) <= 62;
        let bound = |end| is_small.then(|| index.bound(end, n).to_i128()).flatten();
        let dimension = bound(0).zip(bound(1)).and_then(|(low, high)| Dimension::between(low, high));
        let dimension = dimension.ok_or_else(|| {
            SourceError::new(span, "these array bounds are too large").help("indices must lie within ±2^62")
        })?;
        Ok(Type::Array(Rc::new(ArrayType { dimension, index, element, is_open: false })))
    }

    /// As in Free Pascal, a subrange is stored in the smallest sized type that holds it.
    fn subrange(&self, [low, high]: [Operand; 2], span: Span) -> SourceResult<Scalar> {
        high.expect(&low.scalar)?;
        let (least, greatest, n) = (low.value()?, high.value()?, self.n());
        let word = Ty::Word { signed: least.is_negative() || greatest.is_negative() || !greatest.top_bit() };
        if least.number() > greatest.number() || (word.is_signed() && greatest.top_bit() && !greatest.is_negative()) {
            return Err(SourceError::new(span, format!("this range is empty, or no type of n = {n} bits holds it"))
                .help("write the smaller bound first"));
        }
        let smallest =
            least.to_i128().zip(greatest.to_i128()).and_then(|(least, greatest)| promotion::subrange(least, greatest));
        let ty = if low.scalar.is_number() { smallest.filter(|ty| ty.width(n) <= n).unwrap_or(word) } else { low.ty() };
        Ok(Scalar {
            enumeration: low.scalar.enumeration.clone(),
            range: Some(Rc::new([least.cast(ty), greatest.cast(ty)])),
            ..ty.into()
        })
    }

    fn enumeration(&mut self, written: &[Expr]) -> SourceResult<Scalar> {
        let (mut names, mut members, mut next) = (Vec::new(), Vec::new(), None);
        // A member's number may use those before it, as plain numbers.
        self.scopes.open();
        for member in written {
            let (name, ordinal) = match member.as_member() {
                (name, Some(ordinal)) => (name, self.constant(ordinal)?.value()?.number()),
                (name, None) => (name, next.clone().unwrap_or_default()),
            };
            let name = name
                .as_name()
                .ok_or_else(|| Problem::expected("the name of a member", "an expression").at(name.span))?;
            let value = Value::exact(&ordinal, Ty::INTEGER, self.n())
                .filter(|_| next.as_ref().is_none_or(|next| ordinal >= *next));
            let unfit = || {
                SourceError::new(
                    member.span,
                    format!("the members' numbers must rise, and fit `integer` at n = {}", self.n()),
                )
            };
            let value = value.ok_or_else(unfit)?;
            if i32::try_from(&ordinal).is_err() {
                let warning =
                    SourceError::new(member.span, "Free Pascal would cut this member's number to a `longint`");
                self.warnings.push(warning.help("here it keeps its value, and the type grows to hold it"));
            }
            self.scopes.insert(&name.text, Symbol::Constant(Operand::literal(value.clone(), name.span), None));
            members.push((name.text.clone(), value));
            names.push(name);
            next = Some(ordinal + 1);
        }
        self.scopes.close();
        let bounds = [&members[0], &members[members.len() - 1]]
            .map(|(_, value)| Operand::literal(value.clone(), written[0].span));
        let storage = self.subrange(bounds, written[0].span)?;
        members.iter_mut().for_each(|(_, value)| *value = value.cast(storage.ty));
        let bytes = storage.size(self.n()).max(self.settings.enumeration_bytes(written[0].span));
        let enumeration = Rc::new(Enumeration { members, bytes });
        let scalar = Scalar { enumeration: Some(Rc::clone(&enumeration)), ..storage };
        for (name, (_, value)) in names.into_iter().zip(&enumeration.members) {
            self.declare_constant(name, Operand::literal(value.clone(), name.span).labelled(scalar.clone()), None)?;
        }
        Ok(scalar)
    }
}
