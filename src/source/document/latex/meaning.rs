//! What commands and environments mean for the showing of listings, and how long a definition lasts.

use std::collections::HashMap;
use std::rc::Rc;

use super::conditionals::Test;
use super::definitions::Definition;
use super::includes::Inclusion;
use super::input::Macro;
use super::notation::Notation;
use super::options::Options;

#[derive(Clone)]
pub(super) enum Meaning<'a> {
    /// It may do anything with its arguments.
    Unknown,
    /// It hides nothing.
    Harmless,
    /// It runs its argument, whose braces are no group.
    Hook,
    /// The document's own. One that cannot bear on a listing is not expanded.
    Macro {
        definition: Rc<Macro<'a>>,
        matters: bool,
    },
    If(Test),
    Unless,
    Else,
    Or,
    Fi,
    /// `\drafttrue` or `\draftfalse`, with the name `draft`.
    Switch(&'a str, bool),
    Define(Definition),
    Global,
    Begin,
    End,
    BeginGroup,
    EndGroup,
    EndInput,
    AtIsLetter(bool),
    /// It takes the next token, which does not run.
    Quote,
    /// Code within a line, after options and a language if it takes those.
    Inline {
        has_options: bool,
        has_language: bool,
        has_braces: bool,
    },
    Environment(Environment<'a>),
    Options(Options<'a>),
    /// It hides nothing, and has a meaning in pseudocode.
    Notation(Notation<'a>),
    Include(Inclusion),
}

#[derive(Clone, Copy)]
pub(super) enum Environment<'a> {
    Listing(Listing<'a>),
    Hidden,
    /// Its text is put away, and may be shown elsewhere.
    Stored,
    /// It is hidden or not, by a condition that is not known.
    Doubtful,
}

#[derive(Clone, Copy)]
pub(super) struct Listing<'a> {
    pub package: Package,
    pub has_options: bool,
    /// How many arguments in braces it takes, and which of them is the language.
    pub arguments: usize,
    pub language_argument: Option<usize>,
    pub options: Options<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Package {
    Verbatim,
    Alltt,
    Listings,
    Minted,
}

impl Listing<'_> {
    pub fn of(package: Package, has_options: bool) -> Self {
        Listing { package, has_options, arguments: 0, language_argument: None, options: Options::default() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Name<'a> {
    Command(&'a str),
    /// A command whose name starts with `if`, by the rest of its name.
    Conditional(&'a str),
    Environment(&'a str),
    /// The environment `ccode` of `\newminted{c}`, by its language.
    MintedCode(&'a str),
    Style(&'a str),
    /// What `\lstset` or `\setminted` has set.
    ListingsOptions,
    MintedOptions,
}

impl<'a> Name<'a> {
    pub fn command(name: &'a str) -> Name<'a> {
        name.strip_prefix("if").map_or(Name::Command(name), Name::Conditional)
    }
}

/// The document's definitions. Each lasts to the end of its group, unless it is global.
#[derive(Default)]
pub(super) struct Meanings<'a> {
    /// For each name, its definitions and the depths of their groups, innermost last.
    defined: HashMap<Name<'a>, Vec<(usize, Meaning<'a>)>>,
    /// The names that each open group has defined.
    groups: Vec<Vec<Name<'a>>>,
}

impl<'a> Meanings<'a> {
    pub fn defined(&self, name: Name<'a>) -> Option<&Meaning<'a>> {
        self.defined.get(&name)?.last().map(|(_, meaning)| meaning)
    }

    pub fn get(&self, name: Name<'a>) -> Meaning<'a> {
        self.defined(name).cloned().or_else(|| self.switch(name)).unwrap_or_else(|| built_in(name))
    }

    pub fn command(&self, name: &'a str) -> Meaning<'a> {
        self.get(Name::command(name))
    }

    pub fn options(&self, name: Name<'a>) -> Options<'a> {
        if let Some(Meaning::Options(options)) = self.defined(name) { *options } else { Options::default() }
    }

    fn switch(&self, name: Name<'a>) -> Option<Meaning<'a>> {
        let Name::Command(name) = name else { return None };
        let flag = name.strip_suffix("true").or_else(|| name.strip_suffix("false"))?;
        Some(Meaning::Switch(flag, name.ends_with("true")))
    }

    pub fn set(&mut self, name: Name<'a>, meaning: Meaning<'a>, is_global: bool) {
        let depth = if is_global { 0 } else { self.groups.len() };
        let definitions = self.defined.entry(name).or_default();
        while definitions.pop_if(|(level, _)| *level >= depth).is_some() {}
        definitions.push((depth, meaning));
        if depth > 0 {
            self.groups[depth - 1].push(name);
        }
    }

    pub fn begin_group(&mut self) {
        self.groups.push(Vec::new());
    }

    pub fn end_group(&mut self) {
        let depth = self.groups.len();
        for name in self.groups.pop().unwrap_or_default() {
            self.defined.entry(name).or_default().pop_if(|(level, _)| *level == depth);
        }
    }
}

fn built_in(name: Name) -> Meaning {
    match name {
        Name::Command(name) => Definition::named(name).map_or_else(|| command(name), Meaning::Define),
        Name::Conditional(name) => Test::named(name).map_or(Meaning::Unknown, Meaning::If),
        Name::Environment(name) => environment(name).map_or(Meaning::Harmless, Meaning::Environment),
        _ => Meaning::Unknown,
    }
}

fn command(name: &str) -> Meaning<'static> {
    let inline = |has_options, has_language, has_braces| Meaning::Inline { has_options, has_language, has_braces };
    match name {
        "unless" => Meaning::Unless,
        "else" => Meaning::Else,
        "or" => Meaning::Or,
        "fi" | "repeat" => Meaning::Fi,
        "global" => Meaning::Global,
        "begin" => Meaning::Begin,
        "end" => Meaning::End,
        "begingroup" | "bgroup" => Meaning::BeginGroup,
        "endgroup" | "egroup" => Meaning::EndGroup,
        "endinput" => Meaning::EndInput,
        "makeatletter" => Meaning::AtIsLetter(true),
        "makeatother" => Meaning::AtIsLetter(false),
        "string" | "noexpand" | "meaning" | "show" => Meaning::Quote,
        "verb" => inline(false, false, false),
        "url" | "nolinkurl" | "href" => inline(false, false, true),
        "lstinline" | "Verb" => inline(true, false, true),
        "mintinline" | "mint" => inline(true, true, true),
        "AtBeginDocument" | "AtEndPreamble" => Meaning::Hook,
        "tiny" | "scriptsize" | "footnotesize" | "small" | "normalsize" | "large" | "Large" | "tt" | "ttfamily"
        | "bf" | "it" | "rm" | "texttt" | "textbf" | "centering" | "noindent" | "par" | "item" | "relax"
        | "newline" | "newpage" | "smallskip" | "medskip" | "bigskip" | "vspace" | "label" | "caption" | "color"
        | "textcolor" | "mbox" | "fbox" | "hbox" | "vbox" | "parbox" | "scalebox" | "resizebox" | "footnote"
        | "frame" | "frametitle" | "only" | "pause" | "section" | "subsection" | "paragraph" | "linewidth"
        | "textwidth" | "columnwidth" => Meaning::Harmless,
        _ => Inclusion::named(name).map_or(Meaning::Unknown, Meaning::Include),
    }
}

fn environment(name: &str) -> Option<Environment<'static>> {
    let listing = match name.trim_end_matches('*') {
        "verbatim" | "spverbatim" | "boxedverbatim" => Listing::of(Package::Verbatim, false),
        "Verbatim" | "BVerbatim" | "LVerbatim" | "verbatimtab" => Listing::of(Package::Verbatim, true),
        "alltt" => Listing::of(Package::Alltt, false),
        "lstlisting" => Listing::of(Package::Listings, true),
        "minted" => Listing { arguments: 1, language_argument: Some(0), ..Listing::of(Package::Minted, true) },
        "comment" | "CCSXML" => return Some(Environment::Hidden),
        "filecontents" | "VerbatimOut" | "SaveVerbatim" => return Some(Environment::Stored),
        _ => return None,
    };
    Some(Environment::Listing(listing))
}
