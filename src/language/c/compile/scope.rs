//! What each name stands for. A declaration at the top is compiled when it is first used.

use std::collections::HashMap;

use super::Compiler;
use super::function::Frame;
use super::place::Place;
use super::types::Type;
use crate::language::c::items::ItemKind;
use crate::language::c::syntax::ast::StatementKind;
use crate::language::c::syntax::{left_out, parse_statements};
use crate::language::c::unit::base_name;
use crate::source::{Name, Problem, SourceError, SourceResult, descend};
use crate::word::Value;

#[derive(Clone)]
pub(super) enum Symbol {
    Constant(Value),
    Place(Place),
    Type(Type),
}

pub(super) type Scope = HashMap<String, Symbol>;

/// The names that belong to the parts of C's library that are left out.
const LEFT_OUT: [(&str, &str); 9] = [
    ("`malloc` and its kin", "malloc calloc realloc free alloca aligned_alloc"),
    ("floating-point functions", "sqrt sqrtf cbrt pow floor ceil log log2 log10 exp fabs round sin cos atof ldexp"),
    (
        "operations on raw memory and strings",
        "memcpy memmove memset memcmp memchr strlen strnlen strcmp strncmp strcpy strncpy strcat strchr strrchr strstr \
         strtol strtoul atoi atol sprintf snprintf",
    ),
    (
        "the functions of `<ctype.h>`",
        "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit tolower toupper",
    ),
    ("the library's sorts and searches", "qsort bsearch"),
    ("files and streams", "fprintf fputs fopen scanf fscanf getchar stdin stdout stderr FILE cout cin cerr"),
    ("clocks and random numbers", "time clock rand srand random"),
    ("functions with any number of arguments", "va_list va_start va_arg va_end"),
    ("command-line arguments", "argc argv"),
];

impl Compiler<'_> {
    pub(super) fn declare(&mut self, name: &Name, symbol: Symbol) -> SourceResult<()> {
        let innermost = self.frame.scopes.last_mut().expect("a frame has a scope");
        match innermost.insert(name.text.clone(), symbol) {
            Some(_) => Err(Problem::Duplicate(name.text.clone()).at(name.span).help("rename one of them")),
            None => Ok(()),
        }
    }

    pub(super) fn in_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.frame.scopes.push(Scope::new());
        let outcome = work(self);
        self.frame.scopes.pop();
        outcome
    }

    pub(super) fn local(&self, name: &str) -> Option<&Symbol> {
        self.frame.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    /// `None` if the listing declares no constant, variable or type of this name.
    pub(super) fn lookup(&mut self, name: &Name) -> SourceResult<Option<Symbol>> {
        self.local(&name.text).cloned().map_or_else(|| self.global(name), |symbol| Ok(Some(symbol)))
    }

    /// The definitions of the functions that a name can mean.
    pub(super) fn functions(&self, name: &str) -> Vec<usize> {
        let mut items = self.unit.candidates(name, self.frame.item);
        items.retain(|&item| self.unit.items[item].kind == ItemKind::Function);
        items
    }

    pub(super) fn global(&mut self, name: &Name) -> SourceResult<Option<Symbol>> {
        let (unit, base) = (self.unit, base_name(&name.text));
        let mut items = unit.candidates(&name.text, self.frame.item);
        items.retain(|&item| matches!(unit.items[item].kind, ItemKind::Data | ItemKind::Types));
        // A variable may be announced several times, and is defined once.
        let has_value = |item: usize| unit.items[item].names.iter().any(|it| *it.text == *base && it.has_value);
        let defined: Vec<usize> =
            items.iter().copied().filter(|&item| has_value(item) && unit.items[item].kind == ItemKind::Data).collect();
        if defined.len() > 1 {
            let place =
                unit.items[defined[1]].names.iter().find(|it| *it.text == *base).map_or(name.span, |it| it.span);
            return Err(Problem::Duplicate(base.into()).at(place).help("rename one of them, or name its namespace"));
        }
        let Some(&item) = items.iter().max_by_key(|&&item| (has_value(item), !unit.tokens_of(item)[0].is("extern")))
        else {
            return Ok(None);
        };
        self.refuse_foreign_variable(name, item, has_value(item))?;
        if !self.globals.contains_key(&item) {
            self.globals.insert(item, None);
            let outer = std::mem::replace(&mut self.frame, Frame::at(item));
            let declared = descend(|| self.global_item(item));
            let scope = std::mem::replace(&mut self.frame, outer).scopes.swap_remove(0);
            self.globals.insert(item, Some(declared.map(|()| scope)));
        }
        match &self.globals[&item] {
            Some(scope) => Ok(scope.as_ref().map_err(Clone::clone)?.get(base).cloned()),
            None => Err(SourceError::new(name.span, format!("`{}` is used in its own declaration", name.text))),
        }
    }

    fn global_item(&mut self, item: usize) -> SourceResult<()> {
        let (unit, tokens) = (self.unit, self.unit.tokens_of(item));
        self.note_item(item);
        let own = |name: &str| unit.items[item].names.iter().any(|it| *it.text == *name);
        for statement in parse_statements(tokens, &|name| !own(name) && unit.is_type(name, item))? {
            let StatementKind::Declaration(declaration) = &*statement.kind else {
                return Err(Problem::expected("a declaration", "a statement").at(statement.span));
            };
            self.declaration(declaration, statement.span)?;
        }
        Ok(())
    }

    pub(super) fn unknown(&self, name: &Name) -> SourceError {
        let base = base_name(&name.text);
        if let Some((feature, _)) = LEFT_OUT.iter().find(|(_, names)| names.split(' ').any(|known| known == base)) {
            return left_out(feature, name.span).help(
                "of the library, only integer functions are built in; the listing or `--with` can define others",
            );
        }
        if base.starts_with("_mm")
            || base.starts_with("__builtin_")
            || base.starts_with("_pdep")
            || base.starts_with("_pext")
        {
            return SourceError::new(name.span, format!("the intrinsic `{base}` is not supported"))
                .help("write out what it does");
        }
        if !self.functions(&name.text).is_empty() {
            return left_out("pointers to functions", name.span);
        }
        if !self.unit.candidates(&name.text, self.frame.item).is_empty() {
            return SourceError::new(name.span, format!("`{base}` is declared but not defined"))
                .help("give the file that defines it with `--with`");
        }
        let locals = self.frame.scopes.iter().flat_map(|scope| scope.keys().map(String::as_str));
        let globals = self.unit.items.iter().flat_map(|item| item.names.iter().map(|name| &*name.text));
        SourceError::unknown("name", &name.text, name.span, locals.chain(globals).filter(|known| *known != name.text))
            .or_help("declare it, or give its value with `--set` or its file with `--with`")
    }
}
