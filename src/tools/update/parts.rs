//! Finds many parts of one tree by name or position.

use std::cell::OnceCell;
use std::collections::HashMap;

use compact_str::CompactString;

use crate::base::path::Segment;
use crate::value::Value;

/// The most members that are searched one by one.
const MAX_SEARCHED: usize = 64;

/// `Value::part` searches a whole map for a key that is not there, which would make many such calls
/// quadratic. This indexes a large dict once, and a small one never.
pub(crate) struct Parts<'a> {
    tree: Option<&'a Value>,
    index: OnceCell<HashMap<CompactString, &'a Value>>,
}

impl<'a> Parts<'a> {
    pub(crate) fn of(tree: Option<&'a Value>) -> Self {
        Self { tree, index: OnceCell::new() }
    }

    pub(crate) fn get(&self, step: &Segment) -> Option<&'a Value> {
        match step {
            Segment::Item(position) => self.tree?.as_slice()?.get(*position),
            _ => self.member(step.name()?),
        }
    }

    pub(crate) fn member(&self, name: &str) -> Option<&'a Value> {
        let tree = self.tree?;
        let Some(dict) = tree.as_dict() else {
            return tree.as_variant().filter(|it| it.name() == name)?.payload();
        };
        if dict.len() > MAX_SEARCHED {
            return self
                .index
                .get_or_init(|| tree.members().into_iter().flatten().collect())
                .get(name)
                .copied();
        }
        let is_it = |key: &Value| match key {
            Value::Str(text) => **text == *name,
            _ => key.key_text() == name,
        };
        dict.iter().find(|(key, _)| is_it(key)).map(|(_, member)| member)
    }
}
