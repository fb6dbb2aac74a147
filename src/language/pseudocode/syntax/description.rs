//! What the descriptions of a listing's inputs and outputs name and claim.

use super::ast::{Expr, Form, Op, Parameter, Remark, Routine};
use super::header::{declared, listed, sign_together};
use super::phrase::formula;
use super::token::{Kind, Token, closing, span_of, spelled};
use crate::isa::{Claim, ClaimKind};

/// Words that say what a name stands for, and claim nothing.
const NOUNS: [&str; 24] = [
    "a",
    "an",
    "the",
    "two",
    "three",
    "some",
    "integer",
    "integers",
    "number",
    "numbers",
    "natural",
    "positive",
    "nonnegative",
    "non",
    "negative",
    "array",
    "arrays",
    "sorted",
    "sequence",
    "list",
    "value",
    "index",
    "word",
    "vector",
];
const LINKS: [&str; 6] = ["and", "with", "where", "such", "that", "satisfying"];
/// With one of these in a description, none of its formulas need hold alone.
const HEDGES: [&str; 16] = [
    "if",
    "or",
    "not",
    "no",
    "unless",
    "either",
    "for",
    "every",
    "each",
    "when",
    "whenever",
    "otherwise",
    "else",
    "iff",
    "whether",
    "except",
];

/// Adds what a description of the inputs, or of the outputs, says.
pub(super) fn describe(routine: &mut Routine, kind: ClaimKind, tokens: &[Token]) {
    let tokens = if let [rest @ .., last] = tokens
        && last.sign() == "."
    {
        rest
    } else {
        tokens
    };
    let has_math = tokens.iter().any(|token| token.formula != 0);
    let is_noun = |at: usize| {
        tokens[at].says(&["a"]) && tokens.get(at + 1).is_some_and(|next| next.word().is_some() && !next.says(&LINKS))
    };
    let mut in_index = vec![false; tokens.len()];
    for at in (1..tokens.len())
        .filter(|&at| kind == ClaimKind::Ensures && (tokens[at].sign() == "[" || tokens[at - 1].sign() == "_"))
    {
        in_index[at..=at + closing(&tokens[at..]).unwrap_or(0)].fill(true);
    }
    let names = tokens
        .iter()
        .enumerate()
        .filter(|&(at, _)| !in_index[at])
        .filter(|&(at, token)| if has_math { token.formula != 0 } else { !is_noun(at) });
    for (at, token) in names.filter(|(_, token)| token.word().is_some()) {
        let subscript = tokens
            .get(at + 1..at + 5)
            .filter(|next| next[0].sign() == "_")
            .map(|next| format!("{}_{}", token.kind, next[2].kind));
        routine.described[usize::from(kind == ClaimKind::Ensures)]
            .extend([token.kind.to_string()].into_iter().chain(subscript));
    }
    let Some(span) = span_of(tokens) else { return };
    let mut remark = |tokens: &[Token], formula| {
        let claim = Claim { kind, span: span_of(tokens).unwrap_or(span) };
        routine.remarks.push(Remark { claim, text: spelled(tokens), formula });
    };
    let whole = formula(tokens, span);
    if whole.flaw().is_none()
        && (is_claim(&whole) || (kind == ClaimKind::Ensures && !matches!(whole.form, Form::Tuple)))
    {
        return remark(tokens, Some(whole));
    }
    let is_hedged = tokens.iter().any(|token| {
        token.says(&HEDGES) || matches!(token.sign(), "⇒" | "or") || matches!(token.kind, Kind::Unfit(..))
    });
    let (mut names, mut declarations): (Vec<Expr>, Vec<Parameter>) = Default::default();
    let mut passed_over = false;
    for part in listed(tokens, |token| token.says(&LINKS)).into_iter().filter(|part| !part.is_empty()) {
        let is_noun = |pair: &[Token]| {
            (pair[0].says(&NOUNS) || pair[0].sign() == "-")
                && pair[0].formula == 0
                && (pair[1].word().is_some() || pair[1].sign() == "-" || pair[1].formula != 0)
        };
        let (nouns, rest) = part.split_at(part.windows(2).take_while(|pair| is_noun(pair)).count());
        passed_over |= !nouns.is_empty();
        let expr = formula(&as_bound(rest), span);
        if let Ok(Some(declaration)) = declared(&part[..declaring(part)]) {
            sign_together(&mut declarations, &declaration);
            declarations.push(declaration);
        }
        match &expr.form {
            Form::Name(_) => names.push(expr),
            _ if is_claim(&expr) && expr.flaw().is_none() && !is_hedged => {
                // In `a, b > 0`, both are.
                let is_shared =
                    expr.parts.len() == 2 && expr.parts[0].name().is_some() && expr.parts[1].small().is_some();
                let is_listed =
                    |name: &&Expr| tokens.iter().any(|it| it.span == name.span && it.formula == rest[0].formula);
                let shared: Vec<Expr> =
                    names.drain(..).filter(|name| is_shared && is_listed(&name) && nouns.is_empty()).collect();
                let start = shared.first().and_then(|first| tokens.iter().position(|it| it.span == first.span));
                let end = tokens.iter().position(|it| it.span == rest[rest.len() - 1].span).unwrap_or_default();
                let each = shared
                    .into_iter()
                    .map(|name| Expr::new(expr.form.clone(), vec![name, expr.parts[1].clone()], expr.span));
                let all = each.take(16).rfold(expr.clone(), |rest, one| Expr::op(Op::And, [one, rest], expr.span));
                remark(start.and_then(|start| tokens.get(start..=end)).unwrap_or(rest), Some(all));
            }
            _ => {
                passed_over = true;
                names.clear();
            }
        }
    }
    if passed_over {
        remark(tokens, None);
    }
    if kind == ClaimKind::Requires {
        routine.declared.append(&mut declarations);
    }
}

/// `x ∈ N_{≥2}` and `x ∈ Z^+` as comparisons.
fn as_bound(tokens: &[Token]) -> Vec<Token> {
    match tokens {
        [name, is_in, set, _, _, bound @ .., close] if is_in.sign() == "∈" && matches!(set.sign(), "ℕ" | "ℤ") => {
            match bound {
                [plus] if plus.sign() == "+" => {
                    vec![name.clone(), plus.as_sign(">"), Token { kind: Kind::Number("0".into()), ..*close }]
                }
                [relation, _] if matches!(relation.sign(), "≥" | ">") => [std::slice::from_ref(name), bound].concat(),
                _ => tokens.to_vec(),
            }
        }
        _ => tokens.to_vec(),
    }
}

fn is_claim(expr: &Expr) -> bool {
    use super::ast::Written::{Bar, Congruent, Divides, Implies};
    expr.is_truth() || matches!(expr.form, Form::Written(Bar | Congruent(_) | Divides(_) | Implies))
}

/// How much of a part of a description declares a name: not the prose after `A[1..n]`.
fn declaring(part: &[Token]) -> usize {
    let is_prose = |at: usize| part[at - 1].sign() == "]" && part[at].word().is_some() && !part[at].says(&["in"]);
    (1..part.len()).find(|&at| is_prose(at)).unwrap_or(part.len())
}
