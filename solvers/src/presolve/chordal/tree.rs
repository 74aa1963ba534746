//! The cliques of a sparse matrix's filled pattern, merged where that is predicted to be cheaper.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Vertices with more neighbours than this stay together in the root: their overlaps would cost too much.
const MOST_NEIGHBOURS: usize = 80;
/// The decomposition must be predicted to cost less than this share of the whole, since it takes more
/// iterations and ends less accurately.
const WORTHWHILE: f64 = 0.4;

/// The multiplications of an iteration, or their equivalent, for one block and for each n² and n³ of its order;
/// the same for a block whose T has a sparse factor; and for each pair of its unknowns.
const PER_BLOCK: f64 = 2e5;
const DENSE_BLOCK: (f64, f64) = (1000.0, 4.0);
const SPARSE_BLOCK: (f64, f64) = (500.0, 1.0);
const PER_PAIR: f64 = 130.0;

pub(super) struct Clique {
    /// The vertices that no ancestor has, and those that the parent has too.
    pub(super) own: Vec<usize>,
    pub(super) shared: Vec<usize>,
    pub(super) parent: Option<usize>,
    /// The unknowns of its data and of its children's overlaps.
    unknowns: f64,
}

fn pairs(count: usize) -> f64 {
    (count * (count + 1) / 2) as f64
}

fn block_cost(order: usize, (of_square, of_cube): (f64, f64)) -> f64 {
    PER_BLOCK + (order as f64).powi(2) * (of_square + of_cube * order as f64)
}

fn cost(order: usize, unknowns: f64) -> f64 {
    block_cost(order, DENSE_BLOCK) + unknowns * unknowns * (PER_PAIR + unknowns / 6.0)
}

impl Clique {
    fn cost(&self) -> f64 {
        cost(self.own.len() + self.shared.len(), self.unknowns + pairs(self.shared.len()))
    }
}

/// The cliques with each parent before its children, if they are cheaper than the whole matrix. `loads` tells
/// how the unknowns, which number as much as its sum, fall on the vertices.
pub(super) fn cliques(neighbours: Vec<Vec<usize>>, loads: &[f64]) -> Option<Vec<Clique>> {
    let mut all = eliminate(neighbours, loads);
    for k in 0..all.len() {
        let Some(parent) = all[k].parent else { continue };
        let (overlap, (child, above)) = (pairs(all[k].shared.len()), (&all[k], &all[parent]));
        let unknowns = above.unknowns + pairs(above.shared.len());
        let order = above.own.len() + above.shared.len();
        let is_merged = cost(order + child.own.len(), unknowns + child.unknowns)
            <= child.cost() + cost(order, unknowns + overlap);
        all[parent].unknowns += if is_merged { all[k].unknowns } else { overlap };
        if is_merged {
            let own = std::mem::take(&mut all[k].own);
            all[parent].own.extend(own);
        }
    }
    // A clique that was merged stands for its parent.
    let (mut places, mut kept) = (vec![0; all.len()], Vec::new());
    for (k, mut clique) in all.into_iter().enumerate().rev() {
        clique.parent = clique.parent.map(|parent| places[parent]);
        places[k] = clique.parent.filter(|_| clique.own.is_empty()).unwrap_or(kept.len());
        kept.extend(Some(clique).filter(|clique| !clique.own.is_empty()));
    }
    let whole = block_cost(loads.len(), SPARSE_BLOCK) + loads.iter().sum::<f64>().powi(3) / 6.0;
    let has_overlaps = kept.iter().any(|clique| clique.parent.is_some());
    (has_overlaps && kept.iter().map(Clique::cost).sum::<f64>() < WORTHWHILE * whole).then_some(kept)
}

/// A clique for each vertex in an order of minimum degree, and a last one for those that are left.
fn eliminate(mut neighbours: Vec<Vec<usize>>, loads: &[f64]) -> Vec<Clique> {
    const LEFT: usize = usize::MAX;
    let n = neighbours.len();
    let mut waiting: BinaryHeap<_> = (0..n).map(|v| Reverse((neighbours[v].len(), v))).collect();
    let (mut all, mut places) = (Vec::new(), vec![LEFT; n]);
    while let Some(Reverse((degree, v))) = waiting.pop().filter(|top| top.0.0 <= MOST_NEIGHBOURS) {
        if places[v] != LEFT || degree != neighbours[v].len() {
            continue;
        }
        let shared = std::mem::take(&mut neighbours[v]);
        for &u in &shared {
            let list = &mut neighbours[u];
            list.binary_search(&v).into_iter().for_each(|place| _ = list.remove(place));
            for &w in shared.iter().filter(|&&w| w != u) {
                list.binary_search(&w).err().into_iter().for_each(|place| list.insert(place, w));
            }
            waiting.push(Reverse((list.len(), u)));
        }
        places[v] = all.len();
        all.push(Clique { own: vec![v], shared, parent: None, unknowns: loads[v] });
    }
    let (root, own): (usize, Vec<usize>) = (all.len(), (0..n).filter(|&v| places[v] == LEFT).collect());
    all.iter_mut()
        .for_each(|clique| clique.parent = clique.shared.iter().map(|&v| places[v].min(root)).min());
    all.push(Clique { unknowns: own.iter().map(|&v| loads[v]).sum(), own, shared: Vec::new(), parent: None });
    all
}
