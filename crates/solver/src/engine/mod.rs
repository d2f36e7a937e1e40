//! What every run shares: the traits of a problem and a search, the driver that runs one, stop
//! rules and parameters. It names no problem.

mod algorithm;
mod definition;
pub(crate) mod descending;
mod driver;
mod method;
pub(crate) mod milp;
mod outcome;
mod run;
mod search;
pub(crate) mod stamp;
mod stop;
mod trace;

pub use algorithm::Algorithm;
pub(crate) use definition::{Definition, Instance};
pub use driver::Driver;
pub(crate) use method::Auto;
pub use method::{Method, Parameter};
pub use outcome::Outcome;
pub use run::Clock;
pub(crate) use run::Run;
pub(crate) use search::{NoParameters, Parameters, Search, Step};
pub use stop::{Stop, StopReason};
pub use trace::{Improvement, extend_trace};
