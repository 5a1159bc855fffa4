//! The steps of one patch, with no knowledge of the value's type.

use std::collections::HashSet;

use crate::base::error::Result;
use crate::engine::{Offer, Target};
use crate::output::tree::build;
use crate::patch::body::edit::{Edit, Translator};
use crate::patch::body::names::Guesser;
use crate::patch::judge::guarantee::breach;
use crate::patch::judge::trial::Trials;
use crate::patch::judge::verify::Verifier;
use crate::patch::refusal;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::survey::Survey;
use crate::patch::wording::reword::{follow, place, reword};
use crate::rules::Rules;
use crate::tools::update::{check_is_dict, merged};
use crate::value::Value;

/// The type of the value that is patched.
pub(in crate::patch) trait Type {
    /// Whether `tree` reads as the old value.
    fn reads_as_old(&self, tree: &Value) -> bool;

    /// Reads `tree`, and lends the value to `then`. The last value that is read is kept.
    fn read(&self, tree: &Value, then: &mut dyn FnMut(Offer<'_>) -> Result<()>) -> Result<()>;

    /// Makes the value that was read last the result.
    fn choose(&self);
}

/// Has `of_type` choose the patched value. That counts only if this succeeds.
pub(in crate::patch) fn run(
    rules: &Rules,
    old: Offer<'_>,
    body: &Value,
    of_type: &dyn Type,
) -> Result<()> {
    if rules.has_factories {
        return Err(refusal::factory());
    }
    check_is_dict(body)?;
    body.check_depth()?;
    let before = &Survey::of(rules, old)?;
    if !of_type.reads_as_old(&before.tree) {
        return Err(refusal::lossy());
    }
    let shown = &build(rules, Target::Plain, old).map_err(|error| error.without_path())?;
    let shape = &ClientView::of(before, rules);
    let guesser = &Guesser::new(rules, shape);
    let plan = Plan { rules, before, of_type };
    let translate = |guesser, learned: Option<&ClientView<'_>>| {
        Translator { rules, old: shape, shown, guesser, stand_ins: Default::default() }
            .translate(body, learned)
    };

    let mut edit = translate(Some(guesser), None)?;
    let mut applied = plan.apply(&edit);
    // In a value that is new, only the result tells a field from a map's key, and a type's name.
    if (rules.renames || rules.selects_types()) && edit.has_guess() {
        let as_typed = |error| translate(None, None).and_then(|it| plan.apply(&it)).or(Err(error));
        let (_, learned) = applied.or_else(as_typed)?;
        edit = translate(Some(guesser), Some(&ClientView::of(&learned, rules)))?;
        applied = plan.apply(&edit);
    }
    let (given, after) = applied?;
    of_type.choose();
    plan.approve(&edit, &given, &after)
}

struct Plan<'a> {
    rules: &'a Rules,
    before: &'a Survey,
    of_type: &'a dyn Type,
}

impl Plan<'_> {
    fn read<R>(&self, tree: &Value, work: impl Fn(Offer<'_>) -> Result<R>) -> Result<R> {
        let mut result = Err(refusal::lossy());
        self.of_type.read(tree, &mut |new| work(new).map(|it| result = Ok(it)))?;
        result
    }

    fn survey(&self, tree: &Value) -> Result<Survey> {
        self.read(tree, |new| Survey::of(self.rules, new))
    }

    fn round_trip(&self, tree: &Value) -> Result<Value> {
        self.read(tree, |new| build(Rules::none(), Target::Plain, new))
    }

    /// The tree that the type is given, and the survey of what it makes of that.
    fn apply(&self, edit: &Edit<'_>) -> Result<(Value, Survey)> {
        merged(&self.before.tree, &edit.to_patch(), &|tree| self.round_trip(tree))
            .and_then(|given| self.survey(&given).map(|after| (given, after)))
            .map_err(|error| reword(&error, edit, self.rules))
    }

    fn approve(&self, edit: &Edit<'_>, given: &Value, after: &Survey) -> Result<()> {
        let (survey, round_trip) = (|it: &Value| self.survey(it), |it: &Value| self.round_trip(it));
        let mut verifier = Verifier {
            rules: self.rules,
            old_tree: &self.before.tree,
            given,
            round_trip: &round_trip,
            trials: Trials::new(self.rules, &survey),
            path: Vec::new(),
            vetted: HashSet::new(),
        };
        verifier.verify(edit, &ClientView::of(after, self.rules))?;
        let Some(part) = breach(self.before, after, given, &verifier.vetted) else { return Ok(()) };
        let mut path: Vec<_> = part.steps().map(|it| it.traced().segment.clone()).collect();
        path.reverse();
        Err(place(refusal::has_hidden(), &follow(edit, &path)))
    }
}
