//! What every back end has in common.

/// Gives a back end with a `settings` field the builder methods of all, and declares its cones to `model!`.
macro_rules! back_end {
    ($name:ident $(: $($cone:ident),+)?) => {
        $($(#[diagnostic::do_not_recommend] impl dikin_core::Supports<dikin_core::cones::$cone> for $name {})+)?

        impl $name {
            const CONE_KINDS: &'static [dikin_core::ConeKind] = &[$($(dikin_core::ConeKind::$cone),+)?];

            dikin_core::builder_methods!();
        }
    };
}

pub(crate) use back_end;
