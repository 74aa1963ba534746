use std::f64::consts::SQRT_2;

use dikin_core::Cone;

use crate::*;

#[test]
fn negative_sizes_are_diagonal_blocks() {
    let problem = read(BLOCKS);
    let form = problem.form();
    assert_eq!(form.cones(), [Cone::Nonnegative(2), Cone::Semidefinite(2)]);
    assert_eq!(slack(form, &[4.5, 2.0]), [3.5, 0.0, 4.5, 3.0 * SQRT_2, 2.0]);
    assert_eq!(form.objective_at(&[4.5, 2.0]), 5.5);
    assert_eq!([form.row_name(1), form.row_name(2)], ["block2_2", "block1"]);
}

#[test]
fn punctuation_comments_and_triangles_make_no_difference() {
    for (old, new) in [
        ("0 1 1 2 -3.0", "0 1 2 1 -3.0"),
        ("0 1 1 2 -3.0", "* a comment\n0, 1, 1, 2, -0.3D+1"),
        ("(2, -2) = bLOCKsTRUCT", "2 -2"),
        ("2 = mDIM", "  2 variables"),
        ("{1.0, 0.5}", "+1.0\n+5e-1"),
    ] {
        assert_same(&read(BLOCKS.replace(old, new)), &read(BLOCKS));
    }
}

#[test]
fn integers_are_kept_unless_relaxed() {
    let text = format!("{BLOCKS}*INTEGER*\n*2\n");
    assert_eq!(read(&text).form().integers(), [1]);
    assert_refused(format!("{BLOCKS}*INTEGER\n*3\n"), 14, "no variable `3`");
    assert_refused(format!("{BLOCKS}*RANK1\n*1\n"), 13, "rank one");
    assert_same(&relaxed(&text), &read(BLOCKS));
}

#[test]
fn faults_name_their_line_and_cause() {
    assert_refused(BLOCKS.replace("{1.0, 0.5}", "1,0 0,5"), 5, "decimals with a point");
    assert_refused(BLOCKS.replace("-3.0", "-3,0"), 6, "not a comma");
    assert_refused(BLOCKS.replace("0 2 1 1", "0 2 1 2"), 7, "off its diagonal");
    assert_refused(BLOCKS.replace("0 2 1 1", "3 2 1 1"), 7, "no matrix `3`");
    assert_refused(BLOCKS.replace("0 2 1 1", "0 1 2 1"), 7, "repeats one on line 6");
    assert_refused(&BLOCKS[..BLOCKS.len() - 6], 12, "4 fields");
    assert_warns(&read(BLOCKS.split("2 1 2 2").next().unwrap()), 10, "cut off");
}

#[test]
fn huge_headers_are_refused_before_anything_is_allocated() {
    assert_refused("1000000000000\n1\n1\n1\n", 1, "over the limit");
    assert_refused("1\n1\n1000000\n1\n", 3, "over the limit");
    assert_refused("100000000\n1\n1\n1\n", 4, "cut off");
}
