//! Finds out what must be known about a part before it is sent.

use super::checks::Checks;
use super::member::dropped_by_path;
use super::out::{Out, Outcome, Part};
use super::slot::{Frame, Reach, Wait};
use super::verdict::Glance;
use crate::base::error::Result;
use crate::event::Space;
use crate::rules::Edge;
use crate::selector::Effects;

pub(super) enum Screened {
    Send,
    /// The part is not sent. `None` means that the container wants no more.
    Settled(Option<Outcome>),
}

/// What must be known about a part before it is sent, in a look, a repr or an outer policy.
#[inline(never)]
pub(super) fn screen(
    frame: &Frame<'_>,
    part: Part<'_>,
    edge: &Edge,
    mut out: Out<'_, '_>,
) -> Result<Screened> {
    // A part that an inner policy drops has no position, and does not fill its container.
    let must_know =
        frame.wait.get() == Wait::Offered || frame.inside.position.has_indexes || out.is_look();
    if frame.checks.has(Checks::ABSENT) && must_know {
        let slot = &part.slot.sealed(Reach::Nothing, part.slot.type_name);
        if let Outcome::Absent =
            (Part { slot, ..part }).glance(Checks::NOTHING, &mut Glance::default())
        {
            return Ok(Screened::Settled(Some(Outcome::Absent)));
        }
    }
    if frame.wait.get() == Wait::Offered {
        frame.release(&mut out)?;
    }
    let space = match &mut out {
        _ if frame.wait.get() != Wait::Nothing => Space::Free,
        Out::Look(_) => Space::None,
        Out::Push(sink) => sink.space(),
        _ => Space::Free,
    };
    match space {
        Space::Free => Ok(Screened::Send),
        Space::None => {
            part.pass_over();
            Ok(Screened::Settled(None))
        }
        Space::ForMark => {
            let matcher = frame.slot.run.rules.matcher();
            let is_sure = !part.slot.checks.has(Checks::SHAPE | Checks::PRUNE | Checks::JUDGED)
                && !(matcher.tag_effects() | matcher.value_effects()).has(Effects::EXCLUDE);
            let stays = match is_sure {
                true => dropped_by_path(part.slot, edge).is_none(),
                false => {
                    frame.send(part, edge, Out::Look(&mut (&mut Glance::default() as _)))?.is_sent()
                }
            };
            if !stays {
                return Ok(Screened::Settled(Some(Outcome::Dropped)));
            }
            out.sink().map_or(Ok(()), |sink| sink.cut())?;
            Ok(Screened::Settled(None))
        }
    }
}
