//! Walks all that some routines reach, and gathers what their uses say about their types.

mod formula;

use std::collections::{HashMap, HashSet};

use super::library::{Callee, Library};
use super::meaning::ties;
use super::syntax::ast::{Expr, Form, Op, Statement, Verb, statements};
use super::types::{Sort, TypeId, Types};
use crate::isa::Code;
use crate::language::Request;
use crate::source::{SourceError, SourceResult, Span, descend};

/// The types of one routine.
#[derive(Default)]
pub(super) struct Signature {
    pub variables: HashMap<String, TypeId>,
    pub results: Vec<TypeId>,
}

#[derive(Default)]
pub(super) struct Inferred {
    pub types: Types,
    /// The routines that are reached, in the order in which they were found.
    pub reached: Vec<usize>,
    pub signatures: HashMap<usize, Signature>,
    /// What the calls of each routine mean, by their names.
    pub callees: HashMap<(usize, String), Callee>,
    /// Where nil or infinity first stands.
    pub special: Option<Span>,
    pub has_infinity: bool,
    /// The type of each `c ? a : b`, by the address of its parts.
    pub choices: HashMap<usize, TypeId>,
    /// The array that has a `heap-size`.
    pub heap: Option<(TypeId, Span)>,
    pub warnings: Vec<SourceError>,
}

struct Walker<'a> {
    library: &'a Library,
    request: &'a Request<'a>,
    code: &'a mut Code,
    found: Inferred,
    routine: usize,
    /// The variables that were last given a value which may be 0.
    zeros: HashSet<&'a str>,
    specials: Vec<TypeId>,
    /// From the operands of each sum to its value, which infinity alone passes.
    sums: Vec<(TypeId, TypeId)>,
    conditions: Vec<TypeId>,
    /// What is measured, if it is an array.
    measured: Vec<TypeId>,
    scalars: Vec<(TypeId, Span)>,
}

/// The types of what `roots` reach. The routines of other files that they call are copied into `code`.
pub(super) fn infer(library: &Library, roots: &[usize], request: &Request, code: &mut Code) -> SourceResult<Inferred> {
    let (found, zeros, specials, sums, conditions, measured, scalars) = Default::default();
    let mut walker =
        Walker { library, request, code, found, routine: 0, zeros, specials, sums, conditions, measured, scalars };
    roots.iter().try_for_each(|&root| walker.reach(root))?;
    let mut next = 0;
    while let Some(&routine) = walker.found.reached.get(next) {
        (walker.routine, walker.zeros, next) = (routine, HashSet::new(), next + 1);
        walker.block(&library.routines[routine].body)?;
    }
    walker.finish(roots)
}

impl<'a> Walker<'a> {
    fn reach(&mut self, index: usize) -> SourceResult<()> {
        if self.found.signatures.contains_key(&index) {
            return Ok(());
        }
        let (routine, types, mut signature) =
            (&self.library.routines[index], &mut self.found.types, Signature::default());
        routine.flaw().map_or(Ok(()), |flaw| Err(flaw.clone()))?;
        for parameter in &routine.parameters {
            let mut id = types.fresh(Sort::Unknown);
            signature.variables.insert(parameter.name.clone(), id);
            if parameter.is_array {
                types.element(id, parameter.span)?;
            }
            for [first, _] in &parameter.ranges {
                types.learn(id, |facts| facts.first = first.small().map(|low| (low, first.span)));
                id = types.element(id, parameter.span)?;
            }
        }
        for tie in ties(&routine.parameters) {
            signature.variables.entry(tie.name.into()).or_insert_with(|| types.fresh(Sort::Number));
        }
        signature.results = (0..self.library.result_count(index)).map(|_| types.fresh(Sort::Unknown)).collect();
        self.found.signatures.insert(index, signature);
        self.found.reached.push(index);
        Ok(())
    }

    fn finish(mut self, roots: &[usize]) -> SourceResult<Inferred> {
        let Inferred { types, signatures, reached, has_infinity, .. } = &mut self.found;
        self.conditions.iter().for_each(|&condition| types.presume(condition, Sort::Truth));
        for level in self.measured.iter().flat_map(|&id| types.levels(id).0).collect::<Vec<_>>() {
            types.learn(level, |facts| facts.is_measured = true);
        }
        if let Some(&(_, span)) = self.scalars.iter().find(|(id, _)| matches!(types.sort(*id), Sort::Array(_))) {
            return Err(SourceError::new(span, "this is an array, where a number is wanted")
                .help("take its elements one by one"));
        }
        for index in reached.iter() {
            let (routine, signature) = (&self.library.routines[*index], &signatures[index]);
            signature
                .variables
                .values()
                .chain(&signature.results)
                .try_for_each(|&id| types.require_finite(id, routine.name.span))?;
            let is_root = roots.contains(index);
            let makers = statements(&routine.body).filter(|it| matches!(it.verb, Verb::Assign | Verb::New));
            let made = makers.flat_map(|it| if it.verb == Verb::New { &it.parts[0].parts[..1] } else { it.targets() });
            let made: HashSet<&str> = made.filter_map(Expr::name).collect();
            for (name, &id) in &signature.variables {
                let is_parameter = routine.parameters.iter().any(|it| it.name == *name);
                let is_loose = !is_parameter && !made.contains(name.as_str());
                for level in types.levels(id).0 {
                    types.learn(level, |facts| {
                        facts.is_given |= is_root && is_parameter;
                        facts.origins += usize::from(is_root || !is_parameter);
                        (facts.grows, facts.has_gaps) = (facts.grows || is_loose, facts.has_gaps || is_loose);
                    });
                }
            }
        }
        for (levels, element) in roots.iter().flat_map(|root| &signatures[root].results).map(|&id| types.levels(id)) {
            // A result shows its gaps as nil.
            self.specials.extend(levels.last().filter(|&&row| types.facts(row).has_gaps).map(|_| element));
        }
        self.sums.iter().filter(|_| *has_infinity).for_each(|&(operand, sum)| types.flow(operand, sum));
        types.make_special(self.specials);
        Ok(self.found)
    }

    fn types(&mut self) -> &mut Types {
        &mut self.found.types
    }

    fn variable(&mut self, name: &str) -> TypeId {
        let variables = &mut self.found.signatures.get_mut(&self.routine).expect("it is reached").variables;
        *variables.entry(name.into()).or_insert_with(|| self.found.types.fresh(Sort::Unknown))
    }

    fn measured(&mut self, array: TypeId, span: Span) -> SourceResult<TypeId> {
        self.types().learn(array, |facts| facts.is_measured = true);
        self.types().element(array, span)
    }

    fn block(&mut self, block: &'a [Statement]) -> SourceResult<()> {
        block.iter().try_for_each(|statement| descend(|| self.statement(statement)))
    }

    /// The type of what is assigned to.
    fn target(&mut self, target: &'a Expr) -> SourceResult<TypeId> {
        let id = self.expr(target)?;
        if let (Form::Index, Some(name)) = (&target.form, target.root()) {
            let array = self.variable(name);
            for (depth, row) in self.types().levels(array).0.into_iter().enumerate() {
                let is_zero = target.parts.get(depth + 1).is_some_and(|index| self.seems_zero(index));
                self.types().learn(row, |facts| (facts.is_changed, facts.has_zero) = (true, facts.has_zero || is_zero));
            }
        }
        Ok(id)
    }

    fn seems_zero(&self, expr: &Expr) -> bool {
        let is_zero = |part: &Expr| part.name().is_some_and(|name| self.zeros.contains(name));
        let is_middle = expr.all().any(|part| part.operator() == Some(Op::Div)) && expr.all().any(is_zero);
        expr.small() == Some(0) || is_zero(expr) || is_middle
    }

    fn note_value(&mut self, target: &'a Expr, may_be_zero: bool) {
        match target.name() {
            Some(name) if may_be_zero => _ = self.zeros.insert(name),
            Some(name) => _ = self.zeros.remove(name),
            None => {}
        }
    }

    fn assignment(&mut self, targets: &'a [Expr], value: &'a Expr) -> SourceResult<()> {
        let values = match &value.form {
            Form::Call(name) => self.call(name, value, Some(targets.len()))?,
            _ => value.items().iter().map(|item| self.expr(item)).collect::<SourceResult<_>>()?,
        };
        for (position, (target, found)) in targets.iter().zip(values).enumerate() {
            let (wanted, item) = (self.target(target)?, value.items().get(position).unwrap_or(value));
            self.types().assign(wanted, found, item.span)?;
            self.note_value(target, self.seems_zero(item));
        }
        Ok(())
    }

    fn new_array(&mut self, array: &'a Expr, fill: Option<&'a Expr>) -> SourceResult<()> {
        let mut id = self.expr(&array.parts[0])?;
        for bounds in &array.parts[1..] {
            let first = match (&bounds.form, &bounds.parts[..]) {
                (Form::Range, [first, last]) => {
                    self.number(last)?;
                    let varies =
                        || SourceError::new(first.span, "an array must start at a constant").help("write 0 or 1");
                    Some((first.small().ok_or_else(varies)?, first.span))
                }
                _ => self.number(bounds).map(|_| None)?,
            };
            let (element, made) = (self.types().fresh(Sort::Unknown), self.types().fresh(Sort::Unknown));
            self.types().presume(made, Sort::Array(element));
            self.types()
                .learn(made, |facts| (facts.first, facts.is_measured, facts.has_gaps) = (first, true, fill.is_none()));
            self.types().unify(id, made, array.span)?;
            id = element;
        }
        self.scalars.push((id, array.span));
        let Some(fill) = fill else { return Ok(()) };
        let found = self.expr(fill)?;
        self.types().assign(id, found, fill.span)
    }

    fn statement(&mut self, statement: &'a Statement) -> SourceResult<()> {
        match (statement.verb, &statement.parts[..]) {
            (Verb::Do, [call]) if let Form::Call(name) = &call.form => _ = self.call(name, call, None)?,
            (Verb::Assign, [targets, value]) => self.assignment(targets.items(), value)?,
            (Verb::Update(op), [target, _]) => {
                let (wanted, found) = (self.target(target)?, self.operation(op, &statement.parts, statement.span)?);
                self.types().assign(wanted, found, statement.span)?;
                self.note_value(target, false);
            }
            (Verb::Swap, [a, b]) => {
                let (x, y) = (self.target(a)?, self.target(b)?);
                self.types().flow(x, y);
                self.types().assign(x, y, b.span)?;
            }
            (Verb::New, [array, fill @ ..]) => self.new_array(array, fill.first())?,
            (Verb::Append, [array, value]) => {
                let (id, found) = (self.target(array)?, self.expr(value)?);
                let element = self.measured(id, array.span)?;
                self.types().learn(id, |facts| facts.is_changed = true);
                self.scalars.push((found, value.span));
                self.types().assign(element, found, value.span)?;
            }
            (Verb::Return, values) => self.results(values, statement.span)?,
            (Verb::Print | Verb::Fail, items) => {
                for item in items.iter().filter(|item| !matches!(item.form, Form::Text(_))) {
                    self.scalar(item)?;
                }
            }
            (Verb::For { down }, [counter, bounds @ ..]) => {
                statement.parts.iter().try_for_each(|part| self.number(part).map(drop))?;
                self.note_value(counter, self.seems_zero(&bounds[usize::from(down)]));
            }
            (Verb::Each, [variable, array]) => {
                let (wanted, id) = (self.scalar(variable)?, self.expr(array)?);
                let element = self.measured(id, array.span)?;
                self.types().assign(wanted, element, array.span)?;
            }
            (_, conditions) => {
                for condition in conditions {
                    let id = self.scalar(condition)?;
                    self.conditions.push(id);
                }
            }
        }
        statement.blocks.iter().try_for_each(|block| self.block(block))
    }

    fn results(&mut self, values: &'a [Expr], span: Span) -> SourceResult<()> {
        let wanted = self.found.signatures[&self.routine].results.clone();
        let found = match values {
            [] => return Ok(()),
            [call] if let Form::Call(name) = &call.form => {
                self.call(name, call, Some(wanted.len()).filter(|&it| it > 0))?
            }
            _ => values.iter().map(|value| self.expr(value)).collect::<SourceResult<_>>()?,
        };
        if found.len() != wanted.len() {
            return Err(SourceError::new(
                span,
                format!("this returns {}, but the routine {} elsewhere", found.len(), wanted.len()),
            ));
        }
        for (wanted, found) in wanted.into_iter().zip(found) {
            self.types().assign(wanted, found, span)?;
            self.measured.push(wanted);
        }
        Ok(())
    }
}
