//! A program for one word length.

use std::collections::HashMap;
use std::ops::{Index, IndexMut, Range};
use std::sync::Arc;

use super::{Claim, Formal, Instruction, Names, Pc, Shape};
use crate::source::{Name, Source, SourceError, Span};
use crate::word::{Ty, Value};

#[derive(Debug)]
pub(crate) struct Code {
    pub bits: u64,
    pub source: Arc<Source>,
    /// The parts of the source that were compiled.
    pub listed: Vec<Span>,
    pub instructions: Vec<Instruction>,
    pub registers: Vec<Register>,
    pub arrays: Vec<Array>,
    pub routines: Vec<Routine>,
    /// The variables and arrays that belong to no routine.
    pub globals: Locals,
    /// The number of [`Link`]s handed out.
    pub links: u32,
    pub names: Names,
    /// The named constants, kept for arguments and for the assembly text.
    pub constants: Vec<(String, Value)>,
    /// The main block, else the last routine.
    pub entry: Option<RoutineId>,
    /// A unit's initialization, which runs uncounted before the entry.
    pub setup: Option<RoutineId>,
    /// What has been copied from each library.
    pub(super) imports: HashMap<usize, super::link::Copied>,
    literals: HashMap<Value, Reg>,
    /// In lower case.
    routine_names: HashMap<String, RoutineId>,
    /// The routines that each declaration was compiled to.
    variants: HashMap<Name, Vec<RoutineId>>,
    /// How often each lower-case name has been asked for.
    uses: HashMap<(Namespace, String), u32>,
}

/// Where a name of the register code must be the only one, whatever its case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Routines,
    Storage(Option<RoutineId>),
}

macro_rules! index_types {
    ($($id:ident -> $field:ident: $item:ty,)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $id(u32);

        impl $id {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Code {
            type Output = $item;

            #[inline(always)]
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }

        impl IndexMut<$id> for Code {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.index()]
            }
        }
    )*};
}

index_types! {
    Reg -> registers: Register,
    ArrayId -> arrays: Array,
    RoutineId -> routines: Routine,
}

/// The slot that says, while a routine runs, which storage one of its names stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link(pub u32);

/// Every operand is a register; a literal is one that never changes.
#[derive(Clone, Debug)]
pub(crate) struct Register {
    pub name: String,
    pub ty: Ty,
    pub owner: Option<RoutineId>,
    pub kind: RegisterKind,
}

#[derive(Clone, Debug)]
pub(crate) enum RegisterKind {
    /// Only a global starts at anything but zero. `position` is its place in [`Locals::registers`].
    Variable {
        position: u32,
        initial: Option<Value>,
    },
    /// A `var` parameter, or a name that [`super::Action::Bind`] gives to another register.
    Alias(Link),
    Literal(Value),
}

#[derive(Clone, Debug)]
pub(crate) struct Array {
    pub name: String,
    pub shape: Shape,
    pub owner: Option<RoutineId>,
    pub link: Link,
    /// A global's first elements, row by row.
    pub initial: Vec<Value>,
    pub is_constant: bool,
    pub span: Span,
}

/// The storage that a routine, or the program as a whole, owns.
#[derive(Clone, Debug, Default)]
pub(crate) struct Locals {
    pub registers: Vec<Reg>,
    pub arrays: Vec<ArrayId>,
    /// The links of those arrays and of the parameters passed by reference.
    pub links: Vec<Link>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Routine {
    pub name: String,
    /// Its name in the listing, which it shares with its [`Code::variants`].
    pub declared: Name,
    pub signature: Vec<Formal>,
    pub parameters: Vec<Parameter>,
    pub result: Option<Reg>,
    /// The parameters, in no signature, through which it hands back an array or further results. Any
    /// other that is in no signature is zero when the routine is the entry.
    pub returned: Vec<Parameter>,
    pub locals: Locals,
    /// Empty until the body is compiled; then it ends in a return.
    pub body: Range<Pc>,
    pub claims: Vec<Claim>,
    /// The `requires` that the parameters' subranges and enumerations amount to.
    pub implied: Vec<String>,
    /// Its clauses as comments of assembly text, if `claims` cannot be copied there as they are.
    pub restated: Vec<String>,
    /// Whether an index outside its array, or a reference to nothing, is undefined behaviour in it.
    pub has_undefined_faults: bool,
    /// Why it cannot run: what was not understood in it, or in what it reaches.
    pub flaw: Option<SourceError>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Parameter {
    Register(Reg),
    Array(ArrayId),
}

impl Code {
    /// The entry of a program that [`Code::focused`] made.
    pub const FIRST_ROUTINE: RoutineId = RoutineId(0);

    pub fn new(source: Arc<Source>, bits: u64) -> Code {
        Code {
            bits,
            source,
            listed: Vec::new(),
            instructions: Vec::new(),
            registers: Vec::new(),
            arrays: Vec::new(),
            routines: Vec::new(),
            globals: Locals::default(),
            links: 0,
            names: Names::default(),
            constants: Vec::new(),
            entry: None,
            setup: None,
            imports: HashMap::new(),
            literals: HashMap::new(),
            routine_names: HashMap::new(),
            variants: HashMap::new(),
            // In assembly, `system.m` is the table.
            uses: [((Namespace::Routines, "system".into()), 1)].into(),
        }
    }

    pub fn routine_ids(&self) -> impl DoubleEndedIterator<Item = RoutineId> + use<> {
        (0..self.routines.len() as u32).map(RoutineId)
    }

    pub fn register_ids(&self) -> impl Iterator<Item = Reg> + use<> {
        (0..self.registers.len() as u32).map(Reg)
    }

    pub fn routine_named(&self, name: &str) -> Option<RoutineId> {
        self.routine_names.get(&name.to_lowercase()).copied()
    }

    /// The routine and the others of its declaration, in order. A function of C is compiled once for each
    /// way in which its pointers are passed.
    pub fn variants(&self, routine: RoutineId) -> &[RoutineId] {
        &self.variants[&self[routine].declared]
    }

    /// Whether a user means this routine by `name`. Variants and overloads answer to the same one.
    pub fn answers_to(&self, routine: RoutineId, name: &str) -> bool {
        let Routine { name: in_code, declared, .. } = &self[routine];
        let spellings = [in_code, &declared.text, self.source.slice(declared.span)];
        spellings.iter().any(|spelling| self.names.key(spelling) == self.names.key(name))
    }

    pub fn row_of(&self, pc: Pc) -> usize {
        self.source.row_of(self.instructions[pc].span)
    }

    pub fn line_of(&self, pc: Pc) -> usize {
        self.source.line_of(self.instructions[pc].span)
    }

    /// The rows of the parts that were compiled, without blank ones at their ends.
    pub fn listed_rows(&self) -> impl Iterator<Item = usize> {
        self.listed.iter().flat_map(|&span| {
            let (text, start) = (self.source.slice(span), span.start as usize);
            let row_at = |offset: usize| self.source.row_of(Span::new(start + offset, start + offset));
            row_at(text.len() - text.trim_start().len())..=row_at(text.trim_end().len())
        })
    }

    pub fn literal_value(&self, register: Reg) -> Option<&Value> {
        match &self[register].kind {
            RegisterKind::Literal(value) => Some(value),
            _ => None,
        }
    }

    /// `name`, or `name.2` and so on if it is taken.
    pub fn fresh_name(&mut self, namespace: Namespace, name: &str) -> String {
        let uses = self.uses.entry((namespace, name.to_lowercase())).or_default();
        *uses += 1;
        match *uses {
            1 => name.into(),
            uses => self.fresh_name(namespace, &format!("{name}.{uses}")),
        }
    }

    pub fn add_routine(&mut self, name: String, declared: Name) -> RoutineId {
        let id = RoutineId(self.routines.len() as u32);
        self.routine_names.insert(name.to_lowercase(), id);
        self.variants.entry(declared.clone()).or_default().push(id);
        self.routines.push(Routine { name, span: declared.span, declared, ..Routine::default() });
        id
    }

    pub fn add_variable(&mut self, owner: Option<RoutineId>, name: String, ty: Ty) -> Reg {
        let position = self.locals_mut(owner).registers.len() as u32;
        let register = self.add_register(owner, name, ty, RegisterKind::Variable { position, initial: None });
        self.locals_mut(owner).registers.push(register);
        register
    }

    pub fn set_initial(&mut self, global: Reg, value: Option<Value>) {
        if let RegisterKind::Variable { initial, .. } = &mut self[global].kind {
            *initial = value;
        }
    }

    pub fn add_alias(&mut self, owner: RoutineId, name: String, ty: Ty) -> Reg {
        let link = self.add_link(Some(owner));
        self.add_register(Some(owner), name, ty, RegisterKind::Alias(link))
    }

    pub fn literal(&mut self, value: Value) -> Reg {
        if let Some(&register) = self.literals.get(&value) {
            return register;
        }
        let register = self.add_register(None, String::new(), value.ty(), RegisterKind::Literal(value.clone()));
        self.literals.insert(value, register);
        register
    }

    /// An array with elements of its own.
    pub fn add_array(&mut self, owner: Option<RoutineId>, name: String, shape: Shape, span: Span) -> ArrayId {
        let array = self.add_array_parameter(owner, name, shape, span);
        self.locals_mut(owner).arrays.push(array);
        array
    }

    /// An array that stands for the caller's.
    pub fn add_array_parameter(&mut self, owner: Option<RoutineId>, name: String, shape: Shape, span: Span) -> ArrayId {
        let link = self.add_link(owner);
        self.arrays.push(Array { name, shape, owner, link, initial: Vec::new(), is_constant: false, span });
        ArrayId(self.arrays.len() as u32 - 1)
    }

    fn add_register(&mut self, owner: Option<RoutineId>, name: String, ty: Ty, kind: RegisterKind) -> Reg {
        self.registers.push(Register { name, ty, owner, kind });
        Reg(self.registers.len() as u32 - 1)
    }

    fn add_link(&mut self, owner: Option<RoutineId>) -> Link {
        let link = Link(self.links);
        self.links += 1;
        self.locals_mut(owner).links.push(link);
        link
    }

    fn locals_mut(&mut self, owner: Option<RoutineId>) -> &mut Locals {
        match owner {
            Some(routine) => &mut self[routine].locals,
            None => &mut self.globals,
        }
    }
}
