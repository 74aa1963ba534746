//! Lines, words and numbers, which all the formats spell alike.

use crate::ReadErrorKind;
use crate::error::{malformed, quoted};

/// The lines that are not blank, each with its number. A line ends with LF, CRLF or CR.
#[derive(Clone, Debug)]
pub(crate) struct Lines<'a> {
    rest: &'a str,
    number: usize,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { rest: text, number: 0 }
    }

    /// The number of the last line that was passed.
    pub(crate) fn number(&self) -> usize {
        self.number.max(1)
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        while !self.rest.is_empty() {
            let end = memchr::memchr2(b'\n', b'\r', self.rest.as_bytes()).unwrap_or(self.rest.len());
            let (line, rest) = self.rest.split_at(end);
            self.rest = rest.strip_prefix("\r\n").or_else(|| rest.get(1..)).unwrap_or("");
            self.number += 1;
            let line = line.trim_ascii_end();
            if !line.is_empty() {
                return Some(line);
            }
        }
        None
    }
}

/// The number of the line that holds the byte at `offset`.
pub(crate) fn line_at(text: &[u8], offset: usize) -> usize {
    let ends_line = |&k: &usize| text[k] == b'\n' || text.get(k + 1) != Some(&b'\n');
    1 + memchr::memchr2_iter(b'\n', b'\r', &text[..offset]).filter(ends_line).count()
}

/// Exactly `N` words, or a message that says what the line should hold.
pub(crate) fn exactly<'a, const N: usize>(
    mut words: impl Iterator<Item = &'a str>,
    expected: &str,
) -> Result<[&'a str; N], ReadErrorKind> {
    let found: [&str; N] = std::array::from_fn(|_| words.next().unwrap_or(""));
    match found.iter().filter(|word| !word.is_empty()).count() + words.count() {
        count if count == N => Ok(found),
        1 => Err(malformed!("expected {expected}, but found only {}", quoted(found[0]))),
        count => Err(malformed!("expected {expected}, but the line has {count} fields")),
    }
}

/// A number that may be infinite, in C's or Fortran's spelling.
pub(crate) fn extended_number(word: &str) -> Result<f64, ReadErrorKind> {
    match word.parse::<f64>().or_else(|_| word.replace(['D', 'd'], "e").parse()) {
        Ok(value) if !value.is_nan() => Ok(value),
        _ if word.replace([',', '.'], "").parse::<f64>().is_ok() && word.contains(',') => Err(malformed!(
            "{} has a comma: write numbers with a decimal point and no thousands separator",
            quoted(word)
        )),
        _ if word.is_empty() => Err(malformed!("a number is missing")),
        _ => Err(malformed!("{} is not a number", quoted(word))),
    }
}

/// A finite number.
pub(crate) fn number(word: &str) -> Result<f64, ReadErrorKind> {
    match extended_number(word)? {
        value if value.is_finite() => Ok(value),
        _ => Err(malformed!("{} is not finite, which only a bound or a right side may be", quoted(word))),
    }
}

/// A size or an index.
pub(crate) fn whole_number(word: &str) -> Result<usize, ReadErrorKind> {
    word.parse().or_else(|_| match word.parse::<f64>() {
        // The cast saturates, and every caller has a limit far below that.
        Ok(value) if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
        _ => Err(malformed!("{} is not a whole number from 0 up", quoted(word))),
    })
}

/// The place, from 0, of an index among `count` things that the file numbers from `first`.
pub(crate) fn index(word: &str, first: usize, count: usize, thing: &str) -> Result<usize, ReadErrorKind> {
    match whole_number(word)?.checked_sub(first) {
        Some(place) if place < count => Ok(place),
        _ if count == 0 => Err(malformed!("there is no {thing} {}: none is declared", quoted(word))),
        _ => Err(malformed!(
            "there is no {thing} {}: they are numbered from {first} to {}",
            quoted(word),
            first + count - 1
        )),
    }
}

/// What `word` stands for in a table of keywords, in either case.
pub(crate) fn keyword<T: Copy>(word: &str, table: &[(&str, T)]) -> Option<T> {
    table.iter().find(|(spelling, _)| spelling.eq_ignore_ascii_case(word)).map(|entry| entry.1)
}

/// The candidate that is most like `word`, in either case, and their likeness from 0 to 1.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> (&'a str, f64) {
    // No keyword is longer, and the comparison takes time in proportion.
    const COMPARED: usize = 32;
    let word = word.chars().take(COMPARED).collect::<String>().to_ascii_uppercase();
    let likeness =
        |candidate: &str| strsim::normalized_damerau_levenshtein(&word, &candidate.to_ascii_uppercase());
    let scored = candidates.into_iter().map(|candidate| (candidate, likeness(candidate)));
    scored.fold(("", -1.0), |best, next| if next.1 > best.1 { next } else { best })
}

/// The likeness from which a word that could be a name is more probably a misspelt keyword.
pub(crate) const SLIP: f64 = 0.6;
