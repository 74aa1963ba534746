//! Runs the modelling examples, each of which checks its own answer. One binary spares a link for each.

macro_rules! examples {
    ($($name:ident)+) => {
        #[path = "../../examples"]
        #[allow(clippy::pedantic, reason = "the examples keep to the default lints")]
        mod programs {
            $(pub(crate) mod $name;)+
        }

        $(#[test]
        fn $name() -> crate::Outcome {
            programs::$name::main()
        })+
    };
}

examples! {
    ellipsoid geometric_program h_infinity infeasible_plan landing logistic_regression max_cut portfolio
    predictive_control production supply_network dispatch benders sparse_portfolio facility_location sensor_selection
    beamforming tomography region_of_attraction
    tuned_lasso tuned_controller
}
