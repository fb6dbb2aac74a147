//! One instruction, on words of any kind.

use super::heap::{BlockId, Heap};
use super::state::Address;
use super::{Fault, Host, Limit, Reason, State};
use crate::isa::*;
use crate::word::{Trap, Value, Words, is_below, narrow};

pub(crate) enum Flow<V> {
    Continue,
    /// The entry returned, with its result if it has one.
    Returned(Option<V>),
    /// The program halted, with the status.
    Halted(Value),
}

pub(super) enum Passed<V> {
    Word(Reg, V),
    Address(Link, Address),
}

impl<V: Clone + Default> State<V> {
    /// Executes the instruction at `pc`. An error leaves the state as it was, so that a symbolic run
    /// can fork on [`Reason::Undetermined`] and try again.
    #[inline]
    pub fn step<W: Words<Word = V>>(&mut self, code: &Code, words: &W, host: &mut dyn Host) -> Result<Flow<V>, Reason> {
        let mut next = self.pc + 1;
        match &code.instructions[self.pc].action {
            &Action::Unary { op, to, a } => {
                let result = op.apply(words, (self.read(code, a)?, code[a].ty))?;
                self.write(code, words, to, result)?;
            }
            &Action::Binary { op, to, a, b } => {
                match op.apply(words, (self.read(code, a)?, code[a].ty), (self.read(code, b)?, code[b].ty)) {
                    Err(Trap::ZeroDivisor) => {
                        return Err(Fault::ZeroDivisor { op, dividend: self.peek(code, words, a) }.into());
                    }
                    result => self.write(code, words, to, result?)?,
                }
            }
            &Action::Table { to, table, index } => {
                let index = words.at_most(self.read(code, index)?, table.last_index(code.bits))?;
                self.write(code, words, to, words.table(table, index)?)?;
            }
            Action::Load { to, from } => {
                let (block, index) = self.locate(code, words, from)?;
                self.write(code, words, *to, self.heap[block].words[index].clone())?;
            }
            Action::Store { to, value } => {
                let (block, index) = self.locate(code, words, to)?;
                self.heap[block].words[index] =
                    narrow(words, self.read(code, *value)?.clone(), code[to.array].shape.element)?;
            }
            Action::Length { to, of } => {
                let length = self.heap[self.row(code, words, of)?].len();
                if length >> (code.bits - 1).min(63) != 0 {
                    let message =
                        format!("`{}` has {length} elements, more than `integer` can count", code[of.array].name);
                    return Err(Fault::Failed(message).into());
                }
                self.write(code, words, *to, words.small(length))?;
            }
            Action::Resize { kept, array, length } => self.resize(code, words, *kept, array, *length)?,
            Action::Extend { to, is_written } => self.extend(code, words, to, *is_written)?,
            Action::Share { to, from } => {
                let (holder, row) = self.locate(code, words, to)?;
                self.heap.share(holder, row, self.row(code, words, from)?);
                self.note_space();
                self.recount(words);
            }
            &Action::Branch { on, when, target } => {
                if words.is_nonzero(self.read(code, on)?)? == when {
                    next = target;
                }
            }
            &Action::Jump(target) => next = target,
            Action::Call { routine, arguments, .. } => {
                self.open(code, words, *routine, self.passed(code, words, *routine, arguments)?)?;
                next = self.pc;
            }
            Action::Return => return self.return_to_caller(code, words),
            &Action::Halt(status) => return Ok(Flow::Halted(self.peek(code, words, status))),
            Action::Fail(message) => return Err(Fault::Failed(message.to_string()).into()),
            Action::Guard { test, message, values } => {
                if !self.holds(code, words, test)? {
                    let message = message.as_ref().ok_or(Limit::Word)?;
                    let values = values.iter().map(|&value| self.peek(code, words, value));
                    return Err(Fault::Failed(filled(message, values)).into());
                }
            }
            Action::Test { to, test } => {
                self.write(code, words, *to, words.small(self.holds(code, words, test)?.into()))?
            }
            &Action::Bind { alias, to } => self.rebind(code, alias, self.address_of(code, to)),
            Action::Write { item, width } => self.print(code, words, host, item, *width)?,
            &Action::Read { to, what } => self.scan(code, words, host, to, what)?,
            Action::SkipLine => super::console::skip_line(host)?,
            &Action::Random { to, bound } => self.draw(code, words, to, bound)?,
            &Action::Seed(seed) => self.seed(code, words, seed)?,
        }
        self.pc = next;
        Ok(Flow::Continue)
    }

    fn holds<W: Words<Word = V>>(&self, code: &Code, words: &W, test: &Test) -> Result<bool, Reason> {
        let signs = |a: Reg, b: Reg| [a, b].map(|register| code[register].ty.is_signed());
        Ok(match *test {
            Test::NonZero(a) => words.is_nonzero(self.read(code, a)?)?,
            Test::Below(a, b) => is_below(words, (self.read(code, a)?, code[a].ty), (self.read(code, b)?, code[b].ty))?,
            Test::Fits { op, ty, a, b } => words.fits(op, self.read(code, a)?, self.read(code, b)?, signs(a, b), ty)?,
            Test::Same([Argument::Register(a), Argument::Register(b)]) => {
                self.address_of(code, a) == self.address_of(code, b)
            }
            Test::Same([Argument::Path(ref a), Argument::Path(ref b)]) => {
                self.row(code, words, a)? == self.row(code, words, b)?
            }
            Test::Same(_) => false,
            Test::Written(ref element) => self.is_written(code, words, element)?,
        })
    }

    pub(super) fn value<W: Words<Word = V>>(&self, code: &Code, words: &W, register: Reg) -> Result<Value, Reason> {
        self.export(code, words, self.read(code, register)?, code[register].ty)
    }

    /// A register's value for a message or a trace; zero if it has no single one.
    pub(super) fn peek<W: Words<Word = V>>(&self, code: &Code, words: &W, register: Reg) -> Value {
        let signed = self.read(code, register).ok().and_then(|word| words.signed(word).ok());
        Value::from_signed(signed.unwrap_or_default(), code[register].ty, code.bits)
    }

    /// The block that holds the word or row at `path`, and its index there.
    pub(super) fn locate<W: Words<Word = V>>(
        &self,
        code: &Code,
        words: &W,
        path: &Path,
    ) -> Result<(BlockId, usize), Reason> {
        let array = &code[path.array];
        let (mut block, mut position) = match self.links[array.link.0 as usize] {
            Address::Element { block, index } if index < self.heap[block].rows.len() => (block, index),
            _ => return Err(Fault::Dangling(array.name.clone()).into()),
        };
        for (&index, dimension) in path.indices.iter().zip(&array.shape.dimensions) {
            block = self.heap[block].rows[position];
            let (low, len) = (dimension.low(), self.heap[block].len());
            let offset = words.offset(self.read(code, index)?, code[index].ty.is_signed(), low, len)?;
            let outside = || Fault::Index { array: array.name.clone(), index: self.peek(code, words, index), low, len };
            position = offset.ok_or_else(outside)? as usize;
        }
        Ok((block, position))
    }

    fn row<W: Words<Word = V>>(&self, code: &Code, words: &W, path: &Path) -> Result<BlockId, Reason> {
        let (holder, row) = self.locate(code, words, path)?;
        Ok(self.heap[holder].rows[row])
    }

    fn resize<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        kept: Reg,
        path: &Path,
        length: Reg,
    ) -> Result<(), Reason> {
        let (array, (holder, row)) = (&code[path.array], self.locate(code, words, path)?);
        let wanted = self.value(code, words, length)?;
        // `length` and `high` give an `integer`, so the length must be one.
        if wanted.top_bit() {
            return Err(Fault::Length { array: array.name.clone(), length: wanted }.into());
        }
        let len = u64::try_from(wanted.signed()).map_err(|_| Limit::Memory)?;
        let inner = &array.shape.dimensions[path.indices.len() + 1..];
        let staying = self.heap.kept(self.heap[holder].rows[row], len);
        self.make_room(words, Heap::<V>::bytes_for(len - staying, inner))?;
        self.heap.resize(holder, row, len as usize, inner);
        self.note_space();
        self.recount(words);
        self.write(code, words, kept, words.small(staying))
    }

    /// What a call gives to each parameter.
    pub(super) fn passed<W: Words<Word = V>>(
        &self,
        code: &Code,
        words: &W,
        routine: RoutineId,
        arguments: &[Argument],
    ) -> Result<Vec<Passed<V>>, Reason> {
        let address = |argument: &Argument| match argument {
            Argument::Register(register) => Ok(self.address_of(code, *register)),
            Argument::Path(path) => {
                self.locate(code, words, path).map(|(block, index)| Address::Element { block, index })
            }
        };
        let pass = |(parameter, argument): (&Parameter, &Argument)| {
            Ok(match *parameter {
                Parameter::Array(array) => Passed::Address(code[array].link, address(argument)?),
                Parameter::Register(register) => match (&code[register].kind, argument) {
                    (RegisterKind::Alias(link), _) => Passed::Address(*link, address(argument)?),
                    (_, Argument::Register(value)) => Passed::Word(register, self.read(code, *value)?.clone()),
                    (_, Argument::Path(_)) => unreachable!("a value parameter is given a register"),
                },
            })
        };
        code[routine].parameters.iter().zip(arguments).map(pass).collect()
    }

    /// Enters a routine from the call at `pc`.
    pub(super) fn open<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        routine: RoutineId,
        passed: Vec<Passed<V>>,
    ) -> Result<(), Reason> {
        self.enter(code, words, routine, self.pc)?;
        for argument in passed {
            match argument {
                Passed::Word(parameter, word) => self.write(code, words, parameter, word)?,
                Passed::Address(link, address) => self.bind(link, address),
            }
        }
        Ok(())
    }

    pub(super) fn return_to_caller<W: Words<Word = V>>(&mut self, code: &Code, words: &W) -> Result<Flow<V>, Reason> {
        let Some(&frame) = self.frames.last() else { return Ok(Flow::Returned(None)) };
        let result = code[frame.routine].result.map(|result| std::mem::take(&mut self.registers[result.index()]));
        self.leave(code, words);
        if self.frames.is_empty() {
            return Ok(Flow::Returned(result));
        }
        let call = frame.call as Pc;
        if let (&Action::Call { to: Some(to), .. }, Some(result)) = (&code.instructions[call].action, result) {
            self.write(code, words, to, result)?;
        }
        self.pc = call + 1;
        Ok(Flow::Continue)
    }
}
