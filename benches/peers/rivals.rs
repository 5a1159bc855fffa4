//! The same filtering job, done with other crates.

use serde_hooks::{Path, ser};
use serde_json::Value;

/// Skips fields by name at any depth. serde_hooks has no rule for `None`, so it does less.
pub(crate) struct SkipNames(pub(crate) [&'static str; 3]);

impl ser::Hooks for SkipNames {
    fn on_struct(&self, _: &Path, fields: &mut ser::StructScope) {
        for name in self.0 {
            fields.skip_field(name);
        }
    }

    /// Most structs lack most of the names.
    fn on_scope_error(&self, _: &Path, error: &mut ser::ErrorScope) {
        error.ignore();
    }
}

/// Removes the named and the null members at any depth.
pub(crate) fn edit(tree: &mut Value, names: &[&str]) {
    match tree {
        Value::Object(members) => {
            members.retain(|name, value| !value.is_null() && !names.contains(&name.as_str()));
            members.values_mut().for_each(|value| edit(value, names));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| edit(item, names)),
        _ => {}
    }
}
