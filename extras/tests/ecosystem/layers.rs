//! A secret inside random layers of wrappers, `flatten` and the four forms of enum.

use std::collections::BTreeMap;

use asdict::{ChangeKind, ErrorKind, Policy};
use fastrand::Rng;
use serde::Serialize;
use serde_with::{As, DisplayFromStr, Same};

use crate::rounds::rounds;
use crate::seeds::{is_one_seed, seeds};
use crate::support::{SECRET, USER, User, cbor, outcome, policy};

type Inner = Box<dyn erased_serde::Serialize>;

#[derive(Serialize)]
struct Flat<T> {
    n: u8,
    #[serde(flatten)]
    inner: T,
}

#[derive(Serialize)]
struct Plain<T> {
    inner: T,
}

#[derive(Serialize)]
struct Wrap(Inner);

#[derive(Serialize)]
#[serde(transparent)]
struct Transparent(Inner);

#[derive(Serialize)]
struct ByText {
    #[serde(with = "As::<BTreeMap<DisplayFromStr, Same>>")]
    all: BTreeMap<u8, Inner>,
}

macro_rules! enums {
    ($($name:ident ($($form:tt)*))*) => {$(
        #[derive(Serialize)]
        #[serde($($form)*)]
        enum $name {
            New(Inner),
            Named { inner: Inner },
            Flat {
                #[serde(flatten)]
                inner: Inner,
            },
        }

        impl $name {
            fn around(rng: &mut Rng, inner: Inner, has_members: bool) -> Self {
                match rng.u8(..3) {
                    0 if has_members => Self::New(inner),
                    1 if has_members => Self::Flat { inner },
                    _ => Self::Named { inner },
                }
            }
        }
    )*};
}

enums!(External(rename = "Outer") Internal(tag = "t") Adjacent(tag = "u", content = "c") Untagged(untagged));

#[typetag::serialize(tag = "kind")]
trait Shape {}

#[typetag::serialize]
impl Shape for Transparent {}

/// The same secret, with its tag on the flattened field that holds it.
#[derive(Serialize)]
struct Login {
    id: u8,
    #[serde(flatten, serialize_with = "asdict::tag::secret")]
    creds: BTreeMap<&'static str, &'static str>,
}

/// One more layer, and whether that is a struct or a map, which serde can merge into another.
fn layer(rng: &mut Rng, inner: Inner, has_members: bool) -> (Inner, bool) {
    match rng.u8(..16) {
        0 | 1 if has_members => (Box::new(Flat { n: 0, inner }), true),
        2 => (Box::new(External::around(rng, inner, has_members)), true),
        3 => (Box::new(Internal::around(rng, inner, has_members)), true),
        4 => (Box::new(Adjacent::around(rng, inner, has_members)), true),
        5 => (Box::new(Untagged::around(rng, inner, has_members)), true),
        6 => (Box::new(Box::new(Transparent(inner)) as Box<dyn Shape>), true),
        7 => (Box::new(ByText { all: [(1, inner)].into() }), true),
        8 => (Box::new(vec![inner]), false),
        9 => (Box::new(Some(inner)), false),
        10 => (Box::new(Wrap(inner)), has_members),
        11 => (Box::new(ciborium::tag::Required::<_, 9>(inner)), false),
        12 => (Box::new(bson::serde_helpers::HumanReadable(inner)), has_members),
        13 => (Box::new(Policy::default().apply(inner).into_owned()), has_members),
        14 => (Box::new(BTreeMap::from([("key", inner)])), true),
        _ => (Box::new(Plain { inner }), true),
    }
}

#[test]
fn a_secret_that_is_named_is_in_no_output_and_no_error() {
    let (mut hidden, mut refused) = (0, 0);
    for mut rng in seeds(rounds(1500)) {
        let is_user = rng.bool();
        let login = Login { id: 1, creds: [("pw", SECRET)].into() };
        let core: Inner = if is_user { Box::<User>::new(USER) } else { Box::new(login) };
        let (value, _) =
            (0..rng.u8(1..6)).fold((core, true), |(inner, it), _| layer(&mut rng, inner, it));
        let Ok(plain) = serde_json::to_string(&value) else { continue };

        let selector =
            ["**.pw", "#secret", if is_user { "User::pw" } else { "Login::pw" }][rng.usize(..3)];
        let is_masked = rng.bool();
        let rules =
            if is_masked { policy().redact(selector) } else { policy().exclude(selector) }.strict();
        let rules = if rng.bool() { rules.exclude_none() } else { rules };
        let policy = rules.clone().build().unwrap();
        let hooked =
            rules.clone().dict_factory(|fields| Ok(fields.into())).sort_keys().build().unwrap();
        let packed = rmp_serde::to_vec_named(&policy.apply(&value));
        let texts = format!(
            "{} {:?} {:?} {:?} {:?}",
            policy.repr(&value),
            policy.to_value(&value),
            hooked.to_json(&value),
            policy.explain(&value),
            packed.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()),
        );
        assert!(!texts.contains(SECRET), "{policy:?}\n{plain}\n{texts}");

        // The tree has one entry for a key that `flatten` repeats, and so differs from the text.
        let repeats_keys = asdict::to_json(&asdict::to_value(&value).unwrap()).unwrap() != plain;
        let written = if repeats_keys {
            policy.to_json(&value).map_err(|it| it.kind())
        } else {
            outcome(rules, &value)
        };
        match written {
            Ok(json) => {
                let member = format!(r#","pw":"{SECRET}""#);
                assert_eq!(
                    json,
                    if is_masked {
                        plain.replace(SECRET, "[REDACTED]")
                    } else {
                        plain.replace(&member, "")
                    }
                );
                let kinds: Vec<_> =
                    policy.explain(&value).unwrap().changes().iter().map(|it| it.kind()).collect();
                assert_eq!(
                    kinds,
                    [if is_masked { ChangeKind::Masked } else { ChangeKind::Dropped }]
                );
                assert!(!String::from_utf8_lossy(&cbor(&policy.apply(&value))).contains(SECRET));
                hidden += 1;
            }
            Err(kind) => {
                assert!(
                    kind == ErrorKind::Unsupported && selector.contains("::"),
                    "{kind:?} {policy:?}\n{plain}"
                );
                refused += 1;
            }
        }
    }
    assert!(
        is_one_seed() || hidden > rounds(800) && refused > rounds(100),
        "{hidden} hidden, {refused} refused"
    );
}
