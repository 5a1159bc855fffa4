//! Compares a tested value with a clause's operand.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::RandomState;

use crate::selector::condition::{Clause, Operand};
use crate::selector::glob::{fits, with_folded};
use crate::value::{Int, Value};

/// The most candidates that are compared one by one.
const MAX_SEARCHED: usize = 8;

/// The values that an operand stands for: a literal, a variable's value, or each item of that.
#[derive(Default)]
pub(crate) struct Candidates {
    values: Vec<Value>,
    /// The positions in `values`, by digest, if there are many.
    index: Option<Box<(RandomState, HashMap<u64, usize>)>>,
    /// Whether some candidate is a struct or a map, and whether some is a tuple or an array. Those are
    /// compared whole.
    pub(crate) has_dict: bool,
    pub(crate) has_tuple: bool,
}

impl Candidates {
    /// A variable has none, until it is bound.
    pub(super) fn of_literal(clause: &Clause) -> Self {
        let value = match &clause.operand {
            Operand::Null => Value::None,
            Operand::Bool(it) => (*it).into(),
            Operand::Text(text) => text.as_str().into(),
            Operand::Number(text) => Int::parse(text)
                .map_or_else(|| text.parse().unwrap_or(f64::NAN).into(), Value::from),
            Operand::Variable(_) => return Self::default(),
        };
        Self { values: vec![plain(&value).into_owned()], ..Self::default() }
    }

    /// A null equals nothing, or a viewer who is no one would own each record that has no owner.
    pub(super) fn of_variable(value: &Value) -> Self {
        fn add(value: &Value, values: &mut Vec<Value>) {
            if !value.is_null() && !matches!(value.unwrapped(), Value::List(_)) {
                values.push(plain(value).into_owned());
            }
            // An array may be a list of ids, or one id. A tuple struct is always one.
            if matches!(value.unwrapped(), Value::List(_)) || matches!(value, Value::Tuple(_)) {
                value.as_slice().into_iter().flatten().for_each(|item| add(item, values));
            }
        }
        let mut values = Vec::new();
        add(value, &mut values);
        let index = (values.len() > MAX_SEARCHED).then(|| {
            let keys = RandomState::new();
            let positions = values.iter().map(|it| it.digest(&keys)).zip(0..).collect();
            Box::new((keys, positions))
        });
        let (has_dict, has_tuple) = (
            values.iter().any(|it| it.members().is_some()),
            values.iter().any(|it| it.as_slice().is_some()),
        );
        Self { values, index, has_dict, has_tuple }
    }

    pub(crate) fn are_all_text(&self) -> bool {
        self.values.iter().all(|it| it.as_str().is_some() || matches!(it, Value::Tuple(_)))
    }

    /// Whether `value`, or an item of it, equals some candidate as JSON.
    pub(crate) fn has_equal(&self, value: &Value) -> bool {
        // Two ids such as `(realm, number)` are not equal for sharing a part.
        let is_whole = self.has_tuple && !matches!(value.unwrapped(), Value::List(_));
        if let Some(items) = value.as_slice().filter(|_| !is_whole) {
            return items.iter().any(|item| self.has_equal(item));
        }
        let value = plain(value);
        match self.index.as_deref() {
            Some((keys, positions)) => positions
                .get(&value.digest(keys))
                .is_some_and(|&at| self.values[at].is_same_json(&value)),
            None => self.values.iter().any(|it| it.is_same_json(&value)),
        }
    }

    /// Whether `text` fits some candidate, in which `*` stands for any text.
    pub(crate) fn has_pattern_for(&self, text: &str, ignores_case: bool) -> bool {
        let mut patterns = self.values.iter().filter_map(Value::as_str);
        match ignores_case {
            true => {
                with_folded(text, |text| patterns.any(|it| with_folded(it, |it| fits(it, text))))
            }
            false => patterns.any(|it| fits(it, text)),
        }
    }
}

/// JSON has one kind of number, so `1.0` is compared as `1`.
fn plain(value: &Value) -> Cow<'_, Value> {
    let value = value.unwrapped();
    let float = value.as_f64().filter(|_| matches!(value, Value::Float(_)));
    match float.filter(|it| it.fract() == 0.0 && it.abs() < 2_f64.powi(53)) {
        Some(whole) => Cow::Owned((whole as i64).into()),
        None => Cow::Borrowed(value),
    }
}
