//! The text of one environment, as it is once the document's macros are expanded.

use super::algorithms::{Node, NodeKind, clause_in};
use super::conditionals::Test;
use super::input::{Macro, Parameter};
use super::meaning::{Meaning, Name};
use super::notation::{Notation, letters};
use super::tokens::{Kind, Token, Tokens};
use super::{Group, Reader};
use crate::source::{SourceError, Span};

/// As in TeX.
const MOST_GROUPS: usize = 255;
/// What the macros of one listing may expand to, in bytes.
const MOST_EXPANSION: usize = 1 << 19;

/// An environment that is being typeset.
struct Page<'a> {
    environment: &'a str,
    /// The call of the macro that holds the environment itself.
    call: Option<usize>,
    /// The last token that stands in the environment's own text, or the last use of a macro there.
    site: Span,
    nodes: Vec<Node>,
    /// For each open group, its place and the nodes before it.
    outer: Vec<(Span, Vec<Node>)>,
    /// Where the last character ended in the source.
    last_end: u32,
    in_math: bool,
    /// How many undecided conditionals are around the whole environment.
    undecided: usize,
    has_ended: bool,
}

impl Page<'_> {
    fn add(&mut self, kind: NodeKind) {
        self.nodes.push(Node { kind, span: self.site });
    }

    fn refuse(&mut self, message: impl Into<String>, help: &str) {
        self.add(NodeKind::Unfit(SourceError::new(self.site, message).help(help)));
    }

    fn close(&mut self) {
        let Some((start, outer)) = self.outer.pop() else { return };
        let inner = std::mem::replace(&mut self.nodes, outer);
        self.nodes.push(Node { kind: NodeKind::Group(inner), span: start.to(self.site) });
    }
}

impl<'a> Reader<'a> {
    /// Reads up to the environment's end, and returns the place of that too.
    pub(super) fn typeset(&mut self, environment: &'a str, site: Span) -> (Vec<Node>, Span) {
        let (call, undecided, groups) = (self.input.call(), self.undecided.len(), self.groups.len());
        let (nodes, outer, last_end, in_math, has_ended) = Default::default();
        let mut page = Page { environment, call, site, nodes, outer, last_end, in_math, undecided, has_ended };
        // A macro that runs away in one listing leaves the others their share.
        let share = self.gathering.as_ref().map_or(0, |gathering| gathering.reserve.min(MOST_EXPANSION));
        let fuel = std::mem::replace(&mut self.input.fuel, share);
        self.open(Group::SCOPE);
        while !page.has_ended {
            let Some(token) = self.input.next() else {
                page.site = site;
                page.refuse("this environment never ends", &format!("end it with `\\end{{{environment}}}`"));
                break;
            };
            if self.input.call() == page.call {
                page.site = token.span;
            }
            self.set(token, &mut page);
        }
        while let Some(&(start, _)) = page.outer.last() {
            page.close();
            let error = SourceError::new(start, "this brace is never closed").help("close it with `}`");
            page.nodes.push(Node { kind: NodeKind::Unfit(error), span: start });
        }
        while self.groups.len() > groups {
            self.close();
        }
        let left = std::mem::replace(&mut self.input.fuel, fuel);
        self.gathering.iter_mut().for_each(|gathering| gathering.reserve -= share - left);
        self.taker = None;
        (page.nodes, page.site)
    }

    fn set(&mut self, token: Token<'a>, page: &mut Page<'a>) {
        let before = (page.nodes.len(), page.outer.len());
        match token.kind {
            Kind::Comment => page.nodes.extend(clause_in(token)),
            Kind::Space => return page.add(NodeKind::Space),
            Kind::Paragraph => return page.add(NodeKind::Paragraph),
            Kind::Open if page.outer.len() >= MOST_GROUPS => {
                self.input.tokens().until("}");
                page.refuse(format!("braces are nested more than {MOST_GROUPS} deep"), "use fewer, as TeX needs too");
            }
            Kind::Open => page.outer.push((page.site, std::mem::take(&mut page.nodes))),
            Kind::Close => page.close(),
            Kind::MathShift => {
                page.in_math = !page.in_math;
                page.add(NodeKind::MathShift);
            }
            Kind::Character | Kind::Parameter => {
                let touches = std::mem::replace(&mut page.last_end, token.span.end) == token.span.start;
                page.add(NodeKind::Character { character: token.text.chars().next().unwrap_or(' '), touches });
            }
            Kind::Word | Kind::Symbol => self.set_command(token, page),
        }
        page.undecided = page.undecided.min(self.undecided.len());
        let prints = page.outer.len() == before.1 && page.nodes.len() > before.0;
        if let Some(&cause) = self.undecided.get(page.undecided).filter(|_| prints) {
            let error = SourceError::new(cause, "cannot tell which branch of this conditional is printed");
            page.add(NodeKind::Unfit(
                error.help("delete the branch that is not, or give the definition with `--with`"),
            ));
        }
    }

    fn set_command(&mut self, token: Token<'a>, page: &mut Page<'a>) {
        let name = &token.text[1..];
        let keeps = self.gathering.as_ref().is_some_and(|gathering| (gathering.keeps)(name));
        if name == "ifmmode" {
            return self.conditional(Test::Known(page.in_math), token.span, false);
        }
        match self.meaning(token) {
            Meaning::Notation(Notation::Keyword(role, printed)) => {
                page.add(NodeKind::Keyword { role, name: name.into(), printed: letters(printed) })
            }
            Meaning::Notation(Notation::Edge(role, definition)) => {
                page.add(NodeKind::Keyword { role, name: name.into(), printed: String::new() });
                self.set_macro(name, &definition, page);
            }
            _ if keeps => page.add(NodeKind::Command(name.into())),
            Meaning::Macro { definition, .. } => self.set_macro(name, &definition, page),
            Meaning::Notation(Notation::Alias(other)) => page.add(NodeKind::Command(other.into())),
            Meaning::Notation(Notation::Paired([open, close])) => {
                self.input.take(Parameter::Star);
                self.input.tokens().optional();
                let inner = self.input.take(Parameter::Plain);
                if !self.input.spend(open.rest().len() + close.rest().len()) {
                    return page.add(NodeKind::Command(name.into()));
                }
                self.input.push_body(close);
                self.input.push(inner);
                self.input.push_body(open);
            }
            Meaning::Begin | Meaning::End => self.set_boundary(token, page),
            Meaning::Include(inclusion) => {
                let error = self.include(inclusion, page.site);
                page.nodes.extend(error.map(|error| Node { kind: NodeKind::Unfit(error), span: page.site }));
            }
            Meaning::Inline { .. } => {
                self.run(token);
                page.refuse("verbatim text is not read as pseudocode", "write it as a formula");
            }
            Meaning::Switch(flag, _) if self.meanings.defined(Name::Conditional(flag)).is_none() => {
                page.add(NodeKind::Command(name.into()))
            }
            Meaning::Unknown | Meaning::Harmless | Meaning::Hook => self.set_unknown(name, page),
            _ => self.run(token),
        }
    }

    fn set_macro(&mut self, name: &'a str, definition: &Macro<'a>, page: &mut Page<'a>) {
        let set = self.gathering.as_mut().and_then(|gathering| gathering.settings.get_mut(name));
        if let Some((value, is_used)) = set.filter(|_| definition.parameters.is_empty()) {
            *is_used = true;
            return self.input.push_body(Tokens::within(self.text, *value));
        }
        if !self.input.expand(definition) {
            let help = "it may use itself, or expand to more than 512 KiB; write out what it prints";
            page.refuse(format!("the macro `\\{name}` runs away"), help);
        }
    }

    /// A command that the document does not define. Those that choose between arguments are run.
    fn set_unknown(&mut self, name: &str, page: &mut Page<'a>) {
        let test = ["IfNoValue", "IfValue", "IfBoolean"].into_iter().find(|test| name.starts_with(test));
        let (holds, branches) = match test.map(|test| (test, &name[test.len()..])) {
            Some((test, branches @ ("TF" | "T" | "F"))) => {
                let tested = self.input.take(Parameter::Plain);
                (self.input.text_of(tested).trim().is_empty() == (test == "IfNoValue"), branches)
            }
            _ if name == "@ifstar" => (false, "TF"),
            _ => {
                page.in_math = (page.in_math || name == "(") && name != ")";
                return page.add(NodeKind::Command(name.into()));
            }
        };
        let taken: Vec<_> = branches.chars().map(|branch| (branch, self.input.take(Parameter::Plain))).collect();
        let holds = holds || (name == "@ifstar" && self.input.tokens().eat("*"));
        if let Some(&(_, frame)) = taken.iter().find(|&&(branch, _)| (branch == 'T') == holds) {
            self.input.push(frame);
        }
    }

    /// `\begin` or `\end`. That of an inner environment is kept, unless its text is hidden or verbatim.
    fn set_boundary(&mut self, token: Token<'a>, page: &mut Page<'a>) {
        let name = { *self.input.tokens() }.name();
        match token.text {
            "\\end" if name == page.environment || name == "document" => {
                page.site = page.site.to(self.input.tokens().argument().span());
                page.has_ended = true;
            }
            "\\begin" if self.hides(name) => {
                let is_listing = self.listing_begun_by(token).is_some();
                self.begin(token.span);
                if is_listing {
                    page.add(NodeKind::Command("verbatim".into()));
                }
            }
            _ => page.add(NodeKind::Command(token.text[1..].into())),
        }
    }
}
