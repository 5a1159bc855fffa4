//! Rewrites a JSON Schema, so that it describes what a policy writes.
//!
//! The walk goes down the document with a cursor. A `$ref` is not followed at once. Its target and
//! the place of the rules there make a *view*, which is written later, and only once. Until all
//! views have their names, a `$ref` holds the number of its view.
//!
//! | File | Job |
//! | --- | --- |
//! | `source.rs` | reads the input |
//! | `place.rs` | moves the cursor, and says what the selectors do to one value |
//! | `types.rs` | works out which type a subschema describes |
//! | `facts.rs` | works out whether a value may be dropped, before its schema is written |
//! | `value.rs`, `members.rs`, `items.rs` | write the schema of a value, and of its parts |
//! | `one_of.rs` | turns `oneOf` into `anyOf` where branches overlap |
//! | `views.rs` | merges equal views, names them, and puts the document together |
//! | `unseen.rs` | refuses the rules that a schema cannot follow |

mod facts;
mod items;
mod keywords;
mod kinds;
mod members;
mod one_of;
mod place;
mod source;
mod types;
mod unseen;
mod value;
mod views;

use std::collections::HashMap;

use indexmap::IndexMap;
use serde_json::Value as Json;

use self::facts::Facts;
use self::place::Place;
use self::source::Reference;
use self::views::View;
use super::json;
use super::node::{Certainty, MAX_VISITS};
use crate::base::error::{Error, ErrorKind, Result};
use crate::rules::Rules;
use crate::value::Value;

type Object = serde_json::Map<String, Json>;

/// How many schemas may stand inside each other while one view is written.
const MAX_DEPTH: usize = 128;
const MAX_COPIED_BYTES: usize = 64 << 20;

pub(super) fn rewrite(rules: &Rules, document: &Value) -> Result<Json> {
    let graph = json::read(document)?;
    if document.get("openapi").is_some() {
        let message = "this is no JSON Schema, but a whole OpenAPI document; pass an object with \
                       its `components`, and a `$ref` to one of them";
        return Err(Error::new(ErrorKind::TypeMismatch, message));
    }
    unseen::refuse_rules(rules, &graph)?;
    if rules.selections.is_empty() && !place::acts_everywhere(rules) {
        return source::to_json(document);
    }
    let mut walk = Walk {
        graph: &graph,
        views: IndexMap::new(),
        facts: HashMap::new(),
        selected_types: types::selected(rules, document),
        lacked_types: HashMap::new(),
        changes: 0,
        depth: 0,
        visits: 0,
        copied_bytes: 0,
    };
    let root = Reference::to_root(document);
    let schema = walk.root(&root, Place::root(rules))?;
    let mut views = vec![View { target: root, schema, is_changed: walk.changes > 0 }];
    // Writing one view can add others.
    while let Some(((_, place), target)) = walk.views.get_index(views.len() - 1) {
        let (place, target, before) = (place.clone(), target.clone(), walk.changes);
        let schema = walk.value(target.source, place)?.unwrap_or(false.into());
        views.push(View { target, schema, is_changed: walk.changes > before });
    }
    views::assemble(views, document)
}

struct Walk<'a> {
    graph: &'a super::node::Graph,
    /// Each view but the root's, by the address of its target. The first has the number 1.
    views: IndexMap<(*const Value, Place<'a>), Reference<'a>>,
    /// What is known about each target of a `$ref`.
    facts: HashMap<(*const Value, Place<'a>), Facts>,
    /// The definitions that some rule names.
    selected_types: Vec<(String, &'a Value)>,
    /// For each type that a selector names, whether the document has no definition of it.
    lacked_types: HashMap<&'a str, bool>,
    /// Counts the places at which a rule may change a value.
    changes: usize,
    depth: usize,
    visits: usize,
    copied_bytes: usize,
}

impl<'a> Walk<'a> {
    /// A root that is dropped goes out as null.
    fn root(&mut self, root: &Reference<'a>, mut place: Place<'a>) -> Result<Json> {
        let hiding = place.enter_definition(root.name.as_deref());
        let part = self.part(root.source, place, hiding, false)?;
        Ok(part.or_null())
    }

    /// The number of the view of `target` at `place`.
    fn view(&mut self, target: Reference<'a>, place: Place<'a>) -> Json {
        let entry = self.views.entry((target.source.schema, place));
        let number = entry.index() + 1;
        entry.or_insert(target);
        number.into()
    }

    /// Runs one level of the walk, within the limits.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.count_visits(1)?;
        if self.depth == MAX_DEPTH {
            return Err(unsupported("this JSON Schema nests more than 128 subschemas"));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn count_visits(&mut self, count: usize) -> Result<()> {
        self.visits += count;
        if self.visits > MAX_VISITS { Err(too_large("200,000 places")) } else { Ok(()) }
    }

    /// Copies data, such as a description.
    fn copy(&mut self, data: &Value) -> Result<Json> {
        let copy = source::to_json(data)?;
        self.count_bytes(source::size_of_json(&copy)).map(|()| copy)
    }

    fn count_bytes(&mut self, count: usize) -> Result<()> {
        self.copied_bytes += count;
        if self.copied_bytes > MAX_COPIED_BYTES { Err(too_large("64 MiB")) } else { Ok(()) }
    }
}

/// The schema of a member, an item or the root.
struct Part {
    /// `None` if the part never goes out.
    schema: Option<Json>,
    dropped: Certainty,
}

impl Part {
    /// The schema for where a part that is dropped leaves null.
    fn or_null(self) -> Json {
        let null = (self.dropped != Certainty::Never).then(|| keywords::of_type("null"));
        keywords::any_of(self.schema.into_iter().chain(null).collect())
    }
}

fn too_large(limit: &str) -> Error {
    unsupported(format_args!(
        "the schema of this view passes the limit of {limit}; pass the schema of one type, or use \
         fewer steps after `**`"
    ))
}

fn unsupported(message: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Unsupported, message)
}
