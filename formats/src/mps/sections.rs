//! The lines that open the sections of an MPS file.

use crate::error::{malformed, quoted};
use crate::reader::Context;
use crate::text::{Lines, SLIP, keyword, nearest, number};
use crate::{ReadError, ReadErrorKind};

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
    /// One triangle of the Q in ½xᵀQx.
    Triangle,
    /// Both triangles of the Q in the objective's ½xᵀQx.
    Square,
    /// Both triangles of the Q in a constraint's xᵀQx.
    RowSquare,
    OrderedSets,
    Indicators,
    End,
}

const SECTIONS: &[(&str, Result<Section, &str>)] = &[
    ("NAME", Ok(Section::Name)),
    ("OBJSENSE", Ok(Section::ObjectiveSense)),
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
    ("QCMATRIX", Ok(Section::RowSquare)),
    ("SOS", Ok(Section::OrderedSets)),
    ("INDICATORS", Ok(Section::Indicators)),
    ("ENDATA", Ok(Section::End)),
    ("OBJSENS", Ok(Section::ObjectiveSense)),
    ("SETS", Ok(Section::OrderedSets)),
    ("CSECTION", Err("cones are not read from MPS; state them with QCMATRIX, or in a CBF file")),
    ("USERCUTS", Err("cuts are not read")),
    ("GENCONS", Err("general constraints are not read")),
    ("PWLOBJ", Err("piecewise-linear objectives are not read")),
];

impl Section {
    /// Whether one word follows the keyword, on its line or the next.
    pub(super) fn takes_word(self) -> bool {
        matches!(self, Self::ObjectiveSense | Self::ObjectiveName)
    }

    /// The section that `line` opens, with the rest of the line; `None` for a line of data in `self`.
    pub(super) fn next(self, line: &str) -> Result<Option<(Self, &str)>, ReadErrorKind> {
        let trimmed = line.trim_ascii_start();
        let (word, rest) = trimmed.split_once([' ', '\t']).unwrap_or((trimmed, ""));
        let (rest, indented) = (rest.trim_ascii(), trimmed.len() < line.len());
        if indented && !rest.is_empty() && self != Self::Name && !names_row(word, rest) {
            return Ok(None);
        }
        // Free MPS may start data in the first column, even with a name such as RHS.
        let takes_word = self.takes_word();
        let is_data = !matches!(self, Self::Name) && !takes_word && rest.contains([' ', '\t']);
        match keyword(word, SECTIONS) {
            Some(_) if is_data && !names_row(word, rest) => Ok(None),
            Some(Ok(section)) => Ok(Some((section, rest))),
            Some(Err(why)) => Err(ReadErrorKind::Unsupported(format!("section {}: {why}", quoted(word)))),
            None if rest.is_empty() && !indented && !takes_word => Err(unknown(word)),
            None => Ok(None),
        }
    }
}

/// Whether a line is a keyword and its row, whose name may hold spaces. Data would end in a number.
fn names_row(word: &str, rest: &str) -> bool {
    keyword(word, &[("QCMATRIX", ()), ("QSECTION", ())]).is_some()
        && rest.rsplit([' ', '\t']).next().is_some_and(|last| number(last).is_err())
}

fn nearest_section(word: &str) -> (&'static str, f64) {
    nearest(word, SECTIONS.iter().map(|section| section.0))
}

fn unknown(word: &str) -> ReadErrorKind {
    malformed!(
        "{} is not a section of an MPS file; the nearest one is `{}`",
        quoted(word),
        nearest_section(word).0
    )
}

/// The fault of a line that failed as data, if it was more probably meant to open a section.
/// `may_be_data` says that data may start in the first column here.
pub(super) fn misspelt(line: &str, may_be_data: bool) -> Option<ReadErrorKind> {
    let words: Vec<_> = line.split_ascii_whitespace().take(3).collect();
    let stands_out = !may_be_data && !line.starts_with([' ', '\t']) && words.len() <= 2;
    let likeness = nearest_section(words.first()?).1;
    (likeness < 1.0 && (stands_out || (words.len() == 1 && likeness >= SLIP))).then(|| unknown(words[0]))
}

/// Refuses text after ENDATA, but for the branching priorities that some files of MIPLIB keep there.
pub(super) fn check_trailer(mut lines: Lines, context: &mut Context) -> Result<(), ReadError> {
    let (end, mut in_priorities) = (lines.number(), false);
    while let Some(line) = lines.find(|line| !line.trim_ascii_start().starts_with('*')) {
        if line.trim_ascii() == "IMPORTANCES" {
            context.warn(lines.number(), "IMPORTANCES only advises a search, and is not used");
            in_priorities = true;
        } else if !in_priorities {
            let text = quoted(line.trim_ascii());
            return Err(malformed!("{text} follows the ENDATA on line {end}").at(lines.number()));
        }
    }
    Ok(())
}
