//! The root container of `policy.serializer()`, which stays open between the user's calls.
//!
//! An open container borrows its place from the stack, so it cannot be returned to the user.
//! Instead it is opened again for each part, and given what the earlier parts have left.

use super::offer::Offer;
use super::open::Open;
use super::slot::Slot;
use crate::base::error::{Error, ErrorKind, Result};
use crate::buffer::Tree;
use crate::conventions::type_name::unseen;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::run::Run;
use crate::engine::context::target::Target;
use crate::engine::decide::duplicate_names::DuplicateNames;
use crate::engine::write::out::Out;
use crate::engine::write::writing::Stage;
use crate::event::{Kind, Tape};
use crate::rules::Bound;
use crate::value::Value;

/// One call that the user makes on the container.
pub(crate) enum Call<'a> {
    Item(Offer<'a>),
    Field(&'static str, Offer<'a>),
    Key(Offer<'a>),
    Value(Offer<'a>),
    Entry(Offer<'a>, Offer<'a>),
}

pub(crate) struct ResumableRoot {
    kind: Kind,
    len: Option<usize>,
    progress: Option<Progress>,
}

/// All that a container's parts have left behind.
struct Progress {
    tree: Tree,
    offered: usize,
    stage: Stage,
    has_kept: bool,
    result: Option<ReadResult>,
    names: Option<Box<DuplicateNames>>,
    key: Option<Box<Tape>>,
}

impl Progress {
    fn new() -> Self {
        let (tree, stage) = (Tree::new(false, false), Stage::Idle);
        Self { tree, offered: 0, stage, has_kept: false, result: None, names: None, key: None }
    }

    fn swap(&mut self, open: &mut Open<'_, '_>) {
        use std::mem::swap;
        if let Out::Tree(tree) = open.writing.out {
            swap(&mut self.tree, tree);
        }
        swap(&mut self.offered, open.frame.offered.get_mut());
        swap(&mut self.stage, &mut open.writing.stage);
        swap(&mut self.has_kept, &mut open.writing.has_kept);
        swap(&mut self.result, &mut open.result);
        swap(&mut self.names, &mut open.writing.names);
        swap(&mut self.key, &mut open.key);
    }
}

impl ResumableRoot {
    pub(crate) fn new(kind: Kind, len: Option<usize>) -> Self {
        Self { kind, len, progress: None }
    }

    pub(crate) fn take(&mut self, rules: Bound<'_>, call: Call<'_>) -> Result<()> {
        let taken = self.resume(rules, |open, progress| {
            open.frame.is_stepwise = matches!(open.frame.kind, Kind::List);
            let taken = match call {
                Call::Item(item) => open.item(item.source, item.type_name),
                Call::Field(name, value) => open.field(name, value.source, value.type_name),
                Call::Key(key) => open.key(key),
                Call::Value(value) => open.value(value),
                Call::Entry(key, value) => open.pair(key, value),
            };
            progress.insert(Progress::new()).swap(open);
            taken.map(|()| ReadResult::Written)
        });
        taken.map(drop)
    }

    pub(crate) fn finish(mut self, rules: Bound<'_>) -> Result<Value> {
        self.resume(rules, |open, _| open.close())
    }

    fn resume(
        &mut self,
        rules: Bound<'_>,
        work: impl FnOnce(&mut Open<'_, '_>, &mut Option<Progress>) -> Result<ReadResult>,
    ) -> Result<Value> {
        read_unseen(rules, |place, out| {
            let mut slot = Slot::default();
            let open = slot.open_any(place, self.kind, self.len, out)?;
            if let Some(mut progress) = self.progress.take() {
                progress.swap(open);
            }
            work(open, &mut self.progress)
        })
    }
}

/// The tree that `read` makes of a root whose value and type are out of sight.
pub(crate) fn read_unseen(
    rules: Bound<'_>,
    read: impl FnOnce(&Place<'_>, &mut Out<'_>) -> Result<ReadResult>,
) -> Result<Value> {
    let (run, mut tree) = (Run::new(rules, Target::Plain), Out::Tree(Tree::new(false, false)));
    match read(&Place::root(&run, unseen), &mut tree).map_err(|error| run.recover(error))? {
        ReadResult::ReadAgain => {
            Err(needs_root("a computed field or a condition needs the root value"))
        }
        _ => Ok(tree.into_value()),
    }
}

pub(crate) fn needs_root(need: &str) -> Error {
    let message =
        format!("{need}, which a serializer cannot see; call policy.to_value(&value) instead");
    Error::new(ErrorKind::Unsupported, message)
}
