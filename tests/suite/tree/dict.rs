//! Reading and editing the tree.

use std::collections::{BTreeMap, HashMap, HashSet};

use asdict::{Bytes, Dict, ErrorKind, Int, List, Record, Tuple, Value, dict, to_dict, to_value};
use indexmap::IndexMap;
use serde::Serialize;

use crate::support::seeds::seeds;
use crate::support::{Cell2, Struct, assert_error, hold, map};

#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct Id<T>(T);
#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    Red,
    Pair(u8, u8),
}

fn value(source: impl Serialize) -> Value {
    to_value(&source).unwrap()
}

#[test]
fn a_dict_behaves_as_a_list_of_pairs() {
    const KEYS: [&str; 6] = ["a", "b", "c", "d", "e", "f"];
    for mut rng in seeds(500) {
        let mut model: Vec<(&str, i32)> =
            KEYS[..rng.usize(..5)].iter().map(|key| (*key, 0)).collect();
        let mut dict = if rng.bool() {
            to_dict(&Struct("S", model.clone())).unwrap()
        } else {
            model.iter().copied().collect()
        };
        let name = dict.name().map(String::from);
        for fresh in 1..12 {
            let [key, anchor] = [(); 2].map(|()| KEYS[rng.usize(..6)]);
            let find = |model: &[(&str, i32)], key| model.iter().position(|entry| entry.0 == key);
            let at = find(&model, key);
            let old = at.map(|at| Value::from(model[at].1));
            assert_eq!((dict.get(key), dict.contains_key(key)), (old.as_ref(), old.is_some()));
            let set = |model: &mut Vec<_>| match at {
                Some(at) => model[at] = (key, fresh),
                None => model.push((key, fresh)),
            };
            match rng.u8(..9) {
                0 => (assert_eq!(dict.insert(key, fresh), old), set(&mut model)).1,
                1 => (dict[key] = fresh.into(), set(&mut model)).1,
                2 => (*dict.entry(key).or_default() = fresh.into(), set(&mut model)).1,
                3 => (dict.extend([(key, fresh)]), set(&mut model)).1,
                4 => (assert_eq!(dict.remove(key), old), model.retain(|entry| entry.0 != key)).1,
                5 => {
                    (dict.retain(|key, _| key != anchor), model.retain(|entry| entry.0 != anchor)).1
                }
                6 => (dict.sort_keys(), model.sort()).1,
                7 => {
                    dict.get_mut(key).into_iter().for_each(|value| *value = fresh.into());
                    at.into_iter().for_each(|at| model[at].1 = fresh);
                }
                _ if find(&model, anchor).is_none() => {
                    assert_eq!(
                        dict.insert_after(anchor, key, fresh).unwrap_err().kind(),
                        ErrorKind::MissingKey
                    );
                }
                _ => {
                    assert_eq!(dict.insert_after(anchor, key, fresh).unwrap(), old);
                    if key == anchor {
                        set(&mut model);
                    } else {
                        model.retain(|entry| entry.0 != key);
                        model.insert(find(&model, anchor).unwrap() + 1, (key, fresh));
                    }
                }
            }
            let expected: Vec<(Value, Value)> =
                model.iter().map(|&(key, value)| (key.into(), value.into())).collect();
            assert_eq!(dict.clone().into_iter().collect::<Vec<_>>(), expected);
            assert!(dict.iter().rev().eq(expected.iter().rev().map(|(key, value)| (key, value))));
            assert_eq!(
                (dict.len(), dict.iter_mut().len(), dict.name()),
                (model.len(), model.len(), name.as_deref())
            );
        }
    }
}

#[test]
fn removing_a_middle_key_keeps_the_order_of_the_rest() {
    let mut dict = to_dict(&Struct("S", vec![("a", 1), ("b", 2), ("c", 3), ("d", 4)])).unwrap();
    dict.remove("b");
    assert_eq!(dict.to_string(), "{'a': 1, 'c': 3, 'd': 4}");
}

#[test]
fn equality_is_pythons_except_that_no_key_is_lost() {
    assert_eq!(
        to_dict(&Struct("S", vec![("a", 1), ("b", 2)])).unwrap(),
        dict! { "b" => 2_u8, "a" => 1_i128 }
    );
    assert_ne!(dict! { "a" => 1 }, dict! { "a" => 1, "b" => 2 });
    assert_ne!(dict! { "a" => 1 }, dict! { "a" => 2 });
    assert_eq!(dict! { 1 => 0, 1.0 => 0, true => 0, "1" => 0, value(Id(1)) => 0 }.len(), 5);
    assert_eq!(
        HashSet::from([Value::from(f64::NAN), (-f32::NAN).into(), 0.0.into(), (-0.0).into()]).len(),
        2
    );
    assert_ne!(value(map([(Id("a"), 1)])), value(map([("a", 1)])));
    assert_ne!(value(map([(Shape::Red, 1)])), value(Struct("S", vec![("Red", 1)])));
    assert_ne!(Record::new("A", [1, 2]), Record::new("B", [1, 2]));
    assert_ne!(value(vec![1]), value([1]));
    assert_ne!(value(Shape::Pair(1, 2)), value(Shape::Pair(1, 3)));
}

#[test]
fn accessors_answer_as_the_json_would() {
    assert_eq!(value(Id(Id(7))).as_i64(), Some(7));
    assert_eq!(value(Id(7)).as_f64(), Some(7.0));
    assert_eq!(value(Shape::Red).as_str(), Some("Red"));
    assert_eq!(value(Shape::Pair(1, 2)).as_str(), None);
    assert_eq!(value(Shape::Pair(1, 2))["Pair"][1], 2);
    assert_eq!(value(Shape::Pair(1, 2)).get("Red"), None);
    assert_eq!(value(Id(hold(true)))["item"].as_bool(), Some(true));
    assert_eq!(value(Id(vec![4, 5]))[0], 4);
    assert_eq!(value(Id(7))[0], 7);
    assert_eq!(value(Cell2(2, 5)).as_slice().map(<[_]>::len), Some(2));
    assert_eq!(value(vec![1]).get(-1), None);
    assert!(value(Id(())).is_none() && !value(0).is_none());
    assert_eq!(
        (value(u64::MAX).as_i64(), value(-1).as_u64(), value(1.0).as_i64()),
        (None, None, None)
    );
    assert_eq!(
        (value(-1).as_i128(), value(1).as_u128(), value(u128::MAX).as_i128()),
        (Some(-1), Some(1), None)
    );
    assert!(
        value(Id("a")) == "a"
            && 'a' == value("a")
            && value(Id(7)) == 7_u64
            && value(0.3_f32) == 0.3
    );
    assert!(
        value("7") != 7
            && value(1) != true
            && value(7) != 8
            && value("a") != "b"
            && value(0.5) != 0.25
    );
}

#[test]
fn a_plain_key_finds_one_that_reads_as_it() {
    assert_eq!(value(map([(Id(7), "x")]))[7], "x");
    assert_eq!(value(map([(Shape::Red, "x")]))["Red"], "x");
    assert_eq!(value(map([(Id('a'), "x")]))['a'], "x");
    assert_eq!(value(map([(Cell2(2, 5), "x")]))[Record::new("Cell2", [2, 5])], "x");
    let both = dict! { value(Id(7)) => "wrapped", 7 => "plain" };
    assert_eq!((&both[7], &both[value(Id(7))]), (&"plain".into(), &"wrapped".into()));
}

#[test]
fn truth_is_pythons() {
    let empty_bytes = Bytes::default().into();
    let falsy = [
        value(()),
        value(false),
        value(0),
        value(-0.0),
        value(""),
        empty_bytes,
        List::new().into(),
        Tuple::default().into(),
        dict! {}.into(),
        value(Id(0)),
    ];
    assert_eq!(falsy.iter().find(|value| value.is_truthy()), None);
    let truthy = [
        value(true),
        value(-1),
        value(f64::NAN),
        value("0"),
        value(vec![0]),
        value([0]),
        value(hold(0)),
        value(Shape::Red),
        value(Cell2(0, 0)),
    ];
    assert_eq!(truthy.iter().find(|value| !value.is_truthy()), None);
}

#[test]
fn get_path_spells_out_every_step() {
    let dict = dict! {
        "user" => dict! { "tags" => vec!["a", "b"], "x.y" => 1 },
        "ids" => dict! { 7 => "int", true => "bool", 1.5 => "float", (1, 2) => "tuple" },
        "shape" => value(Shape::Pair(1, 2)),
    };
    let found = |path| dict.get_path(path).map(Value::to_string);
    let paths = [
        "user.tags[1]",
        r#"user["x.y"]"#,
        "ids.7",
        "ids.true",
        r#"ids["1.5"]"#,
        r#"ids["(1, 2)"]"#,
        "shape.Pair[0]",
    ];
    assert_eq!(
        paths.map(|path| found(path).unwrap()),
        ["'b'", "1", "'int'", "'bool'", "'float'", "'tuple'", "1"]
    );
    for path in [
        "user.tags[2]",
        "user.*",
        "**.tags",
        "ids[7]",
        "ids.07",
        "user, ids",
        "User::user",
        "user..",
        "",
    ] {
        assert_eq!(found(path), None, "{path}");
    }
    assert_eq!(value(7).get_path(""), Some(&7.into()));
}

#[test]
#[should_panic(expected = "no key 'nmae' in the dict")]
fn indexing_a_missing_key_panics_with_the_key() {
    let _ = &dict! { "name" => 1 }["nmae"];
}

#[test]
fn parts_can_be_changed_in_place() {
    let mut tree = value(hold((Id(vec![1]), Id(2), Cell2(3, 4), Shape::Pair(5, 6))));
    tree["item"][0][0] = 0.into();
    tree["item"][1][0] = 0.into();
    tree["item"][2][1] = 0.into();
    tree["item"][3]["Pair"][0] = 0.into();
    tree["new"] = vec![1, 2, 3].into();
    let list = tree["new"].as_list_mut().unwrap();
    assert_eq!(
        (list.pop(), list.remove(0), list.remove(9)),
        (Some(3.into()), Some(1.into()), None)
    );
    list.insert(9, "end");
    list.extend([7, 8]);
    list.retain(|item| item != 7);
    assert_eq!(
        tree.to_string(),
        "{'item': (Id([0]), Id(0), Cell2(3, 0), Shape.Pair(0, 6)), 'new': [2, 'end', 8]}"
    );
}

#[test]
fn keys_sort_by_size_and_by_kind() {
    let keys: [Value; 12] = [
        ().into(),
        false.into(),
        i128::MIN.into(),
        (-1.5).into(),
        2.into(),
        10.into(),
        (u64::MAX - 1).into(),
        u64::MAX.into(),
        "B".into(),
        value(Shape::Red),
        "a".into(),
        (1, 2).into(),
    ];
    let mut dict: Dict = keys.iter().rev().map(|key| (key, 0)).collect();
    dict.sort_keys();
    assert!(dict.keys().eq(&keys), "{dict}");
    assert!(
        Int::from(u128::MAX) > Int::from(u128::MAX - 1) && Int::from(-1) < Int::from(u128::MAX)
    );
}

#[test]
fn converts_to_and_from_other_maps() {
    let dict = dict! { "b" => 1, "a" => 2 };
    assert_eq!(
        Dict::from(IndexMap::<Value, Value>::from(dict.clone())).to_string(),
        dict.to_string()
    );
    assert_eq!(Dict::from(HashMap::<Value, Value>::from(dict.clone())), dict);
    assert_eq!(Dict::from(HashMap::<String, Value>::try_from(dict.clone()).unwrap()), dict);
    assert_eq!(
        Dict::from(BTreeMap::try_from(dict.clone()).unwrap()).to_string(),
        "{'a': 2, 'b': 1}"
    );
    assert_error(&BTreeMap::try_from(dict! { 1 => 1 }).unwrap_err(), ErrorKind::InvalidKey, "");
    assert_error(
        &BTreeMap::try_from(dict! { "Red" => 1, value(Shape::Red) => 2 }).unwrap_err(),
        ErrorKind::DuplicateKey,
        "Red",
    );

    let json = |dict: Dict| serde_json::Value::try_from(dict! { "m" => vec![dict] });
    assert_error(&json(dict! { (1, 2) => 0 }).unwrap_err(), ErrorKind::InvalidKey, "m[0]");
    assert_error(&json(dict! { 1 => 0, "1" => 0 }).unwrap_err(), ErrorKind::DuplicateKey, "m[0].1");
}

#[test]
fn deserializes_from_self_describing_formats() {
    let from_yaml: Dict = serde_norway::from_str("b: [1, 2.5]\n7: !Dot {r: ~}").unwrap();
    assert_eq!(from_yaml.to_string(), "{'b': [1, 2.5], 7: {'Dot': {'r': None}}}");
    let bytes = Value::from(Bytes::from(vec![0]));
    assert_eq!(rmp_serde::from_slice::<Value>(&rmp_serde::to_vec(&bytes).unwrap()).unwrap(), bytes);
    assert_eq!(serde_json::from_str::<Tuple>("[1]").unwrap().to_string(), "(1,)");
    assert!(
        serde_json::from_str::<Dict>("[1]")
            .unwrap_err()
            .to_string()
            .contains("expected a map, found a list")
    );
}

/// If a lookup or an insert were linear, this would not end.
#[test]
fn a_map_of_a_million_entries_is_usable() {
    crate::support::serializes!(Million, |_, out| out.collect_map((0..1_000_000).map(|n| (n, n))));
    let dict = to_dict(&Million).unwrap();
    assert!((0..1_000_000).step_by(7).all(|n| dict[n] == n));
}

#[test]
fn borrowed_values_and_sets_convert_and_lists_compare() {
    let (names, counts) = (vec!["a", "b"], [1_u8, 2]);
    let mut dict: Dict = names.iter().zip(&counts).collect();
    dict.insert("names", &names);
    dict.insert("sorted", std::collections::BTreeSet::from([2, 1]));
    dict.insert("hashed", std::collections::HashSet::from([3]));
    assert_eq!(
        dict.to_string(),
        "{'a': 1, 'b': 2, 'names': ['a', 'b'], 'sorted': [1, 2], 'hashed': [3]}"
    );
    assert!(dict["names"] == names && dict["sorted"] == counts);
    assert!(dict["sorted"] != [2, 1] && dict["sorted"] != [1] && dict["a"] != [1]);
}

#[test]
fn each_kind_gives_up_its_payload() {
    assert_eq!(value(Id(serde_bytes::Bytes::new(b"a"))).as_bytes(), Some(&b"a"[..]));
    assert_eq!(value(Id(vec![1])).as_list().unwrap().to_string(), "[1]");
    assert_eq!(value(Id((1,))).as_tuple().unwrap().to_string(), "(1,)");
    assert!(value((1,)).as_list().is_none() && value(vec![1]).as_tuple().is_none());
    assert!(matches!(value(Id(7)), Value::Record(id) if id.name() == "Id" && id.items() == [7]));
    assert_eq!(
        (value(Id(hold(1))).into_dict(), value(1).into_dict()),
        (Some(dict! { "item" => 1 }), None)
    );

    let Value::Variant(mut pair) = value(Shape::Pair(1, 2)) else { panic!("no variant") };
    assert_eq!(pair.payload(), Some(&(1, 2).into()));
    pair.payload_mut().unwrap()[0] = 0.into();
    assert_eq!(pair.into_payload(), Some((0, 2).into()));
    assert_eq!(value(Shape::Red).as_variant().unwrap().payload(), None);
}

#[test]
fn a_struct_is_edited_through_its_newtype_and_keeps_its_name() {
    let mut tree = value(Id(hold(1)));
    let fields = tree.as_dict_mut().unwrap();
    fields.values_mut().for_each(|item| *item = 2.into());
    fields.entry("item").or_insert_with(|| 3);
    fields.entry("more").or_insert_with(|| 4);
    assert_eq!(fields.repr().to_string(), "Holder(item=2, more=4)");
    fields.clear();
    assert_eq!(fields.repr().to_string(), "Holder()");
}

#[test]
fn what_a_new_user_types_first() {
    #[derive(serde::Deserialize)]
    struct Borrowed<'a> {
        name: &'a str,
    }
    let user =
        dict! { "name" => "Zoë", "n" => 4, "x" => 0.5, "tags" => vec![1], "none" => dict! {} };
    assert_eq!([user["name"].text(), user["n"].text(), user["tags"].text()], ["Zoë", "4", "[1]"]);
    assert_eq!(["name", "n", "tags", "none"].map(|key| user[key].len()), [3, 0, 1, 0]);
    assert!(user["none"].is_empty() && !user["name"].is_empty());
    assert!(
        user["n"] > 3
            && user["n"] <= 4
            && user["n"] < 4.5
            && 0 < user["x"]
            && user["n"] < u128::MAX
    );
    assert_eq!(
        [user["name"].partial_cmp(&3), asdict::Value::from(4.0).partial_cmp(&4)],
        [None, None]
    );
    assert_eq!(<Borrowed<'_> as serde::Deserialize>::deserialize(&user).unwrap().name, "Zoë");
    let json = serde_json::json!({ "name": "Zoë", "n": 4, "x": 0.5, "tags": [1], "none": {} });
    assert!(user == json && json["tags"] == user["tags"] && user["n"] != json["x"]);
    let nested = dict! { "a" => (vec!["x\n"],), "b" => dict! {} };
    assert_eq!(
        format!("{nested:#}"),
        "{\n    'a': (\n        [\n            'x\\n',\n        ],\n    ),\n    'b': {},\n}"
    );
    assert_eq!(format!("{nested:#?}"), nested.to_string());
}
