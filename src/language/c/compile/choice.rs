//! The conditional operator.

use super::expression::as_number;
use super::place::Value;
use super::pointer::{Pointer, as_pointer};
use super::pointer_variable::PointerVariable;
use super::{Compiler, Operand};
use crate::emit::{Front, Kind, Root};
use crate::language::c::syntax::ast::{Choice, Expr};
use crate::source::{SourceError, SourceResult, Span, descend};

/// Where both arms of `?:` put their values.
enum Junction {
    Number(Operand),
    Pointer(PointerVariable),
}

impl Compiler<'_> {
    /// `?:` is one `branch`. The type of its value is known only after both arms, so the first goes
    /// round the second to deliver its own.
    pub(super) fn choice(
        &mut self,
        Choice { condition, first, second }: &Choice,
        is_used: bool,
        span: Span,
    ) -> SourceResult<Value> {
        self.emit.secure_held();
        let [otherwise, deliver_first, done] = [(); 3].map(|()| self.emit.label());
        let tested = self.value(condition)?;
        let kept = first.is_none().then(|| match &tested {
            Value::Number(number) if number.as_constant().is_some() => tested.clone(),
            _ => self.preserved(&tested),
        });
        let condition = self.as_condition(tested, condition.span)?;
        let (known, arms_start) =
            (condition.as_constant().map(|truth| usize::from(truth.is_zero())), self.emit.emitted());
        self.test(|_| Ok(condition), false, otherwise)?;
        let arm = |compiler: &mut Self, expr: &Expr| {
            let start = compiler.emit.emitted();
            let value = descend(|| compiler.evaluate(expr, is_used))?;
            let fault = compiler.emit.fault_since(start).map(|(message, span)| (message.to_owned(), span));
            let is_bare = compiler.emit.emitted() == start + usize::from(fault.is_some());
            Ok::<_, SourceError>((value, fault, is_bare))
        };
        let a = match first {
            Some(first) => arm(self, first)?,
            None => (kept.unwrap_or(Value::Void), None, true),
        };
        self.emit.jump(deliver_first, span);
        self.emit.bind(otherwise);
        let b = arm(self, second)?;
        if let (Some(chosen), Value::Number(x), Value::Number(y)) = (known, &a.0, &b.0) {
            let (ty, (number, (_, fault, is_bare))) = (self.common(x.ty(), y.ty()), [(x, &a), (y, &b)][chosen]);
            if *is_bare && x.as_constant().is_some() && y.as_constant().is_some() {
                self.emit.take_back(arms_start);
                fault.iter().for_each(|(message, span)| _ = self.emit.constant_fault(message, ty, *span));
                return Ok(Value::Number(self.emit.cast(number.clone(), ty)));
            }
        }
        let joined = if is_used { self.junction([&a.0, &b.0], span)? } else { None };
        self.deliver(joined.as_ref(), b.0, span)?;
        self.emit.jump(done, span);
        self.emit.bind(deliver_first);
        self.deliver(joined.as_ref(), a.0, span)?;
        self.emit.bind(done);
        Ok(match joined {
            Some(Junction::Number(number)) => Value::Number(number),
            Some(Junction::Pointer(variable)) => Value::Pointer(self.pointer_in(&variable, span)),
            None => Value::Void,
        })
    }

    fn junction(&mut self, arms: [&Value; 2], span: Span) -> SourceResult<Option<Junction>> {
        let pointers = arms.map(|arm| if let Value::Pointer(pointer) = arm { Some(pointer) } else { None });
        if let Some((pointer, ty)) =
            pointers.into_iter().flatten().find_map(|pointer| Some((pointer, self.type_of_pointer(pointer)?)))
        {
            return Ok(Some(Junction::Pointer(self.pointer_variable(
                "%choice",
                &ty,
                matches!(pointer, Pointer::Variable(_)),
                false,
                span,
            )?)));
        }
        let [Value::Number(a), Value::Number(b)] = arms else { return Ok(None) };
        let ty = self.common(a.ty(), b.ty());
        Ok(Some(Junction::Number(Operand { kind: Kind::Computed(self.emit.temporary(ty)), scalar: ty, span })))
    }

    fn deliver(&mut self, junction: Option<&Junction>, arm: Value, span: Span) -> SourceResult<()> {
        self.uncounted(|compiler| match junction {
            Some(Junction::Number(result)) => {
                let root = Root::Register(compiler.emit.bits(result));
                compiler.emit.store(root, &[], &as_number(arm, span)?, span);
                Ok(())
            }
            Some(Junction::Pointer(variable)) => compiler.assign_pointer(variable, as_pointer(arm, span)?, span),
            None => Ok(()),
        })
    }
}
