//! What the processes of a group have used and are doing, as Linux's `/proc` tells it.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use procfs_core::FromRead;
use procfs_core::process::Stat;
use rustix::process::Pid;

/// Looking for new members takes a pass over every process of the machine.
const SEARCH_EVERY: Duration = Duration::from_millis(100);

/// What a group is doing, by its most active thread.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Activity {
    /// Every thread waits of its own accord.
    Asleep,
    /// Something has stopped it, or it waits for a disk.
    Held,
    /// It runs, or waits for a processor.
    Working,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Usage {
    pub(super) cpu_seconds: f64,
    pub(super) activity: Activity,
}

struct Member {
    parent: i32,
    /// Its own, and those of the children that it has waited for.
    ticks: u64,
    activity: Activity,
    resident_pages: u64,
}

pub(super) struct Census {
    group: Pid,
    members: BTreeMap<i32, Member>,
    /// The ticks of members that have ended with no parent in the group to inherit them.
    departed_ticks: u64,
    searched: Option<Instant>,
}

impl Census {
    pub(super) fn new(group: Pid) -> Self {
        Self {
            group,
            members: BTreeMap::new(),
            departed_ticks: 0,
            searched: None,
        }
    }

    /// Without `/proc` a group seems always asleep, so that its clock is the wall's.
    pub(super) fn take(&mut self) -> Usage {
        let mut ids: Vec<i32> = self.members.keys().copied().collect();
        if self
            .searched
            .is_none_or(|searched| searched.elapsed() > SEARCH_EVERY)
        {
            let all = fs::read_dir("/proc").into_iter().flatten().flatten();
            ids = all
                .filter_map(|process| process.file_name().to_str()?.parse().ok())
                .collect();
            self.searched = Some(Instant::now());
        }
        // The group of a kernel thread is 0, which rustix's `getpgid` takes for impossible.
        // SAFETY: the call takes and returns plain integers.
        ids.retain(|&id| unsafe { libc::getpgid(id) } == self.group.as_raw_nonzero().get());
        let members: BTreeMap<i32, Member> = ids
            .into_iter()
            .filter_map(|id| Some((id, read_member(id)?)))
            .collect();
        for (id, member) in &self.members {
            if !members.contains_key(id) && !self.members.contains_key(&member.parent) {
                self.departed_ticks += member.ticks;
            }
        }
        self.members = members;
        let ticks = self.departed_ticks
            + self
                .members
                .values()
                .map(|member| member.ticks)
                .sum::<u64>();
        Usage {
            cpu_seconds: ticks as f64 / rustix::param::clock_ticks_per_second() as f64,
            activity: self
                .members
                .values()
                .map(|member| member.activity)
                .max()
                .unwrap_or(Activity::Asleep),
        }
    }

    pub(super) fn has_been_taken(&self) -> bool {
        self.searched.is_some()
    }

    /// The memory that the members held at the last count.
    pub(super) fn resident_bytes(&self) -> u64 {
        self.members
            .values()
            .map(|member| member.resident_pages)
            .sum::<u64>()
            * rustix::param::page_size() as u64
    }
}

fn read_member(id: i32) -> Option<Member> {
    let folder = PathBuf::from(format!("/proc/{id}"));
    let stat = Stat::from_file(folder.join("stat")).ok()?;
    let mut activity = activity_in(&stat);
    if activity != Activity::Working && stat.num_threads > 1 {
        let threads = fs::read_dir(folder.join("task")).ok()?.flatten();
        let stats = threads.filter_map(|thread| Stat::from_file(thread.path().join("stat")).ok());
        activity = stats
            .map(|stat| activity_in(&stat))
            .max()
            .unwrap_or(activity);
    }
    let ticks = stat.utime + stat.stime + u64::try_from(stat.cutime + stat.cstime).ok()?;
    Some(Member {
        parent: stat.ppid,
        ticks,
        activity,
        resident_pages: stat.rss,
    })
}

/// The letters are those of proc(5).
fn activity_in(stat: &Stat) -> Activity {
    match stat.state {
        'R' => Activity::Working,
        'D' | 'T' | 't' => Activity::Held,
        _ => Activity::Asleep,
    }
}
