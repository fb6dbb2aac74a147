//! Compiler directives: `{$bits}`, `{$mode}` and conditional compilation.

use std::collections::BTreeMap;

use super::condition::{self, Symbols};
use crate::source::{Problem, SourceError, SourceResult, Span};
use crate::word::parse_word_length;

/// What the directives of a listing asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub bits: Option<u64>,
    pub dialect: Dialect,
    /// From each offset on, up to the next.
    switches: BTreeMap<u32, Switches>,
    current: Switches,
    pub warnings: Vec<SourceError>,
}

/// What holds from one directive up to the next, and what `{$push}` saves.
#[derive(Clone, Copy, Debug)]
struct Switches {
    /// A bit for each letter that is on.
    letters: u32,
    /// `{$packenum}`.
    packed_bytes: Option<u64>,
}

impl Default for Switches {
    fn default() -> Switches {
        Switches { letters: "gijx".chars().map(Switches::bit).sum(), packed_bytes: None }
    }
}

impl Switches {
    fn bit(letter: char) -> u32 {
        letter.to_digit(36).and_then(|digit| digit.checked_sub(10)).map_or(0, |position| 1 << position)
    }

    fn is_on(self, letter: char) -> bool {
        self.letters & Switches::bit(letter) != 0
    }
}

impl Settings {
    /// Whether a typed constant declared here can be assigned.
    pub fn is_assignable(&self, declaration: Span) -> bool {
        self.at(declaration).is_on('j')
    }

    /// The least size of an enumeration declared here.
    pub fn enumeration_bytes(&self, declaration: Span) -> u64 {
        self.at(declaration).packed_bytes.unwrap_or(if self.dialect.is_borland() { 1 } else { 4 })
    }

    fn at(&self, place: Span) -> Switches {
        self.switches.range(..=place.start).next_back().map(|(_, &switches)| switches).unwrap_or_default()
    }

    /// Notes that the present switches hold from the start of `text` on.
    pub(super) fn resume_at(&mut self, text: Span) {
        self.switches.insert(text.start, self.current);
    }
}

/// The `{$mode}`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    #[default]
    Fpc,
    ObjFpc,
    Delphi,
    Turbo,
}

impl Dialect {
    /// In Borland's dialects comments do not nest, and a function's bare name calls it.
    pub fn is_borland(self) -> bool {
        matches!(self, Dialect::Delphi | Dialect::Turbo)
    }

    pub fn always_has_result(self) -> bool {
        matches!(self, Dialect::ObjFpc | Dialect::Delphi)
    }
}

/// The long names of switches, with their letters.
const SWITCHES: [(&str, &str); 8] = [
    ("booleval", "b"),
    ("assertions", "c"),
    ("longstrings", "h"),
    ("iochecks", "i"),
    ("writeableconst", "j"),
    ("overflowchecks", "q"),
    ("rangechecks", "r"),
    ("extendedsyntax", "x"),
];

struct Conditional {
    span: Span,
    active: bool,
    /// No later branch can be the active one.
    settled: bool,
}

pub(super) struct Directives {
    pub settings: Settings,
    defined: Symbols,
    open: Vec<Conditional>,
    pushed: Vec<Switches>,
}

impl Directives {
    pub fn new() -> Directives {
        Directives { settings: Settings::default(), defined: Symbols::default(), open: Vec::new(), pushed: Vec::new() }
    }

    pub fn is_skipping(&self) -> bool {
        self.open.last().is_some_and(|conditional| !conditional.active)
    }

    pub fn finish(&self) -> SourceResult<()> {
        match self.open.last() {
            Some(open) => Err(SourceError::new(open.span, "this condition is never closed").help("add `{$endif}`")),
            None => Ok(()),
        }
    }

    /// Obeys the directive whose text after the `$` is `written`. Returns the file that it includes, if any.
    pub fn obey(&mut self, written: &str, span: Span) -> SourceResult<Option<String>> {
        let body = written.to_lowercase();
        let rest = body.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let (name, argument) = (&body[..body.len() - rest.len()], rest.trim());
        let symbol = first_word(argument);
        match name {
            "ifdef" | "ifndef" | "ifopt" | "if" => {
                let skipping = self.is_skipping();
                let active = !skipping && self.holds(name, argument, span)?;
                self.open.push(Conditional { span, active, settled: active || skipping });
            }
            "else" | "elseif" | "endif" | "ifend" => {
                let stray =
                    || SourceError::new(span, format!("`{{${name}}}` has no `{{$ifdef}}` before it")).help("remove it");
                let Conditional { span: opening, settled, .. } = self.open.pop().ok_or_else(stray)?;
                if name.starts_with("else") {
                    let active = !settled && (name == "else" || self.holds(name, argument, span)?);
                    self.open.push(Conditional { span: opening, active, settled: settled || active });
                }
            }
            _ if self.is_skipping() => {}
            "define" if argument.contains(":=") => {
                return Err(Problem::Unsupported("macros").at(span).help("use a `const` or a `type`"));
            }
            "define" => self.defined.set(symbol.into(), true),
            "undef" => self.defined.set(symbol.into(), false),
            "bits" => {
                self.settings.bits =
                    Some(parse_word_length(argument).map_err(|message| SourceError::new(span, message))?)
            }
            "bit" | "bitz" | "btis" | "bist" | "wordbits" => {
                return Err(SourceError::unknown("directive", name, span, [""; 0]).help("did you mean `{$bits}`?"));
            }
            "mode" if ["iso", "extendedpascal", "macpas"].contains(&symbol) => {
                return Err(Problem::Unsupported("the ISO and Mac modes")
                    .at(span)
                    .help("their operators differ; use `{$mode objfpc}`"));
            }
            "mode" => {
                self.defined.set(format!("fpc_{symbol}"), true);
                self.settings.dialect = match symbol {
                    "objfpc" => Dialect::ObjFpc,
                    "delphi" | "delphiunicode" => Dialect::Delphi,
                    "tp" => Dialect::Turbo,
                    _ => Dialect::Fpc,
                }
            }
            "i" | "include" if !argument.starts_with(['+', '-']) => {
                let file = written.trim_start_matches(|c: char| c.is_ascii_alphabetic()).trim().trim_matches('\'');
                return Ok(Some(file.into()));
            }
            "push" => self.pushed.push(self.settings.current),
            "pop" => {
                let stray = || SourceError::new(span, "`{$pop}` has no `{$push}` before it").help("remove it");
                self.settings.current = self.pushed.pop().ok_or_else(stray)?;
            }
            "packenum" | "minenumsize" => {
                self.settings.current.packed_bytes = Some(symbol.parse().ok().filter(|&bytes| bytes <= 4).unwrap_or(4))
            }
            "error" | "fatal" | "stop" => {
                return Err(SourceError::new(span, "the listing refuses to be compiled here"));
            }
            _ if name.len() == 1 => {
                for switch in body.split(',').map(str::trim) {
                    self.switch(switch.trim_end_matches(['+', '-']), switch.ends_with('+'), span)?;
                }
            }
            _ => self.switch(name, symbol == "on" || symbol == "+", span)?,
        }
        self.settings.resume_at(span);
        Ok(None)
    }

    /// The condition of the directive `name`.
    fn holds(&self, name: &str, argument: &str, span: Span) -> SourceResult<bool> {
        let symbol = first_word(argument);
        Ok(match name {
            "if" | "elseif" => condition::holds(argument, span, &self.defined)?,
            "ifopt" => symbol.starts_with(|letter| self.settings.current.is_on(letter)) == symbol.ends_with('+'),
            _ => self.defined.contains(symbol) == (name == "ifdef"),
        })
    }

    fn switch(&mut self, name: &str, on: bool, span: Span) -> SourceResult<()> {
        let name = SWITCHES.iter().find(|&&(long, _)| long == name).map_or(name, |&(_, letter)| letter);
        let current = &mut self.settings.current;
        if let Ok(letter) = name.parse() {
            current.letters =
                if on { current.letters | Switches::bit(letter) } else { current.letters & !Switches::bit(letter) };
        }
        match name {
            "z" => current.packed_bytes = Some(if on { 4 } else { 1 }),
            "z1" | "z2" | "z4" => current.packed_bytes = name[1..].parse().ok(),
            "b" if on => {
                return Err(SourceError::new(span, "complete boolean evaluation is not supported")
                    .help("`and` and `or` always short-circuit; remove the directive"));
            }
            "r" | "q" if on && self.settings.warnings.is_empty() => {
                let warning = SourceError::new(span, "range and overflow checks are not made");
                self.settings.warnings.push(warning.help("values wrap to their type; only array indices are checked"));
            }
            _ => {}
        }
        Ok(())
    }
}

fn first_word(text: &str) -> &str {
    text.split_whitespace().next().unwrap_or_default()
}
