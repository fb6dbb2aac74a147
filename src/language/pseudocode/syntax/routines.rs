//! From blocks of pieces to the routines of a listing.

use super::ast::{Expr, Form, Routine, Statement, Verb, formulas};
use super::blocks::Tree;
use super::phrase::formula;
use super::pieces::{Lead, Piece};
use super::token::{Token, spelled};
use super::{description, header, loops, simple};
use crate::language::comment::Comment;
use crate::source::{Name, Source, SourceError, Span};

/// A listing's routines, of which the last may be that of the statements outside all others.
#[derive(Default)]
pub(crate) struct Listing {
    pub routines: Vec<Routine>,
    /// The first index that a comment gives to arrays.
    pub base: Option<i64>,
}

/// `name` and `caption` are for the statements that stand in no routine.
pub(super) fn listing(source: &Source, trees: Vec<Tree>, name: Name, caption: &[Token]) -> Listing {
    let mut listing = Listing::default();
    let mut main = Routine::new(name, false);
    let is_code = |tree: &Tree| !tree.piece.is_aside() && !matches!(tree.piece.lead, Lead::Header | Lead::Skip);
    let has_main = trees.iter().any(is_code);
    let (mut outside, mut asides) = (Vec::new(), Vec::new());
    for tree in trees {
        match tree.piece.lead {
            Lead::Header if tree.doubt.is_none() => {
                let mut routine = header::routine(&tree.piece.tokens, tree.piece.span);
                // A description is that of the whole listing, and a clause that of what follows it.
                let is_own = |aside: &mut Tree| !has_main || aside.piece.lead == Lead::Clause;
                let trees = asides.extract_if(.., is_own).chain(tree.body).collect();
                Reader { source, routine: &mut routine, base: &mut listing.base }.body(trees);
                listing.routines.push(routine);
            }
            _ if tree.piece.is_aside() => asides.push(tree),
            _ => outside.extend(asides.drain(..).chain([tree])),
        }
    }
    outside.append(&mut asides);
    let last = if has_main { Some(&mut main) } else { listing.routines.last_mut() };
    if let Some(routine) = last {
        Reader { source, routine, base: &mut listing.base }.body(outside);
    }
    if has_main && (!main.body.is_empty() || listing.routines.is_empty()) {
        let is_used = |name: &String| formulas(&main.body).any(|it| it.name() == Some(name)) || name.contains('_');
        if let Some(header) = header::of_caption(caption).filter(|it| it.parameters.iter().all(|it| is_used(&it.name)))
        {
            (main.name, main.parameters, main.has_header) = (header.name, header.parameters, true);
        }
        listing.routines.push(main);
    }
    listing
}

struct Reader<'a> {
    source: &'a Source,
    routine: &'a mut Routine,
    base: &'a mut Option<i64>,
}

fn misplaced(piece: &Piece, message: &str, help: &str) -> Statement {
    let text = format!("{:?} {}", piece.lead, spelled(&piece.tokens));
    Statement::unread(SourceError::new(piece.span, message).help(help), text, piece.span)
}

impl Reader<'_> {
    fn body(&mut self, trees: Vec<Tree>) {
        let statements = self.block(trees, true);
        self.routine.body.extend(statements);
    }

    fn block(&mut self, trees: Vec<Tree>, is_body: bool) -> Vec<Statement> {
        let (mut block, last) = (Vec::new(), trees.iter().rposition(|tree| !tree.piece.is_aside()));
        let mut trees = trees.into_iter().enumerate().peekable();
        while let Some((at, Tree { piece, body, doubt })) = trees.next() {
            let span = piece.span;
            self.routine.span = self.routine.span.to(span);
            if let Some(doubt) = doubt {
                block.push(Statement::unread(doubt, spelled(&piece.tokens), span));
                continue;
            }
            if piece.lead.opens() && body.iter().all(|tree| tree.piece.is_aside()) {
                block.push(misplaced(
                    &piece,
                    "no block follows this line",
                    "indent what belongs to it, or write `end`",
                ));
                continue;
            }
            let mut body = self.block(body, false);
            let compound = |verb, parts: Vec<Expr>, body| Statement { verb, parts, blocks: vec![body], span };
            let condition = |piece: &Piece| formula(trimmed(&piece.tokens), piece.span);
            match piece.lead {
                Lead::Skip | Lead::End => {}
                Lead::Clause => {
                    block.extend(self.clause(span).err().map(|it| Statement::unread(it, String::new(), span)))
                }
                Lead::Description(kind) => description::describe(self.routine, kind, &piece.tokens),
                Lead::Simple => block.extend(simple::statements(
                    &piece.tokens,
                    is_body && Some(at) == last,
                    &mut self.routine.warnings,
                )),
                Lead::While => block.push(compound(Verb::While, vec![condition(&piece)], body)),
                Lead::Loop => block.push(compound(Verb::Loop, Vec::new(), body)),
                Lead::For => match loops::for_loop(trimmed(&piece.tokens), &mut body, span, &mut self.routine.warnings)
                {
                    Ok(statements) => block.extend(statements),
                    Err(error) => {
                        let head = Form::Unread(error, format!("for {}", spelled(&piece.tokens)));
                        block.push(compound(Verb::While, vec![Expr::leaf(head, span)], body))
                    }
                },
                Lead::Repeat => {
                    let ends = |(_, next): &(usize, Tree)| {
                        next.piece.lead == Lead::Until || (next.piece.lead == Lead::While && next.body.is_empty())
                    };
                    block.push(match trees.next_if(ends) {
                        Some((_, Tree { piece, .. })) => {
                            self.routine.span = self.routine.span.to(piece.span);
                            compound(Verb::Repeat(piece.lead == Lead::While), vec![condition(&piece)], body)
                        }
                        None => misplaced(
                            &piece,
                            "no `until` ends this loop",
                            "write `until`, or `loop` for an endless one",
                        ),
                    })
                }
                Lead::If => {
                    let mut choice = compound(Verb::If, vec![condition(&piece)], body);
                    let goes_on = |(_, next): &(usize, Tree)| {
                        matches!(next.piece.lead, Lead::Else | Lead::ElseIf)
                            && next.doubt.is_none()
                            && !next.body.is_empty()
                    };
                    while let Some((_, next)) =
                        trees.next_if(|next| choice.parts.len() == choice.blocks.len() && goes_on(next))
                    {
                        choice.parts.extend((next.piece.lead == Lead::ElseIf).then(|| condition(&next.piece)));
                        choice.blocks.push(self.block(next.body, false));
                    }
                    block.push(choice);
                }
                Lead::Else | Lead::ElseIf => {
                    block.push(misplaced(&piece, "this belongs to no `if`", "put it under its `if`"))
                }
                Lead::Until => {
                    block.push(misplaced(&piece, "this belongs to no `repeat`", "put it under its `repeat`"))
                }
                Lead::Header => block.push(misplaced(&piece, "a routine stands inside another", "move it out")),
            }
        }
        block
    }

    /// A comment whose text, from its `@` on, is at `span`.
    fn clause(&mut self, span: Span) -> Result<(), SourceError> {
        let comment = Comment::of(self.source, span);
        match comment.body[1..].trim().strip_prefix("base").map(str::trim) {
            Some(base @ ("0" | "1")) => *self.base = base.parse().ok(),
            _ => self.routine.claims.extend(comment.claim()?),
        }
        Ok(())
    }
}

/// A head without the comma that may end it.
fn trimmed(tokens: &[Token]) -> &[Token] {
    if let [rest @ .., last] = tokens
        && matches!(last.sign(), "," | "." | "?")
    {
        rest
    } else {
        tokens
    }
}
