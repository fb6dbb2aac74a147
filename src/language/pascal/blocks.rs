//! The listings in a file: the one that fills it, or the blocks of a document.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::compile::{compile, is_predeclared};
use super::syntax::ast::{Declaration, Listing};
use super::syntax::{Glance, glance, parse_expression, parse_listing, parses};
use crate::contract::Tree;
use crate::isa::Claim;
use crate::language::{Compilation, Likeness, Listings, Outline, Request, Text};
use crate::source::{Name, Reading, Source, SourceError, SourceResult, Span, descend};

/// The part of an outline is its block.
#[derive(Default)]
struct Blocks {
    blocks: Vec<Block>,
    outlines: Vec<Outline>,
    /// The blocks that declare each lower-case name at their top.
    declaring: HashMap<String, Vec<usize>>,
    /// The outlines of each lower-case name.
    named: HashMap<String, Vec<usize>>,
}

struct Block {
    listing: Listing,
    /// Every word in it, in lower case. Whether one is a use of an earlier block's name is known only
    /// after compiling, which needs that block.
    words: HashSet<String>,
}

pub(in crate::language) fn recognise(source: &Source, span: Span) -> Likeness {
    let Glance { opens_like_pascal, words } = glance(source, span);
    match () {
        () if !opens_like_pascal && !words.contains("function") && !words.contains("procedure") => Likeness::No,
        () if parses(source, span) => Likeness::Surely,
        () if words.contains("begin") => Likeness::Perhaps,
        () => Likeness::No,
    }
}

pub(in crate::language) fn read(reading: &mut Reading, listings: &Listings) -> SourceResult<Box<dyn Text>> {
    let mut blocks = Blocks::default();
    match listings {
        Listings::File(span) => blocks.add(reading, *span)?,
        Listings::Blocks(spans) => spans.iter().try_for_each(|&span| blocks.add(reading, span))?,
    }
    Ok(Box::new(blocks))
}

/// Gives the constants that `--set` names their new values.
fn apply_settings(declarations: &mut [Declaration], reading: &mut Reading) -> SourceResult<()> {
    declarations.iter_mut().try_for_each(|declaration| match declaration {
        Declaration::Constant { name, value, .. } => {
            if let Some(set) = reading.setting(|set| set.to_lowercase() == name.key()) {
                *value = parse_expression(&reading.source, set)?;
            }
            Ok(())
        }
        Declaration::Routine(routine) => {
            routine.body.iter_mut().try_for_each(|(inner, _)| descend(|| apply_settings(inner, reading)))
        }
        _ => Ok(()),
    })
}

impl Blocks {
    fn add(&mut self, reading: &mut Reading, span: Span) -> SourceResult<()> {
        let (mut listing, part) = (parse_listing(reading, span), self.blocks.len());
        apply_settings(&mut listing.declarations, reading)?;
        for name in listing.declarations.iter().flat_map(Declaration::all_names) {
            self.declaring.entry(name.key()).or_default().push(part);
        }
        for outline in outlines(&listing, part) {
            self.named.entry(outline.name.key()).or_default().push(self.outlines.len());
            self.outlines.push(outline);
        }
        let words = listing.files.iter().flat_map(|&file| super::syntax::words(&reading.source, file)).collect();
        self.blocks.push(Block { listing, words });
        Ok(())
    }

    fn is_sound(&self, block: usize) -> bool {
        self.blocks[block].listing.error.is_none()
    }

    /// The block whose declaration of `key` a use in the block `user` means, if it is an earlier one.
    fn provider(&self, key: &str, user: usize) -> Option<usize> {
        let declaring = self.declaring.get(key)?;
        let earlier = &declaring[..declaring.partition_point(|&block| block <= user)];
        let latest = earlier.last().filter(|&&block| block != user)?;
        let sound = earlier.iter().rev().find(|&&block| self.is_sound(block));
        sound.or(Some(latest).filter(|_| !is_predeclared(key))).copied()
    }

    /// The earlier blocks whose declarations `root` uses, and then `root` itself.
    fn needed_by(&self, root: usize, mentioned: &[Name]) -> Vec<&Block> {
        let mut pending: BTreeSet<usize> =
            mentioned.iter().filter_map(|name| self.provider(&name.key(), root)).collect();
        pending.insert(root);
        let mut needed = Vec::new();
        while let Some(block) = pending.pop_last() {
            pending.extend(self.blocks[block].words.iter().filter_map(|word| self.provider(word, block)));
            needed.push(&self.blocks[block]);
        }
        needed.reverse();
        needed
    }
}

/// The routines that have a body, and a main block last.
fn outlines(listing: &Listing, part: usize) -> Vec<Outline> {
    let (mut outlines, mut claims) = (Vec::new(), Vec::new());
    let mut announced: HashMap<String, (Vec<String>, Vec<Claim>)> = HashMap::new();
    for declaration in &listing.declarations {
        let (name, parameters, has_body) = match declaration {
            Declaration::Claim(claim) => {
                claims.push(*claim);
                continue;
            }
            Declaration::Routine(routine) => {
                let names = routine.parameters.iter().flat_map(|group| &group.names);
                (&routine.name, names.map(|name| name.text.clone()).collect(), routine.body.is_some())
            }
            Declaration::UnreadRoutine { name, has_body, .. } => (name, Vec::new(), *has_body),
            _ => continue,
        };
        let (earlier_parameters, earlier_claims) = announced.entry(name.key()).or_default();
        if !has_body {
            *earlier_parameters = parameters;
            earlier_claims.append(&mut claims);
            continue;
        }
        let parameters = if parameters.is_empty() { earlier_parameters.clone() } else { parameters };
        let claims = [earlier_claims.clone(), std::mem::take(&mut claims)].concat();
        outlines.push(Outline { name: name.clone(), parameters, claims, part });
    }
    if let Some(main) = listing.main.as_ref().filter(|main| !main.is_initialization || outlines.is_empty()) {
        outlines.push(Outline { name: main.name(), parameters: Vec::new(), claims, part });
    }
    outlines
}

impl Text for Blocks {
    fn outlines(&self) -> &[Outline] {
        &self.outlines
    }

    /// A block without a mistake comes before a later one with.
    fn find(&self, name: Option<&str>) -> Option<usize> {
        let part = |outline: &usize| self.outlines[*outline].part;
        let Some(name) = name else {
            let is_main = |outline: &usize| {
                let main = self.blocks[part(outline)].listing.main.as_ref();
                main.is_some_and(|main| main.name().span == self.outlines[*outline].name.span)
            };
            return (0..self.outlines.len()).max_by_key(|outline| (self.is_sound(part(outline)), is_main(outline)));
        };
        // `f.2` and `f.inner` are found in the register code of `f`.
        let named = self.named.get(&name.split('.').next()?.to_lowercase())?;
        named.iter().rev().copied().max_by_key(|outline| (self.is_sound(part(outline)), part(outline)))
    }

    fn bits(&self, roots: &[usize], _: &dyn Fn() -> Vec<Name>) -> Option<u64> {
        let needed = self.needed_by(self.outlines[*roots.last()?].part, &[]);
        needed.iter().rev().find_map(|block| block.listing.settings.bits)
    }

    fn clause(&self, source: &Source, span: Span) -> SourceResult<Tree> {
        super::clause(source, span)
    }

    fn compile(&self, request: &Request) -> SourceResult<Compilation> {
        let root = request.roots.first().map_or(self.blocks.len() - 1, |&root| self.outlines[root].part);
        let needed = self.needed_by(root, request.mentioned);
        let is_declared = |word: &str| self.declaring.get(word).is_some_and(|blocks| blocks[0] <= root);
        let words = needed.iter().flat_map(|block| &block.words).filter(|word| !is_declared(word));
        let borrowed: BTreeSet<&str> = words.map(String::as_str).collect();
        let listings: Vec<&Listing> = needed.iter().map(|block| &block.listing).collect();
        let roots: Vec<Span> = request.roots.iter().map(|&root| self.outlines[root].name.span).collect();
        compile(&listings, &roots, &borrowed, request)
    }

    fn hopeless(&self) -> Option<&SourceError> {
        let [Block { listing, .. }] = &self.blocks[..] else { return None };
        listing.error.as_ref().filter(|_| !listing.has_readable_code())
    }

    fn passed_over(&self, entry: Option<&str>) -> Vec<SourceError> {
        let chosen = self.find(entry).map(|outline| self.outlines[outline].part);
        let could_hold_entry = |position: usize, block: &Block| match entry {
            Some(name) => Some(position) > chosen && block.words.contains(&name.to_lowercase()),
            None => Some(position) != chosen && block.words.contains("begin"),
        };
        let blocks = self.blocks.iter().enumerate().filter(|&(position, block)| could_hold_entry(position, block));
        let errors = blocks.filter_map(|(_, block)| block.listing.error.clone());
        errors.map(|error| error.help("this listing is passed over; `wordram list` shows what runs")).collect()
    }
}
