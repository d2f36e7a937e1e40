//! What can go wrong in the solver.

/// An error of the solver. Its text is written for the user.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem, a parameter or a stop rule is not valid, or is past a limit.
    #[error("{0}")]
    Input(String),
    /// A solution breaks a rule of its problem.
    #[error("invalid solution: {0}")]
    Infeasible(String),
    /// Saved search state cannot be restored.
    #[error("unusable checkpoint: {0}")]
    Checkpoint(String),
    /// An algorithm failed, or `verify` contradicted it.
    #[error("the search failed: {0}")]
    Search(String),
}

/// Returns `Error::Input` with a formatted message unless the condition holds. A NaN comparison
/// does not hold.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Input(format!($($message)+)));
        }
    };
}
pub(crate) use require;

/// The valid name most like a mistyped one.
#[doc(hidden)]
pub fn nearest_name<'a>(typed: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed: String = typed
        .chars()
        .take(80)
        .flat_map(char::to_lowercase)
        .collect();
    let unlikeness = |name: &str| {
        -strsim::jaro_winkler(&typed, name) - strsim::normalized_levenshtein(&typed, name)
    };
    valid
        .into_iter()
        .min_by(|a, b| unlikeness(a).total_cmp(&unlikeness(b)))
}

/// The error for a name that is not among `valid`.
pub(crate) fn unknown(what: &str, typed: &str, valid: &[&str]) -> Error {
    Error::Input(match nearest_name(typed, valid.iter().copied()) {
        Some(nearest) => format!(
            "unknown {what} `{typed}`; did you mean `{nearest}`? (valid: {})",
            valid.join(", ")
        ),
        None => format!("unknown {what} `{typed}`; there are none"),
    })
}
