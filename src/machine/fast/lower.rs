//! Picks the cheapest op that does exactly what an instruction does.

use super::op::{Call, Element, Op, Operands, R, Test};
use crate::isa::{self, Action, Argument, Code, Parameter, Path, Pc, Reg, RegisterKind, RoutineId};
use crate::word::{Binary, Ty, Unary};

pub(super) fn lower(code: &Code, pc: Pc, calls: &mut Vec<Call>) -> Op {
    let n = code.bits;
    let whole = |register: Reg| !code[register].ty.is_narrow(n);
    let action = &code.instructions[pc].action;
    let specialised = match *action {
        Action::Unary { op, to, a } => operands(code, to, a, a).map(|operands| match op {
            Unary::Move if code[to].ty.keeps(code[a].ty, n) => Op::Move(operands),
            Unary::Neg if whole(to) => Op::Neg(operands),
            Unary::Not if whole(to) => Op::Not(operands),
            _ => Op::Unary(op, operands, [to, a].map(|register| code[register].ty)),
        }),
        Action::Binary { op, to, a, b } => {
            next(code, pc).or_else(|| test(code, pc)).or_else(|| binary(code, op, to, a, b))
        }
        Action::Table { to, table, index } => {
            operands(code, to, index, index).filter(|_| whole(to)).map(Op::table(table))
        }
        Action::Load { to, ref from } => {
            element(code, from, to).filter(|_| code[to].ty.keeps(code[from.array].shape.element, n)).map(Op::Load)
        }
        Action::Store { ref to, value } => {
            element(code, to, value).map(|element| Op::Store(element, code[to.array].shape.element))
        }
        Action::Branch { on, when, target } => {
            direct(code, on).map(|on| Op::Branch { on, when, target: target as u32 })
        }
        Action::Guard { ref test, .. } => guard(code, test),
        Action::Jump(target) => Some(Op::Jump(target as u32)),
        Action::Call { to, routine, ref arguments } => call(code, to, routine, arguments).map(|call| {
            calls.push(call);
            Op::Call(calls.len() as u32 - 1)
        }),
        Action::Return => Some(Op::Return),
        _ => None,
    };
    specialised.unwrap_or(match action {
        Action::Unary { .. } | Action::Binary { .. } | Action::Table { .. } => Op::Plain,

        Action::Load { .. }
        | Action::Store { .. }
        | Action::Length { .. }
        | Action::Guard { .. }
        | Action::Test { .. } => Op::Plain,
        _ => Op::Leave,
    })
}

/// The index of a register that is not a `var` parameter.
fn direct(code: &Code, register: Reg) -> Option<R> {
    (!matches!(code[register].kind, RegisterKind::Alias(_))).then_some(register.index() as R)
}

fn operands(code: &Code, to: Reg, a: Reg, b: Reg) -> Option<Operands> {
    Some(Operands { to: direct(code, to)?, a: direct(code, a)?, b: direct(code, b)? })
}

/// Whether the register means the same number when it is read as unsigned.
fn never_negative(code: &Code, register: Reg) -> bool {
    !code[register].ty.is_signed() || code.literal_value(register).is_some_and(|value| !value.top_bit())
}

/// Whether the register means the same number when it is read as signed.
fn fits_signed(code: &Code, register: Reg) -> bool {
    !code[register].ty.is_unsigned_word(code.bits)
}

fn binary(code: &Code, op: Binary, to: Reg, a: Reg, b: Reg) -> Option<Op> {
    let (n, types) = (code.bits, [to, a, b].map(|register| code[register].ty));
    let operands = operands(code, to, a, b)?;
    let unsigned =
        !(fits_signed(code, a) && fits_signed(code, b)) || (never_negative(code, a) && never_negative(code, b));
    let kept = |ty: Ty| types[0].keeps(ty, n);
    let whole = !types[0].is_narrow(n);
    let bitwise = kept(types[1]) && kept(types[2]);
    let make = match op {
        Binary::Add if whole => Op::Add,
        Binary::Sub if whole => Op::Sub,
        Binary::Mul if whole => Op::Mul,
        Binary::Div if whole && unsigned => Op::UnsignedDiv,
        Binary::Mod if whole && unsigned => Op::UnsignedMod,
        Binary::And if bitwise => Op::And,
        Binary::Or if bitwise => Op::Or,
        Binary::Xor if bitwise => Op::Xor,
        Binary::Shl if whole => Op::Shl,
        Binary::Shr if kept(types[1]) && !(types[1].is_narrow(n) && types[1].is_signed()) => Op::Shr,
        _ => return Some(Op::Binary(op, operands, types)),
    };
    Some(make(operands))
}

fn test(code: &Code, pc: Pc) -> Option<Op> {
    let (&Action::Binary { op, to, a, b }, &Action::Branch { on, when, target }) =
        (&code.instructions[pc].action, &code.instructions.get(pc + 1)?.action)
    else {
        return None;
    };
    let (a, b, negated) = match op {
        Binary::Eq | Binary::Lt => (a, b, false),
        Binary::Ne | Binary::Ge => (a, b, true),
        Binary::Gt => (b, a, false),
        Binary::Le => (b, a, true),
        _ => return None,
    };
    let make = match op {
        Binary::Eq | Binary::Ne => Op::IfEqual,
        _ if never_negative(code, a) && never_negative(code, b) => Op::IfBelow,
        _ if fits_signed(code, a) && fits_signed(code, b) => Op::IfLess,
        _ => return None,
    };
    let test = Test { operands: operands(code, to, a, b)?, negated, jump_on: when != negated, target: target as u32 };
    (on == to).then(|| make(test))
}

fn guard(code: &Code, test: &isa::Test) -> Option<Op> {
    let both = |a: Reg, b: Reg| Some([direct(code, a)?, direct(code, b)?]);
    match *test {
        isa::Test::Fits { op, ty, a, b } => Some(Op::Fits(op, both(a, b)?, [ty, code[a].ty, code[b].ty])),
        isa::Test::Below(a, b) => Some(Op::Below(both(a, b)?, [code[a].ty, code[b].ty])),
        _ => None,
    }
}

fn next(code: &Code, pc: Pc) -> Option<Op> {
    let [add, compare, branch] = code.instructions.get(pc..pc + 3)? else { return None };
    match (&add.action, &compare.action, &branch.action) {
        (
            &Action::Binary { op: Binary::Add, to: counter, a, b: stride },
            &Action::Binary { op: Binary::UpTo, to: flag, a: tested, b: limit },
            &Action::Branch { on, when: true, target },
        ) if [a, tested] == [counter; 2]
            && on == flag
            && limit != counter
            && !code[counter].ty.is_narrow(code.bits) =>
        {
            let Operands { to, a, b } = operands(code, flag, counter, limit)?;
            let signed = [counter, limit].map(|register| code[register].ty.is_signed());
            let by_one = code.literal_value(stride)?.signed().is_one();
            by_one.then_some(Op::Next { counter: a, limit: b, flag: to, signed, target: target as u32 })
        }
        _ => None,
    }
}

fn element(code: &Code, path: &Path, value: Reg) -> Option<Element> {
    let (array, &[index]) = (&code[path.array], &*path.indices) else { return None };
    Some(Element {
        value: direct(code, value)?,
        index: direct(code, index)?,
        signed_index: code[index].ty.is_signed(),
        link: array.link.0.try_into().ok()?,
        low: array.shape.dimensions[0].low().try_into().ok()?,
    })
}

/// A routine with arrays or aliases of its own is left to the driver, since clearing them can take long.
fn call(code: &Code, to: Option<Reg>, routine: RoutineId, arguments: &[Argument]) -> Option<Call> {
    if let Some((to, result)) = to.zip(code[routine].result) {
        direct(code, to).filter(|_| code[to].ty.keeps(code[result].ty, code.bits))?;
    }
    let moves = code[routine].parameters.iter().zip(arguments).map(|pair| match pair {
        (&Parameter::Register(to), &Argument::Register(from)) if code[to].ty.keeps(code[from].ty, code.bits) => {
            Some((direct(code, to)?, direct(code, from)?))
        }
        _ => None,
    });
    let moves = moves.collect::<Option<_>>()?;
    (code[routine].locals.links.is_empty() && !code[routine].body.is_empty()).then_some(Call { routine, moves })
}
