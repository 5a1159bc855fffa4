//! A root container that stays open between calls, for a serializer that users hold themselves.
//!
//! A compound borrows its slot, so it cannot be handed out. It is opened again for each part,
//! and given what the earlier parts have left.

use super::compound::{Compound, Progress};
use super::opening::Room;
use super::out::{Out, Outcome, Source};
use super::run::{Run, Target};
use super::slot::Slot;
use crate::base::error::{Error, ErrorKind, Result};
use crate::conventions::type_name::{TypeName, unseen};
use crate::event::Kind;
use crate::rules::Rules;
use crate::sink::Builder;
use crate::value::Value;

/// One call of a compound's.
pub(crate) enum Call<'a> {
    Item(&'a dyn Source, TypeName),
    Field(&'static str, &'a dyn Source, TypeName),
    Key(&'a dyn Source, TypeName),
    Value(&'a dyn Source, TypeName),
    Entry([(&'a dyn Source, TypeName); 2]),
}

pub(crate) struct OpenRoot {
    kind: Kind,
    len: Option<usize>,
    progress: Progress,
}

impl OpenRoot {
    pub(crate) fn new(kind: Kind, len: Option<usize>) -> Self {
        Self { kind, len, progress: Progress::default() }
    }

    pub(crate) fn take(&mut self, rules: &Rules, call: Call<'_>) -> Result<()> {
        let taken = self.resume(rules, |compound, progress| {
            compound.frame.is_stepwise = matches!(
                (&call, compound.frame.container.kind),
                (Call::Key(..) | Call::Value(..), _) | (_, Kind::List)
            );
            let taken = match call {
                Call::Entry([key, value]) => {
                    compound.key(key.0, key.1).and_then(|()| compound.value(value.0, value.1))
                }
                Call::Item(source, type_name) => compound.item(source, type_name),
                Call::Field(name, source, type_name) => compound.field(name, source, type_name),
                Call::Key(source, type_name) => compound.key(source, type_name),
                Call::Value(source, type_name) => compound.value(source, type_name),
            };
            *progress = compound.suspend();
            taken.map(|()| Outcome::Sent)
        });
        taken.map(drop)
    }

    pub(crate) fn finish(mut self, rules: &Rules) -> Result<Value> {
        self.resume(rules, |compound, _| compound.finish())
    }

    fn resume(
        &mut self,
        rules: &Rules,
        work: impl FnOnce(&mut Compound<'_, '_>, &mut Progress) -> Result<Outcome>,
    ) -> Result<Value> {
        read_unseen(rules, |slot, mut out| {
            let room = &mut Room::default();
            let compound = Compound::open_any(room, slot, self.kind, self.len, out.by_ref())?;
            compound.resume(std::mem::take(&mut self.progress));
            work(compound, &mut self.progress)
        })
    }
}

/// The tree that `read` makes of a root whose value and type are out of sight.
pub(crate) fn read_unseen(
    rules: &Rules,
    read: impl FnOnce(&Slot<'_>, Out<'_, '_>) -> Result<Outcome>,
) -> Result<Value> {
    let (run, mut tree) = (Run::new(rules, Target::Plain), Builder::root(false, false));
    match read(&Slot::root(&run, unseen), Out::Tree(&mut tree))
        .map_err(|error| run.recover(error))?
    {
        Outcome::Computes => Err(needs_root("a computed field needs the root value")),
        _ => Ok(tree.into_root()),
    }
}

pub(crate) fn needs_root(need: &str) -> Error {
    let message =
        format!("{need}, which a serializer cannot see; call policy.to_value(&value) instead");
    Error::new(ErrorKind::Unsupported, message)
}
