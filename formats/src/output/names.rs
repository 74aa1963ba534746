//! Names that a format can carry, kept distinct.

use std::fmt::Write;

use foldhash::{HashMap, HashSet};

/// Leaves room for a suffix within the 255 bytes that other programs read.
const LONGEST: usize = 240;

/// What a format allows in a name.
pub(crate) struct Spelling {
    /// The character as the format writes it; `None` if it must be escaped.
    pub(crate) character: fn(char) -> Option<char>,
    /// Whether a name would be taken for something else unless `_` comes before it.
    pub(crate) needs_prefix: fn(&str) -> bool,
}

/// Spells forbidden characters as `%20`, and marks names that would then be the same with `~2`, `~3` and so on.
/// The first of the names that need no change keeps its spelling.
pub(crate) fn escape<'a>(names: impl Iterator<Item = &'a str>, spelling: &Spelling) -> Vec<String> {
    let spelled: Vec<_> = names.map(|name| (name, spell(name, spelling))).collect();
    let mut taken = HashSet::default();
    let keeps: Vec<_> =
        spelled.iter().map(|(name, text)| name == text && taken.insert(text.clone())).collect();
    let mut uses = HashMap::default();
    let distinct = spelled.into_iter().zip(keeps).map(|((_, text), keeps)| {
        let mut candidate = text.clone();
        while !keeps && !taken.insert(candidate.clone()) {
            let count = uses.entry(text.clone()).and_modify(|count| *count += 1).or_insert(2usize);
            candidate = format!("{text}~{count}");
        }
        candidate
    });
    distinct.collect()
}

fn spell(name: &str, spelling: &Spelling) -> String {
    let mut text = String::new();
    for character in name.chars() {
        if text.len() >= LONGEST {
            break;
        }
        match (spelling.character)(character) {
            Some(character) => text.push(character),
            None => {
                character.encode_utf8(&mut [0; 4]).bytes().for_each(|byte| _ = write!(text, "%{byte:02X}"))
            }
        }
    }
    if text.is_empty() || (spelling.needs_prefix)(&text) { format!("_{text}") } else { text }
}
