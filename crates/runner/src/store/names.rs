//! What each instance of an experiment was when it last ran, so that a report can be made where the
//! instance's files are missing.

use std::collections::BTreeMap;

use coverlab_data::Instance;
use serde::{Deserialize, Serialize};

use super::{Section, Store};
use crate::job::CustomSetup;
use crate::key::to_json;
use crate::{Error, Key};

/// All that a report needs of an instance, apart from what the catalog and the experiment say.
#[derive(Serialize, Deserialize)]
pub(crate) struct Named {
    name: String,
    tags: BTreeMap<String, String>,
    credit: Option<String>,
    /// The key of its problem.
    pub(crate) problem: Key,
    /// The name of a custom instance's file, without its folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) file_name: Option<String>,
}

impl Named {
    pub(crate) fn of(instance: &Instance, problem: Key, custom: Option<&CustomSetup>) -> Self {
        let file_name = custom.and_then(|custom| custom.file.file_name());
        Self {
            name: instance.name.clone(),
            tags: instance.tags.clone(),
            credit: instance.credit.clone(),
            problem,
            file_name: file_name.map(|name| name.to_string_lossy().into()),
        }
    }
}

impl Store {
    /// Notes which instance, with the problem of this key, an experiment got for its `request`.
    pub(crate) fn keep_name(
        &self,
        request: &Key,
        instance: &Instance,
        problem: Key,
        custom: Option<&CustomSetup>,
    ) -> Result<(), Error> {
        let content = to_json(&Named::of(instance, problem, custom));
        let stored = self.get_bytes(Section::Names, request).ok().flatten();
        if stored.as_ref() == Some(&content) {
            return Ok(());
        }
        self.put_bytes(Section::Names, request, &content)
    }

    /// What `request` last gave, unless the store lacks it.
    pub(crate) fn name(&self, request: &Key) -> Option<Named> {
        self.get(Section::Names, request).ok()?
    }

    /// The instance with no published results. `None` if its problem is missing or damaged.
    pub(crate) fn recall_instance(&self, named: Named) -> Option<Instance> {
        let problem = self.instance(&named.problem).ok()?;
        (Key::of_json(&problem) == named.problem).then(|| Instance {
            name: named.name,
            problem,
            tags: named.tags,
            stand_in: false,
            published: Vec::new(),
            best_known: None,
            credit: named.credit,
            warnings: Vec::new(),
        })
    }
}
