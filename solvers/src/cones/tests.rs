//! The identities that every barrier and every scaling must keep.

use dikin_core::Cone;

use super::nonsymmetric::{Derivatives, Triple};
use super::psd::{Block, BlockBarrier, FactoredSlack, Scratch, Slack};
use super::*;
use crate::vector::{add_scaled, dot};

const NONLINEAR: [Cone; 12] = [
    Cone::SecondOrder(1),
    Cone::SecondOrder(3),
    Cone::SecondOrder(12),
    Cone::RotatedSecondOrder(2),
    Cone::RotatedSecondOrder(4),
    Cone::RotatedSecondOrder(9),
    Cone::Exponential,
    Cone::Power(0.5),
    Cone::Power(0.13),
    Cone::PowerMean { weights: &[1.0], tail: 2 },
    Cone::PowerMean { weights: &[0.3, 0.7], tail: 1 },
    Cone::PowerMean { weights: &[0.125, 0.5, 0.25, 0.125], tail: 3 },
];

fn random(rng: &mut fastrand::Rng, size: usize) -> Vec<f64> {
    (0..size).map(|_| 2.0 * rng.f64() - 1.0).collect()
}

fn moved(from: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    from.iter().zip(direction).map(|(from, direction)| from + step * direction).collect()
}

fn inside(barrier: &mut dyn Barrier, size: usize, rng: &mut fastrand::Rng) -> Vec<f64> {
    let (mut s, direction) = (vec![0.0; size], random(rng, size));
    barrier.interior_point(&mut s);
    barrier.value(&s).unwrap();
    moved(&s, 0.9 * barrier.longest_step(&s, &direction, 3.0), &direction)
}

fn gradient(barrier: &mut dyn Barrier, s: &[f64]) -> Vec<f64> {
    let mut gradient = s.to_vec();
    barrier.value(s).unwrap();
    barrier.gradient(s, &mut gradient);
    gradient
}

#[track_caller]
fn assert_close(a: &[f64], b: &[f64], tolerance: f64) {
    let difference = moved(a, -1.0, b);
    assert!(
        dot(&difference, &difference).sqrt() <= tolerance * (1.0 + dot(b, b).sqrt()),
        "{a:?} is not {b:?}"
    );
}

fn nonlinear(cone: Cone) -> Box<dyn Nonlinear> {
    let Role::Nonlinear(cone) = role_of(cone) else { panic!("{cone:?} is no cone of vectors") };
    cone
}

fn check_barrier(cone: Cone, barrier: &mut dyn Barrier) {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let (s, v) = (inside(barrier, cone.rows(), &mut rng), random(&mut rng, cone.rows()));
        assert_eq!(barrier.degree(), cone.degree());
        assert_close(&[-dot(&gradient(barrier, &s), &s)], &[cone.degree() as f64], 1e-12);

        let (ahead, behind) = (moved(&s, 1e-6, &v), moved(&s, -1e-6, &v));
        let slope = (barrier.value(&ahead).unwrap() - barrier.value(&behind).unwrap()) / 2e-6;
        assert_close(&[slope], &[dot(&gradient(barrier, &s), &v)], 1e-6);
        let mut product = v.clone();
        barrier.hessian_product(&s, &v, &mut product);
        let step = barrier.longest_step(&s, &v, 50.0);
        assert_close(&moved(&gradient(barrier, &behind), 2e-6, &product), &gradient(barrier, &ahead), 1e-10);

        assert!(barrier.value(&moved(&s, 0.999 * step, &v)).is_some());
        assert!(step == 50.0 || barrier.value(&moved(&s, 1.002 * step, &v)).is_none());
    }
}

#[test]
fn barriers_are_homogeneous_and_have_the_stated_derivatives() {
    NONLINEAR.into_iter().for_each(|cone| check_barrier(cone, &mut *nonlinear(cone)));
    check_barrier(Cone::Nonnegative(4), &mut Orthant { size: 4 });
    for order in [2, 5] {
        let block = &Block::full(order);
        let (slack, scratch) = (&mut FactoredSlack::new(block), &mut Scratch::default());
        check_barrier(Cone::Semidefinite(order), &mut BlockBarrier { block, slack, scratch, accuracy: 1e-6 });
    }
}

fn check_triple(mut cone: impl Triple) {
    let mut rng = fastrand::Rng::with_seed(2);
    assert_close(&cone.at(cone.centre()).descent(), &cone.centre(), 1e-14);
    for _ in 0..50 {
        let array = |vector: Vec<f64>| [vector[0], vector[1], vector[2]];
        let (s, u, v) =
            (array(inside(&mut cone, 3, &mut rng)), array(random(&mut rng, 3)), array(random(&mut rng, 3)));
        let local = cone.at(s);
        assert!(cone.inside_dual(local.descent()));
        assert_close(&cone.shadow(local.descent()), &s, 1e-11);
        assert_close(&local.inverse_hessian(local.hessian(v)), &v, 1e-10);
        let [ahead, behind] = [1e-6, -1e-6].map(|step| cone.at(array(moved(&s, step, &u))).hessian(v));
        assert_close(&moved(&behind, 2e-6, &local.third(u, v)), &ahead, 1e-10);
    }
}

#[test]
fn triples_invert_their_gradients_and_hessians() {
    check_triple(Exponential);
    [0.02, 0.5, 0.8].into_iter().for_each(|exponent| check_triple(Power { exponent }));
}

/// Hv, from the entries that the scaling gives the Newton matrix.
fn product_by_entries(scalings: &Scalings, v: &[f64]) -> Vec<f64> {
    let mut graph = Graph { first_extra: v.len(), ..Graph::default() };
    scalings.describe(&mut graph);
    graph.starts.push(graph.neighbours.len());
    let (mut diagonal, mut edges) = (v.to_vec(), vec![0.0; graph.neighbours.len()]);
    scalings.write(&mut diagonal, &mut edges);
    let mut product: Vec<f64> = diagonal.iter().zip(v).map(|(diagonal, v)| -diagonal * v).collect();
    let mut columns = vec![vec![0.0; v.len()]; graph.extra_nodes.len()];
    for i in 0..v.len() {
        for k in graph.starts[i]..graph.starts[i + 1] {
            match graph.neighbours[k] as usize {
                j if j < v.len() => {
                    (product[i], product[j]) = (product[i] - edges[k] * v[j], product[j] - edges[k] * v[i])
                }
                j => columns[j - v.len()][i] = edges[k],
            }
        }
    }
    for (column, node) in columns.iter().zip(&graph.extra_nodes) {
        add_scaled(&mut product, if node.positive { 1.0 } else { -1.0 } * dot(column, v), column);
    }
    product
}

#[test]
fn scalings_take_z_to_s_and_invert_the_hessian_on_the_central_path() {
    let mut rng = fastrand::Rng::with_seed(3);
    for cone in NONLINEAR.into_iter().cycle().take(180) {
        let (barrier, size) = (&mut *nonlinear(cone), cone.rows());
        let mut scalings = Scalings::new(0, [(&*barrier, size)].into_iter(), 0);
        let (s, v, mut out) = (inside(barrier, size, &mut rng), random(&mut rng, size), vec![0.0; size]);
        let other = inside(barrier, size, &mut rng);
        let z = moved(&out, -0.7, &gradient(barrier, &other));
        scalings.update(Pair { s: &s, z: &z }).unwrap();
        scalings.apply(&z, &mut out);
        assert_close(&out, &s, 1e-9);
        scalings.apply(&v, &mut out);
        assert_close(&product_by_entries(&scalings, &v), &out, 1e-11);

        let central = moved(&vec![0.0; size], -1.0, &gradient(barrier, &s));
        scalings.update(Pair { s: &s, z: &central }).unwrap();
        barrier.hessian_product(&s, &v, &mut out);
        assert_close(&product_by_entries(&scalings, &out), &v, 1e-8);
    }
}
