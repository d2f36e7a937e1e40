//! What every run shares: the traits of a problem and a search, the driver that runs one, stop
//! rules and parameters. It names no problem.

mod algorithm;
mod checkpoint;
mod definition;
mod driver;
mod method;
mod old_checkpoints;
mod outcome;
mod parameters;
mod run;
mod search;
mod stamp;
mod stop;
mod trace;

pub use algorithm::Algorithm;
pub(crate) use definition::{Definition, Instance};
pub use driver::Driver;
pub use method::{Method, Parameter};
pub use outcome::Outcome;
pub(crate) use parameters::{Auto, NoParameters, Parameters};
pub use run::Clock;
pub(crate) use run::Run;
pub(crate) use search::{Search, Step};
pub(crate) use stamp::digest;
pub use stop::{Stop, StopReason};
pub use trace::{Improvement, extend_trace};
