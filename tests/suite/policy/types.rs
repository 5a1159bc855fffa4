//! The selectors `<Type>` and `<str>`.

use std::sync::Arc;

use serde::Serialize;

use crate::support::{Id, Inner, Panics, hold, json, map, policy, stacked, tree};

#[derive(Serialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Token(&'static str);

#[derive(Serialize)]
struct Wrap<T>(T);

#[derive(Serialize)]
enum Auth {
    Off,
    Bearer(Token),
}

const TOKEN: Token = Token("x");

#[test]
fn a_type_is_matched_wherever_it_stands() {
    let value = (
        hold(TOKEN),
        vec![TOKEN],
        map([(1, TOKEN)]),
        Auth::Bearer(TOKEN),
        Some(Arc::new(Wrap(TOKEN))),
        "y",
    );
    let masked = serde_json::to_string(&value).unwrap().replace('x', "[REDACTED]");
    assert_eq!(json(policy().redact("<Token>"), &value), masked);
    assert_eq!(
        json(
            policy().redact("<TOKEN>").ignore_case().exclude_none(),
            &asdict::to_value(&value).unwrap()
        ),
        masked
    );
    assert_eq!(json(policy().exclude("<Token>"), &value), r#"[{},[],{},{},null,"y"]"#);
    assert_eq!(json(policy().include("<Token>"), &(hold(TOKEN), hold(1))), r#"[{"item":"x"},{}]"#);
    assert_eq!(
        json(policy().rename("<Token>", "t").transform("<Token>", |_| Ok(0.into())), &hold(TOKEN)),
        r#"{"t":0}"#
    );
    assert_eq!(
        [json(policy().redact("<Token>"), &TOKEN), json(policy().exclude("<Token>"), &TOKEN)],
        [r#""[REDACTED]""#, "null"]
    );
    assert_eq!(json(policy().exclude("<Auth>"), &vec![Auth::Off, Auth::Bearer(TOKEN)]), "[]");
}

#[test]
fn none_a_key_and_a_generic_argument_are_no_such_value() {
    let value = (
        hold(None::<Token>),
        Vec::<Token>::new(),
        map([(TOKEN, 1)]),
        hold(std::marker::PhantomData::<Token>),
    );
    assert_eq!(json(policy().redact("<Token>"), &value), serde_json::to_string(&value).unwrap());
    assert_eq!(json(policy().redact("<Holder>"), &vec![hold(1)]), r#"["[REDACTED]"]"#);
}

#[test]
fn a_transparent_type_counts_also_behind_another_policy() {
    #[derive(Serialize)]
    #[serde(transparent)]
    struct Key(u8);
    let value = (hold(Key(1)), vec![hold(Some(Key(2)))]);
    let masked = r#"[{"item":"[REDACTED]"},[{"item":"[REDACTED]"}]]"#;
    assert_eq!(json(policy().redact("<Key>"), &value), masked);
    for inner in [policy(), policy().exclude_none(), policy().sort_keys()] {
        assert_eq!(stacked(policy().redact("<Key>"), inner, &value), masked);
    }
}

#[test]
fn a_value_that_its_type_hides_is_not_evaluated() {
    let value = (hold(Panics), vec![Some(Box::new(Panics))]);
    assert_eq!(
        json(policy().exclude("<Panics>").filter(|it| it.value().is_ok()), &value),
        "[{},[]]"
    );
    assert_eq!(
        json(policy().redact("<Panics>").exclude_none(), &value),
        r#"[{"item":"[REDACTED]"},["[REDACTED]"]]"#
    );
}

#[test]
fn str_is_every_string_but_no_key_and_no_variants_name() {
    let value = (
        hold(String::from("a")),
        vec![TOKEN],
        'c',
        std::net::Ipv4Addr::LOCALHOST,
        map([("k", 1)]),
        Auth::Off,
    );
    let length = policy().transform("<str>", |text| Ok(text.len().into()));
    assert_eq!(json(length, &value), r#"[{"item":1},[1],1,9,{"k":1},"Off"]"#);
    assert_eq!(
        json(policy().redact("<str>").exclude_empty(), &(hold(""), hold("a"))),
        r#"[{},{"item":"[REDACTED]"}]"#
    );
}

#[test]
fn a_struct_variants_fields_are_a_value_of_its_name() {
    #[derive(Serialize)]
    enum Event {
        Login { pw: Panics },
    }
    let event = Event::Login { pw: Panics };
    assert_eq!(json(policy().redact("<Login>"), &event), r#"{"Login":"[REDACTED]"}"#);
    assert_eq!(json(policy().exclude("<Login>"), &event), "{}");
}

#[test]
fn a_type_is_matched_in_the_last_of_many_rows() {
    #[derive(Serialize, Clone)]
    #[serde(transparent)]
    struct Key(u8);
    let rows = vec![(hold(Key(1)), hold(2_u8)); 500];
    let masked = vec![(hold("[REDACTED]"), hold(2)); 500];
    assert_eq!(json(policy().redact("<Key>"), &rows), serde_json::to_string(&masked).unwrap());
}

#[test]
fn a_root_that_its_type_drops_is_none_whatever_is_around_it() {
    assert_eq!(tree(policy().exclude("<Inner>"), &Id(Inner { n: 1 })), "None");
}
