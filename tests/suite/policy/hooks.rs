//! Factories and computed fields.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex};

use asdict::{Case, Error, ErrorKind, PolicyBuilder, This, Value, dict};
use serde::Serialize;

use crate::support::{
    Cell2, Fails, Inner, Pair, Panics, assert_error, failure, hold, json, map, policy, tree,
};

#[derive(Serialize)]
struct Part {
    id: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<u8>,
    tags: Vec<u8>,
}
#[derive(Serialize)]
struct Flat {
    id: &'static str,
    #[serde(flatten)]
    inner: Inner,
}
#[derive(Serialize)]
enum Event {
    Made {
        id: &'static str,
    },
    Flat {
        id: &'static str,
        #[serde(flatten)]
        inner: Inner,
    },
}

const PART: Part = Part { id: "7", note: None, tags: Vec::new() };

fn url(this: &This<'_>) -> asdict::Result<Value> {
    Ok(format!("/parts/{}", this.get("id")?.as_str().unwrap_or("?")).into())
}

/// A factory that prints what it gets.
fn printing() -> PolicyBuilder {
    policy().dict_factory(|fields| Ok(format!("{}{fields}", fields.name().unwrap_or("?")).into()))
}

#[test]
fn a_factory_keys_a_record_by_its_id() {
    #[derive(Serialize)]
    struct Reading {
        id: &'static str,
        mode: &'static str,
        value: f64,
    }
    let by_id =
        policy().dict_factory(|mut fields| Ok(dict! { fields.remove("id") => fields }.into()));
    assert_eq!(
        tree(by_id, &Reading { id: "r1", mode: "read", value: 1.5 }),
        "{'r1': {'mode': 'read', 'value': 1.5}}"
    );
}

#[test]
fn one_type_has_its_own_factory_in_place_of_the_general_one() {
    #[derive(Serialize)]
    struct Low {
        f: u8,
    }
    #[derive(Serialize)]
    struct Mid {
        low: Low,
        d: f64,
        e: f64,
    }
    #[derive(Serialize)]
    struct Top {
        mid: Mid,
        b: u8,
    }
    let top = Top { mid: Mid { low: Low { f: 0 }, d: 1.0, e: 0.0 }, b: 0 };
    let rules = policy().dict_factory_for("Mid", |mut fields| {
        fields.retain(
            |_, value| !matches!(value, Value::Float(float) if float.as_f64().abs() < 1e-9),
        );
        Ok(fields.into())
    });
    assert_eq!(tree(rules, &top), "{'mid': {'low': {'f': 0}, 'd': 1.0}, 'b': 0}");
    assert_eq!(
        json(printing().dict_factory_for("Mid", |_| Ok(1.into())), &top),
        r#""Top{'mid': 1, 'b': 0}""#
    );
}

#[test]
fn a_factory_runs_on_every_kind_of_struct_and_on_no_map() {
    let inner = || Inner { n: 1 };
    assert_eq!(tree(printing(), &Pair(inner(), 2)), r#"Pair("Inner{'n': 1}", 2)"#);
    assert_eq!(json(printing(), &map([("k", inner())])), r#"{"k":"Inner{'n': 1}"}"#);
    assert_eq!(json(printing(), &Flat { id: "7", inner: inner() }), r#""Flat{'id': '7', 'n': 1}""#);
    assert_eq!(json(printing(), &Event::Made { id: "7" }), r#"{"Made":"Made{'id': '7'}"}"#);
    assert_eq!(
        json(printing(), &Event::Flat { id: "7", inner: inner() }),
        r#"{"Flat":"Flat{'id': '7', 'n': 1}"}"#
    );
    let count = |name| policy().dict_factory_for(name, |fields| Ok(fields.len().into()));
    assert_eq!(json(count("Event"), &Event::Made { id: "7" }), r#"{"Made":1}"#);
    assert_eq!(json(count("Made"), &Event::Made { id: "7" }), r#"{"Made":1}"#);
    let extend = policy().dict_factory(|mut fields| Ok((fields.insert("x", 1), fields).1.into()));
    assert_eq!(tree(extend, &Event::Made { id: "7" }), "Event.Made(id='7', x=1)");
}

#[test]
fn a_factory_sees_what_survived_and_its_result_is_final() {
    assert_eq!(
        json(printing().exclude("tags").redact("id").rename_all(Case::Upper), &PART),
        r#""Part{'ID': '[REDACTED]'}""#
    );
    let add = policy().exclude("**.pw").exclude_none().rename_all(Case::Upper).dict_factory(
        |mut fields| {
            fields.insert("pw", ());
            Ok(fields.into())
        },
    );
    assert_eq!(json(add, &hold(Inner { n: 1 })), r#"{"ITEM":{"N":1,"pw":null},"pw":null}"#);
}

#[test]
fn a_record_factory_runs_on_tuple_structs_and_newtypes_children_first() {
    #[derive(Serialize)]
    struct Wrap<T>(T);
    #[derive(Serialize)]
    struct Marker;
    #[derive(Serialize)]
    struct Tagged(#[serde(serialize_with = "asdict::tag::secret")] u8);
    let rules =
        || policy().record_factory(|record| Ok(dict! { record.name() => record.items() }.into()));
    let expected = r#"[{"Wrap":[{"Cell2":[1,2]}]},null,[3],{"Tagged":[4]}]"#;
    assert_eq!(json(rules(), &(Wrap(Cell2(1, 2)), Marker, (3,), Tagged(4))), expected);
    assert_eq!(json(rules().exclude("Wrap::n"), &Wrap(Inner { n: 1 })), r#"{"Wrap":[{}]}"#);
    assert_eq!(json(rules(), &hold(Inner { n: 1 })), r#"{"item":{"n":1}}"#);
}

#[test]
fn a_computed_field_stands_after_its_anchor_in_every_output() {
    let after = |anchor| policy().computed_after("Part", anchor, "url", url);
    assert_eq!(
        after("id").build().unwrap().repr(&PART).to_string(),
        "Part(id='7', url='/parts/7', tags=[])"
    );
    assert_eq!(json(after("id"), &PART), r#"{"id":"7","url":"/parts/7","tags":[]}"#);
    assert_eq!(json(after("id").exclude("id"), &PART), r#"{"url":"/parts/7","tags":[]}"#);
    assert_eq!(json(after("note"), &PART), r#"{"id":"7","url":"/parts/7","tags":[]}"#);
    assert_eq!(json(after("absent"), &PART), r#"{"id":"7","tags":[],"url":"/parts/7"}"#);
    let chain = policy()
        .computed_after("Part", "a", "b", |_| Ok(2.into()))
        .computed("Part", "a", |_| Ok(1.into()))
        .computed("Part", "c", |_| Ok(3.into()));
    assert_eq!(json(chain.exclude("id, tags"), &PART), r#"{"a":1,"b":2,"c":3}"#);
}

#[test]
fn a_computed_field_works_on_every_kind_of_struct() {
    let on = |name| policy().computed_after(name, "id", "url", url).exclude("**.id");
    assert_eq!(
        json(on("Flat"), &Flat { id: "7", inner: Inner { n: 1 } }),
        r#"{"url":"/parts/7","n":1}"#
    );
    let events = [Event::Made { id: "7" }, Event::Flat { id: "8", inner: Inner { n: 1 } }];
    assert_eq!(
        json(on("Event"), &events),
        r#"[{"Made":{"url":"/parts/7"}},{"Flat":{"url":"/parts/8","n":1}}]"#
    );
    assert_eq!(
        json(on("Part"), &Mutex::new(hold(Mutex::new(PART)))),
        r#"{"item":{"url":"/parts/7","tags":[]}}"#
    );
    assert_eq!(
        json(on("Part"), &asdict::to_dict(&PART).unwrap()),
        r#"{"url":"/parts/7","tags":[]}"#
    );
    assert_eq!(json(on("Part").sort_keys(), &vec![PART]), r#"[{"tags":[],"url":"/parts/7"}]"#);
}

#[test]
fn rules_apply_to_a_computed_field() {
    let with = |value: Value| {
        policy().exclude("id, tags").computed("Part", "extra_one", move |_| Ok(value.clone()))
    };
    assert_eq!(json(with(().into()).exclude_none(), &PART), "{}");
    assert_eq!(json(with(1.into()).rename_all(Case::Camel), &PART), r#"{"extraOne":1}"#);
    assert_eq!(json(with(1.into()).filter(|field| field.value().unwrap() != 1), &PART), "{}");
    assert_eq!(
        json(with(dict! { "pw" => 1 }.into()).exclude("**.pw"), &PART),
        r#"{"extra_one":{}}"#
    );
    assert_eq!(json(with(1.into()).dict_factory(|fields| Ok(fields.len().into())), &PART), "1");
    assert_error(
        &failure(policy().computed("Part", "id", url), &PART),
        ErrorKind::DuplicateKey,
        "id",
    );
    assert_error(
        &failure(policy().computed("Part", "a", url).computed("Part", "a", url), &PART),
        ErrorKind::DuplicateKey,
        "a",
    );
}

#[test]
fn a_computed_field_does_not_run_unless_it_goes_out() {
    let never = || policy().exclude("tags").computed("Part", "url", |_| panic!("not to be run"));
    let tags = never().exclude("url, #x").exclude_none();
    for rules in [
        never().exclude("url"),
        never().include("id"),
        never().filter(|field| field.name() != Some("url")),
        tags,
    ] {
        assert_eq!(json(rules, &PART), r#"{"id":"7"}"#);
    }
    assert_eq!(json(never().redact("url"), &PART), r#"{"id":"7","url":"[REDACTED]"}"#);
}

#[test]
fn this_get_evaluates_one_field() {
    #[derive(Serialize)]
    struct Job {
        before: Panics,
        id: &'static str,
        broken: Fails,
    }
    let job = hold(Job { before: Panics, id: "7", broken: Fails });
    let get = |owner, name| {
        policy().include("**.got").exclude("**.before, **.broken").computed(
            owner,
            "got",
            move |this| this.get(name),
        )
    };
    assert_eq!(json(get("Job", "id"), &job), r#"{"item":{"got":"7"}}"#);
    assert_eq!(json(get("Part", "note"), &PART), r#"{"tags":[],"got":null}"#);
    assert_error(&failure(get("Job", "absent"), &job), ErrorKind::MissingKey, "item.got");
    let error = failure(get("Job", "broken"), &job);
    assert_eq!(
        error.to_string(),
        "at item.got: cannot read the source field: at broken: cannot be converted"
    );
}

#[test]
fn a_serializer_points_to_to_value_where_it_needs_the_root() {
    let computed = policy().computed("Part", "url", url).build().unwrap();
    let typed = policy().exclude("Flat::id").build().unwrap();
    let flat = Flat { id: "7", inner: Inner { n: 1 } };
    for error in [
        PART.serialize(computed.serializer()).unwrap_err(),
        flat.serialize(typed.serializer()).unwrap_err(),
    ] {
        assert_error(&error, ErrorKind::Unsupported, "");
        assert!(error.to_string().contains("to_value"));
    }
    assert_eq!(hold(PART).serialize(computed.serializer()).unwrap()["item"]["url"], "/parts/7");
    assert_eq!(Some(&flat).serialize(typed.serializer()).unwrap(), dict! { "n" => 1 });
}

#[test]
fn a_hook_that_fails_or_panics_leaves_the_policy_usable() {
    fn trip(n: &Value) -> asdict::Result<Value> {
        match n.as_i64() {
            Some(1) => Err(Error::custom("one")),
            Some(2) => panic!("two"),
            _ => Ok(n.clone()),
        }
    }
    let hooks = [
        (policy().transform("**.n", |n| trip(&n)), "item.n"),
        (policy().dict_factory_for("Inner", |fields| trip(&fields["N"])), "item"),
        (policy().computed("Inner", "m", |this| trip(&this.get("n")?)), "item.m"),
        (
            policy().rule(|field: &asdict::Field<'_>| {
                trip(&field.value()?).map(|_| asdict::Action::Keep)
            }),
            "item.n",
        ),
    ];
    for (builder, path) in hooks {
        let policy = builder.rename_all(Case::Upper).build().unwrap();
        let run = |n| policy.to_json(&hold(Inner { n }));
        let before = run(0).unwrap();
        assert_error(&run(1).unwrap_err(), ErrorKind::Custom, path);
        assert!(catch_unwind(AssertUnwindSafe(|| run(2))).is_err());
        assert_eq!(run(0).unwrap(), before);
    }
}

#[test]
fn one_policy_serves_many_threads() {
    let policy = policy().exclude("**.n").rename_all(Case::ScreamingKebab).computed(
        "Inner",
        "n_twice",
        |this| Ok(vec![this.get("n")?; 2].into()),
    );
    let policy = policy.build().unwrap();
    std::thread::scope(|scope| {
        for n in 0..16 {
            let policy = &policy;
            scope.spawn(move || {
                for _ in 0..200 {
                    assert_eq!(
                        policy.to_json(&hold(Inner { n })).unwrap(),
                        format!(r#"{{"ITEM":{{"N-TWICE":[{n},{n}]}}}}"#)
                    );
                }
            });
        }
    });
}

#[test]
fn a_computed_field_runs_once_however_often_its_struct_is_looked_at() {
    use std::sync::atomic::Ordering::Relaxed;

    let runs = Arc::new(AtomicUsize::new(0));
    let count = runs.clone();
    let rules = policy().prune_empty().exclude_none().exclude("**.n");
    let policy = rules.computed("Inner", "runs", move |_| Ok(count.fetch_add(1, Relaxed).into()));
    let (policy, value) = (policy.build().unwrap(), hold(hold(Inner { n: 1 })));
    let json = serde_json::to_string(&policy.apply(&value)).unwrap();
    assert_eq!((json.as_str(), runs.swap(0, Relaxed)), (r#"{"item":{"item":{"runs":0}}}"#, 1));
    rmp_serde::to_vec_named(&policy.apply(&value)).unwrap();
    assert_eq!(runs.load(Relaxed), 1);
}
