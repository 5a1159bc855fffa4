//! Nothing slips past a rule.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::{Arc, Mutex, RwLock};

use asdict::ErrorKind;
use serde::{Serialize, Serializer};

use crate::support::{SplitMap, assert_error, failure, hold, json, map, policy, stacked};

#[derive(Serialize, Clone, Copy)]
struct Login {
    id: u8,
    pw: &'static str,
}
#[derive(Serialize, Clone)]
struct User {
    name: &'static str,
    #[serde(flatten)]
    more: BTreeMap<&'static str, &'static str>,
}

const LOGIN: Login = Login { id: 1, pw: "s3cr3t" };

fn user() -> User {
    User { name: "ada", more: map([("pw", "s3cr3t")]) }
}

fn delegate<T: Serialize, S: Serializer>(value: &T, out: S) -> Result<S::Ok, S::Error> {
    value.serialize(out)
}

/// Checks that the selector removes the secret and only that, also from behind another policy.
#[track_caller]
fn hides(selector: &str, value: &impl Serialize) {
    let plain = serde_json::to_string(value).unwrap();
    assert!(plain.contains("s3cr3t"));
    let masked = plain.replace("s3cr3t", "[REDACTED]");
    assert_eq!(json(policy().redact(selector), value), masked);
    assert_eq!(stacked(policy().redact(selector), policy(), value), masked);
    let dropped = plain.replace(r#","pw":"s3cr3t""#, "").replace(r#""pw":"s3cr3t""#, "");
    assert_eq!(json(policy().exclude(selector), value), dropped);
    assert_eq!(json(policy().exclude(selector).exclude_none(), value), dropped);
}

#[test]
fn through_wrappers_and_every_kind_of_variant() {
    #[derive(Serialize)]
    struct Wrap(Login);
    #[derive(Serialize)]
    enum External {
        New(Login),
        Two(u8, Login),
        Named { login: Login },
    }
    #[derive(Serialize)]
    #[serde(tag = "t")]
    enum Internal {
        New(Login),
        Named { login: Login },
    }
    #[derive(Serialize)]
    #[serde(tag = "t", content = "c")]
    enum Adjacent {
        New(Login),
        Two(u8, Login),
        Named { login: Login },
    }
    #[derive(Serialize)]
    #[serde(untagged)]
    enum Untagged {
        New(Login),
        Two(u8, Login),
        Named { login: Login },
    }
    #[derive(Serialize)]
    struct With(#[serde(serialize_with = "delegate")] Login);

    let login = LOGIN;
    let value = (
        (Some(login), Wrap(login), With(login), SplitMap(vec![("k", login)])),
        [External::New(login), External::Two(0, login), External::Named { login }],
        [Internal::New(login), Internal::Named { login }],
        [Adjacent::New(login), Adjacent::Two(0, login), Adjacent::Named { login }],
        [Untagged::New(login), Untagged::Two(0, login), Untagged::Named { login }],
    );
    hides("**.pw", &value);
    hides("Login::pw", &value);
    hides("Login::pw", &asdict::to_value(&value).unwrap());
    hides("Wrap::pw", &value.0.1);
    hides("Internal::pw", &Internal::New(login));
    hides("Untagged::pw", &Untagged::New(login));
    hides("External::*.**.pw", &value.1);
    hides("pw", &SplitMap(vec![("id", "1"), ("pw", "s3cr3t")]));
}

#[test]
fn a_struct_variants_fields_answer_to_its_name_and_to_its_enums() {
    #[derive(Serialize)]
    enum Event {
        Login {
            id: u8,
            pw: &'static str,
        },
        Flat {
            id: u8,
            #[serde(flatten)]
            user: User,
        },
    }
    let events = [Event::Login { id: 1, pw: "s3cr3t" }, Event::Flat { id: 1, user: user() }];
    for selector in ["Event::pw", "Event::*.pw", "Login::pw, Flat::pw", "Login.pw, Flat.pw"] {
        hides(selector, &events);
        hides(selector, &asdict::to_value(&events).unwrap());
    }
}

#[test]
fn a_struct_with_flatten_answers_to_its_name() {
    hides("User::pw", &user());
    hides("User::pw", &hold(vec![Some(&user())]));
    hides(
        "User::pw",
        &(
            Box::new(user()),
            Rc::new(RefCell::new(user())),
            Arc::new(Mutex::new(user())),
            RwLock::new(user()),
        ),
    );
    hides("User::pw", &(Cow::<User>::Owned(user()), Cell::new(&user()), map([(1, user())])));
    hides("User::pw", &asdict::to_dict(&user()).unwrap());
    let sorted = stacked(policy().exclude("User::pw"), policy().sort_keys(), &user());
    assert_eq!(sorted, r#"{"name":"ada"}"#);
    assert_eq!(json(policy().exclude("Other::pw"), &user()), r#"{"name":"ada","pw":"s3cr3t"}"#);
}

#[test]
fn a_renamed_type_answers_to_both_names() {
    #[derive(Serialize)]
    #[serde(rename = "Person")]
    struct Member {
        pw: &'static str,
    }
    hides("Person::pw", &Member { pw: "s3cr3t" });
    hides("Member::pw", &Member { pw: "s3cr3t" });
}

#[test]
fn a_type_with_its_own_serialize_answers_to_its_name() {
    crate::support::serializes!(Logins, |_, out| out.collect_seq([LOGIN]));
    hides("Logins::pw", &hold(Logins));
    hides("Logins::pw", &hold(Some(Logins)));
}

#[test]
fn where_the_name_is_hidden_a_type_selector_fails_rather_than_leaks() {
    #[derive(Serialize)]
    struct With {
        #[serde(serialize_with = "delegate")]
        user: User,
    }
    let with = With { user: user() };
    assert_error(&failure(policy().exclude("User::pw"), &with), ErrorKind::Unsupported, "user.pw");
    assert_eq!(json(policy().exclude("User::pw, **.pw"), &with), r#"{"user":{"name":"ada"}}"#);
    hides("user.pw, User::absent", &with);
}

#[test]
fn a_struct_flattened_into_another_takes_that_ones_name() {
    #[derive(Serialize)]
    struct Page {
        #[serde(flatten)]
        login: Login,
    }
    hides("Page::pw", &Page { login: LOGIN });
    let report =
        policy().exclude("Login::pw").build().unwrap().explain(&Page { login: LOGIN }).unwrap();
    assert_eq!(report.unmatched(), ["Login::pw"]);
}

#[test]
fn behind_a_wrapper_that_serde_hides_a_struct_with_flatten_takes_the_wrappers_name() {
    #[derive(Serialize)]
    #[serde(untagged)]
    enum Reply {
        Found(User),
    }
    #[derive(Serialize)]
    #[serde(transparent)]
    struct Admin(User);
    hides("Reply::pw", &Reply::Found(user()));
    hides("Admin::pw", &Admin(user()));
    let by_type = policy().exclude("User::pw").build().unwrap();
    let report = by_type.explain(&(Reply::Found(user()), Admin(user()))).unwrap();
    assert_eq!(report.unmatched(), ["User::pw"]);
}

#[test]
fn a_tag_keeps_the_name_of_a_struct_with_flatten() {
    #[derive(Serialize)]
    struct Tagged(#[serde(serialize_with = "asdict::tag::no_repr")] User);
    hides("User::pw", &Tagged(user()));
}

#[test]
fn an_applied_value_can_be_flattened() {
    #[derive(Serialize)]
    struct Page<T> {
        page: u8,
        #[serde(flatten)]
        body: T,
    }
    let policy = policy().exclude("Login::pw, User::pw").build().unwrap();
    assert_eq!(
        serde_json::to_string(&Page { page: 1, body: policy.apply(LOGIN) }).unwrap(),
        r#"{"page":1,"id":1}"#
    );
    assert_eq!(
        asdict::to_json(&Page { page: 1, body: policy.apply(user()) }).unwrap(),
        r#"{"page":1,"name":"ada"}"#
    );
}

#[test]
fn no_rule_reaches_into_a_formats_private_struct() {
    let private = crate::support::Struct("$private", vec![("part", None::<u8>)]);
    assert_eq!(json(policy().exclude_none(), &private), r#"{"part":null}"#);
}

#[test]
fn strict_refuses_a_member_whose_struct_is_out_of_sight() {
    #[derive(Serialize)]
    struct Reply<T> {
        #[serde(flatten)]
        body: T,
    }
    #[derive(Serialize)]
    enum Event {
        In { pw: &'static str },
    }
    let strict = |selector| policy().exclude(selector).strict();
    let error = failure(strict("Login::pw"), &hold(Reply { body: LOGIN }));
    assert_error(&error, ErrorKind::Unsupported, "item.pw");
    assert!(error.to_string().ends_with("as in **.pw"), "{error}");
    assert_error(
        &failure(strict("Login::pw"), &serde_json::to_value(LOGIN).unwrap()),
        ErrorKind::Unsupported,
        "pw",
    );
    assert_error(
        &failure(strict("Event::pw"), &Reply { body: Event::In { pw: "x" } }),
        ErrorKind::Unsupported,
        "In.pw",
    );
    assert_eq!(json(strict("Login::pw, **.pw"), &Reply { body: LOGIN }), r#"{"id":1}"#);

    let known = (LOGIN, map([("pw", 1)]), std::collections::HashMap::from([("pw", 2)]));
    assert_eq!(json(strict("Other::pw"), &known), serde_json::to_string(&known).unwrap());
    assert_eq!(
        stacked(strict("Other::pw"), policy().sort_keys(), &known),
        serde_json::to_string(&known).unwrap()
    );
}

#[test]
fn selectors_enter_a_private_struct_that_is_not_known() {
    let private = crate::support::Struct("$private", vec![("pw", 1)]);
    assert_eq!(json(policy().exclude("**.pw"), &private), "{}");
}
