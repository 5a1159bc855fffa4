//! Holds each edit against the new value: it must name a member that the policy shows.

use std::collections::HashSet;

use super::screen::{check_removal, find};
use super::trial::{Finding, Trials, sample};
use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::patch::body::edit::{Edit, is_dict};
use crate::patch::body::trail::Trail;
use crate::patch::mistakes::Mistakes;
use crate::patch::refusal;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::keyed::Keyed;
use crate::patch::view::lookup::Lookup;
use crate::rules::Certainty;
use crate::tools::paths::{remove, set};
use crate::tools::update::Use;
use crate::value::Value;

pub(in crate::patch) struct Verifier<'v, 'a> {
    pub(in crate::patch) on_old: &'v Trials<'v>,
    /// The trials on the tree from which the type has made the new value.
    pub(in crate::patch) on_given: &'v Trials<'v>,
    /// The new value's tree.
    pub(in crate::patch) result: &'v Value,
    /// Whether the type makes different values of two trees.
    pub(in crate::patch) tells_apart: &'v dyn Fn(&Value, &Value) -> bool,
    /// The way to the edit in hand.
    pub(in crate::patch) trail: Trail<'a>,
    /// The members that may be set, though the new value does not write them.
    pub(in crate::patch) vetted: HashSet<Segment>,
    pub(in crate::patch) mistakes: Mistakes,
}

impl<'a> Verifier<'_, 'a> {
    /// Checks `edit`, which is the last on the trail. `new` is what it has become.
    pub(in crate::patch) fn verify(&mut self, edit: &Edit<'a>, new: &ClientView<'_>) {
        if let Err(error) = self.verify_value(edit, new) {
            self.mistakes.add(error);
        }
    }

    /// Fails for a mistake in `edit` itself. Those in its parts go to `mistakes`.
    fn verify_value(&mut self, edit: &Edit<'a>, new: &ClientView<'_>) -> Result<()> {
        match new.keyed {
            Keyed::Duplicate if edit.is_keyed_list => return self.refuse(refusal::duplicate()),
            Keyed::Unsupported if edit.is_keyed_list => {
                return self.refuse(refusal::unusable_key());
            }
            _ => {}
        }
        // A condition or a variant may have masked this place in the old value alone.
        let masks = || new.shown_as.into_iter().chain(self.trail.old_masks());
        let is_mask = |text| {
            masks().any(|hits| self.trail.rules.is_mask(hits, text))
                || self.trail.is_conditional_mask(text)
        };
        if edit.value.as_str().is_some_and(is_mask) {
            return self.refuse(refusal::mask());
        }
        // serde would also read a struct from a list, and a type of its own may read one from text.
        let is_misshapen = match edit.items() {
            Some(_) => new.forms.is_struct() && !new.forms.list,
            None => {
                (new.has_hidden || new.has_unwritable && new.is_filled)
                    && !edit.is_keyed_list
                    && !new.forms.leaf
                    && !edit.value.is_null()
                    && !is_dict(edit.value)
            }
        };
        if is_misshapen {
            return self.refuse(refusal::no_dict());
        }
        let nulls_are_entries = self.nulls_are_entries(edit, new);
        edit.each_part(&mut |part| {
            let is_same =
                |it: &&ClientView<'_>| part.source.name().is_none_or(|name| name == it.source);
            let inner = new.part(part.shown()).filter(is_same);
            self.trail.push(part, inner);
            let verified = match inner {
                _ if part.refusal().is_some() => Ok(()),
                Some(inner) => self.verify_written(part, inner, new),
                None => self.verify_unwritten(part, new, nulls_are_entries),
            };
            self.trail.pop();
            verified.map_or_else(|error| self.mistakes.add(error), |()| true)
                && !self.mistakes.is_full()
        });
        match edit.old.filter(|_| edit.is_merged()) {
            Some(old) => self.verify_others(edit, old, new),
            None => Ok(()),
        }
    }

    fn refuse(&self, error: Error) -> Result<()> {
        Err(self.trail.place(error))
    }

    /// Whether each null in `edit` that removes nothing names a map's entry, and so no hidden field.
    fn nulls_are_entries(&self, edit: &Edit<'_>, new: &ClientView<'_>) -> bool {
        if new.forms.map || !new.forms.flattened {
            return new.forms.map;
        }
        let nulls = edit.parts.iter().filter(|it| it.value.is_null() && it.old.is_none());
        let names: Vec<_> = nulls.filter_map(|it| it.source.name()).collect();
        // The old tree is the smaller one.
        let trials = if edit.is_merged() { self.on_old } else { self.on_given };
        match self.trail.rules.drops_by_value() {
            false if new.has_entries => true,
            _ => names.len() > 1 && trials.shows_as_entries(&self.trail.sources(), &names),
        }
    }

    /// A part of the body that the new value has, in `container`.
    fn verify_written(
        &mut self,
        edit: &Edit<'a>,
        new: &ClientView<'_>,
        container: &ClientView<'_>,
    ) -> Result<()> {
        if new.is_hidden && (was_shown(edit) && !edit.is_in_list || edit.is_keyed_item) {
            return self.refuse(refusal::hides());
        }
        if new.is_hidden {
            return self.refuse(refusal::hidden(self.trail.rules));
        }
        if new.is_computed {
            return self.refuse(refusal::computed());
        }
        if new.visibility_unknown().is_some()
            && !was_shown(edit)
            && edit.name.name().is_some()
            && !edit.is_keyed_item
        {
            let finding = self.on_given.find(&self.trail.sources(), container.type_name);
            if !matches!(finding, Finding::Shown | Finding::Entry { is_hidden: false }) {
                return self.refuse(refusal::hidden(self.trail.rules));
            }
        }
        self.verify_value(edit, new)
    }

    /// A part of the body that the new value does not have.
    fn verify_unwritten(
        &mut self,
        edit: &Edit<'a>,
        container: &ClientView<'_>,
        nulls_are_entries: bool,
    ) -> Result<()> {
        let (is_null, nothing) = (edit.value.is_null(), &ClientView::default());
        if edit.name.name().is_none() || was_shown(edit) && (is_null || !container.is_filled) {
            return self.verify_value(edit, nothing);
        }
        let path_rules = self.trail.path_rules();
        if is_null && nulls_are_entries {
            return if path_rules.is_hidden {
                self.refuse(refusal::hidden(self.trail.rules))
            } else {
                Ok(())
            };
        }
        let path = self.trail.sources();
        // A struct with `flatten` does not tell which fields it skips, nor does every `Serialize`
        // that is written by hand.
        let is_shown = match self.on_given.find(&path, container.type_name) {
            Finding::Entry { is_hidden: true } => {
                return self.refuse(refusal::hidden(self.trail.rules));
            }
            Finding::Entry { .. } => is_null,
            Finding::Unwritten | Finding::Unknown => false,
            _ if !self.trail.has_shown_name() => false,
            Finding::Shown => true,
            Finding::Unfillable if !path_rules.is_hidden && !path_rules.needs_value() => {
                is_null || was_shown(edit)
            }
            Finding::Unfillable if self.trail.may_be_never_written() => false,
            Finding::Hidden | Finding::Unfillable => {
                return self.refuse(refusal::hidden(self.trail.rules));
            }
        };
        // No part of the new value will tell whether a condition or a type locks it.
        let access = path_rules.access();
        let is_writable = access.covered == Certainty::Always && access.locked == Certainty::Never;
        if !is_shown {
            self.verify_never_written(edit, &path)?;
        }
        if !is_writable && !is_null && !was_shown(edit) {
            return self.refuse(refusal::read_only());
        }
        self.vetted.insert(edit.source.clone());
        if is_shown { self.verify_value(edit, nothing) } else { Ok(()) }
    }

    /// A member that the type does not write, whatever it holds. Only a password may be that.
    fn verify_never_written(&self, edit: &Edit<'a>, path: &[Segment]) -> Result<()> {
        let Trials { tree, trips, .. } = self.on_given;
        if !self.trail.may_be_never_written() {
            return self.refuse(refusal::unknown());
        }
        if !self.vetted.contains(&edit.source) {
            if !matches!(trips.use_of(tree, self.result, path), Use::Strict | Use::Lenient) {
                return self.refuse(refusal::unknown());
            }
            if !edit.value.is_null() && !self.has_effect(path) {
                return self.refuse(refusal::overwritten());
            }
        }
        // Nothing will show what the type makes of its parts.
        if edit.has_guess()
            && (self.trail.path_rules().may_hide_inside()
                || self.trail.path_rules().may_lock_inside())
        {
            return self.refuse(refusal::has_hidden(self.trail.rules));
        }
        Ok(())
    }

    /// Whether the new value depends on the member at `path`. The closure of `patch_keeping` may
    /// overwrite it. The body may also hold the old password again, so samples are tried too.
    fn has_effect(&self, path: &[Segment]) -> bool {
        let given = self.on_given.tree;
        let mut without = given.clone();
        remove(&mut without, path);
        let differs = |tree: &Value| (self.tells_apart)(given, tree);
        differs(&without)
            || (0..).map_while(sample).any(|value| {
                let mut other = given.clone();
                set(&mut other, path, value).is_ok() && differs(&other)
            })
    }

    /// The members that the body leaves alone. A change of variant may remove or show them.
    fn verify_others(
        &self,
        edit: &Edit<'_>,
        old: &ClientView<'_>,
        new: &ClientView<'_>,
    ) -> Result<()> {
        let edited: Lookup<_, _> =
            edit.parts.iter().filter_map(|it| Some((it.shown().name()?, it.value))).collect();
        // serde writes an enum's tag first.
        let first = old.members.iter().next().and_then(|(name, _)| edited.get(name));
        let may_change_variant = !edit.is_keyed_list
            && first.is_some_and(|it| it.as_str().is_some() || it.as_variant().is_some());
        for (name, old) in old.members.iter().filter(|(name, _)| edited.get(name).is_none()) {
            if new.members.get(name).is_none() {
                check_removal(old, self.on_old, &self.trail)?;
            } else if may_change_variant && self.shows_unset_secret(old) {
                return self.refuse(refusal::has_hidden(self.trail.rules));
            }
        }
        Ok(())
    }

    /// Whether `old` has an unset part that would be hidden in the old value, and not in the new.
    fn shows_unset_secret(&self, old: &ClientView<'_>) -> bool {
        let mut shows = false;
        old.each(&mut |view| {
            shows |= view.visibility_unknown().is_some_and(|part| {
                find(part, self.on_old) == Finding::Hidden
                    && matches!(find(part, self.on_given), Finding::Shown | Finding::Unwritten)
            });
        });
        shows
    }
}

fn was_shown(edit: &Edit<'_>) -> bool {
    edit.old.is_some_and(|old| old.visibility_unknown().is_none())
}
