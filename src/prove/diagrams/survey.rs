//! What one pass down a diagram, level by level, tells about a set of inputs.
//!
//! Such a pass keeps only one cut through the diagram. Counting upward, as OxiDD does, keeps a number
//! for every node, and each has as many bits as the input. A variable's number is also its level.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::BuildHasherDefault;

use dashu_int::UBig;
use oxidd::bcdd::BCDDFunction;
use oxidd::util::FxHasher;
use oxidd::{BooleanFunction, Function, HasLevel, Manager, Node};

use crate::word::Outcome;

type Hasher = BuildHasherDefault<FxHasher>;

/// A number's cost beside its bits: its place in a table, and the allocator's share.
const ENTRY_BYTES: u64 = 96;

/// How many inputs are in the set. All start at the root, and each node sends half of those that
/// reach it to either child. `admit` is asked now and then whether so many bytes may be held.
pub(super) fn count(set: &BCDDFunction, variables: u32, admit: impl Fn(u64) -> Outcome<()>) -> Outcome<UBig> {
    const BETWEEN_CHECKS: u64 = 64;
    set.with_manager_shared(|manager, root| {
        let truth = BCDDFunction::t(manager);
        let mut levels = BTreeMap::<u32, HashMap<_, UBig, Hasher>>::new();
        let mut total = UBig::ZERO;
        // Gives the number of nodes that it has added to those waiting.
        let mut send = |levels: &mut BTreeMap<_, HashMap<_, UBig, _>>, edge, inputs: &UBig| {
            let Node::Inner(node) = manager.get_node(edge) else {
                if edge == truth.as_edge(manager) {
                    total += inputs;
                }
                return 0;
            };
            let arrived = levels.entry(node.level()).or_default().entry(edge).or_default();
            let is_new = arrived.is_zero();
            *arrived += inputs;
            u64::from(is_new)
        };
        let (mut waiting, mut visited) = (send(&mut levels, root, &(UBig::ONE << variables as usize)), 0_u64);
        while let Some((_, level)) = levels.pop_first() {
            for (edge, inputs) in level {
                let (then, otherwise) = BCDDFunction::cofactors_edge(manager, edge).expect("only inner nodes wait");
                let half = inputs >> 1;
                waiting = waiting + send(&mut levels, then, &half) + send(&mut levels, otherwise, &half) - 1;
                visited += 1;
                if visited.is_multiple_of(BETWEEN_CHECKS) {
                    admit(waiting * (ENTRY_BYTES + u64::from(variables) / 7))?;
                }
            }
        }
        Ok(total)
    })
}

/// For each variable, its value if all inputs of the set have the same: no path to truth skips its
/// level, and all leave that by the same side.
pub(super) fn agreed(set: &BCDDFunction, variables: u32) -> Vec<Option<bool>> {
    set.with_manager_shared(|manager, root| {
        let falsity = BCDDFunction::f(manager);
        let level_of = |edge| match manager.get_node(edge) {
            Node::Inner(node) => node.level(),
            Node::Terminal(_) => variables,
        };
        let mut levels = BTreeMap::from([(level_of(root), HashSet::<_, Hasher>::from_iter([root]))]);
        let mut agreed = vec![None; variables as usize];
        while let Some((level, edges)) = levels.pop_first().filter(|&(level, _)| level < variables) {
            let (is_skipped, mut occurs) = (!levels.is_empty(), [false; 2]);
            for edge in edges {
                let (then, otherwise) = BCDDFunction::cofactors_edge(manager, edge).expect("a level has inner nodes");
                for (child, occurs) in [otherwise, then].into_iter().zip(&mut occurs) {
                    if child != falsity.as_edge(manager) {
                        *occurs = true;
                        levels.entry(level_of(child)).or_default().insert(child);
                    }
                }
            }
            agreed[level as usize] = (!is_skipped && occurs[0] != occurs[1]).then_some(occurs[1]);
        }
        agreed
    })
}

#[cfg(test)]
mod tests {
    use oxidd::ManagerRef;
    use proptest::prelude::*;

    use super::*;
    use crate::word::conformance::seeded;

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn a_survey_matches_the_list_of_inputs(listed in prop::collection::vec(0..64_u32, 1..12), mask in 0..64_u32) {
            // The bits of the mask are free, so that paths skip levels.
            let inputs: Vec<u32> = (0..64).filter(|input| listed.iter().any(|other| (input ^ other) & !mask == 0)).collect();
            let literals: Vec<Vec<_>> = oxidd::bcdd::new_manager(1 << 12, 1 << 8, 1).with_manager_exclusive(|manager| {
                manager.add_vars(6);
                let literal = |input: u32, bit| match input >> bit & 1 {
                    1 => BCDDFunction::var(manager, bit).unwrap(),
                    _ => BCDDFunction::not_var(manager, bit).unwrap(),
                };
                inputs.iter().map(|&input| (0..6).map(|bit| literal(input, bit)).collect()).collect()
            });
            let cubes = literals.into_iter().map(|literals| literals.into_iter().reduce(|a, b| a.and(&b).unwrap()).unwrap());
            let set = cubes.reduce(|a, b| a.or(&b).unwrap()).unwrap();
            let common = |bit: u32| [false, true].into_iter().find(|&set| inputs.iter().all(|input| (input >> bit & 1 == 1) == set));
            prop_assert_eq!(count(&set, 6, |_| Ok(())), Ok(inputs.len().into()));
            prop_assert_eq!(agreed(&set, 6), (0..6).map(common).collect::<Vec<_>>());
        }
    }
}
