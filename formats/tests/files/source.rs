use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn files_as_editors_save_them_read_like_the_clean_ones() {
    for sample in SAMPLES {
        let marked = format!("\u{feff}{sample}");
        let variants: Vec<Vec<u8>> = vec![
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            sample.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            sample.replace('\n', "\r\n").into(),
            sample.replace('\n', "\r").into(),
            sample.replace('\n', " \t\n\n  \n").into(),
            sample.to_lowercase().into(),
            sample.to_uppercase().into(),
            format!("\n{sample}\x1a").into(),
            gzip(marked.as_bytes()),
            [gzip(&sample.as_bytes()[..40]), gzip(&sample.as_bytes()[40..])].concat(),
        ];
        variants.iter().for_each(|variant| assert_same(&read(variant), &read(sample)));
        if sample != NEAREST {
            assert_same(&read(sample.replace(' ', "\t")), &read(sample));
            assert_same(&read(sample.replace('\n', "\n  ")), &read(sample));
        }
    }
}

#[test]
fn names_in_a_legacy_code_page_are_kept() {
    let bytes: Vec<_> = NEAREST.replace("y axis", "\u{80} caf\u{e9}").chars().map(|c| c as u8).collect();
    let problem = read(bytes);
    assert_eq!(problem.form().variable_name(1).unwrap(), "€ café");
    assert_warns(&problem, 8, "Windows-1252");
    assert_same(&problem, &read(NEAREST.replace("y axis", "€ café")));
}

#[test]
fn lines_are_counted_alike_with_every_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        assert_refused(PLAN_MPS.replace("14.5", "14,5").replace('\n', end), 18, "comma");
    }
}

#[test]
fn extensions_are_told_in_either_case() {
    assert_eq!(Format::from_path("a/PLAN.QPS.GZ"), Some(Format::Mps));
    assert_eq!(Format::from_path("truss.1.dat-s"), Some(Format::Sdpa));
    assert_eq!(Format::from_path("plan.gz"), None);
}

#[test]
fn what_is_not_a_problem_file_is_named() {
    assert_refused(" \n", None, "empty");
    assert_refused("Dear reader", 1, "does not begin like");
    assert_refused(b"BZh91AY", None, "bzip2");
    assert_refused(b"NAME\nROWS\0", 2, "not text");
    assert_refused(&gzip(PLAN_MPS.as_bytes())[..60], None, "cut off");
    let error = dikin_formats::read("no such folder/plan.mps").unwrap_err();
    assert!(error.to_string().starts_with("no such folder/plan.mps: "), "{error}");
}

#[test]
fn endless_input_is_refused() {
    struct Endless(io::Cursor<Vec<u8>>);
    impl Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.set_position(self.0.position() % self.0.get_ref().len() as u64);
            self.0.read(buffer)
        }
    }
    let bomb = Endless(io::Cursor::new(gzip(&[b'\n'; 1 << 20])));
    assert!(Reader::default().read_from(bomb).unwrap_err().to_string().contains("100 times their size"));
    assert!(Reader::default().read_from(io::repeat(0)).unwrap_err().to_string().contains("not text"));
}
