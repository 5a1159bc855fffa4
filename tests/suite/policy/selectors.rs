//! The selector language.

use asdict::{ErrorKind, dict};
use serde::Serialize;

use crate::support::{Cell2, SplitMap, hold, json, map, policy, tree};

/// The paths that `selectors` match in `value`.
#[track_caller]
fn matched(selectors: &str, value: &impl Serialize) -> String {
    let report = policy().redact(selectors).build().unwrap().explain(value).unwrap();
    report.changes().iter().map(|change| change.path().to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_path_needs_all_its_steps() {
    let order = dict! { "no" => 1, "card" => dict! { "no" => 2 }, "order" => dict! { "no" => 3 } };
    assert_eq!(matched("**.card.no", &order), "card.no");
    assert_eq!(matched("**.no", &order), "no card.no order.no");
    assert_eq!(matched("*.no", &order), "card.no order.no");
    assert_eq!(matched("card.**", &order), "card.no");
    assert_eq!(matched("**", &order), "no card order");
    assert_eq!(matched("**.**.card.**.no", &order), "card.no");
}

#[test]
fn a_named_step_looks_through_lists_and_no_other_does() {
    let users = hold(vec![vec![dict! { "email" => 1 }]]);
    assert_eq!(matched("item.email", &users), "item[0][0].email");
    assert_eq!(matched("item.e*", &users), "item[0][0].email");
    assert_eq!(matched("item.*", &users), "item[0]");
    assert_eq!(matched("item[*][0]", &users), "item[0][0]");
    assert_eq!(matched("item.0, item[1]", &users), "");
    assert_eq!(matched("item.absent, item[0].absent, item[1][0]", &hold(vec![vec![0, 1]])), "");
}

#[test]
fn positions_are_those_of_the_source() {
    let rows = map([("rows", vec![0, 1, 2])]);
    assert_eq!(
        json(policy().exclude("rows[0]").redact("rows[1]"), &rows),
        r#"{"rows":["[REDACTED]",2]}"#
    );
    assert_eq!(json(policy().exclude("rows[4]"), &rows), r#"{"rows":[0,1,2]}"#);
}

#[test]
fn each_odd_key_can_be_selected_alone() {
    let keys = dict! { "db.pw" => 1, "" => 2, "*" => 3, "db" => dict! { "pw" => 4 }, "a\"\n" => 5 };
    for selector in [r#"["db.pw"]"#, r#"[""]"#, r#"["*"]"#, "db.pw", r#"["a\"\n"]"#] {
        assert_eq!(matched(selector, &keys), selector);
    }
    assert_eq!(matched(r#"[ "\u0064b" ].["pw"]"#, &keys), "db.pw");
}

#[test]
fn keys_match_by_their_json_text() {
    let keys = dict! { 7 => 0, -1 => 0, true => 0, 1.5 => 0, 'c' => 0 };
    assert_eq!(matched(r#"7, -1, true, ["1.5"], c"#, &keys), r#"7 -1 true ["1.5"] c"#);
    assert_eq!(matched("[7]", &keys), "");
    assert_eq!(matched(r#"["Cell2(2, 5)"]"#, &map([(Cell2(2, 5), 0)])), r#"["Cell2(2, 5)"]"#);
}

#[test]
fn rules_never_enter_a_key() {
    let keyed = SplitMap(vec![(hold(None::<u8>), 1)]);
    let rules = policy()
        .exclude("**.item")
        .exclude_none()
        .rename_all(asdict::Case::Upper)
        .dict_factory(|_| Ok(0.into()));
    assert_eq!(tree(rules, &keyed), "{{'item': None}: 1}");
    assert_eq!(tree(policy().exclude("Cell2::[0]"), &map([(Cell2(2, 5), 1)])), "{Cell2(2, 5): 1}");
}

#[test]
fn globs() {
    let names = dict! { "a" => 0, "aa" => 0, "aba" => 0, "a_token" => 0, "_x" => 0, "abcbd" => 0 };
    assert_eq!(matched("*_token, _*", &names), "a_token _x");
    assert_eq!(matched("a*a", &names), "aa aba");
    assert_eq!(matched("a*b*b*", &names), "abcbd");
}

#[test]
fn lists_are_taken_as_people_type_them() {
    let names =
        dict! { "x-id" => 0, "$ref" => 0, "@type" => 0, "名前" => 0, "नाम" => 0, "other" => 0 };
    assert_eq!(
        matched(" x-id ,$ref,\r\n\t@type\n名前\u{a0},नाम, ", &names),
        "x-id $ref @type 名前 नाम"
    );
    assert_eq!(matched(" \n", &names), "");
    assert_eq!(matched("\u{feff}other\r\n", &names), "other");
}

#[test]
fn ignore_case_covers_names_globs_types_and_every_script() {
    let names = dict! { "Password" => 1, "API_TOKEN" => 2, "STRASSE" => 3, "ΟΔΟΣ" => 4, "\u{212a}ey" => 5, "id" => 6 };
    let rules = || policy().exclude("password, *_Token, straße, οδος, key");
    assert_eq!(json(rules().ignore_case(), &names), r#"{"id":6}"#);
    assert_eq!(rules().build().unwrap().to_dict(&names).unwrap(), names);
    assert_eq!(json(policy().ignore_case().exclude("HOLDER::Item"), &hold(1)), "{}");
}

#[test]
fn a_mistake_gets_its_position_and_a_remedy() {
    let mistakes = [
        ("rows[-1]", 6, "cannot be negative"),
        ("a..b", 3, "a name is missing"),
        ("a.", 3, "a name is missing"),
        (".a", 1, "a name is missing"),
        ("a,,b", 3, "a name is missing"),
        ("User::", 7, "a name is missing"),
        ("é b", 3, "expected a comma"),
        ("User:pw", 5, "two colons"),
        ("app::User::pw", 10, "no module"),
        ("Us*::pw", 4, "no module or `*`"),
        ("a[b]", 3, "quoted key"),
        ("a['b']", 3, "quoted key"),
        ("a[0", 4, "expected `]`"),
        ("a[0:2]", 4, "expected `]`"),
        ("a[0]b", 5, "put a dot"),
        ("a[99999999999999999999999]", 3, "too large"),
        (r#"a["b]"#, 3, "no JSON string"),
        (r#"a["\ud800"]"#, 3, "no JSON string"),
        ("**pw", 1, "a step of its own"),
        ("#", 2, "must follow"),
        ("#a.b", 3, "stands alone"),
        ("a.#b", 3, "stands alone"),
        ("a;b", 2, "with a comma"),
        ("a//b", 3, "a name is missing"),
        ("user{id}", 5, "round brackets"),
        ("user(id", 5, "never closed"),
        ("a(b(c),", 2, "never closed"),
        ("user()", 6, "group is empty"),
        ("user(id))", 9, "no group is open"),
        ("a(b).c", 5, "go inside it"),
        ("a(b,,c)", 5, "a name is missing"),
        ("(a)", 1, "follows a name"),
        ("a(#b)", 3, "stands alone"),
        ("a(User::b)", 7, "at the start"),
        ("a(<B>)", 3, "outside any group"),
        ("<>", 2, "one plain name"),
        ("<Vec<u8>>", 5, "no module, `&` or arguments"),
        ("<&str>", 2, "as in <Token> or <str>"),
        ("<A>.b", 4, "write Type::name"),
        ("“a”", 1, "in brackets"),
        ("a，b", 2, "unexpected `，`"),
        ("pw\u{200b}", 3, r"unexpected `\u200b`"),
    ];
    for (text, position, remedy) in mistakes {
        let error = policy().exclude(["fine", text]).build().unwrap_err();
        let message = error.to_string();
        assert_eq!(error.kind(), ErrorKind::Selector);
        assert!(
            message.contains(&format!("position {position} ")) && message.contains(remedy),
            "{text}: {message}"
        );
    }
}

#[test]
fn a_message_about_a_long_text_stays_short_and_on_one_line() {
    let text = format!("{}\n!{}", "a,".repeat(400), "b\n".repeat(400));
    let message = policy().include(text).build().unwrap_err().to_string();
    assert!(
        message.len() < 250 && !message.contains('\n') && message.contains("position 802 "),
        "{message}"
    );
}

#[test]
fn a_group_stands_for_its_paths_written_out() {
    let value = dict! {
        "items" => vec![dict! { "id" => 1, "x" => 2, "author" => dict! { "name" => 3, "x" => 4 } }],
        "total" => 5,
        "x" => 6,
    };
    let expected = r#"{"items":[{"id":1,"author":{"name":3}}],"total":5}"#;
    let spellings = [
        "items(id,author(name)),total",
        "items/id, items/author/name, total",
        "items (\n  id,\n  author/name,\n)\ntotal",
        r#"items[*](["id"], author(n*)), total"#,
    ];
    for text in spellings {
        assert_eq!(json(policy().include(text), &value), expected, "{text}");
    }
    assert_eq!(
        json(policy().exclude("Holder::(item(x, total), y)"), &hold(dict! { "x" => 1 })),
        r#"{"item":{}}"#
    );
    let report =
        policy().include("items(id, autor(name), [3])").build().unwrap().explain(&value).unwrap();
    assert_eq!(report.unmatched(), ["items.autor.name", "items[3]"]);
}

#[test]
fn what_groups_expand_to_counts_toward_the_limits() {
    let nested = |depth| format!("{}a{}", "a(".repeat(depth), ")".repeat(depth));
    let wide = |name: &str, count| format!("{name}({})", "b,".repeat(count));
    assert!(
        policy().include(nested(63)).build().is_ok()
            && policy().include(wide("a", 1024)).build().is_ok()
    );
    let too_much = [
        (nested(64), "more than 64 steps"),
        ("**(".repeat(20_000), "more than 64 steps"),
        (wide("a", 1025), "more than 1024 selectors"),
        (wide(&"a".repeat(30_000), 3), "groups written out"),
    ];
    for (text, limit) in too_much {
        let message = policy().include(text).build().unwrap_err().to_string();
        assert!(message.contains(limit) && message.contains("position"), "{message}");
    }
}
