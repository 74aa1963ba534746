//! The model! macro of dikin.
