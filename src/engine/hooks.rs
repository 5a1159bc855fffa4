//! Runs the hooks that take a value as a tree, and sends on what they return.

use std::any::type_name;

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};
use smallvec::SmallVec;

use super::checks::Checks;
use super::out::{Out, Outcome, Part, Source};
use super::run::{Run, Target};
use super::slot::{Reach, Slot};
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::conventions::private::holds;
use crate::conventions::tags::is_tag;
use crate::convert::newtype;
use crate::event::{At, Leaf, Wrapped, Wrapper};
use crate::selector::{Effects, Hits};
use crate::value::{LooseTags, Str, Value};

pub(crate) const MASK: &str = "[REDACTED]";

/// Innermost first.
pub(super) type Wrappers = SmallVec<[Wrapper; 4]>;

impl Slot<'_> {
    /// Sends the mask. A selector's stands for the whole member or item, with its wrappers.
    pub(super) fn send_mask(&self, out: &mut Out<'_, '_>) -> Result<Outcome> {
        self.announce(out)?;
        if let Out::Look(looker) = out {
            looker.masks(self);
        }
        if self.parent.is_none() || !self.hits.effects.has(Effects::REDACT) {
            return self.send_in_place(Value::from_static(MASK), out.by_ref());
        }
        if self.run.is_overheard() {
            let tags: Wrappers = self.tags_for_outer_policy().collect();
            return self.send(&tags, Value::from_static(MASK), out);
        }
        out.leaf(&Slot { at: self.at.key_only(), ..*self }, Leaf::Str(MASK))?;
        Ok(Outcome::Sent)
    }

    /// Sends `value` inside the wrappers that have been passed. A root's mask and a repr's stand so.
    pub(super) fn send_in_place(&self, value: Value, mut out: Out<'_, '_>) -> Result<Outcome> {
        let is_kept = |it: &Wrapper| self.run.is_overheard() || !it.newtype().is_some_and(is_tag);
        let (wrappers, mut value) =
            (self.at.wrappers().filter(is_kept).collect::<Wrappers>(), Some(value));
        with_wrappers(self.at.key_only(), &wrappers, &mut |at| {
            let slot = Slot { at, hits: Hits::none(), ..*self };
            match &mut out {
                Out::Look(looker) => looker.see(&slot, None),
                _ => slot.deliver(value.take().unwrap_or_default(), &mut out).map(drop),
            }
        })?;
        Ok(Outcome::Sent)
    }

    /// Runs the record factory on the newtypes around `value`, then the transforms, and sends the
    /// result. The slot has been announced.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn deliver(&self, value: Value, out: &mut Out<'_, '_>) -> Result<Outcome> {
        match out {
            Out::Tree(builder) if !self.is_hooked() => {
                builder.put(&self.at, || Ok(value)).map(|()| Outcome::Sent)
            }
            _ => self.run_hooks(value, out),
        }
    }

    #[inline(never)]
    fn run_hooks(&self, mut value: Value, out: &mut Out<'_, '_>) -> Result<Outcome> {
        let (rules, mut wrappers) = (self.run.rules, self.at.wrappers().collect::<Wrappers>());
        let factory =
            rules.settings.record_factory.as_ref().filter(|_| self.checks.has(Checks::IN_RECORD));
        // A transform takes all the wrappers with it, and a factory those up to its last record.
        let taken = match self.hits.effects.has(Effects::TRANSFORM | Effects::REDACT) {
            true => wrappers.len(),
            false if factory.is_none() => 0,
            false => wrappers
                .iter()
                .rposition(|it| it.newtype().is_some_and(is_record))
                .map_or(0, |at| at + 1),
        };
        for name in wrappers[..taken].iter().filter_map(|wrapper| wrapper.newtype()) {
            value = match (newtype(name, value), factory) {
                (value @ Value::Record(_), Some(factory)) if is_record(name) => {
                    self.run.hook(value, |value| match value {
                        Value::Record(record) => factory(record),
                        other => Ok(other),
                    })?
                }
                (value, _) => value,
            };
        }
        if taken > 0 {
            wrappers = self.tags_for_outer_policy().chain(wrappers.drain(taken..)).collect();
        }
        let value = self.run.transform(self.hits, value)?;
        self.send(&wrappers, value, out)
    }

    fn tags_for_outer_policy(&self) -> impl Iterator<Item = Wrapper> {
        let wrappers = self.at.wrappers().take_while(|_| self.run.is_overheard());
        wrappers.filter(|wrapper| wrapper.newtype().is_some_and(is_tag))
    }

    /// Sends a finished tree. No rule looks at it again, though the output still sorts it.
    fn send(&self, wrappers: &[Wrapper], value: Value, out: &mut Out<'_, '_>) -> Result<Outcome> {
        if let Out::Tree(builder) = out {
            let mut value = Some(value);
            let put = &mut |at: At<'_>| builder.put(&at, || Ok(value.take().unwrap_or_default()));
            return with_wrappers(self.at.key_only(), wrappers, put).map(|()| Outcome::Sent);
        }
        let mut slot = self.sealed(Reach::Nothing, type_name::<Value>);
        (slot.at.key, slot.scope.sorting) = (self.at.key, self.scope.sorting);
        match out {
            Out::Json(_) => (&AsStructs(&value)).read(&slot, out.by_ref())?,
            _ => Rewrapped(wrappers, &&value).read(&slot, out.by_ref())?,
        };
        Ok(Outcome::Sent)
    }
}

impl Run<'_> {
    /// Runs the transforms among `hits`. In a diff, a mask is made here too, from the value.
    pub(super) fn transform(&self, hits: &Hits, value: Value) -> Result<Value> {
        match self.target {
            Target::Diff(keys) if hits.effects.has(Effects::REDACT) => {
                let mut mask = Str::from_static(MASK);
                mask.marks_mut().hides = Some(value.digest(&keys.keys));
                Ok(mask.into())
            }
            _ => self.hook(value, |value| self.rules.transform(hits, value)),
        }
    }

    /// Runs a hook, whose argument has tags if an outer policy may want them.
    pub(super) fn hook(
        &self,
        value: Value,
        hook: impl FnOnce(Value) -> Result<Value>,
    ) -> Result<Value> {
        if self.is_overheard() { LooseTags::around(value, hook) } else { hook(value) }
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

/// Whether the record factory gets a newtype of this name.
pub(super) fn is_record(newtype: &str) -> bool {
    !is_tag(newtype) && holds(newtype).is_none()
}

fn with_wrappers(
    at: At<'_>,
    wrappers: &[Wrapper],
    then: &mut dyn FnMut(At<'_>) -> Result<()>,
) -> Result<()> {
    let Some((&wrapper, inner)) = wrappers.split_last() else { return then(at) };
    with_wrappers(At { wrapped: Some(&Wrapped { wrapper, outer: at.wrapped }), ..at }, inner, then)
}

/// A source inside wrappers, innermost first, that the rules have seen already.
pub(super) struct Rewrapped<'a>(pub(super) &'a [Wrapper], pub(super) &'a dyn Source);

impl Source for Rewrapped<'_> {
    fn read(&self, slot: &Slot<'_>, out: Out<'_, '_>) -> Result<Outcome> {
        let Some((&wrapper, inner)) = self.0.split_last() else {
            return Part { slot, source: self.1 }.enter(out);
        };
        let link = Wrapped { wrapper, outer: slot.at.wrapped };
        let wrapped = Some(&link);
        let slot = &Slot { at: At { wrapped, ..slot.at }, ..*slot };
        Part { slot, source: &Rewrapped(inner, self.1) }.enter(out)
    }
}
