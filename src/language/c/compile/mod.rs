//! From C's trees to register code, for the functions that the roots reach and no others.
//!
//! Some things are known only once the code is there, such as which variables can be read before they are
//! written. They are [`Learned`], and the code is made again with them.

mod array;
mod builtin;
mod call;
mod choice;
mod declare;
mod expression;
mod extent;
mod fragment;
mod function;
mod header;
mod library;
mod operator;
mod place;
mod pointer;
mod pointer_variable;
mod print;
mod protect;
mod scope;
mod size;
mod statement;
mod types;
mod usage;

use std::cell::RefCell;
use std::collections::{HashMap, HashSet, VecDeque};
use std::rc::Rc;

pub(super) use library::is_builtin;
pub(super) use types::{is_standard_type, scalar_type, standard_type, type_name};

use super::syntax::ast::{Expr, Function};
use super::syntax::parse_function;
use super::unit::{Routine, Unit};
use crate::emit::{self, Builder, Front};
use crate::isa::{self, ArrayId, Changes, Flow, Named, Names, Namespace, Pc, Reg, RoutineId};
use crate::language::{Compilation, Request};
use crate::source::{Name, SourceError, SourceResult, Span, descend};
use crate::word::{Ty, Value};
use function::{Frame, Instance};
use place::Place;
use scope::{Scope, Symbol};
use usage::Usage;

type Operand = emit::Operand<Ty>;

/// Tells a declaration from all others, even from those that one macro makes.
type Identity = (Span, String);

#[derive(Default)]
struct Learned {
    /// The variables that can be read before they are written, and so need a flag.
    flagged: HashSet<Identity>,
    /// By block.
    fragments: HashMap<usize, fragment::Interface>,
    /// The strings and constant arrays that a pointer might be used to write.
    exposed: Vec<isa::Array>,
    has_grown: bool,
}

/// A function's tree, with what is read off it once.
struct Definition {
    function: Function,
    usage: Rc<Usage>,
    always_returns: bool,
}

/// By item.
type Definitions = RefCell<HashMap<usize, SourceResult<Rc<Definition>>>>;

/// A variable that is declared without a value, or that a jump may leave without it.
struct Unset {
    identity: Identity,
    routine: RoutineId,
    register: Reg,
    /// Where in its routine's body it is made to have none.
    unset_at: Pc,
}

struct Compiler<'a> {
    unit: &'a Unit,
    request: &'a Request<'a>,
    definitions: &'a Definitions,
    learned: &'a mut Learned,
    emit: Builder<Ty>,
    frame: Frame,
    /// What each item at the top declares. `None` while it is being compiled.
    globals: HashMap<usize, Option<SourceResult<Scope>>>,
    /// A function's static variables, which all its instances for one type share.
    statics: HashMap<(Identity, Option<Ty>), Symbol>,
    instances: HashMap<Instance, RoutineId>,
    /// How many instances each function has.
    instance_counts: HashMap<Routine, usize>,
    pending: VecDeque<(Instance, RoutineId)>,
    unset: Vec<Unset>,
    drafts: Vec<fragment::Draft>,
    /// A flag that is always set, for a pointer to a variable that needs none.
    always_set: Option<Reg>,
    /// The arrays of [`Learned::exposed`].
    protected: Vec<ArrayId>,
    warnings: Vec<SourceError>,
}

impl Front for Compiler<'_> {
    type Scalar = Ty;

    fn builder(&mut self) -> &mut Builder<Ty> {
        &mut self.emit
    }
}

pub(super) fn compile(unit: &Unit, request: &Request) -> SourceResult<Compilation> {
    let (definitions, mut learned) = (RefCell::default(), Learned::default());
    loop {
        let mut compiler = Compiler::new(unit, request, &definitions, &mut learned);
        let roots = compiler.roots()?;
        compiler.learn();
        if !std::mem::take(&mut compiler.learned.has_grown) {
            return Ok(compiler.finish(roots));
        }
    }
}

/// The value of an expression that stands in no function.
pub(super) fn constant(unit: &Unit, request: &Request, expr: &Expr) -> SourceResult<Value> {
    let (definitions, mut learned) = (RefCell::default(), Learned::default());
    let mut compiler = Compiler::new(unit, request, &definitions, &mut learned);
    compiler.frame = Frame::at(0);
    compiler.constant(expr)
}

impl<'a> Compiler<'a> {
    fn new(unit: &'a Unit, request: &'a Request, definitions: &'a Definitions, learned: &'a mut Learned) -> Self {
        Compiler {
            unit,
            request,
            definitions,
            learned,
            emit: Builder::new(request.source, request.n, request.limits),
            frame: Frame::default(),
            globals: HashMap::new(),
            statics: HashMap::new(),
            instances: HashMap::new(),
            instance_counts: HashMap::new(),
            pending: VecDeque::new(),
            unset: Vec::new(),
            drafts: Vec::new(),
            always_set: None,
            protected: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn n(&self) -> u64 {
        self.emit.n()
    }

    fn definition(&self, item: usize) -> SourceResult<Rc<Definition>> {
        let parse = || {
            let function = parse_function(self.unit.tokens_of(item), &|name| self.unit.is_type(name, item))?;
            Ok(Rc::new(Definition {
                always_returns: function::always_returns(&function.body),
                usage: Rc::new(Usage::of(std::slice::from_ref(&function.body))),
                function,
            }))
        };
        self.definitions.borrow_mut().entry(item).or_insert_with(parse).clone()
    }

    /// Compiles the roots, what their clauses name, and all that those reach.
    fn roots(&mut self) -> SourceResult<Vec<SourceResult<RoutineId>>> {
        let (unit, request) = (self.unit, self.request);
        self.emit.code.names = Names::new(false);
        self.declare_protected();
        let mut roots = Vec::new();
        for &root in request.roots {
            let id = self.entry_instance(unit.routines[root]).map_err(|error| unit.explained(error, request.source));
            if let Ok(id) = id {
                self.emit.code[id].claims.clone_from(&unit.outlines[root].claims);
                self.emit.code[id].restated = self.restated(root);
            }
            roots.push(id);
        }
        let home = request.roots.last().map_or(0, |&root| unit.home(unit.routines[root]));
        for name in request.mentioned {
            self.name_for_clauses(name, home);
        }
        self.drain()?;
        Ok(roots)
    }

    /// The clauses of an outline as assembly text holds them.
    fn restated(&mut self, outline: usize) -> Vec<String> {
        let header = match self.unit.routines[outline] {
            Routine::Function(item) => self.header(item, self.entry_template(item)).ok(),
            Routine::Fragment(_) => None,
        };
        let free_lengths = header.map_or(Vec::new(), |header| header.free_lengths);
        let restated = |claim: &crate::isa::Claim| {
            let text = self.restated_with(claim.span, &free_lengths).ok()?;
            Some(format!("/*@ {} {text} */", claim.kind.keyword()))
        };
        self.unit.outlines[outline].claims.iter().filter_map(restated).collect()
    }

    fn name_for_clauses(&mut self, name: &Name, home: usize) {
        let candidates = self.unit.candidates(&name.text, home);
        if self.emit.code.names.get(&name.text).is_some() || candidates.iter().any(|&item| self.is_of_fragment(item)) {
            return;
        }
        self.frame = Frame::at(home);
        let named = match self.functions(&name.text)[..] {
            [function] => self.entry_instance(Routine::Function(function)).map(Named::Routine),
            [_, _, ..] => Ok(Named::Overloaded),
            [] => match self.global(name) {
                Ok(Some(Symbol::Constant(value))) => {
                    let code_name = self.emit.code.fresh_name(Namespace::Storage(None), &name.text);
                    self.emit.code.constants.push((code_name, value.clone()));
                    Ok(Named::Constant(value))
                }
                Ok(Some(Symbol::Place(Place::Array(array)))) if self.emit.code[array.row.array].is_constant => {
                    Ok(Named::ConstantArray(array.row.array))
                }
                Ok(Some(Symbol::Place(_))) => Ok(Named::Variable),
                Ok(Some(Symbol::Type(_)) | None) => return,
                Err(error) => Err(error),
            },
        };
        self.emit.code.names.insert(&name.text, named.unwrap_or_else(Named::Unfit));
    }

    /// Compiles every function that has been called and has no body yet.
    fn drain(&mut self) -> SourceResult<()> {
        while let Some((instance, id)) = self.pending.pop_front() {
            self.compile_pending(&instance, id)?;
        }
        Ok(())
    }

    /// The type of an `auto` result, for which the function is compiled ahead of its turn.
    fn deduced_result(&mut self, instance: Instance) -> SourceResult<Option<Ty>> {
        let id = self.instance(instance)?;
        let position = self.pending.iter().rposition(|&(_, pending)| pending == id);
        if let Some((instance, _)) = position.and_then(|position| self.pending.remove(position)) {
            descend(|| self.compile_pending(&instance, id))?;
        }
        let code = &self.emit.code;
        code[id].flaw.clone().map_or(Ok(code[id].result.map(|result| code[result].ty)), Err)
    }

    fn compile_pending(&mut self, instance: &Instance, id: RoutineId) -> SourceResult<()> {
        let (outer, open) = (std::mem::take(&mut self.frame), self.emit.open_routines());
        let warnings = self.warnings.len();
        let outcome = self.body(instance, id);
        self.frame = outer;
        match outcome {
            Ok(()) => {}
            Err(error) if error.is_limit() => return Err(error),
            Err(error) => {
                self.emit.abandon_routines(open);
                self.warnings.truncate(warnings);
                self.emit.code[id].flaw = Some(self.unit.explained(error, self.request.source));
            }
        }
        Ok(())
    }

    fn learn(&mut self) {
        let code = &self.emit.code;
        let (mut flow, changes) = (Flow::new(code), Changes::of(code));
        for draft in self.drafts.iter().filter(|draft| !code[draft.routine].body.is_empty()) {
            self.learned.fragments.entry(draft.block).or_default().settle(draft, code, &mut flow, &changes);
            self.learned.has_grown = true;
        }
        let drafted: HashSet<RoutineId> = self.drafts.iter().map(|draft| draft.routine).collect();
        for Unset { identity, routine, register, unset_at } in &self.unset {
            let body = &code[*routine].body;
            // A jump can go past the declaration.
            let starts = [body.start, body.start + unset_at];
            if !body.is_empty() && !drafted.contains(routine) && flow.fate(*register, &starts).is_read_first {
                self.learned.has_grown |= self.learned.flagged.insert(identity.clone());
            }
        }
        self.learn_exposed(&changes);
    }

    fn finish(mut self, roots: Vec<SourceResult<RoutineId>>) -> Compilation {
        let code = &mut self.emit.code;
        code.listed.sort_by_key(|span| span.start);
        code.listed.dedup();
        // In assembly text, a local hides a global of its name in any case of letters.
        let locals = code.registers.iter().filter(|it| it.owner.is_some()).map(|it| &it.name);
        let locals = locals.chain(code.arrays.iter().filter(|it| it.owner.is_some()).map(|it| &it.name));
        let locals: HashSet<String> = locals.map(|name| name.to_lowercase()).collect();
        let globals = code.registers.iter_mut().filter(|it| it.owner.is_none()).map(|it| &mut it.name);
        for name in globals.chain(code.arrays.iter_mut().filter(|it| it.owner.is_none()).map(|it| &mut it.name)) {
            if locals.contains(&name.to_lowercase()) {
                name.push_str(".global");
            }
        }
        let mut seen = HashSet::new();
        self.warnings.retain(|warning| seen.insert((warning.span(), warning.to_string())));
        Compilation::new(self.emit.code, roots, self.warnings)
    }
}
