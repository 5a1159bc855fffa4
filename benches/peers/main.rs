//! Times asdict beside its peers: `cargo bench --bench peers [-- FOLDER]`.

mod race;
mod rivals;
#[path = "../support/mod.rs"]
mod support;

use std::fmt::Debug;
use std::hint::black_box;

use asdict::{Case, Policy};
use serde::Serialize;
use serde::de::DeserializeOwned;

use self::race::Race;
use self::support::{Data, Outcome};

fn main() -> Outcome {
    let data = Data::load()?;
    let Data { twitter, catalog, canada, triple } = &data;
    let tenfold = data.tenfold();

    convert("twitter", twitter)?;
    convert("citm_catalog", catalog)?;
    convert("canada", canada)?;
    convert("three integers", triple)?;
    convert("twitter x 10", &tenfold)?;

    convert_back("twitter", twitter)?;
    convert_back("citm_catalog", catalog)?;
    convert_back("canada", canada)?;

    let hidden = ["location", "utc_offset", "id_str"];
    filter("twitter", twitter, hidden)?;
    filter("citm_catalog", catalog, ["logo", "amount", "venueCode"])?;
    filter("canada", canada, ["name", "secret", "token"])?;
    filter("twitter x 10", &tenfold, hidden)?;

    other_rules(twitter)?;
    pick(&twitter.statuses)
}

fn convert<T: Serialize + Clone>(name: &str, value: &T) -> Outcome {
    assert_eq!(serde_json::to_string(&asdict::to_dict(value)?)?, serde_json::to_string(value)?);
    let value = || black_box(value);
    Race::new(format!("to a tree: {name}"))
        .with("serde_json::to_value", || serde_json::to_value(value()))
        .with("asdict::to_dict", || asdict::to_dict(value()))
        .with("serde_buf", || serde_buf::Owned::buffer(value()))
        .with("serde-content", || serde_content::Serializer::new().serialize(value()))
        .with("serde-value", || serde_value::to_value(value()))
        .with("Clone of the source", || value().clone())
        .run();
    Ok(())
}

fn convert_back<T: Serialize + DeserializeOwned + PartialEq + Debug>(
    name: &str,
    value: &T,
) -> Outcome {
    let (json, dict) = (serde_json::to_value(value)?, asdict::to_dict(value)?);
    assert_eq!(&asdict::from_dict::<T>(dict.clone())?, value);
    Race::new(format!("from a tree: {name}"))
        .with_input("serde_json::from_value", || json.clone(), serde_json::from_value::<T>)
        .with_input("asdict::from_dict", || dict.clone(), asdict::from_dict::<T>)
        .run();
    Ok(())
}

/// Drops three names at any depth, and every `None`.
fn filter<T: Serialize>(name: &str, value: &T, hidden: [&'static str; 3]) -> Outcome {
    let selectors = hidden.map(|name| format!("**.{name}"));
    let policy = Policy::builder().exclude(selectors).exclude_none().build()?;
    let hooks = rivals::SkipNames(hidden);
    let value = || black_box(value);
    let edited = || {
        let mut tree = serde_json::to_value(value())?;
        rivals::edit(&mut tree, &hidden);
        serde_json::to_string(&tree)
    };
    let parse = |json: String| serde_json::from_str::<serde_json::Value>(&json);
    assert_eq!(parse(policy.to_json(value())?)?, parse(edited()?)?);
    serde_json::to_string(&serde_hooks::ser::hook(value(), &hooks))?;

    Race::new(format!("filtered JSON: {name}"))
        .with("serde_json::to_string, unfiltered", || serde_json::to_string(value()))
        .with("policy.to_json", || policy.to_json(value()))
        .with("policy.apply", || serde_json::to_string(&policy.apply(value())))
        .with("serde_hooks", || serde_json::to_string(&serde_hooks::ser::hook(value(), &hooks)))
        .with("edit the JSON tree", edited)
        .run();
    Ok(())
}

fn other_rules<T: Serialize>(value: &T) -> Outcome {
    let policies = [
        ("no rules", Policy::builder()),
        ("exclude statuses.user.location", Policy::builder().exclude("statuses.user.location")),
        ("exclude User::location", Policy::builder().exclude("User::location")),
        ("exclude #secret", Policy::builder().exclude("#secret")),
        ("redact **.*_url", Policy::builder().redact("**.*_url")),
        ("filter", Policy::builder().filter(|field| field.name() != Some("location"))),
        ("rename_all", Policy::builder().rename_all(Case::Camel)),
        ("sort_keys", Policy::builder().sort_keys()),
        ("dict_factory", Policy::builder().dict_factory(|fields| Ok(fields.into()))),
    ];
    let mut race = Race::new("policy.to_json by rule: twitter")
        .with("serde_json::to_string, unfiltered", || serde_json::to_string(black_box(value)));
    for (name, rules) in policies {
        let policy = rules.build()?;
        race = race.with(name, move || policy.to_json(black_box(value)));
    }
    race.run();
    Ok(())
}

/// Serves `?fields=` for a list of statuses.
fn pick<T: Serialize>(statuses: &[T]) -> Outcome {
    const FIELDS: &str = "id, text, user.screen_name";
    let build = || Policy::builder().include(black_box(FIELDS)).build();
    let policy = build()?;
    Race::new(format!("include {FIELDS}"))
        .with("serde_json::to_string, unfiltered", || serde_json::to_string(black_box(statuses)))
        .with("policy.to_json", || policy.to_json(black_box(statuses)))
        .with("Policy::build", build)
        .run();
    let each = |write: &dyn Fn(&T) -> bool| statuses.iter().all(|status| write(black_box(status)));
    Race::new("the same, one call for each status")
        .with("serde_json::to_string, unfiltered", || {
            each(&|status| black_box(serde_json::to_string(status)).is_ok())
        })
        .with("policy.to_json", || each(&|status| black_box(policy.to_json(status)).is_ok()))
        .run();
    Ok(())
}
