//! Ways in which a secret has slipped past a rule, or a field has been lost.

use std::collections::{BTreeMap, HashSet};

use asdict::{Action, Policy, PolicyBuilder, Value, dict};
use serde::Serialize;

use crate::support::{Holder, Marker, hold, json, policy, stacked};

#[derive(Serialize, Clone)]
struct Login<T: Serialize> {
    id: u8,
    #[serde(serialize_with = "asdict::tag::secret")]
    pw: T,
}

#[derive(Serialize, Clone)]
enum Role {
    Admin,
}

#[test]
fn what_a_policy_hides_does_not_depend_on_who_reads_it() {
    let server = policy().redact("#secret").rule_fn(|field| {
        Ok(field.value()?.as_str().map_or(Action::Keep, |it| Action::Replace(it.trim().into())))
    });
    let (server, login) = (server.build().unwrap(), Login { id: 1, pw: " s3cr3t " });
    let expected = r#"{"id":1,"pw":"[REDACTED]"}"#;
    let clients = [policy(), policy().sort_keys(), policy().exclude("#x"), policy().exclude("<X>")];
    for client in clients.map(|it| it.build().unwrap()) {
        assert_eq!(client.to_json(&server.apply(&login)).unwrap(), expected);
        assert_eq!(client.to_json(&server.apply([&login])).unwrap(), format!("[{expected}]"));
    }
    // A hook of another policy runs on the same thread.
    let nested = policy().sort_keys().transform("item", move |_| {
        Ok(serde_json::to_string(&server.apply(&login)).unwrap().into())
    });
    assert_eq!(nested.build().unwrap().to_dict(&hold(0)).unwrap()["item"], expected);
}

/// Checks that a copy of a tagged `leaf` is dropped, whichever closure has made it.
#[track_caller]
fn assert_copies_keep_the_tag(leaf: impl Serialize) {
    let login = Login { id: 1, pw: leaf };
    let computed = policy().computed("Login", "copy", |this| this.get("pw"));
    assert_eq!(json(computed.clone().exclude("#secret"), &login), r#"{"id":1}"#);
    assert_eq!(stacked(policy().exclude("#secret"), computed.clone(), &login), r#"{"id":1}"#);
    assert_eq!(
        computed.build().unwrap().repr(&login).to_string(),
        "Login(id=1, pw='[REDACTED]', copy='[REDACTED]')"
    );

    fn copy(login: &Value) -> Value {
        dict! { "id" => &login["id"], "copy" => &login["pw"] }.into()
    }
    let by_rule = policy().rule_fn(|field| match field.name() {
        Some("item") => Ok(Action::Replace(copy(&field.value()?))),
        _ => Ok(Action::Keep),
    });
    let expected = r#"{"item":{"id":1}}"#;
    assert_eq!(json(by_rule.clone().exclude("#secret"), &hold(&login)), expected);
    let hooks: [PolicyBuilder; 3] = [
        by_rule,
        policy().transform("item", |it| Ok(copy(&it))),
        policy().dict_factory_for("Login", |it| Ok(copy(&it.into()))),
    ];
    for inner in hooks {
        assert_eq!(stacked(policy().exclude("#secret"), inner, &hold(&login)), expected);
    }
}

#[test]
fn a_copy_of_any_kind_of_leaf_keeps_its_tag() {
    assert_copies_keep_the_tag("text");
    assert_copies_keep_the_tag(7);
    assert_copies_keep_the_tag(0.5);
    assert_copies_keep_the_tag(true);
    assert_copies_keep_the_tag(Role::Admin);
    assert_copies_keep_the_tag(None::<u8>);
    assert_copies_keep_the_tag(Marker);
    assert_copies_keep_the_tag(Vec::<u8>::new());
    assert_copies_keep_the_tag(BTreeMap::<u8, u8>::new());
}

#[test]
fn a_leaf_from_inside_a_tagged_member_keeps_the_tag() {
    let value = hold(Login { id: 1, pw: hold(("text", true)) });
    let rules = policy().exclude("item, #secret").computed("Holder", "copy", |this| {
        let both = this.get("item")?.get_path("pw.item").cloned().unwrap_or_default();
        Ok(dict! { "a" => both.get(0), "b" => both.get(1) }.into())
    });
    assert_eq!(json(rules, &value), r#"{"copy":{}}"#);
}

#[test]
fn a_hook_sees_a_tagged_bool_as_a_bool_and_other_bools_stay() {
    let value = Login { id: 1, pw: true };
    let inner = policy().dict_factory(|fields| {
        assert!(fields.get("pw").is_none_or(|it| matches!(it, Value::Bool(true))));
        Ok(fields.into())
    });
    let both = (hold(false), hold(value));
    assert_eq!(
        stacked(policy().exclude("#secret"), inner, &hold(both)),
        r#"{"item":[{"item":false},{"item":{"id":1}}]}"#
    );
}

#[test]
fn sort_keys_sorts_a_set_of_structs_alike_in_every_output() {
    #[derive(Serialize, PartialEq, Eq, Hash)]
    struct Pair {
        z: u8,
        a: u8,
    }
    let set = HashSet::from([Pair { z: 2, a: 1 }, Pair { z: 1, a: 2 }, Pair { z: 1, a: 3 }]);
    let expected = r#"[{"a":2,"z":1},{"a":3,"z":1},{"a":1,"z":2}]"#;
    assert_eq!(json(policy().sort_keys(), &set), expected);
    assert_eq!(json(policy().sort_keys(), &hold(&set)), format!(r#"{{"item":{expected}}}"#));
    assert_eq!(stacked(policy().sort_keys(), policy(), &set), expected);
}

#[test]
fn a_serializer_sorts_a_set() {
    let sorted = policy().sort_keys().build().unwrap();
    let tree = (0..50).collect::<HashSet<u8>>().serialize(sorted.serializer()).unwrap();
    assert_eq!(tree, (0..50).collect::<Vec<u8>>());
}

#[test]
fn a_set_equals_its_default_in_any_order() {
    let set = |len| hold((0..len).collect::<HashSet<u8>>());
    assert_eq!(json(policy().exclude_defaults(&set(50)), &set(50)), "{}");
    assert_eq!(json(policy().exclude_defaults(&set(50)), &set(1)), r#"{"item":[0]}"#);
    let list = |items: [u8; 2]| hold(items.to_vec());
    assert_eq!(json(policy().exclude_defaults(&list([1, 2])), &list([2, 1])), r#"{"item":[2,1]}"#);
}

#[test]
fn bson_code_that_has_lost_a_field_is_still_bson() {
    let code = bson::JavaScriptCodeWithScope { code: "f()".into(), scope: bson::doc! { "a": 1 } };
    let value = Holder { item: code };
    for rules in [
        policy().include("item.name"),
        policy().exclude("item.$code"),
        policy().exclude("item.$scope"),
        policy().redact("item.*"),
        policy().rename("item.$scope", "x"),
    ] {
        let policy: Policy = rules.build().unwrap();
        let tree = policy.to_dict(&value).unwrap();
        for bytes in [bson::serialize_to_vec(&policy.apply(&value)), bson::serialize_to_vec(&tree)]
        {
            let read = bytes.map(|bytes| bson::Document::from_reader(&bytes[..]));
            assert!(!matches!(read, Ok(Err(_))), "{policy:?}: {read:?}");
        }
    }
    let emptied = policy().include("item.name").build().unwrap();
    assert_eq!(
        bson::serialize_to_vec(&emptied.apply(&value)).unwrap(),
        bson::serialize_to_vec(&bson::doc! { "item": {} }).unwrap()
    );
}
