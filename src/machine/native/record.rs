//! How machine code hands a run back. Each of its frames, from the innermost out, adds a record: the
//! values that still matter, and then a [`Position`]. The state replays the calls from them.

use super::plan::{NodeId, Plan};
use super::scratch::Loan;
use super::survey::Survey;
use crate::isa::{Action, ArrayId, Code, Pc, Reg, RoutineId};
use crate::machine::State;
use crate::machine::exposure::paths;
use crate::machine::heap::{Block, BlockId};
use crate::machine::state::Address;
use crate::word::Words;

/// Where a frame stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub node: NodeId,
    /// Whether the node's call is open. Else its instruction has not run.
    pub is_in_call: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Item {
    Register(Reg),
    /// The block that one of the routine's pointers names, as its distance in bytes from the first.
    Row(ArrayId),
    /// What an index in the call's arguments was when the call began.
    Index(Reg),
}

impl Position {
    pub fn number(self) -> u64 {
        (self.node as u64) << 1 | u64::from(self.is_in_call)
    }

    fn numbered(number: u64) -> Position {
        Position { node: (number >> 1) as NodeId, is_in_call: number & 1 == 1 }
    }

    /// What the record of a frame at this position holds.
    pub fn items(self, code: &Code, survey: &Survey, plan: &Plan) -> Vec<Item> {
        let (frame, pc, action) = (plan.frame_of(self.node), plan.nodes[self.node].pc, plan.action(code, self.node));
        let (locals, mut items) = (&code[frame.routine].locals, Vec::new());
        let live = match self.is_in_call {
            true => survey.live(code, frame.routine, pc + 1) & !survey.overwritten(code, action),
            false => survey.live(code, frame.routine, pc),
        };
        let matters = |&register: &Reg| match (survey.private(code, register), frame.base) {
            (bit, Some(written)) => bit & live & written != 0,
            (bit, None) => bit == 0 || bit & live != 0,
        };
        items.extend(locals.registers.iter().copied().filter(matters).map(Item::Register));
        items.extend(survey.pointers(frame.routine).iter().map(|&array| Item::Row(array)));
        if let (true, Action::Call { arguments, .. }) = (self.is_in_call, action) {
            items.extend(paths(arguments).flat_map(|path| &path.indices).map(|&index| Item::Index(index)));
        }
        items
    }
}

impl<V: Clone + Default> State<V> {
    /// Takes over the frames in `records`. `layout` is told each one's position, and gives its
    /// instruction and its items.
    pub(super) fn take_over<'a, W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        (mut records, loan): (&[V], &Loan),
        mut layout: impl FnMut(Position) -> (Pc, &'a [Item]),
    ) {
        let number = |word: &V| words.at_most(word, u64::MAX).expect("a machine word is a number");
        while let [earlier @ .., last] = records {
            let position = Position::numbered(number(last));
            let ((pc, items), mut rows, mut indices) = (layout(position), Vec::new(), Vec::new());
            let values;
            (records, values) = earlier.split_at(earlier.len() - items.len());
            for (&item, value) in items.iter().zip(values) {
                match item {
                    Item::Register(register) => self.registers[register.index()] = value.clone(),
                    Item::Row(array) => rows.push((array, (number(value) / size_of::<Block<V>>() as u64) as BlockId)),
                    Item::Index(register) => indices.push((register, value.clone())),
                }
            }
            self.point(code, words, &rows);
            self.pc = pc;
            if position.is_in_call {
                let routine = self.repeat_call(code, words, indices);
                let rows = loan.hand_over(code, &mut self.heap, routine);
                self.point(code, words, &rows);
            }
        }
    }

    fn point<W: Words<Word = V>>(&mut self, code: &Code, words: &W, rows: &[(ArrayId, BlockId)]) {
        if rows.is_empty() {
            return;
        }
        // One pointer may give up the last name of a block that another is to get.
        rows.iter().for_each(|&(_, row)| self.heap.pin(row));
        for &(array, row) in rows {
            if let Address::Element { block: holder, index } = self.links[code[array].link.0 as usize] {
                self.heap.share(holder, index, row);
            }
        }
        rows.iter().for_each(|&(_, row)| self.heap.unpin(row));
        self.recount(words);
    }

    /// Opens the frame of the call at `pc`, as it was opened when its indices had these values. Gives its routine.
    fn repeat_call<W: Words<Word = V>>(&mut self, code: &Code, words: &W, mut indices: Vec<(Reg, V)>) -> RoutineId {
        const MADE_BEFORE: &str = "machine code has made the same call, within every limit";
        let Action::Call { routine, ref arguments, .. } = code.instructions[self.pc].action else {
            unreachable!("only a call can be open")
        };
        let exchange = |state: &mut State<V>, (register, value): &mut (Reg, V)| {
            let (vector, index) = state.home(code, *register).expect(MADE_BEFORE);
            std::mem::swap(&mut vector[index], value);
        };
        indices.iter_mut().for_each(|index| exchange(self, index));
        let passed = self.passed(code, words, routine, arguments).expect(MADE_BEFORE);
        indices.iter_mut().rev().for_each(|index| exchange(self, index));
        self.open(code, words, routine, passed).expect(MADE_BEFORE);
        routine
    }
}
