//! How arguments get into a run, and results out of it.

use super::heap::{BlockId, Heap, Role};
use super::{Fault, Reason, State};
use crate::isa::{Array, Code, Dimension, Mode, Parameter, RegisterKind, RoutineId};
use crate::word::{Outcome, Ty, Value, Words, narrow};

/// A word or a list, outside the machine.
pub(crate) trait Nested: Sized {
    fn list(items: Vec<Self>) -> Self;
    fn items(&self) -> Option<&[Self]>;
}

impl Nested for Value {
    fn list(items: Vec<Value>) -> Value {
        Value::list(items)
    }

    fn items(&self) -> Option<&[Value]> {
        self.elements()
    }
}

/// Turns the machine's words into data outside it.
type Export<'a, V, T> = &'a dyn Fn(&V, Ty) -> Result<T, Reason>;

impl<V: Clone + Default> State<V> {
    /// Enters a routine from outside. What is passed by reference gets a variable of its own. An `out`
    /// parameter takes no argument, unless there is one for every parameter.
    pub fn start<W: Words<Word = V>, T: Nested>(
        &mut self,
        code: &Code,
        words: &W,
        routine: RoutineId,
        arguments: &[T],
        import: &dyn Fn(&T) -> Outcome<V>,
    ) -> Result<(), Reason> {
        self.occupancy.peak = 0;
        self.enter(code, words, routine, 0)?;
        let (takes_all, mut arguments) = (arguments.len() == code[routine].signature.len(), arguments.iter());
        for formal in &code[routine].signature {
            let argument = if takes_all || formal.mode != Mode::Out { arguments.next() } else { None };
            let holder = self.lend(code, words, formal.parameter, formal.mode != Mode::In)?;
            match (formal.parameter, argument, holder) {
                (Parameter::Register(register), Some(given), _) => self.write(code, words, register, import(given)?)?,
                (Parameter::Array(array), Some(given), Some(holder)) => {
                    let block = self.store(words, &code[array], 0, given, import)?;
                    self.heap.share(holder, 0, block);
                    self.recount(words);
                }
                _ => {}
            }
        }
        code[routine].returned.iter().try_for_each(|&parameter| self.lend(code, words, parameter, true).map(drop))
    }

    /// Gives a parameter that is passed by reference a zeroed variable, which may outlive the entry.
    #[inline]
    fn lend<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        parameter: Parameter,
        is_kept: bool,
    ) -> Result<Option<BlockId>, Reason> {
        let link = match parameter {
            Parameter::Array(array) => code[array].link,
            Parameter::Register(register) if let RegisterKind::Alias(link) = code[register].kind => link,
            Parameter::Register(_) => return Ok(None),
        };
        self.make_room(words, Heap::<V>::bytes_for(1, code.dimensions_of(parameter)))?;
        let holder = self.allocate(link, code.dimensions_of(parameter), Role::Given);
        if is_kept {
            self.heap.pin(holder);
            self.outputs.push(holder);
        }
        Ok(Some(holder))
    }

    /// The block of an argument for `array`, or of a row at this `depth` in one.
    fn store<W: Words<Word = V>, T: Nested>(
        &mut self,
        words: &W,
        array: &Array,
        depth: usize,
        given: &T,
        import: &dyn Fn(&T) -> Outcome<V>,
    ) -> Result<BlockId, Reason> {
        let (items, dimensions) = (given.items().unwrap_or_default(), &array.shape.dimensions[depth..]);
        if let Some(len) = dimensions[0].fixed_len().filter(|&len| len != items.len() as u64) {
            return Err(Fault::Failed(format!("`{}` has {len} elements, not {}", array.name, items.len())).into());
        }
        if dimensions.len() > 1 {
            self.make_room(words, Heap::<V>::bytes_for(items.len() as u64, &[Dimension::DYNAMIC]))?;
            let rows = items.iter().map(|row| self.store(words, array, depth + 1, row, import));
            let rows = rows.collect::<Result<_, _>>()?;
            return Ok(self.heap.given(Vec::new(), rows));
        }
        self.make_room(words, Heap::<V>::bytes_for(items.len() as u64, &[]))?;
        let mut elements = Vec::with_capacity(items.len());
        for item in items {
            elements.push(narrow(words, import(item)?, array.shape.element)?);
        }
        Ok(self.heap.given(elements, Vec::new()))
    }

    /// The final values of [`Code::outputs`], also after the entry has returned.
    pub fn outputs<W: Words<Word = V>, T: Nested>(
        &self,
        code: &Code,
        words: &W,
        entry: RoutineId,
        export: Export<V, T>,
    ) -> Result<Vec<T>, Reason> {
        let parameters = code.outputs(entry).map(|formal| formal.parameter);
        self.gathered(code, words, parameters.zip(&self.outputs), export)
    }

    /// The result of an entry that has returned `word`; a list, if it has several.
    pub fn result<W: Words<Word = V>, T: Nested>(
        &self,
        code: &Code,
        words: &W,
        entry: RoutineId,
        word: Option<V>,
        export: Export<V, T>,
    ) -> Result<Option<T>, Reason> {
        let first = word.zip(code[entry].result).map(|(word, result)| export(&word, code[result].ty)).transpose()?;
        let returned = &code[entry].returned;
        if returned.is_empty() {
            return Ok(first);
        }
        let holders = &self.outputs[self.outputs.len() - returned.len()..];
        let mut results = self.gathered(code, words, returned.iter().copied().zip(holders), export)?;
        results.splice(..0, first);
        Ok(if results.len() > 1 { Some(T::list(results)) } else { results.pop() })
    }

    fn gathered<'a, W: Words<Word = V>, T: Nested>(
        &self,
        code: &Code,
        words: &W,
        holders: impl Iterator<Item = (Parameter, &'a BlockId)>,
        export: Export<V, T>,
    ) -> Result<Vec<T>, Reason> {
        let (mut values, mut bytes) = (Vec::new(), 0);
        for (parameter, &holder) in holders {
            values.extend(self.contents(words, holder, code.ty_of(parameter), export, &mut bytes)?);
        }
        Ok(values)
    }

    /// `bytes` is what the copies take so far. Rows that are shared here are not shared in them.
    fn contents<W: Words<Word = V>, T: Nested>(
        &self,
        words: &W,
        block: BlockId,
        ty: Ty,
        export: Export<V, T>,
        bytes: &mut u64,
    ) -> Result<Vec<T>, Reason> {
        let block = &self.heap[block];
        if block.len() > 1 {
            *bytes += (block.len() + 1) * size_of::<T>() as u64;
            *bytes += block.words.iter().map(|word| words.contents(word)).sum::<u64>();
            self.borrow_room(words, *bytes)?;
        }
        let mut items = Vec::with_capacity(block.len() as usize);
        for word in &block.words {
            items.push(export(word, ty)?);
        }
        for &row in &block.rows {
            items.push(T::list(self.contents(words, row, ty, export, bytes)?));
        }
        Ok(items)
    }
}
