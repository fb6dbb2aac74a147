//! The costs of a sweep's runs under models other than that of steps. Each has a cell of the workspace.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I64;

use super::number::{Bounds, Number};
use crate::cost::{Class, Model};
use crate::machine::native::sweep::MOST_STEPS;
use crate::machine::native::translate::Translator;

/// With no step heavier than this, the costs of one visit have a sum of far fewer than 64 bits.
const HEAVIEST: u64 = 1 << 32;

/// What a step of each class costs.
pub(crate) struct Scale([u64; Class::ALL.len()]);

impl Scale {
    pub fn of(model: &Model) -> Option<Scale> {
        model.weights().filter(|weights| weights.iter().all(|&weight| weight <= HEAVIEST)).map(Scale)
    }
}

impl Translator<'_> {
    fn cells_of_scales(&self) -> impl Iterator<Item = usize> + use<> {
        self.translation.cells - self.scales.len()..self.translation.cells
    }

    pub fn clear_costs(&mut self) {
        let zero = self.ir.ins().iconst(I64, 0);
        self.cells_of_scales().for_each(|cell| self.set_cell(cell, zero));
    }

    pub fn weigh(&mut self, class: Class) {
        for (cell, Scale(weights)) in self.cells_of_scales().zip(self.scales) {
            if let weight @ 1.. = weights[class as usize] {
                let weight = self.ir.ins().iconst(I64, weight as i64);
                self.add_to_cell(cell, weight);
            }
        }
    }

    /// On each scale, since they were last cleared.
    pub fn costs(&mut self) -> Vec<Number> {
        let bounds = Bounds::new(0, (MOST_STEPS * HEAVIEST).into());
        self.cells_of_scales().map(|cell| Number { value: self.cell(cell), bounds }).collect()
    }
}
