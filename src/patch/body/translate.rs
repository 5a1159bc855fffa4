//! Turns a body into edits, and refuses those that the old value alone rules out.

use compact_str::CompactString;

use super::echo::{StandIns, is_echo, open_members};
use super::edit::Edit;
use super::names::{Names, SourceKind};
use crate::base::error::Result;
use crate::base::path::Segment;
use crate::patch::refusal;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::lookup::Lookup;
use crate::rules::Rules;
use crate::value::Value;

/// The most keys that a body may add to a struct. No variant has so many more fields than another.
const MAX_NEW_FIELDS: usize = 256;

/// `shown` is what the policy writes of the old value.
pub(in crate::patch) fn translate<'a>(
    rules: &Rules,
    names: &Names<'_>,
    (old, shown): (&'a ClientView<'a>, &Value),
    body: &'a Value,
) -> Edit<'a> {
    let mut translator =
        Translator { rules, names, stand_ins: StandIns::default(), is_refused: false };
    translator.filled(Edit { old: Some(old), ..Edit::new(Segment::AnyKey, body) }, Some(shown))
}

struct Translator<'t, 'n> {
    rules: &'t Rules,
    names: &'t Names<'n>,
    stand_ins: StandIns,
    /// After a refusal, the rest of the body is not looked at.
    is_refused: bool,
}

impl Translator<'_, '_> {
    /// Gives `edit` its parts, or its refusal.
    fn filled<'a>(&mut self, mut edit: Edit<'a>, shown: Option<&Value>) -> Edit<'a> {
        if edit.refusal.is_none() {
            edit.refusal = self.check_replacement(&edit, shown).err();
        }
        if edit.refusal.is_some() {
            self.is_refused = true;
        } else if let Some(members) = open_members(edit.value) {
            edit.parts = self.members(&edit, members, shown);
        } else {
            edit.parts = self.items(&edit);
        }
        edit
    }

    /// Refuses an edit that would put a stand-in into a list, or replace a value with a hidden part.
    fn check_replacement(&mut self, edit: &Edit<'_>, shown: Option<&Value>) -> Result<()> {
        let (Some(old), value) = (edit.old, edit.value) else { return Ok(()) };
        if edit.is_in_list {
            let is_stand_in =
                old.shown_as.is_some() && !value.is_null() && self.stand_ins.has(value, old);
            return if is_stand_in { Err(refusal::mask()) } else { Ok(()) };
        }
        if edit.is_merged() {
            return Ok(());
        }
        if value.as_slice().is_some() && old.forms.is_struct() && old.has_hidden {
            return Err(refusal::no_dict());
        }
        if old.has_hidden {
            return Err(refusal::has_hidden(self.rules));
        }
        if let Some(shown) = shown {
            self.stand_ins.collect(shown, old);
        }
        Ok(())
    }

    fn items<'a>(&mut self, list: &Edit<'a>) -> Vec<Edit<'a>> {
        let mut edits = Vec::new();
        for (position, item) in list.value.as_slice().unwrap_or_default().iter().enumerate() {
            let edit = self.filled(list.item(position, item), None);
            let has_members = item.members().is_some_and(|it| !it.is_empty());
            if has_members || !edit.parts.is_empty() || edit.refusal.is_some() {
                edits.push(edit);
            }
            if self.is_refused {
                break;
            }
        }
        edits.shrink_to_fit();
        edits
    }

    fn members<'a>(
        &mut self,
        dict: &Edit<'a>,
        members: Vec<(CompactString, &'a Value)>,
        shown: Option<&Value>,
    ) -> Vec<Edit<'a>> {
        let shown = Lookup::from_iter(shown.and_then(open_members).unwrap_or_default());
        let is_too_wide = dict.old.is_some_and(|old| {
            old.forms.fields
                && !old.forms.map
                && members.len() > old.members.iter().len() + MAX_NEW_FIELDS
        });
        let mut edits = Vec::with_capacity(members.len());
        for (name, value) in members {
            let mut edit = self.member(dict, name, value);
            let shown = edit.shown().name().and_then(|name| shown.get(name)).copied();
            if self.is_sent_back(&edit, shown) {
                continue;
            }
            match edit.old {
                Some(old) if old.is_hidden => edit.refusal = Some(refusal::hidden()),
                Some(old) if old.is_computed => edit.refusal = Some(refusal::computed()),
                None if is_too_wide => edit.refusal = Some(refusal::unknown()),
                _ => {}
            }
            edits.push(self.filled(edit, shown));
            if self.is_refused {
                break;
            }
        }
        edits
    }

    /// The edit for one member of `dict`, with its name in the source.
    fn member<'a>(&self, dict: &Edit<'a>, name: CompactString, value: &'a Value) -> Edit<'a> {
        let learned = self.names.learned(value);
        let respelled = learned.filter(|it| it.kind == SourceKind::RespelledKey).map(|it| &it.name);
        let old = dict.old.and_then(|it| it.members.get(respelled.unwrap_or(&name).as_str()));
        let mut source = match (old, learned) {
            (Some(old), _) => old.source.into(),
            (_, Some(learned)) => learned.name.clone(),
            _ if dict.old.is_some_and(|it| it.forms.map) => name.clone(),
            _ => self.names.guess(&name),
        };
        let mut refusal = None;
        // The guess may be the source of an old member that goes out under another name.
        if let (None, Some(outer), true) = (old, dict.old, self.rules.renames) {
            match outer.member_from(&source) {
                Some(other) if other.is_entry && source != name => source = name.clone(),
                Some(_) if outer.forms.map && dict.is_in_list => {}
                Some(_) => refusal = Some(refusal::unknown()),
                None => {}
            }
        }
        Edit {
            source: Segment::Member(source),
            old,
            is_in_list: dict.is_in_list,
            is_respelled: respelled.is_some(),
            refusal,
            ..Edit::new(Segment::Member(name), value)
        }
    }

    /// Whether the client has only sent back what it was `shown` here, which changes nothing.
    fn is_sent_back(&self, edit: &Edit<'_>, shown: Option<&Value>) -> bool {
        match edit.old {
            Some(old) if old.is_computed && edit.is_in_list => self.stand_ins.has(edit.value, old),
            Some(old) if old.is_entry && edit.value.is_null() => false,
            // Its members are compared one by one, as a null among them may remove an entry.
            Some(old) if old.shown_as.is_none() && edit.is_merged() => false,
            _ => shown.is_some_and(|shown| is_echo(edit.value, shown)),
        }
    }
}
