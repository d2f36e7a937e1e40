//! `coverlab algorithms`: the registry, with parameters and defaults.

use anyhow::Result;
use coverlab_solver::{Algorithm, Method, Parameter, ProblemKind};

use crate::Exit;
use crate::console::{columns, say};

#[derive(clap::Args)]
pub struct Args {
    /// Only those of this problem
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
        for (place, &algorithm) in Algorithm::all_for(kind).iter().enumerate() {
            let name = format!(
                "{}{}",
                algorithm.name(),
                if place == 0 { " (default)" } else { "" }
            );
            if described
                .iter()
                .any(|earlier| std::ptr::eq(*earlier, algorithm))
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
