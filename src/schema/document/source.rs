//! Reads the document that is being rewritten.

use serde_json::Value as Json;

use crate::base::error::{Error, Result};
use crate::schema::json::{Target, resolve, starts_resource};
use crate::value::Value;

/// Where a document keeps its definitions. The first is also for targets that stood elsewhere.
pub(super) const FOLDERS: [&[&str]; 3] = [&["$defs"], &["definitions"], &["components", "schemas"]];

/// A subschema of the input.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) schema: &'a Value,
    /// What `#` means in a `$ref` here.
    resource: &'a Value,
}

/// What a `$ref` points to.
#[derive(Clone)]
pub(super) struct Reference<'a> {
    pub(super) source: Source<'a>,
    /// The name of the definition, or the title of the root.
    pub(super) name: Option<String>,
}

impl<'a> Reference<'a> {
    pub(super) fn to_root(document: &'a Value) -> Self {
        Self { source: Source { schema: document, resource: document }, name: title(document) }
    }
}

impl<'a> Source<'a> {
    /// The schema that allows any value.
    pub(super) fn anything() -> Self {
        static ANYTHING: Value = Value::Bool(true);
        Self { schema: &ANYTHING, resource: &ANYTHING }
    }

    pub(super) fn inner(self, schema: &'a Value) -> Self {
        Self { schema, resource: if starts_resource(schema) { schema } else { self.resource } }
    }

    pub(super) fn get(self, keyword: &str) -> Option<&'a Value> {
        self.schema.as_dict()?.get(keyword)
    }

    pub(super) fn has(self, keyword: &str) -> bool {
        self.get(keyword).is_some()
    }

    pub(super) fn list(self, keyword: &str) -> &'a [Value] {
        self.get(keyword).and_then(Value::as_slice).unwrap_or_default()
    }

    /// A bound such as `minItems`.
    pub(super) fn count(self, keyword: &str) -> Option<u64> {
        self.get(keyword)?.as_u64()
    }

    pub(super) fn required(self) -> impl Iterator<Item = &'a str> {
        self.list("required").iter().filter_map(Value::as_str)
    }

    pub(super) fn property(self, name: &str) -> Option<Self> {
        Some(self.inner(self.get("properties")?.as_dict()?.get(name)?))
    }

    /// The values of `enum` and `const`.
    pub(super) fn constants(self) -> impl Iterator<Item = &'a Value> {
        self.list("enum").iter().chain(self.get("const"))
    }

    pub(super) fn branches(self, keyword: &str) -> impl Iterator<Item = Self> + use<'a> {
        self.list(keyword).iter().map(move |it| self.inner(it))
    }

    /// The target of `$ref`, if there is one and it is in the document.
    pub(super) fn reference(self) -> Option<Reference<'a>> {
        let Target { name, schema, resource } =
            resolve(self.resource, self.get("$ref")?.as_str()?)?;
        Some(Reference { source: Self { schema, resource }, name: name.or_else(|| title(schema)) })
    }

    /// How many of `$ref`, `allOf`'s branches, `anyOf` and `oneOf` describe this value.
    pub(super) fn branchings(self) -> usize {
        ["$ref", "anyOf", "oneOf"].iter().filter(|it| self.has(it)).count()
            + self.list("allOf").len()
    }

    /// Whether several schemas each describe a share of the value, as for `flatten`.
    pub(super) fn is_merged(self) -> bool {
        let has_own = ["properties", "additionalProperties", "patternProperties"];
        self.branchings() + usize::from(has_own.iter().any(|it| self.has(it))) > 1
    }

    /// Whether this may be a tuple, in the spelling of any draft.
    pub(super) fn is_tuple(self) -> bool {
        self.has("prefixItems") || self.get("items").is_some_and(|it| it.as_slice().is_some())
    }
}

/// The folder, the name and the schema of each definition.
pub(super) fn definitions(
    document: &Value,
) -> impl Iterator<Item = (&'static [&'static str], String, &Value)> {
    FOLDERS.into_iter().flat_map(move |folder| {
        let all = folder.iter().try_fold(document, |at, step| at.get(*step));
        let all = all.and_then(Value::as_dict).into_iter().flatten();
        all.map(move |(name, schema)| (folder, name.key_text().into(), schema))
    })
}

fn title(schema: &Value) -> Option<String> {
    Some(schema.get("title")?.as_str()?.into())
}

pub(super) fn is_container(data: &Value) -> bool {
    data.as_dict().is_some() || data.as_slice().is_some()
}

pub(super) fn to_json(data: &Value) -> Result<Json> {
    serde_json::to_value(data).map_err(Error::custom)
}

/// About how many bytes `json` takes in memory.
pub(super) fn size_of_json(json: &Json) -> usize {
    size_of::<Json>()
        + match json {
            Json::String(text) => text.len(),
            Json::Array(items) => items.iter().map(size_of_json).sum(),
            Json::Object(map) => map.iter().map(|(key, it)| key.len() + size_of_json(it)).sum(),
            _ => 0,
        }
}
