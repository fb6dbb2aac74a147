//! Clauses in C's notation.

use super::compile::{is_standard_type, scalar_type, standard_type};
use super::preprocess::token::{Kind, Token, scan, spelt};
use super::preprocess::{Expansions, expand, plain_c};
use super::syntax::ast::{self, ExprKind as Written, Prefix, Specifier};
use super::syntax::terminal::simplified;
use super::syntax::{parse_expression, refuse_power};
use super::unit::{Unit, base_name};
use crate::contract::{Expr, ExprKind, Notation, Tree};
use crate::source::{Name, Problem, Source, SourceError, SourceResult, Span, descend};
use crate::word::{Binary, Ty};

/// The library's counts, with the function of clauses that each is and the bits that it takes.
const COUNTS: [(&str, &str); 3] = [("__builtin_popcount", "ones"), ("__builtin_clz", "clz"), ("__builtin_ctz", "ctz")];

/// A clause that uses no macro or type of a file, as assembly text holds them.
pub(in crate::language) fn standalone(source: &Source, span: Span) -> SourceResult<Tree> {
    tree(scan(&source.text, span)?, span)
}

pub(super) fn of_unit(unit: &Unit, source: &Source, span: Span) -> SourceResult<Tree> {
    tree(tokens(unit, source, span)?, span)
}

/// The clause as it would be written without the file's macros and types, and with `meaning` in place of a word.
pub(super) fn restated<'a>(
    unit: &Unit,
    source: &Source,
    span: Span,
    meaning: impl Fn(&str) -> Option<&'a str>,
) -> SourceResult<String> {
    let mut tokens = tokens(unit, source, span)?;
    for token in &mut tokens {
        if let Some(text) = meaning(&token.text) {
            token.text = text.into();
        }
    }
    Ok(spelt(&tokens).replace("*/", "* /"))
}

fn tokens(unit: &Unit, source: &Source, span: Span) -> SourceResult<Vec<Token>> {
    // A flag is a source of its own, and sees the macros that are defined at the end of the file.
    let own = unit.preprocessor.clauses.get(&span).filter(|_| span.start > 0);
    let tokens = match own {
        Some(tokens) => tokens.clone(),
        None => {
            let acsl = || {
                SourceError::new(span, "of ACSL, only `\\result` and `\\old` are read")
                    .help("write `!a || b` for `a ==> b`")
            };
            let mut tokens = plain_c(&scan(&source.text, span)?).ok_or_else(acsl)?;
            tokens.pop_if(|last| last.is(";"));
            expand(tokens, &unit.preprocessor.macros, source, &mut Expansions::default())?
        }
    };
    Ok(without_typedefs(unit, simplified(tokens), 0))
}

/// The tokens with the words of a plain `typedef` in place of its name.
fn without_typedefs(unit: &Unit, tokens: Vec<Token>, depth: usize) -> Vec<Token> {
    const DEEPEST: usize = 16;
    let last = unit.items.len().saturating_sub(1);
    let replaced = |token: Token| {
        let definition =
            (token.kind == Kind::Word && depth < DEEPEST).then(|| unit.candidates(&token.text, last).pop()).flatten();
        let words = match definition.map(|item| unit.tokens_of(item)) {
            Some([first, words @ .., name, _]) if first.is("typedef") && name.text == token.text => words,
            Some([first, _, _, words @ .., _]) if first.is("using") => words,
            _ => return vec![token],
        };
        let placed = words.iter().take(4).map(|word| Token { span: token.span, follows_space: true, ..word.clone() });
        without_typedefs(unit, placed.collect(), depth + 1)
    };
    tokens.into_iter().flat_map(replaced).collect()
}

fn tree(tokens: Vec<Token>, span: Span) -> SourceResult<Tree> {
    refuse_power(&tokens)?;
    let written = parse_expression(&tokens, span, &is_standard_type)?;
    Ok(Tree {
        expr: converted(&written)?,
        notation: Notation { mixes_truth: true, counts_in_own_width: true, reads_on_entry: false },
    })
}

fn scalar(ty: &ast::TypeName) -> SourceResult<Ty> {
    let named = ty.specifiers.iter().find_map(|specifier| match specifier {
        Specifier::TypeName(name) => standard_type(&name.text).or_else(|| scalar_type(&[&name.text])),
        _ => None,
    });
    let words: Vec<&str> = ty
        .specifiers
        .iter()
        .filter_map(|it| if let Specifier::Word(word) = it { Some(&*word.text) } else { None })
        .collect();
    let found = named.or_else(|| scalar_type(&words)).filter(|_| ty.declarator.derivations.is_empty());
    found.ok_or_else(|| Problem::expected("an integer type", "another").at(ty.span))
}

fn converted(expr: &ast::Expr) -> SourceResult<Expr> {
    let of = |child: &ast::Expr| descend(|| converted(child));
    let number = |number: dashu_int::IBig| Expr::new(ExprKind::Number(number), expr.span);
    let kind = match &*expr.kind {
        Written::Number(literal) => ExprKind::Number(literal.value.clone().into()),
        Written::Character(code) => ExprKind::Number((*code).into()),
        Written::Name(name) => ExprKind::Name(name.clone()),
        Written::Round(inner) | Written::Prefix(Prefix::Plus, inner) => *of(inner)?.kind,
        Written::Prefix(Prefix::Minus, operand) => ExprKind::Negate(of(operand)?),
        Written::Prefix(Prefix::Complement, operand) => ExprKind::Not(of(operand)?),
        Written::Prefix(Prefix::Not, operand) => ExprKind::Binary(Binary::Eq, of(operand)?, number(0.into())),
        Written::Prefix(Prefix::Target, pointer) => ExprKind::Target(of(pointer)?),
        Written::Binary(op, at, left, right) => {
            let is_order = |op: &Binary| op.is_comparison() && !matches!(op, Binary::Eq | Binary::Ne);
            // ACSL reads a chain as mathematics does, and C as a comparison with 0 or 1.
            if matches!(&*left.kind, Written::Binary(first, ..) if first.is_comparison() && is_order(first) == is_order(op) && op.is_comparison())
            {
                return Err(SourceError::new(*at, "comparisons cannot be chained")
                    .help("write `a < b && b < c`, or put one in brackets"));
            }
            ExprKind::Binary(*op, of(left)?, of(right)?)
        }
        Written::Logic { deciding, left, right, .. } => {
            ExprKind::Logic { deciding: *deciding, operands: [of(left)?, of(right)?] }
        }
        Written::Choice(ast::Choice { condition, first: Some(first), second }) => {
            ExprKind::Choice([of(condition)?, of(first)?, of(second)?])
        }
        Written::Cast(ty, operand) => ExprKind::Cast(scalar(ty)?, of(operand)?),
        Written::SizeOfType(ty) if let Ty::Sized { bits, .. } = scalar(ty)? => ExprKind::Number((bits / 8).into()),
        Written::Index(array, index) => ExprKind::Index(of(array)?, vec![of(index)?]),
        Written::Call { name, template: None, arguments } => {
            let mut arguments = arguments.iter().map(of).collect::<SourceResult<Vec<_>>>()?;
            let count = COUNTS.iter().find_map(|(prefix, function)| Some((*function, name.text.strip_prefix(prefix)?)));
            arguments.extend(count.map(|(_, length)| number(if length.is_empty() { 32 } else { 64 }.into())));
            let text =
                count.map_or(name.text.strip_prefix("std::").map_or(&*name.text, base_name), |(function, _)| function);
            ExprKind::Call(Name { text: text.into(), span: name.span }, arguments)
        }
        Written::Assign { op: None, .. } => {
            return Err(SourceError::new(expr.span, "a clause cannot assign").help("write `==` to compare"));
        }
        _ => {
            return Err(
                Problem::expected("a number or a truth value", "something that a clause cannot hold").at(expr.span)
            );
        }
    };
    Ok(Expr::new(kind, expr.span))
}
