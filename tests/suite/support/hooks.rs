//! Seeded rules that the naive editor does not know: renames, masks, replacements and computed fields.

use asdict::{Action, Case, Mask, PolicyBuilder, Value};
use fastrand::Rng;

use super::any::NAMES;

pub(crate) fn with_renames(mut rules: PolicyBuilder, rng: &mut Rng) -> PolicyBuilder {
    if rng.u8(..3) == 0 {
        let selectors =
            ["**.a", "pw", "#secret", "<Thing>", "<str>", "<Wrap>", "Thing::b", "<Choice>"];
        rules = rules.rename(rng.choice(selectors).unwrap(), rng.choice(["new", "b"]).unwrap());
    }
    if rng.u8(..4) == 0 { rules.rename_all(Case::Camel) } else { rules }
}

pub(crate) fn with_hooks(rules: PolicyBuilder, rng: &mut Rng) -> PolicyBuilder {
    let (mut rules, name) = (with_renames(rules, rng), rng.choice(NAMES).unwrap());
    if rng.u8(..4) == 0 {
        let copies = rng.bool();
        rules = rules.rule_fn(move |field| match field.name() == Some(name) {
            true if copies => field.value().map(Action::Replace),
            true => Ok(Action::Replace(Value::from(vec![0]))),
            false => Ok(Action::Keep),
        });
    }
    if rng.u8(..4) == 0 {
        let owner = rng.choice(["Thing", "Choice"]).unwrap();
        rules = rules
            .computed_after(owner, "a", "copy", move |this| Ok(this.get(name).unwrap_or_default()));
    }
    for _ in 0..rng.u8(..6).saturating_sub(3) {
        let selector = rng
            .choice(["**.a", "*", "**[0]", "#secret", "<Wrap>", "<str>", "Thing::b", "<Choice>"]);
        rules = rules.mask(selector.unwrap(), any_mask(rng));
    }
    match rng.u8(..12) {
        0 => rules.filter(|field| !field.is_none()),
        1 => rules.record_factory(|record| Ok(record.into())),
        _ => rules,
    }
}

pub(crate) fn any_mask(rng: &mut Rng) -> Mask {
    if rng.bool() { Mask::last(rng.usize(..7)) } else { Mask::text("***") }
}
