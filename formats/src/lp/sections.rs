//! The keywords that open the sections of an LP file, and how they are told from names.

use super::read::{Parser, Step};
use super::tokens::{Kind, Token, Tokens};
use crate::ReadErrorKind;
use crate::error::malformed;
use crate::text::{SLIP, keyword, nearest};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Constraints,
    Bounds,
    Integers,
    Binaries,
    SemiContinuous,
    OrderedSets,
    Unsupported,
    End,
}

/// Each section's keyword, with the second word that it needs.
const SECTIONS: &[(&str, (Section, Option<&str>))] = &[
    ("subject", (Section::Constraints, Some("to"))),
    ("such", (Section::Constraints, Some("that"))),
    ("lazy", (Section::Constraints, Some("constraints"))),
    ("st", (Section::Constraints, None)),
    ("s.t.", (Section::Constraints, None)),
    ("st.", (Section::Constraints, None)),
    ("bounds", (Section::Bounds, None)),
    ("bound", (Section::Bounds, None)),
    ("general", (Section::Unsupported, Some("constraints"))),
    ("general", (Section::Integers, None)),
    ("generals", (Section::Integers, None)),
    ("gen", (Section::Integers, None)),
    ("integer", (Section::Integers, None)),
    ("integers", (Section::Integers, None)),
    ("binary", (Section::Binaries, None)),
    ("binaries", (Section::Binaries, None)),
    ("bin", (Section::Binaries, None)),
    ("semi", (Section::SemiContinuous, None)),
    ("semis", (Section::SemiContinuous, None)),
    ("semi-continuous", (Section::SemiContinuous, None)),
    ("sos", (Section::OrderedSets, None)),
    ("pwlobj", (Section::Unsupported, None)),
    ("pwl", (Section::Unsupported, None)),
    ("user", (Section::Unsupported, Some("cuts"))),
    ("end", (Section::End, None)),
];

/// Whether some reader could take a name for a keyword.
pub(super) fn is_reserved(name: &str) -> bool {
    keyword(name, SECTIONS).is_some()
        || keyword(name, crate::linear::SENSES).is_some()
        || ["inf", "infinity", "nan", "free", "int"].iter().any(|word| word.eq_ignore_ascii_case(name))
}

/// The section that a word alone on its line was probably meant to open.
pub(super) fn meant_by(word: Token, following: Token) -> Option<&'static str> {
    let usual = ["Bounds", "Generals", "Integers", "Binaries", "Binary", "Semis", "SOS", "End"];
    let is_alone = word.indent.is_some() && (following.indent.is_some() || following.kind == Kind::EndOfFile);
    let (section, likeness) = nearest(word.text, usual);
    (word.kind == Kind::Name && is_alone && (SLIP..1.0).contains(&likeness)).then_some(section)
}

impl Tokens<'_> {
    /// The section whose keyword comes next, with the keyword's number of words.
    pub(super) fn section(&self) -> Option<(Section, usize)> {
        let mut candidates = SECTIONS.iter().filter(|(first, _)| self.next.is_word(first));
        candidates.find_map(|&(_, (section, second))| match second {
            None => Some((section, 1)),
            Some(second) => self.second.is_word(second).then_some((section, 2)),
        })
    }
}

impl Parser<'_> {
    /// Opens the section whose keyword comes next, unless that word is a name.
    pub(super) fn open_section(&mut self) -> Step<bool> {
        let Tokens { next, second, .. } = self.tokens;
        let Some((section, words)) = self.tokens.section() else { return Ok(false) };
        let is_name = match self.section {
            None => false,
            Some((Section::Integers | Section::Binaries | Section::SemiContinuous, heading)) => {
                words == 1 && self.is_variable(next) && self.is_listed(section, heading)?
            }
            // What follows on its line could only follow a name.
            Some(_) => {
                let operator =
                    matches!(second.kind, Kind::Colon | Kind::Plus | Kind::Minus | Kind::Relation(_));
                second.line == next.line && (operator || second.is_word("free"))
            }
        };
        if is_name {
            return Ok(false);
        }
        (0..words).for_each(|_| _ = self.tokens.take());
        match section {
            Section::Unsupported => {
                Err(ReadErrorKind::Unsupported(format!("the section that {next} opens is not read")))
            }
            Section::End if second.kind != Kind::EndOfFile => Err(malformed!(
                "{next} ends the problem, but {second} follows it on line {}; a comment starts with a backslash",
                second.line
            )),
            _ => {
                self.section = Some((section, next));
                Ok(true)
            }
        }
    }

    /// Whether a word that is both a keyword and a variable belongs to the list under `heading`.
    /// Only the layout can tell, except that `End` must be last.
    fn is_listed(&mut self, section: Section, heading: Token) -> Step<bool> {
        let Tokens { next, second, .. } = self.tokens;
        match next.indent {
            _ if section == Section::End => Ok(second.kind != Kind::EndOfFile),
            None if next.line > heading.line => Ok(true),
            Some(_) if next.indent > heading.indent => Ok(true),
            Some(_) if next.indent < self.list_indent.max(second.indent) => Ok(false),
            _ => {
                self.tokens.take();
                Err(malformed!(
                    "{next} is both a variable and a section; indent the variables of this list, or rename it"
                ))
            }
        }
    }
}
