//! The files that a document reads: its parts, and packages of its own.

use std::collections::HashMap;
use std::path::PathBuf;

use super::Reader;
use super::input::Parameter;
use super::meaning::Meaning;
use super::tokens::{Kind, Tokens};
use crate::source::{Reading, SourceError, SourceResult, Span, missing_include};

/// A copy of one of these beside a paper is not read, since its commands are known by name.
const KNOWN_PACKAGES: [&str; 3] = ["algorithm", "algpseudocode", "clrscode"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Inclusion {
    File,
    /// It takes a folder and a file.
    Import,
    Packages,
}

impl Inclusion {
    pub fn named(name: &str) -> Option<Inclusion> {
        match name {
            "input" | "include" | "subfile" | "includestandalone" => Some(Inclusion::File),
            "import" | "subimport" | "inputfrom" | "subinputfrom" => Some(Inclusion::Import),
            "usepackage" | "RequirePackage" => Some(Inclusion::Packages),
            _ => None,
        }
    }
}

/// A file's name, and where the file that asks for it ends.
pub(super) type Wanted = (String, u32);

/// The files that have been asked for. The text cannot grow while it is read, so it is read again until
/// nothing new is asked for.
#[derive(Default)]
pub(super) struct Files {
    answers: HashMap<Wanted, SourceResult<Span>>,
    loaded: HashMap<PathBuf, Span>,
}

impl Files {
    pub fn load(&mut self, reading: &mut Reading, wanted: Wanted, depth: usize) {
        let place = Span { start: wanted.1, end: wanted.1 };
        let mut answer = || {
            let path = match reading.find(&format!("{}.tex", wanted.0), place)? {
                Some(path) => path,
                None => reading.find(&wanted.0, place)?.ok_or_else(|| missing_include(&wanted.0, place))?,
            };
            let real = path.canonicalize().unwrap_or_else(|_| path.clone());
            if let Some(&span) = self.loaded.get(&real) {
                return Ok(span);
            }
            let span = reading.include(&path, place, depth)?;
            self.loaded.insert(real, span);
            Ok(span)
        };
        let answer = answer();
        self.answers.insert(wanted, answer);
    }
}

impl<'a> Reader<'a> {
    /// Goes on in the files that the command at `place` names. Returns why one of them is not read.
    pub(super) fn include(&mut self, inclusion: Inclusion, place: Span) -> Option<SourceError> {
        let (names, within) = (self.file_names(inclusion), self.input.document().span().end);
        let gathering = self.gathering.as_mut()?;
        let mut error = None;
        for name in names.into_iter().rev() {
            match gathering.files.answers.get(&(name.clone(), within)) {
                Some(&Ok(span)) => {
                    let mut file = Tokens::within(self.text, span);
                    file.at_is_letter = inclusion == Inclusion::Packages;
                    let is_repeated = inclusion == Inclusion::Packages && !gathering.packages.insert(span);
                    if !is_repeated && !self.input.include(file) {
                        error = Some(SourceError::new(place, format!("`{name}` is included without end")));
                    }
                }
                Some(Err(why)) => error = Some(why.clone().moved(|_| place)),
                None => gathering.wanted.push((name, within)),
            }
        }
        if inclusion != Inclusion::Packages && gathering.unread.is_none() {
            gathering.unread.clone_from(&error);
        }
        error
    }

    fn file_names(&mut self, inclusion: Inclusion) -> Vec<String> {
        let tokens = self.input.tokens();
        tokens.eat("*");
        tokens.optional();
        if !{ *tokens }.eat("{") {
            tokens.skip_blanks();
            let length = tokens.rest().find(|c: char| c.is_whitespace() || "\\%}".contains(c));
            return vec![tokens.raw(length.unwrap_or(tokens.rest().len())).rest().into()];
        }
        let first = self.file_name();
        match inclusion {
            Inclusion::File => vec![first],
            Inclusion::Import => vec![PathBuf::from(first).join(self.file_name()).to_string_lossy().into()],
            Inclusion::Packages => {
                let is_known = |name: &str| {
                    KNOWN_PACKAGES.iter().any(|known| name.rsplit('/').next().is_some_and(|it| it.starts_with(known)))
                };
                first.split(',').map(str::trim).filter(|name| !is_known(name)).map(|it| format!("{it}.sty")).collect()
            }
        }
    }

    /// An argument, with the macros in it that name folders.
    fn file_name(&mut self) -> String {
        let argument = self.input.take(Parameter::Plain);
        let mut name = self.input.text_of(argument);
        for _ in 0..8 {
            let expanded = Tokens::new(&name).map(|token| match token.name().map(|it| self.meanings.command(it)) {
                Some(Meaning::Macro { definition, .. }) if definition.body.rest().len() < 200 => definition.body.rest(),
                _ if matches!(token.kind, Kind::Open | Kind::Close) => "",
                _ => token.text,
            });
            name = expanded.take(1000).collect();
        }
        name.trim().into()
    }
}
