//! Runs every Rust block of the README and the manual as a test.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!(concat!("../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    atoms: "docs/atoms.md",
    builder: "docs/builder.md",
    back_ends: "docs/back-ends.md",
    coming_from: "docs/coming-from.md",
    complex: "docs/complex.md",
    derivatives: "docs/derivatives.md",
    duals_and_certificates: "docs/duals-and-certificates.md",
    files: "docs/files.md",
    keys: "docs/keys.md",
    parts: "docs/parts.md",
    integers: "docs/integers.md",
    language: "docs/language.md",
    parameters: "docs/parameters.md",
    polynomials: "docs/polynomials.md",
    own_back_end: "docs/own-back-end.md",
    semidefinite: "docs/semidefinite.md",
    vertices: "docs/vertices.md",
}
