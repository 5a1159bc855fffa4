//! Flags on fields.

use serde::Serialize;

use crate::support::{Holder, Panics, hold, json, map, policy, stacked, tree};

asdict::tag! {
    fn staff_only = ["staff", "pii"];
    fn pii = "pii";
}

#[derive(Serialize)]
struct Person {
    name: &'static str,
    #[serde(serialize_with = "staff_only")]
    salary: u32,
    #[serde(serialize_with = "pii")]
    phone: Option<u32>,
}
#[derive(Serialize)]
struct Password(#[serde(serialize_with = "asdict::tag::secret")] &'static str);

const ADA: Person = Person { name: "Ada", salary: 9, phone: None };

#[test]
fn a_tag_selects_its_fields_and_is_otherwise_unseen() {
    assert_eq!(tree(policy().exclude("#pii"), &ADA), "{'name': 'Ada'}");
    assert_eq!(tree(policy().include("#pii"), &ADA), "{'salary': 9, 'phone': None}");
    assert_eq!(
        json(policy().redact("#staff").exclude_none(), &ADA),
        r#"{"name":"Ada","salary":"[REDACTED]"}"#
    );
    assert_eq!(
        json(policy().rename("#staff", "pay").transform("#staff", |_| Ok(0.into())), &ADA),
        r#"{"name":"Ada","pay":0,"phone":null}"#
    );
    assert_eq!(
        json(policy().filter(|field| !field.has_tag("staff")), &ADA),
        r#"{"name":"Ada","phone":null}"#
    );
    assert_eq!(json(policy().exclude("#PII").ignore_case(), &ADA), r#"{"name":"Ada"}"#);
    assert_eq!(
        json(policy().exclude("#pi, #staff_only"), &ADA),
        serde_json::to_string(&ADA).unwrap()
    );
    assert_eq!(
        asdict::to_dict(&ADA).unwrap().to_string(),
        "{'name': 'Ada', 'salary': 9, 'phone': None}"
    );
}

#[test]
fn excluding_by_tag_beats_masking_by_path() {
    assert_eq!(json(policy().exclude("#pii").redact("*"), &ADA), r#"{"name":"[REDACTED]"}"#);
}

#[test]
fn a_tag_is_found_under_wrappers_on_items_and_at_the_root() {
    #[derive(Serialize)]
    enum Auth {
        Basic(u8, Password),
        Token(Password),
    }
    let value = (
        hold(Some(Password("x"))),
        vec![Password("x")],
        Auth::Basic(1, Password("x")),
        Auth::Token(Password("x")),
    );
    assert_eq!(json(policy().exclude("#secret"), &value), r#"[{},[],{"Basic":[1,null]},{}]"#);
    assert_eq!(json(policy().exclude("#secret"), &Password("x")), "null");
    assert_eq!(json(policy().redact("#secret"), &Password("x")), r#""[REDACTED]""#);
    assert_eq!(
        json(policy().transform("#secret", |it| Ok(vec![it].into())), &Password("x")),
        r#"["x"]"#
    );
    assert_eq!(
        json(policy().transform("#secret", |it| Ok(vec![it].into())), &hold(Password("x"))),
        r#"{"item":["x"]}"#
    );
}

#[test]
fn a_tag_on_a_flattened_field_goes_to_each_of_its_members() {
    #[derive(Serialize)]
    enum Kind {
        New(u8),
        Two(u8, u8),
        Named { x: u8 },
    }
    #[derive(Serialize)]
    struct Flat<T: Serialize> {
        id: u8,
        #[serde(flatten, serialize_with = "pii")]
        more: T,
    }
    #[derive(Serialize)]
    #[serde(tag = "t")]
    enum Internal {
        A(#[serde(serialize_with = "pii")] Person),
    }

    let flat = (
        Flat { id: 1, more: Some(ADA) },
        Flat { id: 1, more: map([("k", 2)]) },
        Flat { id: 1, more: Flat { id: 2, more: ADA } },
    );
    assert_eq!(json(policy().exclude("#pii"), &flat), r#"[{"id":1},{"id":1},{"id":1}]"#);
    assert_eq!(asdict::to_json(&flat).unwrap(), serde_json::to_string(&flat).unwrap());
    let kinds =
        [Kind::New(2), Kind::Two(2, 2), Kind::Named { x: 2 }].map(|more| Flat { id: 1, more });
    assert_eq!(
        json(policy().exclude("#pii"), &kinds),
        r#"[{"id":1},{"id":1,"Two":[]},{"id":1,"Named":{}}]"#
    );
    assert_eq!(json(policy().exclude("#pii"), &Internal::A(ADA)), r#"{"t":"A"}"#);
}

#[test]
fn a_tag_survives_an_inner_policy() {
    for inner in [policy(), policy().sort_keys()] {
        assert_eq!(stacked(policy().exclude("#pii"), inner, &ADA), r#"{"name":"Ada"}"#);
    }
}

#[test]
fn a_value_that_its_tag_hides_is_never_evaluated() {
    #[derive(Serialize)]
    struct Job {
        #[serde(serialize_with = "pii")]
        handle: Panics,
    }
    let job = Job { handle: Panics };
    assert_eq!(json(policy().redact("#pii"), &job), r#"{"handle":"[REDACTED]"}"#);
    assert_eq!(json(policy().exclude("#pii").exclude_none(), &job), "{}");
    assert_eq!(
        json(
            policy().exclude("#pii").filter(|field| field.value().is_ok() && !field.is_empty()),
            &job
        ),
        "{}"
    );
    assert_eq!(json(policy().filter(|field| !field.has_tag("pii")), &job), "{}");
}

#[test]
fn a_recursive_type_can_be_tagged() {
    #[derive(Serialize)]
    struct Chain(#[serde(serialize_with = "pii")] Option<Box<Chain>>);
    #[derive(Serialize)]
    struct Node {
        #[serde(serialize_with = "pii")]
        next: Option<Box<Node>>,
        #[serde(flatten, serialize_with = "staff_only")]
        chain: Holder<Chain>,
    }
    let node = |next| Node { next, chain: hold(Chain(None)) };
    assert_eq!(
        json(policy().exclude("#staff"), &node(Some(node(None).into()))),
        r#"{"next":{"next":null}}"#
    );
}

#[test]
fn tags_survive_a_rule_or_a_hook_that_moves_the_value() {
    #[derive(Serialize)]
    struct Team {
        people: Vec<Person>,
        password: Password,
    }
    let team = Team { people: vec![ADA], password: Password("x") };
    let first = policy().rule_fn(|field| match field.name() {
        Some("people") => Ok(asdict::Action::Replace(field.value()?[0].clone())),
        _ => Ok(asdict::Action::Keep),
    });
    let hidden = r#"{"name":"Ada","salary":"[REDACTED]","phone":"[REDACTED]"}"#;
    assert_eq!(
        json(first.redact("#pii").exclude("password"), &team),
        format!(r#"{{"people":{hidden}}}"#)
    );

    let copied = policy().include("copy").computed("Team", "copy", |this| this.get("password"));
    assert_eq!(json(copied.clone().redact("#secret"), &team), r#"{"copy":"[REDACTED]"}"#);
    assert!(!copied.build().unwrap().repr(&team).to_string().contains('x'));

    let lifted = policy().dict_factory_for("Team", |mut fields| Ok(fields["people"][0].take()));
    for inner in [lifted, policy().transform("people", |it| Ok(it[0].clone())).include("people")] {
        assert!(stacked(policy().redact("#pii"), inner.clone(), &team).contains(hidden));
        // The caller's own tree holds none.
        let tree = inner.build().unwrap().to_value(&team).unwrap();
        assert!(json(policy().redact("#pii"), &tree).contains(r#""salary":9"#));
    }
}

#[derive(Serialize)]
struct Login<T: Serialize> {
    id: u8,
    #[serde(flatten, serialize_with = "asdict::tag::secret")]
    creds: T,
}

#[test]
fn a_flattened_tag_survives_serdes_buffer() {
    #[derive(Serialize)]
    enum Event {
        In { login: Login<Holder<u8>> },
    }
    #[derive(Serialize)]
    struct Entry {
        #[serde(flatten)]
        event: Event,
    }
    let entry = Entry { event: Event::In { login: Login { id: 1, creds: hold(2) } } };
    assert_eq!(json(policy().exclude("#secret"), &entry), r#"{"In":{"login":{"id":1}}}"#);
    assert_eq!(
        policy().exclude("#secret").build().unwrap().explain(&entry).unwrap().changes().len(),
        1
    );
}

#[test]
fn a_tag_that_passes_through_serdes_buffer_acts_once() {
    #[derive(Serialize)]
    enum Event {
        In {
            #[serde(serialize_with = "pii")]
            user: Holder<u8>,
        },
    }
    let entry = Login { id: 1, creds: Event::In { user: hold(2) } };
    let wrap = policy().transform("#pii", |it| Ok(vec![it].into()));
    assert_eq!(json(wrap, &entry), r#"{"id":1,"In":{"user":[{"item":2}]}}"#);
}

#[test]
fn a_tagged_and_flattened_dict_gains_no_level() {
    let login = Login { id: 1, creds: asdict::to_dict(&ADA).unwrap() };
    assert_eq!(json(policy().exclude("salary"), &login), r#"{"id":1,"name":"Ada","phone":null}"#);
    assert_eq!(json(policy().exclude("#secret"), &login), r#"{"id":1}"#);
}

#[test]
fn a_field_with_its_own_function_takes_a_tag() {
    fn joined<S: serde::Serializer>(parts: &[String], out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(&parts.join("-"))
    }
    asdict::tag!(fn pii_joined(Vec<String>) = ["pii", "card"], with joined);
    #[derive(Serialize)]
    struct Card(#[serde(serialize_with = "pii_joined")] Vec<String>);
    let card = hold(Card(vec!["1".into(), "2".into()]));
    assert_eq!(json(policy(), &card), r#"{"item":"1-2"}"#);
    assert_eq!(json(policy().redact("#card"), &card), r#"{"item":"[REDACTED]"}"#);
}
