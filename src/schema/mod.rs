//! The shape of a type, so that a policy can be checked with no value.

mod check;
#[cfg(feature = "csv")]
mod columns;
mod document;
mod filler;
mod json;
mod node;
mod probe;
mod select;
mod trace;
mod view;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use self::node::{Graph, Node};
use crate::base::error::{Error, Result};
use crate::convert::to_value;
use crate::policy::Policy;
use crate::rules::{Purpose, Report};

/// The fields of a type at every depth, for [`Policy::check`].
///
/// Build it once and share it: it is cheap to clone and safe to use from many threads.
///
/// ```
/// use asdict::{Policy, Schema};
///
/// #[derive(serde::Deserialize)]
/// struct Line { sku: String, cost: u32 }
/// #[derive(serde::Deserialize)]
/// struct Order { id: u32, lines: Vec<Line> }
///
/// let schema = Schema::of::<Order>();
/// let report = Policy::builder().include("id, lines(sku, cots)").build()?.check(&schema);
/// assert_eq!(report.unmatched(), ["lines.cots"]);
/// assert_eq!(report.exposed(), ["id", "lines[*].sku"]);
/// assert!(report.to_string().ends_with("unmatched: lines.cots (nearest name: cost)"));
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone)]
pub struct Schema {
    graph: Arc<Graph>,
    /// Every name of a member or a type.
    names: Arc<[String]>,
    /// The policy whose output this describes, if it is a view.
    view_of: Option<Policy>,
}

impl Schema {
    /// The shape that `T` reads, found through its `Deserialize`. No value is made.
    ///
    /// It cannot see into `flatten`, tagged or untagged enums, or a value that only may be a
    /// container, such as `serde_json::Value`. Nor does it see past 128 levels or 20,000 places.
    /// An `alias` counts as a field. If `T` writes other names than it reads, use
    /// [`from_json_schema`](Self::from_json_schema).
    pub fn of<'de, T: Deserialize<'de>>() -> Self {
        Self::new(trace::trace(std::any::type_name::<T>(), &|probe| drop(T::deserialize(probe))))
    }

    /// The shape that a JSON Schema describes, as schemars and utoipa write one.
    ///
    /// It reads `properties`, `additionalProperties`, `patternProperties`, `items`, `prefixItems`,
    /// `oneOf`, `anyOf`, `allOf` and `$ref`. An object that lists `properties` and no
    /// `additionalProperties` has just those. Any other keyword that can add members or items puts
    /// its place out of sight. So does a `$ref` to another document, as nothing is fetched.
    ///
    /// ```
    /// let schema = serde_json::json!({ "properties": { "id": { "type": "integer" } } });
    /// assert_eq!(asdict::Schema::from_json_schema(&schema)?.fields(), ["id"]);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`TypeMismatch`](crate::ErrorKind::TypeMismatch) if it is no schema,
    /// [`Unsupported`](crate::ErrorKind::Unsupported) past 100,000 subschemas, and those of
    /// [`to_value`](crate::to_value).
    pub fn from_json_schema<T: Serialize + ?Sized>(schema: &T) -> Result<Self> {
        json::read(&to_value(schema)?).map(Self::new)
    }

    fn new(graph: Graph) -> Self {
        let mut names = IndexSet::new();
        for node in &graph.nodes {
            match node {
                Node::Named(name, ..) | Node::Variant(name, _) => names.extend([name]),
                Node::Fields(fields, _) => names.extend(fields.iter().map(|(name, _)| name)),
                _ => {}
            }
        }
        let names = names.into_iter().cloned().collect();
        Self { graph: Arc::new(graph), names, view_of: None }
    }

    /// The names of the root's fields, as Python's `dataclasses.fields` lists them.
    pub fn fields(&self) -> Vec<&str> {
        let (mut fields, mut seen, mut due) =
            (IndexSet::new(), HashSet::new(), vec![self.graph.root]);
        while let Some(id) = due.pop() {
            match &self.graph.nodes[id] {
                _ if !seen.insert(id) => {}
                Node::Named(.., inner) => due.push(*inner),
                Node::Union(choices) => due.extend(choices.iter().rev()),
                Node::Fields(all, _) => fields.extend(all.iter().map(|(name, _)| name.as_str())),
                _ => {}
            }
        }
        fields.into_iter().collect()
    }

    /// A policy for a client's `?fields=`, which hides nothing by itself: stack it on your own.
    ///
    /// Call it on the [schema of your view](Policy::schema), so that a hidden field is as unknown
    /// as a typo. `fields` holds paths, groups and `*`. Empty text selects all. Where the schema
    /// cannot see, any name is accepted.
    ///
    /// ```
    /// use asdict::{Policy, Schema};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct User { id: u32, name: String, password: String }
    ///
    /// let server = Policy::builder().exclude("password").build()?;
    /// let seen = server.schema(&Schema::of::<User>());
    ///
    /// let ada = User { id: 1, name: "Ada".into(), password: "s3cr3t".into() };
    /// assert_eq!(seen.select("name")?.to_json(&server.apply(&ada))?, r#"{"name":"Ada"}"#);
    /// let error = seen.select("nmae").unwrap_err();
    /// assert_eq!(error.to_string(), r#"at nmae: no such field; the nearest name is "name""#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`UnknownKey`](crate::ErrorKind::UnknownKey) for a name that the schema lacks.
    /// [`Selector`](crate::ErrorKind::Selector) for bad syntax, for a type, a tag, `**` or a `*`
    /// inside a name, and past 4 KiB or 1,024 paths. Each is a [client error](crate::Error::is_client_error).
    pub fn select(&self, fields: &str) -> Result<Policy> {
        select::select(&self.graph, fields).map_err(Error::by_client)
    }

    /// The headings of CSV for what `policy` writes, unless the root is out of sight.
    #[cfg(feature = "csv")]
    pub(crate) fn headings(&self, policy: &Policy) -> Option<Vec<String>> {
        columns::headings(&policy.schema(self).graph)
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("fields", &self.fields()).finish_non_exhaustive()
    }
}

impl Policy {
    /// Tells what this policy's selectors do to any value of a type, and which can match nothing.
    ///
    /// Unlike [`explain`](Self::explain), it needs no filled sample. It runs no rule and no hook,
    /// so a field that only a tag or a filter hides counts as [exposed](Report::exposed). Where a
    /// type recurs, or the schema cannot see, one path stands for all that is below it.
    ///
    /// The report's `Display` can name a hidden field. Send a client only
    /// [`unmatched`](Report::unmatched), which is its own text.
    pub fn check(&self, schema: &Schema) -> Report {
        check::check(self.rules(), &schema.graph).into_report(self.rules(), schema.names.clone())
    }

    /// The schema of what this policy writes for a type with this schema.
    ///
    /// Hidden members are gone, names are the new ones, and a masked value is a leaf. A computed
    /// field is there, and it is out of sight inside, as is what a hook returns. What only a tag or
    /// a closure hides stays in. A schema that this very policy has made comes back as it is.
    ///
    /// [`select`](Schema::select) on it takes a client's `?fields=`. It holds names and no types, so
    /// for an API's documents, use [`json_schema`](Self::json_schema).
    ///
    /// ```
    /// use asdict::{Case, Policy, Schema};
    ///
    /// #[derive(serde::Deserialize)]
    /// struct User { display_name: String, password: String }
    ///
    /// let server = Policy::builder().exclude("password").rename_all(Case::Camel).build()?;
    /// let seen = server.schema(&Schema::of::<User>());
    /// assert_eq!(seen.fields(), ["displayName"]);
    ///
    /// let client = Policy::builder().include("displayName, password").build()?;
    /// assert_eq!(client.check(&seen).unmatched(), ["password"]);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn schema(&self, schema: &Schema) -> Schema {
        if schema.view_of.as_ref().is_some_and(|it| std::ptr::eq(it.rules(), self.rules())) {
            return schema.clone();
        }
        Schema {
            view_of: Some(self.clone()),
            ..Schema::new(view::view(self.rules(), &schema.graph))
        }
    }

    /// Rewrites a type's JSON Schema, so that it describes what this policy writes.
    ///
    /// It takes what [`Schema::from_json_schema`] takes. Every output of the policy is valid under
    /// the result, and no hidden name or value is in it, except in a description. Types, formats
    /// and bounds are kept. [The manual](crate::guide::json_schema) has the details.
    ///
    /// ```
    /// use serde_json::json;
    ///
    /// let user = json!({
    ///     "properties": { "pin": { "type": "integer" }, "password": { "type": "string" } },
    ///     "required": ["pin", "password"],
    /// });
    /// let policy = asdict::Policy::builder().exclude("password").redact("pin").build()?;
    /// assert_eq!(
    ///     policy.json_schema(&user)?,
    ///     json!({ "properties": { "pin": { "type": "string" } }, "required": ["pin"] }),
    /// );
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Schema::from_json_schema`]. [`Unsupported`](crate::ErrorKind::Unsupported) for a
    /// rule that a schema cannot show, such as a tag or a `filter`, for a keyword such as `if` with
    /// a rule below it, and past the [limits](crate::guide::limits).
    pub fn json_schema<T: Serialize + ?Sized>(&self, schema: &T) -> Result<serde_json::Value> {
        document::rewrite(self.rules().adapted(Purpose::Document), &to_value(schema)?)
    }
}
