//! Tells whether a client has sent back what it was shown.

use std::borrow::Cow;
use std::collections::HashSet;
use std::hash::RandomState;

use compact_str::CompactString;

use crate::patch::view::client_view::ClientView;
use crate::patch::view::lookup::Lookup;
use crate::value::Value;

/// The members of a dict or a variant. A format's private leaf has none.
pub(in crate::patch) fn open_members(value: &Value) -> Option<Vec<(CompactString, &Value)>> {
    value.members().filter(|_| value.as_dict().is_none() || value.as_open_dict().is_some())
}

pub(in crate::patch) fn is_echo(sent: &Value, shown: &Value) -> bool {
    if let Some((sent, shown)) = sent.as_slice().zip(shown.as_slice()) {
        return sent.len() == shown.len() && sent.iter().zip(shown).all(|(a, b)| is_echo(a, b));
    }
    if let Some((sent, shown)) = sent.members().zip(shown.members()) {
        let shown = Lookup::from_iter(shown);
        let is_shown =
            |(name, sent): &(_, &Value)| shown.get(name).is_some_and(|it| is_echo(sent, it));
        return sent.len() == shown.iter().len() && sent.iter().all(is_shown);
    }
    // JavaScript sends 1.0 back as 1.
    let is_whole = |it: &Value| {
        matches!(shown.unwrapped(), Value::Float(_))
            && it.as_i64().is_some_and(|it| Some(it as f64) == shown.as_f64())
    };
    sent.is_same_json(shown) || is_whole(sent) || sent.is_same_json(&through_json(shown))
}

/// The value as a client has it, who knows no bytes, no `f32` and no NaN.
fn through_json(value: &Value) -> Cow<'_, Value> {
    if value.as_str().is_some() {
        return Cow::Borrowed(value);
    }
    let read = serde_json::to_string(value).and_then(|text| serde_json::from_str(&text));
    read.map_or(Cow::Borrowed(value), Cow::Owned)
}

/// What the client was shown in lists, for computed fields and in place of masked or transformed
/// values. Each is kept with the address of its view.
#[derive(Default)]
pub(in crate::patch) struct StandIns {
    keys: RandomState,
    shown: HashSet<(usize, u64)>,
}

impl StandIns {
    pub(in crate::patch) fn collect(&mut self, shown: &Value, view: &ClientView<'_>) {
        if view.is_computed || view.shown_as.is_some() {
            self.shown.insert(self.key(shown, view));
        }
        for (position, item) in shown.as_slice().unwrap_or_default().iter().enumerate() {
            if let Some(view) = view.item(position) {
                self.collect(item, view);
            }
        }
        for (name, member) in shown.members().unwrap_or_default() {
            if let Some(view) = view.members.get(&*name) {
                self.collect(member, view);
            }
        }
    }

    pub(in crate::patch) fn has(&self, sent: &Value, view: &ClientView<'_>) -> bool {
        self.shown.contains(&self.key(sent, view))
    }

    fn key(&self, value: &Value, view: &ClientView<'_>) -> (usize, u64) {
        (std::ptr::from_ref(view).addr(), through_json(value).digest(&self.keys))
    }
}
