//! The lines of a LaTeX listing. Each package's structure becomes indentation, and its formulas tokens.

mod algorithm2e;
mod algorithmic;
mod clrscode;
mod formula;
mod nodes;

use super::symbols::joined;
use super::token::{Kind, Line, Token};
use crate::source::{Algorithm, Name, Node, NodeKind, SourceError, Span};
use nodes::{Nodes, text_of};

/// The columns of one level of a package's blocks, and of one space that an author indents by.
pub(super) const LEVEL: usize = 1 << 20;
const SPACE: usize = 1 << 10;

#[derive(Clone, Copy, PartialEq)]
enum Package {
    /// And algpseudocode, which differs by the case of its commands.
    Algorithmic,
    Algorithm2e,
    Clrscode,
}

#[derive(Default)]
pub(super) struct Typeset {
    pub lines: Vec<Line>,
    pub caption: Vec<Token>,
    pub label: Option<Name>,
    /// It goes on with a listing that was broken off.
    pub is_sequel: bool,
}

struct Writer<'a> {
    package: Package,
    done: Typeset,
    line: Vec<Token>,
    may_continue: bool,
    /// The commands that opened the blocks around this place.
    open: Vec<(String, Span)>,
    /// The same for a block that opens when this line ends.
    opening: Option<(String, Span)>,
    indentation: usize,
    /// The formula that is open, or 0, and how many there have been.
    formula: usize,
    formulas: usize,
    is_glued: bool,
    /// Inside an argument that is part of a line, so that nothing ends the line.
    is_inline: bool,
    /// In a float, but not in the listing that it holds.
    is_outside: bool,
    /// A command of the package has been met.
    is_pseudocode: bool,
    has_caption: bool,
    unread: Option<&'a SourceError>,
}

/// Whether the reader knows this command better than by what a document has it print.
pub(in crate::language::pseudocode) fn keeps(command: &str) -> bool {
    let is_structure = algorithmic::knows(command) || clrscode::knows(command) || algorithm2e::knows(command);
    is_structure
        || matches!(
            command,
            "gets" | "nil" | "bmod" | "pmod" | "mod" | "proc" | "isequal" | "subarr" | "twodots" | "tikzmark"
        )
}

/// The lines, unless the environment holds no pseudocode.
pub(super) fn typeset(algorithm: &Algorithm) -> Option<Typeset> {
    let (package, is_outside) = match (algorithm.environment, inner_package(&algorithm.nodes)) {
        ("algorithmic", _) => (Package::Algorithmic, false),
        ("codebox", _) => (Package::Clrscode, false),
        (_, Some(inner)) => (inner, true),
        (_, None) => (Package::Algorithm2e, false),
    };
    let mut writer = Writer {
        package,
        done: Typeset::default(),
        line: Vec::new(),
        may_continue: false,
        open: Vec::new(),
        opening: None,
        indentation: 0,
        formula: 0,
        formulas: 0,
        is_glued: false,
        is_inline: false,
        is_outside,
        is_pseudocode: package != Package::Algorithm2e,
        has_caption: false,
        unread: algorithm.unread.as_ref(),
    };
    let mut nodes = Nodes(&algorithm.nodes);
    while let Some(clause) = nodes.take_if(|node| matches!(node.kind, NodeKind::Clause)) {
        writer.clause(clause.span);
    }
    nodes.optional();
    writer.write(nodes);
    writer.end_line();
    let is_stored = algorithm.nodes.iter().any(|node| nodes::is_command(node, "algstore"));
    if let Some((name, span)) = writer.open.pop().filter(|_| package == Package::Algorithmic && !is_stored) {
        writer.refuse_line(SourceError::new(span, format!("this `\\{name}` is never ended")).help("end it"));
    }
    let assigns = || writer.done.lines.iter().flat_map(|line| &line.tokens).any(|token| token.sign() == "←");
    let is_float = algorithm.environment.starts_with("algorithm");
    (writer.is_pseudocode || (is_float && assigns())).then_some(writer.done).filter(|done| !done.lines.is_empty())
}

fn package_of(environment: &str) -> Option<Package> {
    match environment {
        "algorithmic" => Some(Package::Algorithmic),
        "codebox" => Some(Package::Clrscode),
        _ => None,
    }
}

fn inner_package(nodes: &[Node]) -> Option<Package> {
    nodes.iter().enumerate().find_map(|(at, node)| match &node.kind {
        NodeKind::Group(inner) => inner_package(inner),
        _ if nodes::is_command(node, "begin") => package_of(&text_of(Nodes(&nodes[at + 1..]).argument())),
        _ => None,
    })
}

impl Writer<'_> {
    fn write(&mut self, mut nodes: Nodes) {
        while let Some(node) = nodes.next() {
            match &node.kind {
                NodeKind::Character { .. } => self.characters(node, &mut nodes),
                NodeKind::Space => self.is_glued = false,
                NodeKind::Paragraph if self.package == Package::Algorithm2e || self.is_outside => self.break_line(),
                NodeKind::Paragraph => self.is_glued = false,
                NodeKind::MathShift => self.shift(self.formula == 0),
                NodeKind::Group(inner) => self.write(Nodes(inner)),
                NodeKind::Clause => self.clause(node.span),
                NodeKind::Unfit(error) => self.push(Kind::Unfit(error.clone(), "?".into()), node.span),
                NodeKind::Keyword { role, name, printed } => self.keyword(*role, name, printed, node.span, &mut nodes),
                NodeKind::Command(name) => self.command(name, node.span, &mut nodes),
            }
        }
    }

    fn command(&mut self, name: &str, span: Span, nodes: &mut Nodes) {
        let is_structure = match self.package {
            Package::Algorithmic => self.algorithmic(name, span, nodes),
            Package::Algorithm2e => self.algorithm2e(name, span, nodes),
            Package::Clrscode => self.clrscode(name, span, nodes),
        };
        self.is_pseudocode |= is_structure;
        match name {
            _ if is_structure => {}
            "\\" | "newline" | "par" | "linebreak" => {
                nodes.eat('*');
                nodes.optional();
                self.break_line();
            }
            "item" => {
                self.end_line();
                nodes.optional().into_iter().for_each(|label| self.write(label));
            }
            "caption" | "TitleOfAlgo" => {
                nodes.eat('*');
                nodes.optional();
                self.has_caption = true;
                self.done.caption = self.apart(nodes.argument());
            }
            "label" => self.label(nodes.argument(), span),
            "algrestore" | "algstore" => {
                nodes.argument();
                self.done.is_sequel |= name == "algrestore";
            }
            "begin" | "end" => self.environment(name == "begin", span, nodes),
            _ => self.symbol(name, span, nodes),
        }
    }

    fn environment(&mut self, begins: bool, span: Span, nodes: &mut Nodes) {
        let name = text_of(nodes.argument());
        match name.trim_end_matches('*') {
            "algorithmic" | "codebox" | "innercodebox" => {
                self.end_line();
                self.is_outside = !begins;
                nodes.optional();
            }
            "minipage" | "multicols" | "varwidth" | "spacing" if begins => {
                while nodes.optional().is_some() {}
                nodes.argument();
            }
            "minipage" | "multicols" | "varwidth" | "spacing" | "center" | "flushleft" | "small" | "footnotesize" => {}
            "equation" | "displaymath" | "math" => self.shift(begins),
            _ => {
                let error = SourceError::new(span, format!("the environment `{name}` is not read in pseudocode"));
                self.push(Kind::Unfit(error.help("write what it holds as statements"), name), span);
            }
        }
    }

    /// A label names the listing unless it stands on one of its lines.
    fn label(&mut self, argument: Nodes, span: Span) {
        let is_off_lines = self.line.is_empty() && self.open.is_empty() && self.done.lines.is_empty();
        if std::mem::take(&mut self.has_caption) && self.open.is_empty()
            || (self.done.label.is_none() && (is_off_lines || self.is_outside))
        {
            self.done.label = Some(Name { text: text_of(argument), span });
        }
    }

    fn clause(&mut self, span: Span) {
        let token = Token { kind: Kind::Clause, span, column: self.column(), formula: 0, is_glued: false };
        self.done.lines.push(Line { tokens: vec![token], may_continue: false });
    }

    fn column(&self) -> usize {
        (1 + self.open.len()) * LEVEL + self.indentation.min(SPACE - 1) * SPACE
    }

    fn push(&mut self, kind: Kind, span: Span) {
        let column = self.line.last().map_or(self.column(), |last| last.column + 1);
        let is_glued = std::mem::replace(&mut self.is_glued, true);
        self.line.push(Token { kind, span, column, formula: self.formula, is_glued });
    }

    fn sign(&mut self, sign: &'static str, span: Span) {
        self.push(Kind::Sign(sign), span);
    }

    fn words(&mut self, words: &str, span: Span) {
        for word in words.split_whitespace() {
            self.is_glued = false;
            self.push(Kind::Word(word.into()), span);
        }
        self.is_glued = false;
    }

    fn shift(&mut self, opens: bool) {
        self.formulas += 1;
        self.formula = if opens { self.formulas } else { 0 };
    }

    fn end_line(&mut self) {
        if self.is_inline {
            return;
        }
        let tokens = joined(std::mem::take(&mut self.line));
        let is_kept = !tokens.is_empty() && (!self.is_outside || super::pieces::description(&tokens).is_some());
        if is_kept {
            self.done.lines.push(Line { tokens, may_continue: self.may_continue });
        }
        (self.may_continue, self.indentation, self.is_glued) = (false, 0, false);
        if let Some((name, span)) = self.opening.take() {
            self.enter(&name, span);
        }
    }

    /// Ends a line that the next may continue.
    fn break_line(&mut self) {
        self.end_line();
        // In algorithm2e nothing else marks where the statements begin.
        let is_described =
            self.done.lines.last().is_some_and(|line| super::pieces::description(&line.tokens).is_some());
        self.may_continue = !is_described || self.package != Package::Algorithm2e;
    }

    fn refuse_line(&mut self, error: SourceError) {
        let span = error.span();
        self.end_line();
        self.is_outside = false;
        self.push(Kind::Unfit(error, "?".into()), span);
        self.end_line();
    }

    /// Writes an argument that is part of the line.
    fn inline(&mut self, argument: Nodes) {
        let outer = (std::mem::replace(&mut self.is_inline, true), self.formula);
        self.write(argument);
        (self.is_inline, self.formula) = outer;
    }

    /// The tokens of an argument, which are not added to the line.
    fn apart(&mut self, argument: Nodes) -> Vec<Token> {
        let line = std::mem::take(&mut self.line);
        self.inline(argument);
        joined(std::mem::replace(&mut self.line, line))
    }

    /// A line of a keyword and what follows it.
    fn head(&mut self, words: &str, argument: Nodes, span: Span) {
        self.end_line();
        self.words(words, span);
        self.inline(argument);
        self.end_line();
    }

    /// Opens a block, which may stay empty.
    fn enter(&mut self, name: &str, span: Span) {
        self.end_line();
        self.open.push((name.into(), span));
        self.head("skip", Nodes(&[]), span);
    }

    fn leave(&mut self) -> Option<String> {
        self.end_line();
        self.open.pop().map(|(name, _)| name)
    }

    /// Starts the description of the inputs, or of the outputs.
    fn describe(&mut self, word: &str, span: Span) {
        self.end_line();
        self.words(word, span);
        self.sign(":", span);
    }
}
