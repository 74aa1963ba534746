//! Every verdict is right, and explains itself.

mod cones;
mod disguise;
mod planted;
mod properties;
