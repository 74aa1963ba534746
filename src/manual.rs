//! Runs every Rust block of the README and the manual as a test.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!(concat!("../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    coming_from: "docs/coming-from.md",
    language: "docs/language.md",
    own_back_end: "docs/own-back-end.md",
}
