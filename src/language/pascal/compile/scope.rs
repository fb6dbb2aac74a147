//! What each name stands for.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::Compiler;
use super::builtin::{FUNCTIONS, Function};
use super::operand::Operand;
use super::place::{Access, Place};
use super::procedure::{PROCEDURES, Procedure};
use super::routine::Signature;
use super::types::Type;
use crate::emit::{Kind, Root};
use crate::isa::{Named, Names};
use crate::language::fit::fitting_type;
use crate::source::{Name, Problem, SourceError, SourceResult, Span};
use crate::word::{Table, Ty, Value};

#[derive(Clone)]
pub(super) enum Symbol {
    /// With the place of its declaration, if it is a typed constant.
    Constant(Operand, Option<Span>),
    Text(Rc<str>),
    Variable(Place),
    Type(Type),
    /// The overloads of one name.
    Routines(Rc<Vec<Rc<Signature>>>),
    Table(Table),
    Function(Function),
    Procedure(Procedure),
    /// Its declaration was not understood, for this reason.
    Unfit(SourceError),
}

/// The declared names. Looking one up takes the same time however deep the scopes are.
pub(super) struct Scopes {
    /// Each name's declarations, innermost last.
    symbols: HashMap<String, Vec<Declared>>,
    declared: Vec<Vec<String>>,
    /// The uses that seem to mean a hidden name, since they are spelt like it.
    pub confusions: RefCell<Vec<SourceError>>,
}

struct Declared {
    depth: usize,
    spelling: String,
    symbol: Symbol,
}

impl Scopes {
    pub fn new() -> Scopes {
        Scopes { symbols: HashMap::new(), declared: vec![Vec::new()], confusions: RefCell::default() }
    }

    pub fn open(&mut self) {
        self.declared.push(Vec::new());
    }

    pub fn close(&mut self) {
        for key in self.declared.pop().unwrap_or_default() {
            self.symbols.get_mut(&key).and_then(Vec::pop);
        }
    }

    pub fn depth(&self) -> usize {
        self.declared.len()
    }

    pub fn close_to(&mut self, depth: usize) {
        while self.depth() > depth {
            self.close();
        }
    }

    pub fn get(&self, key: &str) -> Option<&Symbol> {
        self.symbols.get(key)?.last().map(|declared| &declared.symbol)
    }

    /// The symbol that the innermost scope itself declares.
    pub fn local_mut(&mut self, key: &str) -> Option<&mut Symbol> {
        let Declared { depth, symbol, .. } = self.symbols.get_mut(key)?.last_mut()?;
        (*depth == self.declared.len()).then_some(symbol)
    }

    pub fn insert(&mut self, name: &str, symbol: Symbol) {
        let (key, depth) = (name.to_lowercase(), self.depth());
        self.symbols.entry(key.clone()).or_default().push(Declared { depth, spelling: name.into(), symbol });
        if let Some(innermost) = self.declared.last_mut() {
            innermost.push(key);
        }
    }

    fn note_use(&self, name: &Name, key: &str) {
        if let Some([.., hidden, visible]) = self.symbols.get(key).map(Vec::as_slice)
            && hidden.spelling == name.text
            && visible.spelling != name.text
        {
            let mut confusions = self.confusions.borrow_mut();
            if confusions.last().is_none_or(|last| last.span() != name.span) {
                let message = format!(
                    "this `{0}` is `{1}`, which hides the `{0}` declared before it",
                    name.text, visible.spelling
                );
                confusions.push(
                    SourceError::new(name.span, message).help("case makes no difference in Pascal; rename one of them"),
                );
            }
        }
    }

    /// What the names that are visible stand for.
    pub fn names(&self) -> Names {
        let mut names = Names::new(true);
        for (key, declarations) in &self.symbols {
            let named = match declarations.last().map(|declared| &declared.symbol) {
                Some(Symbol::Constant(Operand { kind: Kind::Constant(value), .. }, _)) => {
                    Named::Constant(value.clone())
                }
                Some(&Symbol::Variable(Place {
                    root: Root::Array(array), access: Access::TypedConstant(_), ..
                })) => Named::ConstantArray(array),
                Some(Symbol::Variable(_)) => Named::Variable,
                Some(Symbol::Routines(overloads)) if overloads.len() > 1 => Named::Overloaded,
                Some(Symbol::Routines(overloads)) => Named::Routine(overloads[0].id),
                Some(Symbol::Unfit(error)) => Named::Unfit(error.clone()),
                _ => continue,
            };
            names.insert(key, named);
        }
        names
    }

    pub fn declare(&mut self, name: &Name, symbol: Symbol) -> SourceResult<()> {
        if self.local_mut(&name.key()).is_some() {
            return Err(Problem::Duplicate(name.text.clone())
                .at(name.span)
                .help("rename one of them; case makes no difference"));
        }
        self.insert(&name.text, symbol);
        Ok(())
    }
}

const CONSTANTS: [&str; 9] =
    ["n", "wordbits", "true", "false", "maxint", "maxlongint", "maxsmallint", "lineending", "slinebreak"];

/// The names that belong to the parts of Pascal that are left out.
const LEFT_OUT: [(&str, &str); 9] = [
    (
        "real numbers",
        "real single double extended currency comp float sqrt round trunc frac int ln exp sin cos arctan pi power intpower log2 log10 floor ceil",
    ),
    ("string variables", "ansistring shortstring widestring unicodestring utf8string"),
    ("string functions", "strtoint concat pos stringofchar format val str uppercase booltostr"),
    ("characters", "char ansichar widechar chr upcase"),
    ("pointers", "pointer pchar pbyte pword pinteger pcardinal pqword pint64 new dispose getmem freemem addr"),
    ("files", "text textfile assign assignfile reset rewrite append close closefile stderr stdout input output"),
    ("classes", "tobject self exception tstringlist"),
    ("operations on raw memory", "move blockread blockwrite comparemem"),
    ("clocks and command-line parameters", "now gettickcount gettickcount64 paramcount paramstr"),
];

/// Names from Free Pascal's library that a listing could declare for itself.
const LIBRARY: &str = "divmod ifthen sign inrange ensurerange swap swapendian beton leton ntobe ntole fillword filldword \
    fillqword insert delete copy slice assigned default tbytes bytebool wordbool longbool qwordbool exitcode runerror \
    textcolor gotoxy delay randomrange randomfrom bitsizeof comparevalue samevalue iszero minintvalue maxintvalue \
    minvalue maxvalue sum sumint comparebyte compareword comparedword indexbyte indexword indexdword align include exclude";

fn predeclared_names() -> impl Iterator<Item = &'static str> {
    let tables = Table::ALL.into_iter().map(Table::name);
    let routines = FUNCTIONS.iter().map(|&(name, _)| name).chain(PROCEDURES.iter().map(|&(name, _)| name));
    CONSTANTS.into_iter().chain(tables).chain(Ty::names().map(|(name, _)| name)).chain(routines)
}

pub(in crate::language::pascal) fn is_predeclared(key: &str) -> bool {
    predeclared_names().any(|name| name == key)
}

impl Compiler<'_> {
    pub(super) fn lookup(&self, name: &Name) -> SourceResult<Symbol> {
        let key = name.key();
        self.scopes.note_use(name, &key);
        match self.scopes.get(&key) {
            Some(Symbol::Unfit(error)) => return Err(error.clone()),
            Some(symbol) => return Ok(symbol.clone()),
            None => {}
        }
        let n = self.n();
        let sized = |ty| fitting_type(ty, &name.text, name.span, n);
        let number = |value: Value| Symbol::Constant(Operand::literal(value, name.span), None);
        let function =
            || FUNCTIONS.iter().find(|&&(name, _)| name == key).map(|&(_, function)| Symbol::Function(function));
        let procedure =
            || PROCEDURES.iter().find(|&&(name, _)| name == key).map(|&(_, procedure)| Symbol::Procedure(procedure));
        Ok(match key.as_str() {
            "n" | "wordbits" => number(Value::word_length_of(n)),
            "true" | "false" => number(Value::new(key == "true", Ty::Boolean, n)),
            "maxint" => number(Value::greatest(Ty::INTEGER, n)),
            "maxlongint" => number(Value::greatest(sized(Ty::sized(true, 32))?, n)),
            "maxsmallint" => number(Value::greatest(sized(Ty::sized(true, 16))?, n)),
            "lineending" | "slinebreak" => Symbol::Text("\n".into()),
            _ => match Ty::named(&key) {
                Some(ty) => Symbol::Type(Type::Scalar(sized(ty)?.into())),
                None => Table::named(&key)
                    .map(Symbol::Table)
                    .or_else(function)
                    .or_else(procedure)
                    .ok_or_else(|| self.unknown(name))?,
            },
        })
    }

    fn unknown(&self, name: &Name) -> SourceError {
        let key = name.key();
        if let Some((feature, _)) = LEFT_OUT.iter().find(|(_, names)| names.split(' ').any(|name| name == key)) {
            let error = Problem::Unsupported(feature).at(name.span);
            let is_root = ["sqrt", "trunc", "round"].contains(&key.as_str());
            return if is_root {
                error.help("for a loop up to `trunc(sqrt(k))`, write `while i * i <= k`")
            } else {
                error
            };
        }
        if LIBRARY.split(' ').any(|name| name == key) {
            let message = format!("`{}`, from Free Pascal's library, is not supported", name.text);
            return SourceError::new(name.span, message).help(match key.as_str() {
                "copy" => "to copy a dynamic array, assign it and call `setlength` on the copy",
                "assigned" => "for a dynamic array, write `length(a) > 0`",
                "bitsizeof" => "write `8 * sizeof(...)`",
                _ => "declare your own, or write out what it does",
            });
        }
        let declared = self.scopes.declared.iter().flatten().map(String::as_str);
        let error = SourceError::unknown(
            "name",
            &name.text,
            name.span,
            declared.chain(predeclared_names().map(|name| name as &str)),
        );
        match key.as_str() {
            "result" => error.help("only a function has a `result`"),
            "return" => error.help("write `exit(value)`, or assign to `result`"),

            _ => error.or_help(
                "declare it before its first use; `uses` reads no unit, but `--with FILE` gives the routines of one",
            ),
        }
    }
}
