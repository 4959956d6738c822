//! Variables that are read but never set, and so look like misspellings of others.

use std::collections::BTreeSet;

use super::Span;
use super::ast::{Names, VariableId};

/// At most this many unset variables are compared with the set ones.
const MAX_SUSPECTS: usize = 32;

#[derive(Default)]
pub struct Usage {
    /// Where each variable first appears.
    pub first: Vec<Span>,
    /// The variables that are assigned, or that an `assume` shows to be meant as parameters.
    pub set: BTreeSet<VariableId>,
}

impl Usage {
    pub fn warnings(&self, names: &Names) -> Vec<(Span, String)> {
        let warning = |id: VariableId| {
            let name = &names.list()[id];
            let meant = self
                .set
                .iter()
                .map(|other| &names.list()[*other])
                .find(|other| is_near(name, other))?;
            Some((
                self.first[id],
                format!(
                    "`{name}` is read but never set, so it is arbitrary; did you mean `{meant}`?"
                ),
            ))
        };
        (0..self.first.len())
            .filter(|id| !self.set.contains(id))
            .take(MAX_SUSPECTS)
            .filter_map(warning)
            .collect()
    }
}

/// Whether one name may be a typo for the other. One-letter names get almost no leeway, since any
/// two are one edit apart.
fn is_near(one: &str, other: &str) -> bool {
    let allowed = match one.chars().count().min(other.chars().count()) {
        1 => usize::from(one.len() > 1 && one.chars().all(|own| other.contains(own))),
        2..6 => 1,
        6..=64 => 2,
        _ => return false,
    };
    one.len().abs_diff(other.len()) <= 8
        && strsim::osa_distance(&one.to_lowercase(), &other.to_lowercase()) <= allowed
}
