//! Puts in the store what a plan's results refer to: their instances and their code.

use std::collections::HashSet;

use crate::store::Section;
use crate::store::versions::Version;
use crate::{Cell, Error, Plan, Store};

/// With `nothing_to_run`, a store that is read-only is no fault.
pub(crate) fn keep_sources(plan: &Plan, store: &Store, nothing_to_run: bool) -> Result<(), Error> {
    let kept = keep_instances(plan, store).and_then(|()| keep_code(plan, store));
    if nothing_to_run { Ok(()) } else { kept }
}

/// Keeps the plan's problems, with the names that they go by.
fn keep_instances(plan: &Plan, store: &Store) -> Result<(), Error> {
    let mut seen = HashSet::new();
    for cell in plan.cells.iter().filter(|cell| seen.insert(cell.instance)) {
        let instance = &plan.instances[cell.instance];
        store.keep_instance(&cell.spec.instance, &instance.problem)?;
        let custom = cell.conditions.custom.as_deref();
        if let Some(custom) = custom {
            store.keep_file(&custom.file, &custom.digest)?;
        }
        if !instance.stand_in {
            store.keep_name(&cell.source.request, instance, cell.spec.instance, custom)?;
        }
    }
    Ok(())
}

fn keep_code(plan: &Plan, store: &Store) -> Result<(), Error> {
    for (cell, code) in plan.distinct_code() {
        if !code.is_earlier_version {
            store.keep_version(code.program, cell.conditions.folder(), &[])?;
        }
    }
    let mut current = plan
        .cells
        .iter()
        .filter(|it| !it.conditions.is_earlier_version);
    current.try_for_each(|cell| note_modules_of_old_results(cell, store))
}

/// Results of coverlab 0.1.0 have keys that leave the solver's modules out. They count for the
/// modules as they are now, and the record that says so lets a later edit be noticed.
fn note_modules_of_old_results(cell: &Cell, store: &Store) -> Result<(), Error> {
    for former in cell.formers.iter().filter(|former| former.is_same_job) {
        let Some(program) = &former.spec.program else {
            continue;
        };
        if store.has(Section::Versions, &program.key())
            || !cell.stored(&former.spec, store).any(|is_stored| is_stored)
        {
            continue;
        }
        if let Some(mut version) = Version::read(program, cell.conditions.folder()) {
            version.stands_for = cell.spec.program.clone();
            store.put(Section::Versions, &program.key(), &version)?;
        }
    }
    Ok(())
}
