//! Verifies stored solutions of custom problems, by running the store's copy of each `verify`.

use std::collections::BTreeMap;
use std::path::Path;

use coverlab_solver::{Problem, Solution};

use crate::outside::verifier::{USUAL_TIMEOUT, Verifier};
use crate::outside::{objectives_agree, request};
use crate::store::Section;
use crate::store::names::Named;
use crate::{Key, Store};

/// The name of each custom instance's file, which a `verify` command may go by.
pub(crate) fn file_names(store: &Store) -> BTreeMap<Key, String> {
    let requests = store.keys(Section::Names).unwrap_or_default();
    let named = requests.iter().filter_map(|request| store.name(request));
    named
        .filter_map(|it: Named| Some((it.problem, it.file_name?)))
        .collect()
}

/// For each of these results on one instance, how it disagrees with `verify`, if it does. The error
/// says why `verify` could not tell.
pub(crate) fn disagreements(
    store: &Store,
    problem: &Problem,
    file_name: Option<&String>,
    results: &[Key],
) -> Result<Vec<Option<String>>, String> {
    let custom = problem.custom().ok_or("the problem is not a custom one")?;
    let code = store.restore(&custom.code.parse()?, None)?;
    if code.program.arguments().is_empty() {
        return Err("its record holds no command".into());
    }
    let content = store.file(&custom.file.parse()?);
    let content = content.ok_or("the store does not have the file of the instance")?;
    let folder = tempfile::tempdir().map_err(|cause| cause.to_string())?;
    let name = file_name.and_then(|name| Path::new(name).file_name());
    let file = folder.path().join(name.unwrap_or("instance".as_ref()));
    std::fs::write(&file, content).map_err(|cause| cause.to_string())?;

    let of_command = |fault| format!("its `verify` command {fault}");
    let instance = request::instance(problem, Some(&file));
    let arguments = code.program.arguments();
    let verifier = Verifier::start(arguments, &code.folder, &instance, USUAL_TIMEOUT);
    let (mut verifier, mut objectives) = (verifier.map_err(of_command)?, Vec::new());
    for key in results {
        let record = store.read(key).map_err(|cause| cause.to_string())?;
        match record.map(|record| (record.solution, record.objective)) {
            Some((Solution::Custom(solution), objective)) => {
                verifier.ask(&solution);
                objectives.push(objective);
            }
            _ => return Err("a result has changed during the check".into()),
        }
    }
    verifier.finish(&|| false).map_err(of_command)?;
    let judge = |stored: f64| match verifier.next_answer()? {
        Ok(objective) if objectives_agree(stored, objective) => None,
        Ok(objective) => Some(format!(
            "records the objective {stored}, but its solution scores {objective}"
        )),
        Err(why) => Some(format!(
            "holds a solution that `verify` refuses: {why:.300}"
        )),
    };
    Ok(objectives.into_iter().map(judge).collect())
}
