//! Prints a value as a Python dataclass, or as `#[derive(Debug)]`.

mod page;
mod printer;

use std::fmt;

use serde::Serialize;

use self::page::{Page, Style};
use self::printer::{Limits, Printer};
use super::settled::Settled;
use crate::engine::{Offer, Run, Target};
use crate::policy::Policy;
use crate::value::Dict;

/// Wraps any value for printing, with `no_repr` fields left out and `secret` ones masked.
///
/// ```
/// #[derive(serde::Serialize)]
/// struct Point(i32, i32);
/// #[derive(serde::Serialize)]
/// struct Staff { name: &'static str, home: Point }
///
/// let ada = Staff { name: "Ada", home: Point(1, 2) };
/// assert_eq!(format!("{}", asdict::repr(&ada)), "Staff(name='Ada', home=Point(1, 2))");
/// assert_eq!(format!("{:?}", asdict::repr(&ada)), r#"Staff { name: "Ada", home: Point(1, 2) }"#);
/// ```
pub fn repr<T: Serialize + ?Sized>(value: &T) -> Repr<'_, T> {
    Policy::default().repr(value)
}

impl Policy {
    /// As [`repr`](crate::repr()), under this policy.
    pub fn repr<'a, T: Serialize + ?Sized>(&self, value: &'a T) -> Repr<'a, T> {
        Repr { policy: self.clone(), value, limits: Limits::default() }
    }
}

impl Dict {
    /// Prints a converted, perhaps edited, dict under its struct's name.
    ///
    /// A dict holds no tags, so nothing is left out or masked.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// struct State { a: u8 }
    ///
    /// let mut state = asdict::to_dict(&State { a: 1 })?;
    /// state.insert("b", 2);
    /// assert_eq!(state.repr().to_string(), "State(a=1, b=2)");
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn repr(&self) -> Repr<'_, Self> {
        repr(self)
    }
}

/// A value that prints under a policy, from [`repr`](crate::repr()).
///
/// `{}` prints as a Python dataclass does, and `{:?}` as `#[derive(Debug)]`
/// does. `{:#}` and `{:#?}` indent. On a failure or a cycle, the error is
/// written in place and the output ends there. The [repr](crate::guide::repr) page has more.
#[must_use = "a repr prints only when it is formatted"]
pub struct Repr<'a, T: ?Sized> {
    policy: Policy,
    value: &'a T,
    limits: Limits,
}

impl<T: Serialize + ?Sized> Repr<'_, T> {
    /// Shows the first `count` parts of each list, tuple and map, and `...` for
    /// the rest, which is not evaluated. Structs stay whole.
    ///
    /// ```
    /// assert_eq!(asdict::repr(&vec![1, 2, 3]).max_items(2).to_string(), "[1, 2, ...]");
    /// ```
    pub fn max_items(self, count: usize) -> Self {
        Self { limits: Limits { items: Some(count), ..self.limits }, ..self }
    }

    /// Shows the first `count` characters of the whole output, and `...` for the
    /// rest, which is not evaluated.
    ///
    /// ```
    /// assert_eq!(asdict::repr(&["abcdef"; 9]).max_chars(5).to_string(), "('abc...");
    /// ```
    pub fn max_chars(self, count: usize) -> Self {
        Self { limits: Limits { chars: Some(count), ..self.limits }, ..self }
    }

    /// Shows `...` for a container that lies inside `count` others, and does not evaluate it.
    ///
    /// ```
    /// let rows = vec![vec![vec![1]], vec![]];
    /// assert_eq!(asdict::repr(&rows).max_depth(2).to_string(), "[[...], []]");
    /// ```
    pub fn max_depth(self, count: usize) -> Self {
        Self { limits: Limits { depth: Some(count), ..self.limits }, ..self }
    }

    /// Cuts each longer string to `count` characters and `...`. Field names and masks stay whole.
    ///
    /// ```
    /// assert_eq!(asdict::repr(&("abc", "abcd")).max_string(3).to_string(), "('abc', 'abc...')");
    /// ```
    pub fn max_string(self, count: usize) -> Self {
        Self { limits: Limits { string: Some(count), ..self.limits }, ..self }
    }

    fn print(&self, f: &mut fmt::Formatter<'_>, style: Style) -> fmt::Result {
        print(
            &self.policy,
            Offer::of(&self.value),
            self.limits,
            Page::new(f, style, self.limits.chars),
        )
    }
}

fn print(policy: &Policy, root: Offer<'_>, limits: Limits, mut page: Page<'_, '_>) -> fmt::Result {
    // One more character than is shown causes the cut.
    let useful = limits.chars.into_iter().chain(limits.string).min().map(|it| it.saturating_add(1));
    let mut printer = Printer::new(&mut page, limits, policy.rules());
    let mut settled = Settled::new(&mut printer);
    settled.useful_chars = useful;
    let printed =
        policy.bound().and_then(|rules| settled.read(&Run::new(rules, Target::Repr), root));
    drop(printer);
    page.finish(printed)
}

impl<T: ?Sized> Clone for Repr<'_, T> {
    fn clone(&self) -> Self {
        Self { policy: self.policy.clone(), ..*self }
    }
}

impl<T: Serialize + ?Sized> fmt::Display for Repr<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print(f, Style::Python)
    }
}

impl<T: Serialize + ?Sized> fmt::Debug for Repr<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print(f, Style::Debug)
    }
}
