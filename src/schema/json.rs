//! Builds a schema from a JSON Schema.
//!
//! Only what a value may hold matters here. So `allOf` is a union, just as `anyOf` is.

use std::collections::{HashMap, HashSet};

use super::node::{Certainty, Node, NodeId, Nodes, UNKNOWN};
use crate::base::error::{Error, ErrorKind, Result};
use crate::value::{Dict, Value};

const MAX_SUBSCHEMAS: usize = 100_000;

/// The nodes, the root, and the names of the types that the document describes in full.
pub(super) fn read(document: &Value) -> Result<(Nodes, NodeId, HashSet<String>)> {
    let mut reader = Reader {
        document,
        nodes: Nodes::new(),
        ids: HashMap::new(),
        due: Vec::new(),
        described: HashSet::new(),
    };
    let mut root = reader.subschema(document, "the document")?;
    if let Some(title) = document.get("title").and_then(Value::as_str) {
        root = reader.name(title, document, root, Certainty::Always);
    }
    // A list of work and no recursion, since a chain of `$ref`s can be of any length.
    while let Some((id, schema)) = reader.due.pop() {
        reader.nodes.0[id] = Node::Union(reader.choices(schema)?);
    }
    Ok((reader.nodes, root, reader.described))
}

struct Reader<'a> {
    document: &'a Value,
    nodes: Nodes,
    /// The node of each subschema, by its address.
    ids: HashMap<*const Dict, NodeId>,
    due: Vec<(NodeId, &'a Dict)>,
    described: HashSet<String>,
}

impl<'a> Reader<'a> {
    /// The node for `schema`, which is filled in later. `place` is for a message.
    fn subschema(&mut self, schema: &'a Value, place: &str) -> Result<NodeId> {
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
        Ok(*self.ids.entry(schema).or_insert_with(|| {
            let id = self.nodes.add(Node::Unknown);
            self.due.push((id, schema));
            id
        }))
    }

    /// All that a value of this schema may be.
    fn choices(&mut self, schema: &'a Dict) -> Result<Vec<NodeId>> {
        let mut choices = Vec::new();
        self.members(schema, &mut choices)?;
        self.items(schema, &mut choices)?;
        // A struct that is merged with something else may have lost its name.
        let certainty = if choices.is_empty() { Certainty::Always } else { Certainty::Maybe };
        choices.extend(self.reference(schema, certainty)?);
        for keyword in ["allOf", "anyOf", "oneOf"] {
            let branches = list(schema, keyword)?;
            let is_alone =
                branches.iter().filter(|it| !it.get("type").is_some_and(|it| it == "null")).count()
                    == 1;
            for branch in branches {
                let is_reference =
                    |it: &&Dict| it.contains_key("$ref") && !it.contains_key("properties");
                let id = match branch.as_dict().filter(is_reference) {
                    Some(branch) => {
                        self.reference(branch, if is_alone { certainty } else { Certainty::Maybe })?
                    }
                    None => Some(self.subschema(branch, keyword)?),
                };
                choices.extend(id);
            }
        }
        for keyword in ["then", "else"] {
            choices.extend(schema.get(keyword).map(|it| self.subschema(it, keyword)).transpose()?);
        }
        self.by_type(schema, &mut choices)?;
        Ok(choices)
    }

    fn members(&mut self, schema: &'a Dict, choices: &mut Vec<NodeId>) -> Result<()> {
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
            choices.push(self.nodes.add(Node::Fields(fields)));
        }
        let by_pattern = object(schema, "patternProperties")?.into_iter().flat_map(Dict::values);
        let others = ["additionalProperties", "unevaluatedProperties"].map(|it| schema.get(it));
        for values in others.into_iter().flatten().chain(by_pattern) {
            let node = match values.as_bool() {
                Some(false) if choices.is_empty() => Node::Fields(Vec::new()),
                Some(false) => continue,
                _ => Node::Map(self.subschema(values, "additionalProperties")?),
            };
            choices.push(self.nodes.add(node));
        }
        Ok(())
    }

    fn items(&mut self, schema: &'a Dict, choices: &mut Vec<NodeId>) -> Result<()> {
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
        if let Some(rest) = rest.filter(|it| it.as_bool() != Some(false)) {
            let items = self.subschema(rest, "items")?;
            choices.push(self.nodes.add(Node::List(items)));
        }
        Ok(())
    }

    /// Adds the leaves that `type` allows, and the containers that nothing else has described.
    fn by_type(&mut self, schema: &Dict, choices: &mut Vec<NodeId>) -> Result<()> {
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
        for name in types.as_slice().unwrap_or(std::slice::from_ref(types)) {
            let node = match name.as_str() {
                Some("object" | "array") if !is_bare => continue,
                Some("object") => Node::Map(UNKNOWN),
                Some("array") => Node::List(UNKNOWN),
                // An `Option` is the value in it.
                Some("null") if types.as_slice().is_some_and(|all| all.len() > 1) => continue,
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
        let Some((name, target)) = resolve(self.document, text) else { return Ok(Some(UNKNOWN)) };
        let id = self.subschema(target, "the target of a $ref")?;
        let name = name.or_else(|| Some(target.get("title")?.as_str()?.into()));
        Ok(Some(name.map_or(id, |name| self.name(&name, target, id, certainty))))
    }

    /// Gives a node its type's name. `Page_User`, `Page2` and `app.Page` may all be a `Page`.
    fn name(&mut self, name: &str, schema: &Value, id: NodeId, certainty: Certainty) -> NodeId {
        if schema.get("oneOf").or(schema.get("anyOf")).is_none() {
            self.described.insert(name.into());
        }
        let id = self.nodes.add(Node::Named(name.into(), certainty, id));
        let last = name.split('_').next().and_then(|it| it.rsplit('.').next()).unwrap_or(name);
        let stem = last.trim_end_matches(|c: char| c.is_ascii_digit());
        let other_names = [last, stem].into_iter().filter(|other| *other != name);
        other_names
            .fold(id, |id, other| self.nodes.add(Node::Named(other.into(), Certainty::Maybe, id)))
    }
}

/// What a reference within the document points to, and the last step of its pointer.
fn resolve<'a>(document: &'a Value, reference: &str) -> Option<(Option<String>, &'a Value)> {
    let pointer = percent_decode(reference.strip_prefix('#')?)?;
    let mut steps = pointer.split('/');
    steps.next().filter(|anchor| anchor.is_empty())?;
    steps.try_fold((None, document), |(_, at), step| {
        let step = step.replace("~1", "/").replace("~0", "~");
        let next = at.get(&step).or_else(|| at.as_slice()?.get(step.parse::<usize>().ok()?))?;
        Some((Some(step), next))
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

fn malformed(place: &str, expected: &str, found: &Value) -> Error {
    let found = found.unwrapped().describe();
    Error::new(
        ErrorKind::TypeMismatch,
        format_args!("this is no JSON Schema: {place} must be {expected}, and is {found}"),
    )
}
