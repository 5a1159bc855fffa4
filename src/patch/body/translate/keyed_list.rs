//! Translates a keyed list, whether it comes as a list or as an object, into edits by key.

use std::collections::HashSet;

use compact_str::CompactString;

use super::Translator;
use crate::base::error::Result;
use crate::base::path::Segment;
use crate::patch::body::echo::{is_echo, open_members};
use crate::patch::body::edit::{Edit, is_dict};
use crate::patch::body::names::SourceKind;
use crate::patch::refusal;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::keyed::{Keyed, is_stand_in_key, key_text, stand_in_key};
use crate::patch::view::lookup::Lookup;
use crate::rules::Certainty;
use crate::selector::Effects;
use crate::value::{Int, Value};

/// What holds for all the items of one keyed list.
struct List<'l, 'a> {
    /// The key's name in the source, and in the body.
    field: &'a str,
    key_name: CompactString,
    is_key_writable: bool,
    /// Whether items may be added, removed and reordered.
    is_writable: bool,
    /// One of the old items that are shown.
    example: Option<&'a ClientView<'a>>,
    /// What the policy writes of each of those.
    shown: Lookup<&'a str, &'l Value>,
}

impl<'a> Translator<'_, 'a> {
    /// The field by which `edit` is keyed, if it changes a keyed list.
    pub(super) fn key_field(&self, edit: &Edit<'a>) -> Result<Option<&'a str>> {
        let may_be_list = || edit.value.as_slice().is_some() || is_dict(edit.value);
        if !self.rules.has_writable
            || !self.rules.has(Effects::KEY)
            || edit.is_in_list
            || edit.is_keyed_item
            || !may_be_list()
        {
            return Ok(None);
        }
        let by_path = || self.rules.key_field(&self.trail.path_rules().hits);
        match edit.old.filter(|it| it.is_filled) {
            Some(old) if old.keyed == Keyed::Duplicate => Err(refusal::old_duplicate()),
            Some(old) if old.keyed == Keyed::Unsupported => Err(refusal::unusable_key()),
            Some(old) => Ok(old.key_field(self.rules)),
            None => Ok(self.names.key_field(edit.value).or_else(by_path)),
        }
    }

    pub(super) fn add_keyed_items(
        &mut self,
        edit: &mut Edit<'a>,
        field: &'a str,
        shown: Option<&Value>,
    ) {
        let old_items = || {
            edit.old.into_iter().flat_map(|it| it.members.iter()).filter(|(_, it)| !it.is_hidden)
        };
        let example = old_items().next().map(|(_, it)| it);
        let item_rules = self
            .trail
            .path_rules()
            .step(&Segment::AnyItem)
            .of_type(example.and_then(|it| it.type_name));
        let key_rules = item_rules.step(&Segment::member(field));
        let old_key = example.and_then(|it| it.member_from(field)?.example);
        let list = List {
            field,
            key_name: old_key
                .and_then(|it| it.shown_name())
                .map_or_else(|| key_rules.shown_name(field, true), Into::into),
            is_key_writable: key_rules.access().locked != Certainty::Always,
            is_writable: match edit.old.filter(|it| it.is_filled) {
                Some(old) => old.is_writable,
                None => self.trail.path_rules().may_be_written(),
            },
            example,
            shown: old_items()
                .map(|(key, _)| *key)
                .zip(shown.and_then(Value::as_slice).into_iter().flatten())
                .collect(),
        };
        match edit.value.as_slice() {
            Some(items) => self.add_listed(edit, &list, items),
            None => {
                for (key, item) in open_members(edit.value).unwrap_or_default() {
                    let item = self.keyed_item(
                        edit,
                        &list,
                        [Segment::Member(key.clone()), Segment::Member(key)],
                        item,
                    );
                    edit.parts.extend(item);
                    if self.has_enough() {
                        break;
                    }
                }
            }
        }
    }

    /// These are the items, in this order.
    fn add_listed(&mut self, edit: &mut Edit<'a>, list: &List<'_, 'a>, items: &'a [Value]) {
        let (mut order, mut seen) = (Vec::new(), HashSet::new());
        for (position, item) in items.iter().enumerate() {
            let key =
                item.as_dict().and_then(|it| it.get(list.key_name.as_str())).and_then(key_text);
            let key = self.respelled(item).or(key).unwrap_or_else(|| stand_in_key(position));
            if !is_dict(item) || !seen.insert(key.clone()) {
                let mut refused = Edit::new(Segment::Item(position), item);
                self.refuse(
                    &mut refused,
                    if is_dict(item) { refusal::duplicate() } else { refusal::no_dict() },
                );
                edit.parts.push(refused);
            } else {
                let item = self.keyed_item(
                    edit,
                    list,
                    [Segment::Item(position), Segment::Member(key.clone())],
                    item,
                );
                edit.parts.extend(item);
                order.push(key);
            }
            if self.has_enough() {
                return;
            }
        }
        static NULL: Value = Value::None;
        let old_keys = || list.shown.iter().map(|(key, _)| *key);
        // An item that is refused may have been meant as one of those that are left out.
        let has_refusal = edit.parts.iter().any(|it| it.refusal().is_some());
        for key in old_keys().filter(|key| !has_refusal && !seen.contains(*key)) {
            let removal =
                self.keyed_item(edit, list, [Segment::AnyItem, Segment::member(key)], &NULL);
            edit.parts.extend(removal);
            if self.has_enough() {
                return;
            }
        }
        let is_whole = !edit.parts.iter().any(|it| it.refusal().is_some());
        if !list.is_writable && is_whole && !old_keys().eq(order.iter().map(CompactString::as_str))
        {
            self.refuse(edit, refusal::fixed_items());
        }
        edit.rare_mut().order = order;
    }

    /// The key of the item that has this value, if the type has turned out to spell it otherwise.
    fn respelled(&self, item: &Value) -> Option<CompactString> {
        self.names
            .learned(item)
            .filter(|it| it.kind == SourceKind::RespelledKey)
            .map(|it| it.name.clone())
    }

    /// The edit for one item, unless it changes nothing.
    fn keyed_item(
        &mut self,
        outer: &Edit<'a>,
        list: &List<'_, 'a>,
        [name, source]: [Segment; 2],
        value: &'a Value,
    ) -> Option<Edit<'a>> {
        let typed = CompactString::from(source.name().unwrap_or_default());
        let key = self.respelled(value).unwrap_or_else(|| typed.clone());
        let found = outer.old.and_then(|it| it.members.get(key.as_str()));
        let (old, shown) =
            (found.filter(|it| !it.is_hidden), list.shown.get(key.as_str()).copied());
        // A hidden item is answered as one that is not there.
        if old.is_none() && value.is_null()
            || shown.is_some_and(|shown| name.name().is_none() && is_echo(value, shown))
        {
            return None;
        }
        let has_key = !is_stand_in_key(&key) || name.name().is_some();
        let mut edit = Edit::new(name, value);
        (edit.source, edit.old, edit.is_keyed_item) = (Segment::Member(key.clone()), old, true);
        let refusal = match old {
            _ if !value.is_null() && !is_dict(value) => Some(refusal::no_dict()),
            Some(_) if !value.is_null() => None,
            _ if !list.is_writable => Some(refusal::fixed_items()),
            Some(old) => (!old.is_writable || old.has_conditional_lock).then(refusal::locked_item),
            None if has_key && !list.is_key_writable => Some(refusal::no_such_item()),
            None => found.map(|_| refusal::taken_key()),
        };
        match refusal {
            Some(refusal) => self.refuse(&mut edit, refusal),
            None if value.is_null() => {}
            None => {
                self.enter(&mut edit, shown, list.example.filter(|_| old.is_none()));
                self.settle_key(&mut edit, list, &typed);
            }
        }
        Some(edit)
    }

    /// Makes the item's key member agree with the key that the client has `typed` for it.
    fn settle_key(&mut self, item: &mut Edit<'a>, list: &List<'_, 'a>, typed: &str) {
        let position = item.parts.iter().position(|it| it.name.name() == Some(&list.key_name));
        let Some(position) = position else {
            if item.old.is_none() && item.name.name().is_some() {
                // JSON has only text for a name, so a number is tried first, unless an old key tells.
                let old_key =
                    list.shown.iter().next().and_then(|(_, it)| it.get(list.key_name.as_str()));
                let is_text = old_key.map_or(self.names.are_keys_text, |it| it.as_str().is_some());
                let number = Int::parse(typed).filter(|it| !is_text && it.to_string() == typed);
                item.rare_mut().key =
                    Some((list.field.into(), number.map_or_else(|| typed.into(), Value::from)));
            }
            return;
        };
        let own = key_text(item.parts[position].value);
        let is_same = own.as_deref().is_some_and(|own| own == typed || item.name.name().is_none());
        match (item.old, is_same) {
            (None, true) => {}
            (Some(_), true) => drop(item.parts.remove(position)),
            (None, _) if item.name.name().is_none() && item.parts[position].value.is_null() => {
                drop(item.parts.remove(position))
            }
            (None, _) if item.name.name().is_none() => {}
            _ => self.refuse(&mut item.parts[position], refusal::changed_key()),
        }
    }
}
