//! Each problem, with its definition, `verify`, exact model, bounds and algorithms. None uses
//! another.

pub(crate) mod aclp;
pub(crate) mod cmclp;
pub(crate) mod lscp;
pub(crate) mod mclp;
pub(crate) mod pcenter;
pub(crate) mod pmclap;
