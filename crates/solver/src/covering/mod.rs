//! The covering solver, which users know as `tandem`. It solves `mclp`, `pmclap`, `lscp` and
//! `pcenter`, all of which lower to one [`CoveringModel`](crate::model::CoveringModel).
//!
//! # The integer program
//!
//! Customer `i` has the demand `w_i`, and `N_i` is the set of sites within the radius of it. `y_j`
//! says whether site `j` opens, and `z_i` whether customer `i` is served. All variables are binary.
//!
//! ```text
//! maximise    Σ_i w_i z_i
//! subject to  z_i ≤ Σ_{j in N_i} y_j       for each customer i                     (1)
//!             Σ_j y_j = p                                                          (2)
//! ```
//!
//! Each [`Feature`] adds to this. Existing sites have `y_j = 1`. A budget adds `Σ_j c_j y_j ≤ B`,
//! and turns (2) into "at most". With capacities, `x_ij` says whether site `j` serves customer `i`,
//! and (1) gives way to:
//!
//! ```text
//!             z_i = Σ_{j in N_i} x_ij ≤ 1  for each customer i                     (3)
//!             Σ_i w_i x_ij ≤ C_j y_j       for each site j                         (4)
//!             x_ij ≤ y_j                   for each pair                           (5)
//! ```
//!
//! A radius for each site changes `N_i`. Gradual cover gives a customer several rows of (1), and
//! busy sites give it several `z` on the left of one row. A separation adds `y_j + y_k ≤ 1` for two
//! sites that are too close. Relocation frees the existing sites, and asks that enough of them
//! open. [`matrix`] describes these forms.
//!
//! `lscp` and `pcenter` have a *need*, which is the demand that must be served. They require
//! `Σ_i w_i z_i ≥ need`. `lscp` then minimises the number or the cost of the sites, with no (2),
//! and `pcenter` minimises the radius.
//!
//! # The relaxation
//!
//! The bound is Lagrangian. Each customer has a `λ_i` from 0 to 1. Without capacities, (1) is
//! relaxed with the multiplier `λ_i w_i`. With capacities, the assignment constraint (3) is relaxed
//! with the multiplier `(1 − λ_i) w_i`. The code calls `λ_i` itself the multiplier. Either way, the
//! problem falls apart by site:
//!
//! ```text
//! L(λ) = Σ_i (1 − λ_i) w_i  +  Σ π_j over the existing sites, and the best others up to p
//!
//! π_j = Σ λ_i w_i over the customers in range of j       without a capacity
//! π_j = the most of that sum that fits in C_j            with a capacity
//! ```
//!
//! No solution serves more than `L(λ)`, whatever `λ` is. With a capacity, the profit `π_j` is a
//! knapsack. The root solves it as a continuous one, which lets demand be *split* between sites.
//! The tree bounds it as a 0-1 knapsack, by a short search, which keeps demand *single-source* and
//! gives a tighter bound. A budget, a separation and relocation are relaxed too, with more
//! multipliers.
//!
//! Where every customer must be covered, a small subproblem of `lscp` or `pcenter` is bounded as a
//! set covering problem instead. At any multipliers `u ≥ 0`, no cover costs less than:
//!
//! ```text
//! Σ_i u_i  +  Σ_j min(0, c_j − Σ u_i over the customers in range of j)
//! ```
//!
//! Multipliers are sought in floating point, but `L(λ)` is evaluated in integers, and the set
//! covering bound in floats with a margin of 10⁻¹¹ of its sums. So rounding cannot give a false
//! proof. Proofs do rest on 128-bit hashes, which tell rows apart in presolve and submatrices in
//! the set covering tree. If those hashes behave as random numbers, the chance of a collision is
//! below 10⁻²⁶.
//!
//! # The order of the phases
//!
//! 1. [`matrix`] builds the cover matrix, with a row for each customer and a column for each site.
//! 2. [`presolve`] merges equal rows, unless demand is single-source. Without a capacity, it also
//!    drops dominated columns.
//! 3. A greedy solution from [`heuristics`] is the first incumbent.
//! 4. The root relaxation in [`relax`] warms up. It gives a bound, and points the heuristics to a
//!    *core* of promising sites.
//! 5. The root and the heuristics take turns, by the rule in [`schedule`].
//! 6. Once the root has settled, a tree from [`branch`] joins the turns, unless the model is too
//!    large for one. The run ends when the bound meets the incumbent, or at its limit.
//!
//! [`solve`] holds these loops. With one common capacity, the moves of `refill` come before all of
//! them, and [`set_packing`] adds a heuristic and a bound.
//!
//! For `lscp` and `pcenter`, [`solve::parametric`] fixes one value of the objective after another.
//! At one value, phases 1 to 5 seek a solution that serves the need. At other values, separate
//! proofs seek to show that there is none, by presolve, the root relaxation and then a tree.
//!
//! [`mip`] writes the integer program for other solvers, and [`definition`] presents the model to
//! the driver. The names in `serde(rename)` attributes are the keys of stored checkpoints, which
//! never change.

pub(crate) mod branch;
mod definition;
pub(crate) mod heuristics;
pub(crate) mod matrix;
pub(crate) mod mip;
pub(crate) mod presolve;
pub(crate) mod relax;
mod schedule;
pub(crate) mod set_packing;
pub(crate) mod solve;
#[cfg(test)]
pub(crate) mod tests;

use crate::model::Feature;
use crate::model::Feature::*;
pub(crate) use schedule::{BOUND_WORK, WORK_PER_EVALUATION, charge, own_stop};

/// The features that the covering solver supports: `tandem`, its greedy start, and the bound that
/// follows any other algorithm.
///
/// The solver sees a feature only through the [`matrix`]: as other pairs, as more rows, as rows
/// that repeat, or as rules on which columns may open together. A new feature that fits one of
/// those four forms needs no change to a relaxation, a tree or a heuristic.
pub(crate) const FEATURES: &[Feature] = &[
    Budget,
    ExistingSites,
    SingleSource,
    Capacity,
    SiteCapacities,
    SiteCosts,
    SiteRadii,
    GradualCover,
    RepeatedCover,
    Separation,
    Relocation,
];
