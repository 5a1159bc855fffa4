//! Reads a policy from a configuration file.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use super::masks::Masks;
use super::{Policy, PolicyBuilder, Where};
use crate::base::text::Quoted;
use crate::rules::Case;

const KEYS: [&str; 16] = [
    "include",
    "exclude",
    "redact",
    "exclude_none",
    "exclude_empty",
    "ignore_case",
    "sort_keys",
    "rename_all",
    "max_depth",
    "strict",
    "prune_empty",
    "mask",
    "writable",
    "read_only",
    "write_only",
    "key_by",
];

/// Reads the [policy file format](crate::guide::policy_files), from any self-describing serde format.
impl<'de> Deserialize<'de> for Policy {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(PolicyVisitor)
    }
}

struct PolicyVisitor;

impl<'de> Visitor<'de> for PolicyVisitor {
    type Value = Policy;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a policy: a map with keys such as include, exclude and redact")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Policy, A::Error> {
        let mut builder = Policy::builder();
        let mut seen = Vec::new();
        while let Some(typed) = input.next_key::<String>()? {
            // Some parsers leave a file's byte order mark on its first key.
            let typed = typed.trim_start_matches('\u{feff}');
            let key = KEYS.into_iter().find(|key| *key == typed).ok_or_else(|| {
                let (typed, known) = (Quoted(typed), KEYS.join(", "));
                de::Error::custom(format_args!("unknown policy key {typed}; the keys are: {known}"))
            })?;
            // Keeping only the last of two `exclude` keys would be a leak.
            if seen.contains(&key) {
                return Err(de::Error::custom(format_args!(
                    "the policy key `{key}` stands twice; merge the two"
                )));
            }
            seen.push(key);
            builder = read_setting(builder, key, &mut input)?;
        }
        builder.build().map_err(de::Error::custom)
    }
}

fn read_setting<'de, A: MapAccess<'de>>(
    builder: PolicyBuilder,
    key: &str,
    input: &mut A,
) -> Result<PolicyBuilder, A::Error> {
    type Switch = fn(PolicyBuilder) -> PolicyBuilder;
    let switch: Switch = match key {
        "include" => return Ok(builder.include(Where(value::<Texts, A>(key, input)?.0))),
        "exclude" => return Ok(builder.exclude(Where(value::<Texts, A>(key, input)?.0))),
        "redact" => return Ok(builder.redact(Where(value::<Texts, A>(key, input)?.0))),
        "writable" => return Ok(builder.writable(Where(value::<Texts, A>(key, input)?.0))),
        "read_only" => return Ok(builder.read_only(Where(value::<Texts, A>(key, input)?.0))),
        "write_only" => return Ok(builder.write_only(Where(value::<Texts, A>(key, input)?.0))),
        "key_by" => {
            let keys = value::<KeyFields, A>(key, input)?.0.into_iter();
            return Ok(
                keys.fold(builder, |builder, (lists, field)| builder.key_by(Where(lists), field))
            );
        }
        "mask" => {
            let masks = value::<Masks, A>(key, input)?.0.into_iter();
            return Ok(masks
                .fold(builder, |builder, (selectors, mask)| builder.mask(Where(selectors), mask)));
        }
        "rename_all" => return Ok(builder.rename_all(value(key, input)?)),
        "max_depth" => return Ok(builder.max_depth(value(key, input)?)),
        "exclude_none" => PolicyBuilder::exclude_none,
        "exclude_empty" => PolicyBuilder::exclude_empty,
        "ignore_case" => PolicyBuilder::ignore_case,
        "strict" => PolicyBuilder::strict,
        "prune_empty" => PolicyBuilder::prune_empty,
        "sort_keys" => PolicyBuilder::sort_keys,
        _ => return Err(de::Error::unknown_field(key, &KEYS)),
    };
    Ok(if value(key, input)? { switch(builder) } else { builder })
}

/// Not every format names the key of a value that it refuses.
fn value<'de, T: Deserialize<'de>, A: MapAccess<'de>>(
    key: &str,
    input: &mut A,
) -> Result<T, A::Error> {
    input.next_value().map_err(|error| {
        de::Error::custom(format_args!("policy key `{key}`: {}", error.to_string().trim_end()))
    })
}

/// One string of selectors, or a list of them.
struct Texts(Vec<String>);

impl<'de> Deserialize<'de> for Texts {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(TextsVisitor { in_list: false })
    }
}

#[derive(Clone, Copy)]
struct TextsVisitor {
    in_list: bool,
}

impl<'de> de::DeserializeSeed<'de> for TextsVisitor {
    type Value = Texts;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Texts, D::Error> {
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for TextsVisitor {
    type Value = Texts;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.in_list {
            "a selector in quotes"
        } else {
            "selectors, as a string or a list of strings"
        })
    }

    fn visit_str<E>(self, text: &str) -> Result<Texts, E> {
        Ok(Texts(vec![text.to_owned()]))
    }

    /// YAML reads `redact: #secret` as no value, and to accept that would be a leak.
    fn visit_unit<E: de::Error>(self) -> Result<Texts, E> {
        Err(E::custom(
            "a selector is missing; write [] for none, and in YAML quote one that starts with #",
        ))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Texts, A::Error> {
        if self.in_list {
            return Err(de::Error::invalid_type(de::Unexpected::Seq, &self));
        }
        let mut all = Vec::new();
        while let Some(Texts(texts)) = input.next_element_seed(Self { in_list: true })? {
            all.extend(texts);
        }
        Ok(Texts(all))
    }
}

/// The selectors of lists, each with the field that keys them, in the file's order.
struct KeyFields(Vec<(String, String)>);

impl<'de> Deserialize<'de> for KeyFields {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for KeyFields {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            r#"a map from selectors in quotes to a field's name, as in "spec.containers" = "name""#,
        )
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut input: A) -> Result<Self, A::Error> {
        while let Some(lists) = input.next_key::<String>()? {
            let field = input.next_value::<serde_json::Value>()?;
            let problem = match field.as_str() {
                _ if self.0.iter().any(|(other, _)| *other == lists) => "stands twice; keep one",
                Some(field) if !field.is_empty() => {
                    self.0.push((lists, field.into()));
                    continue;
                }
                _ => "needs the name of one field; a selector with a dot goes in quotes",
            };
            return Err(de::Error::custom(format_args!("{} {problem}", Quoted(&lists))));
        }
        Ok(self)
    }
}

/// Reads serde's spelling, such as `camelCase`.
impl<'de> Deserialize<'de> for Case {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input)?.parse().map_err(de::Error::custom)
    }
}
