//! Compares with what CPython gave; `fixtures/cpython.py` records it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use asdict::{Bytes, Dict, ErrorKind, List, Value};
use serde::Serialize;
use serde_json::Value as Json;

use crate::support::{hold, map, policy, tree};

static CASES: LazyLock<Json> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../fixtures/cpython/cases.json")).unwrap()
});

#[derive(Serialize)]
struct Empty {}
#[derive(Serialize)]
struct Note {
    a: &'static str,
    b: &'static str,
}
#[derive(Serialize)]
struct Scalars {
    yes: bool,
    nothing: (),
    small: i8,
    huge: u128,
    ratio: f64,
    text: String,
}
#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct Inner {
    n: u8,
}
#[derive(Serialize)]
struct Outer {
    id: u8,
    inner: Inner,
}
#[derive(Serialize)]
struct Staff {
    name: &'static str,
    #[serde(serialize_with = "asdict::tag::no_repr")]
    notes: &'static str,
    city: &'static str,
}
#[derive(Serialize)]
enum Color {
    Red,
}
#[derive(Serialize)]
struct Flag(bool);
#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct Cell(u8, u8);
#[derive(Serialize)]
struct Pair(Inner, u8);
#[derive(Serialize)]
struct Span(u8, u8);

const OUTER: Outer = Outer { id: 1, inner: Inner { n: 2 } };

fn inner(n: u8) -> Inner {
    Inner { n }
}

/// `asdict`, `astuple`, `repr` and JSON, with `None` for an error.
type Results = [Option<String>; 4];

fn ours(value: &impl Serialize) -> Results {
    [
        asdict::to_dict(value).ok().map(|dict| dict.to_string()),
        asdict::to_tuple(value).ok().map(|tuple| tuple.to_string()),
        Some(asdict::repr(value).to_string()),
        asdict::to_dict(value).and_then(|dict| asdict::to_json(&dict)).ok(),
    ]
}

fn python(case: &str) -> Results {
    let recorded = CASES.get(case).expect("a recorded case");
    ["asdict", "astuple", "repr", "json"].map(|output| recorded[output].as_str().map(String::from))
}

#[track_caller]
fn same(case: &str, value: impl Serialize) {
    assert_eq!(ours(&value), python(case));
}

/// The same but for JSON, where Python gives `theirs` and this crate `json`.
#[track_caller]
fn same_but_json(case: &str, value: impl Serialize, theirs: Option<&str>, json: &str) {
    let (ours, python) = (ours(&value), python(case));
    assert_eq!(ours[..3], python[..3]);
    assert_eq!((python[3].as_deref(), ours[3].as_deref()), (theirs, Some(json)));
}

#[test]
fn plain_structs() {
    same("empty", Empty {});
    same("quotes", Note { a: "it's", b: "say \"hi\"" });
    same("escapes", Note { a: "both ' and \"", b: "tab\t nul\0 é \u{200b} \u{1f980} \\" });
    same(
        "scalars",
        Scalars {
            yes: true,
            nothing: (),
            small: -7,
            huge: u128::MAX,
            ratio: 0.1,
            text: String::new(),
        },
    );
    same("nested", OUTER);
    same("hidden_field", Staff { name: "Ada", notes: "private", city: "Bath" });
}

#[test]
fn containers() {
    same("list", hold(vec![inner(1), inner(2)]));
    same("list_of_lists", hold(vec![vec![1], vec![]]));
    same("tuple", hold((inner(1), "x")));
    same("one_tuple", hold((1,)));
    same("empty_tuple", hold([0_u8; 0]));
    same("dict", hold(map([("a", inner(1)), ("b", inner(2))])));
    same("dict_of_lists", hold(map([("a", vec![inner(1)]), ("b", vec![])])));
    same("int_keys", hold(map([(-1, "x"), (7, "y")])));
    same("bool_keys", hold(map([(false, 0), (true, 1)])));
    same("tuple_keys", hold(map([((1, 2), "x")])));
}

#[test]
fn only_structs_convert() {
    same("not_a_dataclass", 7);
    same("a_list", vec![inner(1)]);
    assert_eq!(asdict::to_dict(&7).unwrap_err().kind(), ErrorKind::NotADict);
    assert_eq!(asdict::to_tuple(&7).unwrap_err().kind(), ErrorKind::NotADict);
}

#[test]
fn each_result_is_a_fresh_deep_copy() {
    let mut source = hold(vec![1]);
    let mut first = asdict::to_dict(&source).unwrap();
    first["item"].as_list_mut().unwrap().push(2);
    source.item.push(3);
    assert_eq!(first.to_string(), "{'item': [1, 2]}");
    assert_eq!(asdict::to_dict(&source).unwrap().to_string(), "{'item': [1, 3]}");
    assert_eq!(asdict::to_tuple(&source).unwrap().to_string(), "([1, 3],)");
}

#[test]
fn factories() {
    let python = |name: &str| CASES["factories"][name].as_str().unwrap();
    let pairs = || policy().dict_factory(|fields| Ok(fields.into_iter().collect::<List>().into()));
    assert_eq!(tree(pairs(), &OUTER), python("pairs"));
    assert_eq!(tree(pairs(), &hold(map([("a", inner(1))]))), python("not_on_maps"));
    let reversed =
        policy().dict_factory(|fields| Ok(fields.into_iter().rev().collect::<Dict>().into()));
    assert_eq!(tree(reversed, &OUTER), python("reversed"));
    assert_eq!(
        asdict::to_dict(&OUTER).unwrap().keys().collect::<List>().to_string(),
        python("ordered")
    );
    let values = policy().dict_factory(|fields| Ok(fields.into_values().collect()));
    assert_eq!(tree(values, &OUTER), python("tuple_factory"));
}

#[test]
fn differs_in_that_records_have_no_field_names() {
    let without_names = |case| {
        let strip = |text: String| {
            ["row=", "col=", "left=", "right=", "start=", "end="]
                .iter()
                .fold(text, |text, name| text.replace(name, ""))
        };
        assert!(python(case)[0].as_ref().unwrap().contains('='));
        python(case).map(|result| result.map(strip))
    };
    assert_eq!(ours(&hold(Cell(2, 5))), without_names("named_tuple"));
    assert_eq!(ours(&hold(Pair(inner(1), 2))), without_names("named_tuple_of_dataclass"));
    assert_eq!(ours(&hold(map([(Cell(2, 5), 0)]))), without_names("named_tuple_key"));
    assert_eq!(ours(&hold(Span(1, 4))), without_names("named_tuple_subclass"));
}

#[test]
fn differs_in_that_a_newtype_is_its_item_in_json() {
    assert_eq!(python("newtype")[3].as_deref(), Some(r#"{"item":[true]}"#));
    assert_eq!(ours(&hold(Flag(true)))[3].as_deref(), Some(r#"{"item":true}"#));
}

#[test]
fn differs_in_that_a_set_is_a_list() {
    assert_eq!(python("set")[0].as_deref(), Some("{'item': {1}}"));
    assert_eq!(ours(&hold(BTreeSet::from([1])))[0].as_deref(), Some("{'item': [1]}"));
}

#[test]
fn differs_in_that_a_struct_can_be_a_key() {
    let (ours, python) = (ours(&hold(map([(inner(1), 0)]))), python("dataclass_key"));
    assert_eq!((python[0].as_deref(), ours[0].as_deref()), (None, Some("{'item': {{'n': 1}: 0}}")));
    assert_eq!(ours[1..], python[1..]);
}

#[test]
fn differs_in_that_json_is_serde_jsons() {
    same_but_json(
        "bytes",
        hold(serde_bytes::Bytes::new(b"\0a'\xff")),
        None,
        r#"{"item":[0,97,39,255]}"#,
    );
    same_but_json("enum", hold(Color::Red), None, r#"{"item":"Red"}"#);
    let non_finite = hold(vec![f64::NAN, f64::INFINITY, f64::NEG_INFINITY]);
    same_but_json(
        "non_finite",
        non_finite,
        Some(r#"{"item":[NaN,Infinity,-Infinity]}"#),
        r#"{"item":[null,null,null]}"#,
    );
}

fn table(json: &str) -> BTreeMap<String, String> {
    serde_json::from_str(json).unwrap()
}

#[test]
fn floats() {
    let floats = table(include_str!("../../../fixtures/cpython/floats.json"));
    assert!(floats.len() > 500);
    for (bits, printed) in floats {
        let number = f64::from_bits(u64::from_str_radix(&bits, 16).unwrap());
        assert_eq!(Value::from(number).to_string(), printed);
    }
}

#[test]
fn escapes() {
    let literals: Json =
        serde_json::from_str(include_str!("../../../fixtures/cpython/literals.json")).unwrap();
    for (point, printed) in literals["chars"].as_object().unwrap() {
        assert_eq!(
            Value::from(char::from_u32(point.parse().unwrap()).unwrap()).to_string(),
            *printed
        );
    }
    assert_eq!(Bytes::from((0..=255).collect::<Vec<u8>>()).to_string(), literals["all_bytes"]);
}

#[test]
fn every_assigned_character_is_shown_or_escaped_as_python_does() {
    let runs = table(include_str!("../../../fixtures/cpython/unicode.json"));
    let starts: Vec<u32> = runs
        .keys()
        .map(|start| u32::from_str_radix(start, 16).unwrap())
        .chain([0x11_0000])
        .collect();
    for (run, kind) in
        starts.windows(2).zip(runs.values()).filter(|(_, kind)| *kind != "unassigned")
    {
        for c in (run[0]..run[1]).filter_map(char::from_u32) {
            assert_eq!(Value::from(c).to_string().contains(c), kind == "shown", "{c:?}");
        }
    }
}
