//! The lines that open the sections of an MPS file.

use crate::ReadErrorKind;
use crate::error::{malformed, quoted};
use crate::text::keyword;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    ObjectiveSense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    /// One triangle of the objective's Q.
    Triangle,
    /// Both triangles of the objective's Q.
    Square,
    End,
}

const SECTIONS: &[(&str, Result<Section, &str>)] = &[
    ("NAME", Ok(Section::Name)),
    ("OBJSENSE", Ok(Section::ObjectiveSense)),
    ("OBJSENS", Ok(Section::ObjectiveSense)),
    ("OBJNAME", Ok(Section::ObjectiveName)),
    ("ROWS", Ok(Section::Rows)),
    ("LAZYCONS", Ok(Section::Rows)),
    ("COLUMNS", Ok(Section::Columns)),
    ("RHS", Ok(Section::RightSides)),
    ("RANGES", Ok(Section::Ranges)),
    ("BOUNDS", Ok(Section::Bounds)),
    ("QUADOBJ", Ok(Section::Triangle)),
    ("QSECTION", Ok(Section::Triangle)),
    ("QMATRIX", Ok(Section::Square)),
    ("ENDATA", Ok(Section::End)),
    ("QCMATRIX", Err("quadratic constraints are not read from MPS; state them as cones in a CBF file")),
    ("CSECTION", Err("cones are not read from MPS; state them in a CBF file")),
    ("SOS", Err("special ordered sets are not convex")),
    ("SETS", Err("special ordered sets are not convex")),
    ("INDICATORS", Err("indicator constraints are not convex")),
    ("GENCONS", Err("general constraints are not read")),
    ("PWLOBJ", Err("piecewise-linear objectives are not read")),
];

impl Section {
    /// The section that `line` opens, with the rest of the line; `None` for a line of data in `self`.
    pub(super) fn next(self, line: &str) -> Result<Option<(Self, &str)>, ReadErrorKind> {
        let trimmed = line.trim_ascii_start();
        let (word, rest) = trimmed.split_once([' ', '\t']).unwrap_or((trimmed, ""));
        let (rest, indented) = (rest.trim_ascii(), trimmed.len() < line.len());
        if indented && !rest.is_empty() && self != Self::Name {
            return Ok(None);
        }
        // Free MPS may start data in the first column, even with a name such as RHS.
        let takes_word = matches!(self, Self::ObjectiveSense | Self::ObjectiveName);
        let is_data = !matches!(self, Self::Name) && !takes_word && rest.contains([' ', '\t']);
        match keyword(word, SECTIONS) {
            Some(_) if is_data => Ok(None),
            Some(Ok(section)) => Ok(Some((section, rest))),
            Some(Err(why)) => Err(ReadErrorKind::Unsupported(format!("section {}: {why}", quoted(word)))),
            None if rest.is_empty() && !indented && !takes_word => {
                Err(malformed!("{} is not a section of an MPS file", quoted(word)))
            }
            None => Ok(None),
        }
    }
}
