//! JSON Merge Patch (RFC 7396) on the tree.

use compact_str::CompactString;
use indexmap::IndexMap;

use crate::value::{Dict, Value, Variant};

impl Dict {
    /// Applies a JSON Merge Patch (RFC 7396): dicts merge, `None` removes, and all else replaces.
    ///
    /// A patch that names another variant replaces the variant. Keys match by their JSON text, so
    /// `"7"` patches the key `7`. It takes O(n) for each dict that the patch touches.
    ///
    /// ```
    /// use asdict::dict;
    ///
    /// let mut config = dict! { "db" => dict! { "host" => "a", "port" => 1 }, "debug" => true };
    /// config.merge(dict! { "db" => dict! { "port" => 2 }, "debug" => () });
    /// assert_eq!(config.to_string(), "{'db': {'host': 'a', 'port': 2}}");
    /// ```
    pub fn merge(&mut self, patch: impl Into<Dict>) {
        merge_dicts(self, patch.into());
    }
}

impl Value {
    /// As [`Dict::merge`]. A patch that is no dict replaces the whole value.
    pub fn merge(&mut self, patch: impl Into<Value>) {
        merge(self, patch.into());
    }
}

fn merge_dicts(target: &mut Dict, patch: Dict) {
    let mut due: IndexMap<CompactString, Option<(Value, Value)>> =
        patch.into_iter().map(|(key, value)| (key.key_text(), Some((key, value)))).collect();
    target.retain(|key, value| match due.get_mut(&key.key_text()).and_then(Option::take) {
        Some((_, patch)) if patch.is_null() => false,
        Some((_, patch)) => {
            merge(value, patch);
            true
        }
        None => true,
    });
    let added = due.into_values().flatten().filter(|(_, patch)| !patch.is_null());
    target.extend(added.map(|(key, patch)| (key, merged(Value::None, patch))));
}

fn merged(mut target: Value, patch: Value) -> Value {
    merge(&mut target, patch);
    target
}

fn merge(target: &mut Value, patch: Value) {
    let has_data = |it: &Variant| it.payload().is_some_and(|data| !data.is_null());
    if patch.as_open_dict().is_none() && !patch.as_variant().is_some_and(has_data) {
        *target = patch;
        return;
    }
    let is_dict = target.as_open_dict().is_some();
    match (target.unwrapped_mut(), patch.into_unwrapped()) {
        (Value::Dict(dict), Value::Dict(patch)) if is_dict => merge_dicts(dict, patch),
        (Value::Dict(dict), Value::Variant(patch)) if is_dict => merge_dicts(dict, as_dict(patch)),
        (Value::Variant(variant), Value::Dict(patch)) if variant.payload().is_some() => {
            if let Some(other) = merge_variant(variant, patch) {
                *target = other.into();
            }
        }
        (Value::Variant(variant), Value::Variant(patch))
            if variant.name() == patch.name() && has_data(variant) =>
        {
            merge_variant(variant, as_dict(patch));
        }
        (_, Value::Variant(mut patch)) => {
            patch
                .payload_mut()
                .into_iter()
                .for_each(|data| *data = merged(Value::None, data.take()));
            *target = patch.into();
        }
        (_, patch) => *target = without_nones(patch.into_dict().unwrap_or_default()).into(),
    }
}

/// Patches the variant's data, or else gives what takes the variant's place.
fn merge_variant(variant: &mut Variant, mut patch: Dict) -> Option<Dict> {
    let own = patch.remove(variant.name());
    let is_removed = own.as_ref().is_some_and(Value::is_null);
    let mut others = without_nones(patch);
    match (own, variant.payload_mut()) {
        (Some(own), Some(data)) if !is_removed => merge(data, own),
        _ => return (is_removed || !others.is_empty()).then_some(others),
    }
    (!others.is_empty()).then(|| {
        let mut both = as_dict(variant.clone());
        both.extend(std::mem::take(&mut others));
        both
    })
}

fn without_nones(mut patch: Dict) -> Dict {
    patch.retain(|_, value| {
        *value = merged(Value::None, value.take());
        !value.is_null()
    });
    patch
}

fn as_dict(variant: Variant) -> Dict {
    Dict::from([(Value::from_static(variant.id().name), variant.into_payload())])
}
