//! Finds two members of one container that a policy has given the same name.

use std::collections::HashMap;

use compact_str::CompactString;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::name_bits::{fingerprint, name_bits};
use crate::base::text::Quoted;
use crate::event::Key;

/// The most static names that are searched one by one.
const MAX_LISTED: usize = 128;

/// The names that have gone out, each with whether the policy chose it.
#[derive(Default)]
pub(crate) struct Names {
    /// A Bloom filter. Only a name whose bits are set can be a repeat.
    seen: [u64; 8],
    listed: Vec<(&'static str, bool)>,
    /// Names that came at run time, and those past the limit.
    hashed: HashMap<CompactString, bool>,
    /// The position of the last member, which may be read more than once.
    last: Option<usize>,
}

impl Names {
    pub(super) fn clear(&mut self) {
        (self.seen, self.last) = ([0; 8], None);
        self.listed.clear();
        self.hashed.clear();
    }

    /// A name that the source itself repeats is no fault of the policy's, and passes.
    #[inline]
    pub(super) fn claim(&mut self, key: Key<'_>, position: usize, is_new: bool) -> Result<()> {
        let Some(name) = key.text().filter(|_| self.last.replace(position) != Some(position))
        else {
            return Ok(());
        };
        let (seen, bits) = (&mut self.seen[(fingerprint(name) >> 29) as usize], name_bits(name));
        let may_repeat = *seen & bits == bits;
        *seen |= bits;
        if may_repeat {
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
                format_args!("two members would be named {name}; rename or exclude one of them");
            return Err(Error::new(ErrorKind::DuplicateKey, message));
        }
        Ok(())
    }
}
