//! Deals the subtrees of the elimination tree among threads.

use std::collections::BinaryHeap;

use super::lists::NONE;
use super::tree::Tree;

/// Each column's part, and whether it has a row in the top or lies there.
pub(super) fn divide(tree: &Tree, threads: usize) -> (Vec<u32>, Vec<bool>) {
    let owners = deal_subtrees(tree, threads);
    let mut on_border = vec![false; owners.len()];
    for row in (0..owners.len()).filter(|&row| owners[row] as usize == threads) {
        on_border[row] = true;
        tree.rows.of(row).iter().for_each(|entry| on_border[entry.column as usize] = true);
    }
    for (column, &parent) in tree.parents.iter().enumerate().filter(|(_, parent)| **parent != NONE) {
        on_border[parent as usize] |= on_border[column];
    }
    (owners, on_border)
}

/// The part of each column, `threads` being the top. The heaviest subtree gives up its root to the top
/// until the subtrees can be dealt evenly.
fn deal_subtrees(tree: &Tree, threads: usize) -> Vec<u32> {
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
    let mut owners = vec![NONE; n];
    let (mut subtrees, mut total): (BinaryHeap<_>, _) = (children(n).collect(), weights[n]);
    // Dealing takes time in the number of subtrees, so it is tried at ever longer intervals.
    let mut next_try = u64::MAX;
    while let Some(&(heaviest, root)) = subtrees.peek() {
        let fair = total / threads as u64;
        if heaviest <= (fair + fair / 16).min(next_try) {
            if deal(subtrees.clone(), threads, &mut owners) <= fair + fair / 16 {
                break;
            }
            next_try = heaviest - heaviest / 8;
        }
        subtrees.pop();
        subtrees.extend(children(root));
        total -= own(root);
        owners[root] = threads as u32;
    }
    for column in (0..n).rev() {
        if owners[column] == NONE {
            owners[column] = owners[tree.parents[column] as usize];
        }
    }
    owners
}

/// Gives each subtree, heaviest first, to the lightest part. Returns the heaviest part's weight.
fn deal(subtrees: BinaryHeap<(u64, usize)>, threads: usize, owners: &mut [u32]) -> u64 {
    let mut loads = vec![0; threads];
    for &(weight, root) in subtrees.into_sorted_vec().iter().rev() {
        let lightest = (0..threads).min_by_key(|&part| loads[part]).unwrap_or(0);
        loads[lightest] += weight;
        owners[root] = lightest as u32;
    }
    loads.into_iter().max().unwrap_or(0)
}
