//! The three laws, on seeded policies.

use std::collections::BTreeSet;

use asdict::{Case, ErrorKind, Mask, PolicyBuilder, Where};
use fastrand::Rng;
use serde_json::{Value as Json, json};

use super::models::{Line, documents, order, order_with_labels};
use super::{Validator, output, places};
use crate::rounds::rounds;
use crate::seeds::{is_one_seed, seeds};
use crate::support::{SECRET, policy};

const PATHS: &str = "order_id note gift_wrap buyer buyer.full_name buyer.* **.pass_word **.tries lines \
    lines[*] lines[0] lines[1].sku lines.unit_cost **.sku **.unit_cost labels labels.* labels.k0 \
    labels.k1.sku labels.*.unit_cost pair[0] pair[1] pair.sku pair.* token spare state external \
    external.New external.Dot.dot_size external.*.* external[0] **.Dot **.Text **.dot_size internal \
    internal.kind_of **.kind_of internal.* adjacent.t adjacent.c adjacent.c.sku untagged untagged.* \
    untagged[0] mixed.rank mixed.* open.* open.k0 open.own_name tree.kids tree.kids.rank \
    tree.kids.kids.rank **.rank **.kids[1] tree.**.kids * *.* *.*.* **.*_* note.x state.x \
    flat.* flat.New.sku";
const TYPES: &str = "<str> <Token> <Line> <Login> <State> <Tree> <External> <Internal> <Untagged> \
    <Buyer> <Order> Line::sku Line::* Login::tries Login::* Buyer::pass_word Tree::kids Tree::rank \
    Order::lines.sku External::dot_size External::New Dot::dot_size Internal::dot_size \
    Internal::tries Adjacent::c Untagged::dot_size Untagged::sku Mixed::* Open::k1 \
    Flat::dot_size Choice::dot_size Flat::New <Choice> Absent::x";

/// Each holds for some values and not for others.
const CONDITIONAL: &str = "lines{sku!=\"\"} lines{unit_cost!=1}.sku {note=null}.buyer note{=null} note{!=null} \
    **{rank!=1} **{rank!=1}.kids **{dot_size!=1} **{sku~\"*\"}.unit_cost pair{[0]!=1}[1] pair{sku=null} labels.*{unit_cost!=1} \
    lines{[0]!=null} state{!=\"x\"} external{Dot!=null} external.*{dot_size!=1} internal{kind_of~\"*\"}.* adjacent{c!=null}.t \
    untagged{!=1} *{!=0} {order_id!=0} flat{dot_size!=1} mixed{rank!=1} open.*{!=1}";
const CONDITIONAL_TYPES: &str = "Line::{unit_cost!=1} <Line>{unit_cost!=1}.sku Login::{tries!=1} <Login>{tries!=1} <str>{!~\"a*\"} \
    Tree::{rank!=1}.kids External::{dot_size!=1} Internal::{tries!=1}.* <State>{!=1} <Token>{!=1}";

fn pick<'a>(rng: &mut Rng, selectors: &'a str) -> &'a str {
    rng.choice(selectors.split_whitespace().collect::<Vec<_>>()).unwrap()
}

/// Up to five rules of any kind.
fn rules(rng: &mut Rng, has_types: bool) -> PolicyBuilder {
    (0..rng.u8(1..6)).fold(policy(), |rules, at| {
        let selectors = if has_types && rng.u8(..3) == 0 { TYPES } else { PATHS };
        let (selector, name) = (pick(rng, selectors), ["v", "w", "x", "y", "z"][usize::from(at)]);
        if has_types && rng.u8(..4) == 0 {
            let selectors = if rng.bool() { CONDITIONAL } else { CONDITIONAL_TYPES };
            let selector = Where(pick(rng, selectors));
            return match rng.u8(..4) {
                0 | 1 => rules.exclude(selector),
                2 => rules.mask(selector, Mask::last(2)),
                _ => rules.transform(selector, |_| Ok(vec![1].into())),
            };
        }
        match rng.u8(..if has_types { 18 } else { 13 }) {
            0..3 => rules.exclude(selector),
            3..5 => rules.include([selector, pick(rng, PATHS)]),
            5 => rules.redact(selector),
            6 => rules.mask(selector, Mask::last(2)),
            7 => rules.transform(selector, |_| Ok(vec![1].into())),
            8 => rules.rename_all(if rng.bool() { Case::Camel } else { Case::Upper }),
            9 => rules.exclude_none(),
            10 => rules.exclude_empty(),
            11 => rules.sort_keys().ignore_case(),
            12 => rules.exclude_defaults(&Line::default()),
            13 => rules.prune_empty(),
            14 | 15 if !selector.starts_with('<') => rules.rename(selector, name),
            _ => {
                let owner =
                    pick(rng, "Order Line Login Buyer Tree External Internal Dot Open Mixed Flat");
                rules.computed(owner, ["c0", "c1", "c2", "c3", "c4"][usize::from(at)], |_| {
                    Ok(7.into())
                })
            }
        }
    })
}

#[test]
fn every_output_is_valid() {
    let documents = documents();
    for mut rng in seeds(rounds(400)) {
        let policy = rules(&mut rng, true).build().unwrap();
        let views = documents.each_ref().map(|it| policy.json_schema(it).unwrap());
        let validators = views.each_ref().map(Validator::new);
        for _ in 0..12 {
            let text = match policy.to_json(&order(&mut rng)) {
                Err(error) if error.kind() == ErrorKind::DuplicateKey => continue,
                text => text.unwrap(),
            };
            let shown = serde_json::from_str(&text).unwrap();
            for (validator, view) in validators.iter().zip(&views) {
                if let Some(fault) = validator.fault(&shown) {
                    panic!("{policy:?}\n{fault}\n{shown}\n{view}");
                }
            }
        }
    }
}

/// A name with no case, so that it is the same after `rename_all`.
fn plain(name: &str) -> String {
    name.to_lowercase().replace('_', "")
}

#[test]
fn no_hidden_name_or_value_is_in_it() {
    let documents = documents();
    let mut orders: Vec<_> = (0..60).map(|seed| order(&mut Rng::with_seed(seed))).collect();
    // `include("**.tries")` shows the whole of a label with the key `tries`.
    orders.push(order_with_labels(&mut Rng::with_seed(0), PATHS.split([' ', '.', '['])));
    assert!(documents.iter().all(|it| it.to_string().contains(SECRET)));
    for mut rng in seeds(rounds(200)) {
        let (has_types, is_dropped) = (rng.bool(), rng.bool());
        let hide = if is_dropped { PolicyBuilder::exclude } else { PolicyBuilder::redact };
        let policy = hide(rules(&mut rng, has_types), "**.pass_word").build().unwrap();
        let mut shown = BTreeSet::new();
        for order in orders.iter().filter(|_| !has_types) {
            let order = output(&policy, order);
            for (at, _) in places(&order) {
                let (owner, name) = at.rsplit_once('/').unwrap_or_default();
                shown.extend((plain(owner) != "/labels").then(|| plain(name)));
            }
        }
        // A map's values share one schema. It is whole if an include may match some key, even
        // where another rule hides that very key.
        if format!("{policy:?}").contains("include") && shown.contains("labels") {
            shown.extend(["sku", "unit_cost"].map(plain));
        }
        for document in &documents {
            let view = policy.json_schema(document).unwrap();
            let text = view.to_string();
            assert!(!text.contains(SECRET), "{policy:?}\n{view}");
            assert!(!is_dropped || !plain(&text).contains("password"), "{policy:?}\n{view}");
            for (at, json) in places(&view) {
                let (folder, name) = at.rsplit_once('/').unwrap_or_default();
                if matches!(folder, "/$defs" | "/components/schemas") {
                    assert!(text.contains(&format!("\"#{at}\"")), "{policy:?}\n{at}");
                }
                let member = match folder.rsplit('/').next() {
                    Some("properties") => name,
                    Some("required") => json.as_str().unwrap(),
                    _ => continue,
                };
                assert!(has_types || shown.contains(&plain(member)), "{policy:?}\n{at}\n{view}");
            }
        }
    }
}

/// `json` with another value at a pointer, or with none.
fn spoiled(json: &Json, at: &str, wrong: Option<&Json>) -> Option<Json> {
    let (mut json, (owner, name)) = (json.clone(), at.rsplit_once('/')?);
    match wrong {
        Some(wrong) => *json.pointer_mut(at)? = wrong.clone(),
        None => drop(json.pointer_mut(owner)?.as_object_mut()?.remove(name)?),
    }
    Some(json)
}

/// What the source's schema refuses in a part that goes out unchanged, the view's refuses too.
#[test]
fn all_else_is_kept() {
    // These act on every value at their path, and leave each variant its tag.
    let selectors = "order_id note buyer.full_name **.pass_word lines.unit_cost **.sku labels.*.sku \
        pair[0] token <Token> state external.Dot.dot_size internal.dot_size adjacent.c.sku mixed.rank \
        tree.kids.rank Tree::kids Order::lines.sku absent";
    let wrongs = [json!(-1), json!(0.5), json!("Other"), json!(null), json!([true]), json!({})];
    let documents = documents();
    let sources = documents.each_ref().map(Validator::new);
    let mut refused = 0;
    for mut rng in seeds(rounds(100)) {
        let policy = (0..rng.u8(1..4)).fold(policy(), |rules, _| match pick(&mut rng, selectors) {
            selector if rng.bool() => rules.exclude(selector),
            selector => rules.redact(selector),
        });
        let (policy, order) = (policy.build().unwrap(), order(&mut rng));
        let (source, shown) = (json!(order), output(&policy, &order));
        let unchanged = |(at, json): &(String, &Json)| source.pointer(at) == Some(json);
        let unchanged: Vec<_> = places(&shown).into_iter().filter(unchanged).collect();
        for (document, by_source) in documents.iter().zip(&sources) {
            assert_eq!(by_source.fault(&source), None);
            let by_view = Validator::new(&policy.json_schema(document).unwrap());
            for _ in 0..40 {
                let at = &unchanged[rng.usize(..unchanged.len())].0;
                let wrong = wrongs.get(rng.usize(..=wrongs.len()));
                // Such a value may be the output for another variant or another source.
                let may_be_output = at.starts_with("/untagged")
                    || wrong.is_some_and(Json::is_object)
                    || wrong.is_none() && (at.ends_with("/Dot") || at == "/spare");
                if may_be_output
                    || spoiled(&source, at, wrong).is_none_or(|it| by_source.accepts(&it))
                {
                    continue;
                }
                let spoiled = spoiled(&shown, at, wrong).unwrap();
                assert!(!by_view.accepts(&spoiled), "{policy:?}\n{at} = {wrong:?}\n{shown}");
                refused += 1;
            }
        }
    }
    assert!(is_one_seed() || refused > 30 * rounds(100), "{refused}");
}

#[test]
fn with_no_rule_or_an_idle_one_it_says_what_its_input_says() {
    for document in documents() {
        assert_eq!(asdict::Policy::default().json_schema(&document).unwrap(), document);
        let idle = policy().exclude("absent").build().unwrap();
        let view = idle.json_schema(&document).unwrap();
        // utoipa also lists a type that it has written out in place.
        for (at, json) in places(&view).into_iter().filter(|it| it.0.matches('/').count() > 2) {
            assert_eq!(Some(json), document.pointer(&at), "{at}");
        }
        for keyword in ["title", "$schema", "required", "properties", "$defs"] {
            assert_eq!(view.get(keyword), document.get(keyword), "{keyword}");
        }
    }
}

#[test]
fn a_flattened_variant_does_not_answer_to_the_name_of_the_struct_around_it() {
    let policy = policy().redact("Flat::dot_size").build().unwrap();
    for document in documents() {
        let validator = Validator::new(&policy.json_schema(&document).unwrap());
        for seed in 0..8 {
            assert_eq!(validator.fault(&output(&policy, &order(&mut Rng::with_seed(seed)))), None);
        }
    }
}
