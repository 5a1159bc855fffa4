//! A map's key while it waits for its value.

use super::shape::{Leaf, Scalar};
use super::sink::Entry;
use super::tape::{KeyForm, Tape, View};
use crate::base::error::Result;

#[derive(Default)]
pub(crate) struct HeldKey {
    pub(crate) tape: Tape,
    /// Its text, unless it is a plain string.
    text: String,
    /// `None` when no key waits.
    waiting: Option<KeyForm>,
}

impl HeldKey {
    #[inline]
    pub(crate) fn is_string(&self) -> bool {
        self.string().is_some()
    }

    #[inline]
    fn string(&self) -> Option<&str> {
        match self.tape.value()?.view() {
            View::Leaf(Leaf::Str(text)) => Some(text),
            _ => None,
        }
    }

    /// Lets the string on the tape wait.
    #[inline]
    pub(crate) fn hold_string(&mut self, is_field: bool) {
        self.waiting = Some(if is_field { KeyForm::Field } else { KeyForm::Plain });
    }

    /// Lets any other key on the tape wait. Its text is that of `readable`, if that is given.
    pub(crate) fn hold(&mut self, readable: Option<&Tape>) -> Result<()> {
        let key = readable.unwrap_or(&self.tape).value();
        let mut form = KeyForm::Plain;
        self.text.clear();
        match key.map(|key| key.view()) {
            Some(View::Leaf(Leaf::Scalar(Scalar::U64(it)))) => {
                self.text += itoa::Buffer::new().format(it)
            }
            Some(View::Leaf(Leaf::Scalar(Scalar::U32(it)))) => {
                self.text += itoa::Buffer::new().format(it)
            }
            _ => {
                let key = key.map(|key| key.to_value()).transpose()?.unwrap_or_default();
                self.text += &key.json_key().unwrap_or_else(|| {
                    form = KeyForm::Odd;
                    key.key_text()
                });
            }
        }
        self.waiting = Some(form);
        Ok(())
    }

    /// The key that was waiting.
    #[inline]
    pub(crate) fn take(&mut self) -> Option<Entry<'_>> {
        let form = self.waiting.take()?;
        Some(match self.string() {
            Some(text) => Entry { text, form, value: None },
            None => Entry { text: &self.text, form, value: self.tape.value() },
        })
    }
}
