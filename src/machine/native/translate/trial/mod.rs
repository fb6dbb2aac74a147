//! The loop of a sweep, and what can be done with one input in it.

mod choice;
mod input;
mod number;
mod row;
mod weighing;

use std::collections::BTreeSet;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Variable;

use super::operand::Operand;
use super::storage::VALID;
use super::{Subject, Translation, Translator};
use crate::isa::{Parameter, Reg, RegisterKind, RoutineId};
use crate::machine::Field;
use crate::machine::exposure::{lent_registers, written};
use crate::machine::native::plan::Next;
use crate::machine::native::scratch::Scratch;
use crate::machine::native::sweep::{END, FIRST, MOST_STEPS, RANK, STRIDE, TOTALS};
use crate::machine::native::workspace::FUEL;
pub(crate) use number::{Bounds, Number};
pub(crate) use row::{Datum, Row};
pub(crate) use weighing::Scale;

/// Writes the code for one input. A method gives `None` for what cannot be compiled.
pub(crate) struct Trial<'t, 'a> {
    translator: &'t mut Translator<'a>,
    arguments: Vec<Datum>,
    scratch: &'t mut Scratch,
    /// The global variables that a run may change, with the words that it starts from.
    globals: &'t [(Reg, Value)],
    /// Those of [`TOTALS`].
    totals: [Variable; 4],
    /// Where the loop goes on with the next input.
    next: Block,
    /// The nodes that may yet be compiled.
    budget: usize,
}

/// A word that has not been read as a number yet, which might fail.
#[derive(Clone, Copy)]
pub(crate) struct Unread(Operand);

/// What a call left.
pub(crate) struct Ran {
    pub result: Option<Unread>,
    /// One for each of [`crate::isa::Code::outputs`].
    pub outputs: Vec<Datum>,
    pub steps: Number,
    /// On each of the sweep's scales.
    pub costs: Vec<Number>,
}

impl Subject<'_> {
    fn changed_globals(self) -> BTreeSet<Reg> {
        let compiled = self.plan.nodes.iter().filter(|node| !matches!(node.next, Next::Exit));
        let actions = compiled.map(|node| &self.code.instructions[node.pc].action);
        let changed = actions.flat_map(|action| written(action).into_iter().chain(lent_registers(self.code, action)));
        changed.filter(|&register| self.code[register].owner.is_none()).collect()
    }

    /// `budget` is the most nodes to compile, since each call has a copy of its routine's.
    pub fn sweep(
        self,
        fields: &[Field],
        scratch: &mut Scratch,
        budget: usize,
        judge: impl FnOnce(&mut Trial) -> Option<()>,
    ) -> Option<Translation> {
        let words: usize = fields.iter().map(|field| field.digits.len()).sum();
        self.translate(FIRST + 2 * words + self.scales.len(), |translator| {
            let [rank, totals @ ..]: [Variable; 5] = [RANK]
                .into_iter()
                .chain(TOTALS)
                .map(|cell| translator.variable_of(cell))
                .collect::<Vec<_>>()
                .try_into()
                .ok()?;
            let globals: &Vec<_> =
                &self.changed_globals().into_iter().map(|it| (it, translator.load_home(it))).collect();
            let (start, next, done) =
                (translator.ir.create_block(), translator.ir.create_block(), translator.ir.create_block());
            translator.ir.ins().jump(start, &[]);
            translator.ir.switch_to_block(start);
            let kept = || [(RANK, rank), (FUEL, translator.fuel)].into_iter().chain(TOTALS.zip(totals));
            let kept: Vec<(usize, Variable)> = kept().collect();
            let before: Vec<Value> = kept.iter().map(|&(_, variable)| translator.ir.use_var(variable)).collect();

            let arguments = translator.input(before[0], fields);
            judge(&mut Trial { translator, arguments, scratch, globals, totals, next, budget })?;
            translator.ir.ins().jump(next, &[]);

            translator.ir.enter(next);
            let [stride, end] = [STRIDE, END].map(|cell| translator.steady(I64, translator.workspace, 8 * cell));
            let following = translator.ir.ins().iadd(before[0], stride);
            translator.ir.def_var(rank, following);
            let is_left = translator.ir.ins().icmp(IntCC::UnsignedLessThan, following, end);
            translator.ir.ins().brif(is_left, start, &[], done, &[]);

            translator.ir.enter(done);
            let after: Vec<Value> = kept.iter().map(|&(_, variable)| translator.ir.use_var(variable)).collect();
            translator.report(globals, &kept, &after);
            // An input that is not confirmed leaves no trace.
            let failure = translator.ir.failure();
            translator.ir.enter(failure);
            translator.report(globals, &kept, &before);
            Some(())
        })
    }
}

impl Translator<'_> {
    fn variable_of(&mut self, cell: usize) -> Variable {
        let value = self.cell(cell);
        self.variable(value)
    }

    fn put_back(&mut self, globals: &[(Reg, Value)]) {
        for &(global, word) in globals {
            let home = self.home(global);
            self.ir.ins().store(VALID, word, home, 0);
        }
    }

    fn report(&mut self, globals: &[(Reg, Value)], cells: &[(usize, Variable)], values: &[Value]) {
        self.put_back(globals);
        cells.iter().zip(values).for_each(|(&(cell, _), &value)| self.set_cell(cell, value));
        self.ir.ins().return_(&[]);
    }
}

impl<'t, 'a> Trial<'t, 'a> {
    pub fn arguments(&self) -> Vec<Datum> {
        self.arguments.clone()
    }

    /// Stops the sweep unless `truth` holds.
    pub fn require(&mut self, truth: Number) {
        self.translator.ir.require_that(truth.value, IntCC::NotEqual, 0);
    }

    /// Goes on with the next input unless `truth` holds.
    pub fn admit(&mut self, truth: Number) {
        let ir = &mut self.translator.ir;
        let (holds, excluded, onward) =
            (ir.compare(truth.value, IntCC::NotEqual, 0), ir.create_block(), ir.create_block());
        ir.ins().brif(holds, onward, &[], excluded, &[]);
        ir.enter(excluded);
        let before = ir.use_var(self.totals[0]);
        let after = ir.ins().iadd_imm_u(before, 1);
        ir.def_var(self.totals[0], after);
        ir.ins().jump(self.next, &[]);
        ir.enter(onward);
    }

    pub fn note_cost(&mut self, Number { value: cost, .. }: Number) {
        let ir = &mut self.translator.ir;
        let [_, sum, least, greatest] = self.totals.map(|total| ir.use_var(total));
        let updated = [ir.ins().iadd(sum, cost), ir.ins().umin(least, cost), ir.ins().umax(greatest, cost)];
        self.totals[1..].iter().zip(updated).for_each(|(&total, value)| ir.def_var(total, value));
    }

    /// Runs a routine as the entry of a run of its own.
    pub fn call(&mut self, routine: RoutineId, arguments: &[Datum]) -> Option<Ran> {
        let (code, plan) = (self.translator.code, self.translator.plan);
        let function = plan.functions[..plan.roots].iter().position(|function| function.routine == routine)?;
        let (nodes, receivers) = (&plan.functions[function].nodes, code.receivers(routine, arguments.len())?);
        self.budget =
            self.budget.checked_sub(nodes.len() + self.globals.len()).filter(|_| code[routine].returned.is_empty())?;
        let pass = |&parameter: &Parameter| {
            let position = receivers.iter().position(|formal| formal.parameter == parameter);
            let is_formal = code[routine].signature.iter().any(|formal| formal.parameter == parameter);
            self.pass(parameter, position.map(|position| arguments[position]), is_formal)
        };
        let passed: Vec<Value> = code[routine].parameters.iter().map(pass).collect::<Option<_>>()?;

        let translator = &mut *self.translator;
        translator.put_back(self.globals);
        translator.clear_costs();
        let before = translator.pay(0);
        translator.open(plan.nodes[nodes.start].frame, &passed);
        let ending = translator.body(function)?;
        translator.ir.enter(ending);
        let (after, result) = (translator.pay(0), translator.ir.block_params(ending).first().copied());
        let result =
            result.zip(code[routine].result).map(|(value, it)| Unread(Operand::new(value, code[it].ty, code.bits)));
        let steps =
            Number { value: translator.ir.ins().isub(before, after), bounds: Bounds::new(0, MOST_STEPS.into()) };
        let costs = translator.costs();
        let outputs = code.outputs(routine).map(|formal| match formal.parameter {
            Parameter::Register(register) => Some(Datum::Word(Unread(self.translator.get(nodes.start, register)))),
            Parameter::Array(array) => self.take_row(array).map(Datum::Row),
        });
        Some(Ran { result, outputs: outputs.collect::<Option<_>>()?, steps, costs })
    }

    /// What an entry's parameter starts as. Only one of its signature has storage to refer to.
    fn pass(&mut self, parameter: Parameter, argument: Option<Datum>, is_formal: bool) -> Option<Value> {
        let (code, translator) = (self.translator.code, &mut *self.translator);
        let (register, word) = match (parameter, argument) {
            (Parameter::Array(array), Some(Datum::Row(row))) => return self.pass_row(array, row),
            (Parameter::Register(to), Some(Datum::Word(Unread(word)))) => (to, translator.convert(word, code[to].ty)),
            (Parameter::Register(to), None) => (to, translator.ir.constant(translator.word, 0)),
            _ => return None,
        };
        match code[register].kind {
            RegisterKind::Alias(_) => is_formal.then(|| translator.on_stack(&[word])),
            _ => Some(word),
        }
    }
}
