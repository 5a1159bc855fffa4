//! Collects a report.

use std::sync::Arc;

use indexmap::IndexSet;

use super::compiled::Rules;
use super::cursor::Certainty;
use super::report::{Change, ChangeKind, Report};
use crate::base::path::Path;
use crate::selector::{Effects, Hits};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Finding {
    Unmatched,
    Unchecked,
    Matched,
}

pub(crate) struct Audit {
    changes: Vec<Change>,
    /// For each selector, by its position.
    findings: Vec<Finding>,
    /// The type names of hooks that have met no value yet.
    hook_types: IndexSet<String>,
    are_hook_types_unchecked: bool,
    exposed: IndexSet<String>,
    writable: IndexSet<String>,
}

impl Audit {
    pub(crate) fn new(rules: &Rules) -> Self {
        Self {
            changes: Vec::new(),
            findings: vec![Finding::Unmatched; rules.selections.len()],
            hook_types: rules.hook_types().map(String::from).collect(),
            are_hook_types_unchecked: false,
            exposed: IndexSet::new(),
            writable: IndexSet::new(),
        }
    }

    pub(crate) fn note_hits(&mut self, hits: &Hits) {
        for &selection in &hits.selections {
            self.findings[usize::from(selection)] = Finding::Matched;
        }
    }

    /// After a walk with the rules for `Purpose::Report`: a selector has matched if it would have, had its
    /// conditions held.
    pub(crate) fn take_assumed_matches(&mut self, rules: &Rules) {
        let assumed = self.findings.split_off(rules.selections.len());
        let findings = self.findings.iter_mut().zip(&rules.selections);
        let conditional = findings.filter(|(_, it)| it.has_condition());
        for ((finding, _), assumed) in conditional.zip(assumed) {
            *finding = assumed.max(*finding);
        }
    }

    /// A selector counts as unmatched if a member that it tests is nowhere, as in `{nmae = "a"}`.
    /// `exists` says that of a clause, by its condition's position and its own.
    pub(crate) fn require_tested_members(
        &mut self,
        rules: &Rules,
        exists: &dyn Fn(usize, usize) -> Certainty,
    ) {
        for (finding, selection) in self.findings.iter_mut().zip(&rules.selections) {
            for condition in selection.conditions() {
                let Some(position) = rules.matcher().position_of(condition) else { continue };
                for clause in 0..condition.clauses.len() {
                    *finding = (*finding).min(match exists(position, clause) {
                        Certainty::Never => Finding::Unmatched,
                        Certainty::Maybe => Finding::Unchecked,
                        Certainty::Always => Finding::Matched,
                    });
                }
            }
        }
    }

    /// The selector at this position may match where nothing can be seen.
    pub(crate) fn note_unchecked(&mut self, selection: usize) {
        self.findings[selection] = self.findings[selection].max(Finding::Unchecked);
    }

    /// The hooks' types may stand where nothing can be seen.
    pub(crate) fn note_hook_types_unchecked(&mut self) {
        self.are_hook_types_unchecked = true;
    }

    /// A struct that answers to `names` was met.
    pub(crate) fn note_struct(&mut self, names: &[&str]) {
        self.hook_types.retain(|name| !names.contains(&name.as_str()));
    }

    pub(crate) fn has_met(&self, hook_type: &str) -> bool {
        !self.hook_types.contains(hook_type)
    }

    pub(crate) fn note_change(&mut self, path: Path, kind: ChangeKind, rule: String) {
        self.changes.push(Change { path, kind, rule });
    }

    /// Notes what `hits` do to a value that is not dropped.
    pub(crate) fn note_kept(
        &mut self,
        rules: &Rules,
        hits: &Hits,
        is_renamed: bool,
        path: &dyn Fn() -> Path,
    ) {
        if hits.effects.has(Effects::REDACT) {
            self.note_change(path(), ChangeKind::Masked, rules.name_of_mask(hits));
        } else if hits.effects.has(Effects::TRANSFORM) {
            self.note_change(
                path(),
                ChangeKind::Replaced,
                rules.name_of_first(hits, Effects::TRANSFORM),
            );
        }
        if is_renamed {
            let rename = rules.hit(hits, Effects::RENAME).last();
            self.note_change(
                path(),
                ChangeKind::Renamed,
                rename.map_or("rename_all".into(), ToString::to_string),
            );
        }
    }

    /// The root has no selector, and is left out.
    pub(crate) fn note_exposed(&mut self, path: &Path) {
        self.exposed.extend((!path.is_empty()).then(|| path.in_full()));
    }

    /// `**` stands for a root that is out of sight.
    pub(crate) fn note_writable(&mut self, path: &Path) {
        self.writable.insert(if path.is_empty() { "**".into() } else { path.in_full() });
    }

    pub(crate) fn note_all_exposed(&mut self) {
        self.exposed.insert("**".into());
    }

    pub(crate) fn into_report(self, rules: &Rules, names: Arc<[String]>) -> Report {
        let of_hooks =
            if self.are_hook_types_unchecked { Finding::Unchecked } else { Finding::Unmatched };
        let list = |wanted| {
            let selectors =
                rules.selections.iter().zip(&self.findings).filter(|(_, it)| **it == wanted);
            let hook_types = self.hook_types.iter().filter(|_| of_hooks == wanted).cloned();
            selectors.map(|(selection, _)| selection.text.to_string()).chain(hook_types).collect()
        };
        let (unmatched, unchecked) = (list(Finding::Unmatched), list(Finding::Unchecked));
        Report {
            changes: self.changes,
            unmatched,
            unchecked,
            exposed: self.exposed.into_iter().collect(),
            writable: self.writable.into_iter().collect(),
            names,
        }
    }
}
