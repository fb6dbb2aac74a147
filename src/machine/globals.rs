//! What outlives a call, and how it is put back so that no run sees a trace of the one before.

use std::rc::Rc;

use rand_mt::Mt;

use super::exposure::{exposed_registers, lent_arrays};
use super::heap::Heap;
use super::space::{frame_space, role_of};
use super::state::Address;
use super::{Reason, State};
use crate::isa::{ArrayId, Code, Reg, RegisterKind};
use crate::source::Span;
use crate::word::Words;

/// The storage that no return clears.
pub(super) struct Lasting {
    /// The globals, and the registers that can be written while their routine is idle.
    registers: Vec<Reg>,
    /// The global arrays that a run can change, and the others.
    changeable: Vec<ArrayId>,
    constant: Vec<ArrayId>,
    /// The space that a call of each routine takes, beside its arrays.
    pub frame_space: Vec<u64>,
}

impl Lasting {
    pub fn of(code: &Code) -> Lasting {
        let lent = lent_arrays(code);
        let (constant, changeable) =
            code.globals.arrays.iter().partition(|&&array| code[array].is_constant && !lent.contains(&array));
        let registers = code.globals.registers.iter().copied().chain(exposed_registers(code)).collect();
        let frame_space = code.routine_ids().map(|routine| frame_space(code, routine)).collect();
        Lasting { registers, changeable, constant, frame_space }
    }
}

/// That storage between two runs, kept so that a unit's initialization need run only once.
pub(super) struct Globals<V> {
    registers: Vec<V>,
    links: Vec<Address>,
    heap: Heap<V>,
    random: Option<Box<Mt>>,
}

/// A failure, with the declaration that did not fit in memory.
type Initialized = Result<(), (Reason, Span)>;

impl<V: Clone + Default> State<V> {
    pub(super) fn fill_constants<W: Words<Word = V>>(&mut self, code: &Code, words: &W) -> Initialized {
        Rc::clone(&self.lasting).constant.iter().try_for_each(|&array| self.initialize(code, words, array))
    }

    /// Undoes the last run, however it ended, and gives the globals their first values.
    pub fn reset<W: Words<Word = V>>(&mut self, code: &Code, words: &W) -> Initialized {
        let lasting = Rc::clone(&self.lasting);
        self.unwind(code, words);
        self.random = None;
        lasting.registers.iter().for_each(|register| self.registers[register.index()] = V::default());
        lasting.changeable.iter().for_each(|&array| self.unbind(code[array].link));
        self.recount(words);
        for &register in &code.globals.registers {
            if let RegisterKind::Variable { initial: Some(value), .. } = &code[register].kind {
                self.registers[register.index()] =
                    words.word(value.signed()).map_err(|trap| (trap.into(), Span::default()))?;
            }
        }
        lasting.changeable.iter().try_for_each(|&array| self.initialize(code, words, array))
    }

    /// A copy of the lasting storage, which counts toward the limit from now on. `None` if it would
    /// take much of that.
    pub(super) fn snapshot<W: Words<Word = V>>(&mut self, words: &W) -> Option<Globals<V>> {
        if self.heap.bytes > words.max_memory() / 16 || self.make_room(words, self.heap.bytes).is_err() {
            return None;
        }
        self.snapshot_bytes = self.heap.bytes;
        let registers = self.lasting.registers.iter().map(|register| self.registers[register.index()].clone());
        let (links, heap, random) = (self.links.clone(), self.heap.clone(), self.random.clone());
        Some(Globals { registers: registers.collect(), links, heap, random })
    }

    /// Undoes the last run, however it ended, and goes back to `globals`.
    pub(super) fn restore<W: Words<Word = V>>(&mut self, code: &Code, words: &W, globals: &Globals<V>) {
        self.unwind(code, words);
        for (register, word) in self.lasting.registers.iter().zip(&globals.registers) {
            self.registers[register.index()] = word.clone();
        }
        // The last run's arrays make way for the copy.
        self.heap = Heap::new();
        (self.links, self.heap, self.random) = (globals.links.clone(), globals.heap.clone(), globals.random.clone());
        self.recount(words);
    }

    fn initialize<W: Words<Word = V>>(&mut self, code: &Code, words: &W, array: ArrayId) -> Initialized {
        let array = &code[array];
        let mut attempt = || {
            self.make_room(words, Heap::<V>::bytes_for(1, &array.shape.dimensions))?;
            let block = self.allocate(array.link, &array.shape.dimensions, role_of(array));
            if !array.initial.is_empty() {
                let values = array.initial.iter().map(|value| words.word(value.signed()));
                self.heap.fill(block, &mut values.collect::<Result<Vec<V>, _>>()?.into_iter());
            }
            Ok(())
        };
        attempt().map_err(|reason| (reason, array.span))
    }
}
