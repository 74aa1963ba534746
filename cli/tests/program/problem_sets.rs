//! Solves a quick sample of public problems against their known answers.
//!
//! `DIKIN_PROBLEMS` names a folder with a subfolder for each set, and an `answers.tsv` whose columns
//! are the set, the file, the status, the objective and its relative tolerance.

use std::collections::BTreeMap;
use std::fs;

use crate::*;

const FILES_PER_SET: usize = 3;

/// Some of the smallest problems with integers are among the hardest.
const MAX_NODES: &str = "2000";

#[test]
fn the_smallest_files_of_each_set_have_their_known_answers() {
    let Some(folder) = std::env::var_os("DIKIN_PROBLEMS") else {
        // The test harness would swallow what `eprintln!` prints.
        let notice = b"skipped the public problem sets: DIKIN_PROBLEMS is not set\n";
        return std::io::Write::write_all(&mut std::io::stderr(), notice).unwrap();
    };
    // Cargo runs tests in their package's folder, but users name paths from the workspace's.
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..").join(folder);
    let answers = fs::read_to_string(folder.join("answers.tsv")).unwrap();
    let mut sets = BTreeMap::<_, Vec<_>>::new();
    for line in answers.lines().skip(1) {
        let fields: Vec<_> = line.split('\t').collect();
        let path = folder.join(fields[0]).join(fields[1]);
        sets.entry(fields[0]).or_default().push((fs::metadata(&path).unwrap().len(), path, fields));
    }
    assert!(!sets.is_empty());

    let mut misses = Vec::new();
    for files in sets.values_mut() {
        files.sort();
        for (_, path, fields) in files.iter().take(FILES_PER_SET) {
            let json =
                dikin(&["solve", "--json", "--max-nodes", MAX_NODES, path.to_str().unwrap()], "").json();
            let error = |key: &str| {
                let (expected, tolerance): (f64, f64) =
                    (fields[3].parse().unwrap(), fields[4].parse().unwrap());
                (json[key].as_f64().unwrap_or(f64::NAN) - expected) / (tolerance * (1.0 + expected.abs()))
            };
            let is_right = match json["status"].as_str().unwrap() {
                // The optimum lies between the bound and the best point.
                "node_limit" => error("objective") * error("bound") <= 1.0,
                status => status == fields[2] && (status != "optimal" || error("objective").abs() <= 1.0),
            };
            if !is_right {
                misses.push(format!(
                    "{}: {} {}, not {} {}",
                    fields[1], json["status"], json["objective"], fields[2], fields[3]
                ));
            }
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}
