//! The CSV exporter.

use asdict::csv::Exporter;
use asdict::{Dict, ErrorKind, Policy, dict};
use fastrand::Rng;
use serde::Serialize;

use crate::support::seeds::seeds;
use crate::support::{Cell2, Fails, Id, assert_error, hold, map, policy};

fn csv() -> Exporter {
    Policy::default().csv()
}

#[test]
fn nested_values_become_dotted_columns_and_lists_json() {
    #[derive(Serialize)]
    enum Shape {
        Red,
        One(u8),
        Two(u8, u8),
        Dot { r: u8 },
    }
    #[derive(Serialize)]
    struct Row {
        id: Id<f64>,
        #[serde(flatten)]
        more: Dict,
        shape: Shape,
        at: toml::value::Datetime,
    }
    let row = |id, more, shape| Row { id: Id(id), more, shape, at: "2026-01-02".parse().unwrap() };
    let rows = [
        row(-1.5, dict! { "home" => (), "tags" => vec![dict! { "a" => 1 }] }, Shape::Red),
        row(f64::NAN, dict! { "home" => dict! { 7 => true }, "never" => () }, Shape::One(1)),
        row(0.0, dict! {}, Shape::Two(1, 2)),
        row(0.0, dict! {}, Shape::Dot { r: 3 }),
    ];
    let expected = r#"id,tags,shape,at,home.7,never,shape.One,shape.Two,shape.Dot.r
-1.5,"[{""a"":1}]",Red,2026-01-02,,,,,
NaN,,,2026-01-02,true,,1,,
0.0,,,2026-01-02,,,,"[1,2]",
0.0,,,2026-01-02,,,,,3
"#;
    assert_eq!(csv().to_string(rows).unwrap(), expected);
}

#[test]
fn each_value_is_read_back_under_its_heading() {
    let texts = ["a", "b,c", "\"", "x\r\ny", "名前", " ; ", "é'", "q"];
    for mut rng in seeds(200) {
        let leaves = |rng: &mut Rng| {
            (0..rng.usize(1..4))
                .map(|_| (texts[rng.usize(..8)], texts[rng.usize(..8)]))
                .collect::<Dict>()
        };
        let rows: Vec<Dict> = (0..5)
            .map(|_| dict! { "id" => "1", texts[rng.usize(..8)] => leaves(&mut rng) })
            .collect();
        let delimiter = [b',', b';', b'\t'][rng.usize(..3)];
        let text = csv().delimiter(delimiter).to_string(&rows).unwrap();
        let mut reader =
            ::csv::ReaderBuilder::new().delimiter(delimiter).from_reader(text.as_bytes());
        let read: Vec<Dict> = reader
            .deserialize::<std::collections::BTreeMap<String, String>>()
            .map(|it| it.unwrap().into_iter().filter(|(_, cell)| !cell.is_empty()).collect())
            .collect();
        assert_eq!(read, rows.iter().map(|row| row.flatten(".").unwrap()).collect::<Vec<_>>());
    }
}

#[test]
fn the_policy_decides_and_no_secret_reaches_a_cell_or_a_heading() {
    let row = dict! { "id" => 1, "keys" => dict! { "S3CR3T" => 1 }, "rows" => vec![dict! { "pw" => "S3CR3T" }], "S3CR3T" => 1 };
    let policy = policy().redact("keys").exclude("**.pw, S3*").rename("id", "no").build().unwrap();
    assert_eq!(policy.csv().to_string([row]).unwrap(), "no,keys,rows\n1,[REDACTED],[{}]\n");
}

#[test]
fn a_new_column_after_the_first_thousand_rows_is_an_error() {
    let rows = |last: Dict, count| (0..count).map(|_| dict! { "a" => 1 }).chain([last]);
    assert!(csv().to_string(rows(dict! { "b" => 2 }, 999)).unwrap().ends_with("1,\n,2\n"));
    assert!(
        csv().to_string(rows(dict! { "a" => 2, "b" => () }, 1000)).unwrap().ends_with("1\n2\n")
    );
    let mut file = Vec::new();
    let error =
        csv().to_writer(&mut file, rows(dict! { "b" => dict! { "c" => 2 } }, 1000)).unwrap_err();
    assert_error(&error, ErrorKind::UnknownKey, "[1000].b.c");
    assert!(
        error.to_string().contains(r#"the column "b.c" is new"#)
            && error.to_string().contains("`columns`")
    );
    assert_eq!(file.len(), 2 * 1001);
}

#[test]
fn columns_picks_and_orders() {
    let rows = [dict! { "a" => 1, "b" => dict! { "c" => 2 }, "d" => vec![3] }];
    assert_eq!(csv().columns(["b.c", "x", "a"]).to_string(&rows).unwrap(), "b.c,x,a\n2,,1\n");
    assert_eq!(csv().columns(["a"]).to_string(&rows[..0]).unwrap(), "a\n");
    assert_eq!(csv().to_string(&rows[..0]).unwrap(), "");
}

#[test]
fn text_that_would_run_as_a_formula_is_guarded() {
    let rows = [
        dict! { "=a" => "=1+1", "b" => -1, "c" => "-1+2", "d" => " @x", "e" => '+', "f" => "\tx", "g" => "a=b" },
    ];
    assert_eq!(
        csv().to_string(&rows).unwrap(),
        "'=a,b,c,d,e,f,g\n'=1+1,-1,'-1+2,' @x,'+,'\tx,a=b\n"
    );
    assert_eq!(
        csv().raw_text().to_string(&rows).unwrap(),
        "=a,b,c,d,e,f,g\n=1+1,-1,-1+2, @x,+,\tx,a=b\n"
    );
}

#[test]
fn bad_input_is_an_error_with_the_rows_position() {
    let row = || [dict! { "a" => 1 }];
    let errors = [
        (csv().to_string([1]), ErrorKind::NotADict, "[0]"),
        (csv().to_string([vec![hold(1)]]), ErrorKind::NotADict, "[0]"),
        (csv().to_string([Some(hold(1)), None]), ErrorKind::NotADict, "[1]"),
        (csv().to_string([hold(Fails)]), ErrorKind::Custom, "[0].item"),
        (csv().to_string([hold(map([(Cell2(1, 2), 0)]))]), ErrorKind::InvalidKey, "[0].item"),
        (
            csv().to_string([dict! { "a.b" => 1, "a" => dict! { "b" => 2 } }]),
            ErrorKind::DuplicateKey,
            "[0].a.b",
        ),
        (csv().columns(["a", "a"]).to_string(row()), ErrorKind::DuplicateKey, ""),
        (csv().delimiter(b'"').to_string(row()), ErrorKind::Unsupported, ""),
    ];
    for (result, kind, path) in errors {
        assert_error(&result.unwrap_err(), kind, path);
    }
    for count in [1, 100_000] {
        let error = csv().to_writer(&mut [0_u8; 3][..], (0..count).map(hold)).unwrap_err();
        assert_eq!(std::io::Error::from(error).kind(), std::io::ErrorKind::WriteZero);
    }
}

#[test]
fn a_named_column_holds_the_json_of_a_container() {
    #[derive(Serialize)]
    enum At {
        One(u8),
        Two(u8, u8),
        Dot { r: u8 },
    }
    let rows = [At::One(1), At::Two(1, 2), At::Dot { r: 3 }].map(hold);
    let expected = r#"item,item.Dot,item.Dot.r,item.Two
"{""One"":1}",,,
"{""Two"":[1,2]}",,,"[1,2]"
"{""Dot"":{""r"":3}}","{""r"":3}",3,
"#;
    let columns = ["item", "item.Dot", "item.Dot.r", "item.Two"];
    assert_eq!(csv().columns(columns).to_string(rows).unwrap(), expected);
    let row = dict! { "id" => 1, "at" => dict! { "x" => vec![1], "pw" => 2 }, "none" => dict! {} };
    let hiding = policy().exclude("at.pw").build().unwrap().csv().columns(["id", "at", "none"]);
    assert_eq!(hiding.to_string([row]).unwrap(), "id,at,none\n1,\"{\"\"x\"\":[1]}\",{}\n");
}

#[test]
fn a_decimal_is_no_formula_and_one_after_a_separator_is_quoted() {
    let cell = |text: &str| csv().to_string([dict! { text => text }]).unwrap();
    let cases = [
        ("-7.25", "-7.25"),
        ("-7.", "'-7."),
        ("-1.2.3", "'-1.2.3"),
        ("a;=1+1", "\"a;=1+1\""),
        ("a\t@b", "\"a\t@b\""),
        ("a;b", "a;b"),
        ("\0=1", "'\0=1"),
        ("", "\"\""),
    ];
    for (text, written) in cases {
        assert_eq!(cell(text), format!("{written}\n{written}\n"));
    }
    assert_eq!(csv().delimiter(b';').to_string([hold("a,=1")]).unwrap(), "item\n\"a,=1\"\n");
}

#[test]
fn a_row_that_fails_adds_no_heading() {
    let failing = policy().transform("bad", |_| Err(asdict::Error::custom("no"))).build().unwrap();
    let rows = [
        dict! { "a" => (), "b" => 1 },
        dict! { "a" => dict! { "x" => 2 } },
        dict! { "a" => 3, "new" => 4, "bad" => 5 },
    ];
    let mut file = Vec::new();
    assert_error(
        &failing.csv().to_writer(&mut file, rows).unwrap_err(),
        ErrorKind::Custom,
        "[2].bad",
    );
    assert_eq!(String::from_utf8(file).unwrap(), "b,a.x\n1,\n,2\n");
}

#[test]
fn raw_text_has_the_bytes_that_the_csv_crate_writes() {
    let pieces = ["", "a", ",", ";", "\t", "\"", "\r", "\n", " ", "|", "=1", "名"];
    for mut rng in seeds(500) {
        let (delimiter, width) = (b",;\t|a "[rng.usize(..6)], rng.usize(1..4));
        let mut cell = || (0..rng.usize(..3)).map(|_| pieces[rng.usize(..12)]).collect::<String>();
        let headings = &["x", "y a", "z,"][..width];
        let rows: Vec<Vec<String>> = (0..3).map(|_| (0..width).map(|_| cell()).collect()).collect();

        let mut oracle = ::csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
        oracle.write_record(headings).unwrap();
        rows.iter().for_each(|row| oracle.write_record(row).unwrap());
        let expected = String::from_utf8(oracle.into_inner().unwrap()).unwrap();

        let dicts = rows.into_iter().map(|row| headings.iter().copied().zip(row).collect::<Dict>());
        let written = csv().raw_text().delimiter(delimiter).to_string(dicts).unwrap();
        assert_eq!(written, expected);
    }
}

#[test]
fn a_writer_has_the_bytes_of_to_writer_without_the_rows_that_fail() {
    #[derive(Serialize)]
    struct Broken {
        new: u8,
        b: crate::support::Holder<(u8, Fails)>,
    }
    for mut rng in seeds(40) {
        let exporter = if rng.bool() { csv().columns(["a", "b", "b.item"]) } else { csv() };
        let exporter = if rng.bool() { exporter.crlf() } else { exporter };
        let count = [0, 3, 1200][rng.usize(..3)];
        let rows = Vec::from_iter(
            (0..count).map(|n| dict! { "a" => n, "b" => dict! { "item" => "x,y" } }),
        );
        let mut bytes = Vec::new();
        let mut writer = exporter.writer(&mut bytes);
        for row in &rows {
            if rng.u8(..3) == 0 {
                writer.write(&Broken { new: 1, b: hold((1, Fails)) }).unwrap_err();
            }
            writer.write(row).unwrap();
        }
        // It is `Send`, and it writes what it holds however it ends.
        let finishes = rng.bool();
        std::thread::scope(|scope| {
            scope.spawn(move || if finishes { writer.finish().unwrap() } else { drop(writer) });
        });
        assert_eq!(String::from_utf8(bytes).unwrap(), exporter.to_string(&rows).unwrap());
    }
}

#[test]
fn crlf_ends_each_line_and_leaves_the_cells_alone() {
    assert_eq!(csv().crlf().to_string([hold("a\nb")]).unwrap(), "item\r\n\"a\nb\"\r\n");
}

#[test]
fn a_writer_reports_a_bad_setting_and_stays_failed_with_its_output() {
    let unbound = policy().exclude(asdict::Where("{a = $b}.c")).build().unwrap().csv();
    for (exporter, kind) in
        [(unbound, ErrorKind::Unbound), (csv().delimiter(b'"'), ErrorKind::Unsupported)]
    {
        let mut writer = exporter.writer(Vec::new());
        assert_eq!(writer.write(&hold(1)).unwrap_err().kind(), kind);
        assert_eq!(writer.finish().unwrap_err().kind(), kind);
    }
    let mut room = [0; 8];
    let mut writer = csv().columns(["item"]).writer(&mut room[..]);
    let errors = [writer.write(&hold("a".repeat(9000))), writer.write(&hold(1)), writer.finish()];
    assert_eq!(errors.map(|it| it.unwrap_err().kind()), [ErrorKind::Io; 3]);
}

/// The fields of a struct that come in order take a shorter way than the entries of a map.
#[test]
fn a_struct_has_the_line_of_a_map_with_the_same_members() {
    struct Fields(Vec<(&'static str, asdict::Value)>);
    impl Serialize for Fields {
        fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            use serde::ser::SerializeStruct;
            let mut fields = out.serialize_struct("Fields", self.0.len())?;
            self.0.iter().try_for_each(|(name, value)| fields.serialize_field(name, value))?;
            fields.end()
        }
    }
    for mut rng in seeds(200) {
        let delimiter = b",;\t|1\0"[rng.usize(..6)];
        let exporter = csv().columns(&["a", "b", "c"][..rng.usize(1..4)]).delimiter(delimiter);
        let mut row = || {
            let mut names = vec!["a", "b", "c"];
            if rng.u8(..4) == 0 {
                names.push("d");
                rng.shuffle(&mut names);
                names.truncate(rng.usize(..5));
            }
            let texts = ["", "=1", "a,b", "a;=1", "\"", "a\nb", "a|b", "seventeen letters"];
            let mut value = || match rng.u8(..6) {
                0 => ().into(),
                1 => texts[rng.usize(..texts.len())].into(),
                2 => vec![1].into(),
                3 => dict! { "a" => 2 }.into(),
                _ => rng.u8(..).into(),
            };
            Fields(names.into_iter().map(|name| (name, value())).collect())
        };
        let rows = Vec::from_iter((0..30).map(|_| row()));
        // With its members in reverse, a map is never laid out as a whole line.
        let maps = rows.iter().map(|row| row.0.iter().rev().cloned().collect::<Dict>());
        assert_eq!(exporter.to_string(&rows).unwrap(), exporter.to_string(maps).unwrap());

        // With no named columns, the rows wait for the headings.
        let found = csv().delimiter(delimiter).to_string(&rows).unwrap();
        let maps = rows.iter().map(|row| row.0.iter().cloned().collect::<Dict>());
        assert_eq!(found, csv().delimiter(delimiter).to_string(maps).unwrap());
    }
}
