//! Statements with no function around them. They are compiled once as a draft, to learn which of their
//! variables are parameters and which is the result.

use crate::emit::{Front, Root, Row};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::place::{Array, Cell, Place};
use super::pointer::pointed_shape;
use super::pointer_variable::PointerVariable;
use super::types::{Form, Length, Type};
use super::usage::Usage;
use super::{Compiler, Identity};
use crate::isa::{Action, Changes, Code, Dimension, Flow, Mode, Namespace, Parameter, Reg, RoutineId, Shape};
use crate::language::c::items::{ItemKind, is_lasting};
use crate::language::c::preprocess::token::Token;
use crate::language::c::syntax::ast::StatementKind;
use crate::language::c::syntax::parse_statements;
use crate::source::{Name, SourceError, SourceResult, Span};
use crate::word::Ty;

/// The scopes of a fragment's own variables: those of earlier blocks, and those of its own.
const OWN_SCOPES: usize = 2;

#[derive(Default)]
pub(super) struct Interface {
    /// The declarations of earlier blocks of a document that it goes on with.
    borrowed: BTreeSet<usize>,
    /// The variables that are parameters. `None` until a draft has shown them.
    modes: Option<HashMap<Identity, Mode>>,
    result: Option<Identity>,
}

pub(super) struct Draft {
    pub block: usize,
    pub routine: RoutineId,
    variables: Vec<Variable>,
    /// In the order of the text.
    assigned: Vec<Reg>,
}

struct Variable {
    identity: Identity,
    place: Place,
    has_value: bool,
}

impl Interface {
    pub fn settle(&mut self, draft: &Draft, code: &Code, flow: &mut Flow, changes: &Changes) {
        let (mut modes, mut scalars) = (HashMap::new(), HashMap::new());
        for Variable { identity, place, has_value } in &draft.variables {
            let mode = match *place {
                Place::Scalar(Cell { root: Root::Register(register), .. }) => {
                    let is_input = !has_value && flow.fate(register, &[code[draft.routine].body.start]).is_read_first;
                    scalars.insert(register, (identity, is_input));
                    match (is_input, changes.includes(Parameter::Register(register))) {
                        (true, false) => Mode::In,
                        (true, true) => Mode::InOut,
                        (false, true) => Mode::Out,
                        (false, false) => continue,
                    }
                }
                // An array that nothing writes can only be an input.
                Place::Array(Array { row: Row { array, .. }, .. })
                    if !has_value && !changes.includes(Parameter::Array(array)) =>
                {
                    Mode::In
                }
                Place::Pointer(PointerVariable::Element { array, .. }) if !has_value && !changes.is_pointed(array) => {
                    if changes.includes(Parameter::Array(array)) {
                        Mode::InOut
                    } else {
                        Mode::In
                    }
                }
                _ => continue,
            };
            modes.insert(identity.clone(), mode);
        }
        let assigned = draft.assigned.iter().filter_map(|register| scalars.get(register));
        self.result = assigned.max_by_key(|(_, is_input)| !is_input).map(|&(identity, _)| identity.clone());
        self.modes = Some(modes);
    }
}

impl Compiler<'_> {
    pub(super) fn is_of_fragment(&self, item: usize) -> bool {
        self.unit.blocks[self.unit.items[item].block].fragment.binary_search(&item).is_ok()
    }

    /// A fragment's variables are its own. A later fragment that uses one starts from its declaration again.
    pub(super) fn refuse_foreign_variable(&mut self, name: &Name, item: usize, has_value: bool) -> SourceResult<()> {
        let tokens = self.unit.tokens_of(item);
        let is_constant = has_value && tokens.iter().take(4).any(|token| token.is("const"));
        if self.unit.items[item].kind != ItemKind::Data || is_lasting(tokens) {
            return Ok(());
        }
        match &self.frame.fragment {
            Some(draft) if self.unit.items[item].block < draft.block && (self.is_of_fragment(item) || !has_value) => {
                self.learned.has_grown |= self.learned.fragments.entry(draft.block).or_default().borrowed.insert(item);
            }
            None if is_constant => return Ok(()),
            _ if !self.is_of_fragment(item) => return Ok(()),
            _ => {}
        }
        Err(SourceError::new(
            name.span,
            format!("`{}` belongs to statements that are elsewhere, outside any function", name.text),
        )
        .help("declare it here, or make it `static`"))
    }

    /// Returns the place of its end.
    pub(super) fn fragment_body(&mut self, block: usize, id: RoutineId) -> SourceResult<Span> {
        let (unit, home) = (self.unit, self.frame.item);
        let borrowed: Vec<usize> = self.learned.fragments.entry(block).or_default().borrowed.iter().copied().collect();
        let parse = |items: &[usize]| {
            let tokens: Vec<Token> = items.iter().flat_map(|&item| unit.tokens_of(item)).cloned().collect();
            parse_statements(&tokens, &|name| unit.is_type(name, home))
        };
        let own = &unit.blocks[block].fragment;
        let (earlier, statements) = (parse(&borrowed)?, parse(own)?);
        borrowed.iter().chain(own).for_each(|&item| self.note_item(item));
        self.frame.usage = Rc::new(Usage::of(&statements));
        self.frame.fragment = Some(Draft { block, routine: id, variables: Vec::new(), assigned: Vec::new() });
        for declaration in earlier.chunks(1) {
            // Two earlier blocks may declare one name, and then the later counts.
            let before = std::mem::take(&mut self.frame.scopes[0]);
            self.frame.scopes.insert(0, before);
            self.statements(declaration)?;
            let new = self.frame.scopes.remove(1);
            self.frame.scopes[0].extend(new);
        }
        self.frame.scopes.push(HashMap::new());
        self.statements(&statements)?;
        let end = statements
            .last()
            .map_or(Span::default(), |last| Span { start: last.span.end.saturating_sub(1), ..last.span });
        let draft = Draft {
            assigned: std::mem::take(&mut self.frame.assigned),
            ..self.frame.fragment.take().expect("it was set above")
        };
        let interface = &self.learned.fragments[&block];
        let result = draft.variables.iter().find(|variable| Some(&variable.identity) == interface.result.as_ref());
        match (&interface.modes, result.map(|variable| &variable.place)) {
            (None, _) => self.drafts.push(draft),
            _ if self.frame.result.is_some()
                && !matches!(statements.last().map(|last| &*last.kind), Some(StatementKind::Return(Some(_)))) =>
            {
                self.emit.perform(Action::Fail("the statements end without a result".into()), end);
            }
            (_, Some(Place::Scalar(cell))) if self.frame.result.is_none() => {
                let (value, result) = (self.load(cell, true, end), self.result_register("%result", cell.ty, id));
                self.emit.uncounted(|emit| emit.store(Root::Register(result), &[], &value, end));
            }
            _ => {}
        }
        Ok(end)
    }

    pub(super) fn note_fragment_variable(&mut self, name: &Name, place: &Place, has_value: bool) {
        if let Some(draft) = self.frame.fragment.as_mut().filter(|_| self.frame.scopes.len() <= OWN_SCOPES) {
            draft.variables.push(Variable {
                identity: (name.span, name.text.clone()),
                place: place.clone(),
                has_value,
            });
        }
    }

    /// The parameter that a variable of a fragment has turned out to be.
    pub(super) fn fragment_parameter(
        &mut self,
        name: &Name,
        ty: &Type,
        has_value: bool,
    ) -> SourceResult<Option<Place>> {
        let Some((block, id)) = self.frame.fragment.as_ref().map(|draft| (draft.block, draft.routine)) else {
            return Ok(None);
        };
        let modes = self.learned.fragments[&block].modes.as_ref();
        let Some(&mode) = modes
            .and_then(|modes| modes.get(&(name.span, name.text.clone())))
            .filter(|_| ty.scalar(name.span).is_ok() && ty.form != Form::Reference)
        else {
            return Ok(None);
        };
        let (scalar, span, code) = (ty.scalar(name.span)?, name.span, &mut self.emit.code);
        let code_name = code.fresh_name(Namespace::Storage(Some(id)), &name.text);
        let (parameter, place) = match (ty.form, &ty.lengths[..]) {
            (Form::Pointer, _) => {
                let offset = Some(code.add_variable(Some(id), format!("{code_name}.at"), Ty::INTEGER));
                let array = code.add_array_parameter(Some(id), code_name, pointed_shape(ty, span)?, span);
                (
                    Parameter::Array(array),
                    Place::Pointer(PointerVariable::Element { array, offset, is_const: ty.is_const }),
                )
            }
            (_, []) => {
                let register = if mode == Mode::In {
                    code.add_variable(Some(id), code_name, scalar)
                } else {
                    code.add_alias(id, code_name, scalar)
                };
                let mut cell = Cell::variable(register, scalar, ty.is_const);
                if mode == Mode::Out && !has_value {
                    self.leave_unset(name, &mut cell);
                }
                (Parameter::Register(register), Place::Scalar(cell))
            }
            (_, lengths) => {
                let dimension = |length: &Length| {
                    if let Length::Fixed(len) = *length { Dimension::Fixed { low: 0, len } } else { Dimension::DYNAMIC }
                };
                let array = code.add_array_parameter(
                    Some(id),
                    code_name,
                    Shape { dimensions: lengths.iter().map(dimension).collect(), element: scalar },
                    span,
                );
                (
                    Parameter::Array(array),
                    Place::Array(Array { row: Row { array, indices: Vec::new(), span }, is_const: ty.is_const }),
                )
            }
        };
        self.add_formal(name, ty, mode, parameter);
        Ok(Some(place))
    }
}
