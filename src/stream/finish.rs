//! What happens to a held value: hooks, sorting, key encodings, and the way out.

use std::any::type_name;
use std::collections::HashMap;
use std::mem::take;

use serde::{Serialize, Serializer};

use super::REDACTED;
use super::buffer::{Buffer, Container, Kind};
use super::builder::HANDOVER;
use super::level::{Ending, Extra};
use super::look::{Head, head_of_json};
use super::place::{Place, Scope};
use super::plan::{Fate, Plan};
use super::run::OddKeys;
use super::site::{Site, Source, Typed};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::forward::attempt;
use crate::policy::{Effect, Effects, Hits, Hook};
use crate::value::{Value, Variant};

/// What goes out in place of a value.
pub(super) enum Made {
    /// Nothing is left to do to it.
    Finished(Buffer),
    /// A hook's result. No rule applies to it, but it is still to be sorted and encoded.
    Hooked(Value),
    /// Parsed JSON, to which every rule applies.
    Parsed(Value),
}

impl Made {
    pub(super) fn mask() -> Self {
        Self::Finished(Buffer::Field(REDACTED))
    }

    /// What a dropped variant step leaves.
    pub(super) fn empty_map() -> Self {
        Self::Finished(Buffer::container(Kind::Map(None), Vec::new(), Vec::new()))
    }

    #[inline(never)]
    pub(super) fn write<S: Serializer>(self, site: &Site<'_>, out: S) -> Result<S::Ok, S::Error> {
        let buffer = self.into_buffer(site, out.is_human_readable());
        write_buffer(buffer, site, out)
    }

    fn into_buffer(self, site: &Site<'_>, human_readable: bool) -> Result<Buffer> {
        let place = site.place;
        let (value, place) = match self {
            Self::Finished(buffer) => return Ok(buffer),
            Self::Hooked(value) if place.scope.hooked => return Ok(Buffer::Value(value)),
            Self::Hooked(value) => {
                let scope = Scope { selects: false, judges: false, guards: false, ..place.scope };
                (value, place.inert(scope).holding(human_readable))
            }
            Self::Parsed(value) => (value, place.holding(human_readable)),
        };
        Site::new(&place, site.depth, type_name::<Value>).hold(&value)
    }
}

fn write_buffer<S: Serializer>(
    buffer: Result<Buffer>,
    site: &Site<'_>,
    out: S,
) -> Result<S::Ok, S::Error> {
    let (buffer, run) = (attempt!(buffer, |error| site.raise(error)), &site.place.run);
    if site.place.scope.held {
        run.handover.set(Some(buffer));
        return out.serialize_unit_struct(HANDOVER);
    }
    buffer.replay(run).serialize(out)
}

/// What goes out for a part that is not written from its source. It is made
/// when it is serialized and not before, as a policy further out may drop it.
pub(super) struct StandIn<'a> {
    pub(super) plan: &'a Plan,
    pub(super) source: &'a dyn Source,
    pub(super) site: Site<'a>,
}

impl StandIn<'_> {
    pub(super) fn make(&self, human_readable: bool) -> Result<Buffer> {
        match self.plan.fate() {
            Fate::Dropped => Ok(Buffer::None),
            Fate::Masked => Ok(Buffer::Field(REDACTED)),
            Fate::Kept => {
                let place = self.place(human_readable);
                let site = self.site.at(place.as_ref().unwrap_or(self.site.place));
                self.transform(site.hold(self.source), human_readable)
            }
        }
    }

    /// The place at which to hold the source, if that is not the site's own.
    fn place(&self, human_readable: bool) -> Option<Place> {
        let place = self.site.place;
        if self.plan.hits.effects.has(Effects::TRANSFORM) {
            return Some(place.hooking());
        }
        (!place.scope.held).then(|| place.holding(human_readable))
    }

    fn transform(&self, held: Result<Buffer>, human_readable: bool) -> Result<Buffer> {
        if !self.plan.hits.effects.has(Effects::TRANSFORM) {
            return held;
        }
        let value = transform(self.site.place, &self.plan.hits, held?.into_value()?)?;
        Made::Hooked(value).into_buffer(&self.site, human_readable)
    }
}

impl Serialize for StandIn<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        write_buffer(self.make(out.is_human_readable()), &self.site, out)
    }
}

fn transform(place: &Place, hits: &Hits, value: Value) -> Result<Value> {
    // One call's selectors may match a place twice, but it is transformed once.
    let mut last: Option<&Hook<Value>> = None;
    place.rules().hit(hits, Effects::TRANSFORM).try_fold(value, |value, selection| match &selection
        .effect
    {
        Effect::Transform(hook)
            if !last.replace(hook).is_some_and(|last| Hook::ptr_eq(last, hook)) =>
        {
            hook(value)
        }
        _ => Ok(value),
    })
}

impl Extra {
    /// What goes out for a container that was not written as it came.
    pub(super) fn make(&mut self, site: &Site<'_>) -> Result<Made> {
        let held = Container {
            kind: self.kind,
            keys: take(&mut self.keys),
            values: take(&mut self.values),
        };
        let place = self.place.as_ref().unwrap_or(site.place);
        match (self.ending, self.kind.variant()) {
            (Ending::Masked, Some(id)) => {
                Ok(Made::Finished(Buffer::newtype_variant(id, false, Buffer::Field(REDACTED))))
            }
            (Ending::Dropped | Ending::Masked, _) => Ok(Made::empty_map()),
            (Ending::Parse, _) => parse(held, site.place),
            _ if self.is_hooked => self.run_hooks(place, held).map(Made::Hooked),
            _ => finish(held, &site.at(place)).map(Made::Finished),
        }
    }

    fn run_hooks(&self, place: &Place, held: Container) -> Result<Value> {
        let rules = place.rules();
        let reshape = |value| match (
            value,
            self.owner.and_then(|owner| rules.dict_factory(owner)),
            &rules.settings.record_factory,
        ) {
            (Value::Dict(fields), Some(factory), _) if place.scope.judges => factory(fields),
            (Value::Record(record), _, Some(factory)) => factory(record),
            (value, ..) => Ok(value),
        };
        match held.into_value()? {
            Value::Variant(variant) => {
                let id = variant.id();
                let fields = reshape(variant.into_payload().unwrap_or_default())?;
                Ok(Variant::with_fields(id, transform(place, &self.variant_hits, fields)?).into())
            }
            value => reshape(value),
        }
    }
}

fn parse(raw: Container, place: &Place) -> Result<Made> {
    let json = raw.values.first().and_then(Buffer::as_str).unwrap_or_default();
    // No rule can match inside a leaf, and parsing could round a number.
    if matches!(head_of_json(json, true), Head::Container { .. }) || place.run.output.guards {
        raw.into_value().map(Made::Parsed)
    } else {
        Ok(Made::Finished(Buffer::Container(raw.into())))
    }
}

/// Sorts a held container and encodes its keys, as far as its place asks for that.
fn finish(mut held: Container, site: &Site<'_>) -> Result<Buffer> {
    let sorts = site.place.sorts();
    let encodes = site.place.encodes_keys() && matches!(held.kind, Kind::Map(_));
    if !held.kind.has_members() || !(sorts || encodes) {
        return Ok(Buffer::Container(held.into()));
    }
    let mut entries = Vec::with_capacity(held.keys.len());
    for (key, value) in take(&mut held.keys).into_iter().zip(take(&mut held.values)) {
        entries.push(Entry { tree: key.clone().into_value()?, key, value });
    }
    if sorts {
        entries.sort_by(|left, right| left.tree.key_order(&right.tree));
    }
    if encodes && entries.iter().any(|entry| entry.tree.json_key().is_none()) {
        match site.place.run.output.odd_keys {
            OddKeys::AsPairs => return as_pairs(entries, site),
            _ => as_text(&mut entries)?,
        }
    }
    (held.keys, held.values) = entries.into_iter().map(|entry| (entry.key, entry.value)).unzip();
    Ok(Buffer::Container(held.into()))
}

struct Entry {
    key: Buffer,
    /// The key, for comparing and printing.
    tree: Value,
    value: Buffer,
}

fn as_text(entries: &mut [Entry]) -> Result<()> {
    let mut encoded = HashMap::with_capacity(entries.len());
    for entry in entries {
        let (text, is_odd) = (entry.tree.key_text(), entry.tree.json_key().is_none());
        if encoded.insert(text.clone(), is_odd).is_some_and(|was_odd| was_odd || is_odd) {
            let message = "Keys::Repr gives two keys this text; Keys::Pairs keeps them apart";
            return Err(Error::new(ErrorKind::DuplicateKey, message).within_member(&text));
        }
        entry.key = Buffer::Text(text.into());
    }
    Ok(())
}

fn as_pairs(entries: Vec<Entry>, site: &Site<'_>) -> Result<Buffer> {
    // A key becomes a value here, so its own floats and keys are encoded too.
    let place = site.place.inert(Scope { finishes: true, ..site.place.verbatim().scope });
    let site = Site::new(&place, site.depth, type_name::<Buffer>);
    let mut pairs = Vec::with_capacity(entries.len());
    for Entry { key, value, .. } in entries {
        let key = site.hold(&Typed(&key.replay_key())).map_err(Error::without_path)?;
        pairs.push(Buffer::container(Kind::Tuple, Vec::new(), vec![key, value]));
    }
    Ok(Buffer::container(Kind::List, Vec::new(), pairs))
}
