//! The packages clrscode and clrscode3e, whose commands move the margin.

use super::nodes::{Nodes, is_command};
use super::{LEVEL, Writer};
use crate::source::Span;

const COMMANDS: &str = "li zi Procname Do Then Else ElseIf ElseNoIf End Repeat Until If While For Comment RComment \
    Indentmore Return Error To Downto By";

pub(super) fn knows(name: &str) -> bool {
    COMMANDS.split(' ').any(|known| known == name)
}

impl Writer<'_> {
    pub(super) fn clrscode(&mut self, name: &str, span: Span, nodes: &mut Nodes) -> bool {
        match name {
            "li" => self.end_line(),
            "zi" => self.break_line(),
            "Procname" => {
                self.head("function", nodes.argument(), span);
                // It stands left of all the lines.
                let header = self.done.lines.last_mut().map_or(&mut [][..], |line| &mut line.tokens);
                header.iter_mut().for_each(|token| token.column %= LEVEL);
            }
            "If" | "While" | "For" => self.words(name, span),
            "Do" | "Then" => self.enter(name, span),
            "Indentmore" => self.open.push((name.into(), span)),
            "Repeat" => {
                self.head(name, Nodes(&[]), span);
                self.enter(name, span);
            }
            "Else" | "ElseNoIf" => {
                self.leave();
                self.head("else", Nodes(&[]), span);
                self.enter(name, span);
            }
            "ElseIf" | "Until" => {
                self.leave();
                self.words(name, span);
            }
            "End" => _ = self.leave(),
            ">" => self.indentation += usize::from(self.line.is_empty()),
            "Comment" | "RComment" | "CommentAt" | "CommentNoSymbol" => {
                let ends = |node| ["li", "zi", "End", "Do", "Then", "end"].iter().any(|it| is_command(node, it));
                nodes.0 = &nodes.0[nodes.0.iter().position(ends).unwrap_or(nodes.0.len())..];
            }
            _ => return false,
        }
        true
    }
}
