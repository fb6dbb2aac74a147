//! Any text, as a listing, a document or assembly: it is refused with a message, or it runs, and then
//! its compiled form runs alike, and so does what `show` prints of pseudocode.
#![no_main]

#[path = "../../tests/common/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|text: &str| exercise::exercise(text));
