//! The layers for tracing.

use std::{fmt, io};

use asdict::tracing::{json, text, value};
use asdict::{Action, Case, Mask, Policy, PolicyBuilder, Where};
use serde::{Serialize, Serializer};
use serde_json::{Value as Json, json};
use tracing::field::Empty;
use tracing::subscriber::with_default;
use tracing::{info, info_span};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry;

use crate::log::Log;
use crate::rounds::rounds;
use crate::seeds::seeds;
use crate::support::{SECRET, USER, hold, policy};

/// What `work` logs as JSON and as text.
fn logs(policy: Policy, work: impl FnOnce()) -> [Log; 2] {
    let logs = [Log::default(), Log::default()];
    let json = json(policy.clone()).without_time().with_writer(logs[0].clone());
    let text = text(policy).without_time().with_target(false).with_writer(logs[1].clone());
    with_default(registry().with(json).with(text), work);
    logs
}

/// The first line that `work` logs.
pub(crate) fn line(rules: PolicyBuilder, work: impl FnOnce()) -> Json {
    logs(rules.build().unwrap(), work)[0].lines().remove(0)
}

#[derive(Debug)]
struct Failure(Option<io::Error>);

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("it failed")
    }
}

impl std::error::Error for Failure {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.as_ref().map(|it| it as _)
    }
}

#[test]
fn with_no_rules_a_json_line_has_the_keys_and_values_of_the_usual_one() {
    let error: &dyn std::error::Error = &Failure(Some(io::Error::other("no disk")));
    for is_on in [false, true] {
        let (ours, theirs) = (Log::default(), Log::default());
        macro_rules! set_up {
            ($layer:expr, $log:ident) => {
                $layer
                    .flatten_event(is_on)
                    .with_file(is_on)
                    .with_line_number(is_on)
                    .with_thread_ids(is_on)
                    .with_thread_names(is_on)
                    .with_target(!is_on)
                    .with_writer($log.clone())
            };
        }
        let usual = set_up!(tracing_subscriber::fmt::layer().json(), theirs);
        with_default(registry().with(set_up!(json(Policy::default()), ours)).with(usual), || {
            let bytes = &b"a\n"[..];
            info!(a = 1, a.b = -2, c = 0.5, nan = f64::NAN, wide = 1_u128, r#type = true, bytes);
            let outer = info_span!("outer", id = 1, late = Empty, error, bytes).entered();
            let _inner = info_span!("inner").entered();
            outer.record("late", "é\"\u{9b}").record("id", 2);
            tracing::warn!(error, shown = %"a\nb", list = ?[1, 2], "{} left", 3);
        });
        let [ours, theirs] = [ours, theirs].map(|log| {
            let mut lines = log.lines();
            lines
                .iter_mut()
                .for_each(|it| it["timestamp"] = it["timestamp"].as_str().unwrap().len().into());
            lines
        });
        assert_eq!((ours.len(), ours), (2, theirs));
    }
}

#[test]
fn with_no_rules_a_console_line_is_the_usual_one() {
    let (ours, theirs) = (Log::default(), Log::default());
    let usual = tracing_subscriber::fmt::layer().without_time().with_ansi(false);
    let usual = usual.with_file(true).with_line_number(true).with_writer(theirs.clone());
    let layer = text(Policy::default()).without_time().with_file(true).with_line_number(true);
    with_default(registry().with(layer.with_writer(ours.clone())).with(usual), || {
        info!("plain");
        let outer = info_span!("outer", id = 1, late = Empty).entered();
        let _inner = info_span!("inner").entered();
        outer.record("late", "a b");
        tracing::error!(a.b = 0.5, text = "x\"y", shown = %"a b", list = ?["c"], "{} left", 3);
    });
    assert_eq!(ours.text(), theirs.text());
}

#[test]
fn the_rules_reach_every_field_and_the_tags_need_none() {
    #[derive(Serialize)]
    struct Note {
        full_name: u8,
        #[serde(serialize_with = "asdict::tag::no_repr")]
        long: u8,
        id: uuid::Uuid,
    }
    let note = Note { full_name: 1, long: 2, id: uuid::Uuid::nil() };
    let rules = policy().redact("message, http.header, <Uuid>").exclude("**.gone").strict();
    let rules = rules.mask("card", Mask::last(2)).rename("a.b", "c").rename_all(Case::Camel);
    let [json, text] = logs(rules.exclude("User::absent").build().unwrap(), || {
        let span = info_span!("s", user = value(&USER), card = Empty).entered();
        span.record("card", 1234);
        info!(http.header.auth = SECRET, http.gone = 1, a.b = ?1, my_note = value(&note), "{SECRET}");
    });
    let expected = json!({
        "message": "[REDACTED]",
        "http.header.auth": "[REDACTED]",
        "a.c": "1",
        "my_note": { "fullName": 1, "id": "[REDACTED]" },
    });
    assert_eq!(json.lines()[0]["fields"], expected);
    assert_eq!(
        text.text(),
        r#" INFO s{user={"id":1,"pw":"[REDACTED]"} card="****34"}: [REDACTED] http.header.auth="[REDACTED]" a.c=1 my_note={"fullName":1,"id":"[REDACTED]"}"#.to_owned() + "\n"
    );
}

#[test]
fn a_condition_tests_other_fields_also_those_that_are_recorded_later() {
    let rules = || {
        let by_name =
            Where(r#"{key ~ "*PW*"}.text, http{method = "POST"}.body, {user.id = 1}.mail"#);
        policy().redact(by_name).exclude("user")
    };
    let fields = |work: fn()| line(rules(), work)["fields"].take();
    assert_eq!(
        fields(|| info!(text = 1, key = "PW")),
        json!({ "text": "[REDACTED]", "key": "PW" })
    );
    assert_eq!(fields(|| info!(text = 1, key = "TZ")), json!({ "text": 1, "key": "TZ" }));
    assert_eq!(
        fields(|| info!(
            http.body = value(&[1]),
            http.method = "POST",
            user = value(&USER),
            mail = 1
        )),
        json!({ "http.body": "[REDACTED]", "http.method": "POST", "mail": "[REDACTED]" })
    );
    let span = |work: fn() -> tracing::Span| {
        line(rules(), || work().in_scope(|| info!("")))["span"].take()
    };
    for work in [
        (|| info_span!("s", key = "PW", text = Empty).record("text", value(&1)).clone())
            as fn() -> _,
        || info_span!("s", key = Empty, text = 1).record("key", "PW").clone(),
        || info_span!("s", key = Empty, text = value(&1)).record("key", "PW").clone(),
    ] {
        assert_eq!(span(work), json!({ "name": "s", "key": "PW", "text": "[REDACTED]" }));
    }
    let replaced = || {
        let span = info_span!("s", key = "PW", text = 1, user = Empty);
        span.record("key", "TZ").record("user", value(&USER)).clone()
    };
    assert_eq!(span(replaced), json!({ "name": "s", "key": "TZ", "text": "[REDACTED]" }));
    let harmless = || info_span!("s", key = "TZ", text = 1).record("key", "LANG").clone();
    assert_eq!(span(harmless), json!({ "name": "s", "key": "LANG", "text": 1 }));
    let far = policy().redact(Where("item.env{key = 1}.text"));
    let work =
        || info_span!("s", key = Empty, a = value(&1)).record("key", 1).in_scope(|| info!(""));
    assert_eq!(line(far, work)["span"], json!({ "name": "s", "key": 1, "a": 1 }));
}

#[test]
fn no_mix_of_rules_shows_a_secret_or_differs_from_the_policy_on_a_map() {
    type Add = fn(PolicyBuilder) -> PolicyBuilder;
    let hiding: [Add; 5] = [
        |it| it.redact("**.pin"),
        |it| it.exclude("pin, a.pin, item.item.pin"),
        |it| it.mask("**.p*n", Mask::first(1)),
        |it| it.redact(Where(r#"**{kind = "k"}.pin"#)),
        |it| it.exclude(Where(r#"{item.item.kind != "x"}.**.pin"#)),
    ];
    let others: [Add; 12] = [
        |it| it.sort_keys(),
        |it| it.ignore_case(),
        |it| it.exclude_none().exclude_empty(),
        |it| it.prune_empty(),
        |it| it.strict(),
        |it| it.rename_all(Case::Pascal),
        |it| it.rename("kind", "sort"),
        |it| it.redact("**.kind"),
        |it| it.include("a, pin, user, item.item"),
        |it| it.filter(|field| field.name() != Some("id")),
        |it| it.dict_factory(|fields| Ok(fields.into())),
        |it| {
            it.rule_fn(|field| {
                Ok(if field.name() == Some("kind") {
                    Action::Replace(0.into())
                } else {
                    Action::Keep
                })
            })
        },
    ];
    let pair = asdict::dict! { "pin" => SECRET, "kind" => "k" };
    for mut rng in seeds(rounds(1500)) {
        let rules = hiding[rng.usize(..hiding.len())](policy());
        let rules = others.iter().filter(|_| rng.u8(..4) == 0).fold(rules, |rules, add| add(rules));
        let policy = rules.build().unwrap();
        let [json, text] = logs(policy.clone(), || {
            let item = hold(&pair);
            let span = info_span!("s", pin = %SECRET, kind = Empty, item = value(&item), user = value(&USER));
            let _span = span.record("kind", "k").enter();
            info!(
                pin = SECRET,
                a.pin = value(SECRET),
                a.kind = "k",
                kind = "k",
                item = value(&item)
            );
        });
        assert!(!(json.text() + &text.text()).contains(SECRET), "{policy:?}\n{}", json.text());

        let whole = std::collections::BTreeMap::from([
            ("pin", asdict::Value::from(SECRET)),
            ("kind", "k".into()),
            ("a", pair.clone().into()),
            ("item", asdict::to_value(&hold(&pair)).unwrap()),
        ]);
        let expected: Json = serde_json::from_str(&policy.to_json(&whole).unwrap()).unwrap();
        let fields = &json.lines()[0]["fields"];
        for name in ["pin", "kind", "sort", "a.pin", "a.kind"] {
            let pointer = format!("/{}", name.replace('.', "/"));
            assert_eq!(fields.get(name), expected.pointer(&pointer), "{name} {policy:?}");
        }
    }
}

#[test]
fn each_layer_shows_only_what_its_own_policy_has_shaped() {
    let [open, closed, other] = [(); 3].map(|()| Log::default());
    let strict = json(policy().redact("pin").build().unwrap()).with_writer(closed.clone());
    let layers = registry()
        .with(json(Policy::default()).with_writer(open.clone()))
        .with(strict.with_filter(LevelFilter::WARN))
        .with(tracing_subscriber::fmt::layer().with_writer(other.clone()));
    with_default(layers, || {
        let _span = tracing::warn_span!("s", pin = value(SECRET)).entered();
        info!("quiet");
        tracing::warn!(user = value(&USER));
    });
    assert_eq!((open.lines().len(), closed.lines().len()), (2, 1));
    assert_eq!(open.lines()[1]["span"]["pin"], SECRET);
    assert_eq!(closed.lines()[0]["span"]["pin"], "[REDACTED]");
    assert!(
        other.text().contains("user=ecosystem::support::User") && !other.text().contains(SECRET)
    );
}

#[test]
fn a_failure_gives_a_marker_with_no_data() {
    struct Fails;
    impl Serialize for Fails {
        fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            Err(serde::ser::Error::custom(SECRET))
        }
    }
    impl fmt::Debug for Fails {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str(SECRET).and(Err(fmt::Error))
        }
    }
    let work = || info!(a = value(&(SECRET, Fails)), b = ?Fails, c = 1);
    let failed = "[ERROR: Custom]";
    assert_eq!(line(policy(), work)["fields"], json!({ "a": failed, "b": failed, "c": 1 }));
    assert_eq!(line(policy().redact(Where("{a.x = 1}.c")), work)["fields"]["c"], failed);
    let unbound = policy().redact(Where("{id != $viewer}.c"));
    assert_eq!(line(unbound.clone(), work)["fields"]["c"], "[ERROR: Unbound]");
    let bound = unbound.build().unwrap().bind("viewer", 1).unwrap();
    assert_eq!(logs(bound, || info!(id = 1, c = 2))[1].text(), " INFO id=1 c=2\n");
}

#[test]
fn text_forges_no_line_and_no_escape() {
    let evil = "a\n INFO b\r\u{1b}[2J\u{9b}\u{2028}";
    let raw = serde_json::value::RawValue::from_string("[1,\n2]".into()).unwrap();
    let work = || {
        let _span = info_span!("s", shown = %evil).entered();
        info!(evil, map = value(&json!({ evil: evil })), raw = value(&raw), "{evil}");
    };
    let logs = logs(Policy::default(), work);
    assert_eq!(logs[0].lines()[0]["fields"]["map"][evil], evil);
    for text in logs.map(|it| it.text()) {
        assert!(
            text.strip_suffix('\n').unwrap().bytes().all(|it| matches!(it, b' '..=b'~')),
            "{text}"
        );
    }
}
