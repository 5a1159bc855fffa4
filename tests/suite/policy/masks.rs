//! `mask`, in each output and beside each other rule.

use asdict::{ChangeKind, ErrorKind, Mask, PolicyBuilder, dict};
use serde::Serialize;

use crate::support::{
    Fails, Id, Inner, Marker, assert_error, hold, json, map, policy, serializes, stacked,
};

#[derive(Serialize)]
struct Card<T: Serialize> {
    #[serde(serialize_with = "asdict::tag::secret")]
    no: T,
}

#[track_caller]
fn masked(mask: Mask, value: impl Serialize) -> String {
    json(policy().mask("item", mask), &hold(value))[8..].trim_end_matches('}').into()
}

#[test]
fn the_last_characters_show_only_if_they_are_at_most_half() {
    for (count, text, expected) in [
        (4, "12345678", "****5678"),
        (4, "1234567", "****"),
        (4, "", "****"),
        (2, "äöü€", "****ü€"),
        (2, "öü€", "****"),
        (0, "abc", "****"),
        (usize::MAX, "abc", "****"),
    ] {
        assert_eq!(masked(Mask::last(count), text), format!("{expected:?}"));
    }
}

#[test]
fn a_leaf_is_masked_by_its_json_text_and_all_else_whole() {
    #[derive(Serialize)]
    enum Level {
        Secret,
        Other(u32),
    }
    serializes!(Displayed, |_, out| out.collect_str("a long text"));
    let last = || Mask::last(2);
    assert_eq!(masked(last(), -123), r#""****23""#);
    assert_eq!(masked(last(), 10.3_f32), r#""****.3""#);
    assert_eq!(masked(last(), u128::MAX), r#""****55""#);
    assert_eq!(masked(last(), Some(Id(Displayed))), r#""****xt""#);
    assert_eq!(masked(last(), Level::Secret), r#""****et""#);
    for mask in [last, || Mask::text("***")] {
        let nulls = [masked(mask(), None::<u8>), masked(mask(), Id(())), masked(mask(), Marker)];
        assert_eq!(nulls, ["null"; 3]);
        let containers = [
            masked(mask(), ["12345678"]),
            masked(mask(), Inner { n: 1 }),
            masked(mask(), Level::Other(12_345_678)),
            masked(mask(), serde_bytes::Bytes::new(b"12345678")),
            masked(mask(), Fails),
        ];
        assert_eq!(containers, [r#""[REDACTED]""#; 5]);
    }
}

#[test]
fn redact_and_a_second_mask_win_in_any_order_and_by_any_selector() {
    let (card, selectors) =
        (Card { no: Id("12345678") }, ["no", "Card::no", "#secret", "<Id>", "<str>"]);
    for (one, other) in selectors.into_iter().flat_map(|one| selectors.map(|other| (one, other))) {
        let last = |rules: PolicyBuilder| rules.mask(one, Mask::last(4));
        for (rules, expected) in [
            (last(policy().redact(other)), "[REDACTED]"),
            (last(policy()).redact(other), "[REDACTED]"),
            (last(policy()).mask(other, Mask::last(2)), "[REDACTED]"),
            (last(policy()).mask(other, Mask::last(4)), "****5678"),
            (last(policy()).transform(other, |_| Ok("12345678".into())), "****5678"),
        ] {
            assert_eq!(
                json(rules.clone(), &card),
                format!(r#"{{"no":"{expected}"}}"#),
                "{rules:?}"
            );
            let diff = rules.build().unwrap().diff(&dict! {}, &card).unwrap();
            assert_eq!(diff.to_string(), format!("no: added '{expected}'"), "{one}, {other}");
        }
    }
}

#[test]
fn to_be_dropped_wins_over_a_mask() {
    let last = || policy().mask("no", Mask::last(1));
    assert_eq!(json(last().exclude("#secret"), &Card { no: "12" }), "{}");
    assert_eq!(json(last().exclude_none(), &Card { no: None::<u8> }), "{}");
    assert_eq!(stacked(last(), policy().exclude_empty(), &Card { no: "" }), "{}");
}

#[test]
fn a_mask_is_the_same_in_a_repr_and_in_a_binary_format() {
    let logs = policy().mask("no", Mask::last(4)).build().unwrap();
    assert_eq!(
        logs.repr(&Card { no: 12_345_678 }).max_string(2).to_string(),
        "Card(no='****5678')"
    );
    for (address, expected) in
        [(Some(std::net::Ipv4Addr::new(10, 0, 0, 123)), Some("****.123")), (None, None)]
    {
        let bytes = postcard::to_stdvec(&logs.apply(Card { no: address })).unwrap();
        assert_eq!(postcard::from_bytes::<Option<&str>>(&bytes), Ok(expected));
    }
}

#[test]
fn a_change_behind_a_mask_is_listed_though_both_sides_look_alike() {
    let logs = policy().mask("item", Mask::last(1)).build().unwrap();
    let diff = |old, new| {
        logs.diff(&hold::<Option<u8>>(old), &hold::<Option<u8>>(new)).unwrap().to_string()
    };
    assert_eq!(diff(Some(11), Some(21)), "item: '****1' -> '****1'");
    assert_eq!(diff(None, Some(21)), "item: None -> '****1'");
    assert_eq!(diff(Some(11), Some(11)), "");
}

#[test]
fn reports_and_strict_take_it_for_a_mask() {
    let rules = policy().mask("a, b, c", Mask::last(1)).redact("b").mask("c", Mask::text(""));
    let report = rules.build().unwrap().explain(&map([("a", 1), ("b", 2), ("c", 3)])).unwrap();
    assert!(
        report.exposed().is_empty()
            && report.changes().iter().all(|it| it.kind() == ChangeKind::Masked)
    );
    let rules: Vec<_> = report.changes().iter().map(|it| it.rule()).collect();
    assert_eq!(rules, ["mask(a)", "redact(b)", "mask(c) and mask(c)"]);

    #[derive(Serialize, serde::Deserialize)]
    struct Login {
        pin: u8,
    }
    #[derive(Serialize)]
    struct Reply {
        #[serde(flatten)]
        login: Login,
    }
    let strict = policy().mask("Login::pin", Mask::last(1)).strict().build().unwrap();
    assert!(strict.check(&asdict::Schema::of::<Login>()).exposed().is_empty());
    assert_error(
        &strict.to_json(&Reply { login: Login { pin: 1 } }).unwrap_err(),
        ErrorKind::Unsupported,
        "pin",
    );
}

#[test]
fn a_patch_never_stores_a_mask_however_stale() {
    let old = map([("card".to_owned(), "12345678".to_owned())]);
    for (mask, shown, stale) in
        [(Mask::last(4), "****5678", "****0000"), (Mask::text("x"), "x", "[REDACTED]")]
    {
        let policy = policy().mask("*", mask).build().unwrap();
        assert_eq!(policy.patch(&old, dict! { "card" => shown }).unwrap(), old);
        assert_eq!(policy.patch(&old, dict! { "card" => "1" }).unwrap()["card"], "1");
        assert_error(
            &policy.patch(&old, dict! { "card" => stale }).unwrap_err(),
            ErrorKind::TypeMismatch,
            "card",
        );
        assert_error(
            &policy.patch(&old, dict! { "new" => shown }).unwrap_err(),
            ErrorKind::TypeMismatch,
            "new",
        );
    }
}

/// The vectors of RFC 4231 whose data is text: cases 1, 2, 5, 6 and 7.
#[cfg(feature = "pseudonym")]
#[test]
fn a_pseudonym_is_the_start_of_the_hmac_sha_256() {
    let long = "This is a test using a larger than block-size key and a larger than block-size data. \
                The key needs to be hashed before being used by the HMAC algorithm.";
    let vectors: [(&[u8], &str, &str); 5] = [
        (&[0x0b; 20], "Hi There", "b0344c61d8db3853"),
        (b"Jefe", "what do ya want for nothing?", "5bdcc146bf60754e"),
        (&[0x0c; 20], "Test With Truncation", "a3b6167473100ee0"),
        (
            &[0xaa; 131],
            "Test Using Larger Than Block-Size Key - Hash Key First",
            "60e431591ee0b67f",
        ),
        (&[0xaa; 131], long, "9b09ffa71b942fcb"),
    ];
    for (key, text, expected) in vectors {
        let rules = policy().mask("item", Mask::pseudonym()).pseudonym_key(key);
        assert_eq!(json(rules, &hold(text)), format!(r#"{{"item":"{expected}"}}"#));
    }
}

#[cfg(feature = "pseudonym")]
#[test]
fn with_no_key_there_is_no_pseudonym_and_no_key_is_printed() {
    let rules = policy().mask("item", Mask::pseudonym());
    for keyless in [rules.clone(), rules.clone().pseudonym_key("")] {
        assert_eq!(json(keyless.clone(), &hold("a")), r#"{"item":"[REDACTED]"}"#);
        let report = keyless.build().unwrap().explain(&hold("a")).unwrap();
        assert_eq!(report.changes()[0].rule(), "mask(item), with no pseudonym_key");
    }
    let keyed = rules.clone().pseudonym_key("k3y");
    assert_eq!(format!("{keyed:?}"), format!("{rules:?}"));
    let old = map([("item".to_owned(), "a".to_owned())]);
    let stale = keyed.build().unwrap().patch(&old, dict! { "item" => "b0344c61d8db3853" });
    assert_error(&stale.unwrap_err(), ErrorKind::TypeMismatch, "item");
}

#[test]
fn first_and_email_show_their_part_or_only_stars() {
    let cases = [
        (Mask::first(4), "sk_live_", "sk_l****"),
        (Mask::first(4), "sk_live", "****"),
        (Mask::first(2), "äöüß", "äö****"),
        (Mask::first(0), "abc", "****"),
        (Mask::first(usize::MAX), "abc", "****"),
        (Mask::email(), "ada@example.org", "****@example.org"),
        (Mask::email(), "a@b@ü.org", "****@ü.org"),
        (Mask::email(), "P@ssw0rd", "****"),
        (Mask::email(), "postgres://u:p@db.example.org/app?password=x", "****"),
        (Mask::email(), "Ada <a@example.org>, pw hunter2", "****"),
        (Mask::email(), "@example.org", "****"),
        (Mask::email(), "@ada", "****"),
        (Mask::email(), "ada@", "****"),
        (Mask::email(), "", "****"),
    ];
    for (mask, text, expected) in cases {
        let policy = asdict::Policy::builder().mask("item", mask).build().unwrap();
        assert_eq!(policy.to_dict(&dict! { "item" => text }).unwrap()["item"], expected);
    }
}

#[test]
fn a_patch_knows_each_text_that_first_and_email_write() {
    for mut rng in crate::support::seeds::seeds(500) {
        let mask = if rng.bool() { Mask::email() } else { Mask::first(rng.usize(..4)) };
        let policy = asdict::Policy::builder().mask("item", mask).build().unwrap();
        let [old, stale] = [(); 2].map(|()| {
            let text: String =
                (0..rng.u8(..9)).map(|_| ["a", "é", "@", "a.é"][rng.usize(..4)]).collect();
            dict! { "item" => text }
        });
        assert_eq!(policy.patch(&old, policy.to_dict(&old).unwrap()).unwrap(), old);
        if let Ok(new) = policy.patch(&old, policy.to_dict(&stale).unwrap()) {
            assert_eq!(new, old);
        }
        assert_eq!(policy.patch(&old, stale.clone()).unwrap(), stale);
    }
}
