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
        Self { values: vec![plain(&value).into_owned()], index: None }
    }

    /// A null equals nothing, or a viewer who is no one would own each record that has no owner.
    pub(super) fn of_variable(value: &Value) -> Self {
        fn add(value: &Value, values: &mut Vec<Value>) {
            match value.unwrapped().as_slice() {
                Some(items) => items.iter().for_each(|item| add(item, values)),
                None => values.extend((!value.is_null()).then(|| plain(value).into_owned())),
            }
        }
        let mut values = Vec::new();
        add(value, &mut values);
        let index = (values.len() > MAX_SEARCHED).then(|| {
            let keys = RandomState::new();
            let positions = values.iter().map(|it| it.digest(&keys)).zip(0..).collect();
            Box::new((keys, positions))
        });
        Self { values, index }
    }

    /// Whether some candidate has members, so that a tested struct must be read whole.
    pub(crate) fn has_dict(&self) -> bool {
        // A list is rarely mixed, and to search a long one for each record would be slow.
        self.values.iter().take(MAX_SEARCHED).any(|it| it.members().is_some())
    }

    pub(crate) fn are_all_text(&self) -> bool {
        self.values.iter().all(|it| it.as_str().is_some())
    }

    /// Whether `value`, or an item of it, equals some candidate as JSON.
    pub(crate) fn has_equal(&self, value: &Value) -> bool {
        if let Some(items) = value.unwrapped().as_slice() {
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
