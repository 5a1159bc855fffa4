//! Times asdict beside its peers: `cargo bench --bench peers [-- FOLDER]`.

mod cliffs;
mod logs;
mod race;
mod rivals;
mod schemas;
#[path = "../support/mod.rs"]
mod support;
mod tools;

use std::fmt::Debug;
use std::hint::black_box;

use asdict::{Case, Mask, Policy, Where};
use serde::Serialize;
use serde::de::DeserializeOwned;

use self::race::Race;
use self::support::models::Twitter;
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
    let (in_catalog, absent) = (["logo", "amount", "venueCode"], ["name", "secret", "token"]);
    filter("twitter", twitter, hidden)?;
    filter("citm_catalog", catalog, in_catalog)?;
    filter("canada", canada, absent)?;
    filter("three integers", triple, absent)?;
    filter("one status", &twitter.statuses[0], hidden)?;
    filter("twitter x 10", &tenfold, hidden)?;

    hooks("twitter", twitter, hidden)?;
    hooks("citm_catalog", catalog, in_catalog)?;
    hooks("canada", canada, absent)?;
    hooks("three integers", triple, absent)?;

    other_rules(twitter)?;
    conditions("twitter", twitter)?;
    conditions("one status", &twitter.statuses[0])?;
    repr(twitter);
    cliffs::run(twitter)?;
    single_call(twitter, triple, hidden);
    two_threads(twitter, hidden)?;
    pick(&twitter.statuses)?;
    logs::run(twitter)?;
    schemas::run()?;
    tools::run(twitter, &tenfold)
}

/// Drops three names at any depth, and every `None`.
fn skips(hidden: [&str; 3]) -> asdict::Result<Policy> {
    Policy::builder().exclude(hidden.map(|name| format!("**.{name}"))).exclude_none().build()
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

fn filter<T: Serialize>(name: &str, value: &T, hidden: [&'static str; 3]) -> Outcome {
    let policy = skips(hidden)?;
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
        .with("to_writer", || {
            let mut file = Vec::new();
            policy.json().to_writer(&mut file, value()).map(|()| file)
        })
        .with("policy.apply", || serde_json::to_string(&policy.apply(value())))
        .with("serde_hooks", || serde_json::to_string(&serde_hooks::ser::hook(value(), &hooks)))
        .with("edit the JSON tree", edited)
        .run();
    Ok(())
}

fn hooks<T: Serialize>(name: &str, value: &T, hidden: [&str; 3]) -> Outcome {
    let factory = Policy::builder().dict_factory(|fields| Ok(fields.into())).build()?;
    let skips = skips(hidden)?;
    assert_eq!(factory.to_dict(value)?, asdict::to_dict(value)?);
    Race::new(format!("policy.to_dict: {name}"))
        .with("asdict::to_dict", || asdict::to_dict(black_box(value)))
        .with("identity factory", || factory.to_dict(black_box(value)))
        .with("skips", || skips.to_dict(black_box(value)))
        .run();
    Ok(())
}

fn repr<T: Serialize + Debug>(value: &T) {
    Race::new("Debug text: twitter")
        .with("derive(Debug)", || format!("{:?}", black_box(value)))
        .with("asdict::repr", || format!("{:?}", asdict::repr(black_box(value))))
        .run();
}

/// A policy that is built, used once and dropped.
fn single_call(twitter: &Twitter, triple: &impl Serialize, hidden: [&str; 3]) {
    fn race<T: Serialize>(name: &str, value: &T, hidden: [&str; 3]) {
        Race::new(format!("a policy for one call: {name}"))
            .with("serde_json::to_string, unfiltered", || serde_json::to_string(black_box(value)))
            .with("build", || skips(black_box(hidden)))
            .with("build and to_json", || skips(black_box(hidden))?.to_json(black_box(value)))
            .run();
    }
    race("three integers", triple, hidden);
    race("one status", &twitter.statuses[0], hidden);
    race("twitter", twitter, hidden);
}

fn two_threads<T: Serialize + Sync>(value: &T, hidden: [&str; 3]) -> Outcome {
    let (one, other) = (skips(hidden)?, skips(hidden)?);
    let work = |policy: &Policy| (0..20).all(|_| black_box(policy.to_json(value)).is_ok());
    let both = |first, second| {
        std::thread::scope(|scope| (scope.spawn(move || work(first)), work(second)).1)
    };
    Race::new("20 calls on each thread: twitter")
        .with("two threads, a policy each", || both(&one, &other))
        .with("two threads, one policy", || both(&one, &one))
        .with("one thread", || work(&one))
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
        ("mask **.*_url", Policy::builder().mask("**.*_url", Mask::last(4))),
        ("redact <Url>", Policy::builder().redact("<Url>")),
        ("redact <str>", Policy::builder().redact("<str>")),
        ("prune_empty", Policy::builder().prune_empty()),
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

fn conditions<T: Serialize>(name: &str, value: &T) -> Outcome {
    let always = Policy::builder().exclude("User::location").build()?;
    let unless_own = Policy::builder().exclude(Where("User::{id != $viewer}.location")).build()?;
    Race::new(format!("a condition: {name}"))
        .with("exclude User::location", || always.to_json(black_box(value)))
        .with("the same for others only, with its bind", || {
            unless_own.bind("viewer", black_box(7))?.to_json(black_box(value))
        })
        .run();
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
