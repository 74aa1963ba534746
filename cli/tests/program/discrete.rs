//! Vertices, ranges and integers.

use serde_json::json;

use crate::*;

const KNAPSACK: &str = "max 8 a + 11 b + 6 c + 4 d\nst\n 5 a + 7 b + 4 c + 3 d <= 14\nbinary\n a b c d\nend";

#[test]
fn a_vertex_comes_with_its_basis_and_ranges() {
    let file = scratch("vertex.tsv");
    let json = dikin(&["solve", "plan.lp", "--vertex", "--ranges", "--json", "--solution", &file], "").json();
    assert_eq!(json["x"], json!([7.5, 3.0, 2.0]));
    let basis =
        json!({ "variables": ["basic", "basic", "lower"], "constraints": ["upper", "lower", "basic"] });
    assert_eq!(json["basis"], basis);
    let ranges = json!({
        "costs": [[2.0, null], [null, 5.0], [null, 10.0]],
        "sides": [[10.0, 17.0], [0.5, 7.5], [5.5, null]],
    });
    assert_eq!(json["ranges"], ranges);
    let written = std::fs::read_to_string(file).unwrap();
    assert!(written.contains("kind\tname\tvalue\tdual\tbasis\tfrom\tto\n"), "{written}");
    assert!(written.contains("constraint\twood\t14.5\t5.0\tupper\t10.0\t17.0\n"), "{written}");

    let summary = dikin(&["solve", "plan.lp", "--solver", "barrier", "--vertex", "--ranges"], "").stdout;
    assert!(
        summary.lines().any(|line| line.split_whitespace().eq(["desks", "2", "-6", "lower", "-inf", "10"]))
    );
    assert!(dikin(&["solve", "plan.lp", "--vertex", "--json"], "").json().get("ranges").is_none());
}

#[test]
fn a_vertex_needs_a_linear_problem_without_integers() {
    dikin(&["solve", "plan.lp", "--ranges"], "").assert_refused("--vertex");
    dikin(&["solve", "cones.cbf", "--vertex"], "").assert_refused("Vertex has no");
    dikin(&["solve", "-", "--vertex"], KNAPSACK).assert_refused("--relax");
}

#[test]
fn a_file_with_integers_is_searched_unless_it_is_relaxed() {
    let ran = dikin(&["solve", "-", "--json"], KNAPSACK);
    assert_eq!(ran.json()["x"], json!([0.0, 1.0, 1.0, 1.0]));
    assert!(is_near(ran.json()["bound"].as_f64().unwrap(), 21.0) && ran.json()["nodes"].as_u64() > Some(0));
    dikin(&["solve", "-", "--json", "--relax"], KNAPSACK).assert_optimum(22.0);
    dikin(&["solve", "-", "--json", "--solver", "mehrotra", "--gap", "0"], KNAPSACK).assert_optimum(21.0);
    assert!(dikin(&["solve", "-"], KNAPSACK).stderr.contains("incumbent"));

    let stopped = dikin(&["solve", "-", "--json", "--max-nodes", "0"], KNAPSACK);
    assert!(
        stopped.code == Some(1) && stopped.json()["status"] == "node_limit" && stopped.json()["x"].is_null()
    );
}
