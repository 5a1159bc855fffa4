//! What is evaluated, and how often.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use asdict::{Policy, PolicyBuilder};
use serde::Serialize;

use crate::support::{
    Counted, Fails, Panics, SplitMap, Struct, hold, json, map, policy, serializes, stacked, tree,
};

#[derive(Serialize)]
struct Job<T> {
    id: u8,
    handle: T,
}

#[test]
fn a_field_that_cannot_be_converted_can_be_left_out() {
    assert_eq!(tree(policy().exclude("handle"), &Job { id: 1, handle: Fails }), "{'id': 1}");
}

#[test]
fn a_skipped_field_is_never_evaluated() {
    let skips = [
        policy().exclude("handle"),
        policy().include("id"),
        policy().filter(|field| field.name() != Some("handle")),
    ];
    let company: [fn(PolicyBuilder) -> PolicyBuilder; 5] = [
        |it| it,
        |it| it.exclude_none().exclude_empty().exclude_defaults(&Job { id: 0, handle: 0 }),
        |it| it.exclude("#secret"),
        |it| it.dict_factory(|fields| Ok(fields.into())).sort_keys(),
        |it| it.transform("*", Ok).rename("handle", "id"),
    ];
    let job = Job { id: 1, handle: Panics };
    for builder in skips.iter().flat_map(|skip| company.map(|add| add(skip.clone()))) {
        assert_eq!(json(builder.clone(), &job), r#"{"id":1}"#);
        assert_eq!(json(builder.clone(), &SplitMap(vec![("handle", Panics)])), "{}");
        let policy = builder.build().unwrap();
        assert_eq!(policy.repr(&job).to_string(), "Job(id=1)");
        assert_eq!(job.serialize(policy.serializer()).unwrap().to_string(), "{'id': 1}");
        assert_eq!(rmp_serde::to_vec(&policy.apply(&job)).unwrap().last(), Some(&1));
        assert!(policy.explain(&job).is_ok());
    }
}

#[test]
fn a_masked_field_is_never_evaluated_unless_a_value_rule_asks() {
    #[derive(Serialize)]
    enum Wrap {
        Two(u8, Panics),
        Named { x: Panics },
    }
    let masked = r#"{"id":1,"handle":"[REDACTED]"}"#;
    assert_eq!(
        json(policy().redact("handle").exclude("#secret"), &Job { id: 1, handle: Panics }),
        masked
    );
    assert_eq!(
        json(
            policy().redact("handle").exclude_none().exclude_empty(),
            &Job { id: 1, handle: Fails }
        ),
        masked
    );
    let variants = [Wrap::Two(0, Panics), Wrap::Named { x: Panics }];
    assert_eq!(
        json(policy().redact("Two").exclude("Named"), &variants),
        r#"[{"Two":"[REDACTED]"},{}]"#
    );
}

#[test]
fn a_look_past_one_mask_stops_at_the_next() {
    #[derive(Serialize)]
    struct Secret(#[serde(serialize_with = "asdict::tag::secret")] Panics);
    let job = Job { id: 1, handle: Some(Secret(Panics)) };
    assert_eq!(
        json(policy().redact("handle, #secret").exclude_none(), &job),
        r#"{"id":1,"handle":"[REDACTED]"}"#
    );
}

#[test]
fn an_outer_policy_keeps_an_inner_transform_from_running() {
    let inner = policy().transform("handle", |_| panic!("not to be run"));
    assert_eq!(
        stacked(policy().exclude("handle"), inner, &Job { id: 1, handle: Panics }),
        r#"{"id":1}"#
    );
}

#[test]
fn own_outputs_enter_each_value_once() {
    let rules = [
        policy(),
        policy().exclude("**.x, Job::y, **[9]").redact("z").rename_all(asdict::Case::Upper),
        policy().sort_keys().dict_factory(|fields| Ok(fields.into())).transform("**.handle", Ok),
        policy().filter(|field| field.name().is_some()),
        policy().computed("Holder", "x", |_| Ok(0.into())),
    ];
    for builder in rules {
        let (count, policy) = (Cell::new(0), builder.build().unwrap());
        let value = hold(Counted(
            &count,
            vec![Counted(&count, Job { id: 1, handle: map([(1, Counted(&count, 0))]) })],
        ));
        policy.to_value(&value).unwrap();
        assert_eq!(count.take(), 3);
        policy.to_json(&value).unwrap();
        assert_eq!(count.take(), 3);
        assert!(!policy.repr(&value).to_string().contains("error"));
        assert_eq!(count.take(), 3);
        serde_json::to_string(&policy.apply(&value).single_pass()).unwrap();
        assert_eq!(count.take(), 3);
    }
}

serializes!(Once(Cell<Option<Vec<u8>>>), |this, out| out
    .collect_seq(this.0.take().unwrap_or_default().into_iter().map(hold)));
serializes!(OnceMap(Cell<Option<u8>>), |this, out| out
    .collect_map(this.0.take().map(|n| ("item", n))));

fn once() -> Once {
    Once(Some(vec![1, 2]).into())
}

#[test]
fn an_iterator_that_can_be_read_once_keeps_its_rows() {
    #[derive(Serialize)]
    struct Wrap<T>(T);
    #[derive(Serialize)]
    struct Export {
        plain: Once,
        wrapped: Option<Wrap<Once>>,
        #[serde(serialize_with = "asdict::tag::no_repr")]
        tagged: Once,
        map: OnceMap,
    }
    let export = || Export {
        plain: once(),
        wrapped: Some(Wrap(once())),
        tagged: once(),
        map: OnceMap(Some(1).into()),
    };
    let (expected, printed) =
        (serde_json::to_string(&export()).unwrap(), asdict::to_value(&export()).unwrap());
    let rules = [
        policy().exclude_none(),
        policy().exclude_empty(),
        policy().include("*.item"),
        policy().exclude("#secret"),
        policy().exclude_none().transform("*", Ok),
    ];
    for policy in rules.map(|builder| builder.build().unwrap()) {
        assert_eq!(policy.to_json(&export()).unwrap(), expected);
        assert_eq!(policy.to_value(&export()).unwrap(), printed);
        assert_eq!(serde_json::to_string(&policy.apply(export()).single_pass()).unwrap(), expected);
        assert_eq!(
            policy.repr(&hold(once())).to_string(),
            "Holder(item=[Holder(item=1), Holder(item=2)])"
        );
    }
}

#[test]
fn counting_spares_such_an_iterator_or_reports_its_loss() {
    let spared = rmp_serde::to_vec(&policy().exclude("**.x").build().unwrap().apply(hold(once())));
    assert_eq!(spared.unwrap(), rmp_serde::to_vec(&hold(once())).unwrap());
    for policy in
        [policy().exclude_none(), policy().exclude("item[0]")].map(|it| it.build().unwrap())
    {
        let counted = rmp_serde::to_vec(&policy.apply(hold(once())));
        assert!(counted.unwrap_err().to_string().contains("single_pass"));
        // serde_json needs no count.
        let json = serde_json::to_string(&policy.apply(hold(once())));
        assert_eq!(json.unwrap(), policy.to_json(&hold(once())).unwrap());
    }
}

#[derive(Serialize)]
struct Link<'a> {
    leaf: Counted<'a, u8>,
    next: Option<Box<Counted<'a, Link<'a>>>>,
}

#[test]
fn work_is_linear_on_a_chain_200_deep() {
    let count = Cell::new(0);
    let link = |next| Link { leaf: Counted(&count, 1), next };
    let chain = |len| (1..len).fold(link(None), |next, _| link(Some(Counted(&count, next).into())));
    let hook_calls = Arc::new(AtomicUsize::new(0));
    let calls = hook_calls.clone();
    let rules = [
        policy().exclude("**.x").exclude_none().exclude_empty(),
        policy().include("**.leaf").redact("#secret"),
        policy().sort_keys().transform("**.next", Ok),
        policy().exclude_defaults(&link(None)),
        policy().computed("Link", "copy", |this| this.get("leaf")),
        policy().dict_factory(move |fields| {
            Ok((calls.fetch_add(1, Ordering::Relaxed), fields).1.into())
        }),
    ];
    let outputs: [fn(&Policy, &Link<'_>); 3] = [
        |policy, chain| drop(policy.to_value(chain).unwrap()),
        |policy, chain| drop(policy.to_json(chain).unwrap()),
        |policy, chain| drop(rmp_serde::to_vec(&policy.apply(chain)).unwrap()),
    ];
    for policy in rules.map(|builder| builder.build().unwrap()) {
        for output in outputs {
            let [half, whole] = [100, 200].map(|len| {
                count.set(0);
                output(&policy, &chain(len));
                count.get()
            });
            assert!(whole <= 2 * half + 20 && whole <= 200 * 16, "{policy:?}: {half} then {whole}");
        }
    }
    assert_eq!(hook_calls.load(Ordering::Relaxed), 3 * (100 + 200));
}

#[test]
fn stacked_policies_stay_linear() {
    let count = Cell::new(0);
    let link = |next| Link { leaf: Counted(&count, 1), next };
    let policy = policy().exclude("**.x").exclude_none().build().unwrap();
    let [half, whole] = [30, 60].map(|len| {
        let chain =
            hold((1..len).fold(link(None), |next, _| link(Some(Counted(&count, next).into()))));
        rmp_serde::to_vec(&policy.apply(policy.apply(&chain))).unwrap();
        count.take()
    });
    assert!(whole <= 2 * half + 40, "{half} then {whole}");
}

serializes!(Queue(Cell<Vec<u8>>), |this, out| {
    let (items, mut list) = (this.0.take(), out.serialize_seq(None)?);
    items
        .iter()
        .try_for_each(|item| serde::ser::SerializeSeq::serialize_element(&mut list, &hold(item)))?;
    serde::ser::SerializeSeq::end(list)
});

#[test]
fn a_field_that_empties_a_queue_keeps_its_items() {
    let queue = || hold(Queue(vec![1].into()));
    let expected = r#"{"item":[{"item":1}]}"#;
    let rules = [
        policy().exclude_none(),
        policy().exclude_empty().prune_empty(),
        policy().include("item.item"),
        policy().exclude("#secret, <Token>"),
    ];
    for policy in rules.map(|builder| builder.build().unwrap()) {
        assert_eq!(policy.to_json(&queue()).unwrap(), expected);
        assert_eq!(asdict::to_json(&policy.to_value(&queue()).unwrap()).unwrap(), expected);
        assert_eq!(policy.repr(&queue()).to_string(), "Holder(item=[Holder(item=1)])");
        assert_eq!(policy.explain(&queue()).unwrap().exposed(), ["item[*].item"]);
        assert_eq!(
            serde_json::to_string(&policy.apply(vec![queue()])).unwrap(),
            format!("[{expected}]")
        );
        // Above the rows, `apply` must look first. It reports the loss.
        for applied in [policy.apply(queue()), policy.apply(queue()).single_pass()] {
            assert!(
                serde_json::to_string(&applied).unwrap_err().to_string().contains("read only once")
            );
        }
    }
}

#[test]
fn the_rules_that_need_a_values_first_event_enter_it_once() {
    let count = Cell::new(0);
    let row =
        || Job { id: 1, handle: Counted(&count, Some(Counted(&count, vec![Counted(&count, 1)]))) };
    let rules =
        policy().exclude_none().exclude_empty().exclude("#secret, <Token>").include("**.handle[*]");
    let policy = rules.build().unwrap();
    let outputs: [&dyn Fn(); 6] = [
        &|| drop(policy.to_value(&row()).unwrap()),
        &|| drop(policy.to_json(&row()).unwrap()),
        &|| drop(policy.repr(&row()).to_string()),
        &|| drop(policy.explain(&row()).unwrap()),
        &|| drop(rmp_serde::to_vec(&policy.apply(hold(vec![row()]))).unwrap()),
        &|| drop(Policy::default().to_json(&policy.apply(row())).unwrap()),
    ];
    assert_eq!(outputs.map(|output| (output(), count.take()).1), [3; 6]);
}

serializes!(Cursor(RefCell<Range<u8>>), |this, out| out.collect_seq(&mut *this.0.borrow_mut()));

#[test]
fn apply_reports_a_source_that_prune_empty_has_used_up() {
    fn check<T: Serialize>(source: impl Fn() -> T) {
        fn reports<T: Serialize>(value: impl Fn() -> T) {
            let policy = policy().prune_empty().build().unwrap();
            for applied in [policy.apply(value()), policy.apply(value()).single_pass()] {
                let error = serde_json::to_string(&applied).unwrap_err();
                assert!(error.to_string().contains("read only once"), "{error}");
            }
        }
        let pair = || Struct("Pair", vec![("a", source()), ("b", source())]);
        reports(|| hold(source()));
        reports(|| hold(hold(source())));
        reports(|| hold(hold(pair())));
        reports(|| hold(map([(1, pair())])));
        reports(|| hold(vec![source()]));
    }
    check(once);
    let policy = policy().prune_empty().build().unwrap();
    let rows = || hold(hold(vec![hold(once())]));
    assert_eq!(
        serde_json::to_string(&policy.apply(rows())).unwrap(),
        serde_json::to_string(&rows()).unwrap()
    );
    check(|| OnceMap(Some(1).into()));
    check(|| Queue(vec![1].into()));
    check(|| Cursor((0..3).into()));
}

#[test]
fn prune_empty_takes_an_iterator_that_starts_anew() {
    serializes!(Counter(u8), |this, out| out.collect_seq((0..this.0).map(hold)));
    let pair = || Struct("Pair", vec![("a", Counter(0)), ("b", Counter(1))]);
    assert_eq!(
        json(policy().prune_empty(), &hold(vec![pair(), pair()])),
        r#"{"item":[{"b":[{"item":0}]},{"b":[{"item":0}]}]}"#
    );
    let emptied = policy().prune_empty().transform("item", |_| Ok(asdict::List::new().into()));
    assert_eq!(json(emptied, &hold(Counter(1))), r#"{"item":[]}"#);
}
