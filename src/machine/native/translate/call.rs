//! Calls and returns, inlined or real. A function takes the workspace, the fuel, the room and its
//! arguments, and gives the fuel that is left and its result.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, BlockArg, ExtFuncData, ExternalName, InstBuilder, Signature, Type, UserExternalName, Value,
};
use cranelift_codegen::isa::CallConv;

use super::Translator;
use super::exit::GAVE_UP;
use super::flow::Course;
use super::operand::Operand;
use crate::isa::{Action, Argument, Code, Parameter, RegisterKind, RoutineId};
use crate::machine::native::needs::room_of_call;
use crate::machine::native::plan::{FunctionId, NodeId};

fn is_passed_by_value(code: &Code, parameter: Parameter) -> bool {
    matches!(parameter, Parameter::Register(register) if !matches!(code[register].kind, RegisterKind::Alias(_)))
}

pub(super) fn signature(code: &Code, routine: RoutineId, word: Type) -> Signature {
    let arguments = code[routine].parameters.iter().map(|&it| if is_passed_by_value(code, it) { word } else { I64 });
    Signature {
        params: [I64; 3].into_iter().chain(arguments).map(AbiParam::new).collect(),
        returns: [I64].into_iter().chain(code[routine].result.map(|_| word)).map(AbiParam::new).collect(),
        // It returns several values in registers on every system.
        call_conv: CallConv::Tail,
    }
}

impl Translator<'_> {
    /// The arguments of the call at `node`, and its routine.
    fn arguments(&mut self, node: NodeId) -> (Vec<Value>, RoutineId) {
        let code = self.code;
        let Action::Call { routine, ref arguments, .. } = *self.plan.action(code, node) else {
            unreachable!("it calls")
        };
        let pass = |(&parameter, argument): (&Parameter, &Argument)| match (parameter, argument) {
            (Parameter::Array(_), Argument::Path(path)) => self.row(node, path),
            (_, Argument::Path(path)) => self.target(node, path),
            (_, &Argument::Register(register)) if !is_passed_by_value(code, parameter) => {
                self.address_of(node, register)
            }
            (_, &Argument::Register(register)) => {
                let word = self.get(node, register);
                self.convert(word, code.ty_of(parameter))
            }
        };
        (code[routine].parameters.iter().zip(arguments).map(pass).collect(), routine)
    }

    fn require_room(&mut self, space: u64) {
        self.ir.require_that(self.room, IntCC::SignedGreaterThanOrEqual, space.into());
    }

    pub fn inline(&mut self, node: NodeId, start: NodeId) {
        let (plan, (arguments, _)) = (self.plan, self.arguments(node));
        if plan.frame_of(start).space > plan.frame_of(node).space {
            self.require_room(plan.frame_of(start).space);
        }
        self.begin_call(node);
        self.open(plan.nodes[start].frame, &arguments);
    }

    /// Returns from an inlined frame.
    pub fn resume(&mut self, node: NodeId) {
        let (call, result) = (self.plan.frame_of(node).call.expect("it is inlined"), self.result(node));
        self.deliver(call, result);
    }

    /// `owed` is the debt before the call.
    pub(super) fn call(&mut self, course: &mut Course, node: NodeId, function: FunctionId, then: NodeId, owed: i64) {
        let (code, plan, (arguments, routine)) = (self.code, self.plan, self.arguments(node));
        let space = plan.frame_of(node).space + room_of_call(code, routine);
        self.require_room(space);
        self.fail_at(node, owed);
        self.begin_call(node);

        let name = UserExternalName::new(0, (function + 1 - plan.roots) as u32);
        let name = ExternalName::user(self.ir.func.declare_imported_user_function(name));
        let signature = self.ir.import_signature(signature(code, routine, self.word));
        let callee = self.ir.import_function(ExtFuncData { name, signature, colocated: true, patchable: false });
        let (fuel, room) =
            (self.pay(std::mem::take(&mut course.debt)), self.ir.ins().iadd_imm_s(self.room, -(space as i64)));
        let call = self.ir.ins().call(callee, &[&[self.workspace, fuel, room], &*arguments].concat());
        let (fuel, result) = (self.ir.inst_results(call)[0], self.ir.inst_results(call).get(1).copied());
        let result = result.zip(code[routine].result).map(|(value, it)| Operand::new(value, code[it].ty, code.bits));
        self.ir.def_var(self.fuel, fuel);

        // One test finds both that the callee gave up and that the fuel has run out.
        let (onward, short) = (self.ir.create_block(), self.ir.cold_block());
        let has_fuel = self.ir.compare(fuel, IntCC::SignedGreaterThanOrEqual, 0);
        self.ir.ins().brif(has_fuel, onward, &[], short, &[]);
        self.ir.enter(short);
        let (has_returned, unwinding) = (self.ir.compare(fuel, IntCC::NotEqual, GAVE_UP.into()), self.unwinding(node));
        let returned = self.ir.cold_block();
        self.ir.ins().brif(has_returned, returned, &[], unwinding, &[]);
        self.ir.enter(returned);
        self.deliver(node, result);
        let failure = self.ir.failure();
        self.ir.ins().jump(failure, &[]);
        self.fail_at(then, 0);

        self.ir.enter(onward);
        self.deliver(node, result);
    }

    /// Returns from the first frame of a function.
    pub(super) fn leave(&mut self, course: &mut Course, node: NodeId) {
        let result = self.result(node).map(|result| BlockArg::from(result.value));
        let ending = *course.ending.get_or_insert_with(|| {
            let ending = self.ir.create_block();
            result.into_iter().for_each(|_| _ = self.ir.append_block_param(ending, self.word));
            ending
        });
        self.move_to(None);
        self.pay(course.debt);
        self.ir.ins().jump(ending, &result);
    }

    fn result(&mut self, node: NodeId) -> Option<Operand> {
        self.code[self.plan.frame_of(node).routine].result.map(|result| self.get(node, result))
    }

    fn deliver(&mut self, call: NodeId, result: Option<Operand>) {
        if let (&Action::Call { to: Some(to), .. }, Some(result)) = (self.plan.action(self.code, call), result) {
            self.assign(call, to, result);
        }
    }
}
