//! Finds the word that a misspelt one was meant to be.

/// The candidate closest to `word`, if it is close enough to be a slip.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |word: &str| word.to_lowercase().replace('_', "");
    let word = plain(word);
    let scored = candidates.into_iter().map(|candidate| {
        let letters = plain(candidate);
        let extends =
            word.len().min(letters.len()) >= 3 && (word.starts_with(&letters) || letters.starts_with(&word));
        (strsim::osa_distance(&word, &letters), extends, candidate)
    });
    let close = scored.filter(|&(distance, extends, _)| extends || distance <= word.len().div_ceil(3));
    close.min_by_key(|&(distance, extends, _)| (distance, !extends)).map(|(_, _, candidate)| candidate)
}
