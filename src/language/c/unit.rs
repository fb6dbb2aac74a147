//! A text of C after the preprocessor: its items, and which of them a name means.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::compile::is_standard_type;
use super::items::{self, Item, ItemKind, is_lasting};
use super::preprocess::Preprocessor;
use super::preprocess::token::{Kind, Token, scan};
use super::syntax::terminal::simplified;
use crate::language::{Listings, Outline};
use crate::source::{Name, Reading, Source, SourceError, SourceResult, Span};

const STANDARD: &str = include_str!("preprocess/standard.h");
const CPLUSPLUS: &str = "#define __cplusplus 202002L\n#define and &&\n#define or ||\n#define not !\n#define xor ^\n";
const CPLUSPLUS_ENDINGS: [&str; 6] = [".cpp", ".cc", ".cxx", ".hpp", ".hh", ".hxx"];
const LONG_TYPES: [&str; 3] = ["__int128", "__int128_t", "__uint128_t"];

pub(super) struct Unit {
    pub tokens: Vec<Token>,
    pub items: Vec<Item>,
    pub blocks: Vec<Block>,
    pub preprocessor: Preprocessor,
    pub outlines: Vec<Outline>,
    /// For each outline. They rise.
    pub routines: Vec<Routine>,
    /// The outlines of functions that a macro has renamed, by the name in the text.
    pub renamed: HashMap<String, usize>,
    /// The items that declare each name, in order.
    declaring: HashMap<Arc<str>, Vec<usize>>,
    /// The items that reach a type of 128 bits.
    long_items: HashSet<usize>,
}

pub(super) struct Block {
    pub span: Span,
    /// What stopped the preprocessor.
    pub error: Option<SourceError>,
    /// The items that are its fragment: statements with no function around them, and their variables.
    pub fragment: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Routine {
    /// By its item.
    Function(usize),
    /// By its block.
    Fragment(usize),
}

impl Unit {
    pub fn read(reading: &mut Reading, listings: &Listings) -> SourceResult<Unit> {
        let spans = match listings {
            Listings::File(span) => std::slice::from_ref(span),
            Listings::Blocks(spans) => spans,
        };
        let mut preprocessor = prepared(reading, spans[0])?;
        let (mut tokens, mut items, mut blocks, mut types) = (Vec::new(), Vec::new(), Vec::new(), HashSet::new());
        let mut unset = HashSet::new();
        for (block, &span) in spans.iter().enumerate() {
            let error = match (preprocessor.read(reading, span, None, 0), listings) {
                (Err(error), Listings::File(_)) => return Err(error),
                (outcome, _) => outcome.err(),
            };
            let first = items.len();
            items::split(
                simplified(std::mem::take(&mut preprocessor.output)),
                block,
                &mut tokens,
                &mut items,
                &mut types,
            );
            blocks.push(Block { span, error, fragment: fragment(&tokens, &items, first, &mut unset) });
        }
        for name in &preprocessor.used {
            reading.setting(|set| *set == **name);
        }
        let mut declaring: HashMap<Arc<str>, Vec<usize>> = HashMap::new();
        for (position, item) in items.iter().enumerate() {
            item.names
                .iter()
                .for_each(|name| declaring.entry(base_name(&name.text).into()).or_default().push(position));
        }
        let (outlines, routines, renamed, long_items) = Default::default();
        let mut unit = Unit { tokens, items, blocks, preprocessor, outlines, routines, renamed, declaring, long_items };
        unit.rename_in_announced_clauses();
        unit.find_outlines(&reading.source, matches!(listings, Listings::File(_)))?;
        unit.find_long_items();
        Ok(unit)
    }

    pub fn tokens_of(&self, item: usize) -> &[Token] {
        &self.tokens[self.items[item].tokens.clone()]
    }

    /// The last item of a routine, from which its names are looked up.
    pub fn home(&self, routine: Routine) -> usize {
        match routine {
            Routine::Function(item) => item,
            Routine::Fragment(block) => self.blocks[block].fragment.last().copied().unwrap_or_default(),
        }
    }

    pub fn name_of(&self, routine: Routine) -> &Name {
        &self.outlines[self.routines.partition_point(|&other| other < routine)].name
    }

    /// The items that `name` can mean in the item `user`: those of the nearest block and namespace that
    /// declare it. Prototypes count only if there is nothing else.
    pub fn candidates(&self, name: &str, user: usize) -> Vec<usize> {
        let (Some(declaring), Some(user)) = (self.declaring.get(base_name(name)), self.items.get(user)) else {
            return Vec::new();
        };
        let qualifier = &name[..name.len() - base_name(name).len()];
        let split = declaring.partition_point(|&item| self.items[item].block <= user.block);
        let nearest_first = declaring[..split].iter().rev().chain(&declaring[split..]).copied();
        let fitting = nearest_first.filter(|&item| self.items[item].namespace.ends_with(qualifier));
        let mut defining = fitting.clone().filter(|&item| self.items[item].kind != ItemKind::Prototype).peekable();
        let Some(block) = defining.peek().map(|&first| self.items[first].block) else {
            return fitting.take(1).collect();
        };
        let mut found: Vec<usize> = defining.take_while(|&item| self.items[item].block == block).collect();
        let closeness = |item: usize| {
            user.namespace.starts_with(&*self.items[item].namespace).then(|| self.items[item].namespace.len())
        };
        let closest = found.iter().map(|&item| closeness(item)).max().flatten();
        found.retain(|&item| closeness(item) == closest);
        found.sort_unstable();
        found
    }

    pub fn is_type(&self, name: &str, user: usize) -> bool {
        let declares_type =
            |&item: &usize| self.items[item].names.iter().any(|it| it.is_type && *it.text == *base_name(name));
        let is_parameter = self.items.get(user).is_some_and(|user| user.template.as_deref() == Some(name));
        match &self.candidates(name, user)[..] {
            _ if is_parameter => true,
            [] => is_standard_type(name) || !self.candidates(&format!("enum {name}"), user).is_empty(),
            found => found.iter().any(declares_type),
        }
    }

    /// Whether the routine, or one of the names, reaches a type of 128 bits.
    pub fn needs_long_words(&self, routine: Routine, names: &[Name]) -> bool {
        let own = match routine {
            Routine::Function(item) => vec![item],
            Routine::Fragment(block) => self.blocks[block].fragment.clone(),
        };
        let named = names.iter().flat_map(|name| self.candidates(&name.text, self.home(routine)));
        !self.long_items.is_empty() && own.into_iter().chain(named).any(|item| self.long_items.contains(&item))
    }

    fn find_long_items(&mut self) {
        let is_long = |item: &usize| {
            self.tokens_of(*item).iter().any(|token| token.kind == Kind::Word && token.is_any(&LONG_TYPES))
        };
        let mut pending: Vec<usize> = (0..self.items.len()).filter(is_long).collect();
        let mut users: HashMap<usize, Vec<usize>> = HashMap::new();
        for user in (0..self.items.len()).filter(|_| !pending.is_empty()) {
            let words = self.tokens_of(user).iter().filter(|token| token.kind == Kind::Word);
            words
                .flat_map(|word| self.candidates(&word.text, user))
                .for_each(|used| users.entry(used).or_default().push(user));
        }
        while let Some(item) = pending.pop() {
            self.long_items.insert(item);
            pending.extend(users.remove(&item).unwrap_or_default());
        }
    }

    fn find_outlines(&mut self, source: &Source, is_file: bool) -> SourceResult<()> {
        let has_many_fragments = self.blocks.iter().filter(|block| !block.fragment.is_empty()).count() > 1;
        let mut announced: HashMap<&str, Vec<_>> = HashMap::new();
        for item in self.items.iter().filter(|item| item.kind == ItemKind::Prototype) {
            announced.entry(&item.names[0].text).or_default().extend(&item.claims);
        }
        let mut loose = vec![Vec::new(); self.blocks.len()];
        for (position, item) in self.items.iter().enumerate() {
            let fragment = &self.blocks[item.block].fragment;
            match (item.kind, &item.names[..]) {
                (ItemKind::Function, [name]) => {
                    let claims =
                        announced.get(&*name.text).into_iter().flatten().chain(&item.claims).copied().collect();
                    if source.slice(name.span) != &*name.text {
                        self.renamed.insert(source.slice(name.span).into(), self.outlines.len());
                    }
                    let name = Name { text: format!("{}{}", item.namespace, name.text), span: name.span };
                    self.outlines.push(Outline {
                        name,
                        parameters: items::parameters(self.tokens_of(position)),
                        claims,
                        part: 0,
                    });
                    self.routines.push(Routine::Function(position));
                }
                (ItemKind::Prototype, _) => {}
                _ if !fragment.is_empty() => loose[item.block].extend(&item.claims),
                _ if let (Some(claim), true) = (item.claims.first(), is_file) => {
                    return Err(SourceError::new(claim.span, "this clause belongs to no function")
                        .help("put it directly before one"));
                }
                _ => {}
            }
        }
        for (block, claims) in loose.into_iter().enumerate() {
            let Some(&first) = self.blocks[block].fragment.first() else { continue };
            let span = self.tokens_of(first)[0].span;
            let text =
                if has_many_fragments { format!("fragment_{}", source.line_of(span)) } else { "fragment".into() };
            self.outlines.push(Outline { name: Name { text, span }, parameters: Vec::new(), claims, part: 0 });
            self.routines.push(Routine::Fragment(block));
        }
        Ok(())
    }

    /// The error with the macro that it came from, if it did.
    pub fn explained(&self, error: SourceError, source: &Source) -> SourceError {
        let Some(&definition) = self.preprocessor.expansions.uses.get(&error.span()) else { return error };
        let place = error.spelling().unwrap_or(definition);
        let (file, line) = source.locate(source.row_of(place));
        error.note(format!(
            "this comes from a macro, at {file}:{line}: {}",
            source.row(source.row_of(place)).trim().chars().take(80).collect::<String>()
        ))
    }
}

/// A name without the namespaces before it.
pub(super) fn base_name(name: &str) -> &str {
    name.rsplit_once("::").map_or(name, |(_, base)| base)
}

/// A preprocessor that knows the standard headers and the settings.
fn prepared(reading: &mut Reading, first: Span) -> SourceResult<Preprocessor> {
    let is_cplusplus = CPLUSPLUS_ENDINGS.iter().any(|ending| reading.source.file_of(first).ends_with(ending));
    let dialect = if is_cplusplus { CPLUSPLUS } else { "" };
    let (mut preprocessor, standard) =
        (Preprocessor::default(), reading.source.add("<standard headers>", &format!("{STANDARD}{dialect}")));
    preprocessor.read(reading, standard, None, 0)?;
    for setting in &reading.settings {
        preprocessor.set(&setting.name, scan(&reading.source.text, setting.value)?, setting.value);
    }
    Ok(preprocessor)
}

/// Those of the items from `first` on that make a fragment. Declarations alone make one if there is no
/// function among them, and one is given a value that depends on a variable without. Those of
/// every block so far gather in `unset`.
fn fragment(tokens: &[Token], items: &[Item], first: usize, unset: &mut HashSet<String>) -> Vec<usize> {
    let own = || items[first..].iter();
    let is_variable = |item: &&Item| item.kind == ItemKind::Data && !is_lasting(&tokens[item.tokens.clone()]);
    let declared = own().filter(is_variable).flat_map(|item| &item.names);
    unset.extend(declared.filter(|name| !name.has_value).map(|name| name.text.to_string()));
    let computes = |item: &Item| {
        let mut values = tokens[item.tokens.clone()].iter().skip_while(|token| !token.is("="));
        values.any(|token| unset.contains(&*token.text) && item.names.iter().all(|name| name.span != token.span))
    };
    let has_function = own().any(|item| item.kind == ItemKind::Function);
    if !own().any(|item| item.kind == ItemKind::Statement) && (has_function || !own().filter(is_variable).any(computes))
    {
        return Vec::new();
    }
    let variables: HashSet<&str> =
        own().filter(is_variable).flat_map(|item| &item.names).map(|name| &*name.text).collect();
    // As `static int bits = 8 * sizeof x;` does.
    let uses_variable = |item: &Item| {
        item.kind == ItemKind::Data && tokens[item.tokens.clone()].iter().any(|token| variables.contains(&*token.text))
    };
    let belongs = |item: &Item| {
        uses_variable(item) || (matches!(item.kind, ItemKind::Statement | ItemKind::Other) && !item.tokens.is_empty())
    };
    (first..items.len()).filter(|&item| belongs(&items[item])).collect()
}
