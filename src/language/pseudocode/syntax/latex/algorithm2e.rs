//! The package algorithm2e, whose blocks are arguments, and the keywords that documents make.

use super::nodes::{Nodes, text_of};
use super::{Kind, Package, Writer};
use crate::source::{Role, Span};

const INPUT_WORDS: [&str; 7] = ["in", "data", "require", "pre", "param", "given", "eingabe"];
const OUTPUT_WORDS: [&str; 6] = ["out", "result", "ensure", "post", "return", "ausgabe"];

/// The keyword of a command that takes a head and a body. The `l` and `u` forms differ only in print.
fn keyword_of(name: &str) -> Option<&'static str> {
    Some(match name.strip_prefix(['l', 'u']).unwrap_or(name) {
        "If" | "eIf" => "if",
        "ElseIf" => "elseif",
        "Else" => "else",
        "For" | "ForEach" | "ForAll" => "for",
        "While" => "while",
        "Switch" => "switch",
        "Case" => "case",
        _ => return None,
    })
}

pub(super) fn knows(name: &str) -> bool {
    keyword_of(name).is_some() || matches!(name, "tcp" | "tcc" | "KwTo" | "KwRet" | "KwIn" | "KwOut" | "BlankLine")
}

impl Writer<'_> {
    pub(super) fn algorithm2e(&mut self, name: &str, span: Span, nodes: &mut Nodes) -> bool {
        match name {
            ";" if self.formula == 0 => self.end_line(),
            "BlankLine" => self.end_line(),
            "Indp" => {
                self.end_line();
                self.open.push((name.into(), span));
            }
            "Indm" => _ = self.leave(),
            "tcp" | "tcc" | "Comment" => self.comment(nodes),
            "KwIn" | "KwData" | "KwOut" | "KwResult" => self.description(&name[2..], "", span, nodes),
            "Repeat" | "lRepeat" => self.repeat("until", span, nodes),
            "Begin" => self.keyword(Role::Block, name, "begin", span, nodes),
            _ => {
                let Some(keyword) = keyword_of(name) else { return false };
                nodes.eat('*');
                nodes.between('(', ')');
                self.head(keyword, if keyword == "else" { Nodes(&[]) } else { nodes.argument() }, span);
                self.body(span, nodes);
                if name.ends_with("eIf") && keyword == "if" {
                    nodes.between('(', ')');
                    self.head("else", Nodes(&[]), span);
                    self.body(span, nodes);
                }
            }
        }
        true
    }

    fn body(&mut self, span: Span, nodes: &mut Nodes) {
        let depth = self.open.len();
        self.enter("", span);
        self.write(nodes.argument());
        self.end_line();
        self.open.truncate(depth);
    }

    /// A comment ends its line, unless it is asked not to.
    fn comment(&mut self, nodes: &mut Nodes) {
        nodes.eat('*');
        let stays = nodes.optional().is_some_and(|option| matches!(text_of(option).as_str(), "h" | "f"));
        nodes.argument();
        if !stays && self.package == Package::Algorithm2e {
            self.end_line();
        }
    }

    fn description(&mut self, name: &str, printed: &str, span: Span, nodes: &mut Nodes) {
        let names = [printed.to_lowercase(), name.trim_start_matches("Kw").to_lowercase()];
        let is_among = |words: &[&str]| names.iter().any(|name| words.iter().any(|word| name.starts_with(word)));
        let argument = nodes.argument();
        match () {
            // What is initialised is a statement.
            () if is_among(&["init"]) => self.end_line(),
            () if is_among(&OUTPUT_WORDS) => self.describe("output", span),
            () if is_among(&INPUT_WORDS) => self.describe("input", span),
            () => self.describe(printed, span),
        }
        self.inline(argument);
        self.end_line();
    }

    fn repeat(&mut self, keyword: &str, span: Span, nodes: &mut Nodes) {
        nodes.between('(', ')');
        let condition = nodes.argument();
        self.head("repeat", Nodes(&[]), span);
        self.body(span, nodes);
        nodes.between('(', ')');
        self.head(keyword, condition, span);
    }

    /// A keyword of the document's own. It means what it prints, unless it is one of the package's in another tongue.
    pub(super) fn keyword(&mut self, role: Role, name: &str, printed: &str, span: Span, nodes: &mut Nodes) {
        if knows(name) && self.package == Package::Algorithm2e {
            return self.command(name, span, nodes);
        }
        self.is_pseudocode = true;
        let printed = if printed.is_empty() { name } else { printed };
        match role {
            Role::Word if name == "Return" => self.words(name, span),
            Role::Word => self.words(printed, span),
            Role::Function | Role::Array => {
                self.push(Kind::Word(printed.into()), span);
                match nodes.group().filter(|group| !group.0.is_empty()) {
                    Some(indices) if role == Role::Array => self.enclosed(["[", "]"], indices, span),
                    Some(arguments) => self.bracketed(arguments, span),
                    None => self.is_glued = false,
                }
            }
            Role::Description => self.description(name, printed, span, nodes),
            Role::Comment => self.comment(nodes),
            Role::Repeat => self.repeat(if name == "Repeat" { "until" } else { printed }, span, nodes),
            Role::Loop | Role::Routine => {
                nodes.between('(', ')');
                let keyword = if role == Role::Routine {
                    "function"
                } else if printed == "from" {
                    "for"
                } else {
                    printed
                };
                self.head(keyword, nodes.argument(), span);
                self.body(span, nodes);
            }
            Role::Block => {
                nodes.between('(', ')');
                if printed.eq_ignore_ascii_case("begin") {
                    self.end_line();
                    self.write(nodes.argument());
                    return self.end_line();
                }
                self.head(printed, Nodes(&[]), span);
                self.body(span, nodes);
            }
            // The head is printed at the outer margin, and what follows it at the inner one.
            Role::Opening => {
                self.end_line();
                self.opening = Some((name.into(), span));
            }
            Role::Closing => _ = self.leave(),
        }
    }
}
