//! The bulk loop for any words and any processor.

use super::FastCode;
use super::op::{Call, Element, Op, Operands, R, REGISTERS, Test};
use crate::isa::{Code, Link, Pc};
use crate::machine::heap::{BlockId, Heap};
use crate::machine::state::Address;
use crate::machine::{Silent, State};
use crate::word::{Binary, Outcome, Table, Ty, Unary, Words, is_below, narrow};

impl<V: Clone + Default> FastCode<V> {
    /// Runs from `state.pc`, whose stretch is paid for, up to an instruction that it gives up at.
    /// Returns the fuel left, which may have wrapped below zero in paying for that one's stretch.
    #[inline(never)]
    pub(super) fn run_portably<W: Words<Word = V>>(
        &mut self,
        code: &Code,
        words: &W,
        state: &mut State<V>,
        mut fuel: u64,
    ) -> u64 {
        if state.registers.len() < REGISTERS {
            // Fresh zeros cost nothing until they are touched, which most never are.
            let mut padded = vec![V::default(); REGISTERS];
            padded[..state.registers.len()].swap_with_slice(&mut state.registers);
            state.registers = padded;
        }
        let (slots, mut pc) = (self.slots.as_mut_slice(), state.pc);
        let mut registers = all(&mut state.registers);

        // Each macro below is an exit from the loop, which a function could not be.
        macro_rules! arrive {
            ($target:expr) => {{
                pc = $target;
                let slot = &mut slots[pc];
                let is_at_gate = slot.is_at_gate();
                slot.entries += 1;
                let is_short;
                (fuel, is_short) = fuel.overflowing_sub(slot.steps);
                if is_short | is_at_gate {
                    break;
                }
            }};
        }
        macro_rules! or_give_up {
            ($result:expr) => {
                match $result {
                    Ok(value) => value,
                    Err(_) => break,
                }
            };
        }
        macro_rules! get {
            ($register:expr) => {
                &registers[usize::from($register)]
            };
        }
        macro_rules! set {
            ($register:expr, $result:expr) => {{
                let word = or_give_up!($result);
                words.put(&mut registers[usize::from($register)], word);
                pc += 1;
            }};
        }
        macro_rules! overwrite {
            ($op:ident, $operands:expr, |$a:ident, $b:ident| $result:expr) => {{
                let Operands { to, a, b } = $operands;
                if words.in_place(Binary::$op, registers, [to, a, b].map(usize::from)) {
                    pc += 1;
                } else {
                    let ($a, $b) = (get!(a), get!(b));
                    set!(to, $result)
                }
            }};
        }
        macro_rules! require {
            ($holds:expr) => {{
                let Ok(true) = $holds else { break };
                pc += 1;
            }};
        }
        macro_rules! test {
            ($test:expr, |$a:ident, $b:ident| $comparison:expr) => {{
                let Test { operands: Operands { to, a, b }, negated, jump_on, target } = $test;
                let ($a, $b) = (get!(a), get!(b));
                let holds = or_give_up!($comparison.and_then(|truth| words.is_nonzero(&truth)));
                words.put(&mut registers[usize::from(to)], words.small((holds != negated).into()));
                if holds == jump_on { arrive!(target as Pc) } else { arrive!(pc + 2) }
            }};
        }

        loop {
            match slots[pc].op {
                Op::Move(Operands { to, a, .. }) => set!(to, Unary::Move.apply(words, (get!(a), Ty::UNSIGNED))),
                Op::Neg(Operands { to, a, .. }) => set!(to, Unary::Neg.apply(words, (get!(a), Ty::UNSIGNED))),
                Op::Not(Operands { to, a, .. }) => set!(to, words.not(get!(a))),
                Op::Add(operands) => overwrite!(Add, operands, |a, b| words.add(a, b)),
                Op::Sub(operands) => overwrite!(Sub, operands, |a, b| words.sub(a, b)),
                Op::Mul(Operands { to, a, b }) => set!(to, words.mul(get!(a), get!(b))),
                Op::UnsignedDiv(Operands { to, a, b }) => set!(to, words.div(get!(a), get!(b))),
                Op::UnsignedMod(Operands { to, a, b }) => set!(to, words.rem(get!(a), get!(b))),
                Op::And(operands) => overwrite!(And, operands, |a, b| words.and(a, b)),
                Op::Or(operands) => overwrite!(Or, operands, |a, b| words.or(a, b)),
                Op::Xor(operands) => overwrite!(Xor, operands, |a, b| words.xor(a, b)),
                Op::Shl(operands) => {
                    overwrite!(Shl, operands, |a, b| words.at_most(b, u64::MAX).and_then(|k| words.shl(a, k)))
                }
                Op::Shr(operands) => {
                    overwrite!(Shr, operands, |a, b| words.at_most(b, u64::MAX).and_then(|k| words.shr(a, k)))
                }
                Op::Blocks(Operands { to, a, .. }) => set!(to, entry(words, Table::Blocks, get!(a))),
                Op::Tops(Operands { to, a, .. }) => set!(to, entry(words, Table::Tops, get!(a))),
                Op::Powers(Operands { to, a, .. }) => set!(to, entry(words, Table::Powers, get!(a))),
                Op::Unary(op, Operands { to, a, .. }, types) => set!(to, unary(words, op, get!(a), types)),
                Op::Binary(op, Operands { to, a, b }, types) => set!(to, binary(words, op, get!(a), get!(b), types)),
                Op::Fits(op, [a, b], types) => require!(fits(words, op, get!(a), get!(b), types)),
                Op::Below([a, b], [left, right]) => require!(is_below(words, (get!(a), left), (get!(b), right))),
                Op::Load(element) => {
                    let Some((block, index)) = locate(words, &state.links, &state.heap, element, get!(element.index))
                    else {
                        break;
                    };
                    registers[usize::from(element.value)] = state.heap[block].words[index].clone();
                    pc += 1;
                }
                Op::Store(element, ty) => {
                    let Some((block, index)) = locate(words, &state.links, &state.heap, element, get!(element.index))
                    else {
                        break;
                    };
                    state.heap[block].words[index] = or_give_up!(narrow(words, get!(element.value).clone(), ty));
                    pc += 1;
                }
                Op::Plain => {
                    or_give_up!(plain(code, words, state, pc));
                    registers = all(&mut state.registers);
                    pc += 1;
                }
                Op::IfEqual(test) => test!(test, |a, b| words.equal(a, b)),
                Op::IfBelow(test) => test!(test, |a, b| words.less(a, b, [false; 2])),
                Op::IfLess(test) => test!(test, |a, b| words.less(a, b, [true; 2])),
                Op::Next { counter, limit, flag, signed, target } => {
                    let after = or_give_up!(words.add(get!(counter), &words.small(1)));
                    let inside = or_give_up!(words.less(get!(counter), get!(limit), signed));
                    let unwrapped = or_give_up!(words.less(get!(counter), &after, [signed[0]; 2]));
                    let more = or_give_up!(words.and(&inside, &unwrapped));
                    let again = or_give_up!(words.is_nonzero(&more));
                    registers[usize::from(counter)] = after;
                    registers[usize::from(flag)] = more;
                    if again { arrive!(target as Pc) } else { arrive!(pc + 3) }
                }
                Op::Branch { on, when, target } => {
                    if or_give_up!(words.is_nonzero(get!(on))) == when {
                        arrive!(target as Pc)
                    } else {
                        arrive!(pc + 1)
                    }
                }
                Op::Jump(target) => arrive!(target as Pc),
                Op::Call(index) => {
                    or_give_up!(call(code, words, state, &self.calls[index as usize], pc));
                    registers = all(&mut state.registers);
                    arrive!(state.pc);
                }
                Op::Return => {
                    // After any other call, delivering the result might fail.
                    let [_, .., frame] = state.frames[..] else { break };
                    let Op::Call(_) = slots[frame.call as Pc].op else { break };
                    or_give_up!(return_to_caller(code, words, state));
                    registers = all(&mut state.registers);
                    arrive!(state.pc);
                }
                Op::Leave => break,
            }
        }
        state.pc = pc;
        fuel
    }
}

/// The op is left to the single-step path, and nothing has changed.
struct GiveUp;

#[inline(always)]
fn all<V>(registers: &mut [V]) -> &mut [V; REGISTERS] {
    registers.first_chunk_mut().expect("the registers are padded on entry")
}

#[inline(always)]
fn entry<W: Words>(words: &W, table: Table, index: &W::Word) -> Outcome<W::Word> {
    words.table(table, words.at_most(index, u64::MAX)?)
}

// The general ops stay out of line, so that the loop keeps its own state in processor registers.
#[inline(never)]
fn unary<W: Words>(words: &W, op: Unary, a: &W::Word, [to, ty]: [Ty; 2]) -> Outcome<W::Word> {
    narrow(words, op.apply(words, (a, ty))?, to)
}

#[inline(never)]
fn binary<W: Words>(words: &W, op: Binary, a: &W::Word, b: &W::Word, [to, left, right]: [Ty; 3]) -> Outcome<W::Word> {
    narrow(words, op.apply(words, (a, left), (b, right))?, to)
}

#[inline(never)]
fn fits<W: Words>(words: &W, op: Binary, a: &W::Word, b: &W::Word, [ty, left, right]: [Ty; 3]) -> Outcome<bool> {
    words.fits(op, a, b, [left, right].map(Ty::is_signed), ty)
}

#[inline(never)]
fn plain<W: Words>(code: &Code, words: &W, state: &mut State<W::Word>, pc: Pc) -> Result<(), GiveUp> {
    state.pc = pc;
    state.step(code, words, &mut Silent).map(drop).map_err(|_| GiveUp)
}

#[inline(always)]
fn locate<W: Words>(
    words: &W,
    links: &[Address],
    heap: &Heap<W::Word>,
    element: Element,
    index: &W::Word,
) -> Option<(BlockId, usize)> {
    let block = State::block_of(links, heap, Link(element.link.into()))?;
    let offset = words.offset(index, element.signed_index, element.low.into(), heap[block].words.len() as u64);
    Some((block, offset.ok()?? as usize))
}

#[inline(never)]
fn call<W: Words>(code: &Code, words: &W, state: &mut State<W::Word>, call: &Call, pc: Pc) -> Result<(), GiveUp> {
    const MOST_ARGUMENTS: usize = 4;
    let read = |state: &State<W::Word>, register: R| state.registers[usize::from(register)].clone();
    if call.moves.len() > MOST_ARGUMENTS {
        return Err(GiveUp);
    }
    // A recursive call parks the registers that its arguments come from.
    let mut arguments: [W::Word; MOST_ARGUMENTS] = Default::default();
    for (argument, &(_, from)) in arguments.iter_mut().zip(&call.moves) {
        *argument = read(state, from);
    }
    state.enter(code, words, call.routine, pc).map_err(|_| GiveUp)?;
    for (argument, &(to, _)) in arguments.into_iter().zip(&call.moves) {
        state.registers[usize::from(to)] = argument;
    }
    Ok(())
}

#[inline(never)]
fn return_to_caller<W: Words>(code: &Code, words: &W, state: &mut State<W::Word>) -> Result<(), GiveUp> {
    state.return_to_caller(code, words).map(drop).map_err(|_| GiveUp)
}
