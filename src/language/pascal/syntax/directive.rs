//! Compiler directives: `{$bits}`, `{$mode}` and conditional compilation.

use std::collections::HashSet;

use crate::source::{Problem, SourceError, SourceResult, Span};
use crate::word::parse_word_length;

/// What the directives of a listing asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub bits: Option<u64>,
    pub dialect: Dialect,
    /// `{$J-}` and `{$J+}`.
    constants_are_fixed: Local<bool>,
    /// `{$packenum}`.
    packed_bytes: Local<Option<u64>>,
    pub warnings: Vec<SourceError>,
}

impl Settings {
    /// Whether a typed constant declared here can be assigned.
    pub fn is_assignable(&self, declaration: Span) -> bool {
        !self.constants_are_fixed.at(declaration)
    }

    /// The least size of an enumeration declared here.
    pub fn enumeration_bytes(&self, declaration: Span) -> u64 {
        self.packed_bytes.at(declaration).unwrap_or(if self.dialect.is_borland() { 1 } else { 4 })
    }
}

/// A setting that holds from its directive up to the next one.
#[derive(Clone, Debug, Default)]
struct Local<T>(Vec<(Span, T)>);

impl<T: Copy + Default> Local<T> {
    fn set(&mut self, directive: Span, value: T) {
        self.0.push((directive, value));
    }

    fn at(&self, place: Span) -> T {
        let before = self.0.partition_point(|(directive, _)| directive.start < place.start);
        self.0[..before].last().map_or_else(T::default, |&(_, value)| value)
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

/// The referee's symbols, less those of its processor, which lead to assembler.
const DEFINED: &str = "wordram fpc ver3 ver3_2 cpu64 endian_little fpc_little_endian unix linux";
const FPC_FULLVERSION: u64 = 30202;

struct Conditional {
    span: Span,
    active: bool,
    /// No later branch can be the active one.
    settled: bool,
}

pub(super) struct Directives {
    pub settings: Settings,
    defined: HashSet<String>,
    open: Vec<Conditional>,
}

impl Directives {
    pub fn new() -> Directives {
        let defined = DEFINED.split(' ').map(String::from).collect();
        Directives { settings: Settings::default(), defined, open: Vec::new() }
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

    /// Obeys the directive whose text after the `$` is `body`.
    pub fn obey(&mut self, body: &str, span: Span) -> SourceResult<()> {
        let body = body.to_lowercase();
        let rest = body.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let (name, argument) = (&body[..body.len() - rest.len()], rest.trim());
        let symbol = argument.split_whitespace().next().unwrap_or_default();
        match name {
            "ifdef" | "ifndef" | "ifopt" | "if" => {
                let skipping = self.is_skipping();
                let active = !skipping
                    && match name {
                        "if" => self.condition(argument, span)?,
                        "ifopt" => symbol.ends_with('-'),
                        _ => self.defined.contains(symbol) == (name == "ifdef"),
                    };
                self.open.push(Conditional { span, active, settled: active || skipping });
            }
            "else" | "elseif" | "endif" | "ifend" => {
                let stray =
                    || SourceError::new(span, format!("`{{${name}}}` has no `{{$ifdef}}` before it")).help("remove it");
                let Conditional { span: opening, settled, .. } = self.open.pop().ok_or_else(stray)?;
                if name.starts_with("else") {
                    let active = !settled && (name == "else" || self.condition(argument, span)?);
                    self.open.push(Conditional { span: opening, active, settled: settled || active });
                }
            }
            _ if self.is_skipping() => {}
            "define" if argument.contains(":=") => {
                return Err(Problem::Unsupported("macros").at(span).help("use a `const` or a `type`"));
            }
            "define" => drop(self.defined.insert(symbol.into())),
            "undef" => drop(self.defined.remove(symbol)),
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
                self.defined.insert(format!("fpc_{symbol}"));
                self.settings.dialect = match symbol {
                    "objfpc" => Dialect::ObjFpc,
                    "delphi" | "delphiunicode" => Dialect::Delphi,
                    "tp" => Dialect::Turbo,
                    _ => Dialect::Fpc,
                }
            }
            "i" | "include" if !argument.starts_with(['+', '-']) => {
                return Err(Problem::Unsupported("include files").at(span).help("paste the file's text here"));
            }
            "packenum" | "minenumsize" | "z" => {
                self.settings.packed_bytes.set(span, symbol.parse().ok().filter(|&bytes| bytes <= 4))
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
        Ok(())
    }

    fn switch(&mut self, name: &str, on: bool, span: Span) -> SourceResult<()> {
        match name {
            "j" | "writeableconst" => self.settings.constants_are_fixed.set(span, !on),
            "b" | "booleval" if on => {
                return Err(SourceError::new(span, "complete boolean evaluation is not supported")
                    .help("`and` and `or` always short-circuit; remove the directive"));
            }
            "r" | "rangechecks" | "q" | "overflowchecks" if on && self.settings.warnings.is_empty() => {
                let warning = SourceError::new(span, "range and overflow checks are not made");
                self.settings.warnings.push(warning.help("values wrap to their type; only array indices are checked"));
            }
            _ => {}
        }
        Ok(())
    }

    /// A condition of `defined(X)` terms and tests of the version, with `not`, `and` and `or`.
    fn condition(&self, text: &str, span: Span) -> SourceResult<bool> {
        let term = |term: &str| {
            if let Some(comparison) = term.trim().trim_matches(['(', ')']).strip_prefix("fpc_fullversion") {
                let number = comparison.trim_start_matches([' ', '<', '=', '>']);
                let order = ['<', '=', '>'][(FPC_FULLVERSION.cmp(&number.parse().ok()?) as i8 + 1) as usize];
                return Some(comparison.contains(order));
            }
            let positive = term.trim().trim_start_matches("not").trim_start();
            let symbol = positive.strip_prefix("defined")?.trim_start().strip_prefix('(')?.strip_suffix(')')?.trim();
            let is_symbol = symbol.chars().all(|c| c.is_alphanumeric() || c == '_');
            is_symbol.then(|| self.defined.contains(symbol) == (positive == term.trim()))
        };
        let all = |terms: &str| terms.split(" and ").try_fold(true, |all, text| Some(term(text)? && all));
        text.split(" or ").try_fold(false, |any, terms| Some(all(terms)? || any)).ok_or_else(|| {
            Problem::Unsupported("conditions other than `defined(NAME)`")
                .at(span)
                .help("use `{$ifdef}`, or keep only the branch you need")
        })
    }
}
