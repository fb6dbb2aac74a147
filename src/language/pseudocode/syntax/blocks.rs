//! Which pieces lie in which blocks. Indentation decides; where it cannot, `end` does.

use super::ast::{DEEPEST, too_deep};
use super::latex::LEVEL;
use super::pieces::{Lead, Piece};
use super::token::{Token, closing};
use crate::source::{SourceError, SourceResult};

/// How many descriptions and clauses may stand left of their block in a row.
const MOST_ASIDES: usize = 64;

/// A piece with the block under it.
pub(super) struct Tree {
    pub piece: Piece,
    pub body: Vec<Tree>,
    /// Why it cannot be told where this belongs.
    pub doubt: Option<SourceError>,
}

pub(super) fn trees(mut pieces: Vec<Piece>) -> Vec<Tree> {
    mark_headers(&mut pieces);
    let doubt = misplaced(&pieces).and_then(|by_indentation| match columns_by_ends(&pieces) {
        Some(columns) => {
            pieces.iter_mut().zip(columns).for_each(|(piece, column)| piece.column = column);
            None
        }
        None => by_indentation.err(),
    });
    let mut nester = Nester { pieces: pieces.into_iter().rev().collect(), doubt };
    nester.block(None, 0)
}

/// A call that stands alone at the margin, above a block, is the header of a routine.
fn mark_headers(pieces: &mut [Piece]) {
    let mut margin = usize::MAX;
    for at in 0..pieces.len() {
        let piece = &pieces[at];
        let mut later = pieces[at + 1..].iter().filter(|it| !it.is_aside());
        let tokens =
            &piece.tokens[..piece.tokens.len() - usize::from(piece.tokens.last().is_some_and(|it| it.sign() == ":"))];
        let is_call = tokens.len() > 2 && tokens[0].word().is_some() && closing(&tokens[1..]) == Some(tokens.len() - 2);
        let is_title = matches!(tokens, [only] if only.word().is_some_and(|word| word.starts_with(char::is_uppercase)));
        let is_header = piece.lead == Lead::Simple
            && piece.column <= margin
            && ((is_call && tokens[1].sign() == "(") || (is_title && at == 0));
        if is_header
            && (tokens.len() < piece.tokens.len()
                || later.next().is_some_and(|it| it.column > piece.column && !it.is_inline))
        {
            pieces[at].lead = Lead::Header;
        }
        if !pieces[at].is_aside() {
            margin = margin.min(pieces[at].column);
        }
    }
}

/// Whether indentation does not tell the blocks. If it does not, an error for where `end` does not either.
fn misplaced(pieces: &[Piece]) -> Option<SourceResult<()>> {
    let code: Vec<&Piece> = pieces.iter().filter(|it| !it.is_aside()).collect();
    let has_ends = code.iter().any(|piece| piece.lead == Lead::End);
    // The last piece at each column that is still open, from left to right.
    let mut margins: Vec<&Piece> = Vec::new();
    let mut is_flat = false;
    for (at, &piece) in code.iter().enumerate() {
        while margins.pop_if(|last| last.column > piece.column).is_some() {}
        let above = margins.pop_if(|last| last.column == piece.column);
        if piece.lead == Lead::End && !above.is_some_and(|above| above.lead.opens() && ends(piece, above.lead)) {
            let error = SourceError::new(piece.span, "cannot tell which block this ends");
            return Some(Err(error.help("put it under the start of its block, and indent what lies between")));
        }
        is_flat |= piece.lead.opens() && code.get(at + 1).is_some_and(|next| next.column <= piece.column);
        margins.push(piece);
    }
    (has_ends && is_flat).then_some(Ok(()))
}

fn ends(end: &Piece, opener: Lead) -> bool {
    match end.tokens.first().and_then(Token::word) {
        None => true,
        Some("if") => matches!(opener, Lead::If | Lead::ElseIf | Lead::Else),
        Some("while") => opener == Lead::While,
        Some("for") => opener == Lead::For,
        Some("loop") => matches!(opener, Lead::Loop | Lead::For | Lead::While),
        Some(_) => opener == Lead::Header,
    }
}

/// The columns that the pieces would have if they were indented, provided that each block has its `end`.
fn columns_by_ends(pieces: &[Piece]) -> Option<Vec<usize>> {
    let (mut columns, mut open): (Vec<usize>, Vec<Lead>) = (Vec::new(), Vec::new());
    for line in pieces.chunk_by(|_, next| next.is_inline) {
        let (first, last) = (&line[0], &line[line.len() - 1]);
        match first.lead {
            Lead::End => _ = open.pop().filter(|&opener| ends(first, opener))?,
            Lead::Until => _ = open.pop_if(|opener| *opener == Lead::Repeat)?,
            Lead::Else | Lead::ElseIf => _ = open.pop_if(|opener| matches!(opener, Lead::If | Lead::ElseIf))?,
            Lead::Header => _ = open.pop_if(|opener| *opener == Lead::Header),
            _ => {}
        }
        columns.extend(line.iter().map(|piece| open.len() * LEVEL + piece.column.saturating_sub(first.column)));
        match first.lead {
            Lead::Else | Lead::ElseIf if last.lead != Lead::End => open.push(first.lead),
            _ if last.lead.opens() => open.push(last.lead),
            _ => {}
        }
    }
    open.iter().all(|&opener| opener == Lead::Header).then_some(columns)
}

struct Nester {
    /// The next one is last.
    pieces: Vec<Piece>,
    doubt: Option<SourceError>,
}

impl Nester {
    /// The pieces under `opener`, or else all that are left.
    fn block(&mut self, opener: Option<&Piece>, depth: u32) -> Vec<Tree> {
        let (mut trees, mut margin): (Vec<Tree>, Option<usize>) = (Vec::new(), None);
        let least = opener.map_or(0, |opener| self.least_column(opener));
        while let Some(piece) = self.next_within(opener, least, &trees) {
            let mut doubt = self.doubt.take_if(|doubt| doubt.span() == piece.span);
            let is_aligned = matches!(piece.lead, Lead::End | Lead::Header | Lead::Else | Lead::ElseIf)
                || piece.is_aside()
                || piece.is_inline
                || piece.column >= LEVEL
                || *margin.get_or_insert(piece.column) == piece.column;
            if !is_aligned {
                let error = SourceError::new(piece.span, "cannot tell which block this line belongs to");
                doubt = Some(error.help("indent the lines of a block alike"));
            }
            if piece.lead == Lead::End && doubt.is_none() {
                continue;
            }
            if depth >= DEEPEST {
                doubt = Some(too_deep(piece.span));
            }
            let (piece, body) = match piece.lead.opens() && depth < DEEPEST {
                true => self.opened(piece, depth + 1),
                false => (piece, Vec::new()),
            };
            trees.push(Tree { piece, body, doubt });
        }
        trees
    }

    /// Where the lines of a block start at the least.
    fn least_column(&self, opener: &Piece) -> usize {
        match self.next_code() {
            // A package has marked the margin, and whatever an author indents by hand lies right of it.
            Some(next) if next.lead == Lead::Skip && !next.is_inline && next.column > opener.column => next.column,
            Some(next) if opener.lead == Lead::Header && next.column == opener.column => opener.column,
            _ => opener.column + 1,
        }
    }

    /// The next piece, if it lies under `opener`. The trees before it there are `before`.
    fn next_within(&mut self, opener: Option<&Piece>, least: usize, before: &[Tree]) -> Option<Piece> {
        let Some(opener) = opener else { return self.pieces.pop() };
        let next = match self.pieces.last()? {
            // A description or a clause may stand at any margin.
            aside if aside.is_aside() && aside.column < least => self.next_code()?,
            next => next,
        };
        // In the style of CLRS's first editions, an `else` stands right of its `if`, under the `then`.
        let is_if = |piece: &Piece| matches!(piece.lead, Lead::If | Lead::ElseIf);
        let is_taken = before.last().is_some_and(|last| is_if(&last.piece) && last.piece.column <= next.column);
        let is_outer_else = matches!(next.lead, Lead::Else | Lead::ElseIf) && !is_taken && opener.lead != Lead::Header;
        let is_next_routine = next.lead == Lead::Header && next.column <= opener.column;
        if next.column < least || is_outer_else || is_next_routine { None } else { self.pieces.pop() }
    }

    fn next_code(&self) -> Option<&Piece> {
        self.pieces.iter().rev().take(MOST_ASIDES).find(|piece| !piece.is_aside())
    }

    /// An opener with its block. `else if` is an `else` that holds an `if` where a later line stands under the `if`.
    fn opened(&mut self, mut piece: Piece, depth: u32) -> (Piece, Vec<Tree>) {
        let inner = piece.column + "else ".len();
        let mut under = self.pieces.iter().rev().filter(|it| !it.is_inline).take_while(|it| it.column > piece.column);
        if piece.lead == Lead::ElseIf
            && under.next().is_some_and(|first| first.column > inner)
            && under.any(|it| it.column == inner)
        {
            let tokens = std::mem::take(&mut piece.tokens);
            self.pieces.push(Piece { lead: Lead::If, tokens, column: inner, is_inline: false, span: piece.span });
            piece.lead = Lead::Else;
        }
        let body = self.block(Some(&piece), depth);
        (piece, body)
    }
}
