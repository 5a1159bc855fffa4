//! Real formats, written through `apply` and read again.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::sync::Mutex;

use asdict::{Case, Policy, PolicyBuilder};
use serde::de::DeserializeOwned;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize};

use crate::support::{Counted, Holder, hold, json, map, policy, serializes};

#[derive(Serialize, Clone)]
struct Row {
    row_id: u8,
    password: &'static str,
    api_token: u64,
    note: Option<u8>,
    score: Option<i32>,
    #[serde(serialize_with = "asdict::tag::secret")]
    pin: u16,
}

#[derive(Deserialize, Debug, PartialEq)]
#[serde(rename = "Row", rename_all = "camelCase", deny_unknown_fields)]
struct Public {
    row_id: u8,
    api_token: String,
    score: Option<i32>,
    twice: u64,
}

const ROW: Row =
    Row { row_id: 200, password: "x", api_token: 1, note: None, score: Some(-5), pin: 1234 };

fn public() -> Policy {
    let rules = policy()
        .exclude("**.password, #secret")
        .redact("**.*_token")
        .exclude_none()
        .rename_all(Case::Camel);
    rules
        .computed("Row", "twice", |this| Ok(this.get("row_id")?.as_u64().map(|id| id * 2).into()))
        .build()
        .unwrap()
}

fn expected() -> Public {
    Public { row_id: 200, api_token: "[REDACTED]".into(), score: Some(-5), twice: 400 }
}

fn cbor(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    bytes
}

fn from_cbor<T: DeserializeOwned>(bytes: &[u8]) -> T {
    ciborium::from_reader(bytes).unwrap()
}

fn csv_of(rows: impl IntoIterator<Item: Serialize>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.into_iter().for_each(|row| writer.serialize(row).unwrap());
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

#[test]
fn every_format_reads_back_the_filtered_value() {
    #[derive(Deserialize, Debug, PartialEq)]
    #[serde(rename = "Holder")]
    struct Rows {
        item: Vec<Public>,
    }
    let policy = public();
    let applied = policy.apply(hold(vec![ROW, ROW]));
    let read: [Rows; 9] = [
        serde_json::from_str(&serde_json::to_string(&applied).unwrap()).unwrap(),
        toml::from_str(&toml::to_string(&applied).unwrap()).unwrap(),
        serde_norway::from_str(&serde_norway::to_string(&applied).unwrap()).unwrap(),
        ron::from_str(
            &ron::ser::to_string_pretty(&applied, ron::ser::PrettyConfig::new().struct_names(true))
                .unwrap(),
        )
        .unwrap(),
        rmp_serde::from_slice(&rmp_serde::to_vec_named(&applied).unwrap()).unwrap(),
        rmp_serde::from_slice(&rmp_serde::to_vec(&applied).unwrap()).unwrap(),
        from_cbor(&cbor(&applied)),
        postcard::from_bytes(&postcard::to_stdvec(&applied).unwrap()).unwrap(),
        bson::deserialize_from_slice(&bson::serialize_to_vec(&applied).unwrap()).unwrap(),
    ];
    for rows in read {
        assert_eq!(rows.item, [expected(), expected()]);
    }
}

#[test]
fn a_struct_stays_a_struct_so_csv_works() {
    assert_eq!(
        csv_of([public().apply(ROW)]),
        "rowId,apiToken,score,twice\n200,[REDACTED],-5,400\n"
    );
    let sorted =
        public().to_builder().sort_keys().transform("score", |_| Ok("a,b".into())).build().unwrap();
    assert_eq!(
        csv_of([sorted.apply(ROW)]),
        "apiToken,rowId,score,twice\n[REDACTED],200,\"a,b\",400\n"
    );
}

#[test]
fn what_follows_a_shortened_struct_is_still_found() {
    #[derive(Serialize)]
    struct Three {
        a: u8,
        b: u8,
        c: u8,
    }
    let policy = policy().exclude("b").build().unwrap();
    let pair = (policy.apply(Three { a: 1, b: 2, c: 3 }), 99);
    let expected = (map([("a".to_owned(), 1_u8), ("c".to_owned(), 3)]), 99_u8);
    assert_eq!(
        rmp_serde::from_slice::<(BTreeMap<_, _>, _)>(&rmp_serde::to_vec_named(&pair).unwrap())
            .unwrap(),
        expected
    );
    assert_eq!(from_cbor::<(BTreeMap<_, _>, _)>(&cbor(&pair)), expected);
}

#[test]
fn postcard_gets_true_lengths_and_the_widths_of_the_source() {
    let bytes = |builder: PolicyBuilder| {
        postcard::to_stdvec(
            &builder.build().unwrap().apply(map([(200_u8, Some(-1_i8)), (201, None)])),
        )
        .unwrap()
    };
    let one = postcard::to_stdvec(&map([(200_u8, Some(-1_i8))])).unwrap();
    assert_eq!(bytes(policy().exclude("201")), one);
    assert_eq!(bytes(policy().exclude_none()), one);
    assert_eq!(bytes(policy().exclude_none().sort_keys()), one);
}

#[test]
fn a_binary_format_gets_binary_forms_and_selectors_still_see_text() {
    let hosts = map([
        (Ipv4Addr::new(10, 0, 0, 1), Ipv4Addr::LOCALHOST),
        (Ipv4Addr::new(10, 0, 0, 2), Ipv4Addr::LOCALHOST),
    ]);
    let rest =
        postcard::to_stdvec(&map([(Ipv4Addr::new(10, 0, 0, 2), Ipv4Addr::LOCALHOST)])).unwrap();
    for builder in [policy(), policy().sort_keys()] {
        assert_eq!(
            postcard::to_stdvec(&builder.exclude(r#"["10.0.0.1"]"#).build().unwrap().apply(&hosts))
                .unwrap(),
            rest
        );
    }
}

#[test]
fn counting_does_not_lock_a_mutex_twice() {
    let locked = Mutex::new(hold(Mutex::new(Some(Mutex::new(ROW)))));
    let read: BTreeMap<String, Public> = from_cbor(&cbor(&public().apply(&locked)));
    assert_eq!(read["item"], expected());
}

#[test]
fn a_value_that_changes_after_it_was_counted_is_an_error() {
    serializes!(Grows(Cell<u8>), |this, out| out.collect_seq(0..this.0.replace(this.0.get() + 1)));
    serializes!(Shrinks(Cell<u8>), |this, out| out
        .collect_map((0..this.0.replace(this.0.get() - 1)).map(|n| (n, n))));
    serializes!(Flickers(Cell<bool>), |this, out| this.0.replace(true).then_some(1).serialize(out));
    let policy = policy().exclude("item[0], item.0").exclude_none().build().unwrap();
    let errors = [
        rmp_serde::to_vec(&policy.apply(hold(Grows(2.into())))).unwrap_err().to_string(),
        rmp_serde::to_vec(&policy.apply(hold(Shrinks(9.into())))).unwrap_err().to_string(),
        rmp_serde::to_vec(&policy.apply(hold(hold(Flickers(false.into())))))
            .unwrap_err()
            .to_string(),
    ];
    for error in errors {
        assert!(
            error.starts_with("at item: ") && error.contains("changed after it was counted"),
            "{error}"
        );
    }
}

#[test]
fn skipped_fields_are_announced_to_the_format() {
    /// A format that logs the calls for one struct.
    struct Log(Vec<String>);
    impl SerializeStruct for &mut Log {
        type Ok = ();
        type Error = asdict::Error;
        fn serialize_field<T: Serialize + ?Sized>(
            &mut self,
            name: &'static str,
            _: &T,
        ) -> asdict::Result<()> {
            self.0.push(name.into());
            Ok(())
        }
        fn skip_field(&mut self, name: &'static str) -> asdict::Result<()> {
            self.0.push(format!("-{name}"));
            Ok(())
        }
        fn end(self) -> asdict::Result<()> {
            Ok(())
        }
    }
    macro_rules! refuse {
        ($($method:ident $(<$generic:ident>)? ($($type:ty),*) $ok:ty;)*) => {$(
            fn $method $(<$generic: Serialize + ?Sized>)? (self, $(_: $type),*) -> asdict::Result<$ok> {
                Err(asdict::Error::custom("only structs"))
            }
        )*};
    }
    type Never = serde::ser::Impossible<(), asdict::Error>;
    type Name = &'static str;
    impl serde::Serializer for &mut Log {
        type Ok = ();
        type Error = asdict::Error;
        type SerializeSeq = Never;
        type SerializeTuple = Never;
        type SerializeTupleStruct = Never;
        type SerializeTupleVariant = Never;
        type SerializeMap = Never;
        type SerializeStruct = Self;
        type SerializeStructVariant = Never;
        fn serialize_struct(self, _: Name, len: usize) -> asdict::Result<Self> {
            self.0.push(len.to_string());
            Ok(self)
        }
        refuse! {
            serialize_bool(bool) (); serialize_i8(i8) (); serialize_i16(i16) (); serialize_i32(i32) ();
            serialize_i64(i64) (); serialize_u8(u8) (); serialize_u16(u16) (); serialize_u32(u32) ();
            serialize_u64(u64) (); serialize_f32(f32) (); serialize_f64(f64) (); serialize_char(char) ();
            serialize_str(&str) (); serialize_bytes(&[u8]) (); serialize_none() (); serialize_some<T>(&T) ();
            serialize_unit() (); serialize_unit_struct(Name) (); serialize_unit_variant(Name, u32, Name) ();
            serialize_newtype_struct<T>(Name, &T) (); serialize_newtype_variant<T>(Name, u32, Name, &T) ();
            serialize_seq(Option<usize>) Never; serialize_tuple(usize) Never;
            serialize_tuple_struct(Name, usize) Never; serialize_tuple_variant(Name, u32, Name, usize) Never;
            serialize_map(Option<usize>) Never; serialize_struct_variant(Name, u32, Name, usize) Never;
        }
    }
    #[derive(Serialize)]
    struct Four {
        a: u8,
        #[serde(skip_serializing_if = "Option::is_none")]
        b: Option<u8>,
        c: u8,
        d: (),
    }

    let mut log = Log(Vec::new());
    let upper = policy().exclude("c").rename_all(Case::Upper).build().unwrap();
    upper.apply(Four { a: 1, b: None, c: 2, d: () }).serialize(&mut log).unwrap();
    assert_eq!(log.0, ["2", "A", "-B", "-C", "D"]);

    for builder in [policy(), policy().rename("x", "y")] {
        let mut log = Log(Vec::new());
        builder
            .exclude("c")
            .exclude_none()
            .build()
            .unwrap()
            .apply(Four { a: 1, b: None, c: 2, d: () })
            .serialize(&mut log)
            .unwrap();
        assert_eq!(log.0, ["1", "a", "-b", "-c", "-d"]);
    }
}

/// Rules that would wreck any private type that they could enter.
fn wrecking() -> [Policy; 2] {
    let rules = policy()
        .exclude("item.*")
        .exclude_empty()
        .rename_all(Case::Lower)
        .record_factory(|_| Ok(0.into()));
    [rules.clone(), rules.sort_keys()].map(|rules| rules.build().unwrap())
}

#[test]
fn a_toml_date_stays_a_date() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Post {
        made_at: toml::value::Datetime,
    }
    let post = Post { made_at: "1979-05-27T07:32:00Z".parse().unwrap() };
    let text = "made_at = 1979-05-27T07:32:00Z\n";
    let tree = asdict::to_dict(&post).unwrap();
    assert_eq!(toml::to_string(&tree).unwrap(), text);
    assert_eq!(toml::to_string(&toml::from_str::<asdict::Dict>(text).unwrap()).unwrap(), text);
    assert_eq!(asdict::from_dict::<Post>(tree).unwrap(), post);
    assert_eq!(asdict::repr(&post).to_string(), "Post(made_at=1979-05-27T07:32:00Z)");
    for builder in [policy(), policy().dict_factory(|fields| Ok(fields.into()))] {
        let camel = builder.rename_all(Case::Camel).build().unwrap();
        assert_eq!(
            toml::to_string(&camel.apply(&post)).unwrap(),
            text.replace("made_at", "madeAt")
        );
    }
    for policy in wrecking() {
        assert_eq!(
            toml::to_string(&policy.apply(hold(post.made_at))).unwrap(),
            text.replace("made_at", "item")
        );
    }
}

#[test]
fn bson_cbor_and_messagepack_keep_their_own_types() {
    #[derive(Serialize)]
    #[serde(rename = "_ExtStruct")]
    struct Ext((i8, serde_bytes::ByteBuf));
    let id = bson::oid::ObjectId::from_bytes([7; 12]);
    let ext = hold(Ext((2, vec![1, 2].into())));
    let tagged = hold(ciborium::tag::Required::<_, 32>("https://example.com"));
    let natives: [Holder<bson::Bson>; 3] =
        [id.into(), bson::DateTime::from_millis(5).into(), bson::Uuid::from_bytes([7; 16]).into()]
            .map(hold);
    for policy in wrecking() {
        for native in &natives {
            assert_eq!(
                bson::serialize_to_vec(&policy.apply(native)).unwrap(),
                bson::serialize_to_vec(native).unwrap()
            );
        }
        assert_eq!(
            rmp_serde::to_vec(&policy.apply(&ext)).unwrap(),
            rmp_serde::to_vec(&ext).unwrap()
        );
        assert_eq!(cbor(&policy.apply(&tagged)), cbor(&tagged));
    }
    assert_eq!(
        bson::serialize_to_vec(&asdict::to_dict(&hold(id)).unwrap()).unwrap(),
        bson::serialize_to_vec(&hold(id)).unwrap()
    );
    assert_eq!(
        rmp_serde::to_vec(&asdict::to_dict(&ext).unwrap()).unwrap(),
        rmp_serde::to_vec_named(&ext).unwrap()
    );
    assert_eq!(cbor(&asdict::to_dict(&tagged).unwrap()), cbor(&tagged));
}

#[test]
fn rules_reach_the_users_data_inside_a_formats_wrapper() {
    let policy = public();
    let tagged: ciborium::tag::Required<Public, 42> =
        from_cbor(&cbor(&policy.apply(ciborium::tag::Required::<_, 42>(ROW))));
    assert_eq!(tagged.0, expected());
    assert_eq!(
        from_cbor::<Public>(&cbor(&policy.apply(ciborium::tag::Captured(None, ROW)))),
        expected()
    );
    let bytes =
        bson::serialize_to_vec(&policy.apply(bson::serde_helpers::HumanReadable(ROW))).unwrap();
    assert_eq!(bson::deserialize_from_slice::<Public>(&bytes).unwrap(), expected());
}

#[test]
fn formats_do_not_show_a_tag_but_for_rons_parentheses() {
    #[derive(Serialize)]
    #[serde(rename = "Holder")]
    struct Tagged {
        #[serde(serialize_with = "asdict::tag::secret")]
        item: Option<u8>,
    }
    for item in [Some(1), None] {
        let (tagged, plain) = (Tagged { item }, hold(item));
        assert_eq!(json(policy(), &tagged), serde_json::to_string(&plain).unwrap());
        assert_eq!(
            serde_norway::to_string(&tagged).unwrap(),
            serde_norway::to_string(&plain).unwrap()
        );
        assert_eq!(toml::to_string(&tagged), toml::to_string(&plain));
        assert_eq!(csv_of([&tagged]), csv_of([&plain]));
        assert_eq!(
            rmp_serde::to_vec_named(&tagged).unwrap(),
            rmp_serde::to_vec_named(&plain).unwrap()
        );
        assert_eq!(cbor(&tagged), cbor(&plain));
        assert_eq!(postcard::to_stdvec(&tagged), postcard::to_stdvec(&plain));
    }
    assert_eq!(ron::to_string(&Tagged { item: Some(1) }).unwrap(), "(item:(Some(1)))");
}

#[test]
fn numbers_around_the_rows_are_counted_once_the_policy_knows_the_names() {
    #[derive(Serialize)]
    struct Page<T> {
        number: u32,
        pin: u32,
        next: Option<u32>,
        rows: T,
        total: f64,
    }
    fn check(policy: &asdict::Policy, rows: impl Serialize) {
        let page = Page { number: 1, pin: 2, next: None, rows, total: 0.5 };
        let expected = rmp_serde::to_vec_named(&policy.to_value(&page).unwrap()).unwrap();
        for _ in 0..3 {
            assert_eq!(rmp_serde::to_vec_named(&policy.apply(&page)).unwrap(), expected);
        }
    }
    let policy = policy().exclude("pin, rows[1]").exclude_none().build().unwrap();
    check(&policy, 3);
    check(&policy, vec![3, 4, 5]);
    check(&policy, Page { number: 3, pin: 4, next: None, rows: vec![5], total: 1.5 });
}

#[test]
fn a_transform_of_strings_or_of_a_tag_keeps_the_wrappers_around_its_match() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Url(String);
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Maybe(Option<String>);
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Texts {
        plain: Option<String>,
        twice: Option<Option<String>>,
        url: Option<Url>,
        maybe: Maybe,
        list: Vec<Option<Url>>,
    }
    let texts = |text: &str| Texts {
        plain: Some(text.into()),
        twice: Some(Some(text.into())),
        url: Some(Url(text.into())),
        maybe: Maybe(Some(text.into())),
        list: vec![None, Some(Url(text.into()))],
    };
    let same = policy().transform("<str>", Ok).build().unwrap();
    let other = policy().transform("<str>", |_| Ok("y".into())).build().unwrap();
    for (policy, expected) in [(same, texts("x")), (other, texts("y"))] {
        let applied = policy.apply(texts("x"));
        assert_eq!(ron::to_string(&applied).unwrap(), ron::to_string(&expected).unwrap());
        let bytes = postcard::to_stdvec(&policy.apply([texts("x")].as_slice())).unwrap();
        assert_eq!(postcard::from_bytes::<Vec<Texts>>(&bytes).unwrap(), [expected]);
    }

    // The hook gets the same value in every output.
    let shown = policy().transform("<str>", |it| Ok(it.to_string().into()));
    assert_eq!(json(shown, &hold(Some(Url("x".into())))), r#"{"item":"Url('x')"}"#);

    #[derive(Serialize)]
    struct Pin(#[serde(serialize_with = "asdict::tag::secret")] u8);
    #[derive(Serialize)]
    struct Card {
        pin: Option<Pin>,
    }
    let ron = |selector: &str, result: Option<u8>| {
        let policy = policy().transform(selector, move |_| Ok(result.into())).build().unwrap();
        ron::to_string(&policy.apply(Card { pin: Some(Pin(1)) })).unwrap()
    };
    assert_eq!(ron("#secret", Some(7)), "(pin:Some((7)))");
    assert_eq!(ron("#secret", None), "(pin:None)");
    assert_eq!(ron("pin", Some(7)), "(pin:7)");
    assert_eq!(ron("pin, #secret", Some(7)), "(pin:7)");
}

#[test]
fn bson_code_that_has_lost_a_field_is_still_bson() {
    let code = bson::JavaScriptCodeWithScope { code: "f()".into(), scope: bson::doc! { "a": 1 } };
    let value = Holder { item: code };
    for rules in [
        policy().include("item.name"),
        policy().exclude("item.$code"),
        policy().exclude("item.$scope"),
        policy().redact("item.*"),
        policy().rename("item.$scope", "x"),
    ] {
        let policy: Policy = rules.build().unwrap();
        let tree = policy.to_dict(&value).unwrap();
        for bytes in [bson::serialize_to_vec(&policy.apply(&value)), bson::serialize_to_vec(&tree)]
        {
            let read = bytes.map(|bytes| bson::Document::from_reader(&bytes[..]));
            assert!(!matches!(read, Ok(Err(_))), "{policy:?}: {read:?}");
        }
    }
    let emptied = policy().include("item.name").build().unwrap();
    assert_eq!(
        bson::serialize_to_vec(&emptied.apply(&value)).unwrap(),
        bson::serialize_to_vec(&bson::doc! { "item": {} }).unwrap()
    );
}

#[test]
fn serde_json_needs_no_count() {
    let (entries, policy) = (Cell::new(0), policy().exclude("item.a").build().unwrap());
    let value = hold(Counted(&entries, map([("a", 1), ("b", 2)])));
    assert_eq!(serde_json::to_string(&policy.apply(&value)).unwrap(), r#"{"item":{"b":2}}"#);
    assert_eq!(entries.get(), 1);
}
