//! Printing, in both styles.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use asdict::{PolicyBuilder, repr};
use serde::Serialize;

use crate::support::{Cell2, Fails, Panics, Struct, hold, map, policy, serializes};

macro_rules! debuggable {
    ($($item:item)*) => { $(#[derive(Serialize, Debug)] $item)* };
}

debuggable! {
    struct Marker;
    struct Braces {}
    struct Parens();
    struct Id(u8);
    enum Shape { Red, One(Id), Pair(u8, f32), Dot { r: Option<()> }, Bare {} }
    struct Everything {
        numbers: (i8, u128, f32, f64, f64),
        text: (char, String, bool),
        units: (Marker, Braces, Parens, (), (u8,)),
        shapes: Vec<Shape>,
        options: Vec<Option<Option<u8>>>,
        maps: Vec<BTreeMap<Cell2, Vec<u8>>>,
        #[serde(with = "serde_bytes")] bytes: Vec<u8>,
    }
}

fn everything() -> Everything {
    Everything {
        numbers: (-1, u128::MAX, 0.3, 1e21, f64::NAN),
        text: ('\'', "it's \"\n\u{301}\u{1b}".into(), true),
        units: (Marker, Braces {}, Parens(), (), (1,)),
        shapes: vec![
            Shape::Red,
            Shape::One(Id(1)),
            Shape::Pair(1, 2.0),
            Shape::Dot { r: Some(()) },
            Shape::Bare {},
        ],
        options: vec![None, Some(None), Some(Some(1))],
        maps: vec![map([]), map([(Cell2(1, 2), vec![]), (Cell2(3, 4), vec![5])])],
        bytes: vec![0, 255],
    }
}

#[test]
fn the_debug_style_is_that_of_the_derive() {
    let value = everything();
    assert_eq!(format!("{:?}", repr(&value)), format!("{value:?}"));
    assert_eq!(format!("{:#?}", repr(&value)), format!("{value:#?}"));
    assert_eq!(format!("{:#?}", vec![repr(&value)]), format!("{:#?}", vec![&value]));
    let numbers = hold((255_u8, 1.0_f32));
    assert_eq!(
        format!("{0:6.2?} {0:#x?}", repr(&numbers)),
        format!("{numbers:6.2?} {numbers:#x?}")
    );
}

#[test]
fn the_debug_style_differs_where_serde_shows_another_shape() {
    #[derive(Serialize)]
    #[serde(rename = "Shown", rename_all = "UPPERCASE")]
    struct Hidden {
        array: [u8; 2],
        set: std::collections::BTreeSet<u8>,
    }
    assert_eq!(
        format!("{:?}", repr(&Hidden { array: [1, 2], set: [3].into() })),
        "Shown { ARRAY: (1, 2), SET: [3] }"
    );
}

#[test]
fn the_python_style() {
    let expected = r#"Everything(numbers=(-1, 340282366920938463463374607431768211455, 0.3, 1e+21, nan), text=("'", 'it\'s "\n~\x1b', True), units=(Marker(), Braces(), Parens(), None, (1,)), shapes=[Shape.Red, Shape.One(Id(1)), Shape.Pair(1, 2.0), Shape.Dot(r=None), Shape.Bare()], options=[None, None, 1], maps=[{}, {Cell2(1, 2): [], Cell2(3, 4): [5]}], bytes=b'\x00\xff')"#;
    assert_eq!(repr(&everything()).to_string(), expected.replace('~', "\u{301}"));
    let indented = "Holder(\n    item=(\n        {\n            'a': [],\n        },\n    ),\n)";
    assert_eq!(format!("{:#}", repr(&hold((map([("a", [0_u8; 0].to_vec())]),)))), indented);
}

#[test]
fn four_ways_to_hide_a_field() {
    #[derive(Serialize)]
    struct Staff<T: Serialize> {
        name: &'static str,
        #[serde(serialize_with = "asdict::tag::no_repr")]
        notes: T,
        city: &'static str,
    }
    let staff = Staff { name: "Ada", notes: "x", city: "Bath" };
    let shown = "Staff(name='Ada', city='Bath')";
    assert_eq!(repr(&Staff { name: "Ada", notes: Panics, city: "Bath" }).to_string(), shown);
    assert_eq!(asdict::to_dict(&staff).unwrap().len(), 3);

    let with = |rules: PolicyBuilder, name, value| {
        let staff = Struct("Staff", vec![("name", "Ada"), (name, value), ("city", "Bath")]);
        rules.build().unwrap().repr(&staff).to_string()
    };
    assert_eq!(with(policy().include("name, city"), "notes", "x"), shown);
    assert_eq!(with(policy().exclude("**._*"), "_notes", "x"), shown);
    assert_eq!(
        with(policy().filter(|field| field.value().is_ok_and(|it| it.is_truthy())), "notes", ""),
        shown
    );
}

#[test]
fn a_secret_is_masked_wherever_it_stands() {
    #[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
    struct Password(#[serde(serialize_with = "asdict::tag::secret")] &'static str);
    #[derive(Serialize)]
    struct Notes(#[serde(serialize_with = "asdict::tag::no_repr")] &'static str);
    #[derive(Serialize)]
    struct Login {
        #[serde(serialize_with = "asdict::tag::secret")]
        pin: Panics,
    }

    assert_eq!(format!("{:?}", repr(&Login { pin: Panics })), r#"Login { pin: "[REDACTED]" }"#);
    let value =
        (hold(Some(Password("s3cr3t"))), map([(Password("s3cr3t"), 1)]), hold(Notes("s3cr3t")));
    let hooks = policy().dict_factory(|fields| Ok(fields.to_string().into())).sort_keys();
    for policy in [policy(), hooks].map(|it| it.build().unwrap()) {
        let printed =
            format!("{0} {0:?} {1}", policy.repr(&value), policy.repr(&Password("s3cr3t")));
        assert!(
            !printed.contains("s3cr3t") && printed.matches("[REDACTED]").count() == 7,
            "{printed}"
        );
    }
}

#[test]
fn attributes_added_at_run_time_print_as_fields() {
    #[derive(Serialize)]
    struct State {
        a: u8,
        b: u8,
        #[serde(flatten)]
        extra: BTreeMap<&'static str, u8>,
    }
    #[derive(Serialize)]
    enum Event {
        Flat {
            #[serde(flatten)]
            state: State,
        },
    }
    let state = |extra| State { a: 1, b: 2, extra };
    assert_eq!(repr(&state(map([("c", 3)]))).to_string(), "State(a=1, b=2, c=3)");
    let mut dict = asdict::to_dict(&hold(state(map([])))).unwrap();
    dict["item"]["c"] = 3.into();
    assert_eq!(dict.repr().to_string(), "Holder(item=State(a=1, b=2, c=3))");
    assert_eq!(asdict::dict! { "a" => 1 }.repr().to_string(), "{'a': 1}");

    let event = Event::Flat { state: state(map([("x\n=", 3)])) };
    assert_eq!(repr(&event).to_string(), r"Event.Flat(a=1, b=2, 'x\n='=3)");
    assert_eq!(
        repr(&asdict::to_value(&event).unwrap()).to_string(),
        r"Event.Flat(a=1, b=2, 'x\n='=3)"
    );
    assert_eq!(format!("{:?}", repr(&event)), r#"Flat { a: 1, b: 2, "x\n=": 3 }"#);
}

#[test]
fn max_items_does_not_evaluate_what_it_cuts() {
    serializes!(Endless, |_, out| out.collect_seq(0_u64..));
    serializes!(EndlessMap, |_, out| out.collect_map((0_u64..).map(|n| (n, n))));
    assert_eq!(
        repr(&hold((Endless, EndlessMap))).max_items(2).to_string(),
        "Holder(item=([0, 1, ...], {0: 0, 1: 1, ...}))"
    );
    assert_eq!(repr(&(1, Panics, Panics)).max_items(1).to_string(), "(1, ...)");
    assert_eq!(repr(&(Cell2(1, 2),)).max_items(1).to_string(), "(Cell2(1, 2),)");
    assert_eq!(repr(&(Panics,)).max_items(0).to_string(), "(...)");
    let looking = policy().exclude("#x, 0").exclude_none().build().unwrap();
    let entries =
        map([(0, None), (1, None), (2, Some(Ok::<_, Panics>(1))), (3, Some(Err(Panics)))]);
    assert_eq!(looking.repr(&entries).max_items(1).to_string(), "{2: Result.Ok(1), ...}");
    let sorted = policy().sort_keys().build().unwrap();
    assert_eq!(
        sorted.repr(&asdict::dict! { 3 => 0, 2 => 0, 1 => vec![1, 2] }).max_items(1).to_string(),
        "{1: [1, ...], ...}"
    );
}

#[test]
fn max_items_prints_no_mark_if_all_the_rest_is_dropped() {
    let entries = map([("a", Some(1)), ("b", None)]);
    for rules in [policy().exclude("b"), policy().exclude_none()] {
        assert_eq!(rules.build().unwrap().repr(&entries).max_items(1).to_string(), "{'a': 1}");
    }
}

#[test]
fn max_chars_does_not_evaluate_what_it_cuts() {
    struct Forever;
    impl fmt::Display for Forever {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            loop {
                f.write_char('é')?;
            }
        }
    }
    serializes!(Shown, |_, out| out.collect_str(&Forever));
    assert_eq!(repr(&("ééééé", Panics)).max_chars(4).to_string(), "('éé...");
    assert_eq!(format!("{:?}", repr(&Shown).max_chars(3)), "\"éé...");
    assert_eq!(repr(&(1, 2)).max_chars(6).to_string(), "(1, 2)");
    assert_eq!(repr(&(1, 2)).max_chars(5).to_string(), "(1, 2...");
}

#[test]
fn a_failure_is_written_in_place_and_ends_the_output() {
    serializes!(Noisy, |_, _out| Err(serde::ser::Error::custom("two\nlines")));
    assert_eq!(
        repr(&(1, hold(Fails), Panics)).to_string(),
        "(1, Holder(item=<error: at [1].item: cannot be converted>"
    );
    assert_eq!(format!("{:?}", repr(&Noisy)), r"<error: two\nlines>");
}

#[test]
fn a_failing_formatter_gets_its_error_back() {
    struct Full;
    impl Write for Full {
        fn write_str(&mut self, _: &str) -> fmt::Result {
            Err(fmt::Error)
        }
    }
    assert!(write!(Full, "{}", repr(&(1, Panics))).is_err());
    assert!(write!(Full, "{:?}", repr(&1)).is_err());
}

#[test]
fn max_depth_does_not_evaluate_what_it_cuts_and_goes_on() {
    let value = (hold(hold(Panics)), hold(Some(1)), hold(vec![Panics]), 2);
    assert_eq!(
        repr(&value).max_depth(2).to_string(),
        "(Holder(item=...), Holder(item=1), Holder(item=...), 2)"
    );
    assert_eq!(
        format!("{:?}", repr(&hold(Some(hold(Panics)))).max_depth(1)),
        "Holder { item: Some(...) }"
    );
    assert_eq!(repr(&value).max_depth(0).to_string(), "...");
    let sorted = policy().sort_keys().build().unwrap();
    assert_eq!(
        sorted.repr(&hold(hold(hold(1)))).max_depth(2).to_string(),
        "Holder(item=Holder(item=...))"
    );
}

#[test]
fn max_string_cuts_by_characters_and_spares_names_and_masks() {
    serializes!(Shown, |_, out| out.collect_str(&format_args!("{:é<9}", "")));
    let value = (hold("éééé"), "éé", Shown, map([("a long key", 1)]), hold(2));
    let policy = policy().redact("[4].item").build().unwrap();
    assert_eq!(
        policy.repr(&value).max_string(2).to_string(),
        "(Holder(item='éé...'), 'éé', 'éé...', {'a ...': 1}, Holder(item='[REDACTED]'))"
    );
}

#[test]
fn a_secret_inside_a_type_is_masked_in_its_place() {
    #[derive(Serialize)]
    struct Password(#[serde(serialize_with = "asdict::tag::secret")] &'static str);
    assert_eq!(
        format!("{:?}", repr(&hold(Some(Password("x"))))),
        r#"Holder { item: Some(Password("[REDACTED]")) }"#
    );
}

#[test]
fn a_default_is_compared_with_all_of_a_text_that_a_repr_shortens() {
    serializes!(Displayed(&'static str), |this, out| out.collect_str(this.0));
    let policy = policy().exclude_defaults(&hold(Displayed("prod"))).build().unwrap();
    let repr = |text| policy.repr(&hold(Displayed(text))).max_string(3).to_string();
    assert_eq!([repr("prod-eu"), repr("prod")], ["Holder(item='pro...')", "Holder()"]);
}
