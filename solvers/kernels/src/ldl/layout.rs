//! Rearranges an order, without changing its fill, into the shape that the numeric kernels want.
//!
//! *Thin* columns, at the bottom of the tree, come in runs of equal length. The others form *panels*:
//! consecutive columns stored as one dense block. With several threads, whole subtrees are dealt into
//! *parts* that share no column, and the top of the tree is a last part of its own.

use std::ops::Range;

use super::cost::padding_pays;
use super::lists::NONE;
use super::subtrees::Division;
use super::tree::Tree;

/// The most entries in a thin column. A longer one needs more room for its targets than they save time.
pub(super) const THIN: usize = 16;
/// The most columns in a panel: a strip of that many stays in the nearest cache.
pub(super) const WIDEST: usize = 96;
/// Thin columns are regrouped only within this many neighbours, which keeps them near in memory.
const WINDOW: usize = 2048;

/// Consecutive columns with the same number of entries below them.
#[derive(Debug, Clone)]
pub(super) struct Group {
    pub(super) columns: Range<usize>,
    pub(super) below: usize,
}

/// Consecutive columns: runs of thin ones, then panels.
#[derive(Debug, Clone)]
pub(super) struct Part {
    pub(super) columns: Range<usize>,
    pub(super) runs: Range<usize>,
    /// The first of its runs with rows in the top. Those before it touch no other part.
    pub(super) border: usize,
    pub(super) panels: Range<usize>,
}

/// A part's columns in postorder: the thin ones by whether they have rows in the top, and the others.
#[derive(Clone, Default)]
struct Members {
    inner: Vec<u32>,
    border: Vec<u32>,
    thick: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Layout {
    /// The tree's columns in their final order.
    pub(super) sequence: Vec<u32>,
    pub(super) runs: Vec<Group>,
    pub(super) panels: Vec<Group>,
    pub(super) parts: Vec<Part>,
}

impl Layout {
    pub(super) fn new(tree: &Tree, division: Division) -> Layout {
        let n = tree.counts.len();
        let mut thin: Vec<bool> = tree.counts.iter().map(|&count| count as usize <= THIN).collect();
        let mut unplaced_children = vec![0; n];
        for (column, &parent) in tree.parents.iter().enumerate().filter(|(_, parent)| **parent != NONE) {
            thin[parent as usize] &= thin[column];
            unplaced_children[parent as usize] += 1;
        }
        let postorder = postorder(tree, &thin);
        let Division { parts, owners, on_border, .. } = division;
        let mut members = vec![Members::default(); parts];
        for column in postorder {
            let members = &mut members[owners[column as usize] as usize];
            match (thin[column as usize], on_border[column as usize]) {
                (false, _) => members.thick.push(column),
                (true, false) => members.inner.push(column),
                (true, true) => members.border.push(column),
            }
        }

        let mut layout = Layout { sequence: Vec::with_capacity(n), ..Layout::default() };
        let mut due = vec![false; n];
        for members in &members {
            let (first_column, first_panel) = (layout.sequence.len(), layout.panels.len());
            let [first_run, border] = [&members.inner, &members.border].map(|columns| {
                let first_run = layout.runs.len();
                // A band is eaten from both ends. Taking them in turn lets the processor overlap two columns.
                let (front, back) = columns.split_at(columns.len().div_ceil(2));
                for (front, back) in front.chunks(WINDOW).zip(back.chunks(WINDOW).chain([&[][..]])) {
                    layout.add_runs(tree, [front, back], &mut unplaced_children, &mut due, first_run);
                }
                first_run
            });
            layout.add_panels(tree, &members.thick);
            layout.parts.push(Part {
                columns: first_column..layout.sequence.len(),
                runs: first_run..layout.runs.len(),
                border,
                panels: first_panel..layout.panels.len(),
            });
        }
        layout
    }

    /// Takes, for each length in turn, all the columns whose children are placed.
    fn add_runs(
        &mut self,
        tree: &Tree,
        windows: [&[u32]; 2],
        unplaced: &mut [u32],
        due: &mut [bool],
        first_run: usize,
    ) {
        let mut ready: [Vec<u32>; THIN + 1] = Default::default();
        for &column in windows.into_iter().flatten() {
            due[column as usize] = true;
            if unplaced[column as usize] == 0 {
                ready[tree.counts[column as usize] as usize].push(column);
            }
        }
        for below in (0..=THIN).cycle() {
            let start = self.sequence.len();
            if below == 0 && ready.iter().all(Vec::is_empty) {
                break;
            }
            while let Some(&column) = ready[below].get(self.sequence.len() - start) {
                self.sequence.push(column);
                let parent = tree.parents[column as usize] as usize;
                if let Some(children) = unplaced.get_mut(parent) {
                    *children -= 1;
                    if *children == 0 && due[parent] {
                        ready[tree.counts[parent] as usize].push(parent as u32);
                    }
                }
            }
            ready[below].clear();
            match self.runs[first_run..].last_mut() {
                _ if start == self.sequence.len() => {}
                Some(run) if run.below == below => run.columns.end = self.sequence.len(),
                _ => self.runs.push(Group { columns: start..self.sequence.len(), below }),
            }
        }
    }

    /// Joins each column to its child's panel while the zeros that this stores cost less than a panel.
    fn add_panels(&mut self, tree: &Tree, columns: &[u32]) {
        let (mut expected, mut zeros) = (NONE, 0);
        for &column in columns {
            let (place, below) = (self.sequence.len(), tree.counts[column as usize] as usize);
            self.sequence.push(column);
            let follows = std::mem::replace(&mut expected, tree.parents[column as usize]) == column;
            if let Some(panel) =
                self.panels.last_mut().filter(|panel| follows && panel.columns.len() < WIDEST)
            {
                let more = panel.columns.len() * (below + 1 - panel.below);
                if more == 0 || padding_pays(zeros + more, panel.below, below) {
                    (panel.columns.end, panel.below) = (place + 1, below);
                    zeros += more;
                    continue;
                }
            }
            self.panels.push(Group { columns: place..place + 1, below });
            zeros = 0;
        }
    }
}

/// A postorder in which each column directly follows its longest thick child.
fn postorder(tree: &Tree, thin: &[bool]) -> Vec<u32> {
    let n = tree.counts.len();
    let parent_of = |column: usize| (tree.parents[column] as usize).min(n);
    let (mut sizes, mut heirs) = (vec![1u32; n + 1], vec![NONE; n + 1]);
    for column in 0..n {
        let parent = parent_of(column);
        sizes[parent] += sizes[column];
        let longest = tree.counts.get(heirs[parent] as usize).copied().unwrap_or(0);
        if !thin[column] && tree.counts[column] >= longest {
            heirs[parent] = column as u32;
        }
    }
    // From the root down, each subtree takes the end of the room left under its parent.
    let heir_size = |column: usize| sizes.get(heirs[column] as usize).copied().unwrap_or(0);
    let (mut places, mut room_ends) = (vec![n as u32; n + 1], vec![n as u32 - heir_size(n); n + 1]);
    let mut order = vec![0; n];
    for column in (0..n).rev() {
        let parent = parent_of(column);
        let mut end = places[parent];
        if heirs[parent] != column as u32 {
            end = room_ends[parent];
            room_ends[parent] -= sizes[column];
        }
        places[column] = end - 1;
        room_ends[column] = end - 1 - heir_size(column);
        order[end as usize - 1] = column as u32;
    }
    order
}
