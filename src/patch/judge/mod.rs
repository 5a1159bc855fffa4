//! Judges the body and the new value.
//!
//! `guarantee` and `access` keep the promise. `screen` and `verify` refuse most bad bodies before them,
//! with a better error and whatever the hidden members hold.
//!
//! Each group of modules imports only from the groups after it.

mod verify;

pub(super) mod screen;

mod guarantee;

mod access;
pub(super) mod trial;

use std::collections::HashSet;

use self::guarantee::Change;
use self::trial::Trials;
use self::verify::Verifier;
use super::body::edit::Edit;
use super::body::trail::Trail;
use super::mistakes::Mistakes;
use super::refusal;
use super::view::client_view::ClientView;
use super::view::survey::Survey;
use crate::base::error::Error;
use crate::base::path::{Path, Segment};
use crate::rules::Rules;
use crate::tools::update::Update;
use crate::value::Value;

/// A body that the type has taken.
pub(super) struct Judge<'j, 'a> {
    pub(super) rules: &'a Rules,
    /// Of the old value and of the new.
    pub(super) surveys: [&'j Survey; 2],
    pub(super) update: Update<'j>,
    pub(super) on_old: &'j Trials<'j>,
    pub(super) on_given: &'j Trials<'j>,
    /// Whether the type makes different values of two trees.
    pub(super) tells_apart: &'j dyn Fn(&Value, &Value) -> bool,
}

impl<'a> Judge<'_, 'a> {
    /// What is wrong with `body`, which has become `new`. If the type has not taken it `as_it_came`,
    /// only its names are judged.
    pub(super) fn mistakes(
        &self,
        body: &Edit<'a>,
        new: &ClientView<'_>,
        as_it_came: bool,
    ) -> Mistakes {
        let (mut mistakes, mut trail) = (Mistakes::default(), Trail::new(self.rules, body));
        let in_body_names = |error: Error| {
            Trail::along(self.rules, body, error.path(), |it| &it.source).0.place(error)
        };
        screen::check(self.on_old, &mut trail, body, false, &mut mistakes);
        let is_whole = as_it_came && mistakes.all.is_empty();

        // Where the type has dropped a record in silence, each name in it would seem unknown.
        let (ignored, update) = (self.update.ignored(), &self.update);
        let paths: Vec<_> = ignored.iter().map(|it| it.path_in(update.patch)).collect();
        let not_taken =
            |path: &Vec<Segment>| refusal::not_taken().at(Path::from_root(path.iter().cloned()));
        // A member that was set to no effect has a bad value if a sample does show, and else a bad name.
        let bad_value = || paths.iter().find(|path| self.on_given.can_fill(path)).map(not_taken);
        if let Some(loss) = guarantee::check_losses(update, &ignored).err().or_else(bad_value) {
            if is_whole || loss.kind() == refusal::not_taken().kind() {
                mistakes.add(in_body_names(loss));
            }
            return mistakes;
        }

        let mut verifier = Verifier {
            on_old: self.on_old,
            on_given: self.on_given,
            result: update.result,
            tells_apart: self.tells_apart,
            trail,
            vetted: HashSet::new(),
            mistakes,
        };
        verifier.verify(body, new);
        let Verifier { vetted, mut mistakes, .. } = verifier;
        if as_it_came && mistakes.all.is_empty() {
            let breaches =
                Change { rules: self.rules, surveys: self.surveys, update, vetted: &vetted }
                    .breaches();
            for error in paths.first().map(not_taken).into_iter().chain(breaches) {
                mistakes.add(in_body_names(error));
            }
        }
        mistakes
    }
}
