//! What the selectors do to a path, worked out with no value.
//!
//! Code that walks a type, and not a value, moves a [`Cursor`] down it and gets a [`Verdict`] for
//! each move. The engine makes the same decisions on real values, with the table.
//!
//! A type leaves things open, such as a map's keys. Under `exclude("env.PATH")`, an entry of the
//! map `env` is *maybe* dropped, and under `exclude("env.*")` it is *surely* dropped. So a cursor
//! follows both the selectors that may match and those that must.

use compact_str::CompactString;

use super::compiled::Rules;
use crate::base::path::Segment;
use crate::selector::condition::{ConditionSet, Subject};
use crate::selector::{Effects, Hits, Position};

/// Whether something holds for all the values that can stand at one path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Certainty {
    Never,
    Maybe,
    Always,
}

/// How far the selectors have got at one path. Equal cursors give equal verdicts from there on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Cursor {
    may: Position,
    must: Position,
    is_included: bool,
    access: Access,
}

/// What the rules for input say of a path. Only rules that were adapted for that know.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    /// Whether `writable` matches here or further out, or the policy has none.
    pub(crate) covered: Certainty,
    /// Whether `read_only` or `fill` does.
    pub(crate) locked: Certainty,
    /// Whether `write_only` surely does.
    pub(crate) is_write_only: bool,
}

impl Access {
    pub(crate) fn at_root(rules: &Rules) -> Self {
        let covered = if rules.has_writable { Certainty::Never } else { Certainty::Always };
        Self { covered, locked: Certainty::Never, is_write_only: false }
    }

    /// The access once selectors with these effects have matched: some of the values, and all of them.
    pub(crate) fn after(self, may: Effects, must: Effects) -> Self {
        let certainty = |effect| match may.has(effect) {
            _ if must.has(effect) => Certainty::Always,
            true => Certainty::Maybe,
            false => Certainty::Never,
        };
        Self {
            covered: self.covered.max(certainty(Effects::WRITABLE)),
            locked: self.locked.max(certainty(Effects::READ_ONLY)),
            is_write_only: self.is_write_only || must.has(Effects::WRITE_ONLY),
        }
    }

    /// Whether a client can change some value here.
    pub(crate) fn may_be_writable(self) -> bool {
        self.covered != Certainty::Never && self.locked != Certainty::Always
    }
}

impl Cursor {
    /// The cursor at the root. `unseen` are the effects of the selectors that the caller cannot
    /// follow, such as tags. If an include is among them, everything may be included.
    pub(crate) fn root(rules: &Rules, unseen: Effects) -> Self {
        let start = rules.matcher().start();
        let is_included = !rules.has_include || unseen.has(Effects::INCLUDE);
        Self { may: start.clone(), must: start, is_included, access: Access::at_root(rules) }
    }

    /// The cursor at a member or an item, and the verdict on that part.
    pub(crate) fn step<'r>(&self, rules: &'r Rules, segment: &Segment) -> (Self, Verdict<'r>) {
        let matcher = rules.matcher();
        let (mut may_hits, mut must_hits) = (Hits::default(), Hits::default());
        let step = |from, hits: &mut Hits| match segment {
            Segment::Member(name) => matcher.member(from, Some(name), hits),
            Segment::Item(position) => matcher.item(from, Some(*position), hits),
            Segment::AnyKey => matcher.member(from, None, hits),
            Segment::AnyItem => matcher.item(from, None, hits),
        };
        let (mut may, must) = (step(&self.may, &mut may_hits), step(&self.must, &mut must_hits));
        if let Segment::AnyKey | Segment::AnyItem = segment {
            let is_item = *segment == Segment::AnyItem;
            may = matcher.with_every_step(&self.may, may, is_item, &mut may_hits);
        }
        let is_included = self.is_included || may_hits.effects.has(Effects::INCLUDE);
        let is_reached =
            is_included || may.below.has(Effects::INCLUDE) || matcher.includes_anywhere();
        let access = self.access.after(may_hits.effects, must_hits.effects);
        let verdict = Verdict { rules, may: may_hits, must: must_hits, is_reached };
        (Self { may, must, is_included, access }, verdict)
    }

    /// The value here has the type `name`: starts the selectors `name::…`, and gives the verdict of
    /// `<name>`. That matches a value only once, so `earlier` lists the names that it has had.
    pub(crate) fn enter_type<'r>(
        &mut self,
        rules: &'r Rules,
        name: &str,
        has_type: Certainty,
        earlier: &[&str],
    ) -> Verdict<'r> {
        let (matcher, mut hits) = (rules.matcher(), Hits::default());
        if !earlier.contains(&name) {
            matcher.match_value(name, &mut hits);
        }
        self.may = matcher.enter_value(matcher.enter_type(&self.may, name), name);
        if has_type == Certainty::Always {
            self.must = matcher.enter_type(&self.must, name);
        }
        self.take_hits(rules, hits, has_type)
    }

    /// The value here is a leaf: gives the verdict of `<str>`.
    pub(crate) fn enter_leaf<'r>(&mut self, rules: &'r Rules, is_string: Certainty) -> Verdict<'r> {
        let hits = if is_string == Certainty::Never { Hits::none() } else { &rules.on_strings };
        if is_string != Certainty::Never {
            self.may = rules.matcher().enter_value(std::mem::take(&mut self.may), "str");
        }
        self.take_hits(rules, hits.clone(), is_string)
    }

    /// The value here is such a subject: goes past its conditions, any of which may hold, and gives
    /// their verdict on the value itself. It also gives the conditions that are put to it.
    pub(crate) fn pass_conditions<'r>(
        &mut self,
        rules: &'r Rules,
        subject: Subject,
    ) -> (Verdict<'r>, ConditionSet) {
        let (mut hits, mut met) = (Hits::default(), 0);
        if self.may.has_conditions {
            (self.may, met) =
                rules.matcher().past_conditions(&self.may, ConditionSet::MAX, subject, &mut hits);
        }
        (self.take_hits(rules, hits, Certainty::Maybe), met)
    }

    /// As [`Self::step`], from a container whose conditions have not been passed yet.
    pub(crate) fn step_past_conditions<'r>(
        &self,
        rules: &'r Rules,
        segment: &Segment,
    ) -> (Self, Verdict<'r>) {
        if !self.may.has_conditions {
            return self.step(rules, segment);
        }
        let (mut container, is_item) =
            (self.clone(), matches!(segment, Segment::Item(_) | Segment::AnyItem));
        container.pass_conditions(rules, if is_item { Subject::List } else { Subject::Other });
        container.step(rules, segment)
    }

    fn take_hits<'r>(&mut self, rules: &'r Rules, may: Hits, certainty: Certainty) -> Verdict<'r> {
        self.is_included |= may.effects.has(Effects::INCLUDE);
        let must = if certainty == Certainty::Always { may.clone() } else { Hits::default() };
        self.access = self.access.after(may.effects, must.effects);
        Verdict { rules, may, must, is_reached: true }
    }

    /// Whether an include may have matched here or further out, or the policy has none. If not, a
    /// leaf here is dropped, and a container stays for the includes that may match inside it.
    pub(crate) fn is_included(&self) -> bool {
        self.is_included
    }

    /// Whether every container here stays for an include that may match inside it.
    pub(crate) fn surely_leads_to_include(&self, rules: &Rules) -> bool {
        self.must.below.has(Effects::INCLUDE) || rules.matcher().includes_anywhere()
    }

    pub(crate) fn access(&self) -> Access {
        self.access
    }

    /// Whether a client may be able to change the value here, or a part of it.
    pub(crate) fn may_lead_to_writable(&self, rules: &Rules) -> bool {
        let ahead = self.may.below | rules.matcher().effects_anywhere();
        self.access.after(ahead, Effects::default()).may_be_writable()
    }

    /// The selectors that may still match inside the value here.
    pub(crate) fn ahead(&self) -> &Position {
        &self.may
    }
}

/// What becomes of a value. Where several selectors match it, the first of these wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    /// By `exclude`, or since no include can match at it or inside it.
    Dropped,
    /// By `redact` or `mask`.
    Masked,
    /// By `transform`.
    Replaced,
    Kept,
}

impl Fate {
    fn of(effects: Effects) -> Self {
        if effects.has(Effects::EXCLUDE) {
            Self::Dropped
        } else if effects.has(Effects::REDACT) {
            Self::Masked
        } else if effects.has(Effects::TRANSFORM) {
            Self::Replaced
        } else {
            Self::Kept
        }
    }
}

/// What the selectors that match at one move of a [`Cursor`] do to the value there.
pub(crate) struct Verdict<'r> {
    rules: &'r Rules,
    /// The selectors that match some of the values that can stand here.
    pub(crate) may: Hits,
    /// Those of them that match all such values.
    pub(crate) must: Hits,
    /// Whether the value is included, or on the way to an include.
    is_reached: bool,
}

impl Verdict<'_> {
    /// What becomes of every value here, at the least. One that is `Kept` may still be hidden.
    pub(crate) fn surely(&self) -> Fate {
        if self.is_reached { Fate::of(self.must.effects) } else { Fate::Dropped }
    }

    /// Whether a selector that brings this fate matches some value here. `Kept` needs none.
    pub(crate) fn maybe(&self, fate: Fate) -> bool {
        match fate {
            Fate::Dropped => !self.is_reached || self.may.effects.has(Effects::EXCLUDE),
            Fate::Masked => self.may.effects.has(Effects::REDACT),
            Fate::Replaced => self.may.effects.has(Effects::TRANSFORM),
            Fate::Kept => self.surely() == Fate::Kept,
        }
    }

    /// The name under which the member `source` goes out. `rename_all` changes only a field's.
    pub(crate) fn name(&self, source: &str, is_field: bool) -> CompactString {
        self.rules.shown_name(&self.must, source, is_field)
    }

    /// Whether a `rename` that only may match would give the member another name than that.
    pub(crate) fn may_have_other_name(&self) -> bool {
        self.rules.table.new_name(&self.may) != self.rules.table.new_name(&self.must)
    }

    /// The call that surely drops the value, as a report names it.
    pub(crate) fn dropped_by(&self) -> String {
        match self.must.effects.has(Effects::EXCLUDE) {
            true => self.rules.name_of_first(&self.must, Effects::EXCLUDE),
            false => "include".into(),
        }
    }
}
