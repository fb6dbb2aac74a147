//! Cranelift has code for all that the translation asks of it, on each processor that it is used on.

#[path = "../../tests/common/assembly.rs"]
mod assembly;

use proptest::prelude::*;
use proptest::sample::select;

use crate::Program;
use crate::machine::foreign::generate;
use crate::word::conformance::seeded;

proptest! {
    #![proptest_config(seeded(60))]

    /// The x86-64 is the oldest, without the extensions that the tests' own machine is likely to have.
    #[test]
    fn random_assembly_compiles_for_arm_and_for_any_x86(source in assembly::assembly(true), n in select(vec![9, 64, 65, 128])) {
        const ARM_RETURN: [u8; 4] = 0xd65f_03c0_u32.to_le_bytes();
        let compiled = Program::from_text("f.wra", &source).unwrap().compile(n).unwrap();
        for processor in ["aarch64-unknown-linux-gnu", "aarch64-apple-darwin"] {
            let functions = generate(&compiled.code, processor);
            prop_assert!(functions.len() >= compiled.code.routines.len());
            prop_assert!(functions.iter().all(|function| function.chunks(4).any(|word| word == ARM_RETURN)));
        }
        prop_assert!(generate(&compiled.code, "x86_64-pc-windows-msvc").iter().all(|function| function.contains(&0xc3) || function.contains(&0xc2)));
    }
}
