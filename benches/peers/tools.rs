//! Times `check`, `diff`, `patch`, CSV and the edits of a dict.

use std::hint::black_box;
use std::io::sink;

use asdict::{Case, Dict, Policy, Schema, dict};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use crate::race::Race;
use crate::support::Outcome;
use crate::support::models::Twitter;

pub(crate) fn run(twitter: &Twitter, tenfold: &Twitter) -> Outcome {
    check()?;
    diff(twitter)?;
    patch(twitter)?;
    csv();
    growth(twitter, tenfold)
}

fn check() -> Outcome {
    let schema = Schema::of::<Twitter>();
    let policy = Policy::builder().include("statuses(id,text,user(screen_name))").build()?;
    assert!(policy.check(&schema).unmatched().is_empty());
    Race::new("a schema of the twitter model")
        .with("Schema::of", Schema::of::<Twitter>)
        .with("check three fields", || policy.check(black_box(&schema)))
        .run();
    Ok(())
}

/// The same data with one status edited and another removed.
fn edited(twitter: &Twitter) -> Outcome<Twitter> {
    let mut dict = asdict::to_dict(twitter)?;
    dict.set_path("statuses[10].user.name", "Ada")?;
    dict.remove_path("statuses[90]");
    Ok(asdict::from_dict(dict)?)
}

fn diff(old: &Twitter) -> Outcome {
    let new = &edited(old)?;
    assert_eq!(asdict::diff(old, new)?.len(), 2);
    Race::new("diff: twitter")
        .with("json_patch::diff, with to_value", || {
            Ok::<_, serde_json::Error>(json_patch::diff(
                &serde_json::to_value(old)?,
                &serde_json::to_value(new)?,
            ))
        })
        .with("asdict::diff", || asdict::diff(black_box(old), new))
        .run();
    Ok(())
}

fn patch(twitter: &Twitter) -> Outcome {
    fn race<T>(name: &str, old: &T, body: &Json) -> Outcome
    where
        T: Serialize + DeserializeOwned + PartialEq,
    {
        let policy = writable()?;
        let unguarded = || {
            let mut tree = serde_json::to_value(black_box(old))?;
            json_patch::merge(&mut tree, body);
            serde_json::from_value::<T>(tree)
        };
        assert!(policy.patch(old, body.clone())? == unguarded()?);
        let unknown: Dict = (0..5000).map(|n| (format!("k{n}"), ())).collect();
        Race::new(format!("patch: {name}"))
            .with("to_value, json_patch::merge, from_value", unguarded)
            .with_input("policy.patch", || body.clone(), |body| policy.patch(black_box(old), body))
            .with_input(
                "refusing 5,000 unknown keys",
                || unknown.clone(),
                |body| policy.patch(old, body),
            )
            .run();
        Ok(())
    }
    race("twitter", twitter, &json!({ "search_metadata": { "count": 1 } }))?;
    race("one status", &twitter.statuses[0], &json!({ "text": "a", "user": { "name": "Ada" } }))
}

fn writable() -> asdict::Result<Policy> {
    Policy::builder().exclude("**.verified, **.id_str").redact("**.location").build()
}

#[derive(Serialize)]
struct Flat {
    id: u32,
    name: String,
    email: String,
    score: f64,
    is_active: bool,
    note: Option<u8>,
}

#[derive(Serialize)]
struct Nested<'a> {
    user: &'a Flat,
    tags: [u8; 2],
}

fn csv() {
    let row = |id: u32| {
        let (name, email) = (format!("Customer {id}"), format!("c{id}@example.com"));
        Flat { id, name, email, score: f64::from(id) / 8.0, is_active: id < 9, note: None }
    };
    let (rows, exporter) = (Vec::from_iter((0..20_000).map(row)), Policy::default().csv());
    Race::new("CSV: 20,000 flat rows")
        .with("csv::Writer::serialize", || {
            let mut writer = csv::Writer::from_writer(sink());
            rows.iter().try_for_each(|row| writer.serialize(row))
        })
        .with("policy.csv", || exporter.to_writer(sink(), &rows))
        .with("its Writer", || {
            let mut writer = exporter.writer(sink());
            rows.iter().try_for_each(|row| writer.write(row)).and_then(|()| writer.finish())
        })
        .with("JSON Lines", || Policy::default().json().to_lines(sink(), &rows))
        .run();
    let nested = |count| {
        exporter.to_writer(sink(), rows[..count].iter().map(|user| Nested { user, tags: [1, 2] }))
    };
    Race::new("growth: CSV of nested rows")
        .with("once", || nested(2000))
        .with("ten times", || nested(20_000))
        .run();
}

#[derive(Serialize, serde::Deserialize, PartialEq, Default)]
struct Bag {
    items: Vec<Json>,
    #[serde(flatten)]
    rest: std::collections::BTreeMap<String, u8>,
}

#[derive(Serialize, serde::Deserialize, PartialEq)]
struct Order {
    lines: Vec<Line>,
}

#[derive(Serialize, serde::Deserialize, PartialEq)]
struct Line {
    id: u32,
    quantity: u8,
    cost: u32,
}

/// Makes a body of about so many bytes as JSON.
type MakeBody = fn(usize) -> Dict;

const HOSTILE: [(&str, MakeBody); 5] = [
    ("one long key", |size| dict! { "k".repeat(size / 2) => keys(size / 24, |_| None) }),
    ("nulls", |size| keys(size / 12, |_| None)),
    ("keys and nulls", |size| keys(size / 10, |n| (n % 50 > 0).then_some(1))),
    ("keys, the last one bad", |size| {
        keys(size / 10, |n| Some(if n + 1 < size / 10 { 1 } else { 999 }))
    }),
    ("small maps", |size| {
        dict! { "items" => (0..size / 12).map(|n| dict! { format!("{n:x}") => 1 }).collect::<Vec<_>>() }
    }),
];

fn keys(count: usize, value: impl Fn(usize) -> Option<u16>) -> Dict {
    (0..count).map(|n| (format!("{n:x}"), value(n))).collect()
}

/// Each operation on an input, and on one ten times as large.
fn growth(twitter: &Twitter, tenfold: &Twitter) -> Outcome {
    fn race<I, R>(name: &str, inputs: &[I; 2], work: impl Fn(&I) -> R) {
        let race = Race::new(format!("growth: {name}"));
        race.with("once", || work(&inputs[0])).with("ten times", || work(&inputs[1])).run();
    }
    let pairs = [(twitter, edited(twitter)?), (tenfold, edited(tenfold)?)];
    race("diff", &pairs, |(old, new)| asdict::diff(old, new));
    race("replace", &pairs, |(old, _)| {
        asdict::replace(*old, dict! { "search_metadata" => dict! { "count" => 1 } })
    });
    let wide = [1000, 10_000]
        .map(|len| (0..len).map(|n| (format!("k{n}"), dict! { "a" => n })).collect::<Dict>());
    let policy = writable()?;
    let guarded = Policy::builder().rename_all(Case::Camel).exclude("#secret, **.pin").build()?;
    race("patch, by the value", &pairs, |(old, _)| {
        policy.patch(*old, dict! { "search_metadata" => dict! { "count" => 1 } })
    });
    race("patch, by the body", &wide, |body| policy.patch(&json!({}), body.clone()));
    for (name, body) in HOSTILE {
        race(&format!("patch, 1 MB of {name}"), &[100_000, 1_000_000].map(body), |body| {
            guarded.patch(&Bag::default(), body.clone()).is_ok()
        });
    }
    let keyed =
        Policy::builder().exclude("**.cost").writable("lines").key_by("lines", "id").build()?;
    let orders = [1000, 10_000].map(|len| {
        let old = Order { lines: (0..len).map(|id| Line { id, quantity: 1, cost: 7 }).collect() };
        let lines = (0..len).rev().map(|id| dict! { "id" => id, "quantity" => id % 3 });
        let body = dict! { "lines" => lines.collect::<Vec<_>>() };
        keyed.patch(&old, body.clone()).map(|new| (old, body, new))
    });
    let orders = orders.map(|it| it.expect("each line is there"));
    race("patch, 10,000 keyed items", &orders, |(old, body, _)| keyed.patch(old, body.clone()));
    race("diff, 10,000 keyed items", &orders, |(old, _, new)| keyed.diff(old, new));
    race("merge", &wide, |dict| dict.clone().merge(dict.clone()));
    race("flatten and unflatten", &wide, |dict| dict.flatten(".")?.unflatten("."));
    Ok(())
}
