//! Control flow, counting and calls as x86-64 code.
//!
//! | register | holds |
//! | --- | --- |
//! | `rbx` | the machine's registers |
//! | `rbp` | the counters of entries |
//! | `r12` | the fuel |
//! | `r13` | the context |
//! | `r14` | the top of the stack of frames |
//! | `r15` | the mask of a word's top limb |
//! | `rax`, `rdx` | the low and, above 64 bits, the high limb of the word in hand |

use std::collections::HashSet;
use std::mem::offset_of;

use dynasmrt::x64::Assembler;
use dynasmrt::{AssemblyOffset, DynamicLabel, DynasmApi, DynasmLabelApi, ExecutableBuffer};

use super::Slot;
use crate::isa::{Action, Argument, Code, Link, Parameter, Pc, Reg, RoutineId};
use crate::machine::exposure::exposed_registers;
use crate::machine::fast::Op;

pub(super) type Context = super::Context<'static, u64>;

/// A call saves each register with instructions of its own, so a larger routine is left to the driver.
const MOST_LOCALS: usize = 64;
/// The bytes of an instruction's labels, relocations and cold paths.
const BOOKKEEPING: u64 = 400;

macro_rules! x64 {
    ($emitter:expr; $($code:tt)*) => {
        dynasmrt::dynasm!($emitter.assembler; .arch x64; $($code)*)
    };
}
pub(super) use x64;

pub(super) struct Emitted {
    pub buffer: ExecutableBuffer,
    pub starts: Vec<AssemblyOffset>,
    /// Where each call's routine returns to.
    pub returns: Vec<(AssemblyOffset, Pc)>,
    pub links: Vec<Link>,
}

/// The labels of one instruction.
#[derive(Clone, Copy)]
pub(super) struct Labels {
    start: DynamicLabel,
    /// Runs it on the single-step path, and goes on with the next.
    pub slow: DynamicLabel,
    /// Returns to the driver before it.
    give_up: DynamicLabel,
}

pub(super) struct Emitter<'a> {
    pub assembler: Assembler,
    pub code: &'a Code,
    pub labels: Vec<Labels>,
    pub links: Vec<Link>,
    /// In a word: 1 or 2.
    pub limbs: i32,
    slots: &'a [Slot],
    /// The routines whose registers may be other than zero while they are idle.
    exposed: HashSet<RoutineId>,
    returns: Vec<(AssemblyOffset, Pc)>,
}

pub(super) fn program(code: &Code, slots: &[Slot], limbs: i32, max_bytes: u64) -> Option<Emitted> {
    // While it is made, the code exists twice, and its buffers grow by doubling.
    let most_code = max_bytes.checked_sub(BOOKKEEPING * slots.len() as u64)? / 4;
    let mut assembler = Assembler::new().ok()?;
    let mut label = || assembler.new_dynamic_label();
    let labels = slots.iter().map(|_| Labels { start: label(), slow: label(), give_up: label() }).collect();
    let exposed = exposed_registers(code).into_iter().filter_map(|register| code[register].owner).collect();
    let mut emitter =
        Emitter { assembler, code, labels, links: Vec::new(), limbs, slots, exposed, returns: Vec::new() };
    emitter.entry_and_exit();
    let starts = (0..slots.len()).map(|pc| Some(emitter.instruction(pc)).filter(|start| start.0 as u64 <= most_code));
    let starts = starts.collect::<Option<_>>()?;
    (0..slots.len()).for_each(|pc| emitter.cold_paths(pc));
    emitter.assembler.commit().ok()?;
    Some(Emitted { buffer: emitter.assembler.finalize().ok()?, starts, returns: emitter.returns, links: emitter.links })
}

impl Emitter<'_> {
    /// A register's distance from the first.
    pub fn place(&self, register: Reg) -> i32 {
        register.index() as i32 * 8 * self.limbs
    }

    fn entry_and_exit(&mut self) {
        let top_mask = u64::MAX >> self.spare_bits();
        x64!(self
            ; push rbx; push rbp; push r12; push r13; push r14; push r15
            ; sub rsp, 8 // aligns the stack for calls
            ; mov r13, rdi
            ; mov rbx, [r13 + offset_of!(Context, registers) as i32]
            ; mov rbp, [r13 + offset_of!(Context, entries) as i32]
            ; mov r12, [r13 + offset_of!(Context, fuel) as i32]
            ; mov r14, [r13 + offset_of!(Context, stack_top) as i32]
            ; mov r15, QWORD top_mask as i64
            ; jmp rsi
            ; ->exit:
            ; mov [r13 + offset_of!(Context, fuel) as i32], r12
            ; mov [r13 + offset_of!(Context, stack_top) as i32], r14
            ; add rsp, 8
            ; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx
            ; ret
        );
    }

    fn instruction(&mut self, pc: Pc) -> AssemblyOffset {
        let (Labels { start, give_up, .. }, offset) = (self.labels[pc], self.assembler.offset());
        x64!(self; =>start);
        match self.code.instructions[pc].action {
            _ if matches!(self.slots[pc].op, Op::Leave) => x64!(self; jmp =>give_up),
            Action::Jump(target) => self.jump(target),
            Action::Branch { on, when, target } => {
                let not_taken = self.assembler.new_dynamic_label();
                self.load(on);
                if self.is_double() {
                    x64!(self; or rax, rdx)
                } else {
                    x64!(self; test rax, rax)
                }
                if when {
                    x64!(self; jz =>not_taken)
                } else {
                    x64!(self; jnz =>not_taken)
                }
                self.jump(target);
                x64!(self; =>not_taken);
                self.pay(pc + 1);
            }
            Action::Call { routine, .. } if !self.can_call(routine) => x64!(self; jmp =>give_up),
            Action::Call { to, routine, ref arguments } => self.call(pc, to, routine, arguments),
            Action::Return => x64!(self
                ; cmp r14, [r13 + offset_of!(Context, stack_base) as i32]
                ; je =>give_up
                ; jmp QWORD [r14 - 8]
            ),
            Action::Guard { ref test, .. } if self.guard(pc, test) => {}
            _ if matches!(self.slots[pc].op, Op::Plain) || !self.operation(pc) => self.single_step(pc),
            _ => {}
        }
        offset
    }

    fn cold_paths(&mut self, pc: Pc) {
        let Labels { slow, give_up, .. } = self.labels[pc];
        if !self.slots[pc].op.ends_stretch() {
            x64!(self; =>slow);
            self.single_step(pc);
            x64!(self; jmp =>self.labels[pc + 1].start);
        }
        x64!(self; =>give_up; mov eax, pc as i32; jmp ->exit);
    }

    fn single_step(&mut self, pc: Pc) {
        x64!(self
            ; mov rdi, [r13 + offset_of!(Context, stepper) as i32]
            ; mov esi, pc as i32
            ; call QWORD [r13 + offset_of!(Context, single_step) as i32]
            ; test al, al
            ; jz =>self.labels[pc].give_up
        );
    }

    /// Pays for the stretch at `pc`. Giving up takes it back, even if there was too little fuel.
    fn pay(&mut self, pc: Pc) {
        x64!(self
            ; add QWORD [rbp + 8 * pc as i32], 1
            ; sub r12, self.slots[pc].steps as i32
            ; jb =>self.labels[pc].give_up
        );
    }

    fn jump(&mut self, target: Pc) {
        self.pay(target);
        x64!(self; jmp =>self.labels[target].start);
    }

    /// A return here restores the registers, where that of an outermost call must clear them. The
    /// two are the same unless the routine is exposed.
    fn can_call(&self, routine: RoutineId) -> bool {
        self.code[routine].locals.registers.len() <= MOST_LOCALS && !self.exposed.contains(&routine)
    }

    /// Saves and clears the routine's registers, and after its return restores them.
    fn call(&mut self, pc: Pc, to: Option<Reg>, routine: RoutineId, arguments: &[Argument]) {
        let (routine, word_bytes) = (&self.code[routine], 8 * self.limbs);
        let locals = &routine.locals.registers;
        let limbs: Vec<i32> =
            locals.iter().flat_map(|&local| (self.place(local)..).step_by(8).take(self.limbs as usize)).collect();
        let (frame_bytes, back) = (8 * (limbs.len() as i32 + 1), self.assembler.new_dynamic_label());
        x64!(self
            ; lea rsi, [r14 + frame_bytes]
            ; cmp rsi, [r13 + offset_of!(Context, stack_end) as i32]
            ; ja =>self.labels[pc].give_up
        );
        for (saved, &limb) in (0..).step_by(8).zip(&limbs) {
            x64!(self; mov rax, [rbx + limb]; mov [r14 + saved], rax; mov QWORD [rbx + limb], 0);
        }
        for pair in routine.parameters.iter().zip(arguments) {
            let (&Parameter::Register(parameter), &Argument::Register(argument)) = pair else {
                unreachable!("such a call is left to the driver")
            };
            for limb in (0..word_bytes).step_by(8) {
                match locals.iter().position(|&local| local == argument) {
                    Some(position) => x64!(self; mov rax, [r14 + position as i32 * word_bytes + limb]),
                    None => x64!(self; mov rax, [rbx + self.place(argument) + limb]),
                }
                x64!(self; mov [rbx + self.place(parameter) + limb], rax);
            }
        }
        x64!(self; lea rax, [=>back]; mov [rsi - 8], rax; mov r14, rsi);
        self.jump(routine.body.start);

        self.returns.push((self.assembler.offset(), pc));
        x64!(self; =>back; sub r14, frame_bytes);
        routine.result.into_iter().for_each(|result| self.load(result));
        for (saved, &limb) in (0..).step_by(8).zip(&limbs) {
            x64!(self; mov rcx, [r14 + saved]; mov [rbx + limb], rcx);
        }
        to.into_iter().for_each(|to| self.store(to));
        self.pay(pc + 1);
    }
}
