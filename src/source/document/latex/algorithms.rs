//! The pseudocode that a document typesets, with the document's own macros expanded.

use std::collections::{HashMap, HashSet};

use super::Reader;
use super::includes::{Files, Wanted};
use super::meaning::Name;
use super::notation::Role;
use super::tokens::{Kind, Token, Tokens};
use crate::source::{Reading, SourceError, Span};

const ENVIRONMENTS: [&str; 6] = ["algorithm", "algorithmic", "algorithm2e", "codebox", "procedure", "function"];

/// An environment that may hold pseudocode.
pub(crate) struct Algorithm {
    /// The package's name for it.
    pub environment: &'static str,
    pub span: Span,
    pub nodes: Vec<Node>,
    /// What may hide it.
    pub doubt: Option<Span>,
    /// Why a file before it, which may have defined its macros, was not read.
    pub unread: Option<SourceError>,
}

/// What comes from a macro's body has the place of that macro's use.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub kind: NodeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum NodeKind {
    /// It `touches` the one before if nothing at all stands between them in the source.
    Character {
        character: char,
        touches: bool,
    },
    Space,
    Paragraph,
    MathShift,
    /// One that the document does not define, without its backslash.
    Command(String),
    Keyword {
        role: Role,
        name: String,
        printed: String,
    },
    Group(Vec<Node>),
    /// A comment that starts with `%@`. The place is that of what follows the `%`.
    Clause,
    Unfit(SourceError),
}

pub(super) struct Gathering<'a> {
    pub files: &'a Files,
    pub wanted: Vec<Wanted>,
    pub packages: HashSet<Span>,
    pub unread: Option<SourceError>,
    /// The commands that keep their meaning, however the document has them printed.
    pub keeps: fn(&str) -> bool,
    /// The values of `--set`, and whether each has replaced a macro.
    pub settings: HashMap<&'a str, (Span, bool)>,
    /// Those since the last listing.
    pub clauses: Vec<Node>,
    /// What macros may still expand to, in all listings together.
    pub reserve: usize,
    /// The document's own environments that begin one of [`ENVIRONMENTS`].
    wrappers: HashMap<&'a str, &'static str>,
    found: Vec<Algorithm>,
}

/// The pseudocode of `file` and of the files that it includes. The commands that `keeps` accepts are never
/// expanded.
pub(crate) fn algorithms(reading: &mut Reading, file: Span, keeps: fn(&str) -> bool) -> Vec<Algorithm> {
    let (mut files, mut depth) = (Files::default(), 0);
    loop {
        let Gathering { mut found, wanted, settings, .. } = gathered(reading, file, &files, keeps);
        if wanted.is_empty() {
            let used: Vec<String> = settings.into_iter().filter(|(_, it)| it.1).map(|(name, _)| name.into()).collect();
            used.iter().for_each(|name| _ = reading.setting(|set| set == name));
            // A listing in a macro, or in a file, is found as often as that is used.
            let mut seen = HashSet::new();
            found.retain(|algorithm| seen.insert(algorithm.span));
            return found;
        }
        wanted.into_iter().for_each(|wanted| files.load(reading, wanted, depth));
        depth += 1;
    }
}

fn gathered<'a>(reading: &'a Reading, file: Span, files: &'a Files, keeps: fn(&str) -> bool) -> Gathering<'a> {
    let text = reading.source.text.as_str();
    let mut reader = Reader::new(text, Tokens::new(""));
    let settings = reading.settings.iter().map(|setting| (setting.name.as_str(), (setting.value, false))).collect();
    let (wanted, packages, unread, clauses, wrappers, found) = Default::default();
    let reserve = 16 * text.len() + (4 << 20);
    reader.gathering =
        Some(Gathering { files, wanted, packages, unread, keeps, settings, clauses, reserve, wrappers, found });
    for &preamble in &reading.preambles {
        let mut tokens = Tokens::within(text, preamble);
        tokens.at_is_letter = !reading.source.file_of(preamble).ends_with(".tex");
        *reader.input.document() = tokens;
        reader.read();
    }
    // Only the definitions of a preamble count.
    reader.gathering.iter_mut().for_each(|gathering| (gathering.found, gathering.clauses) = Default::default());
    reader.lasting_doubt = None;
    *reader.input.document() = Tokens::within(text, file);
    reader.read();
    reader.gathering.expect("it was set above")
}

pub(super) fn clause_in(token: Token) -> Option<Node> {
    let line = token.text.lines().next().filter(|line| token.kind == Kind::Comment && line.starts_with("%@"))?;
    let start = token.span.start as usize;
    Some(Node { kind: NodeKind::Clause, span: Span::new(start + 1, start + line.len()) })
}

impl<'a> Reader<'a> {
    /// Notes whether the environment that the document defines, with this code to begin it, holds pseudocode.
    pub(super) fn note_wrapper(&mut self, name: Name<'a>, mut begin: Tokens<'a>) {
        let (Name::Environment(name), Some(gathering)) = (name, &mut self.gathering) else { return };
        while let Some(token) = begin.next() {
            let inner = if token.text == "\\begin" { begin.name() } else { continue };
            if let Some(inner) = ENVIRONMENTS.into_iter().find(|&known| known == inner) {
                gathering.wrappers.insert(name, inner);
            }
        }
    }

    /// Reads the environment that has just begun, if pseudocode is looked for and it may hold some.
    pub(super) fn begin_algorithm(&mut self, name: &'a str, start: Span) -> bool {
        let doubt = self.cause_of_doubt();
        let is_hidden = self.hides(name);
        let Some(gathering) = self.gathering.as_mut().filter(|_| !is_hidden) else { return false };
        let own = ENVIRONMENTS.into_iter().find(|&known| known == name.trim_end_matches('*'));
        let Some(environment) = own.or(gathering.wrappers.get(name).copied()) else { return false };
        let (clauses, unread) = (std::mem::take(&mut gathering.clauses), gathering.unread.clone());
        let (nodes, end) = self.typeset(name, start);
        let nodes = [clauses, nodes].concat();
        let algorithm = Algorithm { environment, span: start.to(end), nodes, doubt, unread };
        self.gathering.as_mut().expect("it was there before").found.push(algorithm);
        true
    }
}
