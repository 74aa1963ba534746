//! Finds the word that a misspelt one was meant to be.

/// The candidate closest to `word`, if it is close enough to be a slip.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |word: &str| word.to_lowercase().chars().filter(|&letter| letter != '_').collect::<Vec<_>>();
    let word = plain(word);
    let scored = candidates.into_iter().map(|candidate| {
        let letters = plain(candidate);
        let extends =
            word.len().min(letters.len()) >= 3 && (word.starts_with(&letters) || letters.starts_with(&word));
        (distance(&word, &letters), extends, candidate)
    });
    let close = scored.filter(|&(distance, extends, _)| extends || distance <= word.len().div_ceil(3));
    close.min_by_key(|&(distance, extends, _)| (distance, !extends)).map(|(_, _, candidate)| candidate)
}

/// The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut table: Vec<Vec<usize>> = (0..=a.len()).map(|i| (i..=i + b.len()).collect()).collect();
    for i in 1..=a.len() {
        for j in 1..=b.len() {
            let change = table[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            table[i][j] = change.min(table[i - 1][j] + 1).min(table[i][j - 1] + 1);
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                table[i][j] = table[i][j].min(table[i - 2][j - 2] + 1);
            }
        }
    }
    table[a.len()][b.len()]
}
