//! What the formulas and the words of a LaTeX listing print.

use logos::Logos;

use super::super::symbols;
use super::super::token::Lexeme;
use super::nodes::{Nodes, character, is_command, text_of};
use super::{Kind, Writer};
use crate::source::{Node, NodeKind, Span};

/// Commands that print nothing.
const SILENT: &str = "left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr bigm middle ! / - @ \
    displaystyle textstyle scriptstyle limits nolimits relax xspace protect ignorespaces unskip noindent centering \
    raggedright allowbreak nobreak nolinebreak strut mathstrut leavevmode bf it rm sf tt sc em sl bfseries itshape \
    rmfamily sffamily ttfamily scshape upshape mdseries normalfont boldmath selectfont tiny scriptsize footnotesize \
    small normalsize large Large smallskip medskip bigskip hrule hrulefill pause nl DontPrintSemicolon PrintSemicolon \
    dontprintsemicolon SetAlgoLined SetAlgoNoLine SetAlgoVlined SetAlgoNoEnd SetLine SetVline SetNoline LinesNumbered \
    LinesNotNumbered LinesNumberedHidden SetNoFillComment SetSideCommentLeft SetSideCommentRight NoCaptionOfAlgo \
    SetAlgoShortEnd SetAlgoLongEnd AlgoDontDisplayBlockMarkers singlespacing onehalfspacing newpage operator@font";
const SPACES: &str = ", ; : > enspace thinspace space hfill vfill";
/// Commands that print nothing, and how many arguments they take.
const DROPPED: [(usize, &str); 2] = [
    (
        1,
        "vspace phantom hphantom vphantom color index footnote tikzmark setstretch linespread SetCommentSty SetFuncSty \
        SetArgSty SetDataSty SetKwSty SetAlgoSkip IncMargin DecMargin RestyleAlgo algsetup captionsetup nllabel lnl \
        setlinenumber ResetInOut marginpar todo",
    ),
    (2, "setcounter addtocounter setlength addtolength SetInd lnlset fontsize rule"),
];
/// Commands that print their last argument as text, and how many come before it.
const TEXT_FONTS: [(usize, &str); 2] = [
    (
        0,
        "text textrm textit textbf texttt textsf textsc textsl textup textnormal emph mbox hbox makebox fbox kw KwSty \
        FuncSty DataSty ArgSty ProcNameSty FuncArgSty ProcArgSty",
    ),
    (1, "colorbox parbox scalebox raisebox"),
];
const MATH_FONTS: &str = "mathrm mathit mathbf mathsf mathtt mathcal mathnormal mathfrak boldsymbol bm operatorname \
    mathop mathbin mathrel mathord mathinner mathopen mathclose mathpunct underline smash boxed";

fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|it| it == name)
}

fn arguments_of(name: &str, table: &[(usize, &str)]) -> Option<usize> {
    table.iter().find(|(_, names)| is_among(name, names)).map(|&(count, _)| count)
}

/// Whether the nodes spell a name with hyphens, and not a difference.
fn is_hyphenated(nodes: Nodes) -> bool {
    let is_word = |word: &str| word.len() > 1 && word.chars().all(|it| it.is_alphabetic() || it == '\'');
    let text = text_of(nodes);
    nodes.0.iter().all(|node| character(node).is_some()) && text.contains('-') && text.split('-').all(is_word)
}

impl Writer<'_> {
    /// Writes what starts with this character.
    pub(super) fn characters(&mut self, first: &Node, nodes: &mut Nodes) {
        let span = first.span;
        match character(first).unwrap_or_default() {
            '^' => self.superscript(nodes.argument(), span),
            '_' => {
                self.sign("_", span);
                self.bracketed(nodes.argument(), span);
            }
            '~' | '&' => self.is_glued = false,
            '"' => self.quotation(span, nodes),
            '`' if nodes.eat('`') => self.quotation(span, nodes),
            start if start.is_alphanumeric() => self.run(first, nodes),
            other => self.push(symbols::character(&other.to_string(), span), span),
        }
    }

    /// Letters and digits that touch each other.
    fn run(&mut self, first: &Node, nodes: &mut Nodes) {
        let mut run = vec![(character(first).unwrap_or_default(), first.span)];
        loop {
            let is_digit = |node: &Node| character(node).is_some_and(|it| it.is_ascii_digit());
            let after_digit = run.last().is_some_and(|(last, _)| last.is_ascii_digit());
            let next = match nodes.0 {
                [node, ..] if is_command(node, "_") => '_',
                [Node { kind: NodeKind::Character { character, touches }, .. }, rest @ ..] => match *character {
                    '.' if after_digit && rest.first().is_some_and(is_digit) => '.',
                    next if next.is_alphanumeric() && (*touches || run.last().is_some_and(|it| it.0 == '_')) => next,
                    _ => break,
                },
                _ => break,
            };
            run.extend(nodes.next().map(|node| (next, node.span)));
        }
        let text: String = run.iter().map(|&(character, _)| character).collect();
        let (mut lexer, mut taken) = (Lexeme::lexer(&text), 0);
        while let Some(lexeme) = lexer.next() {
            let count = lexer.slice().chars().count();
            let span = run[taken].1.to(run[taken + count - 1].1);
            self.push(lexeme.unwrap_or(Lexeme::Other).kind(lexer.slice(), span), span);
            taken += count;
        }
    }

    fn quotation(&mut self, span: Span, nodes: &mut Nodes) {
        const LONGEST: usize = 500;
        let ends = |at: usize| match character(&nodes.0[at]) {
            Some('"') => Some((at, 1)),
            Some('\'') if nodes.0.get(at + 1).and_then(character) == Some('\'') => Some((at, 2)),
            _ => None,
        };
        let Some((length, marks)) = (0..nodes.0.len().min(LONGEST)).find_map(ends) else {
            return self.push(symbols::character("\"", span), span);
        };
        self.push(Kind::Text(text_of(Nodes(&nodes.0[..length]))), span.to(nodes.0[length + marks - 1].span));
        nodes.0 = &nodes.0[length + marks..];
    }

    fn superscript(&mut self, argument: Nodes, span: Span) {
        let mark = match argument.0 {
            primes @ [_, ..] if primes.iter().all(|it| is_command(it, "prime") || character(it) == Some('\'')) => {
                return primes.iter().for_each(|_| self.sign("'", span));
            }
            [only] if is_command(only, "ast") || is_command(only, "star") || character(only) == Some('*') => "_star",
            _ => "",
        };
        match self.line.last_mut().map(|last| &mut last.kind) {
            Some(Kind::Word(name)) if !mark.is_empty() => name.push_str(mark),
            _ => {
                self.sign("^", span);
                self.bracketed(argument, span);
            }
        }
    }

    pub(super) fn bracketed(&mut self, argument: Nodes, span: Span) {
        self.enclosed(["(", ")"], argument, span);
    }

    pub(super) fn enclosed(&mut self, [open, close]: [&'static str; 2], argument: Nodes, span: Span) {
        self.sign(open, span);
        self.inline(argument);
        self.sign(close, argument.0.last().map_or(span, |last| last.span));
    }

    /// Writes an argument as a formula, or as text.
    fn in_mode(&mut self, is_math: bool, argument: Nodes) {
        let outer = self.formula;
        if is_math != (outer != 0) {
            self.shift(is_math);
        }
        self.write(argument);
        self.formula = outer;
    }

    fn name(&mut self, argument: Nodes, mark: &str, span: Span) {
        let span = argument.0.last().map_or(span, |last| span.to(last.span));
        self.push(Kind::Word(text_of(argument) + mark), span);
    }

    /// A command that is no part of a package's structure.
    pub(super) fn symbol(&mut self, name: &str, span: Span, nodes: &mut Nodes) {
        if self.layout(name, nodes) || self.font(name, span, nodes) {
            return;
        }
        match name {
            "(" | "[" | ")" | "]" => self.shift(matches!(name, "(" | "[")),
            "frac" | "dfrac" | "tfrac" | "cfrac" | "nicefrac" | "sfrac" => {
                self.sign("(", span);
                self.bracketed(nodes.argument(), span);
                self.sign("/", span);
                self.bracketed(nodes.argument(), span);
                self.sign(")", self.line.last().map_or(span, |last| last.span));
            }
            "sqrt" if nodes.optional().is_some_and(|degree| !text_of(degree).is_empty()) => {
                self.push(Kind::Unfit(super::super::refusal::reals(span), "root".into()), span)
            }
            "sqrt" => {
                self.sign("√", span);
                self.bracketed(nodes.argument(), span);
            }
            "pmod" => {
                self.sign("modulus", span);
                self.bracketed(nodes.argument(), span);
            }
            "bmod" | "mod" => {
                self.push(symbols::command(name, span), span);
                nodes.group().into_iter().for_each(|modulus| self.bracketed(modulus, span));
            }
            "Set" | "set" => self.enclosed(["{", "}"], nodes.argument(), span),
            "enquote" => self.push(Kind::Text(text_of(nodes.argument())), span),
            "not" => self.negated(span, nodes),
            "attrib" | "attribxi" | "attribii" | "attribix" | "attribxx" => {
                self.in_mode(true, nodes.argument());
                self.sign(".", span);
                self.name(nodes.argument(), "", span);
            }
            // What papers mean by these, if a package that is not read defines them.
            "floor" | "ceil" | "abs" => {
                nodes.eat('*');
                let brackets = [["⌊", "⌋"], ["⌈", "⌉"], ["|", "|"]];
                self.enclosed(
                    brackets[usize::from(name == "ceil") + 2 * usize::from(name == "abs")],
                    nodes.argument(),
                    span,
                );
            }
            _ if let Some(word) = name.strip_prefix("algorithmic") => self.words(word, span),
            _ => {
                let kind = match (symbols::command(name, span), self.unread) {
                    (Kind::Unfit(error, text), Some(why)) if error.to_string().starts_with("unknown macro") => {
                        Kind::Unfit(error.help(format!("{why}; give the file that defines it with `--with`")), text)
                    }
                    (kind, _) => kind,
                };
                self.push(kind, span);
            }
        }
    }

    /// `\not` strikes out the relation that follows it.
    fn negated(&mut self, span: Span, nodes: &mut Nodes) {
        let struck = self.apart(nodes.argument());
        let kind = match struck.first().map_or("", |token| token.sign()) {
            "=" => Kind::Sign("≠"),
            "≡" => Kind::Sign("≢"),
            "∈" => Kind::Sign("∉"),
            "|" => Kind::Sign("∤"),
            "<" => Kind::Sign("≥"),
            ">" => Kind::Sign("≤"),
            "≤" => Kind::Sign(">"),
            "≥" => Kind::Sign("<"),
            _ => symbols::character("\\not", span),
        };
        self.push(kind, span);
    }

    /// Skips a command that only arranges the page.
    fn layout(&mut self, name: &str, nodes: &mut Nodes) -> bool {
        let width = match name {
            _ if is_among(name, SILENT) => return true,
            _ if is_among(name, SPACES) || name.trim().is_empty() => 0,
            "quad" | "indent" => 1,
            "qquad" => 2,
            "kern" | "mkern" | "hskip" | "mskip" | "vskip" => {
                nodes.skip_length();
                0
            }
            "hspace" | "mspace" => {
                nodes.eat('*');
                let length = text_of(nodes.argument());
                let number = length.trim_end_matches(char::is_alphabetic).trim().parse::<f32>().unwrap_or(1.0);
                (number * if length.ends_with("cm") { 20.0 } else { 2.0 }).ceil() as usize
            }
            _ => {
                let Some(count) = arguments_of(name, &DROPPED) else { return false };
                nodes.eat('*');
                nodes.optional();
                (0..count).for_each(|_| _ = nodes.argument());
                return true;
            }
        };
        self.indentation = self.indentation.saturating_add(if self.line.is_empty() { width } else { 0 });
        self.is_glued = false;
        true
    }

    fn font(&mut self, name: &str, span: Span, nodes: &mut Nodes) -> bool {
        match name {
            "id" | "proc" | "const" | "func" | "textproc" => self.name(nodes.argument(), "", span),
            "hat" | "widehat" | "tilde" | "widetilde" | "bar" | "overline" | "vec" => {
                let argument = nodes.argument();
                match &self.apart(argument)[..] {
                    [only] if only.word().is_some() => {
                        let mark = if name == "overline" { "bar" } else { name.trim_start_matches("wide") };
                        self.name(argument, &format!("_{mark}"), span)
                    }
                    _ if name == "overline" => {
                        self.sign("~", span);
                        self.bracketed(argument, span);
                    }
                    _ => self.push(symbols::character(&format!("\\{name}"), span), span),
                }
            }
            "mathbb" | "mathds" => match text_of(nodes.argument()).as_str() {
                "Z" => self.sign("ℤ", span),
                "N" => self.sign("ℕ", span),
                "R" | "Q" | "C" => self.sign("ℝ", span),
                other => self.push(Kind::Unfit(super::super::refusal::sets(span), other.into()), span),
            },
            "ensuremath" => self.in_mode(true, nodes.argument()),
            "textcolor" => {
                nodes.optional();
                nodes.argument();
            }
            "overbrace" | "underbrace" => {
                self.write(nodes.argument());
                if nodes.eat('^') || nodes.eat('_') {
                    nodes.argument();
                }
            }
            _ if is_among(name, MATH_FONTS) => _ = nodes.eat('*'),
            _ => {
                let Some(count) = arguments_of(name, &TEXT_FONTS) else { return false };
                while name.ends_with("box") && nodes.optional().is_some() {}
                (0..count).for_each(|_| _ = nodes.argument());
                match nodes.argument() {
                    argument if is_hyphenated(argument) => self.name(argument, "", span),
                    argument => self.in_mode(false, argument),
                }
            }
        }
        true
    }
}
