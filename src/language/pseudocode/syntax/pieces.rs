//! Lines cut into pieces, each of which is one statement or one edge of a block.

use super::phrase::{starts_with_infix, starts_with_words};
use super::token::{Kind, Line, Token, closing, outermost};
use crate::isa::ClaimKind;
use crate::source::{SourceError, Span};

/// How many lines one statement may be spread over.
const MOST_LINES: usize = 64;
/// Each piece looks along the rest of its line, so what is left of a long one after so many is refused whole.
const MOST_PIECES: usize = 64;
const LONG_LINE: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lead {
    Header,
    If,
    ElseIf,
    Else,
    While,
    For,
    Repeat,
    Until,
    Loop,
    End,
    Skip,
    Description(ClaimKind),
    Clause,
    Simple,
}

pub(super) struct Piece {
    pub lead: Lead,
    /// What follows its keyword. For an `end`, the word that says of what.
    pub tokens: Vec<Token>,
    pub span: Span,
    pub column: usize,
    /// Another piece stands before it on its line.
    pub is_inline: bool,
}

impl Piece {
    /// Whether it is no part of the code.
    pub fn is_aside(&self) -> bool {
        matches!(self.lead, Lead::Description(_) | Lead::Clause)
    }
}

impl Lead {
    pub fn opens(self) -> bool {
        use Lead::*;
        matches!(self, Header | If | ElseIf | Else | While | For | Repeat | Loop)
    }
}

const LEADS: [(&[&str], Lead); 27] = [
    (&["else", "if"], Lead::ElseIf),
    (&["elseif"], Lead::ElseIf),
    (&["elsif"], Lead::ElseIf),
    (&["elif"], Lead::ElseIf),
    (&["else"], Lead::Else),
    (&["otherwise"], Lead::Else),
    (&["if"], Lead::If),
    (&["repeat", "while"], Lead::While),
    (&["while"], Lead::While),
    (&["for", "each"], Lead::For),
    (&["for", "all"], Lead::For),
    (&["for", "every"], Lead::For),
    (&["foreach"], Lead::For),
    (&["forall"], Lead::For),
    (&["for"], Lead::For),
    (&["repeat", "forever"], Lead::Loop),
    (&["loop", "forever"], Lead::Loop),
    (&["loop"], Lead::Loop),
    (&["repeat"], Lead::Repeat),
    (&["until"], Lead::Until),
    (&["function"], Lead::Header),
    (&["procedure"], Lead::Header),
    (&["algorithm"], Lead::Header),
    (&["def"], Lead::Header),
    (&["skip"], Lead::Skip),
    (&["pass"], Lead::Skip),
    (&["do", "nothing"], Lead::Skip),
];

const ENDS: [&str; 11] =
    ["end", "endif", "endwhile", "endfor", "endloop", "endfunction", "endprocedure", "fi", "od", "done", "wend"];
const BLOCKS: [&str; 7] = ["if", "while", "for", "loop", "function", "procedure", "algorithm"];
/// Words that start a statement even in the middle of a line.
const VERBS: [&str; 7] = ["return", "break", "continue", "swap", "exchange", "error", "print"];

/// Whether the line describes inputs, or outputs.
pub(super) fn description(tokens: &[Token]) -> Option<ClaimKind> {
    const INPUTS: [&str; 8] = ["input", "inputs", "require", "requires", "data", "given", "precondition", "parameters"];
    const OUTPUTS: [&str; 7] = ["output", "outputs", "ensure", "ensures", "result", "returns", "postcondition"];
    match tokens {
        [word, colon, ..] if colon.sign() == ":" && word.says(&INPUTS) => Some(ClaimKind::Requires),
        [word, colon, ..] if colon.sign() == ":" && word.says(&OUTPUTS) => Some(ClaimKind::Ensures),
        _ => None,
    }
}

/// Whether the first word is a variable, whatever it says.
pub(super) fn is_variable(tokens: &[Token]) -> bool {
    tokens.get(1).is_some_and(|next| match next.sign() {
        "←" | "=" | "_" | "↔" | "+=" | "-=" | "*=" | "/=" | "&=" | "⊕=" | "<<=" | ">>=" => true,
        "[" | "." => next.is_glued && tokens.len() > 2 && !tokens[0].says(&["return"]),
        _ => false,
    })
}

fn lead(tokens: &[Token]) -> (Lead, usize) {
    let is_keyword =
        |(words, _): &&(&[&str], Lead)| starts_with_words(tokens, words) && !is_variable(&tokens[words.len() - 1..]);
    match (&tokens[0].kind, description(tokens), LEADS.iter().find(is_keyword)) {
        (Kind::Clause, ..) => (Lead::Clause, 1),
        (_, Some(kind), _) => (Lead::Description(kind), 2),
        _ if tokens[0].says(&["repeat", "loop", "do"]) && tokens.iter().rev().take(2).any(|it| it.says(&["times"])) => {
            (Lead::For, 1)
        }
        (.., Some(&(words, lead))) => (lead, words.len()),
        (Kind::Sign("}"), ..) => (Lead::End, 1),
        _ if tokens[0].says(&ENDS) && !is_variable(tokens) => (Lead::End, 1),
        _ => (Lead::Simple, 0),
    }
}

pub(super) fn pieces(lines: Vec<Line>) -> Vec<Piece> {
    let (mut pieces, mut awaits_do) = (Vec::new(), false);
    for line in whole_lines(lines) {
        cut(&line, &mut pieces, &mut awaits_do);
    }
    pieces
}

/// The lines without their comments, and joined where one continues another.
fn whole_lines(lines: Vec<Line>) -> Vec<Vec<Token>> {
    let (mut whole, mut count): (Vec<Vec<Token>>, usize) = (Vec::new(), 0);
    for Line { mut tokens, may_continue } in lines {
        if let Some(clause) = tokens.pop_if(|last| matches!(last.kind, Kind::Clause)) {
            whole.push(vec![clause]);
        }
        without_comment(&mut tokens);
        match whole.last_mut() {
            _ if tokens.is_empty() => {}
            Some(last) if count < MOST_LINES && continues(last, &tokens, may_continue) => {
                if description(last).is_some() && last.last().is_some_and(Token::may_end_operand) {
                    last.push(tokens[0].as_sign(";"));
                }
                last.append(&mut tokens);
                count += 1;
            }
            _ => {
                whole.push(tokens);
                count = 1;
            }
        }
    }
    whole
}

fn without_comment(tokens: &mut Vec<Token>) {
    let starts = |at: usize| match (tokens[at].sign(), tokens.get(at + 1).map_or("", Token::sign)) {
        ("▷", _) => Some((at, 1)),
        ("/", "/" | "*" | "/=" | "^") => Some((at, 2)),
        _ => None,
    };
    let Some((at, marks)) = (0..tokens.len()).find_map(starts) else { return };
    let comment = tokens.split_off(at);
    let is_divisor = match &comment[marks..] {
        [Token { kind: Kind::Number(_), .. }, rest @ ..] => rest.first().is_none_or(|next| !next.sign().is_empty()),
        [only] => {
            only.word().is_some_and(|word| tokens.iter().any(|token| token.word() == Some(word)) || word.len() == 1)
        }
        _ => comment.get(2).is_some_and(|next| next.is_glued && comment[0].is_glued),
    };
    if marks == 2 && comment[1].sign() == "/" && is_divisor && tokens.last().is_some_and(Token::may_end_operand) {
        let error = SourceError::new(
            comment[0].span.to(comment[1].span),
            "cannot tell whether `//` divides or starts a comment",
        );
        let kind = Kind::Unfit(error.help("write `div` to divide, or `▷` before a comment"), "//".into());
        tokens.push(Token { kind, ..comment[0] });
    }
}

fn continues(last: &[Token], next: &[Token], may_continue: bool) -> bool {
    const INFIXES: [&str; 11] = ["+", "-", "*", "/", "and", "or", "&&", "&", "⊕", "div", "mod"];
    let is_infix = |token: &Token| INFIXES.contains(&token.sign()) || token.says(&["and", "or"]);
    let is_described = description(last).is_some() && next.len() > 2 && lead(next).0 == Lead::End;
    if (lead(next).0 != Lead::Simple && !is_described) || matches!(last[0].kind, Kind::Clause) {
        return false;
    }
    if description(last).is_some() {
        let is_text = next[0].column < super::latex::LEVEL;
        let is_statement = |token: &Token| token.sign() == "←" || (is_text && matches!(token.sign(), "=" | "("));
        let is_set_in = !is_text || next[0].column > last[0].column;
        return may_continue && is_set_in && !next.iter().any(is_statement) && !next[0].says(&VERBS);
    }
    let (end, is_block) = (&last[last.len() - 1], |token: &&Token| matches!(token.sign(), "{" | "}"));
    let is_stepped = |pair: &[Token]| matches!((pair[0].sign(), pair[1].sign()), ("+", "+") | ("-", "-"));
    let dangles = (is_infix(end) && !last.last_chunk::<2>().is_some_and(|pair| is_stepped(pair))) || end.sign() == "←";
    let is_open = last.iter().filter(|token| !is_block(token)).map(Token::nesting).sum::<isize>() > 0;
    let leads_on = is_infix(&next[0]) && !next.first_chunk::<2>().is_some_and(|pair| is_stepped(pair));
    dangles || (may_continue && (is_open || leads_on))
}

/// `awaits_do` says that the last piece is the head of a loop, with no `do` yet.
fn cut(mut line: &[Token], pieces: &mut Vec<Piece>, awaits_do: &mut bool) {
    // The columns of the blocks that are open on this line.
    let (mut open, mut margin, start) = (Vec::new(), None, pieces.len());
    while let Some(first) = line.first() {
        let (mut lead, mut skipped) = lead(line);
        let is_filler = matches!(first.sign(), ";" | ":" | "," | "." | "{") || first.says(&["then", "begin", "do"]);
        if is_filler && lead == Lead::Simple && !is_variable(line) {
            if !first.says(&["do"]) || std::mem::take(awaits_do) {
                line = &line[1..];
                continue;
            }
            (lead, skipped) = (Lead::Repeat, 1);
        }
        let is_crowded = pieces.len() >= start + MOST_PIECES && line.len() > LONG_LINE;
        if is_crowded {
            (lead, skipped) = (Lead::Simple, 0);
        }
        let rest = &line[skipped..];
        let length = if is_crowded { rest.len() } else { length_of(lead, rest) };
        let span = line[0].span.to(line[skipped + length - 1].span);
        let mut column = margin.unwrap_or(first.column);
        match lead {
            Lead::End | Lead::Until if let Some(opener) = open.pop() => (column, margin) = (opener, Some(opener)),
            Lead::Else | Lead::ElseIf => margin = None,
            _ if lead.opens() => _ = (open.push(column), margin.take()),
            _ => {}
        }
        // `} else` goes on with the block that it seems to end.
        let goes_on = matches!(lead, Lead::Else | Lead::ElseIf) || (lead == Lead::While && length == rest.len());
        let mut is_inline = pieces.len() > start;
        if let Some(end) =
            pieces.pop_if(|last| goes_on && is_inline && last.lead == Lead::End && last.tokens.is_empty())
        {
            (column, is_inline) = (end.column, end.is_inline);
        }
        let tokens = if lead == Lead::End { named_block(&line[length]) } else { rest[..length].to_vec() };
        pieces.push(Piece { lead, tokens, span, column, is_inline });
        *awaits_do = matches!(lead, Lead::While | Lead::For);
        line = &rest[length..];
    }
}

/// The word of `end if` or `endif` that names the block, if there is one.
fn named_block(last: &Token) -> Vec<Token> {
    let word = last.word().unwrap_or_default().to_lowercase();
    let block = match word.trim_start_matches("end") {
        "fi" => "if",
        other => other,
    };
    BLOCKS.contains(&block).then(|| Token { kind: Kind::Word(block.into()), ..*last }).into_iter().collect()
}

/// How many of the tokens after a keyword belong to its piece.
fn length_of(lead: Lead, rest: &[Token]) -> usize {
    let follows_operand = |at: usize| {
        at > 0
            && rest[at - 1].may_end_operand()
            && !rest[at - 1].says(&["to", "downto", "with", "and", "or", "not", "div"])
    };
    let until = |ends: &dyn Fn(usize, &Token) -> bool| outermost(rest).find(|&(at, it)| ends(at, it)).map(|(at, _)| at);
    let is_brace =
        |at: usize, token: &Token| token.sign() == "{" && (at + 1 == rest.len() || rest[at - at.min(1)].sign() == ")");
    let end = match lead {
        Lead::Else | Lead::Loop | Lead::Repeat | Lead::Skip | Lead::Clause => Some(0),
        Lead::End => Some(usize::from(rest.first().is_some_and(|word| word.says(&BLOCKS)))),
        Lead::Description(_) => None,
        Lead::Header => until(&is_brace),
        Lead::If | Lead::ElseIf | Lead::While | Lead::For => {
            // As in `for i = 1 : n`.
            let is_range = |at: usize, token: &Token| {
                let is_formula =
                    |it: &Token| !matches!(it.sign(), "←" | "=" | ".." | "∈") && !it.says(&["to", "downto", "in"]);
                lead == Lead::For
                    && token.sign() == ":"
                    && at > 2
                    && at + 1 < rest.len()
                    && rest[2..].iter().all(is_formula)
            };
            let head = &rest[..until(&|_, token| token.says(&["do", "to", "downto"])).unwrap_or(rest.len())];
            let has_three_parts = lead == Lead::For && outermost(head).filter(|(_, it)| it.sign() == ";").count() == 2;
            let ends = |at, token: &Token| {
                token.says(&["then", "do"])
                    || (token.sign() == ":" && !is_range(at, token))
                    || (token.sign() == ";" && !(has_three_parts && at < head.len()))
                    || is_brace(at, token)
                    || (token.says(&VERBS) && follows_operand(at) && !rest[at - 1].says(&["is"]))
            };
            // In `if (x < 0) x = -x`, the bracket ends the head.
            let is_statement = |after: &[Token]| {
                after.len() > 1 && after[0].word().is_some() && !after[0].is_glued && !starts_with_infix(after)
            };
            let bracket = closing(rest).filter(|&close| rest[0].sign() == "(" && is_statement(&rest[close + 1..]));
            until(&ends).into_iter().chain(bracket.map(|close| close + 1)).min()
        }
        Lead::Simple | Lead::Until => until(&|at, token| {
            let is_keyword = token.says(&ENDS) || token.says(&["else", "elseif", "elsif", "elif", "until", "return"]);
            let is_returned = at == 1 && rest[0].says(&["return", "print"]) && token.says(&["end", "done"]);
            at > 0 && (matches!(token.sign(), ";" | "}") || (is_keyword && follows_operand(at) && !is_returned))
        }),
    };
    end.unwrap_or(rest.len())
}
