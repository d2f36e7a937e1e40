//! `coverlab algorithms`: the registry, with parameters and defaults.

use anyhow::Result;
use coverlab_solver::{Algorithm, Method, Parameter, ProblemKind};

use crate::Exit;
use crate::console::{columns, say};

#[derive(clap::Args)]
pub struct Args {
    /// List only the algorithms for this problem: pmclap, mclp, lscp, pcenter, aclp or cmclp
    #[arg(long, value_name = "NAME")]
    problem: Option<ProblemKind>,
}

pub fn list(args: &Args) -> Result<Exit> {
    let mut described: Vec<&Algorithm> = Vec::new();
    for &kind in ProblemKind::ALL
        .iter()
        .filter(|&&kind| args.problem.is_none_or(|only| only == kind))
    {
        say!("{kind}");
        let is_default = |algorithm| std::ptr::eq(algorithm, Algorithm::recommended_for(kind));
        let mut algorithms = Algorithm::all_for(kind).to_vec();
        algorithms.sort_by_key(|&algorithm| !is_default(algorithm));
        for algorithm in algorithms {
            let mark = if is_default(algorithm) {
                " (default)"
            } else {
                ""
            };
            let name = format!("{}{mark}", algorithm.name());
            if described
                .iter()
                .any(|earlier| heading(earlier) == heading(algorithm))
            {
                say!("  {name}: as above");
                continue;
            }
            described.push(algorithm);
            say!(
                "  {name}: {} [revision {}]",
                algorithm.summary(),
                algorithm.revision()
            );
            if let Some(missing) = algorithm.missing() {
                say!("      {missing}");
            }
            let row =
                |Parameter {
                     name, value, help, ..
                 }| vec![format!("      {name} = {value}"), help.into()];
            let rows: Vec<_> = Method::new(algorithm)
                .parameters()
                .into_iter()
                .map(row)
                .collect();
            if !rows.is_empty() {
                say!("{}", columns("<<", &rows));
            }
        }
        say!("");
    }
    Ok(Exit::Done)
}

/// What tells two algorithms apart in the list. `milp` has a revision for each problem.
fn heading(algorithm: &Algorithm) -> (&'static str, &'static str, u32) {
    (algorithm.name(), algorithm.summary(), algorithm.revision())
}
