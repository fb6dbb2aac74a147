//! Declarations of types, constants and variables.

use super::expression::as_number;
use super::place::{Cell, Place, Value};
use super::pointer::{Pointer, as_pointer};
use super::pointer_variable::PointerVariable;
use super::scope::Symbol;
use super::types::{Base, Form, Length, Specified, Type};
use super::{Compiler, Operand, Unset};
use crate::emit::{Front, Kind, Root};
use crate::isa::{Namespace, Pc};
use crate::language::c::syntax::ast::{Declaration, Declarator, Expr, ExprKind, Prefix};
use crate::language::c::syntax::left_out;
use crate::source::{Name, SourceError, SourceResult, Span};
use crate::word::{self, Ty};

impl Compiler<'_> {
    pub(super) fn declaration(&mut self, declaration: &Declaration, span: Span) -> SourceResult<()> {
        let specified = self.specified(&declaration.specifiers, span)?;
        for (declarator, value) in &declaration.declarators {
            let is_lasting = specified.is_static || self.frame.is_at_top;
            let outer = self.frame.is_constant;
            self.frame.is_constant |= is_lasting || specified.is_constexpr || specified.is_typedef;
            let declared = self
                .with_temporaries(|compiler| compiler.declarator(&specified, declarator, value.as_ref(), is_lasting));
            self.frame.is_constant = outer;
            declared?;
        }
        Ok(())
    }

    fn declarator(
        &mut self,
        specified: &Specified,
        declarator: &Declarator,
        value: Option<&Expr>,
        is_lasting: bool,
    ) -> SourceResult<()> {
        let name = declarator.name.as_ref().expect("the grammar gives each declarator a name");
        match (specified.is_extern && value.is_none(), self.frame.is_at_top) {
            _ if declarator.parameters().is_some() && !specified.is_typedef => return Ok(()),
            (true, false) => return Ok(()),
            (true, true) => {
                return Err(SourceError::new(name.span, format!("`{}` is declared but not defined", name.text))
                    .help("remove `extern`, and give it its value"));
            }
            (false, _) => {}
        }
        let ty = self.derived(specified.ty.clone(), &declarator.derivations, &[], name.span)?;
        if specified.is_typedef {
            return self.declare(name, Symbol::Type(ty));
        }
        let key = ((name.span, name.text.clone()), self.frame.template);
        let symbol = match self.statics.get(&key).cloned() {
            Some(symbol) => symbol,
            None if let Some(parameter) = self.fragment_parameter(name, &ty, value.is_some())? => {
                if let (Place::Scalar(cell), Some(value)) = (&parameter, value) {
                    let number = self.number(unbraced(value))?;
                    self.store(cell, number, name.span.to(value.span))?;
                }
                Symbol::Place(parameter)
            }
            None if let Some(value) = value.filter(|value| !self.frame.is_constant && mentions(value, name))
                && let (Base::Scalar(scalar), Form::Value, []) = (ty.base, ty.form, &ty.lengths[..]) =>
            {
                self.self_referring(name, scalar, ty.is_const, value)?
            }
            None => self.object(name, ty, value, is_lasting)?,
        };
        if is_lasting {
            self.statics.insert(key, symbol.clone());
        } else if let Symbol::Place(place) = &symbol {
            self.note_fragment_variable(name, place, value.is_some());
        }
        self.declare(name, symbol)
    }

    /// A name is in scope in its own initial value, where it has none yet and hides any other of that name.
    fn self_referring(&mut self, name: &Name, ty: Ty, is_const: bool, value: &Expr) -> SourceResult<Symbol> {
        let symbol = self.scalar(name, ty, is_const, None, false, name.span)?;
        let Symbol::Place(Place::Scalar(cell)) = &symbol else { unreachable!("a local without a value is a variable") };
        let number = self.in_scope(|compiler| {
            compiler.declare(name, symbol.clone())?;
            compiler.number(unbraced(value))
        })?;
        self.store(cell, number, name.span.to(value.span))?;
        Ok(symbol)
    }

    fn object(&mut self, name: &Name, ty: Type, value: Option<&Expr>, is_lasting: bool) -> SourceResult<Symbol> {
        if ty.form == Form::Value && !ty.lengths.is_empty() {
            return Ok(Symbol::Place(Place::Array(self.array(name, &ty, value, is_lasting)?)));
        }
        let span = value.map_or(name.span, |value| name.span.to(value.span));
        if let (Form::Reference, Some(value)) = (ty.form, value)
            && let Some(place) = self.place(unbraced(value))?
        {
            return self.reference(place, &ty, is_lasting, span).map(Symbol::Place);
        }
        if let (Form::Pointer, true) = (ty.form, is_lasting) {
            return self.lasting_pointer(name, &ty, value);
        }
        let initial = match value.map(unbraced) {
            Some(value) if matches!(&*value.kind, ExprKind::List(list) if list.is_empty()) => {
                Some(Value::Number(self.offset(0, span)))
            }
            Some(value) if self.frame.is_constant => {
                Some(Value::Number(Operand::constant(self.constant(value)?, span)))
            }
            value => value.map(|value| self.value(value)).transpose()?,
        };
        let ty = match (ty.base, &initial) {
            (Base::Auto, Some(Value::Number(number))) => Type { base: Base::Scalar(number.ty()), ..ty },
            (Base::Auto, Some(Value::Pointer(pointer))) => self.type_of_pointer(pointer).unwrap_or(ty),
            _ => ty,
        };
        if ty.form != Form::Pointer {
            let number =
                initial.map(|initial| as_number(initial, value.map_or(span, |value| value.span))).transpose()?;
            return self.scalar(name, ty.scalar(name.span)?, ty.is_const, number, is_lasting, span);
        }
        let pointer = initial.map(|initial| as_pointer(initial, span)).transpose()?;
        let is_to_variables = matches!(pointer, Some(Pointer::Variable(_))) || self.points_to_variables(&name.text);
        let variable = self.pointer_variable(&name.text, &ty, is_to_variables, false, name.span)?;
        pointer.into_iter().try_for_each(|pointer| self.assign_pointer(&variable, pointer, span))?;
        Ok(Symbol::Place(Place::Pointer(variable)))
    }

    /// A `const` whose value is a constant is one. A lasting variable starts with its value for free.
    fn scalar(
        &mut self,
        name: &Name,
        ty: Ty,
        is_const: bool,
        value: Option<Operand>,
        is_lasting: bool,
        span: Span,
    ) -> SourceResult<Symbol> {
        let constant = match &value {
            Some(value) if value.as_constant().is_some() => self.converted(value.clone(), ty)?.as_constant().cloned(),
            None if is_lasting => Some(word::Value::new(0, ty, self.n())),
            _ => None,
        };
        if let (Some(constant), true) = (&constant, is_const) {
            return Ok(Symbol::Constant(constant.clone()));
        }
        let owner = self.emit.routine().filter(|_| !is_lasting);
        let code_name = if is_lasting { self.lasting_name(&name.text) } else { name.text.clone() };
        let code_name = self.emit.code.fresh_name(Namespace::Storage(owner), &code_name);
        let register = self.emit.code.add_variable(owner, code_name, ty);
        let mut cell = Cell::variable(register, ty, is_const);
        match value {
            _ if is_lasting => self.emit.code.set_initial(register, constant.filter(|value| !value.is_zero())),
            Some(value) => {
                if self.frame.usage.has_labels {
                    self.watch(name, &mut cell, 0);
                }
                self.store(&cell, value, span)?;
            }
            None => self.leave_unset(name, &mut cell),
        }
        Ok(Symbol::Place(Place::Scalar(cell)))
    }

    pub(super) fn leave_unset(&mut self, name: &Name, cell: &mut Cell) {
        self.watch(name, cell, self.emit.emitted());
        self.set_flag(cell, false, name.span);
    }

    /// Gives a variable its flag, or has it found out whether it needs one.
    fn watch(&mut self, name: &Name, cell: &mut Cell, unset_at: Pc) {
        let (identity, Root::Register(register), Some(routine)) =
            ((name.span, name.text.clone()), cell.root, self.emit.routine())
        else {
            return;
        };
        if self.learned.flagged.contains(&identity) {
            cell.flag = Some(self.hidden_variable(&format!("{}.set", name.text), Ty::Boolean));
        } else {
            self.unset.push(Unset { identity, routine, register, unset_at });
        }
    }

    /// What the register code calls something that outlives the calls of the function that declares it.
    pub(super) fn lasting_name(&self, name: &str) -> String {
        match self.emit.routine().filter(|_| !self.frame.is_at_top) {
            Some(routine) => format!("{}.{name}", self.emit.code[routine].name),
            None => name.into(),
        }
    }

    /// Another name for a place, whose indices are evaluated once.
    fn reference(&mut self, mut place: Place, ty: &Type, is_lasting: bool, span: Span) -> SourceResult<Place> {
        let indices = match &mut place {
            Place::Scalar(cell) if !is_lasting && [Base::Auto, Base::Scalar(cell.ty)].contains(&ty.base) => {
                &mut cell.indices
            }
            Place::Array(array) if !is_lasting => &mut array.row.indices,
            _ => return Err(left_out("references to pointers, to other types, or outside functions", span)),
        };
        for index in indices.iter_mut().filter(|index| index.as_constant().is_none()) {
            let kept = self.hidden_variable("index", index.ty());
            self.emit.uncounted(|emit| emit.store(Root::Register(kept), &[], index, span));
            index.kind = Kind::Variable(kept);
        }
        Ok(place)
    }

    /// A global or static pointer into an array is given its value by a routine that runs before the entry. One to
    /// a variable is that variable under another name.
    fn lasting_pointer(&mut self, name: &Name, ty: &Type, value: Option<&Expr>) -> SourceResult<Symbol> {
        if ty.lengths.iter().any(|length| !matches!(length, Length::Fixed(_))) {
            return Err(SourceError::new(name.span, "a lasting pointer needs constant lengths"));
        }
        if let Some((value, cell)) = value.zip(value.map(|value| self.lasting_target(value)).transpose()?.flatten()) {
            self.check_pointee(&Pointer::Variable(cell.clone()), ty.scalar(name.span)?, ty.lengths.len(), value.span)?;
            return Ok(Symbol::Place(Place::Pointer(PointerVariable::Variable(Cell {
                is_const: ty.is_const,
                ..cell
            }))));
        }
        let variable = self.pointer_variable(&self.lasting_name(&name.text), ty, false, true, name.span)?;
        if let Some(value) = value {
            let declared = Name { text: format!("{}.initial", name.text), span: name.span };
            let setup = self.emit.code.fresh_name(Namespace::Routines, &declared.text);
            let (setup, open) = (self.emit.code.add_routine(setup, declared), self.emit.open_routines());
            self.emit.begin_routine(setup);
            let assigned =
                self.pointer(unbraced(value)).and_then(|pointer| self.assign_pointer(&variable, pointer, value.span));
            assigned.inspect_err(|_| self.emit.abandon_routines(open))?;
            self.emit.end_routine(None, value.span.end());
            self.emit.code.add_setup(setup);
        }
        Ok(Symbol::Place(Place::Pointer(variable)))
    }

    /// The variable, if the value is the address of a global or static one.
    fn lasting_target(&mut self, value: &Expr) -> SourceResult<Option<Cell>> {
        let ExprKind::Prefix(Prefix::Address, operand) = &*unbraced(value).bare().kind else { return Ok(None) };
        Ok(match operand.as_name().map(|name| self.lookup(name)).transpose()?.flatten() {
            Some(Symbol::Place(Place::Scalar(cell @ Cell { root: Root::Register(register), .. }))) => {
                self.emit.code[register].owner.is_none().then_some(cell)
            }
            _ => None,
        })
    }
}

fn mentions(value: &Expr, name: &Name) -> bool {
    let mut is_found = false;
    value.walk(&mut |part| is_found |= part.as_name().is_some_and(|used| used.text == name.text));
    is_found
}

/// A scalar's value may stand in braces.
fn unbraced(value: &Expr) -> &Expr {
    match &*value.kind {
        ExprKind::List(list) if let [(None, only)] = &list[..] => only,
        _ => value,
    }
}
