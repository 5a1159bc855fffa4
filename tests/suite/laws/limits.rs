//! Nesting, selectors and length hints, at and past their limits.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use asdict::ErrorKind::TooDeep;
use asdict::json::Keys;
use asdict::{ErrorKind, Policy, PolicyBuilder, Value, dict};
use serde::ser::{SerializeMap, SerializeSeq, SerializeStruct, SerializeTuple};
use serde::{Deserialize, Serialize};

use crate::support::{assert_error, hold, json, map, policy, serializes};

fn on_a_2_mib_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

/// Policies that between them take every path through the engine.
fn policies() -> Vec<Policy> {
    let builders = [
        policy(),
        policy().exclude("**.absent").exclude_none(),
        policy()
            .include("**.absent, *")
            .exclude("#absent, Absent::x")
            .exclude_empty()
            .rename_all(asdict::Case::Upper)
            .filter(|_| true),
        policy().sort_keys().exclude_none(),
        policy()
            .dict_factory(|it| Ok(it.into()))
            .record_factory(|it| Ok(it.into()))
            .exclude("#absent"),
        policy().transform("**.*", Ok).exclude_none().sort_keys(),
        policy().computed("Struct", "extra", |_| Ok(0.into())),
        policy().exclude(asdict::Where("**{absent = 1}.x, **{[0] = 1}[1]")),
    ];
    builders.map(|builder| builder.build().unwrap()).into()
}

/// The kind of each output's failure.
fn failures(value: &impl Serialize) -> Vec<Option<ErrorKind>> {
    let kind = |error: Option<asdict::Error>| error.map(|error| error.kind());
    let says_deep = |text: String| text.contains("nests deeper than the limit").then_some(TooDeep);
    let mut kinds = vec![
        kind(asdict::to_value(value).err()),
        kind(asdict::to_tuple(value).err()).filter(|&kind| kind != ErrorKind::NotADict),
    ];
    for policy in policies() {
        kinds.extend([
            kind(policy.to_value(value).err()),
            kind(policy.to_json(value).err()),
            kind(policy.json().pretty().keys(Keys::Pairs).to_writer(std::io::sink(), value).err()),
            kind(policy.json().to_lines(std::io::sink(), [value]).err()),
            kind(policy.explain(value).err()),
            kind(Some(value).serialize(policy.serializer()).err()),
            says_deep(policy.repr(value).to_string()),
            says_deep(format!("{:?}", policy.repr(value))),
            rmp_serde::to_vec_named(&policy.apply(value))
                .err()
                .map(|error| says_deep(error.to_string()).unwrap_or(ErrorKind::Custom)),
        ]);
    }
    kinds
}

#[track_caller]
fn assert_every_output(value: &impl Serialize, expected: Option<ErrorKind>) {
    let kinds = failures(value);
    assert_eq!(kinds, vec![expected; kinds.len()]);
}

#[derive(Serialize)]
struct Wrap(Box<Nest>);

/// Each level is one container.
#[derive(Serialize)]
#[serde(untagged)]
enum Nest {
    End(u8),
    Struct(Struct),
    List(Vec<Nest>),
    Map(std::collections::BTreeMap<u8, Nest>),
    Tuple((u8, Box<Nest>)),
    Variant(Variant),
}

#[derive(Serialize)]
struct Struct {
    next: Option<Wrap>,
}

#[derive(Serialize)]
enum Variant {
    New(Box<Nest>),
    Named { next: Box<Nest> },
}

const LEVELS: [fn(Nest) -> Nest; 6] = [
    |next| Nest::Struct(Struct { next: Some(Wrap(next.into())) }),
    |next| Nest::List(vec![next]),
    |next| Nest::Map(map([(0, next)])),
    |next| Nest::Tuple((0, next.into())),
    |next| Nest::Variant(Variant::New(next.into())),
    |next| Nest::Variant(Variant::Named { next: next.into() }),
];

fn nest(level: fn(Nest) -> Nest, depth: usize) -> Nest {
    (0..depth).fold(Nest::End(0), |next, _| level(next))
}

#[test]
fn every_output_takes_256_levels_and_refuses_257() {
    on_a_2_mib_stack(|| {
        for level in LEVELS {
            assert_every_output(&nest(level, 256), None);
            assert_every_output(&nest(level, 257), Some(TooDeep));
        }
    });
}

/// A policy's first call has larger frames than its later ones, and `apply` has the largest.
#[test]
fn apply_takes_256_levels_on_a_policys_first_call() {
    on_a_2_mib_stack(|| {
        for level in LEVELS {
            let value = nest(level, 256);
            for policy in policies() {
                rmp_serde::to_vec_named(&policy.apply(&value)).unwrap();
            }
        }
    });
}

#[test]
fn the_deepest_tree_can_be_used() {
    on_a_2_mib_stack(|| {
        for level in LEVELS {
            let tree = asdict::to_value(&nest(level, 256)).unwrap();
            let copy = asdict::to_value(&tree).unwrap();
            assert_eq!(copy.to_string(), tree.to_string());
            assert_eq!(dict! { copy => 1 }[tree.clone()], 1);
            assert_eq!(
                serde_json::Value::try_from(&tree).unwrap(),
                serde_json::Value::deserialize(&tree).unwrap()
            );
        }
    });
}

#[test]
fn max_depth_moves_the_limit() {
    let at = |depth| policy().max_depth(depth).build().unwrap();
    assert_error(&at(1).to_value(&hold(hold(1))).unwrap_err(), TooDeep, "item");
    assert_error(&at(1).to_json(&hold(Vec::<u8>::new())).unwrap_err(), TooDeep, "item");
    assert_eq!(at(0).to_json(&Some(Some(1))).unwrap(), "1");
    let deep = std::thread::Builder::new().stack_size(64 << 20).spawn(move || {
        let value = nest(LEVELS[0], 2000);
        assert!(
            at(2000).to_value(&value).is_ok()
                && at(usize::MAX).to_json(&value).is_ok()
                && at(1999).to_json(&value).is_err()
        );
    });
    deep.unwrap().join().unwrap();
}

#[derive(Serialize)]
struct Node {
    parent: Weak<RefCell<Node>>,
    children: Vec<Rc<RefCell<Node>>>,
}

#[test]
fn a_cycle_that_branches_ends_at_once_with_a_short_path() {
    on_a_2_mib_stack(|| {
        let root = Rc::new(RefCell::new(Node { parent: Weak::new(), children: Vec::new() }));
        let child =
            || Rc::new(RefCell::new(Node { parent: Rc::downgrade(&root), children: Vec::new() }));
        root.borrow_mut().children = vec![child(), child()];
        assert_every_output(&root, Some(TooDeep));
        assert_error(
            &asdict::to_dict(&root).unwrap_err(),
            TooDeep,
            "children[0].parent.children.**.children[0].parent.children",
        );
        assert_eq!(
            json(policy().exclude("**.parent"), &root),
            r#"{"children":[{"children":[]},{"children":[]}]}"#
        );
    });
}

#[test]
fn a_cycle_of_wrappers_alone_or_through_a_key_is_caught() {
    serializes!(Somes, |this, out| out.serialize_some(this));
    serializes!(Newtypes, |this, out| out.serialize_newtype_struct("Loop", this));
    serializes!(Tags, |this, out| asdict::tag::no_repr(this, out));
    serializes!(Keys, |this, out| out.collect_map([(this, 0)]));
    serializes!(Rows, |this, out| out.collect_map([(0, this)]));
    on_a_2_mib_stack(|| {
        assert_every_output(&hold(Somes), Some(TooDeep));
        assert_every_output(&hold(Newtypes), Some(TooDeep));
        assert_every_output(&Rows, Some(TooDeep));
        // JSON may refuse a map as a key before it has gone deep.
        let kinds = failures(&Keys);
        assert!(
            kinds.iter().all(|kind| matches!(kind, Some(TooDeep | ErrorKind::InvalidKey))),
            "{kinds:?}"
        );
        assert_error(
            &policy().exclude_none().build().unwrap().to_json(&hold(Tags)).unwrap_err(),
            TooDeep,
            "item",
        );
    });
}

#[test]
fn a_cycle_ends_before_the_stack_does_though_its_frames_are_large() {
    serializes!(Fat, |this, out| {
        let ballast = std::hint::black_box([0_u8; 12 << 10]);
        out.collect_seq(ballast[..1].iter().map(|_| this))
    });
    serializes!(FatWrapper, |this, out| {
        let _ballast = std::hint::black_box([0_u8; 4 << 10]);
        out.serialize_some(this)
    });
    on_a_2_mib_stack(|| {
        assert_eq!(asdict::to_json(&FatWrapper).unwrap_err().kind(), TooDeep);
        assert_eq!(asdict::to_json(&Fat).unwrap_err().kind(), TooDeep);
        assert_eq!(Policy::default().to_value(&Fat).unwrap_err().kind(), TooDeep);
    });
}

#[test]
fn reading_has_the_same_depth_limit() {
    #[derive(Deserialize, Debug)]
    struct Endless(#[expect(dead_code)] Option<Box<Endless>>);
    on_a_2_mib_stack(|| {
        let lists = |depth| (0..depth).fold(Value::from(0), |inner, _| vec![inner].into());
        assert_eq!(asdict::from_value::<Value>(lists(256)).unwrap(), lists(256));
        assert_eq!(
            asdict::from_value::<serde_json::Value>(lists(257)).unwrap_err().kind(),
            TooDeep
        );
        assert_eq!(serde_json::Value::try_from(lists(257)).unwrap_err().kind(), TooDeep);
        assert_eq!(asdict::to_json(&lists(257)).unwrap_err().kind(), TooDeep);
        assert_eq!(asdict::from_value::<Endless>(1.into()).unwrap_err().kind(), TooDeep);

        // In CBOR, 0x81 opens a list of one item.
        let cbor = |depth| [vec![0x81; depth], vec![0]].concat();
        let read = |depth| {
            ciborium::de::from_reader_with_recursion_limit::<Value, _>(&cbor(depth)[..], usize::MAX)
        };
        assert_eq!(read(256).unwrap(), lists(256));
        for depth in [257, 1_000_000] {
            assert!(read(depth).unwrap_err().to_string().contains("deeper than 256"));
        }
    });
}

#[test]
fn a_tree_nested_far_deeper_by_hand_is_refused() {
    on_a_2_mib_stack(|| {
        let deep = (0..100_000).fold(Value::None, |inner, _| vec![inner].into());
        // To drop it would recurse.
        let deep = &*std::mem::ManuallyDrop::new(deep);
        assert_eq!(asdict::to_value(deep).unwrap_err().kind(), TooDeep);
        assert_eq!(asdict::to_json(deep).unwrap_err().kind(), TooDeep);
        assert_eq!(serde_json::Value::deserialize(deep).unwrap_err().kind(), TooDeep);
        assert!(asdict::repr(deep).to_string().contains("nests deeper"));
    });
}

#[test]
fn selectors_are_refused_just_past_each_limit() {
    let check = |build: &dyn Fn(usize) -> PolicyBuilder, limit, message: &str| {
        assert!(build(limit).build().is_ok());
        let error = build(limit + 1).build().unwrap_err();
        assert!(
            error.kind() == ErrorKind::Selector && error.to_string().contains(message),
            "{error}"
        );
        assert!(error.to_string().contains("position") && error.to_string().len() < 300, "{error}");
    };
    check(&|bytes| policy().exclude("a").include("b".repeat(bytes - 1)), 65_536, "64 KiB");
    check(
        &|count| policy().exclude("a").include("b,".repeat(count - 1)),
        1024,
        "more than 1024 selectors",
    );
    check(&|steps| policy().include(vec!["a"; steps].join(".")), 64, "more than 64 steps");
}

/// With backtracking, none of these would end.
#[test]
fn matching_does_not_blow_up() {
    let chain = (0..200).fold(dict! {}, |inner, _| dict! { "a" => inner });
    let deep: Vec<_> = (0..256).map(|n| format!("{}x{n}", "**.a.**.*.".repeat(15))).collect();
    assert_eq!(policy().exclude(deep).build().unwrap().to_dict(&chain).unwrap(), chain);
    let long_name = dict! { "a".repeat(100_000) => 1 };
    assert_eq!(
        policy()
            .exclude(format!("{}b*a", "*a".repeat(10_000)))
            .build()
            .unwrap()
            .to_dict(&long_name)
            .unwrap(),
        long_name
    );
}

serializes!(Liar(u8, usize), |&Liar(kind, hint), out| match kind {
    0 => out
        .serialize_seq(Some(hint))
        .and_then(|mut it| it.serialize_element(&1).and_then(|()| it.end())),
    1 => out
        .serialize_tuple(hint)
        .and_then(|mut it| it.serialize_element(&1).and_then(|()| it.end())),
    2 => out
        .serialize_map(Some(hint))
        .and_then(|mut it| it.serialize_entry("a", &1).and_then(|()| it.end())),
    _ => out
        .serialize_struct("Liar", hint)
        .and_then(|mut it| it.serialize_field("a", &1).and_then(|()| it.end())),
});

#[test]
fn a_false_length_gives_the_right_result_or_an_error() {
    for policy in policies().iter().filter(|policy| !format!("{policy:?}").contains("Upper")) {
        for (kind, hint) in
            (0..4).flat_map(|kind| [0, 2, usize::MAX / 2, usize::MAX].map(|hint| (kind, hint)))
        {
            let (liar, honest) = (Liar(kind, hint), Liar(kind, 1));
            let json = serde_json::to_string(&honest).unwrap();
            assert_eq!(asdict::to_value(&liar).unwrap(), asdict::to_value(&honest).unwrap());
            assert_eq!(policy.to_value(&liar).unwrap(), asdict::to_value(&honest).unwrap());
            assert_eq!(policy.to_json(&liar).unwrap(), json);
            assert_eq!(policy.repr(&liar).to_string(), policy.repr(&honest).to_string());
            for applied in [policy.apply(&liar), policy.apply(&liar).single_pass()] {
                match serde_json::to_string(&applied) {
                    Ok(text) => assert_eq!(text, json),
                    Err(error) => assert!(hint == 0 && error.to_string().contains("false length")),
                }
            }
            match rmp_serde::to_vec_named(&policy.apply(&liar)) {
                Ok(bytes) => assert_eq!(
                    bytes,
                    rmp_serde::to_vec_named(&honest).unwrap(),
                    "{kind} {hint} {policy:?}"
                ),
                Err(error) => assert!(error.to_string().contains("false length"), "{error}"),
            }
        }
    }
}
