//! Holds each edit against the new value: it must name a member that the policy shows.

use std::collections::HashSet;

use crate::base::error::Result;
use crate::base::path::Segment;
use crate::patch::body::echo::open_members;
use crate::patch::body::edit::Edit;
use crate::patch::judge::trial::{Finding, Trials};
use crate::patch::refusal;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::lookup::Lookup;
use crate::patch::view::survey::Surveyed;
use crate::rules::Rules;
use crate::tools::update::{RoundTrip, is_ignored};
use crate::value::Value;

pub(in crate::patch) struct Verifier<'a> {
    pub(in crate::patch) rules: &'a Rules,
    pub(in crate::patch) old_tree: &'a Value,
    /// The tree from which the type has made the new value.
    pub(in crate::patch) given: &'a Value,
    pub(in crate::patch) round_trip: RoundTrip<'a>,
    pub(in crate::patch) trials: Trials<'a>,
    /// The way to the edit in hand, in the client's names and in the source's.
    pub(in crate::patch) path: Vec<[Segment; 2]>,
    /// The members that may be set, though the new value does not write them.
    pub(in crate::patch) vetted: HashSet<Segment>,
}

impl Verifier<'_> {
    /// `new` is what the edit has become.
    pub(in crate::patch) fn verify(&mut self, edit: &Edit<'_>, new: &ClientView<'_>) -> Result<()> {
        if new
            .shown_as
            .zip(edit.value.as_str())
            .is_some_and(|(hits, text)| self.rules.is_mask(hits, text))
        {
            return Err(refusal::mask());
        }
        let is_dict = open_members(edit.value).is_some();
        let is_misshapen = match edit.value.as_slice() {
            Some(_) => new.forms.is_struct() && !new.forms.list,
            None => !is_dict && !edit.value.is_null() && new.has_hidden && !new.forms.leaf,
        };
        if is_misshapen {
            return Err(refusal::no_dict());
        }
        for part in &edit.parts {
            self.path.push([part.name.clone(), part.source.clone()]);
            self.verify_part(part, edit, new).map_err(|error| error.within(part.name.clone()))?;
            self.path.pop();
        }
        match edit.old.filter(|_| !edit.is_in_list) {
            Some(old) if is_dict && old.forms.has_members() => self.verify_others(edit, old, new),
            // An unfilled member that is set has been judged by what it has become.
            Some(old) if old.is_filled => self.verify_removed(old),
            _ => Ok(()),
        }
    }

    fn verify_part(
        &mut self,
        edit: &Edit<'_>,
        outer: &Edit<'_>,
        container: &ClientView<'_>,
    ) -> Result<()> {
        let is_same =
            |new: &&ClientView<'_>| edit.source.name().is_none_or(|source| source == new.source);
        let was_shown = edit.old.is_some_and(|old| old.visibility_unknown().is_none());
        match container.part(&edit.name).filter(is_same) {
            Some(new) if new.is_hidden => Err(refusal::hidden()),
            Some(new) if new.is_computed => Err(refusal::computed()),
            Some(new)
                if new.visibility_unknown().is_some()
                    && !was_shown
                    && edit.name.name().is_some() =>
            {
                match self.trials.find(self.given, &self.path, container.type_name) {
                    Finding::Shown => self.verify(edit, new),
                    _ => Err(refusal::hidden()),
                }
            }
            Some(new) => self.verify(edit, new),
            None if edit.name.name().is_none() => self.verify(edit, &ClientView::default()),
            None if was_shown && (edit.value.is_null() || !container.is_filled) => {
                self.verify(edit, &ClientView::default())
            }
            None => self.verify_unwritten(edit, outer, container),
        }
    }

    /// A member of the body that the new value does not have.
    fn verify_unwritten(
        &mut self,
        edit: &Edit<'_>,
        outer: &Edit<'_>,
        container: &ClientView<'_>,
    ) -> Result<()> {
        let (rules, forms) = (self.rules, container.forms);
        if forms.map && edit.value.is_null() {
            return if edit.reach.is_hidden(rules) { Err(refusal::hidden()) } else { Ok(()) };
        }
        // These do not tell which fields they skip.
        if forms.flattened || !container.is_filled {
            match self.trials.find(self.given, &self.path, container.type_name) {
                Finding::Hidden => return Err(refusal::hidden()),
                Finding::Shown => {
                    self.vetted.insert(edit.source.clone());
                    return self.verify(edit, &ClientView::default());
                }
                Finding::Unseen => {}
            }
        }
        let is_read = || {
            let path: Vec<_> = self.path.iter().map(|[_, source]| source.clone()).collect();
            matches!(is_ignored(self.given, &path, self.round_trip), Ok(false))
        };
        if !edit.may_be_write_only(rules) || !self.vetted.contains(&edit.source) && !is_read() {
            let names = outer.old.filter(|it| it.forms.has_members()).unwrap_or(container);
            return Err(refusal::unknown(edit.name.name().unwrap_or_default(), names));
        }
        // Nothing will show what the type makes of its parts.
        if edit.has_guess() && edit.reach.may_hide_inside(rules) {
            return Err(refusal::has_hidden());
        }
        self.vetted.insert(edit.source.clone());
        Ok(())
    }

    /// The members that the body leaves alone. A change of variant may remove or unmask them.
    fn verify_others(
        &mut self,
        edit: &Edit<'_>,
        old: &ClientView<'_>,
        new: &ClientView<'_>,
    ) -> Result<()> {
        let edited: Lookup<_, _> =
            edit.parts.iter().filter_map(|it| Some((it.name.name()?, ()))).collect();
        for (name, old) in old.members.iter().filter(|(name, _)| edited.get(name).is_none()) {
            match new.members.get(name) {
                Some(new) if old.is_unmasked_in(new) => return Err(refusal::has_hidden()),
                Some(_) => {}
                None => self.verify_removed(old)?,
            }
        }
        Ok(())
    }

    /// A value that goes must have no part that is hidden whenever it is filled.
    fn verify_removed(&mut self, old: &ClientView<'_>) -> Result<()> {
        let mut doubts = Vec::new();
        old.each(&mut |shape| doubts.extend(shape.visibility_unknown()));
        let step = |part: Surveyed<'_>| {
            let source = part.traced().segment.clone();
            [part.shown_name().map_or_else(|| source.clone(), Segment::member), source]
        };
        for part in doubts {
            let mut path: Vec<_> = part.steps().map(step).collect();
            path.reverse();
            let owner = part.parent().traced().kind.and_then(|kind| kind.owner());
            if self.trials.find(self.old_tree, &path, owner) != Finding::Shown {
                return Err(refusal::has_hidden());
            }
        }
        Ok(())
    }
}
