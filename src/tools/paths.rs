//! Changes a tree at a path.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::path::{Path, Segment};
use crate::value::{Dict, Value, parse_path};

impl Value {
    /// The part at a path, to change it; see [`get_path`](Self::get_path).
    pub fn get_path_mut(&mut self, path: &str) -> Option<&mut Value> {
        parse_path(path).ok()?.iter().try_fold(self, part_mut)
    }

    /// Puts `value` at a path such as `user.tags[0]`, and returns what was there.
    ///
    /// It makes the dicts on the way that are missing or `None`.
    ///
    /// # Errors
    ///
    /// [`Selector`](ErrorKind::Selector) if the text is no plain path,
    /// [`TypeMismatch`](ErrorKind::TypeMismatch) if it leads through a value that has no such
    /// parts, and [`MissingKey`](ErrorKind::MissingKey) for a position that is not there. After an
    /// error nothing has changed.
    pub fn set_path(&mut self, path: &str, value: impl Into<Value>) -> Result<Option<Value>> {
        set(self, &parse_path(path)?, value.into())
    }

    /// Takes the part at a path out, and returns it. As under a policy, a tuple's item leaves
    /// `None`, and a variant's data an empty dict. Takes O(n) in the part's container.
    pub fn remove_path(&mut self, path: &str) -> Option<Value> {
        remove(self, &parse_path(path).ok()?)
    }
}

impl Dict {
    /// The value at a path, to change it; see [`Value::get_path`].
    pub fn get_path_mut(&mut self, path: &str) -> Option<&mut Value> {
        match parse_path(path).ok()?.as_slice() {
            [Segment::Member(name), rest @ ..] => {
                rest.iter().try_fold(self.get_mut_by_text(name)?, part_mut)
            }
            _ => None,
        }
    }

    /// As [`Value::set_path`].
    ///
    /// ```
    /// let mut config = asdict::dict! { "debug" => true };
    /// config.set_path("db.port", 5432)?;
    /// assert_eq!(config.remove_path("debug"), Some(true.into()));
    /// assert_eq!(config.to_string(), "{'db': {'port': 5432}}");
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Value::set_path`]. The empty path is refused.
    pub fn set_path(&mut self, path: &str, value: impl Into<Value>) -> Result<Option<Value>> {
        let (steps, value) = (parse_path(path)?, value.into());
        if steps.is_empty() {
            return Err(Error::new(
                ErrorKind::Selector,
                "this path is empty; name a key, as in user.name",
            ));
        }
        self.as_value(|root| set(root, &steps, value))
    }

    /// As [`Value::remove_path`].
    pub fn remove_path(&mut self, path: &str) -> Option<Value> {
        let steps = parse_path(path).ok()?;
        self.as_value(|root| remove(root, &steps))
    }

    fn as_value<R>(&mut self, work: impl FnOnce(&mut Value) -> R) -> R {
        let mut root = std::mem::take(self).into();
        let result = work(&mut root);
        *self = root.into_dict().unwrap_or_default();
        result
    }
}

pub(crate) fn part_mut<'a>(value: &'a mut Value, step: &Segment) -> Option<&'a mut Value> {
    match (step, value.as_dict().is_some()) {
        (Segment::Member(name), true) => value.as_dict_mut()?.get_mut_by_text(name),
        (Segment::Member(name), false) => value.get_mut(name.as_str()),
        (Segment::Item(position), false) => value.get_mut(position),
        _ => None,
    }
}

pub(crate) fn set(root: &mut Value, steps: &[Segment], mut value: Value) -> Result<Option<Value>> {
    let fail = |len, kind, message: &dyn std::fmt::Display| {
        Error::new(kind, message).at(Path::from_root(steps[..len].iter().cloned()))
    };
    let found =
        steps.iter().scan(&*root, |at, step| at.part(step).inspect(|part| *at = part)).count();
    let Some(at) = steps[..found].iter().try_fold(root, part_mut) else { return Ok(None) };
    let Some((first, rest)) = steps[found..].split_first() else {
        return Ok(Some(std::mem::replace(at, value)));
    };
    let is_dict = at.is_none() || at.as_dict().is_some();
    let name = match (first, at.as_slice()) {
        (Segment::Member(name), _) if is_dict => name.as_str(),
        (Segment::Item(_), Some(items)) => {
            let message = format!("this position is past the end; the length is {}", items.len());
            return Err(fail(found + 1, ErrorKind::MissingKey, &message));
        }
        _ => {
            let message = format!("this is {}, which has no such part", at.unwrapped().describe());
            return Err(fail(found, ErrorKind::TypeMismatch, &message));
        }
    };
    for (position, step) in rest.iter().enumerate().rev() {
        let Segment::Member(name) = step else {
            let message = "there is no list here, and only dicts are made on the way";
            return Err(fail(found + position + 2, ErrorKind::MissingKey, &message));
        };
        value = Dict::from([(name.as_str(), value)]).into();
    }
    match at.as_dict_mut() {
        Some(dict) => drop(dict.insert(name, value)),
        None => *at = Dict::from([(name, value)]).into(),
    }
    Ok(None)
}

pub(crate) fn remove(root: &mut Value, steps: &[Segment]) -> Option<Value> {
    let (last, before) = steps.split_last()?;
    let parent = before.iter().try_fold(root, part_mut)?;
    let removed = part_mut(parent, last)?.take();
    match (parent.unwrapped_mut(), last) {
        (Value::Dict(dict), Segment::Member(name)) => dict.remove_by_text(name),
        (Value::List(items), Segment::Item(position)) => drop(items.remove(*position)),
        (variant @ Value::Variant(_), Segment::Member(_)) => *variant = Dict::new().into(),
        _ => {}
    }
    Some(removed)
}
