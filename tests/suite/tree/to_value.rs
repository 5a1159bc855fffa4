//! Converting with no policy.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex};

use asdict::{Dict, ErrorKind, Record, Value, dict, to_dict, to_json, to_tuple, to_value};
use serde::Serialize;
use serde::ser::SerializeMap;

use crate::support::{
    Cell2, Fails, Id, Inner, Marker, Pair, Struct, arbitrary_precision, assert_error, failure,
    hold, map, policy, serializes,
};

#[derive(Serialize)]
enum Shape {
    Red,
    One(u8),
    Pair(u8, u8),
    Dot {
        r: u8,
    },
    Flat {
        r: u8,
        #[serde(flatten)]
        more: Inner,
    },
}

#[track_caller]
fn printed(value: &impl Serialize) -> String {
    let tree = to_value(value).unwrap();
    assert_eq!(value.serialize(asdict::Serializer::new()).unwrap(), tree);
    tree.to_string()
}

#[test]
fn a_value_takes_three_words_and_an_error_one() {
    fn shareable<T: Send + Sync + 'static>() -> usize {
        size_of::<T>() / size_of::<usize>()
    }
    assert_eq!(
        (shareable::<Value>(), shareable::<asdict::Error>(), shareable::<asdict::Policy>()),
        (3, 1, 1)
    );
}

#[test]
fn records_keep_their_names_and_convert_their_items() {
    #[derive(Serialize)]
    struct Flag(bool);
    let row = to_dict(&hold(Flag(true))).unwrap();
    assert_eq!(row.to_string(), "{'item': Flag(True)}");
    assert_eq!(row["item"].as_record().unwrap().items(), [Value::Bool(true)]);
    assert_eq!(printed(&hold(Pair(Inner { n: 1 }, 2))), "{'item': Pair({'n': 1}, 2)}");
    assert_eq!(printed(&map([(Cell2(2, 5), 0)])), "{Cell2(2, 5): 0}");
    assert_eq!(printed(&(Marker, Id(7))), "(Marker(), Id(7))");
    assert_eq!(
        to_value(&(Marker, Id(7))).unwrap(),
        Value::from((Record::new("Marker", [0; 0]), Record::new("Id", [7])))
    );
}

#[test]
fn variants_of_all_four_representations() {
    #[derive(Serialize)]
    #[serde(tag = "t")]
    enum Internal {
        A { x: u8 },
    }
    #[derive(Serialize)]
    #[serde(tag = "t", content = "c")]
    enum Adjacent {
        A(u8),
    }
    #[derive(Serialize)]
    #[serde(untagged)]
    enum Untagged {
        A(u8),
    }

    let flat = Shape::Flat { r: 1, more: Inner { n: 2 } };
    let shapes = vec![Shape::Red, Shape::One(1), Shape::Pair(1, 2), Shape::Dot { r: 1 }, flat];
    assert_eq!(
        printed(&shapes),
        "[Shape.Red, Shape.One(1), Shape.Pair(1, 2), Shape.Dot(r=1), Shape.Flat(r=1, n=2)]"
    );
    assert_eq!(
        printed(&(Internal::A { x: 1 }, Adjacent::A(1), Untagged::A(1))),
        "({'t': 'A', 'x': 1}, {'t': Adjacent.A, 'c': 1}, 1)"
    );
    let tree = to_value(&shapes).unwrap();
    assert_eq!(to_value(&tree).unwrap().to_string(), tree.to_string());
    assert_eq!(tree[4]["Flat"].as_dict().unwrap().name(), Some("Flat"));
    assert_eq!(tree[0].as_variant().unwrap().enum_name(), "Shape");
}

#[test]
fn what_to_dict_takes_at_the_root() {
    assert_eq!(to_dict(&Some(Id(Inner { n: 1 }))).unwrap(), dict! { "n" => 1 });
    assert_eq!(to_dict(&Marker).unwrap().repr().to_string(), "Marker()");
    assert_eq!(to_dict(&Shape::Pair(1, 2)).unwrap().to_string(), "{'Pair': (1, 2)}");
    assert_eq!(to_dict(&Shape::Dot { r: 1 }).unwrap().to_string(), "{'Dot': {'r': 1}}");
    for refused in [
        to_dict(&Shape::Red),
        to_dict(&None::<Inner>),
        to_dict(&Cell2(1, 2)),
        to_dict("s3cr3t"),
        to_dict(&[1][..]),
    ] {
        let error = refused.unwrap_err();
        assert_error(&error, ErrorKind::NotADict, "");
        assert!(error.to_string().contains("to_value") && !error.to_string().contains("s3cr3t"));
    }
}

#[test]
fn to_tuple_turns_structs_into_tuples_at_every_depth() {
    let tuple = |result: asdict::Result<asdict::Tuple>| result.unwrap().to_string();
    assert_eq!(tuple(to_tuple(&hold(Pair(Inner { n: 1 }, 2)))), "(Pair((1,), 2),)");
    assert_eq!(tuple(to_tuple(&hold(vec![Shape::Dot { r: 1 }]))), "([Shape.Dot(1)],)");
    assert_eq!(tuple(to_tuple(&hold(Id(map([(1, Inner { n: 2 })]))))), "(Id({1: (2,)}),)");
    assert_eq!(tuple(to_tuple(&Id(Inner { n: 1 }))), "(1,)");
    assert_eq!(tuple(to_tuple(&Id(7))), "(7,)");
    assert_eq!(tuple(to_tuple(&Cell2(1, 2))), "(1, 2)");
    assert_eq!(tuple(to_tuple(&Shape::Dot { r: 1 })), "(1,)");
    assert_eq!(tuple(to_tuple(&Shape::One(1))), "(1,)");
    assert_eq!(tuple(to_tuple(&Marker)), "()");
    assert_eq!(to_tuple(&map([("a", 1)])).unwrap_err().kind(), ErrorKind::NotADict);

    let keys = crate::support::SplitMap(vec![
        (Struct("A", vec![("a", 1)]), 0),
        (Struct("B", vec![("b", 1)]), 0),
    ]);
    assert_error(&to_tuple(&hold(keys)).unwrap_err(), ErrorKind::DuplicateKey, "item");
}

#[test]
fn a_struct_with_flatten_keeps_its_name_behind_pointers_and_locks() {
    #[derive(Serialize)]
    struct User<T> {
        id: u8,
        #[serde(flatten)]
        more: T,
    }
    serializes!(Odd, |_, out| out.collect_map([(1, 2)].into_iter().filter(|_| true)));

    let user = || User { id: 1, more: map([("x", 2)]) };
    let name = |dict: asdict::Result<Dict>| dict.unwrap().name().map(String::from);
    assert_eq!(name(to_dict(&user())).as_deref(), Some("User"));
    assert_eq!(
        name(to_dict(&&Arc::new(Mutex::new(Some(Box::new(RefCell::new(user()))))))).as_deref(),
        Some("User")
    );
    assert_eq!(to_tuple(&hold(vec![user()])).unwrap().to_string(), "([(1, 2)],)");
    assert_eq!(name(to_dict(&Odd)), None);
    assert_eq!(name(asdict::Policy::default().to_dict(&Odd)), None);
    assert_eq!(name(to_dict(&map([(1, 2)]))), None);
}

#[test]
fn wide_integers_are_exact_as_values_and_keys() {
    let source = (map([(u128::MAX, i128::MIN)]), map([(i128::MIN, u128::MAX)]));
    let tree = to_value(&source).unwrap();
    assert_eq!(tree[0][u128::MAX].as_i128(), Some(i128::MIN));
    assert_eq!(tree[1][i128::MIN].as_u128(), Some(u128::MAX));
    assert_eq!(
        to_json(&tree).unwrap(),
        format!(r#"[{{"{0}":{1}}},{{"{1}":{0}}}]"#, u128::MAX, i128::MIN)
    );
    assert_eq!(asdict::from_value::<(BTreeMap<_, _>, BTreeMap<_, _>)>(tree).unwrap(), source);
}

#[test]
fn an_f32_keeps_its_digits_on_every_route() {
    let tree = to_value(&0.3_f32).unwrap();
    let routes = [
        tree.to_string(),
        to_json(&tree).unwrap(),
        asdict::repr(&0.3_f32).to_string(),
        tree.as_f64().unwrap().to_string(),
        serde_json::Value::try_from(&tree).unwrap().to_string(),
        asdict::from_value::<f64>(tree.clone()).unwrap().to_string(),
        asdict::from_value::<f32>(tree.clone()).unwrap().to_string(),
        asdict::from_value::<serde_json::Value>(tree).unwrap().to_string(),
    ];
    assert_eq!(routes, ["0.3"; 8]);
}

#[test]
fn a_json_number_is_a_number_with_no_digit_lost() {
    assert_eq!(
        to_value(&serde_json::json!({"n": 4, "x": 1.5})).unwrap(),
        dict! { "n" => 4, "x" => 1.5 }
    );

    // What a `Number` sends with `arbitrary_precision`, which any crate can turn on.
    const TOKEN: &str = "$serde_json::private::Number";
    let number = |text| to_value(&Struct(TOKEN, vec![(TOKEN, text)]));
    let long =
        ["123456789012345678901234567890123456789012345", "-0.1234567890123456789012345", "1e+999"];
    for text in long {
        assert_eq!(number(text).unwrap().to_string(), text);
        assert_eq!(asdict::repr(&number(text).unwrap()).to_string(), text);
    }
    assert_eq!(number("1.10").unwrap(), 1.1);
    assert_ne!(number("0.10000000000000000001").unwrap(), Value::from(0.1));
    assert!(number("inf").is_err());

    if arbitrary_precision() {
        let text = format!("[{},1.10,-0.0]", long.join(","));
        let json: serde_json::Value = serde_json::from_str(&text).unwrap();
        for tree in [
            to_value(&json).unwrap(),
            Value::from(json.clone()),
            serde_json::from_str(&text).unwrap(),
        ] {
            assert_eq!(to_json(&tree).unwrap(), json.to_string());
            assert_eq!(asdict::from_value::<serde_json::Value>(tree).unwrap(), json);
        }
    }
}

#[test]
fn a_repeated_key_keeps_its_first_place_and_its_last_value() {
    assert_eq!(printed(&Struct("S", vec![("a", 1), ("b", 2), ("a", 3)])), "{'a': 3, 'b': 2}");
    assert_eq!(
        printed(&crate::support::SplitMap(vec![("a", 1), ("b", 2), ("a", 3)])),
        "{'a': 3, 'b': 2}"
    );

    let names = (0..5000).map(|n| (&*format!("field_{}_x", n % 4000).leak(), n));
    let wide = to_dict(&Struct("Wide", names.collect())).unwrap();
    assert_eq!(
        (wide.len(), wide.name(), wide["field_0_x"].as_i64()),
        (4000, Some("Wide"), Some(4000))
    );
}

#[test]
fn both_directions_are_human_readable() {
    let tree = to_value(&Ipv4Addr::LOCALHOST).unwrap();
    assert_eq!(tree, "127.0.0.1");
    assert_eq!(asdict::from_value::<Ipv4Addr>(tree).unwrap(), Ipv4Addr::LOCALHOST);
}

#[test]
fn an_error_has_the_path_of_its_place() {
    #[derive(Serialize)]
    struct Job {
        state: RefCell<u8>,
    }
    #[derive(Serialize)]
    enum Wrap {
        New(Fails),
        Two(u8, Fails),
        Named { x: Fails },
    }
    #[derive(Serialize)]
    struct Two(u8, Fails);

    #[track_caller]
    fn check(value: &impl Serialize, path: &str) {
        assert_error(&to_value(value).unwrap_err(), ErrorKind::Custom, path);
        assert_error(
            &value.serialize(asdict::Serializer::new()).unwrap_err(),
            ErrorKind::Custom,
            path,
        );
        let held = [
            policy().sort_keys(),
            policy().dict_factory(|it| Ok(it.into())),
            policy().transform("*", Ok),
        ];
        for builder in [policy(), policy().exclude_none(), policy().rename_all(asdict::Case::Upper)]
            .into_iter()
            .chain(held)
        {
            assert_error(&failure(builder, value), ErrorKind::Custom, path);
        }
    }

    let jobs = map([("jobs", [0, 1, 2].map(|n| Job { state: n.into() }))]);
    let _busy = jobs["jobs"][2].state.borrow_mut();
    check(&jobs, "jobs[2].state");
    check(&Wrap::New(Fails), "New");
    check(&Wrap::Two(0, Fails), "Two[1]");
    check(&hold(Some(Id(Wrap::Named { x: Fails }))), "item.Named.x");
    check(&vec![Two(0, Fails)], "[0][1]");
    check(&map([(7, map([("a b", Fails)]))]), r#"7["a b"]"#);
    check(&hold(crate::support::SplitMap(vec![(hold(Fails), 1)])), "item");
    assert_error(
        &to_value(&map([(Cell2(2, 5), Fails)])).unwrap_err(),
        ErrorKind::Custom,
        r#"["Cell2(2, 5)"]"#,
    );
}

#[test]
fn a_failing_display_is_an_error() {
    struct Broken;
    impl fmt::Display for Broken {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("half").and(Err(fmt::Error))
        }
    }
    serializes!(Shown, |_, out| out.collect_str(&Broken));

    assert_error(&to_value(&hold(Shown)).unwrap_err(), ErrorKind::Custom, "item");
    assert_error(&failure(policy(), &hold(Shown)), ErrorKind::Custom, "item");
    assert_error(
        &failure(policy().exclude_empty().sort_keys(), &hold(Shown)),
        ErrorKind::Custom,
        "item",
    );
    assert_error(
        &failure(policy(), &crate::support::SplitMap(vec![(Shown, 1)])),
        ErrorKind::Custom,
        "",
    );
    assert!(asdict::repr(&Shown).to_string().contains("<error: a Display"));
    assert_eq!(asdict::Error::custom(Broken).to_string(), "half");
}

#[test]
fn a_map_that_breaks_the_turns_of_key_and_value_is_an_error() {
    serializes!(Unpaired(&'static str), |this, out| {
        let mut map = out.serialize_map(None)?;
        for call in this.0.chars() {
            if call == 'k' { map.serialize_key("k")? } else { map.serialize_value(&1)? }
        }
        map.end()
    });
    for calls in ["k", "v", "kkv", "kvv"] {
        assert!(to_value(&Unpaired(calls)).unwrap_err().to_string().contains("in turns"));
        assert!(failure(policy(), &Unpaired(calls)).to_string().contains("in turns"));
    }
}
