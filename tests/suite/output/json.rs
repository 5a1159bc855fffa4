//! The JSON exporter.

use std::error::Error as _;
use std::io::{self, Write};

use asdict::json::{Exporter, Keys, NonFinite};
use asdict::{ErrorKind, Policy, dict};

use crate::support::{Cell2, Fails, SplitMap, assert_error, hold, map, policy};

fn exporter() -> Exporter {
    Policy::default().json()
}

#[test]
fn a_key_that_json_cannot_hold_gets_its_path_and_the_way_out() {
    let grid = map([("cells", map([(Cell2(2, 5), 0)]))]);
    let held = [policy().sort_keys(), policy().transform("cells", Ok), policy().exclude("**.x")]
        .map(|it| it.build().unwrap());
    for policy in held.iter().chain([&Policy::default()]) {
        let error = policy.to_json(&grid).unwrap_err();
        assert_error(&error, ErrorKind::InvalidKey, "cells");
        assert!(
            error.to_string().contains("Keys::Repr") && error.to_string().contains("Keys::Pairs")
        );
        assert_eq!(
            policy.json().keys(Keys::Repr).to_string(&grid).unwrap(),
            r#"{"cells":{"Cell2(2, 5)":0}}"#
        );
        assert_eq!(
            policy.json().keys(Keys::Pairs).to_string(&grid).unwrap(),
            r#"{"cells":[[[2,5],0]]}"#
        );
    }
    for key in [f64::NAN.into(), ().into(), vec![1].into(), asdict::Value::from(dict! { "a" => 1 })]
    {
        assert_error(
            &asdict::to_json(&vec![dict! { key => 0 }]).unwrap_err(),
            ErrorKind::InvalidKey,
            "[0]",
        );
    }
}

#[test]
fn only_maps_with_such_a_key_are_encoded() {
    let value = dict! { 1 => dict! { "a" => dict! { () => 0, 7 => 1 } }, (1, 2) => 2 };
    assert_eq!(
        exporter().keys(Keys::Repr).to_string(&value).unwrap(),
        r#"{"1":{"a":{"None":0,"7":1}},"(1, 2)":2}"#
    );
    assert_eq!(
        exporter().keys(Keys::Pairs).to_string(&value).unwrap(),
        r#"[[1,{"a":[[null,0],[7,1]]}],[[1,2],2]]"#
    );
    let in_a_key = dict! { dict! { () => f64::INFINITY } => 0 };
    assert_eq!(
        exporter().keys(Keys::Pairs).non_finite(NonFinite::String).to_string(&in_a_key).unwrap(),
        r#"[[[[null,"Infinity"]],0]]"#
    );
    let dropped = policy().exclude(r#"["(1, 2)"], 1.a"#).build().unwrap();
    assert_eq!(dropped.json().keys(Keys::Pairs).to_string(&value).unwrap(), r#"{"1":{}}"#);
}

#[test]
fn two_keys_that_the_encoding_makes_equal_are_an_error() {
    for twins in [dict! { (1, 2) => 0, "(1, 2)" => 1 }, dict! { "(1, 2)" => 1, (1, 2) => 0 }] {
        assert_error(
            &exporter().keys(Keys::Repr).to_string(&hold(twins)).unwrap_err(),
            ErrorKind::DuplicateKey,
            r#"item["(1, 2)"]"#,
        );
    }
    // serde_json's own text for keys is passed on as it is.
    assert_eq!(
        exporter().keys(Keys::Repr).to_string(&dict! { 1 => 0, "1" => 1, () => 2 }).unwrap(),
        r#"{"1":0,"1":1,"None":2}"#
    );
}

#[test]
fn non_finite_floats() {
    let value = hold((1.5, f32::NAN, f64::INFINITY, f64::NEG_INFINITY));
    for builder in
        [policy(), policy().sort_keys(), policy().dict_factory(|fields| Ok(fields.into()))]
    {
        let json = builder.build().unwrap().json();
        assert_eq!(json.to_string(&value).unwrap(), r#"{"item":[1.5,null,null,null]}"#);
        assert_eq!(
            json.clone().non_finite(NonFinite::String).to_string(&value).unwrap(),
            r#"{"item":[1.5,"NaN","Infinity","-Infinity"]}"#
        );
        assert_error(
            &json.non_finite(NonFinite::Error).to_string(&value).unwrap_err(),
            ErrorKind::NonFinite,
            "item[1]",
        );
    }
}

/// Takes so many bytes, and then fails.
struct Pipe(usize);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self
            .0
            .checked_sub(bytes.len())
            .ok_or(io::Error::new(io::ErrorKind::BrokenPipe, "closed"))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_writer_that_fails_gives_its_error_back() {
    crate::support::serializes!(Shown, |_, out| out.collect_str(&"x".repeat(100_000)));
    let errors = [
        exporter().to_writer(Pipe(0), &1),
        exporter().pretty().to_writer(Pipe(10_000), &vec![1; 100_000]),
        exporter().to_writer(Pipe(10), &Shown),
        exporter().to_lines(Pipe(10_000), 0..),
        exporter().to_lines(Pipe(0), [1]),
    ];
    for error in errors.map(Result::unwrap_err) {
        assert_eq!(error.kind(), ErrorKind::Io);
        assert_eq!(
            error.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(),
            io::ErrorKind::BrokenPipe
        );
        assert_eq!(io::Error::from(error).to_string(), "closed");
    }
}

#[test]
fn to_writer_writes_and_flushes_the_whole_document() {
    let mut file = io::BufWriter::new(Vec::new());
    exporter().pretty().to_writer(&mut file, &hold([0; 0])).unwrap();
    assert_eq!(file.get_ref(), b"{\n  \"item\": []\n}");
}

#[test]
fn to_writer_takes_back_what_does_not_stay_at_any_point_of_a_batch() {
    let policy = Policy::builder().prune_empty().build().unwrap();
    let row = |n: usize| (hold("é".repeat(n % 5)), hold(hold([0; 0].to_vec())), hold(hold(n)));
    let rows: Vec<_> = (0..5000).map(row).collect();
    for exporter in [policy.json(), policy.json().pretty()] {
        let mut file = Vec::new();
        exporter.to_writer(&mut file, &rows).unwrap();
        assert_eq!(String::from_utf8(file).unwrap(), exporter.to_string(&rows).unwrap());
    }
}

#[test]
fn to_writer_fails_if_it_has_sent_the_start_of_an_item_that_is_then_left_out() {
    struct Lenient(usize);
    impl serde::Serialize for Lenient {
        fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            use serde::ser::SerializeSeq;
            let mut list = out.serialize_seq(None)?;
            list.serialize_element(&"x".repeat(20_000))?;
            assert!(list.serialize_element(&(vec!["é"; self.0], Fails)).is_err());
            list.end()
        }
    }
    let mut file = Vec::new();
    exporter().to_writer(&mut file, &Lenient(1)).unwrap();
    assert_eq!(file, format!("[\"{}\"]", "x".repeat(20_000)).as_bytes());
    let error = exporter().to_writer(io::sink(), &Lenient(10_000)).unwrap_err();
    assert!(error.to_string().contains("went on after an error"), "{error}");
}

#[test]
fn lines_are_compact_and_whole() {
    let mut file = Vec::new();
    let rows = (0..3000).map(|n| SplitMap(vec![("text\n", (n == 2999).then_some(Fails))]));
    assert_error(
        &exporter().pretty().to_lines(&mut file, rows).unwrap_err(),
        ErrorKind::Custom,
        r#"[2999]["text\n"]"#,
    );
    assert_eq!(String::from_utf8(file).unwrap(), "{\"text\\n\":null}\n".repeat(2999));
}

#[test]
fn the_path_of_a_refused_key_leads_through_held_variants() {
    #[derive(serde::Serialize)]
    enum Layer<T> {
        New(T),
        Named { grid: T },
    }
    let grid = || map([(Cell2(2, 5), 0)]);
    let sorted = policy().sort_keys().build().unwrap();
    for (layer, path) in
        [(Layer::New(grid()), "item.New"), (Layer::Named { grid: grid() }, "item.Named.grid")]
    {
        assert_error(&sorted.to_json(&hold(layer)).unwrap_err(), ErrorKind::InvalidKey, path);
    }
}
