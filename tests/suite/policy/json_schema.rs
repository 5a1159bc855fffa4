//! What `policy.json_schema` writes for single keywords, and what it refuses. `extras` has its laws.

use asdict::{Case, ErrorKind, Mask, Policy, PolicyBuilder};
use serde_json::{Value as Json, json};

fn policy() -> PolicyBuilder {
    Policy::builder()
}

#[track_caller]
fn view(rules: PolicyBuilder, schema: &Json) -> Json {
    rules.build().unwrap().json_schema(schema).unwrap()
}

#[track_caller]
fn refusal(rules: PolicyBuilder, schema: &Json, kind: ErrorKind) -> String {
    let error = rules.build().unwrap().json_schema(schema).unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    error.to_string()
}

fn object(properties: Json) -> Json {
    let required: Vec<_> = properties.as_object().unwrap().keys().collect();
    json!({ "type": "object", "properties": properties, "required": required })
}

fn link(name: &str) -> Json {
    json!({ "$ref": format!("#/$defs/{name}") })
}

#[test]
fn a_mask_keeps_the_description_and_no_bound_or_sample() {
    let pin =
        json!({ "type": ["integer", "null"], "description": "A PIN", "maximum": 9, "default": 7 });
    let schema = object(json!({ "a": pin, "b": pin, "c": pin, "d": pin }));
    let rules = policy().redact("a").mask("b", Mask::last(1)).transform("c", Ok);
    let expected = json!({
        "a": { "type": "string", "description": "A PIN" },
        "b": { "type": ["string", "null"], "description": "A PIN" },
        "c": { "description": "A PIN" },
        "d": pin,
    });
    assert_eq!(view(rules, &schema), object(expected));
}

#[test]
fn what_may_be_dropped_is_optional_and_what_may_be_masked_is_either() {
    let list = json!({ "type": "array", "items": { "type": "integer" }, "minItems": 1 });
    let schema = object(json!({ "a": list, "b": list, "c": { "type": ["integer", "null"] } }));
    let shown = view(policy().exclude("a[0]").redact("b[0]").exclude_none(), &schema);
    assert_eq!(shown["required"], json!(["a", "b"]));
    assert_eq!(
        shown["properties"]["a"],
        json!({ "type": "array", "items": { "type": "integer" } })
    );
    let either = json!({ "anyOf": [{ "type": "integer" }, { "type": "string" }] });
    assert_eq!(
        shown["properties"]["b"],
        json!({ "type": "array", "items": either, "minItems": 1 })
    );
}

#[test]
fn a_type_has_a_definition_for_each_view_that_differs() {
    let user = object(json!({ "id": { "type": "integer" }, "pw": { "type": "string" } }));
    let mut schema = object(json!({ "a": link("User"), "b": link("User"), "c": link("User") }));
    schema["$defs"] = json!({ "User": user, "User_2": {}, "Unused": {} });
    let mut expected = object(json!({ "a": link("User"), "b": link("User_3"), "c": link("User") }));
    expected["$defs"] =
        json!({ "User": user, "User_3": object(json!({ "id": { "type": "integer" } })) });
    assert_eq!(view(policy().exclude("b.pw, c.absent"), &schema), expected);
}

#[test]
fn a_recursive_root_stays_one_schema_where_its_view_is_the_same() {
    let schema = json!({ "title": "Node", "properties": { "pw": {}, "next": { "$ref": "#" } } });
    let expected = json!({ "title": "Node", "properties": { "next": { "$ref": "#" } } });
    assert_eq!(view(policy().exclude("**.pw"), &schema), expected);
    assert_eq!(view(policy().exclude("Node::pw"), &schema), expected);
    let shown = view(policy().exclude("pw"), &schema);
    assert_eq!(shown["$defs"]["Node"]["properties"], json!({ "pw": {}, "next": link("Node") }));
}

#[test]
fn one_of_and_its_discriminator_stay_as_long_as_the_tag_does() {
    let pet = |name| object(json!({ "pet_kind": { "const": name }, "pw": {} }));
    let schema = json!({
        "oneOf": [link("Cat"), link("Dog")],
        "discriminator": { "propertyName": "pet_kind", "mapping": { "cat": "#/$defs/Cat" } },
        "$defs": { "Cat": pet("cat"), "Dog": pet("Dog") },
    });
    let shown = view(policy().exclude("pw").rename_all(Case::Camel), &schema);
    assert_eq!(shown["oneOf"], schema["oneOf"]);
    let mapping = json!({ "cat": "#/$defs/Cat", "Dog": "#/$defs/Dog" });
    assert_eq!(shown["discriminator"], json!({ "propertyName": "petKind", "mapping": mapping }));
    for rules in [policy().exclude("pet_kind"), policy().redact("pet_kind")] {
        let shown = view(rules, &schema);
        assert_eq!(shown["anyOf"], schema["oneOf"]);
        assert!(shown.get("oneOf").is_none() && !shown.to_string().contains("cat"), "{shown}");
    }
}

#[test]
fn no_sample_extension_or_list_of_keys_gives_a_secret_away() {
    let schema = json!({
        "properties": {
            "token": { "$ref": "#/$defs/Token", "default": "s3cr3t" },
            "spare": { "anyOf": [link("Token"), { "type": "null" }], "examples": ["s3cr3t"] },
            "map": { "propertyNames": { "enum": ["a", "s3cr3t"] }, "x-keys": ["s3cr3t"] },
        },
        "default": { "token": "s3cr3t" },
        "$defs": { "Token": { "type": "string", "example": "s3cr3t" } },
    });
    for selector in ["<Token>", "<str>"] {
        let shown = view(policy().redact(selector).exclude("map.s3cr3t"), &schema);
        assert!(!shown.to_string().contains("s3cr3t"), "{shown}");
    }
}

#[test]
fn a_rule_that_a_schema_cannot_show_is_refused_by_name() {
    let schema = object(json!({ "pw": { "type": "string" } }));
    let cases = [
        (policy().redact("#secret"), "redact(#secret)"),
        (policy().exclude("<Uuid>"), "exclude(<Uuid>)"),
        (policy().exclude("User::pw"), "exclude(User::pw)"),
        (policy().filter(|_| true), "`filter`"),
        (policy().rule_fn(|_| Ok(asdict::Action::Keep)), "`rule`"),
        (policy().dict_factory(|it| Ok(it.into())), "`dict_factory`"),
        (policy().dict_factory_for("A", |it| Ok(it.into())), "`dict_factory_for`"),
        (policy().record_factory(|it| Ok(it.into())), "`record_factory`"),
    ];
    for (rules, name) in cases {
        assert!(refusal(rules, &schema, ErrorKind::Unsupported).contains(name), "{name}");
    }
    assert_eq!(view(policy().exclude("User::absent"), &schema), schema);
}

#[test]
fn a_keyword_that_cannot_be_read_is_refused_only_with_a_rule_below_it() {
    let unread = [
        ("if", json!({ "required": ["pw"] })),
        ("not", json!({ "required": ["pw"] })),
        ("dependentRequired", json!({ "id": ["pw"] })),
        ("const", json!({ "pw": 1 })),
        ("$ref", json!("other.json")),
    ];
    for (keyword, data) in unread {
        let schema = object(json!({ "a": { keyword: data } }));
        assert!(
            refusal(policy().exclude("a.pw"), &schema, ErrorKind::Unsupported).contains(keyword)
        );
        assert_eq!(view(policy().exclude("b.pw"), &schema), schema);
        assert_eq!(
            view(policy().redact("a"), &schema),
            object(json!({ "a": { "type": "string" } }))
        );
    }
}

#[test]
fn what_is_no_schema_is_refused() {
    let openapi = json!({ "openapi": "3.1.0", "paths": {} });
    for document in
        [json!([]), json!("a"), json!({ "properties": 1 }), json!({ "type": "x" }), openapi]
    {
        let message = refusal(policy(), &document, ErrorKind::TypeMismatch);
        assert!(message.starts_with("this is no JSON Schema"), "{message}");
    }
}

#[test]
fn a_schema_past_the_limits_is_refused_and_a_long_chain_of_types_is_not() {
    let chain = |count: usize, step: fn(Json) -> Json| {
        let all =
            (0..count).map(|at| (format!("T{at}"), step(link(&format!("T{}", (at + 1) % count)))));
        json!({ "$ref": "#/$defs/T0", "$defs": all.collect::<Json>() })
    };
    let pair = |next: Json| json!({ "properties": { "a": next, "b": next } });
    let shown = view(policy().exclude("**.b"), &chain(1000, pair));
    assert_eq!(shown["$defs"].as_object().unwrap().len(), 1000);

    let refused = |rules, schema| refusal(rules, &schema, ErrorKind::Unsupported);
    assert!(refused(policy().exclude("a"), chain(1000, |next| next)).contains("128"));
    let nested = (0..200).fold(json!({}), |inner, _| json!({ "items": inner }));
    assert!(refused(policy().exclude("a"), nested).contains("128"));
    let doubling = format!("**.a{}", ".*".repeat(40));
    assert!(refused(policy().exclude(doubling), chain(1, pair)).contains("200,000"));
}

#[test]
fn a_definition_goes_if_any_value_may_stand_in_its_place() {
    let schema = json!({ "items": link("A"), "$defs": { "A": { "type": "integer" } } });
    assert_eq!(view(policy().transform("[0]", Ok), &schema), json!({ "items": {} }));
}

#[test]
fn a_malformed_part_is_refused_also_where_it_is_only_copied() {
    for not in [json!([{ "$ref": 9 }]), json!({ "$ref": 9 }), json!(9)] {
        refusal(
            policy().exclude("b"),
            &object(json!({ "a": { "not": not } })),
            ErrorKind::TypeMismatch,
        );
    }
}
