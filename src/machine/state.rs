//! Everything that a run changes: registers, arrays and the stack of calls.
//!
//! Each register has one fixed place, so an operand needs no frame pointer and a nested routine
//! reaches its parent's variables like its own. Only a recursive call moves anything: it parks the
//! registers of the routine's previous activation, and its return brings them back. A routine's
//! registers are cleared when it is entered, and again when its last open call returns. In between
//! calls they hold whatever other routines write there, until the run ends.

use std::mem::take;
use std::rc::Rc;

use rand_mt::Mt;

use super::globals::Lasting;
use super::heap::{BlockId, Heap, Role};
use super::limits::MAX_DEPTH;
use super::space::{Occupancy, role_of};
use super::{Fault, Limit, Reason, growth};
use crate::isa::*;
use crate::source::Span;
use crate::word::{Ty, Value, Words, narrow};

/// The entries that a stack may keep room for after its calls have returned.
const SPARE_ENTRIES: usize = 1 << 13;

/// What a [`Link`] stands for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Address {
    #[default]
    Unbound,
    /// `parked_at` is where the register goes in its routine's parked words, should it be parked.
    Register { register: Reg, parked_at: usize },
    /// A word or a row. The link pins the block.
    Element { block: BlockId, index: usize },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Frame {
    pub routine: RoutineId,
    /// The call instruction; 0 for the entry, which has none.
    pub call: u32,
}

#[derive(Clone, Default)]
pub(super) struct Activations<V> {
    open: u32,
    parked: Vec<V>,
}

#[derive(Clone)]
pub(crate) struct State<V> {
    pub pc: Pc,
    pub(super) registers: Vec<V>,
    pub(super) links: Vec<Address>,
    pub(super) heap: Heap<V>,
    pub(super) frames: Vec<Frame>,
    pub(super) activations: Vec<Activations<V>>,
    parked_links: Vec<Address>,
    stack_bytes: u64,
    /// The bytes of the output that the host keeps, and of a copy of the globals.
    pub(super) output_bytes: u64,
    pub(super) snapshot_bytes: u64,
    pub(super) random: Option<Box<Mt>>,
    pub(super) lasting: Rc<Lasting>,
    /// The variables of the entry's parameters that it can change, and then of those that it returns
    /// results in. They outlive its frame.
    pub(super) outputs: Vec<BlockId>,
    pub(super) occupancy: Occupancy,
}

impl<V: Clone + Default> State<V> {
    /// A state whose literals and constant tables are in place. An error comes with the declaration
    /// that did not fit in memory.
    pub fn new<W: Words<Word = V>>(code: &Code, words: &W) -> Result<State<V>, (Reason, Span)> {
        let literal =
            |register| code.literal_value(register).map_or(Ok(V::default()), |value| words.word(value.signed()));
        let registers = code.register_ids().map(literal).collect::<Result<_, _>>();
        let mut state = State {
            pc: 0,
            registers: registers.map_err(|trap| (trap.into(), Span::default()))?,
            links: vec![Address::Unbound; code.links as usize],
            heap: Heap::new(),
            frames: Vec::new(),
            activations: vec![Activations::default(); code.routines.len()],
            parked_links: Vec::new(),
            stack_bytes: 0,
            output_bytes: 0,
            snapshot_bytes: 0,
            outputs: Vec::new(),
            occupancy: Occupancy::default(),
            random: None,
            lasting: Rc::new(Lasting::of(code)),
        };
        state.fill_constants(code, words)?;
        Ok(state)
    }

    pub(super) fn unwind<W: Words<Word = V>>(&mut self, code: &Code, words: &W) {
        self.output_bytes = 0;
        while let Some(block) = self.outputs.pop() {
            self.heap.unpin(block);
        }
        while !self.frames.is_empty() {
            self.leave(code, words);
        }
    }

    pub(super) fn allocate(&mut self, link: Link, dimensions: &[Dimension], role: Role) -> BlockId {
        let block = self.heap.variable(dimensions, role);
        self.links[link.0 as usize] = Address::Element { block, index: 0 };
        block
    }

    pub(super) fn bind(&mut self, link: Link, address: Address) {
        if let Address::Element { block, .. } = address {
            self.heap.pin(block);
        }
        self.links[link.0 as usize] = address;
    }

    pub(super) fn rebind(&mut self, code: &Code, alias: Reg, address: Address) {
        let RegisterKind::Alias(link) = code[alias].kind else { unreachable!("only an alias is bound") };
        // The old address may be what keeps the new one's block alive.
        let old = self.links[link.0 as usize];
        self.bind(link, address);
        if let Address::Element { block, .. } = old {
            self.heap.unpin(block);
        }
    }

    pub(super) fn unbind(&mut self, link: Link) {
        if let Address::Element { block, .. } = take(&mut self.links[link.0 as usize]) {
            self.heap.unpin(block);
        }
    }

    /// The bytes that count toward the limit, besides the contents of wide words.
    #[inline(always)]
    pub(super) fn held(&self) -> u64 {
        self.heap.bytes + self.stack_bytes + self.output_bytes + self.snapshot_bytes
    }

    /// Fails unless `bytes` more fit, and counts them until the next call.
    #[inline(always)]
    pub(super) fn make_room<W: Words<Word = V>>(&self, words: &W, bytes: u64) -> Result<(), Reason> {
        Ok(words.hold(self.held().saturating_add(bytes)).inspect_err(|_| self.recount(words))?)
    }

    /// Fails unless there are `bytes` to spare for a moment.
    pub(super) fn borrow_room<W: Words<Word = V>>(&self, words: &W, bytes: u64) -> Result<(), Reason> {
        self.make_room(words, bytes).map(|()| self.recount(words))
    }

    /// Tells the words that less is held, which cannot pass the limit.
    #[inline(always)]
    pub(super) fn recount<W: Words<Word = V>>(&self, words: &W) {
        let _ = words.hold(self.held());
    }

    /// A word as a value, if there is room for the copies that this takes.
    pub(super) fn export<W: Words<Word = V>>(&self, code: &Code, words: &W, word: &V, ty: Ty) -> Result<Value, Reason> {
        if let bytes @ 1.. = words.contents(word) {
            self.borrow_room(words, 3 * bytes)?;
        }
        Ok(Value::from_signed(words.signed(word)?, ty, code.bits))
    }

    #[inline(always)]
    fn frame_bytes(locals: &Locals) -> u64 {
        (size_of::<Frame>() + locals.registers.len() * size_of::<V>() + locals.links.len() * size_of::<Address>())
            as u64
    }

    /// Those of a frame and of the arrays that it starts with.
    #[inline(always)]
    pub(super) fn call_bytes(code: &Code, locals: &Locals) -> u64 {
        let arrays = locals.arrays.iter().map(|&array| Heap::<V>::bytes_for(1, &code[array].shape.dimensions));
        arrays.fold(Self::frame_bytes(locals), u64::saturating_add)
    }

    /// The block of the array that `link` stands for.
    #[inline(always)]
    pub(super) fn block_of(links: &[Address], heap: &Heap<V>, link: Link) -> Option<BlockId> {
        let Address::Element { block: holder, index: row } = links[link.0 as usize] else { return None };
        heap[holder].rows.get(row).copied()
    }

    /// Gives a routine zeroed variables and arrays, and goes to its start. A failure changes nothing.
    #[inline]
    pub(super) fn enter<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        id: RoutineId,
        call: Pc,
    ) -> Result<(), Reason> {
        let Routine { locals, body, name, .. } = &code[id];
        if body.is_empty() {
            return Err(Fault::Unfinished(name.clone()).into());
        }
        if self.frames.len() >= MAX_DEPTH {
            return Err(Limit::Depth.into());
        }
        self.make_room(words, Self::call_bytes(code, locals))?;
        let activations = &mut self.activations[id.index()];
        activations.open += 1;
        let earlier = locals.registers.iter().map(|register| take(&mut self.registers[register.index()]));
        if activations.open > 1 {
            growth::reserve(&mut activations.parked, locals.registers.len());
            activations.parked.extend(earlier);
        } else {
            earlier.for_each(drop);
        }
        self.stack_bytes += Self::frame_bytes(locals);
        self.occupancy.frames += self.lasting.frame_space[id.index()];
        growth::push(&mut self.frames, Frame { routine: id, call: call as u32 });
        for link in &locals.links {
            growth::push(&mut self.parked_links, take(&mut self.links[link.0 as usize]));
        }
        for &array in &locals.arrays {
            self.allocate(code[array].link, &code[array].shape.dimensions, role_of(&code[array]));
        }
        self.note_space();
        self.pc = body.start;
        Ok(())
    }

    /// Closes the innermost frame.
    #[inline]
    pub(super) fn leave<W: Words<Word = V>>(&mut self, code: &Code, words: &W) {
        let Some(frame) = self.frames.pop() else { return };
        let locals = &code[frame.routine].locals;
        for &link in locals.links.iter().rev() {
            self.unbind(link);
            self.links[link.0 as usize] = self.parked_links.pop().unwrap_or_default();
        }
        let activations = &mut self.activations[frame.routine.index()];
        activations.open -= 1;
        for register in locals.registers.iter().rev() {
            self.registers[register.index()] = activations.parked.pop().unwrap_or_default();
        }
        growth::release(&mut activations.parked, SPARE_ENTRIES);
        growth::release(&mut self.parked_links, SPARE_ENTRIES);
        growth::release(&mut self.frames, SPARE_ENTRIES);
        self.occupancy.frames -= self.lasting.frame_space[frame.routine.index()];
        self.stack_bytes -= Self::frame_bytes(locals);
        self.recount(words);
    }

    pub(super) fn address_of(&self, code: &Code, register: Reg) -> Address {
        match code[register].kind {
            RegisterKind::Alias(link) => self.links[link.0 as usize],
            RegisterKind::Variable { position, .. } => {
                let parked = code[register].owner.map_or(0, |owner| self.activations[owner.index()].parked.len());
                Address::Register { register, parked_at: parked + position as usize }
            }
            RegisterKind::Literal(_) => Address::Unbound,
        }
    }

    #[inline]
    pub fn read(&self, code: &Code, name: Reg) -> Result<&V, Reason> {
        let RegisterKind::Alias(link) = code[name].kind else { return Ok(&self.registers[name.index()]) };
        let word = match self.links[link.0 as usize] {
            Address::Unbound => None,
            Address::Element { block, index } => self.heap[block].words.get(index),
            Address::Register { register, parked_at } => {
                let parked =
                    code[register].owner.and_then(|owner| self.activations[owner.index()].parked.get(parked_at));
                parked.or(self.registers.get(register.index()))
            }
        };
        word.ok_or_else(|| Fault::Dangling(code[name].name.clone()).into())
    }

    #[inline]
    pub(super) fn write<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        name: Reg,
        word: V,
    ) -> Result<(), Reason> {
        let (vector, index) = self.home(code, name).ok_or_else(|| Fault::Dangling(code[name].name.clone()))?;
        vector[index] = narrow(words, word, code[name].ty)?;
        Ok(())
    }

    /// The vector that holds the word of a register or an alias, and its index there.
    #[inline(always)]
    pub(super) fn home(&mut self, code: &Code, name: Reg) -> Option<(&mut Vec<V>, usize)> {
        let RegisterKind::Alias(link) = code[name].kind else { return Some((&mut self.registers, name.index())) };
        let (vector, index) = match self.links[link.0 as usize] {
            Address::Unbound => return None,
            Address::Element { block, index } => (&mut self.heap[block].words, index),
            Address::Register { register, parked_at } => {
                match code[register].owner.map(|owner| &mut self.activations[owner.index()].parked) {
                    Some(parked) if parked_at < parked.len() => (parked, parked_at),
                    _ => (&mut self.registers, register.index()),
                }
            }
        };
        (index < vector.len()).then_some((vector, index))
    }

    pub fn routine(&self) -> Option<RoutineId> {
        self.frames.last().map(|frame| frame.routine)
    }

    /// How many calls are open, the entry among them.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// The open calls, outermost first.
    pub fn calls(&self) -> impl Iterator<Item = Pc> {
        self.frames.iter().skip(1).map(|frame| frame.call as Pc)
    }

    /// Whether the two states differ in nothing but the values of their words.
    pub fn same_shape(&self, other: &State<V>) -> bool {
        (self.pc, &self.frames, &self.links, &self.parked_links, &self.random)
            == (other.pc, &other.frames, &other.links, &other.parked_links, &other.random)
            && self.heap.same_shape(&other.heap)
    }

    /// Every word, in an order that states of the same shape have in common.
    pub fn words_mut(&mut self) -> impl Iterator<Item = &mut V> {
        let parked = self.activations.iter_mut().flat_map(|activations| &mut activations.parked);
        self.registers.iter_mut().chain(parked).chain(self.heap.blocks.iter_mut().flat_map(|block| &mut block.words))
    }

    /// About the bytes that a clone takes.
    pub fn bytes(&self) -> u64 {
        self.heap.bytes + self.stack_bytes + size_of_val(&*self.registers) as u64
    }
}
