//! A dict's iterators.

use std::iter::FusedIterator;

use super::{Dict, Storage};
use crate::value::Value;

impl Dict {
    /// The entries, in order.
    #[inline]
    pub fn iter(&self) -> Iter<'_> {
        Iter(match &self.0 {
            Storage::Fields(slots) => Walk::Fields(after_name(slots.iter())),
            Storage::Indexed(indexed) => Walk::Indexed(indexed.entries.iter()),
        })
    }

    /// The entries, in order, to change their values.
    #[inline]
    pub fn iter_mut(&mut self) -> IterMut<'_> {
        IterMut(match &mut self.0 {
            Storage::Fields(slots) => Walk::Fields(after_name(slots.iter_mut())),
            Storage::Indexed(indexed) => Walk::Indexed(indexed.entries.iter_mut()),
        })
    }

    /// The keys, in order.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &Value> + ExactSizeIterator + Clone {
        self.iter().map(|(key, _)| key)
    }

    /// The values, in order.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = &Value> + ExactSizeIterator + Clone {
        self.iter().map(|(_, value)| value)
    }

    /// The values, in order, to change them.
    pub fn values_mut(
        &mut self,
    ) -> impl DoubleEndedIterator<Item = &mut Value> + ExactSizeIterator {
        self.iter_mut().map(|(_, value)| value)
    }

    /// The values, in order, by value.
    pub fn into_values(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        self.into_iter().map(|(_, value)| value)
    }
}

fn after_name<I: Iterator>(mut slots: I) -> I {
    slots.next();
    slots
}

#[derive(Clone, Debug)]
enum Walk<F, I> {
    /// Gives keys and values in turns.
    Fields(F),
    Indexed(I),
}

/// The entries of a [`Dict`], by reference.
#[derive(Clone, Debug)]
pub struct Iter<'a>(Walk<std::slice::Iter<'a, Value>, indexmap::map::Iter<'a, Value, Value>>);

/// The entries of a [`Dict`], with mutable values.
#[derive(Debug)]
pub struct IterMut<'a>(
    Walk<std::slice::IterMut<'a, Value>, indexmap::map::IterMut<'a, Value, Value>>,
);

/// The entries of a [`Dict`], by value.
#[derive(Clone, Debug)]
pub struct IntoIter(Walk<std::vec::IntoIter<Value>, indexmap::map::IntoIter<Value, Value>>);

macro_rules! entries {
    ($($name:ident $(<$life:lifetime>)?: $item:ty;)*) => {$(
        impl $(<$life>)? Iterator for $name $(<$life>)? {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                match &mut self.0 {
                    Walk::Fields(slots) => Some((slots.next()?, slots.next()?)),
                    Walk::Indexed(entries) => entries.next(),
                }
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                let len = match &self.0 {
                    Walk::Fields(slots) => slots.len() / 2,
                    Walk::Indexed(entries) => entries.len(),
                };
                (len, Some(len))
            }
        }

        impl $(<$life>)? DoubleEndedIterator for $name $(<$life>)? {
            fn next_back(&mut self) -> Option<$item> {
                match &mut self.0 {
                    Walk::Fields(slots) => {
                        let value = slots.next_back()?;
                        Some((slots.next_back()?, value))
                    }
                    Walk::Indexed(entries) => entries.next_back(),
                }
            }
        }

        impl $(<$life>)? ExactSizeIterator for $name $(<$life>)? {}
        impl $(<$life>)? FusedIterator for $name $(<$life>)? {}
    )*};
}

entries! {
    Iter<'a>: (&'a Value, &'a Value);
    IterMut<'a>: (&'a Value, &'a mut Value);
    IntoIter: (Value, Value);
}

impl IntoIterator for Dict {
    type Item = (Value, Value);
    type IntoIter = IntoIter;

    #[inline]
    fn into_iter(self) -> IntoIter {
        IntoIter(match self.0 {
            Storage::Fields(slots) => Walk::Fields(after_name(slots.into_vec().into_iter())),
            Storage::Indexed(indexed) => Walk::Indexed(indexed.entries.into_iter()),
        })
    }
}

impl<'a> IntoIterator for &'a Dict {
    type Item = (&'a Value, &'a Value);
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl<'a> IntoIterator for &'a mut Dict {
    type Item = (&'a Value, &'a mut Value);
    type IntoIter = IterMut<'a>;

    fn into_iter(self) -> IterMut<'a> {
        self.iter_mut()
    }
}

impl Iter<'_> {
    pub(crate) fn empty() -> Self {
        Self(Walk::Fields([].iter()))
    }
}

impl IterMut<'_> {
    pub(crate) fn empty() -> Self {
        Self(Walk::Fields([].iter_mut()))
    }
}
