//! Terms as bit vectors. Each has the bits that its range needs, or fewer if only its low bits are used.

use super::script::{Request, definition};
use super::terms::{Id, Int, Node, width};
use crate::contract::Range;
use crate::prove::symbolic::Sets;
use crate::word::{Binary, Outcome, wrap};

/// Gives the low bits of an operand, as many as are asked for.
type Cast<'a> = &'a mut dyn FnMut(&Int, u64) -> String;

pub(super) fn definitions(request: &Request) -> Outcome<String> {
    let (nodes, widths) = (&request.store.nodes, widths(request)?);
    let mut cast = |a: &Int, bits: u64| match *a {
        Int::Known(ref number) => format!("(_ bv{} {bits})", wrap(number.clone(), bits, false)),
        Int::Term(id) if bits <= widths[id] => low_bits(request.name(id), widths[id], bits),
        // Since so many are used, it has all its own.
        Int::Term(id) => {
            let filling = if nodes[id].1.is_natural() { "zero" } else { "sign" };
            format!("((_ {filling}_extend {}) {})", bits - widths[id], request.name(id))
        }
    };
    let mut text = String::new();
    for &id in &request.needed {
        request.formulas.tick()?;
        let ((node, range), name, bits) = (&nodes[id], request.name(id), widths[id]);
        let (sort, value) = (format!("(_ BitVec {bits})"), expression(request, id, bits, &mut cast));
        match node {
            Node::Input(_) => {
                text += &format!("(declare-const {name} {sort})\n");
                if *range != Range::of_width(bits, !range.is_natural()) {
                    let at_most = if range.is_natural() { "bvule" } else { "bvsle" };
                    let [low, high] = [&range.low, &range.high].map(|end| cast(&end.clone().into(), bits));
                    text += &format!("(assert (and ({at_most} {low} {name}) ({at_most} {name} {high})))\n");
                }
            }
            Node::Decision { .. } | Node::Comparison(..) => text += &definition(&name, "Bool", &value),
            _ => text += &definition(&name, &sort, &value),
        }
    }
    Ok(text)
}

/// The bits that each term is written with.
fn widths(request: &Request) -> Outcome<Vec<u64>> {
    let mut widths = vec![1; request.store.nodes.len()];
    for &id in request.needed.iter().rev() {
        request.formulas.tick()?;
        let (node, range) = &request.store.nodes[id];
        widths[id] = if let Node::Input(_) = node { width(range) } else { width(range).min(widths[id]) };
        expression(request, id, widths[id], &mut |operand, bits| {
            if let Int::Term(operand) = *operand {
                widths[operand] = widths[operand].max(bits);
            }
            String::new()
        });
    }
    Ok(widths)
}

fn low_bits(vector: String, of: u64, bits: u64) -> String {
    if bits == of { vector } else { format!("((_ extract {} 0) {vector})", bits - 1) }
}

/// A node's truth, or its low `bits`.
fn expression(request: &Request, id: Id, bits: u64, cast: Cast) -> String {
    let joined = |a: &Int, b: &Int| request.store.range(a).join(&request.store.range(b));
    let mut applied = |name: &str, a: &Int, b: &Int, bits: u64| format!("({name} {} {})", cast(a, bits), cast(b, bits));
    match &request.store.nodes[id].0 {
        Node::Truth(_) | Node::Input(_) => String::new(),
        Node::Decision { atom, yes, no } => request.decision(*atom, *yes, *no),
        Node::Comparison(op, a, b) => {
            let less = if joined(a, b).is_natural() { "bvult" } else { "bvslt" };
            applied(if *op == Binary::Eq { "=" } else { less }, a, b, width(&joined(a, b)))
        }
        Node::Choice(condition, a, b) => applied(&format!("ite {}", request.condition(*condition)), a, b, bits),
        Node::Wrap { of, .. } => cast(of, bits),
        Node::Operation(op, a, b) => match (op, b.exponent()) {
            (Binary::Div, Some(places)) => {
                format!("((_ extract {} {places}) {})", places + bits - 1, cast(a, places + bits))
            }
            (Binary::Mul, Some(places @ 1..)) if places < bits => {
                format!("(concat {} (_ bv0 {places}))", cast(a, bits - places))
            }
            (Binary::Div | Binary::Mod, _) => {
                let whole = width(&joined(a, b)).max(bits);
                low_bits(applied(if *op == Binary::Div { "bvudiv" } else { "bvurem" }, a, b, whole), whole, bits)
            }
            (Binary::Add, _) => applied("bvadd", a, b, bits),
            (Binary::Sub, _) => applied("bvsub", a, b, bits),
            (Binary::Mul, _) => applied("bvmul", a, b, bits),
            (Binary::And, _) => applied("bvand", a, b, bits),
            (Binary::Or, _) => applied("bvor", a, b, bits),
            (Binary::Xor, _) => applied("bvxor", a, b, bits),
            _ => unreachable!("a term has no other operator"),
        },
    }
}
