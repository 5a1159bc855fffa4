//! Finds two members of one container that a policy has given the same name.

use std::collections::HashMap;

use compact_str::CompactString;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::name_bits::Fingerprint;
use crate::base::text::Quoted;
use crate::event::Name;

/// The most static names that are searched one by one.
const MAX_LISTED: usize = 128;

/// The name under which a member has gone out.
#[derive(Clone, Copy)]
pub(super) enum Shown<'a> {
    Static(&'static str, Fingerprint),
    Text(&'a str),
}

impl<'a> Shown<'a> {
    #[inline]
    pub(super) fn of(name: &Name) -> Self {
        Self::Static(name.text, name.fingerprint())
    }

    #[inline]
    pub(super) fn text(self) -> &'a str {
        match self {
            Self::Static(text, _) => text,
            Self::Text(text) => text,
        }
    }
}

/// The names that have gone out, each with whether the policy chose it.
#[derive(Default)]
pub(crate) struct Names {
    /// A Bloom filter. Only a name whose bits are set can be a repeat.
    seen: [u64; 4],
    listed: Vec<(&'static str, bool)>,
    /// Names that came at run time, and those past the limit.
    hashed: HashMap<CompactString, bool>,
}

impl Names {
    pub(super) fn clear(&mut self) {
        self.seen = [0; 4];
        self.listed.clear();
        if !self.hashed.is_empty() {
            self.hashed.clear();
        }
    }

    /// A name that the source itself repeats is no fault of the policy's, and passes.
    #[inline]
    pub(super) fn claim(&mut self, shown: Shown<'_>, is_new: bool) -> Result<()> {
        let name = shown.text();
        let fingerprint = if let Shown::Static(_, fingerprint) = shown {
            fingerprint
        } else {
            Fingerprint::of(name)
        };
        if fingerprint.add_to(&mut self.seen) {
            self.check(name, is_new)?;
        }
        match shown {
            Shown::Static(name, _) if self.listed.len() < MAX_LISTED => {
                self.listed.push((name, is_new))
            }
            _ => drop(self.hashed.insert(name.into(), is_new)),
        }
        Ok(())
    }

    #[cold]
    fn check(&self, name: &str, is_new: bool) -> Result<()> {
        let listed =
            self.listed.iter().find(|(other, _)| *other == name).map(|(_, was_new)| was_new);
        if listed.or(self.hashed.get(name)).is_some_and(|&was_new| was_new || is_new) {
            let name = Quoted(name);
            let message =
                format!("two members would be named {name}; rename or exclude one of them");
            return Err(Error::new(ErrorKind::DuplicateKey, message));
        }
        Ok(())
    }
}
