//! Functions and procedures.

use std::rc::Rc;

use super::Compiler;
use super::operand::Operand;
use super::place::{Access, Place};
use super::scope::Symbol;
use super::types::Type;
use crate::emit::{Front, Root};
use crate::isa::{self, Action, Claim, Namespace, Parameter, RoutineId};
use crate::language::pascal::syntax::ast::{self, Declaration, ExprKind, Mode, Statement};
use crate::source::{Name, Problem, SourceError, SourceResult, Span, descend};

pub(super) struct Signature {
    pub id: RoutineId,
    pub parameters: Vec<Formal>,
    pub result: Option<Type>,
}

#[derive(Clone)]
pub(super) struct Formal {
    pub name: Name,
    pub mode: Mode,
    pub ty: Type,
    pub default: Option<Operand>,
}

pub(super) struct Header {
    pub signature: Rc<Signature>,
    /// As the body names them.
    formals: Vec<Formal>,
}

const MOST_OVERLOADS: usize = 64;

impl Signature {
    fn has_types_of(&self, formals: &[Formal], n: u64) -> bool {
        let is_alike =
            |(a, b): (&Formal, &Formal)| a.ty.is_same(&b.ty, n) && a.ty.innermost().ty == b.ty.innermost().ty;
        self.parameters.len() == formals.len() && self.parameters.iter().zip(formals).all(is_alike)
    }

    fn has_modes_of(&self, formals: &[Formal]) -> bool {
        let is_alike =
            |(a, b): (&Formal, &Formal)| a.mode == b.mode || (a.mode.is_reference() && b.mode.is_reference());
        self.parameters.iter().zip(formals).all(is_alike)
    }

    fn has_result(&self, result: Option<&Type>, n: u64) -> bool {
        match (&self.result, result) {
            (Some(own), Some(other)) => own.is_same(other, n),
            (own, other) => own.is_none() && other.is_none(),
        }
    }
}

impl Compiler<'_> {
    pub(super) fn header(&mut self, routine: &ast::Routine, claims: Vec<Claim>) -> SourceResult<Header> {
        let written = self.formals(&routine.parameters)?;
        let signature = self.signature(routine, &written)?;
        self.emit.code[signature.id].claims.extend(claims);
        Ok(Header { formals: if written.is_empty() { signature.parameters.clone() } else { written }, signature })
    }

    /// Compiles the routine's body, unless it is only announced.
    pub(super) fn body(&mut self, routine: &ast::Routine, header: &Header) -> SourceResult<()> {
        let Some((declarations, statement)) = &routine.body else { return Ok(()) };
        self.emit.begin_routine(header.signature.id);
        descend(|| self.routine_body(routine, &header.signature, &header.formals, declarations, statement))
    }

    fn formals(&mut self, groups: &[ast::Parameters]) -> SourceResult<Vec<Formal>> {
        let mut formals = Vec::new();
        for group in groups {
            let mut ty = self.ty(&group.ty)?;
            if let (ExprKind::ArrayOf(..), Some(array), true) = (&*group.ty.kind, ty.as_array(), ty.is_dynamic()) {
                ty = Type::dynamic_array(array.element.clone(), true);
            }
            let default = group.default.as_ref().map(|default| self.constant(default)).transpose()?;
            match (&default, &ty) {
                (Some(default), Type::Scalar(scalar)) if !group.mode.is_reference() => {
                    self.check_assignable(default, scalar)?
                }
                (Some(default), _) => {
                    return Err(SourceError::new(default.span, "only a scalar passed by value can have a default"));
                }
                (None, _) => {}
            }
            formals.extend(group.names.iter().map(|name| Formal {
                name: name.clone(),
                mode: group.mode,
                ty: ty.clone(),
                default: default.clone(),
            }));
        }
        Ok(formals)
    }

    /// The signature that a `forward` or a unit's interface announced, or else a new one.
    fn signature(&mut self, routine: &ast::Routine, formals: &[Formal]) -> SourceResult<Rc<Signature>> {
        let (name, n) = (&routine.name, self.n());
        let result = routine.result.as_ref().map(|result| self.ty(result)).transpose()?;
        let mut overloads = match self.scopes.local_mut(&name.key()) {
            Some(Symbol::Routines(overloads)) => overloads.to_vec(),
            _ => Vec::new(),
        };
        // The body's header may leave out what the announcement has said.
        let is_bare = formals.is_empty()
            && result.is_none()
            && matches!(&overloads[..], [only] if self.emit.code[only.id].body.is_empty());
        if let Some(earlier) = overloads.iter().find(|earlier| is_bare || earlier.has_types_of(formals, n)) {
            return match routine.body.is_some() && self.emit.code[earlier.id].body.is_empty() {
                true if is_bare || (earlier.has_result(result.as_ref(), n) && earlier.has_modes_of(formals)) => {
                    Ok(Rc::clone(earlier))
                }
                true => Err(SourceError::new(name.span, "this header differs from the earlier declaration")
                    .help("make the two alike")),
                false => Err(Problem::Duplicate(name.text.clone()).at(name.span).help("rename one of them")),
            };
        }
        if routine.is_function != result.is_some() {
            let (message, remedy) = match routine.is_function {
                true => ("a function needs a result type", "add one, as in `: integer`"),
                false => ("a procedure has no result type", "write `function`"),
            };
            return Err(SourceError::new(name.span, message).help(remedy));
        }
        if overloads.len() == MOST_OVERLOADS {
            return Err(SourceError::new(name.span, format!("a name can have at most {MOST_OVERLOADS} overloads")));
        }
        // Past a few levels, a nested routine's full name would only be in the way.
        let code_name = if self.enclosing.len() < 4 {
            self.qualified(&name.text)
        } else {
            format!("{}.{}", name.text, self.emit.code.routines.len())
        };
        let code_name = self.fresh_name(Namespace::Routines, &code_name);
        let signature = Rc::new(Signature {
            id: self.emit.code.add_routine(code_name, name.clone()),
            parameters: formals.to_vec(),
            result,
        });
        overloads.push(Rc::clone(&signature));
        let symbol = Symbol::Routines(Rc::new(overloads));
        match self.scopes.local_mut(&name.key()) {
            Some(earlier @ (Symbol::Routines(_) | Symbol::Unfit(_))) => *earlier = symbol,
            _ => self.scopes.declare(name, symbol)?,
        }
        Ok(signature)
    }

    fn routine_body(
        &mut self,
        routine: &ast::Routine,
        signature: &Signature,
        formals: &[Formal],
        declarations: &[Declaration],
        statement: &Statement,
    ) -> SourceResult<()> {
        let (id, span) = (signature.id, routine.name.span);
        // Outside Delphi's and Object Pascal's modes, `result` may be a variable like any other.
        let declares_result = formals
            .iter()
            .map(|formal| &formal.name)
            .chain(declarations.iter().flat_map(Declaration::names))
            .any(|name| name.key() == "result");
        let uses_outer_result = matches!(self.scopes.get("result"), Some(Symbol::Variable(_)))
            && self.enclosing.is_empty()
            && !self.settings.dialect.always_has_result()
            && statement.assigns_to(&routine.name.key());
        self.scopes.open();
        let mut returned = None;
        if let Some(ty) = &signature.result {
            let has_keyword = !declares_result && !uses_outer_result;
            let name = if has_keyword { "result".into() } else { format!("{}.result", routine.name.text) };
            let result = self.storage(Some(id), &name, ty.clone(), span);
            if let Root::Register(register) = result.root {
                self.emit.code[id].result = Some(register);
            }
            if has_keyword {
                self.scopes.insert("result", Symbol::Variable(result.clone()));
            }
            returned = Some(result);
        }
        self.enclosing.push((id, returned.clone()));
        for formal in formals {
            let place = self.parameter(id, formal)?;
            self.scopes.declare(&formal.name, Symbol::Variable(place))?;
        }
        // An array is returned by handing its elements to a last, hidden parameter.
        let mut handover = None;
        if let Some(result @ Place { ty: Type::Array(_), .. }) = returned {
            let out = self.array_parameter(id, "%out", &result.ty, span);
            let routine = &mut self.emit.code[id];
            routine.returned.extend(routine.parameters.last());
            handover = Some(Action::Share { to: self.path_of(&out)?, from: self.path_of(&result)? });
        }
        self.declarations(declarations)?;
        self.statement(statement)?;
        self.emit.end_routine(handover, statement.span.end());
        self.enclosing.pop();
        self.scopes.close();
        Ok(())
    }

    fn parameter(&mut self, id: RoutineId, formal: &Formal) -> SourceResult<Place> {
        let Formal { name: Name { text: name, span }, mode, ty, .. } = formal;
        let place = match (ty, mode) {
            (Type::Scalar(scalar), Mode::Var | Mode::Out) => {
                let name = self.fresh_name(Namespace::Storage(Some(id)), name);
                Place::new(Root::Register(self.emit.code.add_alias(id, name, scalar.ty)), ty.clone(), Access::Variable)
            }
            (Type::Scalar(_), _) => self.storage(Some(id), name, ty.clone(), *span),
            (Type::Array(_), Mode::Value) => {
                let original = self.array_parameter(id, &format!("{name}.argument"), ty, *span);
                let copy = self.storage(Some(id), name, ty.clone(), *span);
                if ty.is_dynamic() {
                    let (to, from) = (copy.row()?, original.row()?);
                    self.emit.uncounted(|emit| emit.share(&to, &from, *span));
                } else {
                    self.with_temporaries(|compiler| compiler.copy_array(&copy, &original, *span))?;
                }
                copy
            }
            (Type::Array(_), _) => self.array_parameter(id, name, ty, *span),
        };
        if let Root::Register(register) = place.root {
            self.emit.code[id].parameters.push(Parameter::Register(register));
            if let Some([least, greatest]) = ty.innermost().range.as_deref().filter(|_| *mode != Mode::Out) {
                self.emit.code[id].implied.push(format!("({name} >= {least}) and ({name} <= {greatest})"));
            }
        }
        let routine = &mut self.emit.code[id];
        let passing = match mode {
            // The caller decides the length of an open array.
            Mode::Out if ty.as_array().is_some_and(|array| array.is_open) => isa::Mode::InOut,
            Mode::Out => isa::Mode::Out,
            Mode::Var => isa::Mode::InOut,
            // The elements of a dynamic array are shared with the caller.
            Mode::Value | Mode::Const if ty.has_dynamic_part() => isa::Mode::InOut,
            Mode::Value | Mode::Const => isa::Mode::In,
        };
        let formal =
            isa::Formal::new(name.clone(), ty.to_string(), passing, routine.parameters[routine.signature.len()]);
        let element_range = ty.as_array().and(ty.innermost().range.as_deref().cloned());
        routine.signature.push(isa::Formal { element_range, ..formal });
        Ok(Place { access: if *mode == Mode::Const { Access::ConstParameter } else { Access::Variable }, ..place })
    }

    fn array_parameter(&mut self, id: RoutineId, name: &str, ty: &Type, span: Span) -> Place {
        let name = self.fresh_name(Namespace::Storage(Some(id)), name);
        let array = self.emit.code.add_array_parameter(Some(id), name, ty.shape(), span);
        self.emit.code[id].parameters.push(Parameter::Array(array));
        Place { span, ..Place::new(Root::Array(array), ty.clone(), Access::Variable) }
    }
}
