//! The loop of a sweep, and what can be done with one input in it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};
use cranelift_frontend::Variable;

use super::number::{Bounds, Number};
use super::operand::Operand;
use super::storage::VALID;
use super::{Subject, Translation, Translator};
use crate::isa::{Parameter, Reg, RegisterKind, RoutineId};
use crate::machine::Field;
use crate::machine::native::scratch::Scratch;
use crate::machine::native::sweep::{END, FIRST, MOST_STEPS, RANK, STRIDE, TOTALS};
use crate::machine::native::workspace::FUEL;

/// Writes the code for one input. A method gives `None` for what cannot be compiled.
pub(crate) struct Trial<'t, 'a> {
    pub(super) translator: &'t mut Translator<'a>,
    arguments: Vec<Operand>,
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
pub(crate) struct Unread(pub(super) Operand);

/// What a call left.
pub(crate) struct Ran {
    pub result: Option<Unread>,
    /// One for each of [`crate::isa::Code::outputs`].
    pub outputs: Vec<Unread>,
    pub steps: Number,
    /// On each of the sweep's scales.
    pub costs: Vec<Number>,
}

impl Subject<'_> {
    /// `budget` is the most nodes to compile, since each call has a copy of its routine's.
    pub fn sweep(
        self,
        fields: &[Field],
        scratch: &Scratch,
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
            let globals: &Vec<_> = &scratch.globals.iter().map(|&it| (it, translator.load_home(it))).collect();
            let (start, next, done) =
                (translator.ir.create_block(), translator.ir.create_block(), translator.ir.create_block());
            translator.ir.ins().jump(start, &[]);
            translator.ir.switch_to_block(start);
            let kept = || [(RANK, rank), (FUEL, translator.fuel)].into_iter().chain(TOTALS.zip(totals));
            let kept: Vec<(usize, Variable)> = kept().collect();
            let before: Vec<Value> = kept.iter().map(|&(_, variable)| translator.ir.use_var(variable)).collect();

            let arguments = translator.input(before[0], fields).concat();
            judge(&mut Trial { translator, arguments, globals, totals, next, budget })?;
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
    pub fn arguments(&self) -> Vec<Unread> {
        self.arguments.iter().copied().map(Unread).collect()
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

    /// Runs a routine as the entry of a run of its own. Each of its parameters is a scalar of its signature.
    pub fn call(&mut self, routine: RoutineId, arguments: &[Unread]) -> Option<Ran> {
        let (code, plan, translator) = (self.translator.code, self.translator.plan, &mut *self.translator);
        let function = plan.functions[..plan.roots].iter().position(|function| function.routine == routine)?;
        let (nodes, receivers) = (&plan.functions[function].nodes, code.receivers(routine, arguments.len())?);
        self.budget =
            self.budget.checked_sub(nodes.len() + self.globals.len()).filter(|_| code[routine].returned.is_empty())?;
        let mut passed = Vec::new();
        for &parameter in &code[routine].parameters {
            let Parameter::Register(register) = parameter else { return None };
            let word = match receivers.iter().position(|formal| formal.parameter == parameter) {
                Some(position) => translator.convert(arguments[position].0, code[register].ty),
                None => translator.ir.constant(translator.word, 0),
            };
            passed.push(match code[register].kind {
                RegisterKind::Alias(_) if code[routine].signature.iter().all(|it| it.parameter != parameter) => {
                    return None;
                }
                RegisterKind::Alias(_) => translator.on_stack(word),
                _ => word,
            });
        }

        translator.put_back(self.globals);
        translator.clear_costs();
        let before = translator.pay(0);
        translator.open(plan.nodes[nodes.start].frame, &passed);
        let ending = translator.body(function)?;
        translator.ir.enter(ending);
        let (after, result) = (translator.pay(0), translator.ir.block_params(ending).first().copied());
        let result =
            result.zip(code[routine].result).map(|(value, it)| Unread(Operand::new(value, code[it].ty, code.bits)));
        let outputs = code.outputs(routine).map(|formal| match formal.parameter {
            Parameter::Register(register) => Some(Unread(translator.get(nodes.start, register))),
            Parameter::Array(_) => None,
        });
        let outputs = outputs.collect::<Option<_>>()?;
        let steps =
            Number { value: translator.ir.ins().isub(before, after), bounds: Bounds::new(0, MOST_STEPS.into()) };
        Some(Ran { result, outputs, steps, costs: translator.costs() })
    }

    /// The first arm if `truth` holds, else the second. Only that one is evaluated.
    pub fn choose(&mut self, truth: Number, mut arm: impl FnMut(&mut Self, bool) -> Option<Number>) -> Option<Number> {
        let ir = &mut self.translator.ir;
        let [first, second, end] = [(); 3].map(|()| ir.create_block());
        let holds = ir.compare(truth.value, IntCC::NotEqual, 0);
        ir.ins().brif(holds, first, &[], second, &[]);
        // Which integer holds the outcome is known only after both, so each arm ends in a block of its own.
        let mut tails = Vec::new();
        for block in [first, second] {
            self.translator.ir.enter(block);
            let (outcome, tail) = (arm(self, block == first)?, self.translator.ir.create_block());
            self.translator.ir.ins().jump(tail, &[]);
            tails.push((outcome, tail));
        }
        let (ir, bounds) = (&mut self.translator.ir, tails[0].0.bounds.join(tails[1].0.bounds));
        let value = ir.append_block_param(end, bounds.integer());
        for (outcome, tail) in tails {
            ir.enter(tail);
            let widened = outcome.as_integer(ir, bounds.integer());
            ir.ins().jump(end, &[BlockArg::from(widened)]);
        }
        ir.enter(end);
        Some(Number { value, bounds })
    }

    /// The sum of `term` for each number of `range`, each of which counts as so many steps. With
    /// `is_search` it ends at the first term that is not zero.
    pub fn sum(
        &mut self,
        range: [Number; 2],
        steps_per_term: u64,
        is_search: bool,
        term: impl FnOnce(&mut Self, Number) -> Option<Number>,
    ) -> Option<Number> {
        let [low, high] = [self.clip(range[0], Bounds::signed(63))?, self.clip(range[1], Bounds::signed(63))?];
        let ir = &mut self.translator.ir;
        let ([test, end], zero) = ([(); 2].map(|()| ir.create_block()), ir.constant(I128, 0));
        let (counter, sum) = (self.translator.variable(low.value), self.translator.variable(zero));
        let ir = &mut self.translator.ir;
        ir.ins().jump(test, &[]);
        ir.switch_to_block(test);
        let current = ir.use_var(counter);
        let is_inside = ir.ins().icmp(IntCC::SignedLessThanOrEqual, current, high.value);
        ir.go_on_if(is_inside, end);
        self.translator.pay(steps_per_term as i64);
        self.translator.require_fuel();

        let bounds = Bounds::new(low.bounds.low, high.bounds.high.max(low.bounds.low));
        let added = term(self, Number { value: current, bounds })?;
        let (added, ir) = (self.clip(added, Bounds::signed(100))?, &mut self.translator.ir);
        let (before, widened) = (ir.use_var(sum), added.as_integer(ir, I128));
        let (after, following) = (ir.ins().iadd(before, widened), ir.ins().iadd_imm_u(current, 1));
        ir.def_var(sum, after);
        ir.def_var(counter, following);
        if is_search {
            ir.ins().brif(added.value, end, &[], test, &[]);
        } else {
            ir.ins().jump(test, &[]);
        }

        ir.enter(end);
        let terms = if is_search { 1 } else { i128::from(MOST_STEPS / steps_per_term) };
        let (bounds, total) =
            (Bounds::new(terms * added.bounds.low.min(0), terms * added.bounds.high.max(0)), ir.use_var(sum));
        Some(Number { value: ir.resize(total, bounds.integer(), true), bounds })
    }
}
