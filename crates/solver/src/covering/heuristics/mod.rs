//! Primal heuristics, which find good solutions of covering models and prove no bounds.
//!
//! | Module | Method | Model |
//! |---|---|---|
//! | `greedy` | Greedy adding and dropping | Maximal covering, with any capacities or budget |
//! | `annealing` | Simulated annealing on a core | No capacity, or split demand |
//! | `assignment` | Transfers by subset sums | Single-source demand on given open columns |
//! | `relocation` | Annealing of columns and rows | Single-source demand, any capacities |
//! | `refill` | Annealing with ejection chains | Single-source demand with one common capacity |
//! | `row_weighting` | Local search with row weights | Set covering within `p` or a budget |

mod annealing;
mod assignment;
mod greedy;
mod refill;
mod relocation;
mod row_weighting;

pub(crate) use annealing::{Annealing, Restarts};
pub(crate) use assignment::Assignment;
pub(crate) use greedy::{greedy, greedy_from, trimmed};
pub(crate) use refill::{
    CoolingCycles, Ejections, Fill, Layout, Move, Refill, RefillParams, Refiller, pick_slot,
    pick_target,
};
pub(crate) use relocation::Relocation;
pub(crate) use row_weighting::RowWeighting;
