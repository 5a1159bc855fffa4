//! Asks the user's rules and defaults about one member.

use std::any::type_name;
use std::cell::RefCell;

use super::part::Part;
use crate::base::error::{Error, Result};
use crate::base::path::Path;
use crate::buffer::Tree;
use crate::conventions::type_name::as_declared;
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::scope::{ActiveRules, Sorting};
use crate::engine::peek::Peeked;
use crate::engine::read::wrapper::{Rewrapped, Wrappers};
use crate::engine::write::out::Out;
use crate::engine::write::sink::Sink;
use crate::engine::write::trace::Reason;
use crate::event::{Container, Key, KeyForm, Leaf, Recording, Tape, Wrapper, Writer};
use crate::rules::{Action, Bindings, Field, Inspect, RuleKind};
use crate::selector::{Effects, Hits};
use crate::value::{LooseTags, Value};

impl Part<'_> {
    /// Rung 1: asks each `filter` and `rule`, and then `exclude_defaults`. A skip by any of them
    /// wins, and otherwise the first replacement.
    #[inline(never)]
    pub(in crate::engine) fn ask_user_rules(self, out: &mut Out<'_>) -> Result<ReadResult> {
        let (settings, mut replacement) = (&self.place.run.rules.settings, None);
        for &(rule, ref user_rule) in &settings.user_rules {
            let member = Member { part: &self, tags: RefCell::new(None) };
            match user_rule.decide(&Field(&member)) {
                Ok(Action::Keep) => {}
                Ok(Action::Skip) => return self.leave_out(Reason::Unwanted(rule)),
                Ok(Action::Replace(value)) => {
                    replacement.get_or_insert_with(|| member.replacement(rule, value));
                }
                Err(error) => return Err(self.place.locate(error)),
            }
        }
        if !settings.defaults.is_empty() && self.is_default() {
            return self.leave_out(Reason::Unfilled(RuleKind::ExcludeDefaults));
        }
        match replacement {
            Some(by) => self.replace(by.0, &by.1, out),
            None => self.offer_to_sink(out),
        }
    }

    /// Writes `value` in place of the source. The source's shape, type and tags still count: under
    /// `redact("#secret")`, the replacement of a tagged field is masked too.
    #[cold]
    #[inline(never)]
    fn replace(self, rule: RuleKind, value: &Value, out: &mut Out<'_>) -> Result<ReadResult> {
        let (place, run, mut source) = (self.place, self.place.run, Peeked::default());
        if place.source_outlasts_replacement() {
            let result =
                self.peek_past_mask(place.checks, &mut source, |part, out| part.match_type(out));
            if result != ReadResult::Written {
                return Ok(result);
            }
        } else {
            self.skip_unread();
        }
        let tags = source.tags.iter().rev().filter(|_| run.keeps_tags());
        let tags: Wrappers = tags.map(|tag| Wrapper::Newtype(tag)).collect();
        let mut filled = Place { checks: place.checks - Checks::DROP_BY_SHAPE, ..*place };
        (filled.at.type_name, filled.scope.active) = (type_name::<Value>, ActiveRules::Selectors);
        run.note(place.traced, |it| it.replaced_by = Some(rule));
        filled.with_hits(&source.hits, |place| {
            Part { place, source: &Rewrapped(&tags, &value) }.offer_to_sink(out)
        })
    }

    /// Whether the member equals its value in a struct that was given to `exclude_defaults`.
    #[cold]
    #[inline(never)]
    fn is_default(self) -> bool {
        let (Some(frame), Some(name)) = (self.place.parent, self.place.label) else { return false };
        let owners = frame.owner_names();
        let mut defaults =
            owners.iter().flat_map(|owner| self.place.run.rules.defaults(owner, name)).peekable();
        if defaults.peek().is_none() || self.is_dropped_by_tag() {
            return false;
        }
        defaults.any(|default| {
            // A larger value differs. To stop there keeps the work linear in a recursive type.
            let mut start = Start { tape: Tape::default(), room: default.count_values() };
            let read = self.read_unfiltered(Sorting::Sets, &mut Out::Sink(&mut start));
            let value =
                read.and_then(|()| start.tape.value().map(|it| it.to_exact_value()).transpose());
            value.is_ok_and(|value| value.as_ref() == Some(default))
        })
    }

    /// Whether a selector such as `exclude("#secret")` or `exclude("<Token>")` drops the value.
    /// Such a value must not be evaluated for a user rule or a default.
    fn is_dropped_by_tag(self) -> bool {
        self.place.run.rules.matcher().late_effects().has(Effects::EXCLUDE)
            && self.is_dropped_by(Checks::empty(), &mut Peeked::default())
    }

    /// Peeks whether `checks`, or a selector that matches late, would drop the value.
    fn is_dropped_by(self, checks: Checks, peeked: &mut Peeked<'_>) -> bool {
        let place = &Place { hits: Hits::none(), traced: None, ..*self.place };
        let checks = checks
            | place
                .checks
                .intersection(Checks::MATCH_TYPES | Checks::READ_TYPE_NOTE | Checks::TEST);
        Part { place, ..self }.peek_past_mask(checks, peeked, |part, out| part.match_type(out))
            != ReadResult::Written
    }

    /// Reads this value as a root with no rules. An error has its path from there.
    pub(in crate::engine) fn read_unfiltered(
        self,
        sorting: Sorting,
        out: &mut Out<'_>,
    ) -> Result<()> {
        let mut place = self
            .place
            .without_rules(ActiveRules::Nothing, self.place.at.type_name)
            .for_format(true);
        (place.parent, place.label, place.scope.sorting) = (None, None, sorting);
        Part { place: &place, ..self }
            .match_type(out)
            .map(drop)
            .map_err(|error| place.run.recover(error))
    }
}

impl Place<'_> {
    /// An output for a value that a rule gets. It remembers tags if anything may look for them.
    pub(in crate::engine) fn tree_for_rule(&self, keeps_own_tags: bool) -> Out<'static> {
        let run = self.run;
        Out::Tree(Tree::new(
            run.rules.selects_tags() || run.is_repr() || run.keeps_tags(),
            keeps_own_tags,
        ))
    }
}

/// The engine's side of a [`Field`].
struct Member<'a> {
    part: &'a Part<'a>,
    tags: RefCell<Option<Box<LooseTags>>>,
}

impl Member<'_> {
    /// What a rule has made of the member's value keeps that value's tags.
    #[cold]
    fn replacement(&self, rule: RuleKind, value: Value) -> Box<(RuleKind, Value)> {
        Box::new((rule, self.tags.take().unwrap_or_default().put_on(value)))
    }
}

impl Inspect for Member<'_> {
    fn name(&self) -> Option<&str> {
        match self.part.place.at.key {
            Key::Entry(entry) if entry.form == KeyForm::Odd => None,
            _ => self.part.place.label,
        }
    }

    fn owner(&self) -> Option<&str> {
        self.part.place.parent?.owner_names().first().copied()
    }

    fn type_name(&self) -> &'static str {
        // A map lends its values, where a struct sends them as they are.
        let is_lent = matches!(self.part.place.at.key, Key::Entry(it) if it.form != KeyForm::Field);
        as_declared((self.part.place.at.type_name)(), is_lent)
    }

    fn bindings(&self) -> &Bindings {
        self.part.place.run.bindings
    }

    fn path(&self) -> Path {
        self.part.place.path()
    }

    fn has_tag(&self, tag: &str) -> bool {
        let mut peeked = Peeked { wanted: Some(tag), ..Peeked::default() };
        self.part.is_dropped_by(Checks::empty(), &mut peeked);
        peeked.has_found()
    }

    fn is_none(&self) -> bool {
        self.part.is_dropped_by(Checks::DROP_IF_NONE, &mut Peeked::default())
    }

    fn is_empty(&self) -> bool {
        self.part.is_dropped_by(Checks::DROP_IF_EMPTY, &mut Peeked::default())
    }

    fn value(&self) -> Result<Value> {
        if self.part.is_dropped_by_tag() {
            return Ok(Value::None);
        }
        let mut tree = self.part.place.tree_for_rule(false);
        self.part.read_unfiltered(Sorting::Nothing, &mut tree)?;
        let mut value = tree.into_value();
        self.tags.borrow_mut().get_or_insert_default().take_from(&mut value);
        Ok(value)
    }
}

/// Records a value, and fails once it has more leaves and containers than there is room for.
struct Start {
    tape: Tape,
    room: usize,
}

impl Start {
    fn take_one(&mut self) -> Result<&mut Tape> {
        self.room =
            self.room.checked_sub(1).ok_or_else(|| Error::custom("larger than the default"))?;
        Ok(&mut self.tape)
    }
}

impl Sink for Start {
    fn leaf(&mut self, place: &Place<'_>, leaf: Leaf<'_>) -> Result<()> {
        self.take_one()?.leaf(&place.at, leaf)
    }

    fn open(&mut self, frame: &Frame<'_>, container: &Container) -> Result<bool> {
        self.take_one()?.open(&frame.at(), container).map(|()| true)
    }

    fn close(&mut self, frame: &Frame<'_>) -> Result<()> {
        self.tape.close(&frame.kind)
    }

    /// The tape is now in disorder, so all that follows must fail.
    fn take_back(&mut self) {
        (self.tape, self.room) = (Tape::default(), 0);
    }

    fn recording(&mut self, place: &Place<'_>, recording: Recording<'_>) -> Result<()> {
        recording.play(&place.at, self.take_one()?)
    }
}
