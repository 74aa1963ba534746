//! MPS, LP, CBF and SDPA files for dikin.
