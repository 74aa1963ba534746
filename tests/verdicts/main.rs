//! Every verdict is right, and explains itself.

mod ceilings;
mod cones;
mod disguise;
mod explanations;
mod extremes;
mod linear_methods;
mod planted;
mod power_mean;
mod properties;
mod strained;
