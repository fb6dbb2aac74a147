//! Turns a plan into Cranelift's functions, which are the same for every processor.

mod array;
mod call;
mod comparison;
mod counting;
mod exit;
mod facts;
mod flow;
mod instruction;
mod integers;
mod operand;
mod operation;
mod storage;
mod trial;

use std::collections::{BTreeMap, HashMap};

use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, Signature, Type, UserFuncName, Value};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};

use super::plan::{FrameId, FunctionId, NodeId, Plan};
use super::record::{Item, Position};
use super::survey::Survey;
use super::workspace::{Anchor, OWN};
use crate::isa::Code;
use array::Layout;
use counting::Loop;
use exit::{Exit, GAVE_UP, OpenCall};
use facts::{Facts, Numbering};
use integers::Integers;
use storage::Storage;
pub(crate) use trial::{Bounds, Datum, Number, Ran, Row, Scale, Trial};

/// With more items of records for each node, compiling would take more time and memory than it is allowed.
const MOST_RECORDED_PER_NODE: usize = 32;

pub(super) struct Translation {
    /// The entry point, which takes the workspace, the fuel and the room; then those that are called.
    pub functions: Vec<Function>,
    /// The cells of the workspace before the anchors.
    pub cells: usize,
    pub anchors: Vec<Anchor>,
    /// What the record of each position holds.
    pub layouts: HashMap<Position, Vec<Item>>,
}

#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub code: &'a Code,
    pub survey: &'a Survey,
    pub plan: &'a Plan,
    /// Those of a sweep.
    pub scales: &'a [Scale],
    pub processor: &'a dyn TargetIsa,
}

/// Writes one function.
pub(super) struct Translator<'a> {
    code: &'a Code,
    survey: &'a Survey,
    plan: &'a Plan,
    scales: &'a [Scale],
    translation: &'a mut Translation,
    ir: Integers<'a>,
    /// The integer that holds a word.
    word: Type,
    layout: Layout,
    workspace: Value,
    room: Value,
    fuel: Variable,
    /// The loops that count in variables, and the node that tells which of them the code is in.
    loops: Vec<Loop>,
    at: Option<NodeId>,
    /// The registers of the state that are in variables, and what each frame keeps to itself.
    taken: Storage,
    frames: HashMap<FrameId, Storage>,
    /// For words that are known not to be negative, the most that they can be.
    ceilings: HashMap<Value, u128>,
    /// They are kept only among the nodes of a function.
    facts: Option<Facts>,
    numbering: Numbering,
    exits: Vec<Exit>,
    calls: BTreeMap<NodeId, OpenCall>,
}

impl Subject<'_> {
    pub fn region(self) -> Option<Translation> {
        self.translate(OWN + self.plan.counters(), |translator| {
            translator.take_registers();
            translator.take_pointers();
            translator.count(self.plan.counter_of_calls(0));
            translator.body(0);
            let end = translator.ir.cold_block();
            translator.fill_exits(end);
            translator.ir.enter(end);
            translator.ir.ins().return_(&[]);
            Some(())
        })
    }

    fn word(self) -> Type {
        if self.code.bits <= 64 { I64 } else { I128 }
    }

    /// `entry` writes the entry point.
    fn translate(self, cells: usize, entry: impl FnOnce(&mut Translator) -> Option<()>) -> Option<Translation> {
        let mut translation =
            Translation { functions: Vec::new(), cells, anchors: Vec::new(), layouts: HashMap::new() };
        let signature =
            Signature { params: vec![AbiParam::new(I64); 3], ..Signature::new(self.processor.default_call_conv()) };
        self.function(&mut translation, signature, |translator, _| entry(translator))?;
        for function in self.plan.roots..self.plan.functions.len() {
            let signature = call::signature(self.code, self.plan.functions[function].routine, self.word());
            self.function(&mut translation, signature, |translator, arguments| {
                translator.callee(function, arguments);
                Some(())
            })?;
        }
        let recorded: usize = translation.layouts.values().map(Vec::len).sum();
        (recorded <= MOST_RECORDED_PER_NODE * (self.plan.nodes.len() + 64)).then_some(translation)
    }

    /// `body` is given the parameters after the first three.
    fn function(
        self,
        translation: &mut Translation,
        signature: Signature,
        body: impl FnOnce(&mut Translator, &[Value]) -> Option<()>,
    ) -> Option<()> {
        let Subject { code, survey, plan, scales, processor } = self;
        let mut function = Function::with_name_signature(UserFuncName::default(), signature);
        let mut context = FunctionBuilderContext::new();
        let builder = FunctionBuilder::new(&mut function, &mut context);
        let mut ir = Integers { builder, convention: processor.default_call_conv(), failure: None };
        let (start, fuel) = (ir.create_block(), ir.declare_var(I64));
        ir.append_block_params_for_function_params(start);
        ir.enter(start);
        let parameters = ir.block_params(start).to_vec();
        ir.def_var(fuel, parameters[1]);
        let mut translator = Translator {
            code,
            survey,
            plan,
            scales,
            translation,
            ir,
            word: self.word(),
            layout: if self.word() == I64 { Layout::of::<u64>() } else { Layout::of::<u128>() },
            workspace: parameters[0],
            room: parameters[2],
            fuel,
            loops: Vec::new(),
            at: None,
            taken: Storage::default(),
            frames: HashMap::new(),
            ceilings: HashMap::new(),
            facts: None,
            numbering: Numbering::default(),
            exits: Vec::new(),
            calls: BTreeMap::new(),
        };
        body(&mut translator, &parameters[3..])?;
        translator.ir.seal_all_blocks();
        translator.ir.builder.finalize(processor.frontend_config());
        translation.functions.push(function);
        Some(())
    }
}

impl Translator<'_> {
    fn callee(&mut self, function: FunctionId, arguments: &[Value]) {
        let start = self.plan.functions[function].nodes.start;
        self.open(self.plan.nodes[start].frame, arguments);
        self.count(self.plan.counter_of_calls(function));
        self.require_fuel();
        self.fail_at(start, 0);
        if let Some(ending) = self.body(function) {
            self.ir.enter(ending);
            let result = self.ir.block_params(ending).first().copied();
            let results: Vec<Value> = [self.pay(0)].into_iter().chain(result).collect();
            self.ir.ins().return_(&results);
        }
        // In a sweep there are no records, and every failure leads straight to the end.
        let end = self.ir.failure();
        self.fill_exits(end);
        self.ir.enter(end);
        let results = [self.ir.ins().iconst(I64, GAVE_UP), self.ir.constant(self.word, 0)];
        let len = self.ir.func.signature.returns.len();
        self.ir.ins().return_(&results[..len]);
    }
}
