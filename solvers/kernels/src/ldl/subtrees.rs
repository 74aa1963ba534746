//! Deals the subtrees of the elimination tree among threads.

use std::collections::BinaryHeap;

use super::cost::Cost;
use super::layout::THIN;
use super::lists::NONE;
use super::tree::Tree;

/// There are up to this many parts for each thread, so that one that is held up leaves work to the others.
const PARTS_PER_THREAD: usize = 4;
/// The subtrees are small enough once they can be dealt with no thread over its share by more than this fraction.
const EXCESS_ONE_IN: u64 = 16;
/// Dealing takes time in the number of subtrees, so it is tried again only when the heaviest has lost this fraction.
const RETRY_ONE_IN: u64 = 8;

/// The part of each column. The last part is the top, and the others are whole subtrees, heaviest first.
pub(super) struct Division {
    pub(super) parts: usize,
    pub(super) owners: Vec<u32>,
    /// Whether a column has a row in the top, or lies there.
    pub(super) on_border: Vec<bool>,
    /// The work that can go on beside the heaviest part, or beside the top's other panels.
    pub(super) shared: Cost,
}

impl Division {
    /// One part, and no top.
    pub(super) fn whole(tree: &Tree) -> Division {
        let n = tree.counts.len();
        Division { parts: 1, owners: vec![0; n], on_border: vec![false; n], shared: Cost::default() }
    }
}

pub(super) fn divide(tree: &Tree, threads: usize) -> Division {
    let subtrees = split_off_top(tree, threads);
    let top = subtrees.len().clamp(1, PARTS_PER_THREAD * threads);
    let mut owners = vec![top as u32; tree.counts.len()];
    deal(&subtrees, top, |root, part| owners[root] = part as u32);
    for (column, &parent) in tree.parents.iter().enumerate().rev() {
        if parent != NONE && owners[column] == top as u32 {
            owners[column] = owners[parent as usize];
        }
    }
    let mut on_border = vec![false; owners.len()];
    for row in (0..owners.len()).filter(|&row| owners[row] as usize == top) {
        on_border[row] = true;
        tree.rows.of(row).iter().for_each(|entry| on_border[entry.column as usize] = true);
    }
    for (column, &parent) in tree.parents.iter().enumerate().filter(|(_, parent)| **parent != NONE) {
        on_border[parent as usize] |= on_border[column];
    }
    let shared = owners.iter().enumerate().map(|(column, &owner)| match owner as usize {
        0 => Cost::default(),
        part if part < top => tree.cost_of(column),
        _ if tree.counts[column] as usize > THIN => Cost { solve: 0.0, ..tree.cost_of(column) },
        _ => Cost::default(),
    });
    Division { parts: top + 1, shared: shared.sum(), owners, on_border }
}

/// The weights and roots of the subtrees below the top, lightest first. The heaviest gives up its root to the
/// top until they can be dealt evenly.
fn split_off_top(tree: &Tree, threads: usize) -> Vec<(u64, usize)> {
    let n = tree.counts.len();
    let own = |column: usize| tree.cost_of(column).step() as u64;
    let (mut weights, mut first_child, mut sibling) = (vec![0; n + 1], vec![NONE; n + 1], vec![NONE; n]);
    for column in 0..n {
        let parent = (tree.parents[column] as usize).min(n);
        weights[column] += own(column);
        weights[parent] += weights[column];
        sibling[column] = std::mem::replace(&mut first_child[parent], column as u32);
    }
    let children = |parent: usize| {
        let some = |child: u32| (child != NONE).then_some(child as usize);
        std::iter::successors(some(first_child[parent]), |&child| {
            (sibling[child] != NONE).then(|| sibling[child] as usize)
        })
        .map(|child| (weights[child], child))
    };
    let (mut subtrees, mut total): (BinaryHeap<_>, _) = (children(n).collect(), weights[n]);
    let mut next_try = u64::MAX;
    while let Some(&(heaviest, root)) = subtrees.peek() {
        let fair = total / threads as u64;
        let allowed = fair + fair / EXCESS_ONE_IN;
        if heaviest <= allowed.min(next_try) {
            let sorted = subtrees.clone().into_sorted_vec();
            if deal(&sorted, threads, |_, _| ()) <= allowed {
                return sorted;
            }
            next_try = heaviest - heaviest / RETRY_ONE_IN;
        }
        subtrees.pop();
        subtrees.extend(children(root));
        total -= own(root);
    }
    Vec::new()
}

/// Gives each subtree, heaviest first, to the lightest part. Returns the heaviest part's weight.
fn deal(subtrees: &[(u64, usize)], parts: usize, mut give: impl FnMut(usize, usize)) -> u64 {
    let mut loads = vec![0; parts];
    for &(weight, root) in subtrees.iter().rev() {
        let lightest = (0..parts).min_by_key(|&part| loads[part]).unwrap_or(0);
        loads[lightest] += weight;
        give(root, lightest);
    }
    loads.into_iter().max().unwrap_or(0)
}
