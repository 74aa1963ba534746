//! Files with optima that are known in closed form.

use crate::*;

const INFEASIBLE: &str = "min x + z\nst\n demand: x + y >= 9\n spare: z <= 5\nbounds\n x <= 3\n y <= 4\nend";
const UNBOUNDED: &str = "max gain + idle\nst\n gain >= 1\n idle <= 2\nend";

/// The numbers on the line of a solution file that starts with `key`.
#[track_caller]
fn numbers(solution: &str, key: &str) -> Vec<f64> {
    let rest = solution.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('\t'));
    rest.unwrap_or_else(|| panic!("no {key} in\n{solution}"))
        .split('\t')
        .map(|n| n.parse().unwrap())
        .collect()
}

fn solution_of(file: &str, input: &str) -> String {
    dikin(&["solve", file, "--json", "--solution", "-"], input).stdout
}

#[test]
fn a_round_trip_through_each_format_that_fits_keeps_the_optimum() {
    for (file, optimum, extensions) in [
        ("plan.mps", 41.5, &["mps", "lp.gz", "cbf"][..]),
        ("plan.lp", 41.5, &["MPS"]),
        ("nearest.qps", -3.0, &["qps", "lp", "cbf", "dat-s"]),
        ("disc.mps", -8.0, &["mps", "lp", "cbf", "dat-s"]),
        ("cones.cbf", 30.5, &["cbf"]),
        ("matrices.cbf", 3.25, &["cbf", "dat-s"]),
        ("blocks.dat-s", 5.5, &["cbf", "dat-s"]),
    ] {
        dikin(&["solve", "--json", file], "").assert_optimum(optimum);
        for extension in extensions {
            let copy = scratch(&format!("{file}.{extension}"));
            assert_eq!(dikin(&["convert", file, &copy], "").code, Some(0));
            dikin(&["solve", "--json", &copy], "").assert_optimum(optimum);
        }
    }
}

#[test]
fn sdpa_takes_a_maximum_negated_and_says_so() {
    let ran = dikin(&["convert", "plan.lp", "-", "--to", "sdpa"], "");
    assert!(ran.stderr.contains("warning: -: the objective is written negated"), "{ran:?}");
    dikin(&["solve", "--json", "-"], &ran.stdout).assert_optimum(-41.5);
}

#[test]
fn a_rotated_cone_keeps_its_optimum_and_its_price() {
    // The best x is the root of b + 1, which rises by 1/6 at b = 8.
    let text = "max x\nst\n q: - y + [ x^2 ] <= 8\nbounds\n y <= 1\nend";
    let price = numbers(&solution_of("-", text), "constraint\tq");
    assert!((price[0] - 8.0).abs() < 1e-4 && (price[1] - 1.0 / 6.0).abs() < 1e-4, "{price:?}");
    let cbf = dikin(&["convert", "-", "-", "--to", "cbf"], text).stdout;
    for (format, optimum) in [("mps", 3.0), ("lp", 3.0), ("sdpa", -3.0)] {
        let copy = dikin(&["convert", "-", "-", "--to", format], &cbf).stdout;
        dikin(&["solve", "--json", "-"], &copy).assert_optimum(optimum);
    }
}

/// Minimises the first entry of a cone whose other entries are fixed.
#[test]
fn every_cbf_cone_has_its_meaning() {
    let root = std::f64::consts::SQRT_2;
    for (cone, weights, others, least) in [
        ("EXP", &[][..], &[2.0, 2.0][..], 2.0 * std::f64::consts::E),
        ("EXP*", &[], &[-6.0, -2.0], 2.0 * f64::exp(2.0)),
        ("@0:POW", &[1.0], &[3.0, 4.0], 5.0),
        ("@0:POW", &[1.0, 1.0], &[4.0], 0.0),
        ("@0:POW", &[1.0, 1.0], &[2.0, 3.0, -4.0], 12.5),
        ("@0:POW", &[1.0, 2.0, 1.0], &[3.0, 2.0, -2.0], 16.0 / 18.0),
        ("@0:POW*", &[1.0, 3.0], &[1.5, 4.0], 8.0),
        ("@0:POW*", &[2.0, 1.0, 1.0], &[1.0, 1.0, 3.0, 4.0], 25.0 / 8.0),
        ("GMEANABS", &[], &[2.0, 4.0, -4.0], 8.0),
        ("GMEANABS*", &[], &[2.0, 4.0, 12.0], 8.0),
        ("ONENORM", &[], &[3.0, -4.0], 7.0),
        ("INFNORM", &[], &[3.0, -4.0], 4.0),
        ("SVECPSD", &[], &[root, 2.0 * root, 1.0, 0.0, 8.0], 1.5),
    ] {
        let (size, mut text) = (others.len() + 1, "VER\n4\n".to_owned());
        if !weights.is_empty() {
            text += &format!("{}CONES\n1 {1}\n{1}\n", &cone[3..], weights.len());
            weights.iter().for_each(|weight: &f64| text += &format!("{weight}\n"));
        }
        text += &format!("OBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n{size} 1\n{cone} {size}\n");
        text += &format!("OBJACOORD\n1\n0 1\nACOORD\n1\n0 0 1\nBCOORD\n{}\n", others.len());
        others.iter().zip(1..).for_each(|(value, row)| text += &format!("{row} {value}\n"));
        let ran = dikin(&["solve", "--json", "-"], &text);
        ran.assert_optimum(least);
        assert_eq!(ran.json()["x"].as_array().unwrap().len(), 1);
    }
}

#[test]
fn the_solution_file_has_values_and_shadow_prices() {
    for (file, key, expected) in [
        ("plan.mps", "variable\tchairs", [7.5, 0.0]),
        ("plan.mps", "variable\tdesks", [2.0, -6.0]),
        ("plan.mps", "constraint\twood", [14.5, 5.0]),
        ("plan.mps", "constraint\torders", [3.0, -3.0]),
        ("plan.mps", "constraint\tmix", [5.5, 0.0]),
        ("nearest.qps", "variable\ty axis", [-1.0, 0.0]),
        ("disc.mps", "constraint\tdisc", [4.0, -1.0]),
        ("disc.mps", "constraint\tcone", [0.0, -0.25]),
        ("matrices.cbf", "variable\tX0[0,1]", [-0.5, 1.0]),
        ("matrices.cbf", "constraint\tc0", [0.0, 1.0]),
        ("matrices.cbf", "constraint\tlmi0[0,1]", [1.5, -1.5]),
    ] {
        let found = numbers(&solution_of(file, ""), key);
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-3),
            "{key}: {found:?}"
        );
    }
}

#[test]
fn an_infeasible_file_is_explained_in_its_own_names() {
    let ran = dikin(&["solve", "-"], INFEASIBLE);
    assert_eq!(ran.code, Some(0));
    assert!(["demand", "x <= 3", "y <= 4"].iter().all(|name| ran.stdout.contains(name)), "{ran:?}");
    assert!(!ran.stdout.contains("spare"), "{ran:?}");
    let json = dikin(&["solve", "-", "--json"], INFEASIBLE).json();
    assert!(json["status"] == "infeasible" && json["objective"].is_null(), "{json}");
    assert!(numbers(&solution_of("-", INFEASIBLE), "constraint\tdemand")[0] > 0.0);
}

#[test]
fn an_unbounded_file_names_what_runs_away() {
    let json = dikin(&["solve", "-", "--json"], UNBOUNDED).json();
    assert!(
        json["status"] == "unbounded" && json["unbounded_variables"] == serde_json::json!(["gain"]),
        "{json}"
    );
    assert!(numbers(&solution_of("-", UNBOUNDED), "variable\tgain")[1] > 0.0);
}

#[test]
fn every_back_end_solves_a_linear_file_and_one_that_lacks_a_cone_says_so() {
    for name in
        ["primal-dual", "barrier", "dikin", "mehrotra", "dual-affine", "short-step", "potential-reduction"]
    {
        dikin(&["solve", "plan.lp", "--json", "--solver", name], "").assert_optimum(41.5);
    }
    dikin(&["solve", "blocks.dat-s", "--solver", "mehrotra"], "")
        .assert_refused("Mehrotra has no semidefinite cone");
}
