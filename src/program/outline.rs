//! What the text alone tells about a routine, for when it does not compile.

use crate::isa::Claim;
use crate::language::assembly::syntax::Item;
use crate::language::pascal::syntax::ast::{Declaration, Listing};
use crate::source::Name;

pub(super) struct Outline {
    pub name: String,
    pub claims: Vec<Claim>,
    /// In lower case.
    pub parameters: Vec<String>,
}

impl Outline {
    /// The routines in order, and a main block last.
    pub fn of_listing(listing: &Listing) -> Vec<Outline> {
        let (mut outlines, mut claims) = (Vec::new(), Vec::new());
        for declaration in &listing.declarations {
            match declaration {
                Declaration::Claim(claim) => claims.push(*claim),
                Declaration::Routine(routine) => outlines.push(Outline {
                    name: routine.name.text.clone(),
                    claims: std::mem::take(&mut claims),
                    parameters: routine.parameters.iter().flat_map(|group| &group.names).map(Name::key).collect(),
                }),
                _ => {}
            }
        }
        if listing.main.as_ref().is_some_and(|main| !main.is_initialization) {
            outlines.push(Outline { name: "main".into(), claims, parameters: Vec::new() });
        }
        outlines
    }

    /// None for compiled code: another word length than its own is an error, whatever it requires.
    pub fn of_assembly(items: &[Item]) -> Vec<Outline> {
        let (mut outlines, mut claims) = (Vec::new(), Vec::new());
        for item in items {
            match item {
                Item::Bits(_) => return Vec::new(),
                Item::Claim(claim) => claims.push(*claim),
                Item::Routine(routine) => outlines.push(Outline {
                    name: routine.name.text.clone(),
                    claims: std::mem::take(&mut claims),
                    parameters: routine.parameters.iter().map(|parameter| parameter.name.key()).collect(),
                }),
                _ => {}
            }
        }
        outlines
    }
}
