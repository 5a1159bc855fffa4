//! Reads the table `mask` of a policy file.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};

use crate::base::text::Quoted;
use crate::rules::Mask;
use crate::value::Value;

const FORMS: &str =
    r#"the forms are "email", { first = 4 }, { last = 4 }, { text = "***" } and "pseudonym""#;

/// Each mask, with its selectors.
pub(super) struct Masks(pub(super) Vec<(String, Mask)>);

impl<'de> Deserialize<'de> for Masks {
    /// YAML would read a missing value as an empty map, and it may be a tag that was not quoted.
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Masks {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a map from selectors in quotes to masks; {FORMS}")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut input: A) -> Result<Self, A::Error> {
        while let Some((selectors, form)) = input.next_entry::<String, Value>()? {
            let refuse = |problem| {
                de::Error::custom(format_args!(
                    "the mask for {} {problem}; {FORMS}",
                    Quoted(&selectors)
                ))
            };
            let mask = read(&form).map_err(refuse)?;
            self.0.push((selectors, mask));
        }
        Ok(self)
    }
}

fn read(form: &Value) -> Result<Mask, &'static str> {
    match (form.as_str(), form.members().as_deref()) {
        (Some("email"), _) => Ok(Mask::email()),
        #[cfg(feature = "pseudonym")]
        (Some("pseudonym"), _) => Ok(Mask::pseudonym()),
        #[cfg(not(feature = "pseudonym"))]
        (Some("pseudonym"), _) => {
            Err("needs the cargo feature `pseudonym` of asdict, which this program lacks")
        }
        (_, Some([(name, count)])) if name == "last" => {
            let count = count.as_u64().and_then(|it| it.try_into().ok());
            count.map(Mask::last).ok_or("needs a whole number for `last`, from 0 up")
        }
        (_, Some([(name, count)])) if name == "first" => {
            let count = count.as_u64().and_then(|it| it.try_into().ok());
            count.map(Mask::first).ok_or("needs a whole number for `first`, from 0 up")
        }
        (_, Some([(name, text)])) if name == "text" => {
            text.as_str().map(Mask::text).ok_or("needs a string in quotes for `text`")
        }
        _ => Err("has no known form"),
    }
}
