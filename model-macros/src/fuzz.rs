//! No input makes the macro panic or overflow its stack. `DIKIN_FUZZ_CASES` sets the length of the run.

use fastrand::Rng;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

use crate::compile;

const MODELS: [&str; 8] = [
    "var b[2], c[k in m]: binary; var n: integer in 0..=9; if b[0] == 1 => n <= 3; on: if c[k] == 0 => 1 <= n <= 2;",
    "var x[(a, _): K in m, t in 0..n if t > 0][2] >= 0; param p[k in m] = 1; use g(&x, 2) as s[k in m]; \
     pub let mut e = sum(x[.., 1], 0); e += s[k].y[0]; for k in x[a, ..].keys() { c[k, 1]: e <= p[k]; }",
    "fn f(m: &[K]) -> F { var x[k in m]; use a::g() as s; let mut n = 0; n = n + 1; \
     match v { A(k) if k > 0 => c[k: K]: x[k] <= s.y, _ => { x[v] >= match w { 0 => x[w], _ => 1 }; } } }",
    "var w[4] >= 0; var s, t in -1..=1; maximize dot(mu, w) - t^2 / 3; risk: norm2(f * w[1..]) <= 0.1; 0 <= s <= 1;",
    "var P[2, 2]: symmetric; var Q[k][n, n]: psd; let r = a.t() * P; lmi: [[r + r.t(), 0], [0, Q[0][1, ..]]] << -eye(3);",
    "pub fn f<T>(a: &[Vec<f64>], n: usize) -> F { param p[2] = 0; var x[n + 1][2]; \
     minimize sum(abs(x[k - 1][0]) for k in 1..n if k % 2 == 0); for (i, _) in a.iter() { d: x[i] == a * p; } }",
    "var t, x[3]; (t, x) in SecondOrder; (t, 1, x[0]) in Power(0.3); if let Some(v) = m { c: { g(&x) } >= v; } else { break; }",
    "let (a, b): (u8, u8) = z; var X[2, 3]; X[0, 1] * plant[i].cost[&j] as f64 >= if a < b { max(1, X) } else { [y for y in v] };",
];

const WORDS: &str = "var param let pub mut use match => += for in if else minimize fn as sum reshape diff eye quad_form kron ones x t X r#in _ 0 1 \
    99999999999999999999 1e999 \"a\" 'a' + - * / ^ % & | ! ? # . .. ..= , ; : :: = == <= >= < > << >> () [] {} [[]] (,)";

fn tokens(text: &str) -> TokenStream {
    text.parse().expect("the brackets are balanced")
}

fn mutated(stream: TokenStream, words: &[TokenTree], rarity: usize, random: &mut Rng) -> TokenStream {
    let mut output = Vec::new();
    for tree in stream {
        let tree = match tree {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), mutated(group.stream(), words, rarity, random)).into()
            }
            leaf => leaf,
        };
        let word = words[random.usize(..words.len())].clone();
        match random.usize(..rarity) {
            0 => {}
            1 => output.push(word),
            2 => output.extend([word, tree]),
            _ => output.push(tree),
        }
    }
    output.into_iter().collect()
}

#[test]
fn damaged_models_never_panic() {
    let cases = std::env::var("DIKIN_FUZZ_CASES").map_or(1500, |cases| cases.parse().expect("a count"));
    let models = MODELS.map(tokens);
    let words: Vec<_> = tokens(WORDS).into_iter().chain(models.iter().cloned().flatten()).collect();
    let mut accepted = 0;
    for seed in 0..cases {
        let mut random = Rng::with_seed(seed);
        let input =
            mutated(models[random.usize(..models.len())].clone(), &words, random.usize(10..200), &mut random);
        let text = input.to_string();
        let expand = std::panic::AssertUnwindSafe(|| compile(&quote!(dikin), input).to_string());
        let output = std::panic::catch_unwind(expand).unwrap_or_else(|_| panic!("seed {seed}: {text}"));
        accepted += u64::from(!output.contains("compile_error"));
    }
    assert!(0 < accepted && accepted < cases, "the damage must reach both the errors and the expansion");
}

#[test]
fn deep_nesting_is_refused_and_length_is_not() {
    let expand = |before: &str, middle: &str, after: &str| {
        let lead = if before.starts_with("for") { "" } else { "t + " };
        let model = format!("var t; {lead}{}{middle}{} <= 1;", before.repeat(3000), after.repeat(3000));
        // This is the stack that rustc gives a macro.
        let thread = std::thread::Builder::new().stack_size(8 << 20);
        thread.spawn(move || compile(&quote!(dikin), tokens(&model)).to_string()).unwrap().join().unwrap()
    };
    let prefixes = ["-", "&", "2^", "2 *", "if a { 1 } else "].map(|before| (before, ""));
    let suffixes = [".t()", "[0]"].map(|after| ("", after));
    let brackets = [("(", ")"), ("abs(", ")"), ("[", "]"), ("for i in v {", "}")];
    for (before, after) in prefixes.into_iter().chain(suffixes).chain(brackets) {
        assert!(expand(before, "t", after).contains("levels deep"), "{before}t{after}");
    }
    assert!(!expand("t + ", "t", "").contains("compile_error"));
}
