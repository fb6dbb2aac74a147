//! A routine's storage, its signature and its body.

use super::super::meaning::{perhaps_unwritten, ties};
use super::super::syntax::ast::{self, Form, identifier};
use super::{Compiler, Operand, Row};
use crate::emit::{Front, Root};
use crate::isa::{Action, Formal, Length, Mode, Namespace, Parameter, Reg, RoutineId, Shape};
use crate::source::{SourceError, SourceResult, Span};
use crate::word::{Binary, Ty};

fn type_name(shape: &Shape) -> String {
    let scalar = if shape.element == Ty::Boolean { "truth value" } else { "integer" };
    let lows: Vec<String> = shape.dimensions.iter().map(|dimension| dimension.low().to_string()).collect();
    match lows.len() {
        0 => scalar.into(),
        1 => format!("array of {scalar}s from index {}", lows[0]),
        count => format!("{count}-dimensional array of {scalar}s from index {}", lows.join(", ")),
    }
}

impl Compiler<'_> {
    fn fresh(&mut self, id: RoutineId, name: &str) -> String {
        self.emit.code.fresh_name(Namespace::Storage(Some(id)), &identifier(name))
    }

    /// Adds a routine with its parameters and results.
    pub(super) fn declare(&mut self, index: usize) {
        let routine = &self.library.routines[index];
        let name = self.emit.code.fresh_name(Namespace::Routines, &routine.name.text);
        let id = self.emit.code.add_routine(name, routine.name.clone());
        self.routine = index;
        self.ids.insert(index, id);
        for parameter in &routine.parameters {
            let (shape, name) = (self.shape(self.type_of(&parameter.name)), self.fresh(id, &parameter.name));
            let (type_name, code) = (type_name(&shape), &mut self.emit.code);
            let (root, passed, mode) = if shape.dimensions.is_empty() {
                let register = code.add_variable(Some(id), name, shape.element);
                (Root::Register(register), Parameter::Register(register), Mode::In)
            } else {
                let array = code.add_array_parameter(Some(id), name, shape, parameter.span);
                (Root::Array(array), Parameter::Array(array), Mode::InOut)
            };
            let formal = Formal::new(parameter.name.clone(), type_name, mode, passed);
            code[id].signature.push(Formal {
                lengths: lengths(parameter),
                takes_negatives: parameter.is_signed,
                ..formal
            });
            code[id].parameters.push(passed);
            self.variables.insert((index, parameter.name.clone()), root);
        }
        self.declare_results(id, routine.name.span);
        let is_scalar = |name: &str| routine.parameters.iter().any(|it| it.name == name && !it.is_array);
        let ties = ties(&routine.parameters)
            .into_iter()
            .filter(|tie| tie.excess != 0 && tie.dimension == 0 && is_scalar(tie.name));
        self.emit.code[id].implied =
            ties.map(|tie| format!("{} = length({}) + ({})", tie.name, tie.array.name, tie.excess)).collect();
    }

    /// The first result is the routine's own if it is a scalar. The others go back through parameters.
    fn declare_results(&mut self, id: RoutineId, span: Span) {
        let results = &self.found.signatures[&self.routine].results;
        for (position, &result) in results.iter().enumerate() {
            let shape = self.shape(result);
            // Assembly text knows such a parameter by its name.
            let is_own = position == 0 && shape.dimensions.is_empty();
            let name = if is_own { "result".into() } else { format!("%out{}", position + 1) };
            let name = self.emit.code.fresh_name(Namespace::Storage(Some(id)), &name);
            let code = &mut self.emit.code;
            let returned = match (shape.dimensions.is_empty(), is_own) {
                (_, true) => {
                    code[id].result = Some(code.add_variable(Some(id), name, shape.element));
                    continue;
                }
                (true, _) => Parameter::Register(code.add_alias(id, name, shape.element)),
                (false, _) => Parameter::Array(code.add_array_parameter(Some(id), name, shape, span)),
            };
            code[id].returned.push(returned);
            code[id].parameters.push(returned);
        }
    }

    /// A variable that the listing does not name.
    pub(super) fn hidden_variable(&mut self, ty: Ty) -> Reg {
        let name = format!("%v{}", self.emit.code.registers.len());
        self.emit.code.add_variable(Some(self.ids[&self.routine]), name, ty)
    }

    pub(super) fn variable(&mut self, name: &str, span: Span) -> Root {
        if let Some(&root) = self.variables.get(&(self.routine, name.into())) {
            return root;
        }
        let (id, shape) = (self.ids[&self.routine], self.shape(self.type_of(name)));
        let (own, code) = (self.fresh(id, name), &mut self.emit.code);
        let root = match shape.dimensions.is_empty() {
            true => Root::Register(code.add_variable(Some(id), own, shape.element)),
            false => Root::Array(code.add_array(Some(id), own, shape, span)),
        };
        self.variables.insert((self.routine, name.into()), root);
        root
    }

    pub(super) fn define(&mut self, index: usize) -> SourceResult<()> {
        let (routine, id) = (&self.library.routines[index], self.ids[&index]);
        self.routine = index;
        self.warnings.extend(routine.warnings.iter().cloned());
        self.emit.begin_routine(id);
        let given = routine
            .parameters
            .iter()
            .map(|it| it.name.as_str())
            .chain(ties(&routine.parameters).into_iter().map(|it| it.name));
        let mut doubtful: Vec<&str> = perhaps_unwritten(&routine.body, given.collect()).into_iter().collect();
        doubtful.retain(|name| self.facts(self.type_of(name)).is_empty());
        doubtful.sort_unstable();
        self.flags = doubtful.into_iter().map(|name| (name.into(), self.hidden_variable(Ty::Boolean))).collect();
        self.uncounted(|compiler| compiler.with_temporaries(|compiler| compiler.prologue(routine)))?;
        self.block(&routine.body)?;
        self.end_without_result(routine.name.span);
        self.emit.end_routine(None, routine.span.end());
        Ok(())
    }

    /// A fault, if the routine has a result.
    pub(super) fn end_without_result(&mut self, span: Span) {
        if !self.found.signatures[&self.routine].results.is_empty() {
            let message = format!("`{}` ends without a result", self.library.routines[self.routine].name.text);
            self.emit.perform(Action::Fail(message.into()), span);
        }
    }

    /// Gives values to the names that are tied to lengths.
    fn prologue(&mut self, routine: &ast::Routine) -> SourceResult<()> {
        for tie in
            ties(&routine.parameters).into_iter().filter(|tie| !routine.parameters.iter().any(|it| it.name == tie.name))
        {
            let (span, done) = (tie.array.span, self.emit.label());
            let (Root::Array(array), variable) = (self.variable(&tie.array.name, span), self.variable(tie.name, span))
            else {
                continue;
            };
            let mut row = Row { array, indices: Vec::new(), span };
            for _ in 0..tie.dimension {
                let [first, last] = self.emit.bounds(&row)?;
                let bounds = (self.emit.number(&first), Binary::Le, self.emit.number(&last));
                self.emit.compare_and_branch(bounds, false, done, span);
                row.indices.push(first);
            }
            let (length, excess) = (self.emit.length(&row)?, self.emit.size_constant(tie.excess, span)?);
            let value = self.emit.binary(Binary::Add, length, excess, self.number, span)?;
            self.emit.store(variable, &[], &value, span);
            self.emit.bind(done);
        }
        if self.routine == self.found.reached[0] {
            self.warn_of_base(routine);
            self.start_heap(routine)?;
        }
        Ok(())
    }

    fn warn_of_base(&mut self, entry: &ast::Routine) {
        for parameter in entry.parameters.iter().filter(|_| self.is_base_presumed) {
            let facts = self.facts(self.type_of(&parameter.name));
            if let Some(zero) = facts.iter().filter(|facts| facts.first.is_none()).find_map(|facts| facts.zero) {
                let warning = SourceError::new(
                    zero,
                    format!("this index may be 0, but `{}` is taken to start at 1", parameter.name),
                );
                self.warnings.push(warning.help("say which with `--base 0` or `--base 1`"));
            }
        }
    }

    /// `A.heap-size` is one variable for the whole run, and starts as the length of the entry's array.
    fn start_heap(&mut self, entry: &ast::Routine) -> SourceResult<()> {
        let Some((heap, span)) = self.found.heap else { return Ok(()) };
        let owner = entry.parameters.iter().find(|it| self.found.types.are_one(self.type_of(&it.name), heap));
        let Some(owner) = owner.filter(|_| self.found.types.facts(heap).origins == 1) else {
            return Err(SourceError::new(span, "only one array, a parameter of the entry, can have a `heap-size`")
                .help("pass the size as a parameter"));
        };
        let [size, is_started] = [("heap_size", self.number), ("%started", Ty::Boolean)]
            .map(|(name, ty)| self.emit.code.add_variable(None, name.into(), ty));
        self.heap_size = Some(size);
        let (zero, done) = (self.emit.small(0), self.emit.label());
        self.emit.compare_and_branch((is_started, Binary::Ne, zero), true, done, span);
        let value: Operand = match self.library.settings.get("heap_size") {
            Some(value) if let Some(value) = self.constant(value)? => Operand::constant(value, span),
            _ => {
                let warning = SourceError::new(span, "`heap-size` is taken to start as the array's length");
                self.warnings.push(warning.help("give another with `--set heap-size=...`"));
                let row = self.row(&ast::Expr::leaf(Form::Name(owner.name.clone()), span))?;
                self.emit.length(&row)?
            }
        };
        self.emit.store(Root::Register(size), &[], &value, span);
        self.emit.store(Root::Register(is_started), &[], &self.truth(true, span), span);
        self.emit.bind(done);
        Ok(())
    }
}

fn lengths(parameter: &ast::Parameter) -> Vec<Length> {
    let ties = ties(std::slice::from_ref(parameter));
    let length = |(dimension, [first, last]): (usize, &[ast::Expr; 2])| match (
        ties.iter().find(|tie| tie.dimension == dimension && tie.excess == 0),
        first.small().zip(last.small()),
    ) {
        (Some(tie), _) => Length::Named(tie.name.into()),
        (_, Some((first, last))) => Length::Exactly((last - first + 1).max(0) as u64),
        _ => Length::Open,
    };
    parameter.ranges.iter().enumerate().map(length).collect()
}
