//! What all algorithms share: the search trait, the driver that runs one, stop rules, parameters and the registry.

pub(crate) mod driver;
#[cfg(test)]
mod fingerprints;
pub(crate) mod method;
pub(crate) mod registry;
pub(crate) mod rng;
pub(crate) mod run;
pub(crate) mod search;
mod stamp;
pub(crate) mod stop;
#[cfg(test)]
mod tests;
