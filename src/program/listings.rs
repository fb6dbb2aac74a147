//! The listings in a source: the one that fills it, or the blocks of a document.

use std::collections::HashSet;
use std::sync::Arc;

use super::error::{Error, unknown_entry};
use crate::language::pascal::syntax::ast::{Declaration, Listing};
use crate::language::pascal::syntax::{glance, parse_listing};
use crate::source::{Name, Source, SourceError, SourceResult, document, without_line_numbers};

const PASCAL: [&str; 8] = ["pascal", "delphi", "objectpascal", "freepascal", "pas", "fpc", "lazarus", "wordram"];

pub(super) struct Listings(Vec<Block>, Vec<SourceError>);

struct Block {
    parsed: SourceResult<Listing>,
    /// Every word in it, in lower case. Empty if it is the only block.
    words: HashSet<String>,
    /// The names that it declares at the top, the members of enumerations among them.
    declared: Vec<String>,
    /// It is a whole routine or program, not a few statements.
    is_whole: bool,
}

impl Block {
    fn declarations(&self) -> &[Declaration] {
        self.parsed.as_ref().map_or(&[], |listing| &listing.declarations)
    }

    fn routines(&self) -> impl Iterator<Item = &Name> {
        self.declarations()
            .iter()
            .filter(|declaration| matches!(declaration, Declaration::Routine(_)))
            .flat_map(Declaration::names)
    }

    fn has_main(&self) -> bool {
        self.parsed.as_ref().is_ok_and(|listing| listing.main.is_some())
    }

    fn new(parsed: SourceResult<Listing>, words: HashSet<String>, is_whole: bool) -> Block {
        let declarations = parsed.as_ref().map_or(&[][..], |listing| &listing.declarations);
        let members = declarations.iter().flat_map(|declaration| match declaration {
            Declaration::Type { ty, .. } => ty.kind.children().filter_map(|member| member.as_name()).collect(),
            _ => Vec::new(),
        });
        let declared = declarations.iter().flat_map(Declaration::names).chain(members).map(Name::key).collect();
        Block { parsed, words, declared, is_whole }
    }
}

impl Listings {
    /// Returns the source too, since it loses its printed line numbers.
    pub fn parse(source: &Source) -> Result<(Arc<Source>, Listings), Error> {
        let is_listing =
            [".pas", ".pp", ".dpr", ".lpr"].iter().any(|ending| source.name().to_lowercase().ends_with(ending))
                && !source.text.trim_start().starts_with(['`', '\\']);
        let document = if is_listing { None } else { document(source.name(), &source.text) };
        let (found, warnings) = document.map(|document| (document.blocks, document.warnings)).unzip();
        let mut text = source.text.clone();
        for margin in found.iter().flatten().flat_map(|block| &block.margins) {
            text.replace_range(margin.range(), &" ".repeat(margin.range().len()));
        }
        let regions = found.as_ref().map_or(vec![source.all()], |found| found.iter().map(|block| block.span).collect());
        regions.into_iter().for_each(|region| without_line_numbers(&mut text, region));
        let source = Source::new(source.name(), &text);

        // A listing may quote a fenced block in a comment, and is no document for that.
        let as_listing = (found.is_none() || glance(&source, source.all()).opens_like_pascal)
            .then(|| parse_listing(&source, source.all()));
        let Some(found) = found.filter(|_| !matches!(as_listing, Some(Ok(_)))) else {
            let parsed = as_listing.transpose().map_err(|error| error.within(&source))?;
            let blocks = parsed.map(|listing| Block::new(Ok(listing), HashSet::new(), true));
            return Ok((source, Listings(blocks.into_iter().collect(), Vec::new())));
        };
        let pascal = found.into_iter().filter_map(|block| {
            let is_marked_pascal = PASCAL.contains(&block.label.as_str());
            let glance = (is_marked_pascal || block.label.is_empty()).then(|| glance(&source, block.span))?;
            let is_pascal = is_marked_pascal
                || glance.opens_like_pascal
                || ["function", "procedure"].iter().any(|word| glance.names.contains(*word));
            let parsed = is_pascal.then(|| parse_listing(&source, block.span))?;
            let is_whole = glance.names.contains("begin");
            (parsed.is_ok() || is_whole || is_marked_pascal).then(|| Block::new(parsed, glance.names, is_whole))
        });
        let pascal: Vec<Block> = pascal.collect();
        if pascal.is_empty() {
            return Err(Error::Usage(format!(
                "`{}` holds no Pascal listing; wordram reads `verbatim`, `lstlisting` and `minted` environments, and fenced blocks",
                source.name()
            )));
        }
        Ok((source, Listings(pascal, warnings.unwrap_or_default())))
    }

    /// The block that holds the entry.
    pub fn root(&self, entry: Option<&str>) -> Result<usize, Error> {
        let last = |wanted: &dyn Fn(&Block) -> bool| self.0.iter().rposition(wanted);
        let Some(entry) = entry.filter(|_| self.0.len() > 1) else {
            let found = last(&Block::has_main)
                .or_else(|| last(&|block| block.routines().next().is_some()))
                .or_else(|| last(&|block| block.is_whole && block.parsed.is_err()));
            return Ok(found.unwrap_or(self.0.len() - 1));
        };
        let key = entry.split('.').next().unwrap_or(entry).to_lowercase();
        last(&|block| block.routines().any(|name| name.key() == key))
            .or_else(|| {
                last(&|block| {
                    (key == "main" && block.has_main()) || (block.parsed.is_err() && block.words.contains(&key))
                })
            })
            .ok_or_else(|| {
                unknown_entry(
                    entry,
                    &self.0.iter().flat_map(Block::routines).map(|name| name.text.as_str()).collect::<Vec<_>>(),
                )
            })
    }

    pub fn listing(&self, block: usize) -> Option<&Listing> {
        self.0[block].parsed.as_ref().ok()
    }

    /// The blocks that have a contract, or that cannot be read and seem to have one.
    pub fn with_contracts(&self) -> Vec<usize> {
        let has_contract = |block: &Block| match block.parsed {
            Ok(_) => block.declarations().iter().any(|declaration| matches!(declaration, Declaration::Claim(_))),
            Err(_) => block.words.iter().any(|word| word.starts_with("ensur")),
        };
        (0..self.0.len()).filter(|&block| has_contract(&self.0[block])).collect()
    }

    pub fn bits(&self, root: usize) -> Option<u64> {
        self.needed_by(root).ok()?.iter().rev().find_map(|listing| listing.settings.bits)
    }

    /// The earlier blocks whose declarations `root` uses, and then `root` itself.
    pub fn needed_by(&self, root: usize) -> SourceResult<Vec<&Listing>> {
        let (mut listings, mut needed) = (Vec::new(), HashSet::new());
        for (position, block) in self.0[..=root].iter().enumerate().rev() {
            if position == root || block.declared.iter().any(|name| needed.contains(name)) {
                listings.push(block.parsed.as_ref().map_err(Clone::clone)?);
                needed.extend(&block.words);
                block.declared.iter().for_each(|name| _ = needed.remove(name));
            }
        }
        listings.reverse();
        Ok(listings)
    }

    /// A warning for each listing that could not be read.
    pub fn passed_over(&self) -> Vec<SourceError> {
        let errors = self.0.iter().filter(|block| block.is_whole).filter_map(|block| block.parsed.as_ref().err());
        errors
            .map(|error| error.clone().help("this listing is passed over; `--entry` chooses one"))
            .chain(self.1.clone())
            .collect()
    }
}
