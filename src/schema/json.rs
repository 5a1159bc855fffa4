//! Builds a schema from a JSON Schema.
//!
//! Only what a value may hold matters here. So `allOf` is a union, just as `anyOf` is.

use std::collections::{HashMap, HashSet};

use super::node::{Certainty, Graph, Node, NodeId, Nodes, TypeNames, UNKNOWN};
use crate::base::error::{Error, ErrorKind, Result};
use crate::value::{Dict, Value};

const MAX_SUBSCHEMAS: usize = 100_000;

/// The keywords of draft 2020-12, its forerunners and OpenAPI 3.1 that can add members or items,
/// and are not read.
const UNREAD: [&str; 8] = [
    "if",
    "dependentSchemas",
    "dependentRequired",
    "dependencies",
    "contains",
    "discriminator",
    "$dynamicRef",
    "$recursiveRef",
];

pub(super) fn read(document: &Value) -> Result<Graph> {
    let mut reader = Reader {
        resource: document,
        nodes: Nodes::new(),
        ids: HashMap::new(),
        due: Vec::new(),
        described: HashSet::new(),
        alternatives: HashSet::new(),
    };
    let mut root = reader.subschema(document, "the document")?;
    if let Some(title) = document.get("title").and_then(Value::as_str) {
        root = reader.name(title, document, root, Certainty::Always);
    }
    // A list of work and no recursion, since a chain of `$ref`s can be of any length.
    while let Some(Due { id, schema, resource, keeps_names }) = reader.due.pop() {
        reader.resource = resource;
        reader.nodes.0[id] = Node::Union(reader.choices(schema, keeps_names)?);
    }
    Ok(Graph { nodes: reader.nodes.0, root, type_names: TypeNames::Only(reader.described) })
}

/// A subschema whose node has yet to be filled in.
struct Due<'a> {
    id: NodeId,
    schema: &'a Dict,
    resource: &'a Value,
    keeps_names: Certainty,
}

struct Reader<'a> {
    /// What `#` means in a `$ref`: the nearest schema with an `$id`, or else the document.
    resource: &'a Value,
    nodes: Nodes,
    /// The node of each subschema, by its address and by whether its types keep their names.
    ids: HashMap<(*const Dict, Certainty), NodeId>,
    due: Vec<Due<'a>>,
    /// The names of the types that the document describes in full.
    described: HashSet<String>,
    /// The branches of each `oneOf` and `anyOf`, which may be variants.
    alternatives: HashSet<*const Dict>,
}

impl<'a> Reader<'a> {
    /// The node for a value of its own, which is filled in later. `place` is for a message.
    fn subschema(&mut self, schema: &'a Value, place: &str) -> Result<NodeId> {
        self.branch(schema, place, Certainty::Always)
    }

    /// The same, for a schema that describes the value in hand. A struct that is merged with
    /// something else may have lost its name.
    fn branch(&mut self, schema: &'a Value, place: &str, keeps_names: Certainty) -> Result<NodeId> {
        let resource = if starts_resource(schema) { schema } else { self.resource };
        let schema = match (schema.as_dict(), schema.as_bool()) {
            (Some(schema), _) => schema,
            (_, Some(true)) => return Ok(UNKNOWN),
            (_, Some(false)) => return Ok(self.nodes.add(Node::Union(Vec::new()))),
            _ => return Err(malformed(place, "an object or a bool", schema)),
        };
        if self.nodes.0.len() > 4 * MAX_SUBSCHEMAS || self.ids.len() > MAX_SUBSCHEMAS {
            let message =
                "this JSON Schema has more than 100,000 subschemas; pass the schema of one type";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        Ok(*self.ids.entry((schema, keeps_names)).or_insert_with(|| {
            let id = self.nodes.add(Node::Unknown);
            self.due.push(Due { id, schema, resource, keeps_names });
            id
        }))
    }

    /// All that a value of this schema may be.
    fn choices(&mut self, schema: &'a Dict, keeps_names: Certainty) -> Result<Vec<NodeId>> {
        let (members, items) = (self.members(schema)?, self.items(schema)?);
        let is_merged = !members.is_empty() || !items.is_empty() || schema.contains_key("allOf");
        let branches =
            self.branches(schema, if is_merged { Certainty::Maybe } else { keeps_names })?;
        let described = Described {
            members: !members.is_empty(),
            items: !items.is_empty(),
            by_branches: !branches.is_empty(),
        };
        let mut choices = [members, items, branches].concat();
        self.by_type(schema, described, &mut choices)?;
        choices.extend(self.required(schema)?);
        choices.extend(may_hold_more(schema).then_some(UNKNOWN));
        Ok(choices)
    }

    fn branches(&mut self, schema: &'a Dict, keeps_names: Certainty) -> Result<Vec<NodeId>> {
        let mut ids = Vec::from_iter(self.reference(schema, keeps_names)?);
        for keyword in ["allOf", "anyOf", "oneOf"] {
            let branches = list(schema, keyword)?;
            let filled = branches.iter().filter(|it| !it.as_dict().is_some_and(is_only_null));
            let keeps_names = if filled.count() == 1 { keeps_names } else { Certainty::Maybe };
            for branch in branches {
                let alternative = branch.as_dict().filter(|_| keyword != "allOf");
                self.alternatives.extend(alternative.map(std::ptr::from_ref));
                ids.push(self.branch(branch, keyword, keeps_names)?);
            }
        }
        for keyword in ["then", "else"] {
            let branch = schema.get(keyword).map(|it| self.branch(it, keyword, Certainty::Maybe));
            ids.extend(branch.transpose()?);
        }
        Ok(ids)
    }

    /// The members that only `required` names.
    fn required(&mut self, schema: &Dict) -> Result<Option<NodeId>> {
        let properties = object(schema, "properties")?;
        // Draft 3 has a bool here.
        let names = schema.get("required").and_then(Value::as_slice).unwrap_or_default();
        let unlisted: Vec<_> = names
            .iter()
            .filter_map(Value::as_str)
            .filter(|name| !properties.is_some_and(|it| it.contains_key(*name)))
            .map(|name| (name.into(), UNKNOWN))
            .collect();
        Ok((!unlisted.is_empty()).then(|| self.nodes.add(Node::Fields(unlisted, Certainty::Maybe))))
    }

    fn members(&mut self, schema: &'a Dict) -> Result<Vec<NodeId>> {
        let mut choices = Vec::new();
        if let Some(properties) = object(schema, "properties")? {
            let mut fields = Vec::new();
            for (name, field) in properties {
                let (name, mut id) = (name.key_text(), self.subschema(field, "a property")?);
                // It may be a struct variant, whose fields answer to its name.
                if properties.len() == 1 {
                    id = self.nodes.add(Node::Named(name.to_string(), Certainty::Maybe, id));
                }
                fields.push((name.into(), id));
            }
            let may_be_variant =
                fields.len() == 1 && self.alternatives.contains(&std::ptr::from_ref(schema));
            let may_be_other = may_be_variant || may_be_map(schema, properties);
            let is_struct = if may_be_other { Certainty::Maybe } else { Certainty::Always };
            choices.push(self.nodes.add(Node::Fields(fields, is_struct)));
        }
        let by_pattern = object(schema, "patternProperties")?.into_iter().flat_map(Dict::values);
        let others = ["additionalProperties", "unevaluatedProperties"].map(|it| schema.get(it));
        for values in by_pattern.chain(others.into_iter().flatten()) {
            let node = match values.as_bool() {
                Some(false) if choices.is_empty() => Node::Fields(Vec::new(), Certainty::Always),
                Some(false) => continue,
                _ => Node::Map(self.subschema(values, "additionalProperties")?),
            };
            choices.push(self.nodes.add(node));
        }
        Ok(choices)
    }

    fn items(&mut self, schema: &'a Dict) -> Result<Vec<NodeId>> {
        let mut choices = Vec::new();
        // Before draft 2020-12, `items` listed a tuple's items.
        let (first, rest) = match schema.get("items").and_then(Value::as_slice) {
            Some(first) => (first, schema.get("additionalItems")),
            None => (list(schema, "prefixItems")?, schema.get("items")),
        };
        if !first.is_empty() {
            let items =
                first.iter().map(|it| self.subschema(it, "prefixItems")).collect::<Result<_>>()?;
            choices.push(self.nodes.add(Node::Tuple(items)));
        }
        let most = schema.get("maxItems").and_then(Value::as_u64);
        match rest.or(schema.get("unevaluatedItems")) {
            Some(rest) if rest.as_bool() == Some(false) => {}
            Some(rest) => {
                let items = self.subschema(rest, "items")?;
                choices.push(self.nodes.add(Node::List(items)));
            }
            None if first.is_empty() || most.is_some_and(|most| most <= first.len() as u64) => {}
            None => choices.push(UNKNOWN),
        }
        Ok(choices)
    }

    /// Adds the leaves that `type` allows, and the containers that nothing else has described.
    fn by_type(
        &mut self,
        schema: &Dict,
        described: Described,
        choices: &mut Vec<NodeId>,
    ) -> Result<()> {
        if is_only_null(schema) {
            choices.push(self.nodes.add(Node::Union(Vec::new())));
            return Ok(());
        }
        let is_bare = choices.is_empty();
        let constants = list(schema, "enum")?.iter().chain(schema.get("const"));
        let (count, has_container) = constants.fold((0, false), |(count, found), it| {
            (count + 1, found || it.as_dict().is_some() || it.as_slice().is_some())
        });
        let Some(types) = schema.get("type") else {
            let node = if count == 0 || has_container {
                Node::Unknown
            } else {
                Node::Leaf(Certainty::Maybe)
            };
            choices.extend((is_bare || count > 0).then(|| self.nodes.add(node)));
            return Ok(());
        };
        let names = types.as_slice().unwrap_or(std::slice::from_ref(types));
        // With both kinds of container, there is no telling which the branches are about.
        let by_branches = described.by_branches
            && !["object", "array"].iter().all(|kind| names.iter().any(|it| it == kind));
        choices.extend(has_container.then_some(UNKNOWN));
        for name in names {
            let node = match name.as_str() {
                Some("object") if described.members || by_branches => continue,
                Some("array") if described.items || by_branches => continue,
                Some("object") => Node::Map(UNKNOWN),
                Some("array") => Node::List(UNKNOWN),
                Some("null") => Node::Union(Vec::new()),
                // A constant may be a variant's name.
                Some("string") => {
                    Node::Leaf(if count > 0 { Certainty::Maybe } else { Certainty::Always })
                }
                Some("boolean" | "integer" | "number") => Node::Leaf(Certainty::Never),
                _ => return Err(malformed("type", "the name of a JSON type", name)),
            };
            choices.push(self.nodes.add(node));
        }
        Ok(())
    }

    fn reference(&mut self, schema: &Dict, certainty: Certainty) -> Result<Option<NodeId>> {
        let Some(reference) = schema.get("$ref") else { return Ok(None) };
        let text = reference.as_str().ok_or_else(|| malformed("$ref", "a string", reference))?;
        let Some(Target { name, schema: target, resource }) = resolve(self.resource, text) else {
            return Ok(Some(UNKNOWN));
        };
        let own = std::mem::replace(&mut self.resource, resource);
        let id = self.branch(target, "the target of a $ref", certainty)?;
        self.resource = own;
        let name = name.or_else(|| Some(target.get("title")?.as_str()?.into()));
        Ok(Some(name.map_or(id, |name| self.name(&name, target, id, certainty))))
    }

    /// Gives a node its type's name.
    fn name(&mut self, name: &str, schema: &Value, id: NodeId, certainty: Certainty) -> NodeId {
        if schema.get("oneOf").or(schema.get("anyOf")).is_none() {
            self.described.insert(name.into());
        }
        let id = self.nodes.add(Node::Named(name.into(), certainty, id));
        other_names(name)
            .fold(id, |id, other| self.nodes.add(Node::Named(other.into(), Certainty::Maybe, id)))
    }
}

/// The types that a definition may be of: `Page_User`, `Page2` and `app.Page` may all be a `Page`.
pub(super) fn other_names(name: &str) -> impl Iterator<Item = &str> {
    let last = name.split('_').next().and_then(|it| it.rsplit('.').next()).unwrap_or(name);
    let stem = last.trim_end_matches(|c: char| c.is_ascii_digit());
    [last, stem].into_iter().filter(move |other| *other != name)
}

/// What a schema's other keywords have said about its containers.
#[derive(Clone, Copy)]
struct Described {
    members: bool,
    items: bool,
    by_branches: bool,
}

/// Whether a value of this schema may have members or items that have not been read.
fn may_hold_more(schema: &Dict) -> bool {
    let properties = schema.get("properties").and_then(Value::as_dict);
    let listed = properties.map_or(0, Dict::len) as u64;
    // schemars describes a tagged variant that holds any value by its tag alone, like a unit variant.
    let is_lone_tag =
        listed == 1 && properties.is_some_and(|it| it.values().all(|it| it.get("const").is_some()));
    let asks_for_more = schema.contains_key("propertyNames")
        || schema.get("minProperties").and_then(Value::as_u64).is_some_and(|least| least > listed);
    let describes_others =
        ["additionalProperties", "unevaluatedProperties"].iter().any(|it| schema.contains_key(*it));
    UNREAD.iter().any(|it| schema.contains_key(*it))
        || (is_lone_tag || asks_for_more) && !describes_others
}

/// Whether only null is valid. OpenAPI 3.0 has no such type, and says it with a constant.
pub(super) fn is_only_null(schema: &Dict) -> bool {
    let constants = schema.get("enum").and_then(Value::as_slice);
    schema.get("type").is_some_and(|it| it == "null")
        || schema.get("const").is_some_and(Value::is_null)
        || matches!(constants, Some([only]) if only.is_null())
}

/// Whether these may be the keys of a map. schemars lists the variants of an enum that is a key as
/// optional properties, each with the schema of the map's values.
pub(super) fn may_be_map(schema: &Dict, properties: &Dict) -> bool {
    let mut values = properties.values();
    schema.get("additionalProperties").is_some_and(|it| *it == false)
        && !schema.contains_key("required")
        && values.next().is_some_and(|first| values.all(|it| it == first))
}

/// Whether a `$ref` inside this schema starts at it. An `$id` such as `#name` is only an anchor.
pub(super) fn starts_resource(schema: &Value) -> bool {
    let id = schema.get("$id").or(schema.get("id")).and_then(Value::as_str);
    id.is_some_and(|id| !id.is_empty() && !id.starts_with('#'))
}

/// What a `$ref` points to.
pub(super) struct Target<'a> {
    /// The last step of the pointer.
    pub(super) name: Option<String>,
    pub(super) schema: &'a Value,
    /// The resource that `schema` lies in.
    pub(super) resource: &'a Value,
}

/// Follows a reference that stays within `resource`.
pub(super) fn resolve<'a>(resource: &'a Value, reference: &str) -> Option<Target<'a>> {
    let pointer = percent_decode(reference.strip_prefix('#')?)?;
    let mut steps = pointer.split('/');
    steps.next().filter(|anchor| anchor.is_empty())?;
    steps.try_fold(Target { name: None, schema: resource, resource }, |at, step| {
        let step = step.replace("~1", "/").replace("~0", "~");
        let item = || at.schema.as_slice()?.get(step.parse::<usize>().ok()?);
        let schema = at.schema.get(&step).or_else(item)?;
        let resource = if starts_resource(schema) { schema } else { at.resource };
        Some(Target { name: Some(step), schema, resource })
    })
}

fn percent_decode(text: &str) -> Option<String> {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}

fn list<'a>(schema: &'a Dict, keyword: &str) -> Result<&'a [Value]> {
    schema
        .get(keyword)
        .map_or(Ok(&[]), |it| it.as_slice().ok_or_else(|| malformed(keyword, "a list", it)))
}

fn object<'a>(schema: &'a Dict, keyword: &str) -> Result<Option<&'a Dict>> {
    schema
        .get(keyword)
        .map(|it| it.as_dict().ok_or_else(|| malformed(keyword, "an object", it)))
        .transpose()
}

pub(super) fn malformed(place: &str, expected: &str, found: &Value) -> Error {
    let found = found.unwrapped().describe();
    Error::new(
        ErrorKind::TypeMismatch,
        format_args!("this is no JSON Schema: {place} must be {expected}, and is {found}"),
    )
}
