//! The algorithms of the covering problems, as the driver runs them. `registry.rs` gives them their
//! names.
//!
//! [`tandem`] and [`refill`] are thin adapters to the solver in [`crate::covering`]. [`milp`] runs
//! HiGHS on any problem's exact model. [`papers`] and [`superseded`] hold searches of their own.

pub(crate) mod milp;
pub(crate) mod papers;
mod refill;
pub(crate) mod superseded;
mod tandem;

pub(crate) use tandem::{Parametric, UncapacitatedTandem};
