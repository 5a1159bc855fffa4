//! Answers a rule's questions about a field.

use super::buffer::Buffer;
use super::label::Label;
use super::look::{Head, Want};
use super::place::Place;
use super::plan::{Fate, Judged, Plan};
use super::site::Site;
use crate::base::error::Result;
use crate::base::limits::Depth;
use crate::base::path::Path;
use crate::conventions::protocol;
use crate::conventions::type_name::without_own_wrappers;
use crate::policy::{Effects, Inspect};
use crate::value::Value;

pub(super) struct Inspector<'a> {
    pub(super) place: &'a Place,
    pub(super) field: Judged<'a>,
}

impl Inspector<'_> {
    /// Looks at the value, but never past a tag that drops it or for which `stop` is true.
    fn look(&self, emptiness: bool, mut stop: impl FnMut(&str) -> bool) -> (Option<Head>, Fate) {
        let mut plan = Plan::stay(self.place);
        let want = Want { inside: true, emptiness, human_readable: true };
        let head = self.field.source.look(want, &mut |newtype| {
            plan.tag(self.place, newtype);
            !stop(newtype) && plan.fate() != Fate::Dropped
        });
        (head.ok(), plan.fate())
    }

    fn evaluate(&self, depth: Depth) -> Result<Value> {
        let tags_drop = self.place.rules().matcher.tag_effects().has(Effects::EXCLUDE);
        if tags_drop && self.look(false, |_| false).1 == Fate::Dropped {
            return Ok(Value::None);
        }
        let source = self.field.source;
        Site::new(&self.place.verbatim(), depth, source.type_name())
            .hold(source)
            .and_then(Buffer::into_value)
    }

    pub(super) fn has_default_value(&self) -> bool {
        let (Some(owner), Some(name)) = (self.field.owner, self.field.label.name()) else {
            return false;
        };
        self.place.rules().defaults(owner, name).any(|default| {
            // A deeper value differs. To stop there keeps the work linear in a recursive type.
            let depth = Depth::new(1 + nesting(default));
            self.evaluate(depth).is_ok_and(|value| value == *default)
        })
    }
}

/// At least the number of containers that nest in `value`.
fn nesting(value: &Value) -> usize {
    let deepest = match value.unwrapped() {
        Value::Dict(dict) => dict.iter().flat_map(|(key, value)| [key, value]).map(nesting).max(),
        Value::Variant(variant) => variant.payload().map(nesting),
        other => match other.as_slice() {
            Some(items) => items.iter().map(nesting).max(),
            None => return 0,
        },
    };
    1 + deepest.unwrap_or(0)
}

impl Inspect for Inspector<'_> {
    fn name(&self) -> Option<&str> {
        match self.field.label {
            Label::Entry { is_plain: false, .. } => None,
            label => label.name(),
        }
    }

    fn owner(&self) -> Option<&str> {
        self.field.owner?.names().next()
    }

    fn type_name(&self) -> &'static str {
        let name = without_own_wrappers(self.field.source.type_name()());
        match self.field.label {
            // A map lends its values, where a struct sends them as they are.
            Label::Entry { key, .. } if !matches!(key, Buffer::FlatField(_)) => {
                name.strip_prefix('&').unwrap_or(name)
            }
            _ => name,
        }
    }

    fn path(&self) -> Path {
        self.place.run.path(self.place.steps + 1)
    }

    fn has_tag(&self, tag: &str) -> bool {
        let mut found = false;
        self.look(false, |newtype| {
            found = protocol::tags(newtype).any(|name| name == tag);
            found
        });
        found
    }

    fn is_none(&self) -> bool {
        self.look(false, |_| false).0 == Some(Head::None)
    }

    fn is_empty(&self) -> bool {
        self.look(true, |_| false).0.is_some_and(Head::is_empty)
    }

    fn value(&self) -> Result<Value> {
        self.evaluate(self.field.depth)
    }
}
