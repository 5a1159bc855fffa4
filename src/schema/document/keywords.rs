//! What each keyword of JSON Schema is for, and small schemas that the walk writes.

use serde_json::{Value as Json, json};

use super::Object;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It says nothing about the shape of a value, and holds for a mask too.
    Note,
    /// It limits a value, and holds no schema.
    Bound,
    /// It holds values of the type, which may be secret.
    Sample,
    /// Its subschemas are rewritten.
    Read,
    /// It ties parts of a value together, in a way that no rule can be followed through.
    Unread,
    /// It names or holds definitions, which are laid out anew.
    Layout,
    /// An extension, such as `x-order`.
    Other,
}

pub(super) fn role(keyword: &str) -> Role {
    match keyword {
        "title" | "description" | "$comment" | "deprecated" | "readOnly" | "writeOnly"
        | "nullable" | "externalDocs" => Role::Note,
        "type" | "enum" | "const" | "format" | "pattern" | "minLength" | "maxLength"
        | "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" | "multipleOf"
        | "minItems" | "maxItems" | "uniqueItems" | "minContains" | "maxContains"
        | "minProperties" | "maxProperties" | "contentEncoding" | "contentMediaType" => Role::Bound,
        "default" | "example" | "examples" => Role::Sample,
        "$ref"
        | "allOf"
        | "anyOf"
        | "oneOf"
        | "discriminator"
        | "properties"
        | "required"
        | "patternProperties"
        | "additionalProperties"
        | "unevaluatedProperties"
        | "propertyNames"
        | "items"
        | "prefixItems"
        | "additionalItems"
        | "unevaluatedItems" => Role::Read,
        "not" | "if" | "then" | "else" | "contains" | "dependentSchemas" | "dependentRequired"
        | "dependencies" | "contentSchema" | "$dynamicRef" | "$recursiveRef" => Role::Unread,
        "$schema" | "$id" | "id" | "$anchor" | "$dynamicAnchor" | "$recursiveAnchor" | "$defs"
        | "definitions" | "components" => Role::Layout,
        _ => Role::Other,
    }
}

/// Whether the value of this keyword is a map of subschemas.
pub(super) fn holds_map(keyword: &str) -> bool {
    matches!(
        keyword,
        "properties"
            | "patternProperties"
            | "dependentSchemas"
            | "dependentRequired"
            | "dependencies"
    )
}

/// Calls `visit` for a schema that the walk has written, and for each one inside it, children first.
pub(super) fn each_schema(schema: &mut Json, visit: &mut dyn FnMut(&mut Object)) {
    let Json::Object(schema) = schema else { return };
    for (keyword, value) in schema.iter_mut() {
        match value {
            _ if !matches!(role(keyword), Role::Read | Role::Unread) => {}
            _ if keyword == "discriminator" => {}
            Json::Array(all) => all.iter_mut().for_each(|it| each_schema(it, visit)),
            Json::Object(all) if holds_map(keyword) => {
                all.values_mut().for_each(|it| each_schema(it, visit));
            }
            one => each_schema(one, visit),
        }
    }
    visit(schema);
}

pub(super) fn of_type(name: &str) -> Json {
    json!({ "type": name })
}

/// The schema that allows what any of `choices` does.
pub(super) fn any_of(mut choices: Vec<Json>) -> Json {
    choices.dedup();
    let allows_all = |it: &Json| *it == true || it.as_object().is_some_and(Object::is_empty);
    match choices.len() {
        0 => false.into(),
        1 => choices.remove(0),
        _ if choices.iter().any(allows_all) => Object::new().into(),
        _ => Object::from_iter([("anyOf".into(), choices.into())]).into(),
    }
}

/// Adds an `anyOf` to a schema, which may have one already.
pub(super) fn add_any_of(schema: &mut Object, choices: Json) {
    if !schema.contains_key("anyOf") {
        schema.insert("anyOf".into(), choices);
    } else if let Json::Array(all) = schema.entry("allOf").or_insert(json!([])) {
        all.push(Object::from_iter([("anyOf".into(), choices)]).into());
    }
}
