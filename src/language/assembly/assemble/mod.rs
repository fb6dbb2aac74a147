//! From assembly text to register code. It checks everything that the machine takes for granted.

mod header;
mod instruction;
mod operand;

use std::collections::HashMap;

use crate::isa::*;
use crate::language::Request;
use crate::language::assembly::syntax::{self as text, Item as Written, Line};
use crate::language::comment::misplaced_claim;
use crate::language::fit::{does_not_fit, fitting_type, too_many_dimensions};
use crate::source::{Name, Problem, Source, SourceError, SourceResult, Span};
use crate::word::{Ty, Value, parse_word_length};

#[derive(Clone)]
enum Declared {
    Register(Reg),
    Array(ArrayId),
    Constant(Value),
}

struct Assembler<'a> {
    code: &'a mut Code,
    /// By owner and lower-case name.
    names: HashMap<(Option<RoutineId>, String), Declared>,
    /// The first `.undefined` routine of each name, less its number.
    first_variants: HashMap<String, Span>,
    current: Option<RoutineId>,
    max_memory: u64,
}

/// The word length that the file is fixed to, with the place that says so.
pub(crate) fn fixed_bits(source: &Source, items: &[Written]) -> SourceResult<Option<(u64, Span)>> {
    let mut fixed = None;
    for item in items {
        match item {
            Written::Format(version) if !(1.into()..=FORMAT.into()).contains(&version.value) => {
                return Err(SourceError::new(
                    version.span,
                    format!("this wordram reads formats 1 to {FORMAT}, not {}", version.value),
                )
                .help("use a newer wordram"));
            }
            Written::Bits(span) if fixed.is_some() => return Err(Problem::Duplicate(".bits".into()).at(*span)),
            Written::Bits(span) => {
                fixed = Some((
                    parse_word_length(source.slice(*span)).map_err(|message| SourceError::new(*span, message))?,
                    *span,
                ))
            }
            _ => {}
        }
    }
    Ok(fixed)
}

/// Assembles into empty code, and returns the routines in order.
pub(crate) fn assemble(code: &mut Code, items: &[Written], request: &Request) -> SourceResult<Vec<RoutineId>> {
    let (names, first_variants) = Default::default();
    code.names = Names::new(true);
    let mut assembler = Assembler { code, names, first_variants, current: None, max_memory: request.limits.max_memory };
    let (mut claims, mut bodies) = (Vec::new(), Vec::new());
    for item in items {
        match (item, claims.first()) {
            (Written::Claim(claim), _) => claims.push(*claim),
            (Written::Routine(routine), _) => {
                bodies.push((assembler.header(routine, std::mem::take(&mut claims))?, routine))
            }
            (_, Some(Claim { span, .. })) => return Err(misplaced_claim(*span)),
            (Written::Storage(storage), _) => assembler.storage(storage)?,
            (Written::Constant(name, value), _) => {
                let value = assembler.constant(value)?;
                assembler.code.constants.push((name.text.clone(), value.clone()));
                assembler.declare(name, Declared::Constant(value))?;
            }
            (Written::Format(_) | Written::Bits(_) | Written::Entry(_) | Written::Setup(_), _) => {}
        }
    }
    if let Some(claim) = claims.first() {
        return Err(misplaced_claim(claim.span));
    }
    assembler.import_missing(&bodies, request)?;
    bodies.iter().try_for_each(|&(id, routine)| assembler.body(id, routine))?;
    for item in items {
        match item {
            Written::Entry(name) => drop(assembler.routine(name)?),
            Written::Setup(name) => assembler.code.add_setup(assembler.routine(name)?),
            _ => {}
        }
    }
    Ok(bodies.into_iter().map(|(id, _)| id).collect())
}

impl Assembler<'_> {
    fn declare(&mut self, name: &Name, named: Declared) -> SourceResult<()> {
        if self.current.is_none() {
            let global = match &named {
                Declared::Constant(value) => Named::Constant(value.clone()),
                Declared::Array(array) if self.code[*array].is_constant => Named::ConstantArray(*array),
                Declared::Array(_) | Declared::Register(_) => Named::Variable,
            };
            self.code.names.insert(&name.text, global);
            self.code.fresh_name(Namespace::Storage(None), &name.text);
        }
        match self.names.insert((self.current, name.key()), named) {
            Some(_) => Err(Problem::Duplicate(name.text.clone()).at(name.span).help("rename one of them")),
            None => Ok(()),
        }
    }

    /// Copies in the routines of `--with` that are called, before any body is laid out.
    fn import_missing(&mut self, bodies: &[(RoutineId, &text::Routine)], request: &Request) -> SourceResult<()> {
        for line in bodies.iter().flat_map(|(_, routine)| &routine.lines) {
            if let Line::Instruction(text::Instruction { mnemonic, operands, .. }) = line
                && let ("call", Some(text::Operand::Applied(name, _))) = (mnemonic.key().as_str(), operands.last())
                && self.code.routine_named(&name.text).is_none()
            {
                request.import(&name.text, self.code).transpose()?;
            }
        }
        Ok(())
    }

    fn routine(&self, name: &Name) -> SourceResult<RoutineId> {
        let unknown = || {
            SourceError::unknown(
                "routine",
                &name.text,
                name.span,
                self.code.routines.iter().map(|routine| &routine.name),
            )
            .or_help("define it with `.routine`")
        };
        self.code.routine_named(&name.text).ok_or_else(unknown)
    }

    fn ty(&self, name: &Name) -> SourceResult<Ty> {
        let unknown = || {
            SourceError::unknown("type", &name.text, name.span, Ty::names().map(|(name, _)| name))
                .or_help("use `integer`, `unsigned` or `boolean`")
        };
        fitting_type(Ty::of_register(&name.key()).ok_or_else(unknown)?, &name.text, name.span, self.code.bits)
    }

    fn shape(&self, ty: &text::Type) -> SourceResult<Shape> {
        let dimension = |bounds: &Option<(text::Number, Option<text::Number>)>| {
            let (low, high) = match bounds {
                None => return Ok(Dimension::DYNAMIC),
                Some((low, high)) => (low, high.as_ref().unwrap_or(low)),
            };
            let numbers = i128::try_from(&low.value).ok().zip(i128::try_from(&high.value).ok());
            let dimension = numbers.and_then(|(low, high)| Dimension::between(low, high));
            let is_dynamic = matches!(bounds, Some((_, None)));
            let dimension =
                dimension.map(|fixed| if is_dynamic { Dimension::Dynamic { low: fixed.low() } } else { fixed });
            dimension.ok_or_else(|| SourceError::new(low.span.to(high.span), "bounds must rise, and lie within ±2^62"))
        };
        if ty.dimensions.len() > Dimension::MOST {
            return Err(too_many_dimensions(ty.element.span));
        }
        Ok(Shape {
            dimensions: ty.dimensions.iter().map(dimension).collect::<SourceResult<_>>()?,
            element: self.ty(&ty.element)?,
        })
    }

    fn storage(&mut self, storage: &text::Storage) -> SourceResult<()> {
        let (shape, first) = (self.shape(&storage.ty)?, &storage.names[0]);
        let values = storage.values.iter().map(|value| {
            let constant = self.constant(value)?;
            let unfit = || does_not_fit(&constant, format!("`{}`", shape.element)).at(value.span());
            let kept = constant.cast(shape.element);
            if kept.signed() == constant.signed() { Ok(kept) } else { Err(unfit()) }
        });
        let values = values.collect::<SourceResult<Vec<Value>>>()?;
        let elements = shape.dimensions.iter().fold(1_u64, |product, dimension| match dimension {
            Dimension::Fixed { len, .. } => product.saturating_mul(*len),
            Dimension::Dynamic { .. } => 0,
        });
        if !values.is_empty() && (self.current.is_some() || storage.names.len() > 1) {
            return Err(SourceError::new(first.span, "only a single global can be given values")
                .help("a routine's variables start at 0; use `move`"));
        }
        if (storage.is_constant || !values.is_empty()) && (values.len() as u64 != elements || elements == 0) {
            return Err(Problem::expected(format!("{elements} values"), values.len()).at(first.span));
        }
        for name in &storage.names {
            let named = match (shape.dimensions.is_empty(), storage.is_constant) {
                (true, true) => {
                    self.code.constants.push((name.text.clone(), values[0].clone()));
                    Declared::Constant(values[0].clone())
                }
                (true, false) => {
                    let register = self.code.add_variable(self.current, name.text.clone(), shape.element);
                    self.code.set_initial(register, values.first().cloned());
                    Declared::Register(register)
                }
                (false, is_constant) => {
                    let array = self.code.add_array(self.current, name.text.clone(), shape.clone(), name.span);
                    (self.code[array].initial, self.code[array].is_constant) = (values.clone(), is_constant);
                    Declared::Array(array)
                }
            };
            self.declare(name, named)?;
        }
        Ok(())
    }

    fn body(&mut self, id: RoutineId, routine: &text::Routine) -> SourceResult<()> {
        let start = self.code.instructions.len();
        let (mut labels, mut pc) = (HashMap::new(), start);
        for line in &routine.lines {
            match line {
                Line::Label(name) if labels.insert(name.key(), pc).is_some() => {
                    return Err(Problem::Duplicate(name.text.clone()).at(name.span).help("rename one of the labels"));
                }
                Line::Instruction(_) => pc += 1,
                _ => {}
            }
        }
        self.current = Some(id);
        for line in &routine.lines {
            if let Line::Instruction(written) = line {
                let instruction = self.instruction(written, &labels)?;
                self.code.instructions.push(instruction);
            }
        }
        self.code.instructions.push(Instruction { action: Action::Return, free: false, span: routine.end });
        self.code[id].body = start..pc + 1;
        Ok(())
    }
}
