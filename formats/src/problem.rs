//! A problem that was read, with the file's own names.

use std::sync::Arc;

use dikin_core::ConicForm;

use crate::layout::Layout;
use crate::{Format, Warning};

/// A problem from a file.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) name: String,
    pub(crate) format: Format,
    pub(crate) form: ConicForm,
    pub(crate) layout: Arc<Layout>,
    pub(crate) warnings: Vec<Warning>,
}

impl Problem {
    /// The standard form, which explains itself in the file's names.
    ///
    /// Its first [`variables`](Self::variables) are the file's scalar ones, in the file's order.
    pub fn form(&self) -> &ConicForm {
        &self.form
    }

    /// The name that the file gives the problem; empty if it gives none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The format that the file was read in.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The number of the file's scalar variables.
    pub fn variables(&self) -> usize {
        self.layout.variables.len()
    }

    /// The number of the file's scalar constraints, bounds aside.
    pub fn constraints(&self) -> usize {
        self.layout.constraints.len()
    }

    /// The places where the reader had to choose a meaning.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
