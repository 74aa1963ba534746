//! The `dikin` program.

fn main() {}
