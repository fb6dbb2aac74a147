//! From routines as they are understood to register code.

mod array;
mod call;
mod expression;
mod routine;
mod statement;

use std::collections::HashMap;

pub(super) use expression::binary;

use super::infer::{Inferred, infer};
use super::library::Library;
use super::syntax::ast::{Expr, Form};
use super::types::{Facts, TypeId};
use super::{clause, show};
use crate::contract::{Clause, Written};
use crate::emit::{Builder, Front, Root};
use crate::isa::{Claim, Code, Dimension, Named, Names, Reg, RoutineId, Shape};
use crate::language::{Compilation, Overflow, Request};
use crate::source::{SourceError, SourceResult};
use crate::word::{Special, Ty};

type Operand = crate::emit::Operand<Ty>;
type Row = crate::emit::Row<Ty>;

struct Compiler<'a> {
    library: &'a Library,
    found: &'a Inferred,
    emit: Builder<Ty>,
    /// The type of an ordinary number.
    number: Ty,
    /// The first index of arrays, and whether that is only by default.
    base: i64,
    is_base_presumed: bool,
    ids: HashMap<usize, RoutineId>,
    routine: usize,
    /// By routine and name.
    variables: HashMap<(usize, String), Root>,
    /// For each variable of this routine that may be read too early, whether it has been written.
    flags: HashMap<String, Reg>,
    heap_size: Option<Reg>,
    warnings: Vec<SourceError>,
}

impl Front for Compiler<'_> {
    type Scalar = Ty;

    fn builder(&mut self) -> &mut Builder<Ty> {
        &mut self.emit
    }
}

pub(super) fn compile(library: &Library, request: &Request) -> Compilation {
    let empty = |roots| Compilation::new(Code::new(request.source.clone(), request.n), roots, Vec::new());
    let Some(&root) = request.roots.first() else { return empty(Vec::new()) };
    let mut roots = vec![root];
    for reference in request.mentioned.iter().filter_map(|name| library.own(root, &name.text)) {
        roots.extend((!roots.contains(&reference)).then_some(reference));
    }
    // A routine that only a clause names need not run for the entry to.
    let compiled = attempt(library, &roots, request).or_else(|error| {
        let (mut code, id, warnings) = attempt(library, &roots[..1], request)?;
        for name in roots[1..].iter().map(|&index| &library.routines[index].name.text) {
            code.names.insert(name, Named::Unfit(error.clone()));
        }
        Ok((code, id, warnings))
    });
    match compiled {
        Ok((code, id, warnings)) => {
            let mut compilation = Compilation::new(code, vec![Ok(id)], warnings);
            settle_claims(library, root, &mut compilation.code, id);
            compilation
        }
        Err(error) => empty(vec![Err(error)]),
    }
}

/// Gives the entry its clauses. A formula of a description that is no clause after all is passed over.
fn settle_claims(library: &Library, root: usize, code: &mut Code, id: RoutineId) {
    let holds_up = |claim: &Claim| {
        let understood = library.clause_at(&code.source, claim.span);
        let parsed = Written::of(claim, &code.source).parsed(|_, _| clause::tree(understood));
        parsed.is_ok_and(|parsed| Clause::new(&parsed, code, Some(id)).is_ok())
    };
    let is_written = |claim: &Claim| library.routines[root].claims.iter().any(|own| own.span == claim.span);
    let claims: Vec<Claim> =
        library.outlines[root].claims.iter().copied().filter(|it| is_written(it) || holds_up(it)).collect();
    let restated =
        |it: &Claim| format!("//@ {} pseudocode: {}", it.kind.keyword(), show::clause(library, &code.source, it));
    code[id].restated = claims.iter().map(restated).collect();
    code[id].claims = claims;
}

fn attempt(library: &Library, roots: &[usize], request: &Request) -> SourceResult<(Code, RoutineId, Vec<SourceError>)> {
    let mut emit = Builder::new(request.source, request.n, request.limits);
    emit.code.names = Names::new(false);
    let found = infer(library, roots, request, &mut emit.code)?;
    let number = if request.overflow == Some(Overflow::Wrap) { Ty::UNSIGNED } else { Ty::UNBOUNDED };
    if let Some(span) = found.special.filter(|_| number == Ty::UNSIGNED) {
        return Err(SourceError::new(span, "with `--overflow wrap` each word is a number, and none is left for this")
            .help("drop `--overflow wrap`, or write a number"));
    }
    let (base, warnings) = (library.bases[roots[0]], found.warnings.clone());
    let (ids, variables, flags, heap_size) = Default::default();
    let mut compiler = Compiler {
        library,
        found: &found,
        emit,
        number,
        base: base.unwrap_or(1),
        is_base_presumed: base.is_none(),
        ids,
        routine: roots[0],
        variables,
        flags,
        heap_size,
        warnings,
    };
    found.reached.iter().for_each(|&index| compiler.declare(index));
    found.reached.iter().try_for_each(|&index| compiler.define(index))?;
    compiler.name_for_clauses(request)?;
    let Compiler { emit: Builder { mut code, .. }, ids, warnings, .. } = compiler;
    let own = found.reached.iter().filter(|&&index| index < library.outlines.len());
    code.listed = own.map(|&index| library.routines[index].span).collect();
    code.listed.sort_by_key(|span| span.start);
    Ok((code, ids[&roots[0]], warnings))
}

impl Compiler<'_> {
    fn name_for_clauses(&mut self, request: &Request) -> SourceResult<()> {
        let (root, n) = (self.found.reached[0], request.n);
        // `n` is a name like any other, and never the word's length.
        self.emit.code.names.insert("n", Named::Variable);
        for special in [Special::Nil, Special::Highest] {
            self.emit.code.names.insert(special.name(), Named::Constant(special.value(n)));
        }
        for name in request.mentioned {
            let routine = self.library.own(root, &name.text).and_then(|index| self.ids.get(&index));
            let named = match (routine.copied(), self.library.settings.get(&name.text)) {
                (Some(id), _) => Named::Routine(id),
                (_, Some(value)) if let Some(value) = self.constant(value)? => Named::Constant(value),
                _ => continue,
            };
            self.emit.code.names.insert(&name.text, named);
        }
        Ok(())
    }

    /// The value of a formula of numbers alone.
    fn constant(&mut self, expr: &Expr) -> SourceResult<Option<crate::word::Value>> {
        let is_plain = |part: &Expr| match part.form {
            Form::Op(op) => {
                binary(op).is_some() || matches!(op, super::syntax::ast::Op::Neg) || part.parts[0].small() == Some(2)
            }
            _ => matches!(part.form, Form::Number(_) | Form::Truth(_)),
        };
        if !expr.all().all(is_plain) {
            return Ok(None);
        }
        let before = self.emit.emitted();
        let value = self.scalar(expr)?.as_constant().cloned().filter(|_| self.emit.emitted() == before);
        self.emit.take_back(before);
        Ok(value)
    }

    fn type_of(&self, name: &str) -> TypeId {
        self.found.signatures[&self.routine].variables[name]
    }

    /// What is known of each dimension.
    fn facts(&self, id: TypeId) -> Vec<Facts> {
        self.found.types.levels(id).0.into_iter().map(|level| self.found.types.facts(level)).collect()
    }

    /// It has no dimensions if it is that of a scalar.
    fn shape(&self, id: TypeId) -> Shape {
        let dimensions = self.facts(id).iter().map(|facts| Dimension::Dynamic { low: facts.low(self.base) }).collect();
        Shape { dimensions, element: self.found.types.ty(self.found.types.levels(id).1, self.number) }
    }
}
