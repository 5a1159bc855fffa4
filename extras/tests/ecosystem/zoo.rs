//! Holds `check` to real output, for serde's attributes and each source of a schema.

use std::collections::BTreeMap;

use asdict::{Case, ChangeKind, Policy, Schema};
use fastrand::Rng;
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use utoipa::ToSchema;

use crate::support::policy;

macro_rules! models {
    ($($item:item)*) => { $(#[derive(Serialize, Deserialize, JsonSchema, ToSchema, Clone)] $item)* };
}

models! {
    struct User { user_name: String, pw: Token }
    struct Token(String);
    struct Flat { id: u8, #[serde(flatten)] user: User }
    struct FlatOption { id: u8, #[serde(flatten)] user: Option<User> }
    struct OnlyFlat { #[serde(flatten)] user: User }
    struct FlatMap { id: u8, #[serde(flatten)] more: BTreeMap<String, User> }
    struct FlatEnum { id: u8, #[serde(flatten)] state: Internal }
    #[serde(rename_all = "camelCase")]
    struct Renamed { the_user: User, #[serde(rename = "pw", alias = "pin")] code: u8 }
    struct Skipping { #[serde(default, skip_serializing_if = "Vec::is_empty")] users: Vec<User> }
    #[serde(transparent)]
    struct Clear(User);
    struct Custom { #[serde(deserialize_with = "Token::deserialize")] pw: Token }
    struct Pair { pair: (u8, User) }
    struct Open { any: Json, users: BTreeMap<String, User> }
    enum External { Idle, OnHold { pw: String }, Held(User), Two(u8, u8) }
    #[serde(tag = "type")]
    enum Internal { OnHold { pw: String }, Held(User), Other(Json) }
    #[serde(tag = "t", content = "c")]
    enum Adjacent { Idle, OnHold { pw: String }, Held(User) }
    #[serde(untagged)]
    enum Untagged { OnHold { id: u8, pw: String }, Held(User) }
}

/// A type's schemas, and what a policy does to a filled value of it.
struct Exhibit {
    schemas: [Schema; 3],
    explain: Box<dyn Fn(&Policy) -> asdict::Report>,
}

fn exhibit<T: Serialize + DeserializeOwned + JsonSchema + ToSchema + 'static>(value: T) -> Exhibit {
    let written =
        SchemaSettings::default().for_serialize().into_generator().into_root_schema_for::<T>();
    let mut all = vec![(T::name().into_owned(), T::schema())];
    T::schemas(&mut all);
    let components = json!({ "schemas": BTreeMap::from_iter(all) });
    let api =
        json!({ "$ref": format!("#/components/schemas/{}", T::name()), "components": components });
    let schemas = [json!(written), api].map(|it| Schema::from_json_schema(&it).unwrap());
    let [schemars, utoipa] = schemas;
    Exhibit {
        schemas: [Schema::of::<T>(), schemars, utoipa],
        explain: Box::new(move |policy| policy.explain(&value).unwrap()),
    }
}

fn zoo() -> Vec<Exhibit> {
    let user = || User { user_name: "a".into(), pw: Token("b".into()) };
    let pw = || String::from("c");
    vec![
        exhibit(user()),
        exhibit(Flat { id: 1, user: user() }),
        exhibit(FlatOption { id: 1, user: Some(user()) }),
        exhibit(OnlyFlat { user: user() }),
        exhibit(FlatMap { id: 1, more: [("any".into(), user())].into() }),
        exhibit(FlatEnum { id: 1, state: Internal::Held(user()) }),
        exhibit(Renamed { the_user: user(), code: 1 }),
        exhibit(Skipping { users: vec![user()] }),
        exhibit(Clear(user())),
        exhibit(Custom { pw: Token(pw()) }),
        exhibit(Pair { pair: (1, user()) }),
        exhibit(Open { any: json!({ "pw": 1 }), users: [("pw".into(), user())].into() }),
        exhibit(External::OnHold { pw: pw() }),
        exhibit(External::Held(user())),
        exhibit(External::Two(1, 2)),
        exhibit(Internal::OnHold { pw: pw() }),
        exhibit(Internal::Held(user())),
        exhibit(Internal::Other(json!({ "pw": 1 }))),
        exhibit(Adjacent::OnHold { pw: pw() }),
        exhibit(Adjacent::Held(user())),
        exhibit(Untagged::OnHold { id: 1, pw: pw() }),
        exhibit(Untagged::Held(user())),
    ]
}

fn selector(rng: &mut Rng) -> &'static str {
    let all = "pw **.pw *.pw id user_name **.user_* theUser users any.pw pair[1].pw c.pw OnHold Held.pw \
               type User::pw User::* OnHold::pw External::pw Flat::pw Custom::pw <User> <Token> <str>";
    rng.choice(all.split(' ').collect::<Vec<_>>()).unwrap()
}

/// Whether the selector `listed` stands for the place `path`, or for one around it.
fn covers(listed: &str, path: &str) -> bool {
    let steps = |text: &str| {
        text.replace('[', ".[")
            .split('.')
            .filter(|it| !it.is_empty())
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let (listed, path) = (steps(listed), steps(path));
    let is_alike = |(listed, step): (&String, &String)| listed == step || listed.contains('*');
    listed.len() <= path.len() && listed.iter().zip(&path).all(is_alike)
}

#[test]
fn what_goes_out_is_exposed_and_what_matches_is_not_unmatched() {
    for (number, exhibit) in zoo().iter().enumerate() {
        for mut rng in (0..150).map(Rng::with_seed) {
            let rules = policy().exclude(selector(&mut rng)).redact(selector(&mut rng));
            let rules = if rng.u8(..3) == 0 { rules.include(selector(&mut rng)) } else { rules };
            let policy = rules.build().unwrap();
            let seen = (exhibit.explain)(&policy);
            for (source, report) in exhibit.schemas.iter().map(|it| policy.check(it)).enumerate() {
                let context = format!("type {number}, source {source}, {policy:?}\n{report}");
                assert!(
                    report.unmatched().iter().all(|it| seen.unmatched().contains(it)),
                    "{context}"
                );
                for path in seen.exposed() {
                    let exposed = report.exposed();
                    assert!(
                        exposed.iter().any(|it| covers(it, path)),
                        "{path} in {exposed:?}: {context}"
                    );
                }
            }
        }
    }
}

#[test]
fn no_variant_is_reported_as_renamed() {
    let policy = policy().rename_all(Case::Camel).build().unwrap();
    for schema in exhibit(External::Idle).schemas {
        let report = policy.check(&schema);
        let renamed = report.changes().iter().filter(|it| it.kind() == ChangeKind::Renamed);
        let paths: Vec<_> = renamed.map(|it| it.path().to_string()).collect();
        assert!(paths.contains(&"Held.user_name".into()), "{report}");
        assert!(paths.iter().all(|it| it.ends_with("user_name")), "{report}");
    }
}
