//! Holds `check`, `policy.schema` and `columns_from` to real output, for serde's attributes and each source of a schema.

use std::collections::BTreeMap;

use asdict::{Case, ChangeKind, ErrorKind, Mask, Policy, Schema, dict};
use fastrand::Rng;
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use utoipa::ToSchema;

use crate::rounds::rounds;
use crate::seeds::{is_one_seed, seeds};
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
    struct Nested { top_user: Option<User>, token: Option<Token>, state: External }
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

type Use<T, R> = Box<dyn Fn(&T) -> R>;

/// A type's schemas, and what a policy does to a filled value of it.
struct Exhibit {
    schemas: [Schema; 3],
    explain: Use<Policy, asdict::Report>,
    json: Use<Policy, asdict::Result<String>>,
    csv: Use<asdict::csv::Exporter, asdict::Result<String>>,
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
    let value = std::rc::Rc::new(value);
    let (for_json, for_csv) = (value.clone(), value.clone());
    Exhibit {
        schemas: [Schema::of::<T>(), schemars, utoipa],
        explain: Box::new(move |policy| policy.explain(&value).unwrap()),
        json: Box::new(move |policy| policy.to_json(&for_json)),
        csv: Box::new(move |csv| csv.to_string([&for_csv])),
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
        exhibit(Nested {
            top_user: Some(user()),
            token: Some(Token(pw())),
            state: External::Held(user()),
        }),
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
        for mut rng in seeds(rounds(150)) {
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

/// The selector of each place in `json`.
fn paths(json: &Json, at: &str, all: &mut Vec<String>) {
    let items =
        json.as_array().into_iter().flatten().enumerate().map(|(n, it)| (format!("{at}[{n}]"), it));
    let members =
        json.as_object().into_iter().flatten().map(|(name, it)| (format!("{at}[{name:?}]"), it));
    for (path, part) in items.chain(members) {
        paths(part, &path, all);
        all.push(path);
    }
}

fn any_view(rng: &mut Rng) -> Policy {
    let rules = (0..3).fold(policy(), |rules, _| match (rng.u8(..13), selector(rng)) {
        (0 | 1, it) => rules.exclude(it),
        (2, it) => rules.include(it),
        (3, it) => rules.redact(it),
        (4, it) => rules.mask(it, Mask::last(1)),
        (5, it) => rules.rename(it, "other"),
        (6, it) => rules.transform(it, |old| Ok(dict! { "was" => old }.into())),
        (7, _) => {
            rules.computed_after("User", "user_name", "more_of", |_| Ok(dict! { "a" => 1 }.into()))
        }
        (8, _) => rules.dict_factory_for("User", |old| Ok(dict! { "was" => old }.into())),
        (9, _) => rules.exclude_none().sort_keys(),
        (10, _) => rules.record_factory(|old| Ok(dict! { "was" => old }.into())),
        _ => rules.rename_all(Case::Camel),
    });
    rules.build().unwrap()
}

#[test]
fn each_path_that_goes_out_is_in_the_schema_of_the_view_or_out_of_its_sight() {
    let (mut matched, unfilled) =
        (0, exhibit(Nested { top_user: None, token: None, state: External::Idle }));
    for (number, exhibit) in zoo().iter().chain([&unfilled]).enumerate() {
        for mut rng in seeds(rounds(200)) {
            let (view, mut all) = (any_view(&mut rng), Vec::new());
            let Ok(json) = (exhibit.json)(&view) else { continue };
            paths(&serde_json::from_str(&json).unwrap(), "", &mut all);
            let client = policy().include(all.join(",")).build().unwrap();
            for (source, schema) in exhibit.schemas.iter().enumerate() {
                let (report, context) = (
                    client.check(&view.schema(schema)),
                    format!("type {number}, source {source}, {view:?}"),
                );
                assert!(report.unmatched().is_empty(), "{context}: {json}\n{report}");
                matched += all.len() - report.unchecked().len();
                if let Err(error) = (exhibit.csv)(&view.csv().columns_from(schema)) {
                    assert!(error.kind() != ErrorKind::UnknownKey, "{context}: {error}");
                }
            }
        }
    }
    assert!(
        is_one_seed() || matched > rounds(15_000) as usize,
        "only {matched} paths were in sight"
    );
}

#[test]
fn no_field_that_a_path_hides_is_in_the_schema_of_the_view() {
    let mut hidden = 0;
    for (number, exhibit) in zoo().iter().enumerate() {
        let mut all = Vec::new();
        paths(
            &serde_json::from_str(&(exhibit.json)(&Policy::default()).unwrap()).unwrap(),
            "",
            &mut all,
        );
        for (schema, path) in
            exhibit.schemas.iter().flat_map(|it| all.iter().map(move |path| (it, path)))
        {
            // A list may have an item, and a map a key, whatever is hidden of others.
            let (view, client) =
                (policy().exclude(path).build().unwrap(), policy().include(path).build().unwrap());
            let is_listed = |it: &asdict::Change| it.kind() == ChangeKind::Dropped;
            let is_open = client.check(schema).exposed().iter().any(|it| it.contains('*'))
                || !path.ends_with("\"]");
            if view.check(schema).changes().iter().any(is_listed) && !is_open {
                let report = client.check(&view.schema(schema));
                assert_eq!(
                    report.unmatched().len() + report.unchecked().len(),
                    1,
                    "type {number}: {path}"
                );
                hidden += 1;
            }
        }
    }
    assert!(hidden > 100, "only {hidden} fields were hidden");
}
