//! Greedy ordering by approximate minimum fill, on the quotient graph of Amestoy, Davis and Duff.
//!
//! An eliminated node becomes an *element*, which stands for the clique of its neighbours. A *variable*
//! lists its elements and then its other neighbours. Variables with equal lists merge into one of
//! greater weight.

use super::graph::Graph;
use super::queue::Queue;
use crate::ldl::lists::NONE;
use crate::ldl::{Alarm, AnalysisError, TooLarge};
use crate::memory::filled;

/// The scores for each unit of the root of the fill. Finer ones give no better orders.
const RESOLUTION: f32 = 2.0;
/// Scores above this count as equal, which bounds the queue.
const HIGHEST_SCORE: usize = 1 << 16;
/// The most lists in the table that finds twins, so that it stays in the nearest cache.
const MOST_HASHES: usize = 1 << 12;

/// What the next pivot has least of. Its fill is counted beyond the latest clique that it lies in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// The fill over the root of the variable's weight.
    Fill,
    /// The fill for each node that the variable stands for.
    MeanFill,
}

/// A variable, or the element that it became.
#[derive(Clone, Copy, Default)]
struct Vertex {
    start: u32,
    len: u32,
    /// How many of a variable's list are elements.
    elements: u32,
    /// How many nodes a variable stands for: negated while it is in the pivot's clique, 0 once it is gone.
    weight: i32,
    /// A bound on a variable's external degree, or an element's size.
    degree: u32,
    /// `clock` plus an element's size outside the pivot's clique; 0 once it is absorbed.
    mark: u32,
    /// The ring of nodes merged into one variable.
    merged: u32,
}

struct Search<'a> {
    graph: &'a Graph,
    rule: Rule,
    vertices: Vec<Vertex>,
    pool: Vec<u32>,
    used: usize,
    queue: Queue,
    clock: u32,
    largest_element: u32,
    remaining: u32,
    /// The variables of the pivot's element, each with the hash of its list.
    clique: Vec<(u32, u32)>,
    /// For each hash, the last position in `clique` that has it; for each position, the one before.
    last_with_hash: Vec<u32>,
    same_hash: Vec<u32>,
    /// For each variable, at least this many of its neighbours are dense nodes.
    hidden: Vec<u32>,
    stages: &'a [u32],
    stage: u32,
    order: Vec<u32>,
}

/// Orders the graph's nodes, those of a lower stage first. No stages means one for all.
pub(super) fn order(
    graph: &Graph,
    rule: Rule,
    stages: &[u32],
    alarm: &Alarm,
) -> Result<Vec<u32>, AnalysisError> {
    let mut search = Search::new(graph, rule, stages)?;
    let mut waiting: Vec<u32> = (0..graph.len() as u32).collect();
    if !stages.is_empty() {
        waiting.sort_by_key(|&node| stages[node as usize]);
    }
    let stage_of = |node: u32| stages.get(node as usize).copied().unwrap_or(0);
    let mut pivots = 0;
    for nodes in waiting.chunk_by(|&a, &b| stage_of(a) == stage_of(b)) {
        search.open_stage(stage_of(nodes[0]), nodes);
        while let Some(pivot) = search.queue.pop() {
            alarm.check_in_pass(pivots)?;
            search.eliminate(pivot);
            pivots += 1;
        }
    }
    let limit = graph.dense_degree();
    let mut dense: Vec<usize> = (0..graph.len()).filter(|&node| graph.degree(node) > limit).collect();
    dense.sort_by_key(|&node| (graph.nodes[node].weak, graph.degree(node)));
    search.order.extend(dense.iter().map(|&node| node as u32));
    Ok(search.order)
}

impl<'a> Search<'a> {
    fn new(graph: &'a Graph, rule: Rule, stages: &'a [u32]) -> Result<Self, TooLarge> {
        let (n, edges, limit) = (graph.len(), graph.adjacent.items.len(), graph.dense_degree());
        // The spare half makes compaction rare.
        let room = edges + edges / 2 + 4 * n;
        u32::try_from(room).map_err(|_| TooLarge::of::<u32>(room))?;
        let mut pool = filled(room, 0)?;
        pool[..edges].copy_from_slice(&graph.adjacent.items);
        let vertex = |node: usize| {
            let sparse = graph.degree(node) <= limit;
            let len = if sparse { graph.degree(node) as u32 } else { 0 };
            let (start, weight) = (graph.adjacent.starts[node] as u32, i32::from(sparse));
            Vertex { start, len, weight, degree: len, mark: 1, merged: node as u32, ..Vertex::default() }
        };
        let mut vertices: Vec<Vertex> = (0..n).map(vertex).collect();
        let mut hidden = vec![0; n];
        for node in (0..n).filter(|&node| graph.degree(node) > limit) {
            for &other in graph.adjacent.of(node) {
                let degree = &mut vertices[other as usize].degree;
                *degree = degree.saturating_sub(1);
                hidden[other as usize] += 1;
            }
        }
        Ok(Search {
            graph,
            rule,
            remaining: vertices.iter().map(|vertex| vertex.weight as u32).sum(),
            vertices,
            pool,
            used: edges,
            queue: Queue::new(n, (2 * n).min(HIGHEST_SCORE)),
            clock: 2,
            largest_element: 0,
            clique: Vec::new(),
            last_with_hash: vec![NONE; n.next_power_of_two().min(MOST_HASHES)],
            same_hash: vec![NONE; n],
            hidden,
            stages,
            stage: 0,
            order: Vec::with_capacity(n),
        })
    }

    fn open_stage(&mut self, stage: u32, nodes: &[u32]) {
        self.stage = stage;
        for &node in nodes.iter().rev() {
            let vertex = self.vertices[node as usize];
            if vertex.weight > 0 {
                // A weak node waits until a neighbour's elimination scores it afresh.
                let waits = self.graph.nodes[node as usize].weak && vertex.elements == 0 && vertex.degree > 0;
                self.queue.insert(
                    node,
                    if waits {
                        usize::MAX
                    } else {
                        self.score(&vertex, 0, self.hidden[node as usize].saturating_mul(vertex.degree))
                    },
                );
            }
        }
    }

    fn stage_of(&self, node: u32) -> u32 {
        self.stages.get(node as usize).copied().unwrap_or(0)
    }

    /// `inside` of the variable's neighbours are already a clique. Eliminating it would add `spread` edges to
    /// dense nodes.
    #[inline]
    fn score(&self, vertex: &Vertex, inside: u32, spread: u32) -> usize {
        let (degree, inside) = (vertex.degree as f32, inside as f32);
        let fill = degree * (degree - 1.0) - inside * (inside - 1.0) + 2.0 * spread as f32;
        let fill = match self.rule {
            Rule::Fill => fill / (vertex.weight as f32).sqrt(),
            Rule::MeanFill => fill / (vertex.weight as f32 + 1.0),
        };
        (RESOLUTION * fill.sqrt()) as usize
    }

    fn eliminate(&mut self, pivot: u32) {
        let first = self.order.len();
        self.emit(pivot);
        self.gather_clique(pivot);
        self.measure_elements();
        self.update_variables(pivot);
        self.advance_clock(self.largest_element + 1);
        self.merge_twins();
        self.store_element(pivot);
        // These nodes fill alike in any order, so the weak ones can go last.
        if self.order.len() > first + 1 {
            self.order[first..].sort_by_key(|&node| self.graph.nodes[node as usize].weak);
        }
    }

    fn emit(&mut self, variable: u32) {
        self.remaining -= std::mem::take(&mut self.vertices[variable as usize].weight).unsigned_abs();
        let mut node = variable;
        loop {
            self.order.push(node);
            node = self.vertices[node as usize].merged;
            if node == variable {
                break;
            }
        }
    }

    /// Collects the pivot's neighbours, and absorbs its elements.
    fn gather_clique(&mut self, pivot: u32) {
        let Search { vertices, pool, clique, queue, .. } = self;
        clique.clear();
        let Vertex { start, len, elements, .. } = vertices[pivot as usize];
        let (elements, variables) = pool[start as usize..][..len as usize].split_at(elements as usize);
        vertices[pivot as usize].len = 0;
        for position in 0..=elements.len() {
            let members = elements.get(position).map_or(variables, |&element| {
                let element = &mut vertices[element as usize];
                element.mark = 0;
                &pool[element.start as usize..][..std::mem::take(&mut element.len) as usize]
            });
            for &node in members {
                let weight = &mut vertices[node as usize].weight;
                if *weight > 0 {
                    *weight = -*weight;
                    clique.push((node, 0));
                    queue.remove(node);
                }
            }
        }
    }

    /// Finds how much of each element that meets the clique lies outside it.
    fn measure_elements(&mut self) {
        let (vertices, clock) = (&mut self.vertices[..], self.clock);
        for &(node, _) in &self.clique {
            let Vertex { start, elements, weight, .. } = vertices[node as usize];
            for &element in &self.pool[start as usize..][..elements as usize] {
                let element = &mut vertices[element as usize];
                let mark = if element.mark >= clock { element.mark } else { element.degree + clock };
                element.mark = if element.mark == 0 { 0 } else { mark.wrapping_add_signed(weight) };
            }
        }
    }

    /// Prunes the list of each variable in the clique and bounds its degree outside the clique. One with
    /// nothing outside is eliminated with the pivot.
    fn update_variables(&mut self, pivot: u32) {
        let clock = self.clock;
        for position in 0..self.clique.len() {
            let node = self.clique[position].0;
            let vertices = &mut self.vertices[..];
            let Vertex { start, len, elements, .. } = vertices[node as usize];
            let list = &mut self.pool[start as usize..][..len as usize];
            let (mut kept, mut outside, mut hash) = (0, 0u64, 0u32);
            for read in 0..elements as usize {
                let name = list[read];
                let element = &mut vertices[name as usize];
                let beyond = element.mark.saturating_sub(clock);
                let live = u32::from(beyond > 0);
                element.mark *= live;
                list[kept] = name;
                kept += live as usize;
                outside += u64::from(beyond);
                hash = hash.wrapping_add(name * live);
            }
            let kept_elements = kept;
            for read in elements as usize..list.len() {
                let name = list[read];
                let weight = vertices[name as usize].weight.max(0) as u32;
                let live = u32::from(weight > 0);
                list[kept] = name;
                kept += live as usize;
                outside += u64::from(weight);
                hash = hash.wrapping_add(name * live);
            }
            // The pivot or one of its elements was dropped, so there is room for the new element.
            list[kept] = list[kept_elements];
            list[kept_elements] = pivot;
            let vertex = &mut vertices[node as usize];
            (vertex.len, vertex.elements) = (kept as u32 + 1, kept_elements as u32 + 1);
            vertex.degree = outside.min(u64::from(vertex.degree)) as u32;
            self.clique[position].1 = hash;
            if kept == 0 && self.stage_of(node) == self.stage {
                self.vertices[node as usize].len = 0;
                self.emit(node);
            }
        }
    }

    /// Makes every mark stale.
    fn advance_clock(&mut self, by: u32) {
        self.clock += by;
        if self.clock > u32::MAX / 2 {
            self.vertices.iter_mut().for_each(|vertex| vertex.mark = vertex.mark.min(1));
            self.clock = 2;
        }
    }

    fn merge_twins(&mut self) {
        let mask = self.last_with_hash.len() - 1;
        for position in 0..self.clique.len() {
            let (node, hash) = self.clique[position];
            if self.vertices[node as usize].weight == 0 {
                continue;
            }
            let last = self.last_with_hash[hash as usize & mask];
            let mut earlier = last;
            while earlier != NONE {
                let (other, other_hash) = self.clique[earlier as usize];
                if other_hash == hash && self.are_twins(other, node) {
                    break;
                }
                earlier = self.same_hash[earlier as usize];
            }
            if earlier == NONE {
                self.same_hash[position] = last;
                self.last_with_hash[hash as usize & mask] = position as u32;
            } else {
                let twin = self.vertices[node as usize];
                let principal = &mut self.vertices[self.clique[earlier as usize].0 as usize];
                principal.weight += twin.weight;
                let merged = std::mem::replace(&mut principal.merged, twin.merged);
                self.vertices[node as usize] = Vertex { weight: 0, len: 0, merged, ..twin };
            }
        }
        self.clique.iter().for_each(|&(_, hash)| self.last_with_hash[hash as usize & mask] = NONE);
    }

    fn are_twins(&mut self, a: u32, b: u32) -> bool {
        let (first, second) = (self.vertices[a as usize], self.vertices[b as usize]);
        if first.len != second.len || self.stage_of(a) != self.stage_of(b) {
            return false;
        }
        let list = |vertex: Vertex| &self.pool[vertex.start as usize..][..vertex.len as usize];
        list(first).iter().for_each(|&name| self.vertices[name as usize].mark = self.clock);
        let same = list(second).iter().all(|&name| self.vertices[name as usize].mark == self.clock);
        self.advance_clock(1);
        same
    }

    /// Writes the pivot's element, and returns its variables to the queue.
    fn store_element(&mut self, pivot: u32) {
        if self.used + self.clique.len() > self.pool.len() {
            self.compact();
        }
        let size: u32 =
            self.clique.iter().map(|&(node, _)| -self.vertices[node as usize].weight as u32).sum();
        let (start, inherited) = (self.used, self.hidden[pivot as usize]);
        for &(node, _) in &self.clique {
            let vertex = &mut self.vertices[node as usize];
            if vertex.weight == 0 {
                continue;
            }
            vertex.weight = -vertex.weight;
            let inside = size - vertex.weight as u32;
            vertex.degree = (vertex.degree + inside).min(self.remaining - vertex.weight as u32);
            self.pool[self.used] = node;
            self.used += 1;
            let hidden = self.hidden[node as usize].max(inherited);
            self.hidden[node as usize] = hidden;
            let spread =
                hidden.saturating_mul(vertex.degree).saturating_sub(inherited.saturating_mul(inside));
            if self.stage_of(node) == self.stage {
                self.queue.insert(node, self.score(&self.vertices[node as usize], inside, spread));
            }
        }
        let element = &mut self.vertices[pivot as usize];
        (element.start, element.len) = (start as u32, (self.used - start) as u32);
        (element.degree, element.mark) = (size, 1);
        self.largest_element = self.largest_element.max(size);
    }

    /// Moves the live lists to the front of the pool. They never outgrow the original graph.
    fn compact(&mut self) {
        let is_live = |vertex: &&mut Vertex| vertex.len > 0 && vertex.mark > 0;
        let mut live: Vec<&mut Vertex> = self.vertices.iter_mut().filter(is_live).collect();
        live.sort_by_key(|vertex| vertex.start);
        self.used = 0;
        for vertex in live {
            let start = std::mem::replace(&mut vertex.start, self.used as u32) as usize;
            self.pool.copy_within(start..start + vertex.len as usize, self.used);
            self.used += vertex.len as usize;
        }
    }
}
