//! Code for processors that the tests do not run on.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::{Context, isa};

use super::binary::back_end;
use super::plan::Plan;
use super::survey::Survey;
use super::translate::Subject;
use crate::isa::Code;

/// The machine code of each routine as a region, for a processor by its triple. Panics where Cranelift has none.
pub(crate) fn generate(code: &Code, processor: &str) -> Vec<Vec<u8>> {
    let (processor, survey) = (&*back_end(isa::lookup_by_name(processor).unwrap()).unwrap(), &Survey::of(code));
    let mut generated = Vec::new();
    for routine in &code.routines {
        let plan = &Plan::region(code, survey, routine.body.clone(), true, usize::MAX).unwrap();
        for function in (Subject { code, survey, plan, scales: &[], processor }).region().unwrap().functions {
            let mut context = Context::for_function(function);
            let compiled =
                context.compile(processor, &mut ControlPlane::default()).map_err(|error| error.inner).unwrap();
            generated.push(compiled.code_buffer().to_vec());
        }
    }
    generated
}
