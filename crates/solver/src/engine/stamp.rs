//! What a saved state says of the run that it belongs to, so that no other run resumes it.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use crate::error::Error;

pub(super) const ANOTHER_PROBLEM: &str = "it was saved for another problem";
const FNV_OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x100_0000_01b3;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub(super) algorithm: String,
    pub(super) revision: u32,
    pub(super) parameters: u64,
    pub(super) problem: u64,
}

impl Stamp {
    /// Refuses the stamp of another run.
    pub(super) fn admit(&self, saved: &Self) -> Result<(), Error> {
        let refuse = |cause: String| Err(Error::Checkpoint(cause));
        if (&saved.algorithm, saved.revision) != (&self.algorithm, self.revision) {
            return refuse(format!(
                "it was saved by revision {} of {}, and this is revision {} of {}",
                saved.revision, saved.algorithm, self.revision, self.algorithm
            ));
        }
        if saved.problem != self.problem {
            return refuse(ANOTHER_PROBLEM.into());
        }
        if saved.parameters != self.parameters {
            return refuse("it was saved under other parameters".into());
        }
        Ok(())
    }
}

/// FNV-1a of a value's JSON. It is the same on every machine, and must stay so in every release.
pub(crate) fn digest(value: &impl Serialize) -> Result<u64, Error> {
    let mut hasher = Fnv(FNV_OFFSET_BASIS);
    serde_json::to_writer(&mut hasher, value)
        .map_err(|error| Error::Checkpoint(error.to_string()))?;
    Ok(hasher.0)
}

struct Fnv(u64);

impl Write for Fnv {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| {
            (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME)
        });
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::checkpoint::{decode, encode};
    use crate::engine::run::Ledger;
    use crate::testing::{FROZEN, sample_problem};
    use crate::{Algorithm, Driver, Method, Problem, ProblemKind, Stop};

    fn method(name: &str) -> Method {
        Method::new(Algorithm::find(ProblemKind::Pmclap, name).unwrap())
    }

    fn saved(problem: &Problem, method: &Method, edit: impl Fn(&mut Ledger)) -> Vec<u8> {
        let state = Driver::start(problem, method, Stop::default(), 1, &FROZEN)
            .unwrap()
            .save()
            .unwrap();
        let (mut rest, mut edited) = (&state[..], Vec::new());
        let mut ledger: Ledger = decode(&mut rest).unwrap();
        edit(&mut ledger);
        encode(&ledger, &mut edited).unwrap();
        [&edited, rest].concat()
    }

    fn refusal(problem: &Problem, method: &Method, state: &[u8]) -> String {
        Driver::resume(problem, method, Stop::default(), state, &FROZEN)
            .err()
            .map_or("none".into(), |it| it.to_string())
    }

    #[test]
    fn only_the_run_that_saved_a_state_resumes_it() {
        let (problem, abc) = (sample_problem(ProblemKind::Pmclap, 1), method("abc"));
        let state = saved(&problem, &abc, |_| {});
        assert_eq!(refusal(&problem, &abc, &state), "none");

        // Every solution of the first problem is one of this, with the same score.
        let roomier =
            Problem::pmclap(problem.territory().unwrap().clone(), 9, 17.0, 2101.0).unwrap();
        assert!(refusal(&roomier, &abc, &state).contains("another problem"));
        assert!(refusal(&problem, &method("abc-regional"), &state).contains("revision 1 of abc,"));
        let mut larger = abc.clone();
        larger.set("colony", "44").unwrap();
        assert!(refusal(&problem, &larger, &state).contains("other parameters"));
        let later = saved(&problem, &abc, |ledger| {
            ledger.stamp.as_mut().unwrap().revision = 99
        });
        assert!(refusal(&problem, &abc, &later).contains("revision 99"));
    }

    #[test]
    fn a_state_without_a_stamp_is_held_to_its_best_solution() {
        let (problem, abc) = (sample_problem(ProblemKind::Pmclap, 1), method("abc"));
        let state = saved(&problem, &abc, |ledger| ledger.stamp = None);
        assert_eq!(refusal(&problem, &abc, &state), "none");
        assert!(
            refusal(&sample_problem(ProblemKind::Pmclap, 2), &abc, &state)
                .contains("another problem")
        );
    }
}
