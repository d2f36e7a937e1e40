//! A feature that nothing lists is safe: presolve leaves the model alone, and every algorithm
//! refuses it.

use std::sync::Arc;

use crate::covering::heuristics::Annealing;
use crate::covering::matrix::{Incidence, MaxCover, SiteLimits};
use crate::covering::presolve::{CapacitatedModel, Presolved, UncapacitatedModel};
use crate::covering::solve::uncapacitated::UncapacitatedSolver;
use crate::testing::{FROZEN, random_territory};
use crate::util::Rng;
use crate::{Algorithm, Driver, Method, Problem, ProblemKind, Question, Site, Stop, Territory};

/// A dense map with an existing site, on which every presolve rule finds something to do.
fn territory(seed: u64) -> Territory {
    let territory = random_territory(&mut Rng::new(seed), 60, 900);
    territory.keeping(vec![Site::new(3)]).unwrap()
}

fn problem_of(kind: ProblemKind, seed: u64) -> Problem {
    let question = Question {
        facilities: (kind != ProblemKind::Lscp).then_some(6),
        radius: (kind != ProblemKind::Pcenter).then_some(14.0),
        cover: [ProblemKind::Lscp, ProblemKind::Pcenter]
            .contains(&kind)
            .then_some(1.0),
        capacities: (kind == ProblemKind::Pmclap).then(|| vec![2000.0; 60]),
        ..Question::default()
    };
    let problem = Problem::answering(territory(seed), &question).unwrap();
    assert_eq!(problem.kind(), kind);
    problem
}

fn with_unlisted_feature(mut problem: Problem) -> Problem {
    let attributes = match &mut problem {
        Problem::Mclp(it) | Problem::Pmclap(it) => &mut it.attributes,
        Problem::Lscp(it) => &mut it.requirement.attributes,
        Problem::Pcenter(it) => &mut it.requirement.attributes,
        Problem::Cmclp(_) | Problem::Aclp(_) | Problem::Pmedian(_) | Problem::Custom(_) => {
            unreachable!("they have models of their own")
        }
    };
    Arc::make_mut(attributes).unlisted = true;
    problem
}

fn incidence_of(problem: &Problem) -> Incidence {
    Incidence::new(problem.covering().unwrap())
}

#[test]
fn presolve_leaves_a_model_with_an_unlisted_feature_alone() {
    let mut forced = 0;
    for seed in 0..20 {
        let usual = incidence_of(&problem_of(ProblemKind::Mclp, seed));
        let unlisted = incidence_of(&with_unlisted_feature(problem_of(ProblemKind::Mclp, seed)));
        let presolve = |incidence: &Incidence| Presolved::new(incidence, None, &mut || false);
        let limits = SiteLimits::of(60);

        let reduced = presolve(&usual);
        assert!(reduced.matrix.column_count() < usual.matrix.column_count());
        assert!(reduced.matrix.row_count() < usual.matrix.row_count() && reduced.offset > 0);
        let reduced = reduced.for_all_rows(&mut || false);
        forced += reduced.postsolve(&[]).len() - 1;
        assert!(reduced.bit_matrix(limits).is_some());

        let kept = presolve(&unlisted);
        assert_eq!(
            (&kept.matrix, kept.offset),
            (&unlisted.matrix, 0),
            "seed {seed}"
        );
        assert_eq!(kept.model(limits).open, unlisted.existing, "seed {seed}");
        let kept = kept.for_all_rows(&mut || false);
        assert_eq!(kept.matrix.spans, unlisted.matrix.spans, "seed {seed}");
        assert_eq!(kept.postsolve(&[]), [0_u32; 0], "seed {seed}");
        assert!(kept.bit_matrix(limits).is_none(), "seed {seed}");

        let dominates = |it: &Incidence| {
            let model = MaxCover::uncapacitated(&it.matrix, 6);
            (0..60).any(|a| (0..60).any(|b| a != b && model.dominates(a, b)))
        };
        assert!(dominates(&usual) && !dominates(&unlisted), "seed {seed}");
    }
    assert!(forced > 20, "only {forced} columns were forced");
}

/// Without an existing site, only the rules' own lists keep presolve from the model.
#[test]
fn each_presolve_rule_is_off_by_its_own_list() {
    let usual = Problem::mclp(random_territory(&mut Rng::new(1), 60, 900), 6, 14.0).unwrap();
    let incidence = incidence_of(&with_unlisted_feature(usual));
    let kept = Presolved::new(&incidence, None, &mut || false).for_all_rows(&mut || false);
    assert_eq!(kept.matrix.spans, incidence.matrix.spans);
    assert!(kept.bit_matrix(SiteLimits::of(60)).is_none());

    let problem = with_unlisted_feature(problem_of(ProblemKind::Pmclap, 1));
    let model = CapacitatedModel::new(problem.covering().unwrap(), incidence_of(&problem), None);
    assert_eq!(model.merged().matrix.spans, model.incidence.matrix.spans);
}

#[test]
fn the_solver_proves_the_same_optimum_with_every_presolve_rule_off() {
    let optimum = |problem: &Problem| {
        let (incidence, rng) = (incidence_of(problem), &mut Rng::new(1));
        let model = UncapacitatedModel::new(&incidence, None, SiteLimits::of(6));
        let mut solver = UncapacitatedSolver::new(model.model(), Annealing::default());
        while solver.bound > solver.best.served {
            solver.step(model.model(), rng, &mut || false);
        }
        let columns = model.presolved.postsolve(&solver.best.columns);
        assert!(columns.contains(&incidence.existing[0]));
        model.presolved.offset + solver.bound
    };
    for seed in 0..20 {
        let problem = problem_of(ProblemKind::Mclp, seed);
        assert_eq!(
            optimum(&problem),
            optimum(&with_unlisted_feature(problem)),
            "seed {seed}"
        );
    }
}

#[test]
fn every_algorithm_and_the_exact_model_and_the_bound_refuse_an_unlisted_feature() {
    for kind in [
        ProblemKind::Mclp,
        ProblemKind::Pmclap,
        ProblemKind::Lscp,
        ProblemKind::Pcenter,
    ] {
        let problem = with_unlisted_feature(problem_of(kind, 1));
        for algorithm in Algorithm::all_for(kind) {
            let start = Driver::start(
                &problem,
                &Method::new(algorithm),
                Stop::default(),
                1,
                &FROZEN,
            );
            let name = algorithm.name();
            assert_eq!(
                start.err().unwrap().to_string(),
                format!("`{name}` cannot take an unlisted feature; no algorithm can")
            );
        }
        let refusal = problem.linear_model().unwrap_err().to_string();
        assert_eq!(refusal, "there is no exact model with an unlisted feature");
        let bounds = |it: &Problem| {
            let simple = it.definition().simple_bound();
            let incumbent = it.objective().sense.worse(0, it.definition().total());
            [simple, it.instance().strong_bound(incumbent, &|| false)]
        };
        let ([simple, strong], usual) = (bounds(&problem), bounds(&problem_of(kind, 1)));
        assert!(strong == simple && usual[1] != usual[0], "{kind}");
    }
}
