//! A tag stays on a value that a rule or a hook has copied.

use std::collections::BTreeMap;

use asdict::{Action, PolicyBuilder, Value, dict};
use serde::Serialize;

use crate::support::{Marker, hold, json, policy, stacked};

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
