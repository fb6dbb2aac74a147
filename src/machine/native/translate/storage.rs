//! Where the code keeps each register, and how it reads and writes it.

use std::collections::{BTreeSet, HashMap, HashSet};

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, Type, Value};
use cranelift_frontend::Variable;

use super::Translator;
use super::operand::Operand;
use crate::isa::{ArrayId, Parameter, Reg, RegisterKind};
use crate::machine::exposure::{read, written};
use crate::machine::native::needs::LAST_OFFSET;
use crate::machine::native::plan::{FrameId, Next, NodeId};
use crate::machine::native::workspace::Anchor;
use crate::word::Ty;

/// No access traps, but a 128-bit word may be aligned as two halves.
pub(super) const VALID: MemFlagsData = MemFlagsData::new().with_notrap();

#[derive(Clone, Copy)]
enum Place {
    Variable(Variable),
    Memory(Value),
    /// A register of the state that is read from a copy, and written to both.
    Mirrored(Variable),
}

/// What a frame keeps to itself.
#[derive(Default)]
pub(super) struct Storage {
    places: HashMap<Reg, Place>,
    /// The address of the block that each array names.
    pub rows: HashMap<ArrayId, Variable>,
}

impl Translator<'_> {
    pub fn cell(&mut self, cell: usize) -> Value {
        self.ir.ins().load(I64, MemFlagsData::trusted(), self.workspace, 8 * cell as i32)
    }

    pub fn set_cell(&mut self, cell: usize, value: Value) {
        self.ir.ins().store(MemFlagsData::trusted(), value, self.workspace, 8 * cell as i32);
    }

    pub fn add_to_cell(&mut self, cell: usize, amount: Value) {
        let before = self.cell(cell);
        let after = self.ir.ins().iadd(before, amount);
        self.set_cell(cell, after);
    }

    /// Reads what cannot change while the code runs, so that the load may move out of loops.
    pub fn steady(&mut self, ty: Type, address: Value, offset: usize) -> Value {
        self.ir.ins().load(ty, VALID.with_readonly().with_can_move(), address, offset as i32)
    }

    pub fn scaled(&mut self, first: Value, index: Value, size: usize) -> Value {
        let offset = self.ir.ins().imul_imm_u(index, size as i64);
        self.ir.ins().iadd(first, offset)
    }

    pub fn anchor(&mut self, anchor: Anchor) -> Value {
        let anchors = &mut self.translation.anchors;
        let index = anchors.iter().position(|&known| known == anchor).unwrap_or_else(|| {
            anchors.push(anchor);
            anchors.len() - 1
        });
        self.steady(I64, self.workspace, 8 * (self.translation.cells + index))
    }

    pub fn variable(&mut self, value: Value) -> Variable {
        let ty = self.ir.type_of(value);
        let variable = self.ir.declare_var(ty);
        self.ir.def_var(variable, value);
        variable
    }

    /// The address of words on the stack, which start as these.
    pub fn on_stack(&mut self, words: &[Value]) -> Value {
        let size = self.word.bytes();
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, size * words.len() as u32, 3);
        let slot = self.ir.create_sized_stack_slot(slot);
        let address = self.ir.ins().stack_addr(I64, slot, 0);
        (0..).zip(words).for_each(|(index, &word)| _ = self.ir.ins().store(VALID, word, address, index * size as i32));
        address
    }

    /// Takes the registers of the state that the region can keep in variables: those that no alias
    /// reaches, and no function that it calls writes.
    pub fn take_registers(&mut self) {
        let (code, plan, survey) = (self.code, self.plan, self.survey);
        let (own, called) = plan.nodes.split_at(plan.functions[0].nodes.end);
        let elsewhere: HashSet<Reg> =
            called.iter().filter_map(|node| written(&code.instructions[node.pc].action)).collect();
        let mut named = BTreeSet::new();
        for node in own.iter().filter(|node| !matches!(node.next, Next::Exit)) {
            let (action, frame) = (&code.instructions[node.pc].action, &plan.frames[node.frame]);
            let is_of_state = |&register: &Reg| frame.base.is_some() || code[register].owner != Some(frame.routine);
            named.extend(read(action).into_iter().chain(written(action)).filter(is_of_state));
        }
        for register in named.into_iter().filter(|&it| matches!(code[it].kind, RegisterKind::Variable { .. })) {
            let is_private =
                code[register].owner == Some(plan.frames[0].routine) && survey.private(code, register) != 0;
            if is_private || !(survey.is_lent(register) || elsewhere.contains(&register)) {
                let value = self.load_home(register);
                let variable = self.variable(value);
                self.taken
                    .places
                    .insert(register, if is_private { Place::Variable(variable) } else { Place::Mirrored(variable) });
            }
        }
    }

    /// Takes the pointers of the frame that the region starts in.
    pub fn take_pointers(&mut self) {
        let mut storage = Storage::default();
        for &array in self.survey.pointers(self.plan.frames[0].routine) {
            let row = self.anchor(Anchor::Row(array));
            storage.rows.insert(array, self.variable(row));
        }
        self.frames.insert(0, storage);
    }

    /// Gives a frame zeroed registers and arrays. An argument is a word, or the address of what is lent.
    pub fn open(&mut self, frame: FrameId, arguments: &[Value]) {
        let (code, mut storage) = (self.code, Storage::default());
        let routine = &code[self.plan.frames[frame].routine];
        let (zero, given) = (self.ir.constant(self.word, 0), || routine.parameters.iter().zip(arguments));
        for &register in &routine.locals.registers {
            let value = given().rfind(|pair| *pair.0 == Parameter::Register(register)).map_or(zero, |pair| *pair.1);
            let is_lent = self.survey.is_lent(register);
            let place =
                if is_lent { Place::Memory(self.on_stack(&[value])) } else { Place::Variable(self.variable(value)) };
            storage.places.insert(register, place);
        }
        for &array in &routine.locals.arrays {
            let block = self.first_block(array);
            storage.rows.insert(array, self.variable(block));
        }
        for (&parameter, &argument) in given() {
            match parameter {
                Parameter::Array(array) => _ = storage.rows.insert(array, self.variable(argument)),
                Parameter::Register(register) => _ = storage.places.entry(register).or_insert(Place::Memory(argument)),
            }
        }
        self.frames.insert(frame, storage);
    }

    pub(super) fn storage(&self, node: NodeId) -> Option<&Storage> {
        self.frames.get(&self.plan.nodes[node].frame)
    }

    /// The address of a register in the state.
    pub fn home(&mut self, register: Reg) -> Value {
        if let RegisterKind::Alias(_) = self.code[register].kind {
            return self.anchor(Anchor::Word(register));
        }
        let first = self.anchor(Anchor::Registers);
        self.ir.ins().iadd_imm_u(first, register.index() as i64 * i64::from(self.word.bytes()))
    }

    pub fn load_home(&mut self, register: Reg) -> Value {
        let home = self.home(register);
        self.ir.ins().load(self.word, VALID, home, 0)
    }

    fn place(&mut self, node: NodeId, register: Reg) -> Place {
        let kept = self.storage(node).into_iter().chain([&self.taken]).find_map(|it| it.places.get(&register));
        kept.copied().unwrap_or_else(|| Place::Memory(self.home(register)))
    }

    pub fn address_of(&mut self, node: NodeId, register: Reg) -> Value {
        let Place::Memory(address) = self.place(node, register) else { unreachable!("what is lent stays in memory") };
        address
    }

    /// A register of the frame of `node`.
    pub fn get(&mut self, node: NodeId, register: Reg) -> Operand {
        let (ty, n) = (self.code[register].ty, self.code.bits);
        if let Some(literal) = self.code.literal_value(register) {
            let signed = i128::try_from(literal.signed()).expect("a word has at most 128 bits");
            let word = signed as u128 & u128::MAX >> (128 - n);
            let operand = Operand::new(self.ir.constant(self.word, word as i128), ty, n);
            return if signed >= 0 { Operand { least: signed, greatest: word, ..operand } } else { operand };
        }
        let value = match self.place(node, register) {
            Place::Variable(variable) | Place::Mirrored(variable) => self.ir.use_var(variable),
            Place::Memory(address) => self.ir.ins().load(self.word, VALID, address, 0),
        };
        let operand = Operand::new(value, ty, n);
        let of_offset = (operand.greatest > LAST_OFFSET && self.is_noted(value)).then_some(LAST_OFFSET);
        match self.ceilings.get(&value).copied().into_iter().chain(of_offset).min() {
            Some(greatest) if greatest <= operand.greatest => Operand { least: 0, greatest, ..operand },
            _ => operand,
        }
    }

    /// `value` has been cut to the register's type.
    pub fn set(&mut self, node: NodeId, register: Reg, value: Value) {
        let address = match self.place(node, register) {
            Place::Variable(variable) => return self.ir.def_var(variable, value),
            Place::Memory(address) => address,
            Place::Mirrored(variable) => {
                self.ir.def_var(variable, value);
                self.home(register)
            }
        };
        self.ir.ins().store(VALID, value, address, 0);
    }

    /// Puts a constant in the place of a boolean that has just been tested.
    pub fn learn(&mut self, node: NodeId, register: Reg, truth: bool) {
        if self.code[register].ty == Ty::Boolean
            && let Place::Variable(variable) = self.place(node, register)
        {
            let known = self.ir.constant(self.word, truth.into());
            self.ir.def_var(variable, known);
        }
    }

    pub fn assign(&mut self, node: NodeId, register: Reg, a: Operand) {
        let value = self.convert(a, self.code[register].ty);
        self.set(node, register, value);
    }
}
