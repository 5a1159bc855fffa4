//! Makes a report from the trace of one value.

use std::cell::RefCell;

use serde::Serialize;

use crate::base::error::Result;
use crate::base::path::{Path, Segment};
use crate::engine::{Offer, Out, Outcome, Reason, Run, Target, Trace, Traced};
use crate::policy::Policy;
use crate::rules::{Access, Audit, Bound, Certainty, ChangeKind, Purpose, Report, Rules};
use crate::selector::Effects;

impl Policy {
    /// Tells what this policy does to `value`, and which selectors match nothing in it.
    ///
    /// A mistyped `redact` is a leak, and this is how a test catches it.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// #[serde(rename_all = "camelCase")]
    /// struct Client { api_key: u32, pin: u32 }
    ///
    /// let policy = asdict::Policy::builder().redact("api_key, pin").build()?;
    /// let report = policy.explain(&Client { api_key: 1, pin: 2 })?;
    /// assert_eq!(report.unmatched(), ["api_key"]);
    /// assert_eq!(report.to_string(), "\
    /// path  change    rule
    /// pin   masked    redact(pin)
    /// unmatched: api_key");
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`to_value`](Self::to_value).
    pub fn explain<T: Serialize + ?Sized>(&self, value: &T) -> Result<Report> {
        explain(self.bound()?, Offer::of(&value))
    }
}

/// Adds what becomes of each part of `root` to a `trace` that is still empty.
pub(crate) fn trace(rules: Bound<'_>, root: Offer<'_>, trace: Trace) -> Result<Trace> {
    let trace = RefCell::new(trace);
    root.read_root(&Run::new(rules, Target::Trace(&trace)), &mut Out::Sink(&mut ()))?;
    Ok(trace.into_inner())
}

fn explain(rules: Bound<'_>, root: Offer<'_>) -> Result<Report> {
    let traced = rules.for_rules(rules.rules.adapted(Purpose::Report));
    let Trace { parts, struct_names, tested, .. } = &trace(traced, root, Trace::default())?;
    let mut reporter = Reporter { rules: &traced, parts, audit: Audit::new(&traced) };
    reporter.audit.note_struct(struct_names);
    reporter.report(0, &Path::default(), Some(Access::at_root(&traced)));
    reporter.audit.take_assumed_matches(&rules);
    reporter.audit.require_tested_members(&traced, &|condition, clause| {
        if tested.get(condition).is_some_and(|it| it >> clause & 1 == 1) {
            Certainty::Always
        } else {
            Certainty::Never
        }
    });
    Ok(reporter.audit.into_report(&rules, Default::default()))
}

struct Reporter<'a> {
    rules: &'a Rules,
    parts: &'a [Traced],
    audit: Audit,
}

impl Reporter<'_> {
    /// Reports the part at `at` with all that is in it, and gives the position after those.
    /// `access` is that of its container, if a body can reach into that.
    fn report(&mut self, at: usize, path: &Path, access: Option<Access>) -> usize {
        let (parts, part) = (self.parts, &self.parts[at]);
        let (is_masked, place) = (part.hits().effects.has(Effects::REDACT), || path.clone());
        if !matches!(part.outcome, Outcome::Skipped(_)) {
            self.audit.note_hits(part.hits());
        }
        if part.outcome == Outcome::Kept {
            if let Some(rule) = part.replaced_by.filter(|_| !is_masked) {
                self.audit.note_change(place(), ChangeKind::Replaced, rule.name().into());
            }
            self.audit.note_kept(self.rules, part.hits(), part.new_name.is_some(), &place);
        }
        let effects = part.hits().effects;
        let access = access.filter(|_| !part.is_computed).map(|it| it.after(effects, effects));
        // A list with no key is replaced whole.
        let is_whole = part.kind.is_some_and(|it| !it.has_members() && it.variant().is_none())
            && !effects.has(Effects::KEY);
        let inside = access.filter(|it| !is_whole || it.may_be_writable());
        let (mut next, mut is_filled) = (at + 1, false);
        while let Some(inner) = parts.get(next).filter(|it| it.parent == at) {
            is_filled |= !matches!(inner.outcome, Outcome::Skipped(_));
            next = self.report(next, &path.child(inner.segment.clone()), inside);
        }
        if let Outcome::Dropped(reason) = part.outcome {
            let rule = match reason {
                Reason::Excluded => self.rules.name_of_first(part.hits(), Effects::EXCLUDE),
                Reason::NotIncluded | Reason::NoneNotIncluded => "include".into(),
                Reason::Unfilled(rule) | Reason::Unwanted(rule) => rule.name().into(),
            };
            self.audit.note_change(place(), ChangeKind::Dropped, rule);
        }
        let is_exposed = match part.outcome {
            Outcome::Kept => !is_filled,
            other => {
                matches!(other, Outcome::Dropped(Reason::Unfilled(_)) | Outcome::Skipped(None))
            }
        };
        if is_exposed && !is_masked {
            self.audit.note_exposed(&general_path(parts, at));
        }
        if at > 0
            && access.is_some_and(Access::may_be_writable)
            && (is_exposed || self.rules.is_only_write_only(part.hits()))
        {
            self.audit.note_writable(&general_path(parts, at));
        }
        next
    }
}

/// The selector for all the parts that stand where this one does.
fn general_path(parts: &[Traced], mut at: usize) -> Path {
    let mut path = Path::default();
    while at > 0 {
        path.prepend(match &parts[at].segment {
            segment if parts[at].is_fixed => segment.clone(),
            Segment::Item(_) => Segment::AnyItem,
            _ => Segment::AnyKey,
        });
        at = parts[at].parent;
    }
    path
}
