//! What Slurm holds for a store.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::PathBuf;

use super::{CLUSTER_FILE, FOLDER, PREFIX, commands, script, task_file};
use crate::job::Task;
use crate::store::list;
use crate::{Error, Job, Key, Store};

#[derive(Debug, Default)]
pub(crate) struct Queue {
    /// The jobs of every task that is waiting or running.
    pub(crate) jobs: HashSet<Key>,
    /// For the jobs of each waiting task, its array's id and Slurm's reason.
    reasons: HashMap<Key, (String, String)>,
    /// The ids of the arrays that have such a task.
    pub(super) arrays: BTreeSet<String>,
    /// The folders of arrays that have none.
    pub(crate) ended: Vec<PathBuf>,
}

impl Queue {
    /// Asks only the clusters that the store has been used with.
    pub(crate) fn read(store: &Store) -> Result<Self, Error> {
        let named = |folder: PathBuf| {
            Some((
                folder
                    .file_name()?
                    .to_str()
                    .filter(|name| name.starts_with(PREFIX))?
                    .into(),
                folder,
            ))
        };
        let folders: BTreeMap<String, PathBuf> = list(&store.root().join(FOLDER))?
            .into_iter()
            .filter_map(named)
            .collect();
        let clusters: BTreeSet<Option<String>> = folders
            .values()
            .map(|folder| std::fs::read_to_string(folder.join(CLUSTER_FILE)).ok())
            .collect();
        let (mut queue, mut ended) = (Self::default(), folders.clone());
        let names: Vec<&str> = folders.keys().map(String::as_str).collect();
        for cluster in clusters {
            for live in commands::live_tasks(cluster.as_deref(), &names)? {
                let Some(folder) = folders.get(&live.name) else {
                    continue;
                };
                ended.remove(&live.name);
                // A task whose file is damaged will do nothing, so its jobs are not queued.
                let tasks: Vec<Task> = store
                    .get_at(&task_file(folder, live.index))
                    .ok()
                    .flatten()
                    .unwrap_or_default();
                for key in tasks.iter().map(|task| task.spec.key()) {
                    queue.jobs.insert(key);
                    if let Some(reason) = &live.reason {
                        queue
                            .reasons
                            .insert(key, (live.array.clone(), reason.clone()));
                    }
                }
                queue.arrays.insert(live.array);
            }
        }
        // A folder with no script yet is being written by a submission.
        queue.ended = ended
            .into_values()
            .filter(|folder| folder.join(script::FILE).exists())
            .collect();
        Ok(queue)
    }
}

/// What the queue holds of some jobs.
#[derive(Debug, Default)]
pub struct Queued {
    /// How many of them are in a task that is waiting or running.
    pub jobs: usize,
    /// Each reason for which a task of theirs waits, with the ids of the arrays.
    pub reasons: BTreeMap<String, BTreeSet<String>>,
}

/// Asks Slurm about these jobs.
pub fn queued_jobs(jobs: &[Job], store: &Store) -> Result<Queued, Error> {
    let (mut queue, mut queued) = (Queue::read(store)?, Queued::default());
    for job in jobs {
        queued.jobs += usize::from(queue.jobs.contains(&job.key));
        if let Some((array, reason)) = queue.reasons.remove(&job.key) {
            queued.reasons.entry(reason).or_default().insert(array);
        }
    }
    Ok(queued)
}
