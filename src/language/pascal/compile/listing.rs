//! The top of a listing. A declaration that is not understood there spoils only what uses it.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Compiler;
use super::routine::{Formal, Signature};
use super::scope::Symbol;
use super::types::{ArrayType, Type};
use crate::isa::{self, Claim, Dimension, Names, Parameter, RegisterKind, RoutineId, Shape};
use crate::language::comment::misplaced_claim;
use crate::language::pascal::syntax::ast::{Declaration, Listing, Main, Mode};
use crate::language::{Compilation, Request};
use crate::source::{Name, SourceError, SourceResult, Span};
use crate::word::Ty;

impl Compiler<'_> {
    pub(super) fn listings(&mut self, listings: &[&Listing]) -> SourceResult<()> {
        for (position, listing) in listings.iter().enumerate() {
            let names = listing.declarations.iter().flat_map(Declaration::names);
            self.last_declared.extend(names.map(|name| (name.key(), position)));
        }
        for (position, listing) in listings.iter().enumerate() {
            let first = self.emit.code.routines.len();
            self.position = position;
            self.listing(listing)?;
            // Their names would not mean what they did in their own block.
            if position + 1 < listings.len() {
                self.emit.code.routines[first..].iter_mut().for_each(|routine| routine.claims.clear());
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self, roots: &[Span]) -> SourceResult<Compilation> {
        if let (Some(flaw), []) = (self.first_flaw, roots) {
            return Err(flaw);
        }
        self.emit.code.names = self.scopes.names();
        self.warnings.extend(self.scopes.confusions.take());
        let roots = roots.iter().map(|root| self.routines[root].clone()).collect();
        Ok(Compilation::new(self.emit.code, roots, self.warnings))
    }

    fn listing(&mut self, listing: &Listing) -> SourceResult<()> {
        self.settings = listing.settings.clone();
        self.warnings.append(&mut self.settings.warnings);
        self.emit.code.listed.extend(&listing.files);
        self.scopes.open();
        self.unread_overloads.clear();
        let (mut claims, mut announced, mut has_routine) = (Vec::new(), Vec::new(), false);
        for declaration in &listing.declarations {
            match (declaration, claims.first()) {
                (Declaration::Claim(claim), _) => claims.push(*claim),
                (Declaration::Routine(routine), _) => {
                    let header = self.attempt(&[], |compiler| compiler.header(routine, std::mem::take(&mut claims)))?;
                    match &header {
                        Ok(header) if routine.body.is_none() => announced.push((header.signature.id, &routine.name)),
                        Ok(header) => {
                            let body = self.attempt(&[], |compiler| compiler.body(routine, header))?;
                            self.emit.code[header.signature.id].flaw = body.err();
                        }
                        Err(error) if error.is_duplicate() && error.span() == routine.name.span => {
                            return Err(error.clone());
                        }
                        Err(error) => self.unread_routine(&routine.name, error),
                    }
                    has_routine |= routine.body.is_some();
                    self.routines.insert(routine.name.span, header.map(|header| header.signature.id));
                }
                (Declaration::UnreadRoutine { name, has_body, error }, _) => {
                    claims.clear();
                    self.unread_routine(name, error);
                    has_routine |= has_body;
                    self.routines.insert(name.span, Err(error.clone()));
                }
                (_, Some(Claim { span, .. })) => return Err(misplaced_claim(*span)),
                _ => drop(self.attempt(&declaration.all_names(), |compiler| compiler.data(declaration))?),
            }
        }
        for (id, name) in announced {
            if let (Some(error), None) = (self.lacks_body(id), &self.emit.code[id].flaw) {
                let flaw = self.unread_overloads.get(&name.key()).cloned().unwrap_or(error);
                self.first_flaw.get_or_insert_with(|| flaw.clone());
                self.emit.code[id].flaw = Some(flaw);
            }
        }
        match (&listing.main, claims.first()) {
            (Some(main), _) => self.main(main, main.is_initialization && has_routine, claims),
            (None, claim) => claim.map_or(Ok(()), |claim| Err(misplaced_claim(claim.span))),
        }
    }

    fn main(&mut self, main: &Main, is_setup: bool, claims: Vec<Claim>) -> SourceResult<()> {
        let name = self.fresh_name(isa::Namespace::Routines, if is_setup { "initialization" } else { "main" });
        let id = self.emit.code.add_routine(name, main.name());
        let body = self.attempt(&[], |compiler| {
            compiler.emit.begin_routine(id);
            compiler.statement(main.body.as_ref().map_err(Clone::clone)?)?;
            compiler.emit.end_routine(None, main.span.end());
            Ok(())
        })?;
        (self.emit.code[id].claims, self.emit.code[id].flaw) = (claims, body.err());
        self.routines.insert(main.name().span, Ok(id));
        if is_setup {
            self.emit.code.add_setup(id);
        }
        Ok(())
    }

    /// Runs `work`, which declares `names`, and returns its outcome. The outer error is one that
    /// cannot be laid on them: a limit, or a name that would have two meanings.
    fn attempt<T>(
        &mut self,
        names: &[&Name],
        work: impl FnOnce(&mut Self) -> SourceResult<T>,
    ) -> SourceResult<SourceResult<T>> {
        let (depth, warnings) = (self.scopes.depth(), self.warnings.len());
        let error = match work(self) {
            Ok(done) => return Ok(Ok(done)),
            Err(error) if error.is_limit() || (error.is_duplicate() && !names.is_empty()) => return Err(error),
            Err(error) => error,
        };
        self.emit.abandon_routines(0);
        self.scopes.close_to(depth);
        self.enclosing.clear();
        self.warnings.truncate(warnings);
        names.iter().for_each(|name| self.scopes.insert(&name.text, Symbol::Unfit(error.clone())));
        self.first_flaw.get_or_insert_with(|| error.clone());
        Ok(Err(error))
    }

    fn unread_routine(&mut self, name: &Name, error: &SourceError) {
        self.unread_overloads.entry(name.key()).or_insert_with(|| error.clone());
        if self.scopes.local_mut(&name.key()).is_none() {
            self.scopes.insert(&name.text, Symbol::Unfit(error.clone()));
        }
    }

    /// Declares those of the words that are routines of `--with`, outside the listing's own names.
    pub(super) fn borrow_routines(&mut self, words: &BTreeSet<&str>, request: &Request) {
        self.emit.code.names = Names::new(true);
        for &word in words {
            let symbol = match request.import(word, &mut self.emit.code) {
                Some(Ok(routine)) => self
                    .borrowed(routine)
                    .map_or_else(Symbol::Unfit, |signature| Symbol::Routines(Rc::new(vec![Rc::new(signature)]))),
                Some(Err(error)) => Symbol::Unfit(error),
                None => continue,
            };
            self.scopes.insert(word, symbol);
        }
    }

    /// A routine of another file, as Pascal would declare it.
    fn borrowed(&self, id: RoutineId) -> SourceResult<Signature> {
        let (code, routine) = (&self.emit.code, &self.emit.code[id]);
        let formal = |formal: &isa::Formal| {
            let (ty, is_reference) = match formal.parameter {
                Parameter::Register(register) => {
                    (Type::Scalar(code[register].ty.into()), matches!(code[register].kind, RegisterKind::Alias(_)))
                }
                Parameter::Array(array) => (array_type(&code[array].shape, true), formal.mode != isa::Mode::In),
            };
            let name = Name { text: formal.name.clone(), span: routine.span };
            Formal { name, mode: if is_reference { Mode::Var } else { Mode::Const }, ty, default: None }
        };
        if routine.result.is_some_and(|result| matches!(code[result].ty, Ty::Sized { bits: 128, .. })) {
            return Err(SourceError::new(
                routine.span,
                "Pascal has no type of 128 bits for the result of this routine",
            ));
        }
        let result = match routine.parameters[routine.signature.len()..] {
            [] => routine.result.map(|result| Type::Scalar(code[result].ty.into())),
            [Parameter::Array(array)] if routine.result.is_none() => Some(array_type(&code[array].shape, false)),
            _ => return Err(SourceError::new(routine.span, "Pascal has no type for the result of this routine")),
        };
        Ok(Signature { id, parameters: routine.signature.iter().map(formal).collect(), result })
    }
}

fn array_type(shape: &Shape, is_parameter: bool) -> Type {
    let levels = shape.dimensions.iter().enumerate().rev();
    levels.fold(Type::Scalar(shape.element.into()), |element, (level, &dimension)| {
        let dimension = if dimension.fixed_len().is_some() { dimension } else { Dimension::DYNAMIC };
        let is_open = is_parameter && level == 0 && dimension == Dimension::DYNAMIC;
        Type::Array(Rc::new(ArrayType { dimension, index: Ty::INTEGER.into(), element, is_open }))
    })
}
