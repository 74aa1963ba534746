//! What `model!` says at compile time. `TRYBUILD=overwrite cargo test --test ui` renews the snapshots.

extern crate proc_macro;

mod agreement;

/// A procedural macro exports no functions, so its checker is compiled here a second time.
#[path = "../../model-macros/src"]
#[allow(dead_code, reason = "the expansion, which reads the rest, is left out")]
mod front_end {
    pub(crate) mod check;
    pub(crate) mod checked;
    pub(crate) mod rank;
    pub(crate) mod suggest;
    pub(crate) mod syntax;
}
use front_end::{check, checked, rank, suggest, syntax};

#[test]
fn malformed_models_get_errors_that_teach() {
    trybuild::TestCases::new().compile_fail("tests/ui/cases/*.rs");
}
