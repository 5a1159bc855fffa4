//! The OpenAPI 3.1 document of one role.

use asdict::Policy;
use schemars::generate::SchemaSettings;
use serde_json::{Value as Json, json};

use crate::order::Order;

pub(crate) fn document(policy: &Policy) -> asdict::Result<Json> {
    let settings = SchemaSettings::draft2020_12()
        .with(|it| it.definitions_path = "/components/schemas".into());
    let mut generator = settings.for_serialize().into_generator();
    let mut source = generator.subschema_for::<Order>().to_value();
    source["components"] = json!({ "schemas": generator.definitions() });
    let view = policy.json_schema(&source)?;

    let order = json!({ "application/json": { "schema": { "$ref": view["$ref"] } } });
    let responses = |status: &str| {
        json!({
            status: { "description": "The order", "content": order },
            "default": { "description": "What is wrong", "content": { "application/problem+json": {} } },
        })
    };
    let fields = json!({
        "name": "fields",
        "in": "query",
        "description": "Leaves out all other members, even required ones",
        "schema": { "type": "string" },
    });
    let merge_patch = json!({ "application/merge-patch+json": { "schema": { "type": "object" } } });
    Ok(json!({
        "openapi": "3.1.0",
        "info": { "title": "Orders", "version": "1" },
        "paths": {
            "/orders": { "post": { "requestBody": { "content": order }, "responses": responses("201") } },
            "/orders/{id}": {
                "parameters": [{ "name": "id", "in": "path", "required": true, "schema": { "type": "integer" } }],
                "get": { "parameters": [fields], "responses": responses("200") },
                "patch": { "requestBody": { "content": merge_patch }, "responses": responses("200") },
            },
        },
        "components": view["components"],
    }))
}
