//! The packages algorithmic and algpseudocode, in which each block is ended by a command.

use super::nodes::{Nodes, text_of};
use super::{Kind, Writer};
use crate::source::{Node, NodeKind, SourceError, Span};

const COMMANDS: &str = "state statex stmt if elsif else endif for forall endfor while endwhile repeat until loop \
    endloop function endfunction procedure endprocedure require ensure comment call";

/// The name of one of the packages' commands, in lower case.
fn known(name: &str) -> Option<&'static str> {
    let name = if ["elif", "elseif"].iter().any(|it| it.eq_ignore_ascii_case(name)) { "Elsif" } else { name };
    COMMANDS.split(' ').find(|known| known.eq_ignore_ascii_case(name) && name.starts_with(char::is_uppercase))
}

pub(super) fn knows(name: &str) -> bool {
    known(name).is_some()
}

impl Writer<'_> {
    pub(super) fn algorithmic(&mut self, name: &str, span: Span, nodes: &mut Nodes) -> bool {
        if let "RETURN" | "PRINT" = name {
            self.end_line();
            self.words(name, span);
            return true;
        }
        // The styles of conferences and pseudocode.js have these. A document's own definition has been expanded.
        if let ("Input" | "INPUT" | "Output" | "OUTPUT", true) = (name, self.open.is_empty()) {
            self.describe(&name.to_lowercase(), span);
            return true;
        }
        let Some(command) = known(name) else { return false };
        if !matches!(command, "state" | "statex" | "stmt" | "require" | "ensure") {
            // A comment on the head.
            nodes.optional();
        }
        match command {
            "state" | "stmt" => self.end_line(),
            "statex" => self.break_line(),
            "require" => self.describe("input", span),
            "ensure" => self.describe("output", span),
            "comment" if nodes.group().is_some() => {}
            // Without braces, the rest of the line is printed as the comment.
            "comment" => {
                let starts_line = |node: &Node| matches!(&node.kind, NodeKind::Command(it) if it == "end" || it == "Return" || knows(it));
                nodes.0 = &nodes.0[nodes.0.iter().position(starts_line).unwrap_or(nodes.0.len())..];
            }
            "call" => self.call(span, nodes),
            "if" | "while" | "for" | "forall" => {
                self.head(command, nodes.argument(), span);
                self.enter(name, span);
            }
            // `n times` may follow.
            "loop" => {
                self.end_line();
                self.words(command, span);
                self.opening = Some((name.into(), span));
            }
            "repeat" => {
                self.head(command, Nodes(&[]), span);
                self.enter(name, span);
            }
            "elsif" | "else" => {
                let opener = self.close("if", name, span);
                self.head(command, if command == "else" { Nodes(&[]) } else { nodes.argument() }, span);
                self.enter(&opener, span);
            }
            "until" => {
                self.close("repeat", name, span);
                self.head(command, nodes.argument(), span);
            }
            "function" | "procedure" => {
                self.end_line();
                self.words("function", span);
                self.call(span, nodes);
                self.enter(name, span);
            }
            // Authors end a function as a procedure, and the other way round, and the packages let them.
            "endfunction" | "endprocedure" if self.open.last().is_some_and(|(it, _)| it.starts_with(['F', 'P'])) => {
                let opener =
                    if self.open.last().is_some_and(|(it, _)| it.starts_with('P')) { "procedure" } else { "function" };
                self.close(opener, name, span);
            }
            _ => _ = self.close(&command["end".len()..], name, span),
        }
        true
    }

    fn call(&mut self, span: Span, nodes: &mut Nodes) {
        let name = nodes.argument();
        self.push(
            Kind::Word(text_of(name)),
            name.0.first().zip(name.0.last()).map_or(span, |(a, b)| a.span.to(b.span)),
        );
        // Without an argument it prints no brackets, and the author may write them.
        let arguments = nodes.group();
        let has_own = || text_of(Nodes(&nodes.0[..nodes.0.len().min(3)])).starts_with('(');
        if let Some(arguments) = arguments.filter(|group| !group.0.is_empty() || !has_own()) {
            self.bracketed(arguments, span);
        }
    }

    /// Leaves a block that a command which starts with `opener` must have begun, and returns that command.
    fn close(&mut self, opener: &str, name: &str, span: Span) -> String {
        match self.leave() {
            Some(open) if open.to_lowercase().starts_with(opener) => open,
            None if self.done.is_sequel => {
                // The block was opened before the break, so all that has been read lies inside it.
                let tokens = self.done.lines.iter_mut().flat_map(|line| &mut line.tokens);
                tokens.for_each(|token| token.column += super::LEVEL);
                opener.into()
            }
            open => {
                let what = open.map_or("nothing".into(), |open| format!("a `\\{open}`"));
                let error = SourceError::new(span, format!("this `\\{name}` ends {what}"));
                self.refuse_line(error.help("end each block with its own command"));
                opener.into()
            }
        }
    }
}
