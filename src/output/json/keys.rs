//! Rewrites a map whose keys JSON cannot hold. The engine holds each map until its keys are known.

use std::collections::HashMap;

use super::options::Keys;
use crate::base::error::{Error, ErrorKind, Result};
use crate::event::{At, Container, Entry, Key, KeyForm, Kind, Leaf, Writer};

pub(super) struct KeyEncoder<'a> {
    keys: Keys,
    json: &'a mut dyn Writer,
    open: Vec<Open>,
}

enum Open {
    AsItIs,
    /// A map that goes out as a list of pairs.
    Pairs,
    /// A map whose keys go out as text. Each text so far has whether it is that of an odd key.
    Texts(HashMap<String, bool>),
}

impl<'a> KeyEncoder<'a> {
    pub(super) fn new(keys: Keys, json: &'a mut dyn Writer) -> Self {
        Self { keys, json, open: Vec::new() }
    }

    /// Deals with a value's key, and has `send` send the value's first event.
    fn begin(
        &mut self,
        at: &At<'_>,
        send: &dyn Fn(&mut dyn Writer, &At<'_>) -> Result<()>,
    ) -> Result<()> {
        let (text, recording, is_odd) = match at.key {
            Key::Entry(entry) => (entry.text, entry.value, entry.form == KeyForm::Odd),
            key => (key.text().unwrap_or_default(), None, false),
        };
        match self.open.last_mut() {
            None | Some(Open::AsItIs) => send(self.json, at),
            Some(Open::Texts(texts)) => {
                if texts.insert(text.into(), is_odd).is_some_and(|was_odd| was_odd || is_odd) {
                    let message =
                        "Keys::Repr gives two keys this text; Keys::Pairs keeps them apart";
                    return Err(Error::new(ErrorKind::DuplicateKey, message));
                }
                let entry = Entry { text, form: KeyForm::Plain, value: None };
                send(self.json, &At::of(Key::Entry(&entry)))
            }
            Some(Open::Pairs) => {
                self.json.open(&At::BARE, &Container::new(Kind::Tuple, Some(2)))?;
                match recording {
                    Some(key) => key.play(&At::BARE, &mut KeyEncoder::new(self.keys, self.json))?,
                    None => self.json.leaf(&At::BARE, Leaf::Str(text))?,
                }
                send(self.json, &At::BARE)
            }
        }
    }

    /// A value has ended.
    fn end(&mut self) -> Result<()> {
        if let Some(Open::Pairs) = self.open.last() {
            self.json.close(&Kind::Tuple)
        } else {
            Ok(())
        }
    }
}

impl Writer for KeyEncoder<'_> {
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        self.begin(at, &|json, at| json.leaf(at, leaf))?;
        self.end()
    }

    fn open(&mut self, at: &At<'_>, container: &Container) -> Result<()> {
        let (open, kind) = match self.keys {
            _ if !container.has_odd_keys => (Open::AsItIs, container.kind),
            Keys::Pairs => (Open::Pairs, Kind::List),
            _ => (Open::Texts(HashMap::new()), container.kind),
        };
        self.begin(at, &|json, at| json.open(at, &Container { kind, ..*container }))?;
        self.open.push(open);
        Ok(())
    }

    fn close(&mut self, kind: &Kind) -> Result<()> {
        let is_pairs = matches!(self.open.pop(), Some(Open::Pairs));
        self.json.close(if is_pairs { &Kind::List } else { kind })?;
        self.end()
    }
}
