//! The way back from the tree.

use std::collections::BTreeMap;

use asdict::{ErrorKind, Value, dict, from_dict, from_value, to_dict, to_tuple, to_value};
use fastrand::Rng;
use serde::{Deserialize, Serialize};

use crate::support::seeds::seeds;
use crate::support::{assert_error, map};

type ByOption = BTreeMap<Option<i8>, u8>;

macro_rules! models {
    ($($item:item)*) => { $(#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)] $item)* };
}

models! {
    struct Marker;
    #[derive(Eq, PartialOrd, Ord)] struct Id(u32);
    #[derive(Eq, PartialOrd, Ord)] struct Point(i8, char);
    struct Maybe(Option<u8>);
    struct Leaf { text: String, ratio: f32, id: Id }
    enum External { Unit, New(Box<Tree>), Two(u8, Id), Named { leaf: Leaf }, Flat { n: u8, #[serde(flatten)] leaf: Leaf } }
    #[serde(tag = "t")] enum Internal { Unit, New(Leaf), Named { point: Point, inner: External } }
    #[serde(tag = "t", content = "c")] enum Adjacent { Unit, New(u8), Two(u8, u8), Named { id: Id } }
    #[serde(untagged)] enum Untagged { Number(i64), Leaf(Leaf), List(Vec<Id>) }
    struct Flat { n: u8, #[serde(flatten)] leaf: Leaf, #[serde(flatten)] rest: BTreeMap<String, u8> }
    struct Tree {
        wide: (u128, i128, f64, bool, ()),
        marker: Marker,
        maybe: Option<Maybe>,
        #[serde(with = "serde_bytes")] bytes: Vec<u8>,
        keys: (BTreeMap<Point, u8>, BTreeMap<Id, [u8; 2]>, ByOption),
        external: Vec<External>,
        others: (Internal, Adjacent, Untagged, Flat),
    }
}

fn leaf(rng: &mut Rng) -> Leaf {
    let ratio =
        Some(f32::from_bits(rng.u32(..))).filter(|ratio| !ratio.is_nan()).unwrap_or(7.038531e-26);
    Leaf { text: (0..rng.usize(..30)).map(|_| rng.char(..)).collect(), ratio, id: Id(rng.u32(..)) }
}

fn external(rng: &mut Rng, depth: u8) -> External {
    match rng.u8(..if depth > 0 { 5 } else { 4 }) {
        0 => External::Unit,
        1 => External::Two(rng.u8(..), Id(1)),
        2 => External::Named { leaf: leaf(rng) },
        3 => External::Flat { n: 1, leaf: leaf(rng) },
        _ => External::New(tree(rng, depth - 1).into()),
    }
}

fn tree(rng: &mut Rng, depth: u8) -> Tree {
    let point = Point(rng.i8(..), rng.char(..));
    let internal = [
        Internal::Unit,
        Internal::New(leaf(rng)),
        Internal::Named { point: point.clone(), inner: external(rng, 0) },
    ];
    let adjacent =
        [Adjacent::Unit, Adjacent::New(1), Adjacent::Two(1, 2), Adjacent::Named { id: Id(3) }];
    let untagged =
        [Untagged::Number(rng.i64(..)), Untagged::Leaf(leaf(rng)), Untagged::List(vec![Id(1)])];
    let flat = Flat { n: 1, leaf: leaf(rng), rest: map([("k".into(), 2)]) };
    Tree {
        wide: (rng.u128(..), rng.i128(..), rng.f64(), rng.bool(), ()),
        marker: Marker,
        maybe: rng.bool().then(|| Maybe(rng.bool().then_some(1))),
        bytes: vec![rng.u8(..); rng.usize(..3)],
        keys: (map([(point, 1)]), map([(Id(rng.u32(..)), [1, 2])]), map([(None, 0), (Some(1), 1)])),
        external: (0..rng.usize(..4)).map(|_| external(rng, depth)).collect(),
        others: (
            rng.choice(internal).unwrap(),
            rng.choice(adjacent).unwrap(),
            rng.choice(untagged).unwrap(),
            flat,
        ),
    }
}

#[test]
fn a_value_comes_back_equal() {
    for mut rng in seeds(1000) {
        let source = tree(&mut rng, 2);
        assert_eq!(Tree::deserialize(&to_value(&source).unwrap()).unwrap(), source);
        assert_eq!(from_dict::<Tree>(to_dict(&source).unwrap()).unwrap(), source);
    }
}

#[test]
fn an_f32_that_rounds_twice_comes_back_equal() {
    let source = Untagged::Leaf(Leaf { text: String::new(), ratio: 7.038531e-26, id: Id(0) });
    assert_eq!(from_value::<Untagged>(to_value(&source).unwrap()).unwrap(), source);
}

#[test]
fn whatever_to_dict_and_to_tuple_give_comes_back() {
    assert_eq!(from_dict::<Marker>(to_dict(&Marker).unwrap()).unwrap(), Marker);
    let two = External::Two(1, Id(2));
    assert_eq!(from_dict::<External>(to_dict(&two).unwrap()).unwrap(), two);
    let leaf = leaf(&mut Rng::with_seed(1));
    assert_eq!(from_value::<Leaf>(to_tuple(&leaf).unwrap().into()).unwrap(), leaf);
}

#[test]
fn data_in_the_shape_of_json_is_read_too() {
    let json = serde_json::json!([{"7": 1}, {"true": "Unit"}, {"Two": [1, 2]}, {"Unit": null}, 3]);
    let read: (BTreeMap<Id, f32>, BTreeMap<bool, External>, External, External, Id) =
        from_value(json.into()).unwrap();
    assert_eq!(
        read,
        (
            map([(Id(7), 1.0)]),
            map([(true, External::Unit)]),
            External::Two(1, Id(2)),
            External::Unit,
            Id(3)
        )
    );
    assert_eq!(
        from_dict::<BTreeMap<String, u8>>(dict! { 7 => 1 }).unwrap(),
        map([("7".into(), 1)])
    );
    assert_eq!(from_value::<Vec<u8>>(asdict::Bytes::from(vec![1]).into()).unwrap(), [1]);
    assert_eq!(from_value::<u32>(to_value(&Id(7)).unwrap()).unwrap(), 7);
}

#[test]
fn a_borrowed_tree_lends_its_text() {
    let tree = Value::from(("a", asdict::Bytes::from(vec![1])));
    assert_eq!(<(&str, &[u8])>::deserialize(&tree).unwrap(), ("a", &[1_u8][..]));
}

#[test]
fn an_error_names_the_place_and_the_types_but_never_the_value() {
    models! {
        struct Login { pin: u32 }
        #[serde(deny_unknown_fields)] struct Strict { a: Option<u8> }
    }
    #[track_caller]
    fn error<T: serde::de::DeserializeOwned + std::fmt::Debug>(value: impl Into<Value>) -> String {
        let error = from_value::<T>(value.into()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TypeMismatch);
        error.to_string()
    }
    assert_eq!(error::<Login>(dict! { "pin" => "s3cr3t" }), "at pin: expected u32, found a string");
    assert_eq!(
        error::<Login>(dict! { "pin" => -4321 }),
        "at pin: expected u32, found an integer that does not fit"
    );
    assert_eq!(
        error::<Vec<String>>(vec![u128::MAX]),
        "at [0]: expected a string, found a 128-bit integer"
    );
    assert_eq!(
        error::<Vec<char>>(vec!["s3cr3t"]),
        "at [0]: expected a character, found a string that does not fit"
    );
    assert_eq!(
        error::<External>("s3cr3t"),
        "unknown variant; the variants are: Unit, New, Two, Named, Flat"
    );
    assert_eq!(
        error::<External>(dict! { "Two" => (1, 0.5) }),
        "at Two[1]: expected u32, found a float"
    );
    assert_eq!(
        error::<External>(dict! { "Unit" => 1 }),
        "at Unit: expected unit, found an integer"
    );
    assert_eq!(error::<External>("Two"), "expected a tuple variant, found a unit variant");
    assert_eq!(error::<(u8, u8)>((1, 2, 3)), "expected a length of 2, found a length of 3");
    assert_eq!(
        error::<Internal>(dict! { "t" => "New", "text" => 4321 }),
        "expected a string, found an integer"
    );
    assert!(error::<Strict>(dict! { "b" => 1 }).contains(r#"unknown field "b""#));
    // An integer key is no field's position.
    assert_error(&from_dict::<Login>(dict! { 0 => 1 }).unwrap_err(), ErrorKind::MissingKey, "");
}
