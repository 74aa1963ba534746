//! Solves with the factor, with the parts shared among threads where that pays.

use super::disjoint::Disjoint;
use super::substitute::Panels;
use super::thin;
use crate::ldl::TooLarge;
use crate::ldl::layout::Part;
use crate::ldl::structure::{Panel, Structure};
use crate::memory::ensure;
use crate::simd::{Quad, flat, with_simd};
use crate::threads::for_each_on;

/// One part's unknowns, by column, with room for two right sides.
#[derive(Debug, Clone)]
pub(super) struct Scratch {
    x: Vec<f64>,
    copy: Vec<Quad>,
}

impl Scratch {
    pub(super) fn new(structure: &Structure) -> Result<Scratch, TooLarge> {
        let stride = structure.panels.iter().map(Panel::stride).max().unwrap_or(0);
        let length = 2 * (structure.padding_row() + 1);
        ensure(TooLarge::of::<f64>(length).bytes)?;
        // Zeros from the system take no memory until they are touched, and a part touches only its own and the top's.
        Ok(Scratch { x: vec![0.0; length], copy: vec![Quad::ZERO; 2 * stride] })
    }

    fn x<const R: usize>(&mut self) -> &mut [[f64; R]] {
        self.x.as_chunks_mut().0
    }

    fn load<const R: usize>(&mut self, structure: &Structure, part: &Part, sides: &[&mut [f64]; R]) {
        let x = self.x::<R>();
        x[structure.padding_row()] = [0.0; R];
        let sides = sides.each_ref().map(|side| &side[..structure.order.len()]);
        for (x, &node) in x[part.columns.clone()].iter_mut().zip(&structure.order[part.columns.clone()]) {
            *x = sides.map(|side| side[node as usize]);
        }
    }

    /// # Safety
    /// No other thread may store this part.
    unsafe fn store<const R: usize>(
        &mut self,
        structure: &Structure,
        part: &Part,
        sides: [Disjoint<f64>; R],
    ) {
        assert!(sides.iter().all(|side| side.len() >= structure.order.len()));
        let nodes = &structure.order[part.columns.clone()];
        for (x, &node) in self.x::<R>()[part.columns.clone()].iter().zip(nodes) {
            for side in 0..R {
                // SAFETY: the order is a permutation, so the node is in bounds and in this part alone.
                unsafe { *sides[side].at(node as usize) = x[side] };
            }
        }
    }

    fn forward<const R: usize>(&mut self, factor: Panels, part: &Part) {
        let (structure, x, copy) = (factor.structure, self.x.as_chunks_mut().0, self.copy.as_chunks_mut().0);
        thin::forward::<R>(structure, &structure.runs[part.runs.clone()], flat(factor.values), x);
        let panels = &structure.panels[part.panels.clone()];
        with_simd!(factor.instructions, simd => factor.substitute::<_, R, true>(simd, panels, x, copy));
    }

    fn backward<const R: usize>(&mut self, factor: Panels, part: &Part) {
        let (structure, x, copy) = (factor.structure, self.x.as_chunks_mut().0, self.copy.as_chunks_mut().0);
        let panels = &structure.panels[part.panels.clone()];
        with_simd!(factor.instructions, simd => factor.substitute::<_, R, false>(simd, panels, x, copy));
        thin::backward::<R>(
            structure,
            &structure.runs[part.runs.clone()],
            flat(factor.values),
            factor.inverses,
            x,
        );
    }
}

/// Overwrites each right side with its solution. There is one scratch, or one for each part.
pub(super) fn solve<const R: usize>(
    factor: Panels,
    threads: usize,
    scratches: &mut [Scratch],
    sides: [&mut [f64]; R],
) {
    let (structure, parts) = (factor.structure, &factor.structure.parts);
    let Some((last, others)) = scratches.split_last_mut() else { return };
    if others.is_empty() {
        parts.iter().for_each(|part| last.load(structure, part, &sides));
        parts.iter().for_each(|part| last.forward::<R>(factor, part));
        parts.iter().rev().for_each(|part| last.backward::<R>(factor, part));
        let sides = sides.map(Disjoint::new);
        // SAFETY: there is one thread.
        parts.iter().for_each(|part| unsafe { last.store(structure, part, sides) });
        return;
    }
    // Each part gathers its changes to the top in its own copy, and they are added in a fixed order.
    let top = &parts[others.len()];
    for_each_on(threads, others.iter_mut(), |part, scratch| {
        scratch.load(structure, &parts[part], &sides);
        scratch.x::<R>()[top.columns.clone()].fill([0.0; R]);
        scratch.forward::<R>(factor, &parts[part]);
    });
    last.load(structure, top, &sides);
    let shared = R * top.columns.start..R * top.columns.end;
    for other in &*others {
        last.x[shared.clone()].iter_mut().zip(&other.x[shared.clone()]).for_each(|(x, change)| *x += change);
    }
    last.forward::<R>(factor, top);
    last.backward::<R>(factor, top);
    let sides = sides.map(Disjoint::new);
    for_each_on(threads, others.iter_mut(), |part, scratch| {
        scratch.x[shared.clone()].copy_from_slice(&last.x[shared.clone()]);
        scratch.backward::<R>(factor, &parts[part]);
        // SAFETY: each part has one thread.
        unsafe { scratch.store(structure, &parts[part], sides) };
    });
    // SAFETY: the other threads are done.
    unsafe { last.store(structure, top, sides) };
}
