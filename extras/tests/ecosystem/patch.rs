//! `policy.patch` on seeded bodies, for a type with every feature and each way to hide a member.
//!
//! The hidden members are those whose names start with `h_`.

use std::collections::{BTreeMap, HashSet};

use asdict::{Case, ErrorKind, Policy};
use chrono::{DateTime, Utc};
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};
use uuid::Uuid;

use crate::rounds::rounds;
use crate::seeds::{is_one_seed, seeds};

#[derive(Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Pin(u8);

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq, Hash)]
struct Profile {
    short_bio: String,
    #[serde(default, alias = "level", serialize_with = "asdict::tag::secret")]
    h_level: Pin,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Note {
    #[serde(alias = "body")]
    plain_text: Option<String>,
    #[serde(default, alias = "flag", skip_serializing_if = "Option::is_none")]
    #[serde(serialize_with = "asdict::tag::secret")]
    h_flag: Option<Pin>,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Stamps {
    made_at: DateTime<Utc>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    seen_at: Option<DateTime<Utc>>,
    #[serde(default, alias = "mark", skip_serializing_if = "Option::is_none")]
    #[serde(serialize_with = "asdict::tag::secret")]
    h_mark: Option<Pin>,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
enum External {
    Off,
    On(Profile),
    Pair(u8, u8),
    Due { in_days: u8 },
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "type")]
enum Internal {
    Cash { whole_sum: u8 },
    Card { card_no: u8, holder: Profile },
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    Off,
    On(Profile),
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(untagged)]
enum Untagged {
    Number(u8),
    Texts(Vec<String>),
    Whole(Profile),
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Account {
    user_id: Uuid,
    api_key: String,
    #[serde(serialize_with = "asdict::tag::secret")]
    h_balance: Pin,
    main_profile: Option<Profile>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    profiles: Vec<Profile>,
    set: HashSet<Profile>,
    notes: BTreeMap<u8, Note>,
    labels: BTreeMap<String, u8>,
    pair: (u8, Option<Note>),
    #[serde(flatten)]
    stamps: Stamps,
    external: External,
    internal: Internal,
    adjacent: Adjacent,
    untagged: Untagged,
}

/// `secrets` decides what the hidden members hold, and `rng` all else.
fn account(rng: &mut Rng, secrets: &mut Rng) -> Account {
    let mut pin = || Pin(secrets.u8(..3));
    let pins: Vec<_> = (0..4).map(|_| Some(pin()).filter(|it| it.0 > 0)).collect();
    let mut profile = |bio: u8| Profile { short_bio: bio.to_string(), h_level: pin() };
    let note =
        |n: u8| Note { plain_text: (n > 0).then(|| "a".into()), h_flag: pins[n as usize].clone() };
    Account {
        user_id: Uuid::from_u128(rng.u128(..)),
        api_key: "s3cr3t".into(),
        main_profile: rng.bool().then(|| profile(0)),
        profiles: (0..rng.u8(..3)).map(&mut profile).collect(),
        set: (0..rng.u8(..2)).map(&mut profile).collect(),
        notes: (0..rng.u8(..3)).map(|n| (n, note(n))).collect(),
        labels: [("a_b".into(), 1)].into(),
        pair: (1, rng.bool().then(|| note(2))),
        stamps: Stamps {
            made_at: DateTime::UNIX_EPOCH,
            seen_at: rng.bool().then_some(DateTime::UNIX_EPOCH),
            h_mark: pins[3].clone(),
        },
        external: match rng.u8(..4) {
            0 => External::Off,
            1 => External::On(profile(1)),
            2 => External::Pair(1, 2),
            _ => External::Due { in_days: 1 },
        },
        internal: match rng.bool() {
            true => Internal::Cash { whole_sum: 1 },
            false => Internal::Card { card_no: 2, holder: profile(2) },
        },
        adjacent: if rng.bool() { Adjacent::Off } else { Adjacent::On(profile(3)) },
        untagged: match rng.u8(..3) {
            0 => Untagged::Number(1),
            1 => Untagged::Whole(profile(4)),
            _ => Untagged::Texts(vec!["a".into()]),
        },
        h_balance: pin(),
    }
}

/// A hostile change to some JSON that is like the value's.
fn spoil(rng: &mut Rng, json: Json) -> Json {
    let keys = [
        "level", "flag", "mark", "body", "h_level", "hLevel", "hFlag", "h_flag", "h_mark", "hMark",
        "seenAt", "seen_at", "1", "x",
    ];
    let leaves =
        [json!(null), json!(null), json!(0), json!(1), json!(2), json!("a"), json!([]), json!({})];
    match (json, rng.u8(..14)) {
        (_, 0) => rng.choice(leaves).unwrap(),
        (Json::Object(members), 1) => {
            members.into_iter().map(|(_, it)| it).rev().chain([json!(1)]).collect()
        }
        (Json::Object(mut members), choice) => {
            if choice < 4 {
                members.insert(rng.choice(keys).unwrap().into(), rng.choice(leaves).unwrap());
            }
            members.retain(|_, _| rng.u8(..10) > 0);
            members.into_iter().map(|(name, it)| (name, spoil(rng, it))).collect()
        }
        (Json::Array(items), _) => items.into_iter().map(|it| spoil(rng, it)).collect(),
        (leaf, _) => leaf,
    }
}

/// One or two members of what `source` writes for another account.
fn body(rng: &mut Rng, source: &Policy) -> Json {
    let other = account(&mut rng.fork(), &mut rng.fork());
    let members: Map<_, _> = serde_json::from_str(&source.to_json(&other).unwrap()).unwrap();
    let count = rng.usize(1..3);
    let members = rng.choose_multiple(members, count).into_iter().collect();
    Some(spoil(rng, members)).filter(Json::is_object).unwrap_or(json!({}))
}

/// Each hidden member's path and value.
fn hidden(json: &Json, path: &str, found: &mut BTreeMap<String, Json>) {
    let items =
        json.as_array().into_iter().flatten().enumerate().map(|(at, it)| (at.to_string(), it));
    let members = json.as_object().into_iter().flatten().map(|(name, it)| (name.clone(), it));
    for (name, part) in items.chain(members) {
        let path = format!("{path}/{name}");
        match name.starts_with("h_") && !path.starts_with("/labels") {
            true => drop(found.insert(path, part.clone())),
            false => hidden(part, &path, found),
        }
    }
}

#[test]
fn no_hidden_member_changes_and_success_never_depends_on_one() {
    let (mut changes, mut kinds) = (0, HashSet::new());
    for mut rng in seeds(rounds(2000)) {
        let (seed, rng) = (rng.get_seed(), &mut rng);
        let plain = match rng.u8(..4) {
            0 => Policy::builder().rename_all(Case::Camel),
            1 => Policy::builder().exclude_none().exclude_empty().sort_keys(),
            2 => Policy::builder().redact("api_key, **.plain_text").rename("**.short_bio", "bio"),
            _ => Policy::builder().computed("Profile", "url", |this| this.get("short_bio")),
        };
        let rules = match rng.u8(..5) {
            0 => plain.clone().exclude("**.h_*"),
            1 => plain.clone().exclude("#secret"),
            2 => plain.clone().exclude("<Pin>"),
            3 => plain.clone().exclude("Profile::h_level, Note::h_flag, h_balance, h_mark"),
            _ => plain.clone().filter(|it| !it.name().is_some_and(|it| it.starts_with("h_"))),
        };
        let (policy, plain) = (rules.build().unwrap(), plain.build().unwrap());
        let source = if rng.u8(..4) == 0 { &plain } else { &policy };
        let body = body(rng, source);
        let [old, twin] =
            [0, 1].map(|n| account(&mut rng.clone(), &mut Rng::with_seed(2 * seed + n)));
        let context = format!("{body}\n{policy:?}\n{old:?}");

        let (new, other) = (policy.patch(&old, body.clone()), policy.patch(&twin, body.clone()));
        assert_eq!(new.is_ok(), other.is_ok(), "{context}\n{new:?}\n{other:?}");
        let new = match new {
            Ok(new) => new,
            Err(error) => {
                let text = error.to_string();
                let message = text.strip_prefix(&format!("at {}: ", error.path())).unwrap_or(&text);
                assert!(
                    !["h_", "hL", "hF", "hM", "hB", "s3cr3t"].iter().any(|it| message.contains(it)),
                    "{text}"
                );
                let pointer = error.path().steps().map(|step| match step {
                    asdict::Step::Member(name) => format!("/{name}"),
                    asdict::Step::Item(position) => format!("/{position}"),
                    _ => unreachable!(),
                });
                assert!(body.pointer(&pointer.collect::<String>()).is_some(), "{text}\n{context}");
                kinds.insert(error.kind());
                continue;
            }
        };
        changes += u32::from(new != old);
        assert_ne!(new.api_key, "[REDACTED]");
        let (mut before, mut after) = (BTreeMap::new(), BTreeMap::new());
        hidden(&json!(old), "", &mut before);
        hidden(&json!(new), "", &mut after);
        for (path, value) in before {
            assert_eq!(after.remove(&path), Some(value), "{path}, {context}");
        }
        assert!(after.values().all(|it| *it == json!(Pin::default())), "{after:?}, {context}");
        let shown: Json = serde_json::from_str(&policy.to_json(&new).unwrap()).unwrap();
        assert_eq!(policy.patch(&new, shown).expect(&context), new);
    }
    if is_one_seed() {
        return;
    }
    assert!(changes > rounds(200), "only {changes} bodies changed anything");
    let expected = [
        ErrorKind::Forbidden,
        ErrorKind::UnknownKey,
        ErrorKind::TypeMismatch,
        ErrorKind::MissingKey,
    ];
    assert_eq!(kinds, expected.into());
}

#[test]
fn with_no_rules_a_patch_is_the_merge_of_rfc_7396() {
    let (policy, mut compared) = (Policy::default(), 0);
    for mut rng in seeds(rounds(1500)) {
        let rng = &mut rng;
        let (body, old) = (body(rng, &policy), account(&mut rng.fork(), rng));
        let Ok(new) = policy.patch(&old, body.clone()) else { continue };
        let mut expected = json!(old);
        json_patch::merge(&mut expected, &body);
        // A body that names another variant replaces the old one, where the RFC would leave two.
        if let (Some(both), Some(own)) =
            (expected["external"].as_object_mut(), json!(new.external).as_object())
        {
            both.retain(|name, _| own.contains_key(name));
        }
        assert_eq!(new, asdict::from_value(expected.into()).unwrap(), "{body}\n{old:?}");
        compared += 1;
    }
    assert!(is_one_seed() || compared > rounds(500), "only {compared} bodies were taken");
}

/// A guard that refused everything would pass the tests above.
#[test]
fn each_valid_change_is_taken_in_any_case_of_names() {
    let policy = Policy::builder().rename_all(Case::Camel).exclude("#absent").build().unwrap();
    for mut rng in seeds(150) {
        let [old, new] = [(); 2].map(|()| account(&mut rng.fork(), &mut rng.fork()));
        let [before, after] = [&old, &new].map(|it| json!(policy.apply(it)));
        let body = difference(&before, after);
        assert_eq!(
            policy.patch(&old, body.clone()).map_err(|it| it.to_string()),
            Ok(new),
            "{body}\n{before}"
        );
    }
}

fn difference(old: &Json, new: Json) -> Json {
    let (Some(old), Json::Object(new)) = (old.as_object(), &new) else { return new };
    let removed = old.keys().map(|name| (name.clone(), Json::Null));
    let set = new.iter().map(|(name, it)| {
        (name.clone(), difference(old.get(name).unwrap_or(&Json::Null), it.clone()))
    });
    removed.chain(set).collect()
}
