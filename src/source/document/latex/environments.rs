//! Environments: those that are listings, those that hide their text, and the rest, which are groups.

use super::meaning::{Environment, Listing, Meaning, Name, Package};
use super::options::Options;
use super::tokens::{Token, Tokens};
use super::{Group, Reader};
use crate::source::document::Block;
use crate::source::{SourceError, Span};

/// The longest name that is looked up or kept as a label. It bounds the work for each use.
const LONGEST_NAME: usize = 100;

impl<'a> Reader<'a> {
    fn environment_named(&self, name: &'a str) -> Meaning<'a> {
        // minted gives each of its environments a starred twin, which takes its options in braces.
        let plain = name.trim_end_matches('*');
        let code = plain.strip_suffix("code").and_then(|language| self.meanings.defined(Name::MintedCode(language)));
        match code.or_else(|| self.meanings.defined(Name::Environment(plain))) {
            Some(&Meaning::Environment(Environment::Listing(listing))) if plain != name => {
                let arguments = usize::from(listing.package == Package::Minted);
                Meaning::Environment(Environment::Listing(Listing { arguments, ..listing }))
            }
            _ => code.cloned().unwrap_or_else(|| self.meanings.get(Name::Environment(name))),
        }
    }

    /// Whether the text of this environment is not typeset as LaTeX.
    pub(super) fn hides(&self, name: &'a str) -> bool {
        matches!(self.environment_named(name), Meaning::Environment(kind) if !matches!(kind, Environment::Doubtful))
    }

    /// The kind of listing that this `\begin` of the document opens, if any.
    pub(super) fn listing_begun_by(&self, begin: Token) -> Option<Listing<'a>> {
        let rest = &self.text[begin.span.end as usize..];
        let name = Tokens::new(&rest[..rest.floor_char_boundary(LONGEST_NAME)]).name();
        let Meaning::Environment(Environment::Listing(listing)) = self.environment_named(name) else { return None };
        Some(listing)
    }

    pub(super) fn begin(&mut self, start: Span) {
        let name = self.input.tokens().argument();
        let (start, name) = (Span { end: start.end.max(name.span().end), ..start }, name.rest().trim());
        if self.begin_algorithm(name, start) {
            return;
        }
        match self.environment_named(name) {
            Meaning::Environment(Environment::Listing(listing)) => self.listing(listing, name, start),
            Meaning::Environment(Environment::Hidden) => _ = self.body_of(name, start, false),
            Meaning::Environment(Environment::Stored) => {
                let mut body = self.body_of(name, start, false);
                if body.any(|token| token.text == "\\begin" && self.listing_begun_by(token).is_some()) {
                    let warning =
                        SourceError::new(start, "cannot tell whether the listing in this is shown, so it is not read");
                    self.document.warnings.push(warning.help("if the document shows it, move it to that place"));
                }
            }
            Meaning::Environment(Environment::Doubtful) => self.open(Group { doubt: Some(start), ..Group::SCOPE }),
            _ => self.open(Group::SCOPE),
        }
    }

    pub(super) fn end(&mut self, start: Span) {
        if self.input.tokens().name() == "document" { self.stop(start) } else { self.close() }
    }

    /// Takes the text up to `\end{name}` as it stands.
    fn body_of(&mut self, name: &str, start: Span, is_listing: bool) -> Tokens<'a> {
        let braced = format!("{{{name}}}");
        let tokens = self.input.tokens();
        let rest = tokens.rest();
        let mut ends = rest.match_indices("\\end").map(|(at, _)| at);
        let Some(length) = ends.find(|at| rest[at + 4..].trim_start_matches(' ').starts_with(&braced)) else {
            let body = tokens.raw(rest.len());
            if is_listing || rest.contains("\\begin") {
                let warning = SourceError::new(start, "this environment never ends, so no listing after it is read");
                self.document.warnings.push(warning.help(format!("end it with `\\end{braced}`")));
            }
            return body;
        };
        let body = tokens.raw(length);
        tokens.next();
        tokens.argument();
        body
    }

    fn listing(&mut self, listing: Listing<'a>, name: &str, start: Span) {
        let mut body = self.body_of(name, start, true);
        self.gathering.iter_mut().for_each(|gathering| gathering.clauses.clear());
        let inherited = match listing.package {
            Package::Listings => self.meanings.options(Name::ListingsOptions),
            Package::Minted => self.meanings.options(Name::MintedOptions),
            Package::Verbatim | Package::Alltt => Options::default(),
        };
        let own = self.arguments(listing, &mut body);
        let (options, is_label_inherited) = (inherited.and(own), own.language.is_none());
        if let Some(cause) = self.cause_of_doubt() {
            self.doubt(cause);
        }
        if let Some(option) = options.selection {
            self.warn_once(
                option,
                "this may leave out lines of a listing, but all are read",
                "delete the lines that are not shown",
            );
        }
        let margins = self.margins(listing.package, &options, body);
        let label = options.language.filter(|name| name.len() <= LONGEST_NAME && !name.contains(['#', '\\']));
        let block = Block::new(body.span(), label.unwrap_or_default(), margins);
        self.document.blocks.push(Block { is_label_inherited, ..block });
    }

    /// Takes the arguments that follow a listing's `\begin{..}`, and returns its options with theirs.
    pub(super) fn arguments(&self, listing: Listing<'a>, tokens: &mut Tokens<'a>) -> Options<'a> {
        let mut options = listing.options;
        let mut ahead = *tokens;
        if let Some(list) = listing.has_options.then(|| ahead.optional()).flatten() {
            // Code may start with a bracket too, but not on the line of the `\begin`.
            let is_on_next_line = tokens.rest().trim_start_matches([' ', '\t']).starts_with('\n');
            let is_closed = list.span().end < ahead.span().start;
            if is_closed && (!is_on_next_line || listing.arguments > 0 || list.rest().contains('=')) {
                options = options.and(Options::parse(list, &self.meanings));
                *tokens = ahead;
            }
        }
        for position in 0..listing.arguments {
            if !tokens.eat("{") {
                break;
            }
            let argument = tokens.until("}");
            if listing.language_argument == Some(position) {
                options.language = Some(argument.rest().trim());
            }
        }
        options
    }

    /// What is LaTeX in a listing, and prints nothing.
    fn margins(&mut self, package: Package, options: &Options<'a>, body: Tokens<'a>) -> Vec<Span> {
        let mut margins = Vec::new();
        let start = body.span().start as usize;
        let first_line = body.rest().split('\n').next().unwrap_or_default();
        if first_line.trim_start().starts_with('%') {
            margins.push(Span::new(start, start + first_line.len()));
        }
        if package == Package::Alltt {
            let braces =
                body.rest().match_indices('\\').filter(|(at, _)| body.rest()[at + 1..].starts_with(['{', '}']));
            margins.extend(braces.map(|(at, _)| Span::new(start + at, start + at + 1)));
        }
        let (printed, silent): (Vec<_>, Vec<_>) = options.escapes(body).into_iter().partition(|&(_, prints)| prints);
        if let Some(&(escape, _)) = printed.first() {
            let message = "this escape to LaTeX is read as it is written, not as it is printed";
            self.warn_once(escape, message, "if it prints code, write that code in its place");
        }
        for (escape, _) in silent {
            let mut at = escape.start as usize;
            for line in self.text[escape.range()].split('\n') {
                margins.push(Span::new(at, at + line.len()));
                at += line.len() + 1;
            }
        }
        margins
    }

    fn warn_once(&mut self, span: Span, message: &str, help: &str) {
        if self.warned.insert(span) {
            self.document.warnings.push(SourceError::new(span, message).help(help));
        }
    }
}
