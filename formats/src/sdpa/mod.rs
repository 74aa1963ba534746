//! SDPA sparse files: minimise cᵀx subject to Σ xᵢFᵢ − F₀ ⪰ 0, with block-diagonal F.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
