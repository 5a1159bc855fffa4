//! The run of values inside a list, a tuple, a record or a struct.

use std::mem;
use std::ops::{Deref, DerefMut};

use super::int::Width;
use crate::value::{Float, Int, Precision, Value};

/// A boxed slice that is quick to drop.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(in crate::value) struct Slots(Box<[Value]>);

impl Slots {
    #[inline]
    pub(in crate::value) fn into_vec(mut self) -> Vec<Value> {
        mem::take(&mut self.0).into_vec()
    }
}

impl From<Vec<Value>> for Slots {
    #[inline]
    fn from(values: Vec<Value>) -> Self {
        Self(values.into_boxed_slice())
    }
}

impl Deref for Slots {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl DerefMut for Slots {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.0
    }
}

impl Drop for Slots {
    #[inline]
    fn drop(&mut self) {
        if !self.0.is_empty() {
            release(mem::take(&mut self.0));
        }
    }
}

/// A point, or another run of plain numbers after a name or none, is freed with no call.
fn release(values: Box<[Value]>) {
    match &*values {
        [first, rest @ ..]
            if rest.iter().all(is_number) && (first.as_static().is_some() || is_number(first)) =>
        {
            free(values)
        }
        _ => release_each(values),
    }
}

/// Whether this is a number that owns no memory.
#[inline(always)]
fn is_number(value: &Value) -> bool {
    matches!(
        value,
        Value::Float(Float(Precision::Double(_)))
            | Value::Int(Int(Width::Unsigned(_) | Width::Negative(_)))
    )
}

/// Most values own no memory. The compiler's own drop would still make a call
/// for each, which is a quarter of the work of a whole conversion.
#[inline(never)]
fn release_each(mut values: Box<[Value]>) {
    for value in &mut values {
        match value {
            name if name.as_static().is_some() => {}
            Value::None | Value::Bool(_) => {}
            number if is_number(number) => {}
            Value::Str(text) => drop(mem::take(text)),
            other => *other = Value::None,
        }
    }
    free(values);
}

/// Frees the slice, and drops none of its values.
#[inline(always)]
fn free(values: Box<[Value]>) {
    let mut values = values.into_vec();
    // This compiles to nothing, where an iterator would leave a call to its drop.
    while let Some(spent) = values.pop() {
        mem::forget(spent);
    }
}

/// `Vec::push`, without the copy through the stack that its path for growing costs.
#[inline(always)]
pub(crate) fn push(values: &mut Vec<Value>, value: Value) {
    #[cold]
    #[inline(never)]
    fn grow_and_push(values: &mut Vec<Value>, value: Value) {
        values.push(value);
    }
    if values.len() < values.capacity() { values.push(value) } else { grow_and_push(values, value) }
}

/// Adds a place that holds `None`, for [`fill`]. In a large function `push` is not inlined, and
/// to copy a value that was just put together stalls the processor.
#[inline(always)]
pub(crate) fn new_place(values: &mut Vec<Value>) -> &mut Value {
    let at = values.len();
    push(values, Value::None);
    &mut values[at]
}

/// Fills a place that holds `None`, which needs no drop.
#[inline(always)]
pub(crate) fn fill(place: &mut Value, value: Value) {
    std::mem::forget(std::mem::replace(place, value));
}
