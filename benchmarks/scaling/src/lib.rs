//! A matrix with the pattern of a form's Newton system, for measuring a factorisation alone.

use anyhow::Result;
use dikin::{Cone, ConicForm};
use dikin_kernels::ldl::{Ldl, Node, Options, Pattern};

/// A curved cone of more rows stands as a diagonal block.
const LARGEST_DENSE_CONE: usize = 5;

/// `[P + D, Aᵀ; A, −H]` with the bounds folded into D. Both diagonal blocks are diagonally dominant.
pub struct NewtonMatrix {
    pub nodes: Vec<Node>,
    pub diagonal: Vec<f64>,
    /// The strict upper triangle, by column.
    pub starts: Vec<usize>,
    pub rows: Vec<u32>,
    pub values: Vec<f64>,
}

impl NewtonMatrix {
    pub fn of(form: &ConicForm) -> Self {
        let mut matrix = Self {
            nodes: Vec::new(),
            diagonal: Vec::new(),
            starts: vec![0],
            rows: Vec::new(),
            values: Vec::new(),
        };
        for j in 0..form.variables() {
            let node = Node { positive: true, weak: form.p().column(j).all(|(i, _)| i != j) };
            matrix.push(node, form.p().column(j).map(|(i, _)| i).filter(|&i| i != j));
        }
        let by_row = form.a().transpose();
        for (cone, rows) in form.blocks() {
            let first = matrix.nodes.len();
            let is_dense = !cone.is_linear() && rows.len() <= LARGEST_DENSE_CONE;
            for row in rows {
                let variables = by_row.column(row).map(|(j, _)| j);
                if cone.is_linear() && variables.len() <= 1 {
                    variables.for_each(|j| matrix.nodes[j].weak = false);
                    continue;
                }
                let block = first..if is_dense { matrix.nodes.len() } else { first };
                let node = Node { positive: false, weak: matches!(cone, Cone::Zero(_)) };
                matrix.push(node, variables.chain(block));
            }
        }
        matrix
    }

    fn push(&mut self, node: Node, earlier: impl Iterator<Item = usize>) {
        let sign = if node.positive { 1.0 } else { -1.0 };
        let mut diagonal = sign;
        for row in earlier {
            self.rows.push(row as u32);
            self.values.push(1.0 / (1 + self.rows.len() % 7) as f64);
            if self.nodes[row].positive == node.positive {
                self.diagonal[row] += sign;
                diagonal += sign;
            }
        }
        self.nodes.push(node);
        self.diagonal.push(diagonal);
        self.starts.push(self.rows.len());
    }

    /// Analyses the pattern as a single solve on one thread does.
    pub fn analyse(&self) -> Result<Ldl> {
        let pattern = Pattern { nodes: &self.nodes, starts: &self.starts, neighbours: &self.rows };
        Ok(Ldl::analyse(&pattern, Options { threads: 1, expected_factorisations: 16, careful: false })?)
    }
}
