//! Turns a body into edits, and refuses those that the old value and the selectors alone rule out.

mod keyed_list;

use compact_str::CompactString;

use super::echo::{StandIns, is_echo, open_members};
use super::edit::{Edit, is_dict};
use super::fills::Fills;
use super::names::{Names, SourceKind};
use super::trail::Trail;
use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::patch::mistakes::MAX_MISTAKES;
use crate::patch::refusal;
use crate::patch::view::client_view::ClientView;
use crate::rules::Rules;
use crate::selector::Effects;
use crate::tools::update::Parts;
use crate::value::Value;

/// The most keys that a body may add to a struct. No variant has so many more fields than another.
const MAX_NEW_FIELDS: usize = 256;

/// The old value, as the client knows it and as the policy writes it.
pub(in crate::patch) type Old<'a> = (&'a ClientView<'a>, &'a Value);

/// The edits, and whether they are all of the body. After too many refusals, the rest is not looked at.
pub(in crate::patch) fn translate<'a>(
    rules: &'a Rules,
    (names, fills): (&Names<'a>, &Fills),
    old: Option<Old<'a>>,
    body: &'a Value,
) -> (Edit<'a>, bool) {
    let mut edit = Edit::new(Segment::AnyKey, body);
    edit.old = old.map(|(view, _)| view);
    let trail = Trail::new(rules, &edit);
    let mut translator =
        Translator { rules, names, fills, trail, stand_ins: StandIns::default(), refusals: 0 };
    translator.add_parts(&mut edit, old.map(|(_, shown)| shown));
    (edit, !translator.has_enough())
}

struct Translator<'t, 'a> {
    rules: &'a Rules,
    names: &'t Names<'a>,
    fills: &'t Fills,
    /// The way to the edit in hand.
    trail: Trail<'a>,
    stand_ins: StandIns,
    refusals: usize,
}

impl<'a> Translator<'_, 'a> {
    fn has_enough(&self) -> bool {
        self.refusals >= MAX_MISTAKES
    }

    fn refuse(&mut self, edit: &mut Edit<'a>, refusal: Error) {
        self.refusals += 1;
        edit.rare_mut().refusal = Some(refusal);
    }

    /// Gives `edit` its parts, or its refusal. `like` is a value of the same type, if the old one has none here.
    fn enter(&mut self, edit: &mut Edit<'a>, shown: Option<&Value>, like: Option<&ClientView<'_>>) {
        self.trail.push(edit, like);
        self.add_parts(edit, shown);
        self.trail.pop();
    }

    /// The same, for the last edit on the trail.
    fn add_parts(&mut self, edit: &mut Edit<'a>, shown: Option<&Value>) {
        let key_field = self.key_field(edit);
        edit.is_keyed_list = matches!(key_field, Ok(Some(_)));
        match key_field.and_then(|field| self.check(edit, shown).map(|()| field)) {
            Err(refusal) => self.refuse(edit, refusal),
            Ok(Some(field)) => self.add_keyed_items(edit, field, shown),
            Ok(None) => match open_members(edit.value) {
                Some(members) => self.add_members(edit, members, shown),
                None => self.add_items(edit),
            },
        }
    }

    /// Refuses an edit that would put a stand-in into a list, or replace what the client may not write.
    fn check(&mut self, edit: &Edit<'a>, shown: Option<&Value>) -> Result<()> {
        let value = edit.value;
        if let Some(old) = edit.old.filter(|_| edit.is_merged()) {
            // To go on into a mask would tell what it holds.
            let is_closed = old.shown_as.is_some()
                && !old.is_writable
                && (old.has_conditional_lock || !self.trail.path_rules().may_be_written());
            return if is_closed { Err(refusal::read_only()) } else { Ok(()) };
        }
        let Some(old) = edit.old.filter(|_| !edit.is_in_list) else {
            let is_stand_in = |old: &ClientView<'_>| {
                old.shown_as.is_some() && !value.is_null() && self.stand_ins.has(value, old)
            };
            return if edit.old.is_some_and(is_stand_in) {
                Err(refusal::mask())
            } else {
                self.check_path(edit)
            };
        };
        // An item of a keyed list takes along what is hidden or read-only in it.
        if edit.is_keyed_item && value.is_null() {
            return Ok(());
        }
        if value.as_slice().is_some() && old.forms.is_struct() && old.has_hidden {
            return Err(refusal::no_dict());
        }
        if old.is_filled && !old.is_writable && !old.forms.has_members() {
            return Err(refusal::read_only());
        }
        if old.has_hidden || old.is_filled && old.has_unwritable {
            return Err(refusal::has_hidden(self.rules));
        }
        if let Some(shown) = shown {
            self.stand_ins.collect(shown, old);
        }
        if old.is_filled { Ok(()) } else { self.check_path(edit) }
    }

    /// Judges the name of a member for which the old value has nothing. `wording` later tells a field
    /// that is only read-only from one that is hidden or unknown.
    fn check_path(&self, edit: &Edit<'a>) -> Result<()> {
        if !self.rules.has(Effects::INPUT) && !self.rules.has_writable
            || edit.name.name().is_none()
            || edit.is_keyed_item
        {
            return Ok(());
        }
        match self.trail.path_rules() {
            it if it.is_hidden && self.rules.has_writable => Err(refusal::unknown()),
            it if it.is_hidden || it.may_be_written() => Ok(()),
            _ => Err(refusal::unknown()),
        }
    }

    fn add_items(&mut self, list: &mut Edit<'a>) {
        for (position, item) in list.value.as_slice().unwrap_or_default().iter().enumerate() {
            let mut edit = list.item(position, item);
            self.enter(&mut edit, None, None);
            if is_dict(item) && !item.is_empty() || !edit.parts.is_empty() || edit.rare().is_some()
            {
                list.parts.push(edit);
            }
            if self.has_enough() {
                break;
            }
        }
        list.parts.shrink_to_fit();
    }

    fn add_members(
        &mut self,
        dict: &mut Edit<'a>,
        members: Vec<(CompactString, &'a Value)>,
        shown: Option<&Value>,
    ) {
        let shown = Parts::of(shown);
        let is_too_wide = dict.old.is_some_and(|old| {
            old.forms.fields
                && !old.forms.map
                && members.len() > old.members.iter().len() + MAX_NEW_FIELDS
        });
        dict.parts.reserve_exact(members.len());
        for (name, value) in members {
            let (mut edit, is_misnamed) = self.member(dict, name, value);
            let shown = shown.get(edit.shown());
            if self.is_sent_back(&edit, shown) {
                continue;
            }
            match edit.old {
                Some(old) if old.is_hidden => self.refuse(&mut edit, refusal::hidden(self.rules)),
                Some(old) if old.is_computed => self.refuse(&mut edit, refusal::computed()),
                None if is_too_wide || is_misnamed => self.refuse(&mut edit, refusal::unknown()),
                _ => self.enter(&mut edit, shown, None),
            }
            dict.parts.push(edit);
            if self.has_enough() {
                break;
            }
        }
        if self.rules.has(Effects::FILL) {
            let fills = self.fills.of(dict, &self.trail);
            if !fills.is_empty() {
                dict.rare_mut().fills = fills;
            }
        }
    }

    /// The edit for one member of `dict`, with its name in the source. It also says whether the client
    /// has named an old member otherwise than that goes out.
    fn member(&self, dict: &Edit<'a>, name: CompactString, value: &'a Value) -> (Edit<'a>, bool) {
        let learned = self.names.learned(value);
        let respelled = learned.filter(|it| it.kind == SourceKind::RespelledKey).map(|it| &it.name);
        let old = dict.old.and_then(|it| it.members.get(respelled.unwrap_or(&name).as_str()));
        let mut source = match (old, learned) {
            (Some(old), _) => old.source.into(),
            (_, Some(learned)) => learned.name.clone(),
            _ if dict.old.is_some_and(|it| it.forms.map) => name.clone(),
            _ => self.names.guess(&name),
        };
        let mut is_misnamed = false;
        if let (None, Some(outer), true) = (old, dict.old, self.rules.renames) {
            match outer.member_from(&source) {
                Some(other) if other.is_entry && source != name => source = name.clone(),
                other => is_misnamed = other.is_some() && !(outer.forms.map && dict.is_in_list),
            }
        }
        let mut edit = Edit::new(Segment::Member(name), value);
        (edit.source, edit.old) = (Segment::Member(source), old);
        (edit.is_in_list, edit.is_respelled) = (dict.is_in_list, respelled.is_some());
        (edit, is_misnamed)
    }

    /// Whether the client has only sent back what it was `shown` here, which changes nothing.
    fn is_sent_back(&self, edit: &Edit<'_>, shown: Option<&Value>) -> bool {
        match edit.old {
            Some(old) if old.is_computed && edit.is_in_list => self.stand_ins.has(edit.value, old),
            Some(old) if old.is_entry && edit.value.is_null() && old.is_writable => false,
            // Its members are compared one by one, as a null among them may remove an entry.
            Some(old) if old.shown_as.is_none() && edit.is_merged() => false,
            // A form sends null for a read-only field that was left out for being unset.
            Some(old)
                if !old.is_writable
                    && old.is_unset()
                    && edit.value.is_null()
                    && !edit.is_in_list =>
            {
                true
            }
            _ => shown.is_some_and(|shown| is_echo(edit.value, shown)),
        }
    }
}
