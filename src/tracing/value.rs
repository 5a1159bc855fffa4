//! Carries a `Serialize` value through tracing, which only knows it as a `Debug`.
//!
//! A layer leaves a question in a thread-local and formats the field. If the field is a [`value`],
//! its `Debug` finds the question and leaves the answer. A borrow cannot be put into a thread-local,
//! so the policy goes to the value, and runs inside that `Debug`.

use std::any::type_name;
use std::cell::Cell;
use std::fmt::{self, Debug, Write};
use std::ptr;

use serde::Serialize;

use super::shape::{Job, Shown};
use crate::base::error::Result;
use crate::convert::to_value;
use crate::value::Value;

/// Makes a field of any `Serialize` value, so that the policy's rules reach inside it.
///
/// It only borrows, so a disabled event costs nothing. Any layer but those of [`json`](super::json)
/// and [`text`](super::text) prints just the name of its type, since no policy has seen it.
///
/// ```
/// let ports = vec![80, 443];
/// tracing::info!(ports = asdict::tracing::value(&ports), "listening");
/// ```
pub fn value<T: Serialize + ?Sized>(value: &T) -> impl tracing_core::field::Value {
    tracing_core::field::debug(Carrier(value))
}

struct Carrier<'a, T: ?Sized>(&'a T);

pub(super) enum Question {
    /// Only whether the field is a `value`.
    Kind,
    /// A copy with no rule applied, for conditions to test.
    Copy,
    Shape(Job),
}

pub(super) enum Answer {
    Unread,
    Copy(Result<Value>),
    Shaped(Option<Shown>),
}

enum Mail {
    /// Only the `value` at this address may answer, and none that another `Debug` logs on its own.
    Asked(*const (), Question),
    Answered(Answer),
}

thread_local! {
    static MAIL: Cell<Option<Mail>> = const { Cell::new(None) };
}

/// A thread that is ending has no mailbox. There a `value` prints as its type's name.
fn swap(mail: Option<Mail>) -> Option<Mail> {
    MAIL.try_with(|it| it.replace(mail)).ok().flatten()
}

/// Formats `field` into `text`. If it is a `value`, it writes nothing and answers the question.
pub(super) fn ask(
    field: &dyn Debug,
    question: Question,
    text: &mut String,
) -> Result<Option<Answer>, fmt::Error> {
    struct Restore(Option<Mail>);
    impl Drop for Restore {
        fn drop(&mut self) {
            swap(self.0.take());
        }
    }
    let _earlier = Restore(swap(Some(Mail::Asked(ptr::from_ref(field).cast(), question))));
    write!(text, "{field:?}")?;
    Ok(if let Some(Mail::Answered(answer)) = swap(None) { Some(answer) } else { None })
}

fn take_question(address: *const ()) -> Option<Question> {
    match swap(None) {
        Some(Mail::Asked(asked, question)) if asked == address => Some(question),
        other => {
            swap(other);
            None
        }
    }
}

impl<T: Serialize + ?Sized> Debug for Carrier<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let answer = match take_question(ptr::from_ref(self).cast()) {
            None => return f.write_str(type_name::<T>()),
            Some(Question::Kind) => Answer::Unread,
            Some(Question::Copy) => Answer::Copy(to_value(self.0)),
            Some(Question::Shape(job)) => Answer::Shaped(job.shape(self.0)),
        };
        swap(Some(Mail::Answered(answer)));
        Ok(())
    }
}
