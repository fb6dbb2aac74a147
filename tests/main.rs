//! The tests, as one binary with a module for each topic.

mod agreement;
mod array_contracts;
mod arrays;
mod c;
mod common;
mod contracts;
mod counts;
mod documents;
mod files;
mod free_pascal;
mod library;
mod limits;
mod manual;
mod measure;
mod mutations;
mod oblivious;
mod outputs;
mod reach;
mod reading;
mod shipped;
mod steering;
mod transcripts;
mod viewer;
