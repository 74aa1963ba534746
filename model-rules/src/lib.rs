//! The arity, shape, curvature, sign and cones of dikin's atoms.
