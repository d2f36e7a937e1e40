//! Puts the sites of published solutions through `verify`.

use coverlab_data::Citation;
use coverlab_solver::unstable::Data;
use coverlab_solver::{Problem, Site, Solution};

use crate::study::Study;
use crate::text::distinct;

pub(crate) struct Checked<'a> {
    pub instance: usize,
    pub citation: &'a Citation,
    pub distinct_sites: usize,
    /// Why `verify` refuses the sites, if it does.
    pub refusal: Option<String>,
}

impl Checked<'_> {
    pub(crate) fn repeats_a_site(&self) -> bool {
        self.distinct_sites < self.citation.sites.len()
    }
}

/// The published solutions of these instances.
pub(crate) fn check<'a>(study: &'a Study, instances: &[usize]) -> Vec<Checked<'a>> {
    let mut checked = Vec::new();
    for &instance in instances {
        let citations = study.literature.on(instance).iter();
        for citation in citations.filter(|it| !it.sites.is_empty()) {
            checked.push(Checked {
                instance,
                citation,
                distinct_sites: distinct(&citation.sites).len(),
                refusal: verify(&study.plan.instances[instance].problem, &citation.sites).err(),
            });
        }
    }
    checked
}

/// A table of published results has no allocation, so under a capacity the sites serve nobody.
fn verify(problem: &Problem, ids: &[String]) -> Result<(), String> {
    let territory = problem.territory().ok_or("this problem has no sites")?;
    let mut sites = Vec::new();
    for id in ids {
        let position = territory.sites().ids().iter().position(|own| own == id);
        sites.push(Site::new(
            position.ok_or(format!("no site has the id `{id}`"))?,
        ));
    }
    let capacity = match problem.data() {
        Data::Covering(covering) => covering.capacity(),
        Data::Requirement { .. }
        | Data::Median { .. }
        | Data::Cooperative(_)
        | Data::Selection { .. }
        | Data::Custom => None,
    };
    let solution = match capacity {
        Some(_) => Solution::Allocation {
            sites,
            assignment: vec![None; territory.customers().ids().len()],
        },
        None => Solution::Sites(sites),
    };
    problem
        .verify(&solution)
        .map(drop)
        .map_err(|error| error.to_string())
}
