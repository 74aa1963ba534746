//! Mutates the samples. Whatever comes of it, reading does not panic, and a problem that is read
//! keeps its meaning in every format that can hold it.
//!
//! `DIKIN_FUZZ_CASES` sets the number of cases for each format, and `DIKIN_FUZZ_SEED` the first seed.

use std::panic::catch_unwind;

use dikin_core::Cone;
use dikin_core::ConeKind::SecondOrder;
use dikin_formats::WriteWarning;
use fastrand::Rng;

use crate::*;

const WORDS: &str = "0 1 2 3 -1 -2 7 0.5 -0 1e-320 1e19 -9e19 1e30 -1e30 1e308 inf nan 1D2 1,5 4294967296 \
    18446744073709551615 x é € $ * \\ # \" : + - [ ] / ^ <= >= = ( } 'MARKER' 'INTORG' N E L G UP LO FX FR MI PL \
    BV SC OBJNAME OBJSENSE ROWS COLUMNS RHS RANGES BOUNDS QUADOBJ QMATRIX QSECTION ENDATA min st free bin semi \
    general end F L- L= Q QR EXP* SVECPSD ONENORM INFNORM GMEANABS* @0:POW @0:POW* POW*CONES VAR CON INT PSDVAR \
    PSDCON CHANGE HCOORD FCOORD *INTEGER QCMATRIX SOS INDICATORS IF S1 S2 S2:: -> SI";

fn mutate(sample: &str, random: &mut Rng) -> Vec<u8> {
    let pieces = |text: &str| text.split_inclusive([' ', '\n']).map(String::from).collect::<Vec<_>>();
    let word = |random: &mut Rng| random.choice(WORDS.split(' ').collect::<Vec<_>>()).unwrap();
    let mut text = sample.to_owned();
    for _ in 0..random.usize(1..=4) {
        let mut parts = if random.u8(..3) > 0 {
            pieces(&text)
        } else {
            text.split_inclusive('\n').map(String::from).collect()
        };
        let filled: Vec<_> = (0..parts.len()).filter(|&k| !parts[k].trim().is_empty()).collect();
        let (Some(&here), Some(&there)) = (random.choice(&filled), random.choice(&filled)) else { break };
        let old = parts[here].trim().to_owned();
        match random.u8(..8) {
            0 => _ = parts.remove(here),
            1 => parts.insert(here, parts[there].clone()),
            2 => parts.swap(here, there),
            3 => parts.insert(here, format!("{}{}", word(random), ["", " ", "\n"][random.usize(..3)])),
            4 => parts[here] = parts[here].replace(&old, parts[there].trim()),
            5 => parts = vec![text.replace(&old, word(random))],
            _ => parts[here] = parts[here].replace(&old, word(random)),
        }
        text = parts.concat();
    }
    let mut bytes = text.into_bytes();
    match (random.u8(..16), random.usize(..=bytes.len())) {
        (0, place) => bytes.truncate(place),
        (1, place) => bytes.insert(place, random.u8(..)),
        (2, place) => bytes.insert(place % 2 % (bytes.len() + 1), [0, 0x1f, 0xfe, 0xff][random.usize(..4)]),
        _ => {}
    }
    bytes
}

/// The objective, the violation of the linear rows and a weighted sum of the other slacks, at one point.
fn fingerprint(form: &ConicForm) -> [f64; 3] {
    let x: Vec<_> = (0..form.variables()).map(|j| 9.0 * (j as f64 + 1.0).sin()).collect();
    let (slack, mut linear, mut conic) = (slack(form, &x), 0.0, 0.0);
    for (cone, rows) in form.blocks() {
        for (place, s) in slack[rows].iter().enumerate() {
            match cone {
                Cone::Zero(_) => linear += s.abs(),
                Cone::Nonnegative(_) | Cone::Semidefinite(1) => linear += (-s).max(0.0),
                _ => conic += s.abs() * (place + 1) as f64,
            }
        }
    }
    [form.objective_at(&x), linear, conic]
}

/// Whether the bytes make a problem.
fn check(bytes: &[u8], format: Format, relax: bool) -> bool {
    let Ok(problem) = Reader::default().format(format).relax(relax).max_size(2000).read_from(bytes) else {
        return false;
    };
    let form = problem.form();
    assert!((0..form.rows()).all(|row| !form.row_name(row).is_empty()));
    assert!(problem.variable_values(&[], &[]).count() >= problem.variables());
    assert!(problem.constraint_values(&[], &[]).count() >= problem.constraints());
    for problem in [&problem, &Problem::from(form.clone())] {
        for format in FORMATS {
            let mut text = Vec::new();
            if problem.write_to(format, &mut text).is_err() {
                continue;
            }
            let back = read(&text);
            assert_eq!(back.form().integers(), form.integers());
            // A restated objective or cone has other numbers; the program's tests compare the optima of those.
            let is_restated =
                format != Format::Cbf && form.cones().iter().any(|cone| cone.kind() == SecondOrder);
            if is_restated
                || problem.write_warnings(format).iter().any(|&each| each != WriteWarning::Binaries)
            {
                continue;
            }
            for (before, after) in fingerprint(form).into_iter().zip(fingerprint(back.form())) {
                let same = !before.is_finite() || (before - after).abs() <= 1e-9 * (1.0 + before.abs());
                assert!(same, "{before} became {after} in\n{}", String::from_utf8_lossy(&text));
            }
        }
    }
    true
}

fn fuzz(format: Format, samples: &[&str]) {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse::<u64>().unwrap());
    let (first, cases) = (setting("DIKIN_FUZZ_SEED", 0), setting("DIKIN_FUZZ_CASES", 3000));
    let mut accepted = 0;
    for seed in first..first + cases {
        let mut random = Rng::with_seed(seed);
        let bytes = mutate(samples[random.usize(..samples.len())], &mut random);
        match catch_unwind(|| check(&bytes, format, seed % 4 == 0)) {
            Ok(is_problem) => accepted += u64::from(is_problem),
            Err(_) => panic!("seed {seed} made\n{}", String::from_utf8_lossy(&bytes)),
        }
    }
    assert!(accepted >= cases / 50, "only {accepted} of {cases} mutants reach the writers");
}

#[test]
fn mps() {
    fuzz(
        Format::Mps,
        &[
            PLAN_MPS,
            NEAREST,
            DISC,
            &written(&read(NEAREST), Format::Mps),
            &written(&read(CHOICES), Format::Mps),
        ],
    );
}

#[test]
fn lp() {
    fuzz(
        Format::Lp,
        &[PLAN_LP, CHOICES, &written(&read(NEAREST), Format::Lp), &written(&read(DISC), Format::Lp)],
    );
}

#[test]
fn cbf() {
    fuzz(Format::Cbf, &[CONES, MATRICES, &written(&read(PLAN_LP), Format::Cbf)]);
}

#[test]
fn sdpa() {
    fuzz(Format::Sdpa, &[BLOCKS, &written(&read(MATRICES), Format::Sdpa)]);
}
