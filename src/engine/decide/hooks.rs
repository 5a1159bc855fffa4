//! Writes what goes out in a value's place: a mask, or what the hooks make of its tree.

use std::any::type_name;

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::conventions::private::holds;
use crate::conventions::tags;
use crate::convert::newtype;
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::run::Run;
use crate::engine::context::scope::ActiveRules;
use crate::engine::context::target::Target;
use crate::engine::read::source::Source;
use crate::engine::read::wrapper::{Rewrapped, Wrappers, is_record};
use crate::engine::write::out::Out;
use crate::event::{Kind, Leaf, Wrapper};
use crate::rules::Hook;
use crate::selector::{Effects, Hits};
use crate::value::{Dict, LooseTags, Str, Value, Variant};

impl Place<'_> {
    /// Writes a mask. That of a selector replaces the whole part with its wrappers, so `Id(7)`
    /// becomes `"[REDACTED]"`, and not `Id("[REDACTED]")`.
    pub(in crate::engine) fn write_mask(
        &self,
        mask: Leaf<'_>,
        is_in_some: bool,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        if self.parent.is_none() || !self.hits.effects.has(Effects::REDACT) {
            return self.write_in_place(mask, out);
        }
        if self.at.wrapped.is_none() && !is_in_some {
            return out.leaf(self, mask).map(|()| ReadResult::Written);
        }
        let place =
            Place { at: self.at.key_only(), checks: self.checks - Checks::IN_RECORD, ..*self };
        let mut wrappers = Wrappers::new();
        if is_in_some {
            wrappers.push(Wrapper::Some);
        }
        for tag in self.kept_tags(self.at.wrappers()) {
            wrappers.push(tag);
        }
        place.inside(&wrappers, &mut |place| out.leaf(place, mask)).map(|()| ReadResult::Written)
    }

    /// Writes `leaf` inside the wrappers that have been passed. This is how the root is masked, and
    /// how a repr masks a value for its tag.
    pub(in crate::engine) fn write_in_place(
        &self,
        leaf: Leaf<'_>,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let wrappers: Wrappers =
            self.at.wrappers().filter(|it| self.run.keeps_tags() || !it.is_tag()).collect();
        self.with_at(self.at.key_only()).inside(&wrappers, &mut |place| match place
            .checks
            .intersects(Checks::IN_RECORD)
            && out.takes_values()
        {
            true => Place { hits: Hits::none(), ..*place }.deliver(leaf.to_value()?, out),
            false => out.leaf(place, leaf).map(|()| ReadResult::Written),
        })
    }

    /// Runs the record factory on the newtypes around `value`, then the transforms, and writes the
    /// result.
    #[inline(never)]
    pub(in crate::engine) fn deliver(
        &self,
        mut value: Value,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let wrappers: Wrappers = self.at.wrappers().collect();
        let factory = self
            .run
            .rules
            .settings
            .record_factory
            .as_ref()
            .filter(|_| self.checks.intersects(Checks::IN_RECORD));
        // A transform gets all the wrappers, and a factory those up to its last record.
        let is_record_at = |it: &Wrapper| it.newtype().is_some_and(is_record);
        let records = factory.and(wrappers.iter().rposition(is_record_at)).map_or(0, |at| at + 1);
        let is_whole = self.hits.effects.has(Effects::TRANSFORM | Effects::REDACT);
        let mut taken = if is_whole { wrappers.len() } else { records };
        for name in wrappers[..taken].iter().filter_map(|wrapper| wrapper.newtype()) {
            value = newtype(name, value);
            if let Some(factory) = factory.filter(|_| is_record(name)) {
                value = self.run.hook(value, |value| match value {
                    Value::Record(record) => factory(record),
                    other => Ok(other),
                })?;
            }
        }
        value = self.run.transform(self.hits, value)?;
        if self.rewraps(out) && !value.is_none() {
            taken = records.max(self.matched_wrappers(&wrappers));
            value = wrappers[taken..].iter().rev().fold(value, peel);
        }
        let tags = self.kept_tags(wrappers[..taken].iter().copied());
        let wrappers: Wrappers = tags.chain(wrappers[taken..].iter().copied()).collect();
        self.write_tree(&wrappers, value, out).map(|()| ReadResult::Written)
    }

    /// Whether a transform's result goes back into the wrappers that stand around its match. A
    /// format's reader still expects the `Some` of an `Option<String>`.
    fn rewraps(&self, out: &Out<'_>) -> bool {
        self.checks.intersects(Checks::INNER_MATCH)
            && self.run.is_format()
            && !matches!(out, Out::Tree(_))
    }

    /// How many of `wrappers` lie within the outermost tag that a transform matches.
    fn matched_wrappers(&self, wrappers: &[Wrapper]) -> usize {
        let mut hits = Hits::default();
        let is_match = |wrapper: &Wrapper| {
            for tag in wrapper.newtype().into_iter().flat_map(tags::names) {
                self.run.rules.matcher().match_tag(tag, &mut hits);
            }
            hits.effects.has(Effects::TRANSFORM)
        };
        wrappers.iter().rposition(is_match).map_or(0, |at| at + 1)
    }

    /// The tags among these wrappers, if an outer policy wants them.
    fn kept_tags(&self, among: impl Iterator<Item = Wrapper>) -> impl Iterator<Item = Wrapper> {
        among.filter(|it| self.run.keeps_tags() && it.is_tag())
    }

    /// Writes a finished tree. No rule looks at it again, though the output still sorts it.
    fn write_tree(&self, wrappers: &[Wrapper], mut value: Value, out: &mut Out<'_>) -> Result<()> {
        let mut place = self.without_rules(ActiveRules::Nothing, type_name::<Value>);
        (place.at.key, place.scope.sorting) = (self.at.key, self.scope.sorting);
        match out {
            Out::Tree(tree) => {
                place.inside(wrappers, &mut |place| tree.put(&place.at, || Ok(value.take())))
            }
            Out::Json(_) => (&AsStructs(&value)).read(&place, out).map(drop),
            _ => Rewrapped(wrappers, &&value).read(&place, out).map(drop),
        }
    }
}

/// Takes `wrapper` off a hook's result, if that still has it.
fn peel(value: Value, wrapper: &Wrapper) -> Value {
    match value {
        Value::Record(it) if it.inner().is_some() && wrapper.newtype() == Some(it.name()) => {
            Vec::from(it).pop().unwrap_or_default()
        }
        other => other,
    }
}

impl Frame<'_> {
    /// Whether some hook gets this container, or its variant's data.
    #[inline(never)]
    pub(in crate::engine) fn has_hook(&self) -> bool {
        self.own_place().is_hooked()
            || self.step_hits().effects.has(Effects::TRANSFORM | Effects::REDACT)
            || self.dict_factory().is_some()
            || self.takes_hooks()
                && matches!(self.kind, Kind::TupleStruct(_))
                && self.place.run.rules.settings.record_factory.is_some()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dict_factory(&self) -> Option<&Hook<Dict>> {
        let rules = self.place.run.rules;
        self.kind.owner().filter(|_| self.takes_hooks())?;
        match rules.settings.typed_factories.is_empty() {
            true => rules.settings.dict_factory.as_ref(),
            false => rules.dict_factory(&self.owner_names()),
        }
    }

    /// Runs all the hooks on this container's tree, and writes the result.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn deliver(&self, value: Value, out: &mut Out<'_>) -> Result<ReadResult> {
        let run = self.place.run;
        let record_factory =
            run.rules.settings.record_factory.as_ref().filter(|_| self.takes_hooks());
        let dict_factory = self.dict_factory();
        let make = |fields| match (fields, dict_factory, record_factory) {
            (Value::Dict(fields), Some(factory), _) => factory(fields),
            (Value::Record(record), _, Some(factory)) => factory(record),
            (fields, ..) => Ok(fields),
        };
        let value = match (value, self.kind.variant()) {
            (Value::Variant(variant), Some(source)) => {
                let (id, data) = (variant.id(), variant.into_payload().unwrap_or_default());
                let data =
                    run.hook(data, make).and_then(|data| run.transform(self.step_hits(), data));
                Variant::with_fields(id, data.map_err(|error| error.within_member(source.name))?)
                    .into()
            }
            (value, _) => run.hook(value, make)?,
        };
        match out {
            Out::Tree(tree) if self.on_open.is_none() && !self.place.is_hooked() => {
                tree.put(&self.place.at, || Ok(value)).map(|()| ReadResult::Written)
            }
            _ => self.own_place().deliver(value, out),
        }
    }
}

impl Run<'_> {
    /// Runs the transforms among `hits`. In a diff, a mask is made here too, from the value.
    fn transform(&self, hits: &Hits, value: Value) -> Result<Value> {
        match self.target {
            Target::Diff(digests) if hits.effects.has(Effects::REDACT) => {
                let Some(mask) = self.rules.masked(hits, &value) else { return Ok(Value::None) };
                let mut mask = Str::from(&*mask);
                mask.marks_mut().hides = Some(value.digest(&digests.keys));
                Ok(mask.into())
            }
            _ if !hits.effects.has(Effects::TRANSFORM) => Ok(value),
            _ => self.hook(value, |value| self.rules.transform(hits, value)),
        }
    }

    /// Runs a hook. If an outer policy wants tags, what the hook copies from its argument keeps
    /// them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn hook(&self, value: Value, hook: impl FnOnce(Value) -> Result<Value>) -> Result<Value> {
        if self.keeps_tags() { LooseTags::around(value, hook) } else { hook(value) }
    }
}

/// A tree that sends its dicts as structs where it can. JSON shows no difference, and a field's
/// quoted name is ready in the table.
struct AsStructs<'a>(&'a Value);

impl Serialize for AsStructs<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::List(items) => out.collect_seq(items.iter().map(AsStructs)),
            Value::Dict(dict) if dict.struct_name().and_then(holds).is_none() => {
                let Some(fields) = dict.static_fields() else { return dict.serialize(out) };
                let mut all = attempt!(out.serialize_struct("", dict.len()));
                for (name, value) in fields {
                    attempt!(all.serialize_field(name, &AsStructs(value)));
                }
                all.end()
            }
            other => other.serialize(out),
        }
    }
}
