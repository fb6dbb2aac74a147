//! The meaning of a formula.

use super::super::syntax::ast::{Expr, Form, Op, Written, identifier};
use super::super::syntax::refusal;
use super::{Resolver, unread};
use crate::source::{SourceError, SourceResult, Span, descend};
use crate::word::Binary;

/// The functions that every listing has, unless it defines their names. Case makes no difference.
const FUNCTIONS: [(&str, usize, Form); 20] = [
    ("floor", 1, Form::Written(Written::Floor)),
    ("ceil", 1, Form::Written(Written::Ceil)),
    ("ceiling", 1, Form::Written(Written::Ceil)),
    ("sqrt", 1, Form::Op(Op::Sqrt)),
    ("isqrt", 1, Form::Op(Op::FloorSqrt)),
    ("abs", 1, Form::Op(Op::Bars)),
    ("length", 1, Form::Op(Op::Length)),
    ("len", 1, Form::Op(Op::Length)),
    ("size", 1, Form::Op(Op::Length)),
    ("odd", 1, Form::Op(Op::Odd)),
    ("even", 1, Form::Op(Op::Even)),
    ("bool", 1, Form::Op(Op::Bool)),
    ("min", 2, Form::Op(Op::Min)),
    ("max", 2, Form::Op(Op::Max)),
    ("gcd", 2, Form::Op(Op::Gcd)),
    ("pow", 2, Form::Op(Op::Pow)),
    ("mod", 2, Form::Op(Op::Mod)),
    ("xor", 2, Form::Op(Op::Xor)),
    ("iif", 3, Form::Op(Op::Choice)),
    ("random", 2, Form::Op(Op::Random)),
];

/// How tightly an operator binds, among those whose order authors differ on.
fn rank(expr: &Expr) -> Option<u8> {
    Some(match expr.form {
        Form::Written(Written::Bar) | Form::Op(Op::BitOr) => 0,
        Form::Op(Op::BitXor) => 1,
        Form::Op(Op::BitAnd) => 2,
        Form::Op(Op::Shl | Op::Shr) => 3,
        Form::Op(Op::Add | Op::Sub) => 4,
        _ => return None,
    })
}

fn is_sum(expr: &Expr) -> bool {
    matches!(expr.operator(), Some(Op::Add | Op::Sub))
}

/// Whether a `mod` stands in this product with no brackets around it.
fn has_bare_mod(product: &Expr) -> bool {
    match product.operator() {
        Some(Op::Mod) => true,
        Some(Op::Mul | Op::Div | Op::Exact) => has_bare_mod(&product.parts[0]),
        _ => false,
    }
}

/// Whether a product starts with a fraction such as ½, which is no whole number by itself.
fn has_coefficient(product: &Expr) -> bool {
    match (&product.form, &product.parts[..]) {
        (Form::Op(Op::Mul) | Form::Written(Written::Juxtaposed) | Form::Brackets, [first, ..]) => {
            has_coefficient(first)
        }
        (Form::Op(Op::Exact), [a, b]) => {
            a.unbracketed().small().zip(b.unbracketed().small()).is_some_and(|(a, b)| b > 0 && a % b != 0)
        }
        _ => false,
    }
}

impl Resolver<'_> {
    pub(super) fn warn(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.warnings.push(SourceError::new(span, message).help(help));
    }

    /// A formula where a number or an array is wanted, or any value.
    pub(super) fn value(&mut self, expr: &Expr) -> Expr {
        descend(|| self.rewritten(expr)).unwrap_or_else(unread)
    }

    pub(super) fn values(&mut self, exprs: &[Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn rewritten(&mut self, expr: &Expr) -> SourceResult<Expr> {
        self.warn_of_order(expr);
        let span = expr.span;
        Ok(match (&expr.form, &expr.parts[..]) {
            (Form::Brackets, [inner]) => self.value(inner),
            (Form::Name(name), _) => self.name(name, span),
            (Form::Subscript, _) => self.subscript(expr)?,
            (Form::Attribute(name), [owner]) => self.attribute(name, owner, span)?,
            (Form::Index, [name, array]) if let Some(name) = name.name().filter(|it| self.is_attribute(it)) => {
                self.attribute(name, array, span)?
            }
            (Form::Index, [array, indices @ ..]) => {
                let (array, indices) = (self.value(array), self.values(indices));
                element(array, indices, span)
            }
            (Form::Call(name), arguments) => self.call(name, arguments, span)?,
            (Form::Op(Op::Pow), [base, exponent]) => self.power(base, exponent, span)?,
            (Form::Op(Op::Choice), [test, a, b]) => {
                Expr::op(Op::Choice, [self.condition(test), self.value(a), self.value(b)], span)
            }
            (Form::Set | Form::HalfOpen, _) => return Err(refusal::sets(span)),
            (Form::List, [only]) if only.operator() == Some(Op::Exact) => {
                return Err(SourceError::new(span, "cannot tell whether these brackets round or make an array")
                    .help("write `\\lfloor` and `\\rfloor`"));
            }
            (Form::Op(Op::Mul) | Form::Written(Written::Juxtaposed), parts) if has_coefficient(expr) => {
                super::rounding::as_quotient(Expr::op(Op::Mul, self.values(parts), span))?
            }
            (Form::Chain(_), _) => self.comparison(expr)?,
            (Form::Written(written), _) => self.written(*written, expr)?,
            (Form::Op(op @ (Op::And | Op::Or | Op::Xor | Op::Not)), parts) if expr.is_truth() => {
                Expr::op(*op, parts.iter().map(|part| self.condition(part)).collect::<Vec<_>>(), span)
            }
            (form, parts) => Expr::new(form.clone(), self.values(parts), span),
        })
    }

    fn warn_of_order(&mut self, expr: &Expr) {
        let is_juxtaposed = |part: &Expr| matches!(part.form, Form::Written(Written::Juxtaposed));
        match (expr.operator(), &expr.parts[..]) {
            (Some(Op::Add | Op::Sub), [_, right]) if has_bare_mod(right) => self.warn(
                expr.span,
                "`mod` binds like a product, so it does not reduce this sum",
                "put brackets around the sum, or around the remainder",
            ),
            (Some(Op::Add | Op::Sub), [left, _])
                if left.operator() == Some(Op::Mod) && left.parts[1].operator() == Some(Op::Pow) =>
            {
                self.warn(left.parts[1].span, "only this power is read as the modulus", "write the brackets")
            }
            (Some(Op::Exact | Op::Div), [_, right]) if is_juxtaposed(right) => {
                self.warn(right.span, "all of this product is read as the divisor", "write the brackets")
            }
            (_, parts) if let Some(outer) = rank(expr).filter(|&rank| rank < 4) => {
                if let Some(inner) = parts.iter().find(|part| rank(part).is_some_and(|inner| inner != outer)) {
                    self.warn(inner.span, "this is read as binding tighter, as it would in C", "write the brackets");
                }
            }
            _ => {}
        }
    }

    fn name(&mut self, name: &str, span: Span) -> Expr {
        let is_title = name.contains('-') && name.starts_with(char::is_uppercase);
        let name = name.replace('-', "_");
        if !self.names.own.contains(&name) {
            if let Some(value) = self.context.settings.get(&name) {
                self.fixed.insert(name);
                return value.clone().at(span);
            }
            let takes_nothing = (self.context.routine)(&identifier(&name)).map_or(is_title, <[_]>::is_empty);
            if takes_nothing && name != self.names.routine {
                return Expr::leaf(Form::Call(identifier(&name)), span);
            }
        }
        Expr::leaf(Form::Name(name), span)
    }

    fn subscript(&mut self, expr: &Expr) -> SourceResult<Expr> {
        if let Some(name) = self.names.own_name(expr) {
            return Ok(self.name(&name, expr.span));
        }
        let mut indices = Vec::new();
        for index in &expr.parts[1..] {
            match (index.name().and_then(|name| self.names.letters(name)), &index.form) {
                (Some(letters), _) => indices.extend(letters.iter().map(|letter| self.name(letter, index.span))),
                (_, Form::Written(Written::Juxtaposed))
                    if index.parts.iter().all(|it| it.name().is_some() || it.small() == Some(1)) =>
                {
                    return Err(SourceError::new(index.span, "cannot tell whether this is a product or two indices")
                        .help("put a comma or a `\\cdot` between them"));
                }
                _ => indices.push(self.value(index)),
            }
        }
        Ok(element(self.value(&expr.parts[0]), indices, expr.span))
    }

    /// As in the `length[A]` of CLRS's first editions.
    fn is_attribute(&self, name: &str) -> bool {
        matches!(name, "length" | "heap-size")
            && !self.names.parameters.contains(name)
            && (name != "length" || !self.names.own.contains(name))
    }

    fn attribute(&mut self, name: &str, owner: &Expr, span: Span) -> SourceResult<Expr> {
        let owner = self.value(owner);
        Ok(match name {
            "length" | "len" | "size" | "rows" => Expr::op(Op::Length, [owner], span),
            "heap-size" | "heap_size" | "heapsize" => Expr::op(Op::HeapSize, [owner], span),
            _ => return Err(refusal::unsupported(&format!("records, as in `.{name}`,"), span)),
        })
    }

    fn function(&self, name: &str) -> Option<(&'static str, usize, Form)> {
        let is_hidden = || (self.context.routine)(&identifier(name)).is_some();
        FUNCTIONS.into_iter().find(|(known, ..)| known.eq_ignore_ascii_case(name) && !is_hidden())
    }

    /// Whether `d(i - 1)` is a product. It is if `d` is a number.
    fn is_factor(&mut self, name: &str, arguments: &[Expr], span: Span) -> SourceResult<bool> {
        let is_variable = self.names.own.contains(name) || self.context.settings.contains_key(name);
        if self.names.called.contains(name) || (self.context.routine)(&identifier(name)).is_some() {
            return Ok(false);
        }
        let is_function = self.function(name).is_some();
        match arguments {
            _ if is_function || !(is_variable || self.names.alone.contains(name)) => Ok(false),
            [only] if self.names.alone.contains(name) && only.name().is_none() => Ok(true),
            [only] if is_sum(only) && self.names.scalars.contains(name) => {
                self.warn(
                    span,
                    format!("this is read as a product with `{name}`"),
                    "write `\\cdot`, or `[...]` for an element",
                );
                Ok(true)
            }
            _ if self.names.results.contains(name) => Ok(false),
            _ => Err(SourceError::new(span, format!("`{name}` is a variable, and cannot be called"))
                .help("write `[...]` for an element, or `\\cdot` for a product")),
        }
    }

    fn power(&mut self, base: &Expr, exponent: &Expr, span: Span) -> SourceResult<Expr> {
        if matches!(exponent.form, Form::Brackets)
            && matches!(exponent.parts[0].form, Form::Brackets)
            && base.name().is_some()
        {
            return Err(SourceError::new(exponent.span, "cannot tell whether this is an exponent or an index")
                .help("write `x^{k}` or `x_k`"));
        }
        let exponent = self.value(exponent);
        Ok(match &base.form {
            Form::Call(name) if self.is_factor(name, &base.parts, base.span)? => {
                let power = Expr::op(Op::Pow, [self.value(&base.parts[0]), exponent], span);
                Expr::op(Op::Mul, [self.name(name, span), power], span)
            }
            _ => Expr::op(Op::Pow, [self.value(base), exponent], span),
        })
    }

    fn call(&mut self, name: &str, arguments: &[Expr], span: Span) -> SourceResult<Expr> {
        if self.is_factor(name, arguments, span)? {
            return Ok(Expr::op(Op::Mul, [self.name(name, span), self.value(&arguments[0])], span));
        }
        let is_table = self.names.results.contains(name)
            && self.function(name).is_none()
            && (self.context.routine)(name).is_none();
        if self.names.called.contains(name) || is_table {
            return Ok(element(self.name(name, span), self.values(arguments), span));
        }
        let (routine, mut given) = (identifier(name), Vec::new());
        let parameters = (self.context.routine)(&routine);
        match self.function(name) {
            Some((_, arity, form)) if arity == arguments.len() => {
                let is_power = matches!(form, Form::Op(Op::Pow));
                let call = Expr::new(form, arguments.to_vec(), span);
                return Ok(if is_power {
                    Expr::op(Op::Pow, self.values(arguments), span)
                } else {
                    self.rewritten(&call)?
                });
            }
            Some((.., Form::Op(op @ (Op::Min | Op::Max | Op::Gcd)))) if (3..=64).contains(&arguments.len()) => {
                let all = self.values(arguments).into_iter().reduce(|a, b| Expr::op(op, [a, b], span));
                return Ok(all.expect("there are arguments"));
            }
            _ => {}
        }
        // An interval or a pair in a header is two parameters.
        let is_pair = |it: &Expr| matches!(it.form, Form::HalfOpen | Form::Tuple) && parameters.is_some();
        let arguments =
            arguments.iter().flat_map(|it| if is_pair(it) { &it.parts[..] } else { std::slice::from_ref(it) });
        for (position, argument) in self.values(&arguments.cloned().collect::<Vec<_>>()).into_iter().enumerate() {
            // `A[p..q]` passes its bounds to a header that reads `A[l..r]`.
            let has_window = parameters
                .and_then(|all| all.get(position))
                .is_some_and(|it| it.window(parameters.unwrap_or_default()).is_some());
            match &argument.parts[..] {
                [array, range] if has_window && matches!(range.form, Form::Range) => {
                    given.extend([array.clone(), range.parts[0].clone(), range.parts[1].clone()])
                }
                _ => given.push(argument),
            }
        }
        Ok(Expr::new(Form::Call(routine), given, span))
    }

    fn written(&mut self, written: Written, expr: &Expr) -> SourceResult<Expr> {
        let (parts, span) = (&expr.parts[..], expr.span);
        Ok(match written {
            Written::Juxtaposed => {
                let is_argument = |inner: &Expr| inner.name().is_some() || inner.small().is_some_and(|it| it >= 0);
                let is_applied = matches!(parts[1].form, Form::Brackets) && is_argument(&parts[1].parts[0]);
                if is_applied && matches!(parts[0].form, Form::Subscript | Form::Index | Form::Call(_)) {
                    return Err(SourceError::new(span, "cannot tell whether this is a product or a call")
                        .help("write `\\cdot` for a product"));
                }
                Expr::op(Op::Mul, self.values(parts), span)
            }
            Written::EitherSign => {
                return Err(SourceError::new(span, "`±` gives two values, where one is needed").help(
                    "choose a sign; `±` is read only in tests such as `x = ±1`, `x ≢ a ± b (mod m)` and `x ∈ {±1, ±3}`",
                ));
            }
            Written::Bar => Expr::op(Op::BitOr, self.values(parts), span),
            Written::Reduce | Written::Modulus => Expr::op(Op::Mod, self.values(parts), span),
            Written::Floor | Written::Ceil => {
                super::rounding::rounded(self.value(&parts[0]), written == Written::Ceil, span)?
            }
            Written::Empty(is_affirmed) => {
                let length = Expr::op(Op::Length, self.values(parts), span);
                Expr::comparison(length, if is_affirmed { Binary::Eq } else { Binary::Ne }, Expr::number(0, span), span)
            }
            _ => self.logic(written, expr)?,
        })
    }
}

/// `A[i][j]` is `A[i, j]`.
fn element(array: Expr, indices: Vec<Expr>, span: Span) -> Expr {
    let is_element = matches!(array.form, Form::Index);
    let mut parts = if is_element { array.parts } else { vec![array] };
    parts.extend(indices);
    Expr::new(Form::Index, parts, span)
}
