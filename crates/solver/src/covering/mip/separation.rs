//! The rows of a separation. Each row allows one site of a clique, and every two sites that are too
//! close share a clique. That is far tighter, and smaller, than a row for each such pair.

use crate::covering::matrix::{SiteColumns, SiteRules};
use crate::covering::relax::GrowingClique;
use crate::error::Error;
use crate::linear::{LinearModel, Relation, check_size};
use crate::model::{Covering, Site};

#[derive(Default)]
pub(super) struct SeparationRows {
    cliques: Vec<Vec<Site>>,
    /// The sites that are too close to a fixed site.
    ruled_out: Vec<Site>,
}

impl SeparationRows {
    pub(super) fn new(problem: &Covering) -> Result<Self, Error> {
        if problem.attributes.separation.is_none() {
            return Ok(Self::default());
        }
        let SiteColumns { sites, rules } = SiteColumns::at_most(problem);
        let mut has_column = vec![false; problem.territory.site_count()];
        for site in &sites {
            has_column[site.index()] = true;
        }
        let ruled_out = (0..has_column.len()).filter(|&site| !has_column[site]);
        let ruled_out = ruled_out.map(Site::new).collect();
        let cliques = match &rules {
            Some(rules) => covering_cliques(rules, sites.len())?,
            None => Vec::new(),
        };
        let of_sites = |clique: Vec<u32>| clique.into_iter().map(|it| sites[it as usize]).collect();
        Ok(Self {
            cliques: cliques.into_iter().map(of_sites).collect(),
            ruled_out,
        })
    }

    pub(super) fn add_to(&self, model: &mut LinearModel) {
        let terms = |sites: &[Site]| sites.iter().map(|site| (site.index(), 1)).collect();
        model.add_row(
            "too_close".into(),
            terms(&self.ruled_out),
            Relation::AtMost,
            0,
        );
        for (clique, number) in self.cliques.iter().zip(1..) {
            model.add_row(format!("apart{number}"), terms(clique), Relation::AtMost, 1);
        }
    }
}

/// Maximal cliques of the `count` columns, such that every two columns that conflict share one.
fn covering_cliques(rules: &SiteRules, count: usize) -> Result<Vec<Vec<u32>>, Error> {
    let (mut cliques, mut size) = (Vec::<Vec<u32>>::new(), 0);
    let mut cliques_of: Vec<Vec<usize>> = vec![Vec::new(); count];
    // 1 for each column that conflicts with the current one, and shares no clique with it yet.
    let mut scores = vec![0.0; count];
    let set_scores = |scores: &mut [f32], columns: &[u32], score: f32| {
        for &column in columns {
            scores[column as usize] = score;
        }
    };
    for column in 0..count as u32 {
        let near: Vec<u32> = rules.conflicts_of(column).map(|it| it as u32).collect();
        set_scores(&mut scores, &near, 1.0);
        for &clique in &cliques_of[column as usize] {
            set_scores(&mut scores, &cliques[clique], 0.0);
        }
        while near.iter().any(|&other| scores[other as usize] > 0.0) {
            let mut clique = GrowingClique::new(rules, column);
            clique.grow(near.clone(), &scores);
            let clique = clique.into_count().columns;
            set_scores(&mut scores, &clique, 0.0);
            size += clique.len();
            check_size(size)?;
            for &member in &clique {
                cliques_of[member as usize].push(cliques.len());
            }
            cliques.push(clique);
        }
    }
    Ok(cliques)
}
