//! Which rules are in force at a value.

use std::rc::Rc;

use super::run::{OddKeys, Run};
use crate::policy::{Effects, Rules, State};

/// Which parts of the engine are switched on.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope {
    /// Selectors and renames.
    pub(super) selects: bool,
    /// Value rules, factories and computed fields.
    pub(super) judges: bool,
    /// The tags `no_repr` and `secret`.
    pub(super) guards: bool,
    /// Sorting, and JSON's encodings of keys and floats.
    pub(super) finishes: bool,
    /// `max_items`.
    pub(super) shortens: bool,
    /// Only the field that `This::get` is after.
    pub(super) picks: bool,
    /// The output is the `Builder`, so every container is held.
    pub(super) held: bool,
    /// What is held goes to a hook, and is finished only after it.
    pub(super) hooked: bool,
    /// The form in which held values are asked for.
    pub(super) human_readable: bool,
    /// No member leads here, so nothing has looked at this value's tags.
    pub(super) root: bool,
}

/// The matcher's state at a value, and what follows from it.
///
/// Most members change nothing, and share their parent's place.
pub(super) struct Place {
    pub(super) run: Rc<Run>,
    pub(super) state: State,
    /// False where the value is only on the way to an included path.
    pub(super) included: bool,
    pub(super) scope: Scope,
    /// The number of steps from the root, if the run tracks the path.
    pub(super) steps: usize,
    pub(super) shortcuts: Shortcuts,
    /// The place inside a member that no step takes, if that is another and is known.
    stray: Option<Rc<Place>>,
}

/// What the fast paths test in place of the rules.
#[derive(Clone, Copy)]
pub(super) struct Shortcuts {
    /// Whether every member needs a plan, and not only those that a step takes.
    pub(super) plans_all: bool,
    /// The `name_bits` of every member that may need a plan.
    pub(super) busy_names: u64,
    pub(super) busy_items: bool,
    /// What becomes of the other members.
    pub(super) idle: Triage,
    /// What becomes of a member that only an include matches.
    pub(super) included: Triage,
    pub(super) may_drop_members: bool,
    pub(super) may_drop_items: bool,
    /// Whether no rule depends on the kind or the name of a container here.
    pub(super) plain_containers: bool,
    /// Whether none does but type selectors.
    pub(super) only_selects: bool,
    /// Whether no rule depends on a newtype here, unless it is a tag.
    pub(super) plain_newtypes: bool,
}

/// What becomes of a member, as far as its name tells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Triage {
    Pass,
    /// It is passed on unless a look shows that it is a `None` to drop, or has a tag.
    Look {
        none: bool,
        tags: bool,
    },
    /// Only an include matches it. A std leaf needs no plan then, but may be a `None` to drop.
    Included {
        none: bool,
    },
    /// It is excluded, or lies off every included path.
    Skip,
    Plan,
}

impl Place {
    pub(super) fn root(run: Rc<Run>) -> Self {
        let scope = Scope {
            selects: true,
            judges: true,
            guards: run.output.guards,
            finishes: true,
            shortens: run.output.max_items.is_some(),
            root: true,
            ..Scope::default()
        };
        let (state, included) = (run.rules().matcher.start(), !run.rules().has_include);
        let stray = (state.narrows && included).then(|| {
            let state = run.rules().matcher.stray(&state);
            Rc::new(Self::new(run.clone(), state, true, Scope { root: false, ..scope }, 0, None))
        });
        Self::new(run, state, included, scope, 0, stray)
    }

    fn new(
        run: Rc<Run>,
        state: State,
        included: bool,
        scope: Scope,
        steps: usize,
        stray: Option<Rc<Self>>,
    ) -> Self {
        let shortcuts = Shortcuts::of(&run, &state, included, scope, stray.is_some());
        Self { run, state, included, scope, steps, shortcuts, stray }
    }

    /// The place `steps` further in.
    pub(super) fn inner(&self, state: State, included: bool, scope: Scope, steps: usize) -> Self {
        let strays_alike = state.narrows && state.lasting == self.state.lasting;
        let stray = self.stray.as_ref().filter(|_| strays_alike).cloned();
        Self::new(self.run.clone(), state, included, scope, self.steps + steps, stray)
    }

    /// The place inside a part that needs no plan.
    #[inline]
    pub(super) fn stray(&self) -> &Self {
        self.stray.as_deref().unwrap_or(self)
    }

    /// Whether a member that no step takes here needs no plan, and fares as it does at `outer`.
    pub(super) fn strays_as(&self, outer: &Self) -> bool {
        self.shortcuts.only_selects
            && self.state.lasting == outer.state.lasting
            && !outer.shortcuts.plans_all
    }

    #[inline]
    pub(super) fn rules(&self) -> &Rules {
        self.run.rules()
    }

    pub(super) fn with_scope(&self, scope: Scope) -> Self {
        Self::new(self.run.clone(), self.state.clone(), self.included, scope, self.steps, None)
    }

    /// A place where no rule of the policy applies.
    pub(super) fn inert(&self, scope: Scope) -> Self {
        Self::new(self.run.clone(), State::default(), true, scope, self.steps, None)
    }

    /// An inert place with the same output, for a key or a format's private type.
    pub(super) fn sealed(&self) -> Self {
        let Scope { guards, held, hooked, human_readable, .. } = self.scope;
        self.inert(Scope { guards, held, hooked, human_readable, ..Scope::default() })
    }

    /// An inert place for holding a value just as its source gives it.
    pub(super) fn verbatim(&self) -> Self {
        self.inert(Scope { held: true, human_readable: true, ..Scope::default() })
    }

    /// This place, for holding a value until it can be sorted or encoded.
    pub(super) fn holding(&self, human_readable: bool) -> Self {
        self.with_scope(Scope { held: true, human_readable, shortens: false, ..self.scope })
    }

    /// This place, for holding a value that a hook will get.
    pub(super) fn hooking(&self) -> Self {
        let (held, hooked, human_readable) = (true, true, true);
        self.with_scope(Scope {
            held,
            hooked,
            human_readable,
            shortens: false,
            finishes: false,
            ..self.scope
        })
    }

    /// This place with the selectors that start at a type of these names, if any do.
    pub(super) fn at_type<'a>(&self, names: impl Iterator<Item = &'a str>) -> Option<Self> {
        if !self.scope.selects || !self.rules().matcher.has_types() {
            return None;
        }
        let state = self.rules().matcher.enter_type(&self.state, names)?;
        Some(self.inner(state, self.included, self.scope, 0))
    }

    pub(super) fn selects_tags(&self) -> bool {
        self.scope.selects && self.rules().matcher.has_tags()
    }

    pub(super) fn sorts(&self) -> bool {
        self.scope.finishes && self.rules().settings.sort_keys
    }

    pub(super) fn encodes_keys(&self) -> bool {
        self.scope.finishes && self.run.output.odd_keys != OddKeys::Pass
    }

    /// Whether anything could be changed in JSON text that stands here.
    pub(super) fn reaches_into_json(&self) -> bool {
        let settings = &self.rules().settings;
        let judged = settings.exclude_none || settings.exclude_empty || !settings.judges.is_empty();
        !self.state.is_dead() || !self.included || self.scope.judges && judged || self.sorts()
    }
}

impl Shortcuts {
    fn of(run: &Run, state: &State, included: bool, scope: Scope, knows_stray: bool) -> Self {
        let Rules { settings, matcher, .. } = run.rules();
        let tags = scope.selects && matcher.has_tags();
        let tag_effects = if tags { matcher.tag_effects() } else { Effects::default() };
        let types = scope.selects && matcher.has_types();

        let drops_none = scope.judges && settings.exclude_none;
        let by_owner = !settings.judges.is_empty() || !settings.defaults.is_empty();
        let judged = scope.judges && (settings.exclude_empty || by_owner);
        let watched = scope.guards || scope.picks || scope.selects && run.tracks_path;
        let may_include_strays =
            matcher.includes_anywhere() || state.below_any.has(Effects::INCLUDE);
        let strays_are_out = !(included || watched || may_include_strays);
        let strays_need_plan = !included || watched || judged || state.narrows && !knows_stray;
        let plans_all = strays_need_plan && !strays_are_out;
        let idle = match (drops_none, tags) {
            _ if strays_are_out => Triage::Skip,
            (false, false) => Triage::Pass,
            (none, tags) => Triage::Look { none, tags },
        };

        let renames = scope.selects && settings.rename_all.is_some()
            || (state.on_members | tag_effects).has(Effects::RENAME);
        let hooks = settings.dict_factory.is_some()
            || settings.record_factory.is_some()
            || !settings.typed_factories.is_empty()
            || !settings.computed.is_empty();
        let finishes =
            scope.finishes && (settings.sort_keys || run.output.odd_keys != OddKeys::Pass);
        let reshapes = renames || finishes || scope.judges && (hooks || by_owner);
        let only_selects = !(reshapes || scope.held || scope.shortens);

        let may_drop =
            |effects: Effects| !included || (effects | tag_effects).has(Effects::EXCLUDE);
        Self {
            plans_all,
            busy_names: if plans_all { u64::MAX } else { state.name_bits },
            busy_items: !included || watched || tags || state.narrows || state.takes_items,
            idle,
            included: if judged { Triage::Plan } else { Triage::Included { none: drops_none } },
            may_drop_members: may_drop(state.on_members) || drops_none || judged,
            may_drop_items: may_drop(state.on_items),
            plain_containers: only_selects && !types,
            only_selects,
            plain_newtypes: !(types || scope.judges && settings.record_factory.is_some()),
        }
    }
}
