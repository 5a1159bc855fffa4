//! Gives each new record the members that `fill` names.
//!
//! A selector such as `lines.price` says where its member is. For `**.id` or `Line::id`, only the type
//! can say which records have it. So such a fill is added where the type reports the member as missing,
//! and where the new value turns out to have a default for it.

use std::collections::HashMap;

use compact_str::CompactString;

use super::edit::{Edit, is_dict};
use super::trail::Trail;
use crate::base::error::{Cause, Error};
use crate::base::path::Segment;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::survey::Surveyed;
use crate::rules::{Effect, Rules};
use crate::selector::Effects;
use crate::tools::paths::{part_mut, set};
use crate::value::Value;

/// The members that the type has reported as missing, by their record's path with no keys or positions.
/// Each has the number of fills that have proved wrong for it, as `Order::id` does for a line.
#[derive(Default)]
pub(in crate::patch) struct Fills(HashMap<(Vec<Segment>, CompactString), usize>);

impl Fills {
    /// The fills for `record`, which is the last edit on the trail.
    pub(in crate::patch) fn of(
        &self,
        record: &Edit<'_>,
        trail: &Trail<'_>,
    ) -> Vec<(CompactString, Value)> {
        let (rules, mut fills) = (trail.rules, Vec::new());
        let names = rules
            .selections
            .iter()
            .filter(|it| matches!(it.effect, Effect::Fill(_)))
            .filter_map(|it| it.last_name());
        for name in names {
            let is_there =
                record.is_merged() && record.old.is_some_and(|it| it.member_from(name).is_some());
            if is_there || fills.iter().any(|(it, _)| it == name) {
                continue;
            }
            let member = trail.path_rules().step(&Segment::member(name));
            let value = match self.0.get(&(trail.pattern(), name.into())) {
                Some(&wrong) => possible(rules, trail, name).nth(wrong),
                None if record.is_merged() => None,
                None => rules
                    .fill(&member.hits)
                    .filter(|_| rules.hit(&member.hits, Effects::FILL).any(|it| it.is_literal())),
            };
            fills.extend(value.map(|value| (name.into(), value.clone())));
        }
        fills
    }

    /// Takes note of a member that the type misses, or of a fill that it refuses. It says whether the
    /// body is worth another attempt.
    pub(in crate::patch) fn learn_from_error<'a>(
        &mut self,
        rules: &'a Rules,
        body: &Edit<'a>,
        error: &Error,
    ) -> bool {
        let (mut trail, record) = Trail::along(rules, body, error.path(), |it| &it.source);
        if let Cause::MissingField(name) = error.cause() {
            return self.add_nearest(&mut trail, record, name);
        }
        let name = error
            .path()
            .segments()
            .get(trail.len())
            .and_then(|it| it.name())
            .map(CompactString::from);
        name.is_some_and(|name| record.fill(&name).is_some() && self.reject(&trail, name))
    }

    /// Under `flatten` or in a tagged enum, the record that misses `name` may lie deeper than the error says.
    fn add_nearest<'a>(&mut self, trail: &mut Trail<'a>, edit: &Edit<'a>, name: &str) -> bool {
        let key = (trail.pattern(), name.into());
        let is_record = is_dict(edit.value) && !edit.is_keyed_list && edit.fill(name).is_none();
        if is_record
            && !self.0.contains_key(&key)
            && possible(trail.rules, trail, name).next().is_some()
        {
            self.0.insert(key, 0);
            return true;
        }
        edit.parts
            .iter()
            .any(|part| trail.with(part, None, |trail| self.add_nearest(trail, part, name)))
    }

    fn reject(&mut self, trail: &Trail<'_>, name: CompactString) -> bool {
        self.0.get_mut(&(trail.pattern(), name)).map(|wrong| *wrong += 1).is_some()
    }

    /// Takes back a fill that was meant for another type than its record has turned out to be. `new` is
    /// what `edit` has become. It says whether the body is worth another attempt.
    pub(in crate::patch) fn learn_from_value<'a>(
        &mut self,
        trail: &mut Trail<'a>,
        edit: &Edit<'a>,
        new: &ClientView<'_>,
    ) -> bool {
        let is_filled = |name: &str| {
            let member = new.member_from(name).and_then(|it| it.example);
            member.is_none_or(|it| it.traced().hits().effects.has(Effects::FILL))
        };
        let mut fills = edit.rare().into_iter().flat_map(|it| &it.fills);
        !self.0.is_empty()
            && (fills.any(|(name, _)| !is_filled(name) && self.reject(trail, name.clone()))
                || edit.parts.iter().any(|part| {
                    let inner = new.part(part.shown());
                    inner.is_some_and(|inner| {
                        trail.with(part, None, |trail| self.learn_from_value(trail, part, inner))
                    })
                }))
    }
}

/// The fills that may be meant for the member `name` of the last record on the trail, the last call's first.
fn possible<'r>(
    rules: &'r Rules,
    trail: &Trail<'_>,
    name: &str,
) -> impl Iterator<Item = &'r Value> {
    let hits = trail.path_rules().step(&Segment::member(name)).possible_hits;
    let fills = rules
        .hit(&hits, Effects::FILL)
        .filter_map(|it| if let Effect::Fill(value) = &it.effect { Some(value) } else { None });
    fills.collect::<Vec<_>>().into_iter().rev()
}

/// Puts the fills into `given`, wherever `new` is a new record that has taken a serde default instead.
/// `made` is the tree of `new`. It says whether there was any such place.
pub(in crate::patch) fn replace_defaults(
    rules: &Rules,
    new: Surveyed<'_>,
    made: &Value,
    given: &mut Value,
) -> bool {
    let mut has_replaced = false;
    for part in new.parts().filter(|it| it.flags().has_unwritable || it.flags().has_hidden) {
        let step = [part.traced().segment.clone()];
        let (own, fill) =
            (made.part(&step[0]), rules.fill(part.traced().hits()).filter(|_| new.flags().is_new));
        match (fill, own) {
            (Some(fill), _) if !fill.is_same_json(own.unwrap_or(&Value::None)) => {
                has_replaced |=
                    given.part(&step[0]) != Some(fill) && set(given, &step, fill.clone()).is_ok();
            }
            (None, Some(own)) => match part_mut(given, &step[0]) {
                Some(inner) => has_replaced |= replace_defaults(rules, part, own, inner),
                // The whole record is a default.
                None => {
                    let mut record = own.clone();
                    has_replaced |= replace_defaults(rules, part, own, &mut record)
                        && set(given, &step, record).is_ok();
                }
            },
            _ => {}
        }
    }
    has_replaced
}
