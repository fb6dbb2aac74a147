//! What a function takes and gives.

use std::collections::HashSet;

use super::extent::{Extent, FreeLength};
use super::function::{Frame, Instance, Passing};
use super::scope::Symbol;
use super::types::{Base, Form, Type};
use super::{Compiler, Definition};
use crate::isa::RoutineId;
use crate::language::c::syntax::ast::Derivation;
use crate::language::c::syntax::left_out;
use crate::language::c::unit::Routine;
use crate::source::{Name, SourceError, SourceResult, descend};
use crate::word::Ty;

pub(super) struct Header {
    pub name: Name,
    pub parameters: Vec<(Name, Type)>,
    /// For each parameter, what it declares of the length of each dimension.
    pub extents: Vec<Vec<Extent>>,
    pub free_lengths: Vec<FreeLength>,
    pub result: Type,
}

impl Compiler<'_> {
    /// A function's header, with `template` for its type parameter.
    pub(super) fn header(&mut self, item: usize, template: Option<Ty>) -> SourceResult<Header> {
        let definition = self.definition(item)?;
        let outer = std::mem::replace(&mut self.frame, Frame { is_constant: true, ..Frame::at(item) });
        self.bind_template(template);
        let header = self.parsed_header(&definition);
        self.frame = outer;
        header
    }

    pub(super) fn bind_template(&mut self, template: Option<Ty>) {
        self.frame.template = template;
        if let Some((name, ty)) = self.unit.items[self.frame.item].template.as_ref().zip(template) {
            self.frame.scopes[0].insert(name.to_string(), Symbol::Type(Type::of(Base::Scalar(ty))));
        }
    }

    fn parsed_header(&mut self, Definition { function, .. }: &Definition) -> SourceResult<Header> {
        let name = function.declarator.name.clone().expect("the grammar gives each declarator a name");
        let written = function
            .declarator
            .parameters()
            .ok_or_else(|| SourceError::new(name.span, "a function needs its parameters in brackets"))?;
        let specified = self.specified(&function.specifiers, name.span)?;
        let result = self.derived(specified.ty, &function.declarator.derivations[1..], &[], name.span)?;
        if result.form == Form::Reference {
            return Err(left_out("results that are references", name.span).help("return the value, or a pointer"));
        }
        let free_lengths = self.free_lengths(written);
        let declared = written.iter().filter_map(|it| it.declarator.name.as_ref());
        let names: Vec<&str> =
            declared.chain(free_lengths.iter().map(|free| &free.name)).map(|name| name.text.as_str()).collect();
        let (mut parameters, mut extents) = (Vec::new(), Vec::new());
        // `main` is run with no arguments, so its own are missed only if it uses them.
        for written in written.iter().filter(|_| name.text != "main") {
            let declared = self.written_type(written, &names)?;
            let (lengths, mut ty) = (self.extents(written, &declared, &free_lengths), declared.decayed());
            let unnamed = || Name { text: format!("unnamed{}", parameters.len() + 1), span: written.span };
            if ty.form == Form::Reference && ty.is_const {
                ty.form = Form::Value;
            }
            if ty.base != Base::Void || ty.form != Form::Value {
                ty.scalar(written.span)?;
                parameters.push((written.declarator.name.clone().unwrap_or_else(unnamed), ty));
                extents.push(lengths);
            }
        }
        Ok(Header { name, parameters, extents, free_lengths, result })
    }

    /// In an entry, a template's type is the word.
    pub(super) fn entry_template(&self, item: usize) -> Option<Ty> {
        self.unit.items[item].template.as_ref().map(|_| Ty::UNSIGNED)
    }

    /// The instance that is run from outside.
    pub(super) fn entry_instance(&mut self, routine: Routine) -> SourceResult<RoutineId> {
        let Routine::Function(item) = routine else {
            return self.instance(Instance { routine, passing: Vec::new(), template: None, owes_result: true });
        };
        let template = self.entry_template(item);
        let header = self.header(item, template)?;
        if header.result.form == Form::Pointer {
            return Err(SourceError::new(header.name.span, "a pointer can only be returned to another function")
                .help("call it from one that returns the offset, `p - a`"));
        }
        let passing = |(position, (_, ty)): (usize, &(Name, Type))| match ty.form {
            Form::Value => Passing::Value,
            Form::Pointer if !ty.lengths.is_empty() || self.takes_array(item, position, &mut HashSet::new()) => {
                Passing::Array { has_offset: false }
            }
            Form::Pointer | Form::Reference => Passing::Variable { has_flag: false },
        };
        let passing = header.parameters.iter().enumerate().map(passing).collect();
        self.instance(Instance { routine, passing, template, owes_result: true })
    }

    /// Whether a pointer parameter is declared as an array, or used as one here or further on.
    fn takes_array(&self, item: usize, position: usize, seen: &mut HashSet<(usize, usize)>) -> bool {
        let Some(definition) = seen.insert((item, position)).then(|| self.definition(item).ok()).flatten() else {
            return false;
        };
        let Some(written) = definition.function.declarator.parameters().and_then(|all| all.get(position)) else {
            return false;
        };
        if let [Derivation::Array(_), ..] | [Derivation::Reference, Derivation::Array(_), ..] =
            written.declarator.derivations[..]
        {
            return true;
        }
        let usage = &definition.usage;
        written.declarator.name.iter().flat_map(|name| usage.holders(&name.text)).any(|holder| {
            let mut calls = usage.passed.get(holder).into_iter().flatten();
            usage.indexed.contains(holder)
                || calls.any(|(callee, position)| {
                    callee == "printf"
                        || self
                            .unit
                            .candidates(callee, item)
                            .into_iter()
                            .any(|callee| descend(|| self.takes_array(callee, *position, seen)))
                })
        })
    }
}
