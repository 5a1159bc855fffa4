//! Reads one field of a struct, for a computed field.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::Quoted;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::scope::Sorting;
use crate::engine::decide::part::Part;
use crate::engine::write::out::Out;
use crate::engine::write::sink::Sink;
use crate::value::Value;

/// Evaluates the field `name` of a struct, and no other.
pub(in crate::engine) fn pick(owner: Part<'_>, name: &str) -> Result<Value> {
    let mut picker = Picker { name, value: None };
    owner.read_unfiltered(Sorting::Nothing, &mut Out::Sink(&mut picker)).map_err(|error| {
        Error::new(error.kind(), format_args!("cannot read the source field: {error}"))
    })?;
    picker.value.ok_or_else(|| {
        let message = format!("the struct has no field {}; use its serialized name", Quoted(name));
        Error::new(ErrorKind::MissingKey, message)
    })
}

struct Picker<'a> {
    name: &'a str,
    value: Option<Value>,
}

impl Sink for Picker<'_> {
    fn part(&mut self, part: Part<'_>) -> Option<Result<ReadResult>> {
        if part.place.label != Some(self.name) {
            return Some(Ok(ReadResult::Written));
        }
        let mut tree = part.place.tree_for_rule(true);
        if let Err(error) = part.match_type(&mut tree) {
            return Some(Err(error));
        }
        self.value = Some(tree.into_value());
        Some(Ok(ReadResult::Written))
    }

    fn skip(&mut self, name: &'static str) -> Result<()> {
        if name == self.name {
            self.value = Some(Value::None);
        }
        Ok(())
    }
}
