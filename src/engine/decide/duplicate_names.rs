//! Finds two members of one container that a policy has given the same name.

use std::collections::HashMap;

use compact_str::CompactString;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::name_bits::Fingerprint;
use crate::base::text::Quoted;
use crate::event::Key;

/// The most static names that are searched one by one.
const MAX_LISTED: usize = 128;

/// The names that have gone out, each with whether the policy chose it.
#[derive(Default)]
pub(crate) struct DuplicateNames {
    /// A Bloom filter. Only a name whose bits are set can be a repeat.
    seen: [u64; 4],
    listed: Vec<(&'static str, bool)>,
    /// Names that came at run time, and those past the limit.
    hashed: HashMap<CompactString, bool>,
}

impl DuplicateNames {
    pub(in crate::engine) fn clear(&mut self) {
        self.seen = [0; 4];
        self.listed.clear();
        // To clear a table takes time for all its room, which one large container may have left.
        if self.hashed.capacity() > 4 * self.hashed.len() + MAX_LISTED {
            self.hashed = HashMap::new();
        } else if !self.hashed.is_empty() {
            self.hashed.clear();
        }
    }

    /// Notes a name that has gone out. `is_new` says that the policy chose it. A repeat is an error
    /// only if the policy chose one of the two: a name that the source itself repeats passes.
    #[inline]
    pub(in crate::engine) fn claim(&mut self, key: Key<'_>, is_new: bool) -> Result<()> {
        let name = key.text().unwrap_or_default();
        let fingerprint =
            if let Key::Field(name) = key { name.fingerprint() } else { Fingerprint::of(name) };
        if fingerprint.add_to(&mut self.seen) {
            self.check(name, is_new)?;
        }
        match key {
            Key::Field(name) if self.listed.len() < MAX_LISTED => {
                self.listed.push((name.text, is_new))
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
