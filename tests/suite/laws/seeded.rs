//! The four laws and their kin, on seeded values and policies.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};

use asdict::json::Keys;
use asdict::{ErrorKind, Policy, Value, Where};
use fastrand::Rng;
use serde::Serialize;
use serde_json::Value as Json;

use crate::support::any::{Any, Fields, Items, Mix, Style};
use crate::support::hooks::{any_mask, with_hooks, with_renames};
use crate::support::naive::Edits;
use crate::support::rounds::rounds;
use crate::support::seeds::{is_one_seed, seeds};
use crate::support::{arbitrary_precision, policy};

const EVERYTHING: Mix = Mix { plain_json: false, sized: false, sets: false };
const PLAIN_JSON: Mix = Mix { plain_json: true, sized: false, sets: false };

const WITH_SETS: Mix = Mix { sets: true, ..PLAIN_JSON };

fn for_values(count: u32, mix: Mix, test: impl Fn(&mut Rng, Any)) {
    for mut rng in seeds(rounds(count)) {
        let value = match Any::generate(&mut rng, mix, 4) {
            // No member leads to a tag at the root, so no path can name it.
            wrapper @ (Any::Some(_) | Any::Newtype(_) | Any::Secret(_)) => {
                Any::Fields(Fields::Struct, vec![("a", wrapper)])
            }
            other => other,
        };
        test(&mut rng, value);
    }
}

fn cbor(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    bytes
}

fn parse(json: &str) -> Json {
    serde_json::from_str(json).unwrap()
}

#[test]
fn law_1_the_tree_writes_the_json_of_its_source() {
    for_values(3000, EVERYTHING, |_, value| {
        let expected = serde_json::to_string(&value).unwrap();
        let tree = asdict::to_value(&value).unwrap();
        assert_eq!(serde_json::to_string(&tree).unwrap(), expected);
        assert_eq!(asdict::to_json(&value).unwrap(), expected);
        assert_eq!(asdict::to_json(&tree).unwrap(), expected);
        let pretty = Policy::default().json().pretty().to_string(&value).unwrap();
        assert_eq!(pretty, serde_json::to_string_pretty(&value).unwrap());
    });
}

#[test]
fn law_1_rules_that_match_nothing_leave_every_format_its_bytes() {
    let busy = policy()
        .exclude("**.absent, **[9], Absent::x, #absent")
        .filter(|_| true)
        .rename("**.absent", "x");
    for policy in [Policy::default(), busy.build().unwrap()] {
        for_values(1500, EVERYTHING, |_, value| {
            let applied = policy.apply(&value);
            assert_eq!(serde_json::to_vec(&applied).unwrap(), serde_json::to_vec(&value).unwrap());
            assert_eq!(rmp_serde::to_vec(&applied).unwrap(), rmp_serde::to_vec(&value).unwrap());
            assert_eq!(
                rmp_serde::to_vec_named(&applied).unwrap(),
                rmp_serde::to_vec_named(&value).unwrap()
            );
            assert_eq!(cbor(&applied), cbor(&value));
            assert_eq!(postcard::to_stdvec(&applied), postcard::to_stdvec(&value));
            assert_eq!(ron::to_string(&applied).ok(), ron::to_string(&value).ok());
            assert_eq!(
                serde_norway::to_string(&applied).ok(),
                serde_norway::to_string(&value).ok()
            );
        });
    }
}

#[test]
fn law_2_a_path_means_what_it_means_in_the_json() {
    let changed = std::cell::Cell::new(0);
    for_values(12_000, PLAIN_JSON, |rng, value| {
        let edits = Edits::generate(rng);
        if edits.may_hide_a_tag() {
            return;
        }
        let expected = edits.apply(&value);
        changed.set(changed.get() + u32::from(expected != serde_json::to_value(&value).unwrap()));
        let policy = edits.builder().build().unwrap();
        for _cold_and_warm in 0..2 {
            assert_eq!(parse(&policy.to_json(&value).unwrap()), expected, "{edits:?}\n{value:?}");
        }
    });
    assert!(
        is_one_seed() || changed.get() > rounds(4000),
        "only {} policies changed anything",
        changed.get()
    );
}

/// Each output of `policy` as JSON, or `None` where it fails.
fn every_json(policy: &Policy, value: &Any) -> [Option<String>; 8] {
    let mut written = Vec::new();
    let streamed = policy.json().to_writer(&mut written, value);
    let listening = Policy::builder().exclude("#absent, <Absent>").build().unwrap();
    [
        policy.to_json(value).ok(),
        policy.to_value(value).ok().map(|tree| serde_json::to_string(&tree).unwrap()),
        streamed.ok().map(|()| String::from_utf8(written).unwrap()),
        policy.json().keys(Keys::Pairs).to_string(value).ok(),
        serde_json::to_string(&policy.apply(value)).ok(),
        serde_json::to_string(&policy.apply(value).single_pass()).ok(),
        asdict::to_json(&policy.apply(value)).ok(),
        listening.to_json(&policy.apply(value)).ok(),
    ]
}

#[test]
fn law_3_every_output_gets_the_same_decisions_cold_and_warm() {
    let written = std::cell::Cell::new(0);
    for_values(4000, WITH_SETS, |rng, value| {
        let rules = with_hooks(Edits::generate(rng).builder(), rng);
        let policy = rules.build().unwrap();
        let context = format!("{policy:?}\n{value:?}");
        let cold = every_json(&policy, &value);
        assert_eq!(cold.to_vec(), vec![cold[0].clone(); cold.len()], "{context}");
        assert_eq!(every_json(&policy, &value), cold, "{context}");
        let tree = match policy.to_value(&value) {
            Ok(tree) => tree,
            Err(error) => return assert_eq!(error.kind(), ErrorKind::DuplicateKey, "{context}"),
        };
        written.set(written.get() + 1);
        match value.serialize(policy.serializer()) {
            Ok(direct) => assert_eq!(direct, tree, "{context}"),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Unsupported, "{context}"),
        }
        // repr masks the tag by itself.
        if !context.contains("Secret(") {
            let printed = policy.repr(&value).to_string();
            assert_eq!(printed, asdict::repr(&tree).to_string(), "{context}");
        }
    });
    assert!(
        is_one_seed() || written.get() > rounds(3000),
        "only {} policies gave an output",
        written.get()
    );
}

/// A part that no selector matches is simply entered. A filter makes each go by the rules.
#[test]
fn law_3_the_short_way_decides_as_the_long_one_does() {
    #[derive(Serialize)]
    struct Thing {
        a: Option<u8>,
        b: Option<Box<Thing>>,
        ab: Vec<Thing>,
        pw: String,
        #[serde(serialize_with = "asdict::tag::secret")]
        a_b: bool,
        é: BTreeMap<&'static str, Option<u8>>,
    }

    fn thing(rng: &mut Rng, depth: usize) -> Thing {
        Thing {
            a: rng.bool().then_some(1),
            b: (depth > 0 && rng.bool()).then(|| thing(rng, depth - 1).into()),
            ab: (0..rng.usize(..=depth)).map(|_| thing(rng, depth - 1)).collect(),
            pw: "x".repeat(rng.usize(..2)),
            a_b: true,
            é: [("a", None), ("pw", Some(2))].into_iter().take(rng.usize(..3)).collect(),
        }
    }

    for mut rng in seeds(rounds(3000)) {
        let (value, rules) = (thing(&mut rng, 2), Edits::generate(&mut rng).builder());
        let planned = rules.clone().filter(|_| true).build().unwrap().to_json(&value).unwrap();
        let policy = rules.build().unwrap();
        assert_eq!(policy.to_json(&value).unwrap(), planned, "{policy:?}");
        assert_eq!(serde_json::to_string(&policy.apply(&value)).unwrap(), planned, "{policy:?}");
    }
}

#[test]
fn lengths_are_true_under_any_policy() {
    for_values(4000, Mix { sized: true, ..WITH_SETS }, |rng, value| {
        let policy = with_hooks(Edits::generate(rng).builder(), rng).build().unwrap();
        let Ok(tree) = policy.to_value(&value) else {
            return assert!(rmp_serde::to_vec(&policy.apply(&value)).is_err());
        };
        let (applied, tree) = ((policy.apply(&value), 99), (tree, 99));
        let read_cbor =
            |bytes: Vec<u8>| ciborium::from_reader::<ciborium::Value, _>(&bytes[..]).unwrap();
        assert_eq!(read_cbor(cbor(&applied)), read_cbor(cbor(&tree)), "{policy:?}\n{value:?}");
        assert_eq!(
            rmp_serde::to_vec_named(&applied).unwrap(),
            rmp_serde::to_vec_named(&tree).unwrap()
        );
        // postcard refuses a length that is not known.
        postcard::to_stdvec(&applied).unwrap();
    });
}

/// Puts `secret` somewhere in `value`, and says whether there was a place for it.
fn plant(rng: &mut Rng, value: &mut Any, secret: &Any) -> bool {
    let parts: Vec<&mut Any> = match value {
        Any::Some(inner)
        | Any::Newtype(inner)
        | Any::Secret(inner)
        | Any::NewtypeVariant(_, inner) => vec![inner],
        Any::Items(_, items) => items.iter_mut().collect(),
        Any::Fields(_, fields) => fields.iter_mut().map(|(_, value)| value).collect(),
        Any::Map(_, entries) => entries.iter_mut().map(|(_, value)| value).collect(),
        _ => Vec::new(),
    };
    let Some(part) = rng.choice(parts) else { return false };
    if !plant(rng, part, secret) {
        *part = secret.clone();
    }
    true
}

/// Every output of `policy` as text, errors included.
fn every_text(policy: &Policy, value: &impl Serialize) -> Vec<String> {
    fn text<T: std::fmt::Debug, E: std::fmt::Display>(result: Result<T, E>) -> String {
        result.map_or_else(|error| error.to_string(), |output| format!("{output:?}"))
    }
    let lossy = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    vec![
        text(policy.to_json(value)),
        text(policy.to_value(value)),
        format!("{0} {0:#?}", policy.repr(value)),
        text(policy.explain(value)),
        text(policy.diff(&(), value)),
        text(rmp_serde::to_vec(&policy.apply(value)).map(lossy)),
        #[cfg(feature = "csv")]
        text(policy.csv().to_string([value])),
    ]
}

#[test]
fn law_4_a_secret_that_a_policy_hides_appears_in_no_output() {
    const MARK: &str = "S3CR3T";
    for_values(4000, WITH_SETS, |rng, mut value| {
        let marks = [Any::Str(MARK.into()), Any::Displayed(MARK.into()), Any::UnitVariant(MARK)];
        let mark = rng.choice(marks).unwrap();
        let (secret, selector) = match rng.u8(..10) {
            0..3 => (Any::Secret(mark.into()), "#secret"),
            3 => (Any::Fields(Fields::Struct, vec![("key", mark)]), "Thing::key"),
            4 => (Any::Fields(Fields::Flattened, vec![("key", mark)]), "Any::k*"),
            5 => (Any::Map(Style::Stepwise, vec![(Any::Str("key".into()), mark)]), "**.key"),
            7 => {
                let fields = vec![("value", mark), ("name", Any::Str("KEY".into()))];
                let kind =
                    rng.choice([Fields::Struct, Fields::Flattened, Fields::Variant("a")]).unwrap();
                (Any::Fields(kind, fields), r#"**{name = "KEY"}.value"#)
            }
            8 => (
                Any::Items(Items::Tuple, vec![Any::Str("KEY".into()), mark]),
                r#"**{[0] ~ "K*"}[1]"#,
            ),
            9 => (mark, r#"**{~ "S3*"}"#),
            _ => (Any::Items(Items::TupleVariant("key"), vec![mark]), "**.key[0]"),
        };
        if !plant(rng, &mut value, &secret) {
            return;
        }
        let rules = Edits::generate(rng).builder();
        // A closure reads the source unfiltered, and only a tag follows what it copies.
        let rules =
            if selector == "#secret" { with_hooks(rules, rng) } else { with_renames(rules, rng) };
        let rules = match rng.u8(..3) {
            0 => rules.exclude(Where(selector)),
            1 => rules.redact(Where(selector)),
            _ => rules.mask(Where(selector), any_mask(rng)),
        };
        let policy = rules.build().unwrap();
        let other = with_hooks(Edits::generate(rng).builder(), rng).build().unwrap();
        let outputs = [
            every_text(&policy, &value),
            every_text(&policy, &value),
            every_text(&other, &policy.apply(&value)),
            every_text(&policy, &Policy::default().apply(&value)),
        ];
        assert!(asdict::to_json(&value).unwrap().contains(MARK));
        for (route, output) in outputs.concat().iter().enumerate() {
            assert!(!output.contains(MARK), "{route}: {output}\n{policy:?}\n{other:?}\n{value:?}");
        }
    });
}

#[test]
fn every_path_that_a_report_prints_selects_its_own_place() {
    for_values(1500, PLAIN_JSON, |rng, value| {
        let report = Edits::generate(rng).builder().build().unwrap().explain(&value).unwrap();
        for change in report.changes().iter().filter(|it| !it.path().is_empty()) {
            let alone = policy()
                .redact(change.path().to_string())
                .build()
                .unwrap()
                .explain(&value)
                .unwrap();
            assert!(
                alone.changes().iter().any(|it| it.path() == change.path()),
                "{}\n{value:?}",
                change.path()
            );
        }
    });
}

#[test]
fn a_tree_converts_to_itself_by_every_route() {
    for_values(2000, EVERYTHING, |_, value| {
        let tree = asdict::to_value(&value).unwrap();
        let printed = format!("{tree} {}", asdict::repr(&tree));
        let routes = [
            asdict::to_value(&tree),
            Policy::default().to_value(&value),
            Policy::default().to_value(&tree),
            tree.serialize(asdict::Serializer::new()),
        ];
        for other in routes.map(Result::unwrap) {
            assert_eq!(other, tree);
            assert_eq!(format!("{other} {}", asdict::repr(&other)), printed);
        }
    });
}

#[test]
fn a_tree_reads_back_as_its_json() {
    for_values(2000, PLAIN_JSON, |_, value| {
        let tree = asdict::to_value(&value).unwrap();
        let expected = serde_json::to_value(&value).unwrap();
        assert_eq!(Json::try_from(&tree).unwrap(), expected);
        assert_eq!(asdict::from_value::<Json>(tree).unwrap(), expected);
        assert_eq!(Json::try_from(Value::from(expected.clone())).unwrap(), expected);
        assert_eq!(
            serde_json::from_value::<Value>(expected.clone()).unwrap(),
            Value::from(expected)
        );
    });
    assert_eq!(Json::try_from(Value::from(u128::MAX)).is_ok(), arbitrary_precision());
}

/// An equal value that is stored otherwise.
fn restated(rng: &mut Rng, value: &Value) -> Value {
    let mut value = value.clone();
    match &mut value {
        Value::Int(int) => return int.as_i128().map_or(value.clone(), Value::from),
        Value::Float(float) => {
            return if float.as_f64() == 0.0 { -0.0 } else { float.as_f64() }.into();
        }
        Value::Str(text) => return text.to_string().into(),
        Value::List(items) => *items = items.iter().map(|item| restated(rng, item)).collect(),
        Value::Dict(dict) => {
            let mut entries: Vec<_> = dict
                .iter()
                .map(|(key, value)| (restated(rng, key), restated(rng, value)))
                .collect();
            rng.shuffle(&mut entries);
            *dict = entries.into_iter().collect();
        }
        _ => {}
    }
    value
}

#[test]
fn equal_values_hash_alike_and_unequal_json_means_unequal_values() {
    let hasher = RandomState::new();
    for_values(3000, EVERYTHING, |rng, value| {
        let tree = asdict::to_value(&value).unwrap();
        let same = restated(rng, &tree);
        assert_eq!((&tree, &same), (&same, &tree));
        assert_eq!(hasher.hash_one(&tree), hasher.hash_one(&same));

        let [left, right] =
            [(); 2].map(|()| asdict::to_value(&Any::generate(rng, PLAIN_JSON, 1)).unwrap());
        if left == right {
            assert_eq!(hasher.hash_one(&left), hasher.hash_one(&right));
            assert_eq!(Json::try_from(left).unwrap(), Json::try_from(right).unwrap());
        }
    });
}
