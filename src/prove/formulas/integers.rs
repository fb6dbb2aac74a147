//! Terms in linear arithmetic.
//!
//! An input is cut into pieces where the code cuts it. A quotient by a number is one more unknown,
//! unless ranges settle it, and wraps and masks are made of quotients. Products are multiplied out, so
//! that the code and the clause meet in the same products of pieces.

use std::collections::{BTreeSet, HashMap};

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid};

use super::linear::{Linear, Unknown};
use super::script::{Request, definition, numeral};
use super::terms::{Id, Int, Node, power, width};
use crate::contract::Range;
use crate::prove::symbolic::Sets;
use crate::word::{Binary, Outcome, bit_length};

/// A longer sum gets a name, and a product with more parts is not multiplied out.
const MOST_PARTS: usize = 80;
/// Nor is one of a higher degree.
const MOST_DEGREE: usize = 8;

/// What an unknown stands for, so that the same thing gets the same one.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Meaning {
    Sum(Linear),
    Quotient(Linear, Linear),
    Product(Vec<Unknown>),
    And(Linear, Linear),
}

struct Writer<'a> {
    request: &'a Request<'a>,
    wants_exact: bool,
    is_exact: bool,
    is_linear: bool,
    text: String,
    values: HashMap<Id, Linear>,
    /// Each unknown's range, and the unknowns that it is the product of: at least itself.
    unknowns: Vec<(Range, Vec<Unknown>)>,
    meanings: HashMap<Meaning, Unknown>,
}

/// The logic, the definitions, and whether they are exact.
pub(super) fn definitions(request: &Request, wants_exact: bool) -> Outcome<(&'static str, String, bool)> {
    let (text, values, unknowns, meanings) = Default::default();
    let mut writer = Writer { request, wants_exact, is_exact: true, is_linear: true, text, values, unknowns, meanings };
    let mut cuts = cuts(request);
    for &id in &request.needed {
        request.formulas.tick()?;
        request.formulas.admit(8 * writer.text.len() as u64)?;
        writer.write(id, cuts.remove(&id).unwrap_or_default());
    }
    Ok((if writer.is_linear { "QF_LIA" } else { "QF_NIA" }, writer.text, writer.is_exact))
}

/// For each term, the positions at which shifts and wraps cut it.
fn cuts(request: &Request) -> HashMap<Id, BTreeSet<u64>> {
    let mut cuts = HashMap::<Id, BTreeSet<u64>>::new();
    for &id in request.needed.iter().rev() {
        let own = cuts.get(&id).cloned().unwrap_or_default();
        match &request.store.nodes[id].0 {
            Node::Operation(Binary::Div, Int::Term(of), by) if let Some(places) = by.exponent() => {
                cuts.entry(*of).or_default().extend(own.iter().map(|cut| cut + places).chain([places]))
            }
            Node::Wrap { of: Int::Term(of), width, .. } => {
                cuts.entry(*of).or_default().extend(own.range(..width).chain([width]))
            }
            _ => {}
        }
    }
    cuts
}

impl Writer<'_> {
    fn write(&mut self, id: Id, cuts: BTreeSet<u64>) {
        let (request, (node, range)) = (self.request, &self.request.store.nodes[id]);
        let value = match node {
            Node::Truth(_) => return,
            Node::Decision { atom, yes, no } => {
                return self.text += &definition(&request.name(id), "Bool", &request.decision(*atom, *yes, *no));
            }
            Node::Comparison(op, a, b) => {
                let (sign, difference) =
                    (if *op == Binary::Eq { '=' } else { '<' }, self.value(a).plus(-1, &self.value(b)));
                return self.text +=
                    &definition(&request.name(id), "Bool", &format!("({sign} {} 0)", self.written(&difference)));
            }
            Node::Input(_) => {
                let value = self.in_pieces(range, cuts);
                self.text +=
                    &format!("(declare-const {0} Int)\n(assert (= {0} {1}))\n", request.name(id), self.written(&value));
                self.bound(&value, range);
                value
            }
            Node::Choice(condition, a, b) => {
                let [a, b] = [a, b].map(|operand| self.written(&self.value(operand)));
                Linear::unknown(
                    self.defined(&format!("(ite {} {a} {b})", request.condition(*condition)), range.clone()),
                )
            }
            Node::Wrap { of, width, signed } => {
                let (a, offset) = (self.value(of), if *signed { power(width - 1) } else { IBig::ZERO });
                let periods = self.floor(&Linear::number(offset).plus(1, &a), &power(*width));
                a.plus(-power(*width), &periods)
            }
            Node::Operation(op, a, b) => self.operation(*op, a, b, range),
        };
        let value = if value.factors.len() > MOST_PARTS { self.named(value, range.clone()) } else { value };
        self.values.insert(id, value);
    }

    fn operation(&mut self, op: Binary, left: &Int, right: &Int, range: &Range) -> Linear {
        let (a, b, ranges) =
            (self.value(left), self.value(right), [left, right].map(|it| self.request.store.range(it)));
        match op {
            Binary::Add => a.plus(1, &b),
            Binary::Sub => a.plus(-1, &b),
            Binary::Mul => {
                let product = self.product(&a, &b);
                // Multiplying out loses what the ranges of the two factors tell.
                if Linear::as_number(&b).is_none() {
                    self.bound(&product, range);
                }
                product
            }
            Binary::Div => self.quotient(&a, &b, &ranges[0]),
            Binary::Mod => {
                let quotient = self.quotient(&a, &b, &ranges[0]);
                a.plus(-1, &self.product(&quotient, &b))
            }
            _ => {
                let both = self.and([&a, &b], &ranges);
                if op == Binary::And { both } else { a.plus(1, &b).plus(if op == Binary::Or { -1 } else { -2 }, &both) }
            }
        }
    }

    fn value(&self, a: &Int) -> Linear {
        match a {
            Int::Known(number) => Linear::number(number.clone()),
            Int::Term(id) => self.values[id].clone(),
        }
    }

    fn written(&self, sum: &Linear) -> String {
        sum.written(|unknown| self.request.named('u', unknown))
    }

    fn range(&self, sum: &Linear) -> Range {
        sum.range(|unknown| &self.unknowns[unknown].0)
    }

    fn bound(&mut self, sum: &Linear, range: &Range) {
        self.text += &format!("(assert (<= {} {} {}))\n", numeral(&range.low), self.written(sum), numeral(&range.high));
    }

    fn at_most(&mut self, a: &Linear, b: &Linear) {
        self.text += &format!("(assert (<= {} {}))\n", self.written(a), self.written(b));
    }

    fn declared(&mut self, range: Range) -> Unknown {
        let unknown = self.unknowns.len();
        self.text += &format!("(declare-const {} Int)\n", self.request.named('u', unknown));
        self.bound(&Linear::unknown(unknown), &range);
        self.unknowns.push((range, vec![unknown]));
        unknown
    }

    fn defined(&mut self, value: &str, range: Range) -> Unknown {
        let unknown = self.declared(range);
        self.text += &format!("(assert (= {} {value}))\n", self.request.named('u', unknown));
        unknown
    }

    fn once(&mut self, meaning: Meaning, make: impl FnOnce(&mut Self) -> Unknown) -> Linear {
        let unknown = self.meanings.get(&meaning).copied().unwrap_or_else(|| make(self));
        self.meanings.insert(meaning, unknown);
        Linear::unknown(unknown)
    }

    fn named(&mut self, sum: Linear, range: Range) -> Linear {
        let value = self.written(&sum);
        self.once(Meaning::Sum(sum), |writer| writer.defined(&value, range))
    }

    fn in_pieces(&mut self, range: &Range, cuts: BTreeSet<u64>) -> Linear {
        let (mut sum, mut start) = (Linear::default(), 0);
        for &cut in cuts.range(..width(range)) {
            let piece = self.declared(Range::of_width(cut - start, false));
            (sum, start) = (sum.plus(power(start), &Linear::unknown(piece)), cut);
        }
        let top = self.declared(Range::new(&range.low >> start as usize, &range.high >> start as usize));
        sum.plus(power(start), &Linear::unknown(top))
    }

    /// The quotient by a positive number, rounded down.
    fn floor(&mut self, a: &Linear, divisor: &IBig) -> Linear {
        let [whole, rest] = a.divided(divisor);
        let Range { low, high } = self.range(&rest);
        let range = Range::new(low.div_euclid(divisor.clone()), high.div_euclid(divisor.clone()));
        let more = match range.point() {
            Some(number) => Linear::number(number.clone()),
            None => self.once(Meaning::Quotient(rest.clone(), Linear::number(divisor.clone())), |writer| {
                let quotient = writer.declared(range.clone());
                writer.bound(&rest.plus(-divisor, &Linear::unknown(quotient)), &Range::new(0, divisor - 1));
                quotient
            }),
        };
        whole.plus(1, &more)
    }

    fn quotient(&mut self, a: &Linear, b: &Linear, dividends: &Range) -> Linear {
        if let Some(divisor) = b.as_number() {
            return self.floor(a, divisor);
        }
        self.once(Meaning::Quotient(a.clone(), b.clone()), |writer| {
            let quotient = writer.declared(Range::new(0, dividends.high.clone()));
            let multiple = writer.product(&Linear::unknown(quotient), b);
            writer.bound(&multiple, &Range::new(0, dividends.high.clone()));
            writer.at_most(&multiple, a);
            writer.at_most(&Linear::number(1).plus(1, a), &multiple.plus(1, b));
            quotient
        })
    }

    fn product(&mut self, a: &Linear, b: &Linear) -> Linear {
        let degree =
            |sum: &Linear| sum.factors.keys().map(|&unknown| self.unknowns[unknown].1.len()).max().unwrap_or(0);
        let is_large = a.factors.len() * b.factors.len() > MOST_PARTS
            || (degree(a) * degree(b) > 0 && degree(a) + degree(b) > MOST_DEGREE);
        let [a, b] = [a, b].map(|sum| if is_large { self.named(sum.clone(), self.range(sum)) } else { sum.clone() });
        let mut product =
            Linear::number(-&a.constant * &b.constant).plus(a.constant.clone(), &b).plus(b.constant.clone(), &a);
        for (&x, left) in &a.factors {
            for (&y, right) in &b.factors {
                product = product.plus(left * right, &self.product_of_unknowns(x, y));
            }
        }
        product
    }

    fn product_of_unknowns(&mut self, x: Unknown, y: Unknown) -> Linear {
        let mut factors = [&self.unknowns[x].1[..], &self.unknowns[y].1].concat();
        factors.sort_unstable();
        self.once(Meaning::Product(factors.clone()), |writer| {
            let range = writer.unknowns[x].0.corners(&writer.unknowns[y].0, |a, b| a * b);
            let range = if x == y { Range::new(range.low.max(IBig::ZERO), range.high) } else { range };
            let value = format!("(* {} {})", writer.request.named('u', x), writer.request.named('u', y));
            let product = if writer.wants_exact { writer.defined(&value, range) } else { writer.declared(range) };
            (writer.is_exact, writer.is_linear) = (writer.wants_exact, !writer.wants_exact);
            writer.unknowns[product].1 = factors;
            product
        })
    }

    fn and(&mut self, [a, b]: [&Linear; 2], ranges: &[Range; 2]) -> Linear {
        if let Some(mask) = b.as_number() {
            // Each run of ones starts by adding all bits from there up, and ends by taking them away.
            let edges = mask ^ (mask << 1);
            return (0..=bit_length(&edges)).filter(|&edge| edges.bit(edge as usize)).fold(
                Linear::default(),
                |sum, edge| {
                    let sign = if mask.bit(edge as usize) { 1 } else { -1 };
                    sum.plus(sign * power(edge), &self.floor(a, &power(edge)))
                },
            );
        }
        let lies_below = |low: &Range, high: &Linear| low.is_within(&Range::of_width(high.trailing_zeros(), false));
        if lies_below(&ranges[0], b) || lies_below(&ranges[1], a) {
            return Linear::default();
        }
        let both = ranges[0].join(&ranges[1]);
        let (bits, is_signed) = (width(&both), !both.is_natural());
        self.once(Meaning::And(a.min(b).clone(), a.max(b).clone()), |writer| {
            let unknown = writer.declared(Range::of_width(bits, is_signed));
            let and = Linear::unknown(unknown);
            for (operand, _) in [a, b].into_iter().zip(ranges).filter(|(_, range)| range.is_natural()) {
                writer.at_most(&Linear::default(), &and);
                writer.at_most(&and, operand);
            }
            if writer.wants_exact || bits <= 2 {
                let exact = writer.and_by_bits([a, b], bits, is_signed);
                writer.bound(&exact.plus(-1, &and), &Range::only(0));
            } else {
                writer.is_exact = false;
            }
            unknown
        })
    }

    fn and_by_bits(&mut self, operands: [&Linear; 2], bits: u64, is_signed: bool) -> Linear {
        (0..bits).fold(Linear::default(), |sum, position| {
            let [a, b] = operands.map(|operand| {
                let bit = self.floor(operand, &power(position)).plus(-2, &self.floor(operand, &power(position + 1)));
                self.written(&bit)
            });
            let bit = self.defined(&format!("(ite (= {a} 0) 0 {b})"), Range::new(0, 1));
            let weight = if is_signed && position + 1 == bits { -power(position) } else { power(position) };
            sum.plus(weight, &Linear::unknown(bit))
        })
    }
}
