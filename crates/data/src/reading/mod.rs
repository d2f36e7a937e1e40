//! One reading of a main file and its side files, which takes each through the other stages and
//! keeps an account of what was read.

mod benchmark;
pub(crate) mod input;

mod main_table;
mod on_streets;
pub(crate) mod shape;
pub(crate) mod source;
