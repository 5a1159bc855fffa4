//! What the engine needs done to a whole tree.

use crate::conventions::private::holds;
use crate::value::Value;

impl Value {
    /// Sorts every dict by its keys, but for the insides of formats' own types.
    pub(crate) fn sort_all_keys(&mut self) {
        match self {
            Self::List(items) => items.iter_mut().for_each(Self::sort_all_keys),
            Self::Tuple(items) => items.iter_mut().for_each(Self::sort_all_keys),
            Self::Record(items) => items.iter_mut().for_each(Self::sort_all_keys),
            Self::Variant(variant) => {
                if let Some(data) = variant.payload_mut() {
                    data.sort_all_keys();
                }
            }
            Self::Dict(dict) if dict.struct_name().and_then(holds).is_none() => {
                dict.values_mut().for_each(Self::sort_all_keys);
                dict.sort_keys();
            }
            _ => {}
        }
    }

    /// How many values this is, with all that are inside it.
    pub(crate) fn count_values(&self) -> usize {
        1 + match self.unwrapped() {
            Self::Dict(dict) => dict.values().map(Self::count_values).sum(),
            Self::Variant(variant) => variant.payload().map_or(0, Self::count_values),
            other => other.as_slice().unwrap_or_default().iter().map(Self::count_values).sum(),
        }
    }
}
