//! Statements.

use super::super::syntax::ast::{Expr, Form, Op, Statement, Verb};
use super::array::{Place, slice_of};
use super::call::Held;
use super::{Compiler, Operand, Row};
use crate::emit::{Front, Kind, Root};
use crate::isa::{Action, Item, Parameter};
use crate::source::{SourceError, SourceResult, Span, descend};
use crate::word::{Binary, Ty};

impl Compiler<'_> {
    pub(super) fn block(&mut self, block: &[Statement]) -> SourceResult<()> {
        block
            .iter()
            .try_for_each(|statement| descend(|| self.with_temporaries(|compiler| compiler.statement(statement))))
    }

    fn statement(&mut self, statement: &Statement) -> SourceResult<()> {
        let &Statement { verb, ref parts, ref blocks, span } = statement;
        let body = |compiler: &mut Self| compiler.block(&blocks[0]);
        let condition = |compiler: &mut Self| compiler.condition(&parts[0]);
        match verb {
            Verb::Do => _ = self.call(&parts[0])?,
            Verb::Assign => self.assignment(parts[0].items(), &parts[1], span)?,
            Verb::Update(op) => self.update(op, &parts[0], &parts[1], span)?,
            Verb::Swap => self.swap(&parts[0], &parts[1], span)?,
            Verb::New => self.new_array(&parts[0], parts.get(1))?,
            Verb::Append => self.append(&parts[0], &parts[1], span)?,
            Verb::Return => self.give_results(parts, span)?,
            Verb::Print => self.print(parts, span)?,
            Verb::Assert => {
                let holds = self.emit.label();
                self.test(condition, true, holds)?;
                self.emit.perform(Action::Fail("this assertion is false".into()), span);
                self.emit.bind(holds);
            }
            Verb::Fail => {
                let texts =
                    parts.iter().filter_map(|it| if let Form::Text(text) = &it.form { Some(&text[..]) } else { None });
                let message = ["error"].into_iter().chain(texts).collect::<Vec<_>>().join(": ");
                self.emit.perform(Action::Fail(message.into()), span)
            }
            Verb::Break | Verb::Continue => {
                let target = if verb == Verb::Break { self.emit.break_target() } else { self.emit.continue_target() };
                self.emit.jump(target.ok_or_else(|| SourceError::new(span, "this stands in no loop"))?, span)
            }
            Verb::If => self.choice(parts, blocks, span)?,
            Verb::While => self.while_loop(condition, body, span)?,
            Verb::Loop => self.endless_loop(body, span)?,
            Verb::Repeat(when) => self.repeat_loop(body, condition, when)?,
            Verb::For { down } => self.for_loop(parts, down, &blocks[0], span)?,
            Verb::Each => self.each(&parts[0], &parts[1], &blocks[0], span)?,
        }
        Ok(())
    }

    fn choice(&mut self, conditions: &[Expr], blocks: &[Vec<Statement>], span: Span) -> SourceResult<()> {
        let otherwise = |compiler: &mut Self| match conditions.len() {
            1 => compiler.block(&blocks[1]),
            _ => descend(|| compiler.choice(&conditions[1..], &blocks[1..], conditions[1].span)),
        };
        self.choose(
            |it| it.condition(&conditions[0]),
            |it| it.block(&blocks[0]),
            (blocks.len() > 1).then_some(otherwise),
            span,
        )
    }

    fn for_loop(&mut self, parts: &[Expr], down: bool, body: &[Statement], span: Span) -> SourceResult<()> {
        let (first, last) = (self.number(&parts[1])?, self.number(&parts[2])?);
        let step = if let Some(step) = parts.get(3) { self.number(step)? } else { self.literal(1, span)? };
        self.emit.guard_at_least(&step, 1, "a loop cannot move by steps of {}", step.span);
        let Place { name, root: Root::Register(counter), .. } = self.place(&parts[0])? else { return Ok(()) };
        self.note_written(name, span);
        self.stepping_loop(counter, [first, last, step], down, |compiler| compiler.block(body), span)
    }

    fn each(&mut self, variable: &Expr, array: &Expr, body: &[Statement], span: Span) -> SourceResult<()> {
        let (target, counter) = (self.place(variable)?, self.hidden_variable(Ty::INTEGER));
        let (mut element, bounds) = match (slice_of(array), self.place(array)?) {
            (Some(range), place) => (place, [self.number(&range[0])?, self.number(&range[1])?]),
            (None, place) => {
                let row = place.row().expect("it is inferred to be an array");
                self.guard_start(array, &row)?;
                (place, self.emit.bounds(&row)?)
            }
        };
        element = self.pinned(element);
        element.indices.push(Operand { kind: Kind::Variable(counter), scalar: Ty::INTEGER, span });
        let pass = |compiler: &mut Self| {
            let value = compiler.read(&element, false);
            compiler.write(&target, value, span);
            compiler.block(body)
        };
        self.counting_loop(counter, bounds, false, pass, span)
    }

    /// A value that later assignments leave as it is.
    fn held(&mut self, target: &Place, value: &Expr, is_alone: bool) -> SourceResult<Held> {
        let Some(row) = target.row().filter(|_| target.is_array()) else {
            let value = self.scalar(value)?;
            let is_exposed = !is_alone && matches!(value.kind, Kind::Variable(_));
            return Ok(Held::Scalar(if is_exposed { self.emit.snapshot(&value) } else { value }));
        };
        let is_named = value.root().is_some() && slice_of(value).is_none();
        if is_named && target.is_changed() {
            let warning =
                SourceError::new(value.span, "this is read as a copy, which later changes to either array leave alone");
            self.warnings.push(warning.help("to share the elements, use one name"));
        }
        Ok(Held::Array(if let Form::Call(_) = value.form {
            self.row(value)?
        } else {
            self.copied(value, self.shape_at(&row))?
        }))
    }

    fn assignment(&mut self, targets: &[Expr], value: &Expr, span: Span) -> SourceResult<()> {
        let (mut places, is_alone) = (Vec::new(), targets.len() == 1);
        for target in targets {
            let place = self.place(target)?;
            places.push(if is_alone { place } else { self.pinned(place) });
        }
        let values = match value.items() {
            [call] if !is_alone => self.call(call)?,
            items => places
                .iter()
                .zip(items)
                .map(|(place, item)| self.held(place, item, is_alone))
                .collect::<SourceResult<_>>()?,
        };
        places.iter().zip(values).try_for_each(|(place, value)| self.put(place, value, span))
    }

    fn put(&mut self, place: &Place, value: Held, span: Span) -> SourceResult<()> {
        match (value, place.row()) {
            (Held::Array(source), Some(row)) => {
                if place.indices.is_empty()
                    && self.library.routines[self.routine].parameters.iter().any(|it| it.name == place.name)
                {
                    let warning = SourceError::new(
                        place.span,
                        format!("`{}` is passed by reference, so the caller's array is replaced too", place.name),
                    );
                    self.warnings.push(warning.help("to keep that, assign to another name"));
                }
                if !place.indices.is_empty() && place.has_gaps() {
                    self.emit.extend(&row, true);
                }
                self.share(&row, &source, span)
            }
            (Held::Scalar(value), _) => {
                self.write(place, value, span);
                Ok(())
            }
            (Held::Array(_), None) => Err(SourceError::new(span, "this is an array, where a number is wanted")),
        }
    }

    /// Gives `to` the elements of `from`. One from another language may have another shape.
    fn share(&mut self, to: &Row, from: &Row, span: Span) -> SourceResult<()> {
        let (shape, mut from) = (self.shape_at(to), from.clone());
        if self.shape_at(&from) != shape {
            let copy = self.scratch(shape, span);
            self.emit.uncounted(|emit| emit.transfer_all(&copy, &from, true, span))?;
            from = copy;
        }
        self.emit.share(to, &from, span);
        Ok(())
    }

    fn update(&mut self, op: Op, target: &Expr, right: &Expr, span: Span) -> SourceResult<()> {
        let place = self.place(target)?;
        let before = self.read(&place, false);
        let after = self.combine(op, before, right, span)?;
        self.write(&place, after, span);
        Ok(())
    }

    fn swap(&mut self, a: &Expr, b: &Expr, span: Span) -> SourceResult<()> {
        let places = [self.place(a)?, self.place(b)?].map(|place| self.pinned(place));
        let mut values = Vec::new();
        for place in &places {
            values.push(match place.row().filter(|_| place.is_array()) {
                Some(row) => {
                    let holder = self.scratch(self.shape_at(&row), span);
                    self.emit.uncounted(|emit| emit.share(&holder, &row, span));
                    Held::Array(holder)
                }
                None => match self.read(place, false) {
                    value @ Operand { kind: Kind::Variable(_), .. } => Held::Scalar(self.emit.snapshot(&value)),
                    value => Held::Scalar(value),
                },
            });
        }
        places.iter().zip(values.into_iter().rev()).try_for_each(|(place, value)| self.put(place, value, span))
    }

    fn append(&mut self, array: &Expr, value: &Expr, span: Span) -> SourceResult<()> {
        let (value, mut row) = (self.scalar(value)?, self.row(array)?);
        let (value, one) = (self.emit.conveyed(value, self.shape_at(&row).element), self.emit.size_constant(1, span)?);
        let next = self.emit.uncounted(|emit| {
            let [_, last] = emit.bounds(&row)?;
            emit.binary(Binary::Add, last, one, Ty::INTEGER, span)
        })?;
        row.indices.push(next);
        self.emit.extend(&row, true);
        self.emit.store(Root::Array(row.array), &row.indices, &value, span);
        Ok(())
    }

    /// Each result is assigned, as to a variable.
    fn give_results(&mut self, values: &[Expr], span: Span) -> SourceResult<()> {
        let results: Vec<Parameter> = self.emit.code.results(self.ids[&self.routine]).collect();
        let mut of_call = match values {
            [] => {
                self.end_without_result(span);
                Vec::new()
            }
            [call] if results.len() != 1 => self.call(call)?,
            _ => Vec::new(),
        }
        .into_iter();
        for (position, result) in results.into_iter().enumerate().filter(|_| !values.is_empty()) {
            let value = match (of_call.next(), result) {
                (Some(value), _) => value,
                (None, Parameter::Register(_)) => Held::Scalar(self.scalar(&values[position])?),
                (None, Parameter::Array(array)) => Held::Array(match &values[position] {
                    value if matches!(value.form, Form::List) || slice_of(value).is_some() => {
                        self.copied(value, self.emit.code[array].shape.clone())?
                    }
                    value => {
                        let row = self.row(value)?;
                        self.guard_start(value, &row)?;
                        row
                    }
                }),
            };
            match (value, result) {
                (Held::Scalar(value), Parameter::Register(register)) => {
                    self.write(&Place::unnamed(register, span), value, span)
                }
                (Held::Array(row), Parameter::Array(array)) => {
                    self.share(&Row { array, indices: Vec::new(), span }, &row, span)?
                }
                _ => return Err(SourceError::new(span, "an array and a number are both returned")),
            }
        }
        self.emit.leave_routine(span);
        Ok(())
    }

    /// The items on one line, with spaces between them.
    fn print(&mut self, items: &[Expr], span: Span) -> SourceResult<()> {
        let write = |compiler: &mut Self, item| compiler.emit.perform(Action::Write { item, width: None }, span);
        for (position, item) in items.iter().enumerate() {
            let item = match &item.form {
                Form::Text(text) => Item::Text(text.as_str().into()),
                _ => Item::Number(self.scalar(item).map(|value| self.emit.typed(&value))?),
            };
            if position > 0 {
                write(self, Item::Text(" ".into()));
            }
            write(self, item);
        }
        write(self, Item::Text("\n".into()));
        Ok(())
    }
}
