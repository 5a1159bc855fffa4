//! What a policy says, in the form that the engine asks: its settings, hooks and decisions.

mod audit;
mod bindings;
mod case;
mod comparison;
mod compiled;
mod computed_order;
mod cursor;
mod field;
mod mask;
mod purpose;
mod report;
mod rule_kind;
mod settings;
mod table;

pub(crate) use self::audit::Audit;
pub(crate) use self::bindings::{Bindings, Bound};
pub use self::case::Case;
pub(crate) use self::comparison::Candidates;
pub(crate) use self::compiled::{Rules, Selection};
pub(crate) use self::computed_order::{Waiting, place_computed};
pub(crate) use self::cursor::{Access, Certainty, Cursor, Fate, Verdict};
pub(crate) use self::field::Inspect;
pub use self::field::{Action, Field, Rule, This};
pub use self::mask::Mask;
pub(crate) use self::mask::REDACTED;
pub(crate) use self::purpose::Purpose;
pub use self::report::{Change, ChangeKind, Report};
pub(crate) use self::rule_kind::RuleKind;
pub(crate) use self::settings::{Computed, Effect, Hook, SelectorTexts, Settings};
pub(crate) use self::table::{Edge, State, Transition, WarmUp};
