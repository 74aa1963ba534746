//! The question and the answer of a derivative, in the structs that `model!` declares.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::Carrier;
use crate::error::Fallible;
use crate::model::Target;
use crate::model::block::{Block, Holds, Member};
use crate::model::ledger::{Kind, Ledger};
use crate::model::view::{Fields, Item, Numbers, Reader, Source};
use crate::{Complex64, ComplexMatrix, Layout, Matrix, ModelError, ModelErrorKind, Polynomial, Solution};

impl Block {
    /// Reads a member from the numbers of all variables or slots.
    pub(super) fn load(&self, member: usize, ledger: &Arc<Ledger>, numbers: &[f64], target: &mut dyn Target) {
        let Member { layout, unknown, .. } = self.layouts.member(member);
        let ((rows, cols), own) = (layout.size(), &numbers[self.first + unknown..]);
        if layout.is_real() {
            target.fill(rows, cols, &|i, j| own[layout.offset(i, j)] + 0.0);
        } else if let Layout::Polynomials(_) = layout {
            // Its coefficients are linear in the variables, so rates are read as values are.
            let mut rates = Solution { ledger: ledger.clone(), ..Solution::default() };
            rates.optimum.point.x = numbers.to_vec();
            rates.read_expanded_member(self, member, target);
        } else {
            let part = |weights: [(usize, f64); 2]| weights.iter().map(|&(k, weight)| weight * own[k]).sum();
            target.fill_complex(rows, cols, &|i, j| {
                let [re, im] = layout.complex_entry(i, j).map(part);
                Complex64::new(re, im)
            });
        }
    }

    /// The transpose of `load`, from the entries by columns. So mirrored entries of a symmetric matrix add up.
    pub(super) fn store(&self, member: usize, entry: &dyn Fn(usize) -> Complex64, numbers: &mut [f64]) {
        let Member { layout, unknown, .. } = self.layouts.member(member);
        let ((rows, cols), own) = (layout.size(), &mut numbers[self.first + unknown..][..layout.unknowns()]);
        own.fill(0.0);
        for k in 0..rows * cols {
            let (i, j, entry) = (k % rows, k / rows, entry(k));
            if layout.is_real() {
                own[layout.offset(i, j)] += entry.re;
                continue;
            }
            for (weights, part) in layout.complex_entry(i, j).into_iter().zip([entry.re, entry.im]) {
                let used = weights.into_iter().filter(|(_, weight)| *weight != 0.0);
                used.for_each(|(place, weight)| own[place] += weight * part);
            }
        }
    }
}

fn block_of(ledger: &Ledger, item: Item) -> &Block {
    match item.kind {
        Kind::Variable => &ledger.variables[item.place].block,
        _ => &ledger.parameters[item.place].block,
    }
}

/// The methods of a `Reader<Numbers>`, each with its type and what it does.
macro_rules! methods {
    (|$this:ident, $item:ident, $field:ident| $($($name:ident: $type:ty),+ => $body:expr;)+) => {$($(
        fn $name(&self, $item: Item, $field: &mut $type) {
            let $this = self;
            $body
        }
    )+)+};
}

struct Loader<'a>(&'a Arc<Ledger>, &'a [f64]);

impl Reader<Numbers> for Loader<'_> {
    methods! { |this, item, field|
        scalar: f64, vector: Vec<f64>, matrix: Matrix,
        complex: Complex64, complex_vector: Vec<Complex64>, complex_matrix: ComplexMatrix,
        polynomial: Polynomial, polynomials: Vec<Polynomial>
            => block_of(this.0, item).load(item.member, this.0, this.1, field);
    }
}

/// Walks the fields as a reader does, but takes their numbers out.
struct Storer<'a> {
    ledger: &'a Ledger,
    numbers: RefCell<&'a mut [f64]>,
    fits: Cell<bool>,
}

impl Storer<'_> {
    fn take<T: Copy + Into<Complex64>>(&self, item: Item, entries: &[T], rows: Option<usize>) {
        let block = block_of(self.ledger, item);
        let size = block.layouts.member(item.member).layout.size();
        match size.0 * size.1 {
            0 => {}
            count if count == entries.len() && rows.is_none_or(|rows| rows == size.0) => {
                block.store(item.member, &|k| entries[k].into(), &mut self.numbers.borrow_mut());
            }
            _ => self.fits.set(false),
        }
    }

    /// A polynomial cannot be seeded.
    fn expect_zero(&self, _: Item, polynomials: &[Polynomial]) {
        self.note_members(&|| polynomials.iter().flat_map(Polynomial::terms).all(|term| term.1 == 0.0));
    }
}

impl Reader<Numbers> for Storer<'_> {
    methods! { |this, item, field|
        scalar: f64, complex: Complex64 => this.take(item, &[*field], None);
        vector: Vec<f64>, complex_vector: Vec<Complex64> => this.take(item, field, None);
        matrix: Matrix, complex_matrix: ComplexMatrix => this.take(item, field.as_slice(), Some(field.nrows()));
        polynomial: Polynomial => this.expect_zero(item, std::slice::from_ref(field));
        polynomials: Vec<Polynomial> => this.expect_zero(item, field);
    }

    fn note_members(&self, are_as_declared: &dyn Fn() -> bool) {
        self.fits.set(self.fits.get() && are_as_declared());
    }
}

impl<F: Fields<Numbers> + 'static> Carrier for F {
    fn empty(_: &Arc<Ledger>, _: Holds) -> Self {
        Self::default()
    }

    fn load(&mut self, ledger: &Arc<Ledger>, _: Holds, numbers: &[f64]) {
        self.read(Source::new(ledger, &Loader(ledger, numbers)));
    }

    fn store(&mut self, ledger: &Ledger, _: Holds, numbers: &mut [f64]) -> Fallible<()> {
        let storer = Storer { ledger, numbers: RefCell::new(numbers), fits: Cell::new(true) };
        self.read(Source::new(ledger, &storer));
        let cause = "a field of the seed or the change has lost its shape or its keys, or is a polynomial that is not zero";
        if storer.fits.get() { Ok(()) } else { Err(ModelError::new(ModelErrorKind::Shape, cause)) }
    }
}
