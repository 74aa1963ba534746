//! What every back end has in common.

/// Gives a back end with a `settings` field the builder methods of all, and declares its cones to `model!`.
macro_rules! back_end {
    ($name:ident $(: $($cone:ident),+)?) => {
        $($(#[diagnostic::do_not_recommend] impl dikin_core::Supports<dikin_core::cones::$cone> for $name {})+)?

        impl $name {
            const CONE_KINDS: &'static [dikin_core::ConeKind] = &[$($(dikin_core::ConeKind::$cone),+)?];

            /// Sets the relative error at which an answer is accepted. The default is 1e-8.
            #[must_use]
            pub fn tolerance(mut self, tolerance: f64) -> Self {
                self.settings.tolerance = tolerance;
                self
            }

            /// Sets the most steps to take.
            #[must_use]
            pub fn max_iterations(mut self, iterations: usize) -> Self {
                self.settings.max_iterations = iterations;
                self
            }

            /// Stops the solve at the first iteration that would begin after this time.
            #[must_use]
            pub fn time_limit(mut self, limit: std::time::Duration) -> Self {
                self.settings.time_limit = Some(limit);
                self
            }

            /// Sets the most threads to use; 0 means one for each core. The default is 1.
            #[must_use]
            pub fn threads(mut self, threads: usize) -> Self {
                self.settings.threads = threads;
                self
            }

            /// Prints a line to standard error for each iteration.
            #[must_use]
            pub fn verbose(mut self, verbose: bool) -> Self {
                self.settings.verbose = verbose;
                self
            }

            /// Calls `callback` after each iteration. `ControlFlow::Break` stops the solve with its best point.
            #[must_use]
            pub fn callback(
                mut self,
                callback: impl FnMut(&dikin_core::Progress<'_>) -> std::ops::ControlFlow<()> + Send + 'static,
            ) -> Self {
                self.settings.set_callback(callback);
                self
            }

            /// Stops the solve with its best point once `flag` is true, as another thread or a signal may make it.
            #[must_use]
            pub fn interrupt(mut self, flag: std::sync::Arc<std::sync::atomic::AtomicBool>) -> Self {
                self.settings.set_interrupt(flag);
                self
            }

            /// Suggests values for the first variables of the form, which in a model are the declared ones.
            #[must_use]
            pub fn starting_point(mut self, x: &[f64]) -> Self {
                self.settings.set_starting_point(x);
                self
            }
        }
    };
}

pub(crate) use back_end;
