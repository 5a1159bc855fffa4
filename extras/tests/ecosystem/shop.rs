//! Types as people write them, with seeded values. Each secret is text that starts with `s3cr3t`, in a
//! member whose name starts with `s_`.

use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate, Utc};
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use serde_with::skip_serializing_none;
use url::Url;
use uuid::Uuid;

use crate::patch_cases::patchable;

patchable! {
    pub(crate) struct Secret(String);

    #[serde(try_from = "String")]
    pub(crate) struct Email(String);

    pub(crate) struct Address {
        line_1: String,
        #[serde(alias = "flat")]
        line_2: Option<String>,
        post_code: String,
    }

    pub(crate) struct Audit {
        made_at: DateTime<Utc>,
        due_on: Option<NaiveDate>,
        home_page: Option<Url>,
    }

    #[serde(tag = "type")]
    pub(crate) enum Payment {
        Cash { whole_sum: u16 },
        Card { #[serde(serialize_with = "asdict::tag::secret")] s_number: Secret, holder_name: String },
        Voucher { #[serde(alias = "s_number")] code: String },
    }

    pub(crate) struct Private { #[serde(serialize_with = "asdict::tag::secret")] s_key: Secret }
    pub(crate) struct Public { #[serde(alias = "s_key")] key: String }

    #[serde(tag = "t", content = "c")]
    pub(crate) enum Access { Off, Private(Private), Public(Public) }

    #[serde(rename_all = "snake_case")]
    pub(crate) enum Status { Draft, OnHold { until_day: NaiveDate }, Sent(Url), Split(u8, u8) }

    #[serde(untagged)]
    pub(crate) enum Contact { Mail(Email), Post(Address), Codes(Vec<u8>) }

    pub(crate) struct Meta {
        note_1: Option<String>,
        #[serde(flatten)]
        rest: BTreeMap<String, Json>,
    }

    pub(crate) struct Order {
        pub(crate) order_id: Uuid,
        email: Email,
        #[serde(serialize_with = "asdict::tag::secret")]
        s_token: Secret,
        #[serde(flatten)]
        audit: Audit,
        #[serde(flatten)]
        ship_to: Option<Address>,
        bill_to: Option<Address>,
        payment: Payment,
        access: Access,
        status: Status,
        contact: Contact,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        stops: Vec<Address>,
        by_id: BTreeMap<Uuid, Option<u8>>,
        meta: Meta,
    }
}

impl TryFrom<String> for Email {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.contains('@') { Ok(Self(text)) } else { Err(format!("{text} has no @")) }
    }
}

fn word(rng: &mut Rng) -> String {
    rng.choice(["a", "b", "fooBar", "foo_bar"]).unwrap().into()
}

fn address(rng: &mut Rng) -> Address {
    Address { line_1: word(rng), line_2: rng.bool().then(|| word(rng)), post_code: word(rng) }
}

/// Each secret ends with `secret`.
pub(crate) fn order(rng: &mut Rng, secret: &str) -> Order {
    let secret = || Secret(format!("s3cr3t{secret}"));
    let url = |rng: &mut Rng| Url::parse(&format!("https://example.org/{}", word(rng))).unwrap();
    let day = |rng: &mut Rng| NaiveDate::from_ymd_opt(2020, 1, rng.u32(1..4)).unwrap();
    let free = |rng: &mut Rng| {
        rng.choice([json!(1), json!({}), json!({"aB": {"c": [null]}}), json!("x")]).unwrap()
    };
    Order {
        order_id: Uuid::from_u128(rng.u128(..)),
        email: Email(word(rng) + "@example.org"),
        s_token: secret(),
        audit: Audit {
            made_at: DateTime::from_timestamp(rng.i64(0..3), 0).unwrap(),
            due_on: rng.bool().then(|| day(rng)),
            home_page: rng.bool().then(|| url(rng)),
        },
        ship_to: rng.bool().then(|| address(rng)),
        bill_to: rng.bool().then(|| address(rng)),
        payment: match rng.u8(..3) {
            0 => Payment::Cash { whole_sum: rng.u16(..3) },
            1 => Payment::Card { s_number: secret(), holder_name: word(rng) },
            _ => Payment::Voucher { code: word(rng) },
        },
        access: match rng.u8(..3) {
            0 => Access::Off,
            1 => Access::Private(Private { s_key: secret() }),
            _ => Access::Public(Public { key: word(rng) }),
        },
        status: match rng.u8(..4) {
            0 => Status::Draft,
            1 => Status::OnHold { until_day: day(rng) },
            2 => Status::Sent(url(rng)),
            _ => Status::Split(rng.u8(..2), 1),
        },
        contact: match rng.u8(..3) {
            0 => Contact::Mail(Email("c@example.org".into())),
            1 => Contact::Post(address(rng)),
            _ => Contact::Codes(vec![1; rng.usize(..3)]),
        },
        stops: (0..rng.u8(..3)).map(|_| address(rng)).collect(),
        by_id: (0..rng.u8(..3))
            .map(|_| (Uuid::from_u128(rng.u128(10..13)), Some(rng.u8(..2))))
            .collect(),
        meta: Meta {
            note_1: rng.bool().then(|| word(rng)),
            rest: (0..rng.u8(..3)).map(|_| (word(rng), free(rng))).collect(),
        },
    }
}

/// The merge patch that turns `old` into `new`.
pub(crate) fn difference(old: &Json, new: &Json) -> Json {
    let (Some(old), Some(new)) = (old.as_object(), new.as_object()) else { return new.clone() };
    let removed =
        old.keys().filter(|name| !new.contains_key(*name)).map(|name| (name.clone(), Json::Null));
    let changed = new.iter().filter(|(name, it)| old.get(*name) != Some(it));
    let changed = changed
        .map(|(name, it)| (name.clone(), difference(old.get(name).unwrap_or(&Json::Null), it)));
    removed.chain(changed).collect()
}

/// Some members of `body`, of which a few have a wrong value.
pub(crate) fn spoil(rng: &mut Rng, body: Json) -> Json {
    let leaves = [
        json!(null),
        json!(0),
        json!(70000),
        json!("a"),
        json!([]),
        json!({}),
        json!("[REDACTED]"),
    ];
    let Json::Object(members) = body else { return body };
    let kept = members.into_iter().filter_map(|(name, it)| match rng.u8(..8) {
        0..3 => None,
        3 => Some((name, rng.choice(leaves.clone()).unwrap())),
        _ => Some((name, spoil(rng, it))),
    });
    kept.collect()
}

/// One to three members of `body`.
pub(crate) fn few_of(rng: &mut Rng, body: Json) -> Json {
    let (Json::Object(members), count) = (body, rng.usize(1..4)) else { unreachable!() };
    rng.choose_multiple(members, count).into_iter().collect()
}
