//! Reads a value through serde, asks the rules about each part, and writes what stays.
//!
//! The engine is one recursion. A value's `Serialize` calls the [`Reader`], which opens a container
//! and takes its parts. For each part the engine decides, and then runs that part's `Serialize`.
//! So the folders are topics and not layers, and they call each other.
//!
//! | Folder | Holds |
//! | --- | --- |
//! | `context` | what is known about the conversion, a value and a container |
//! | `read` | the `Serializer`, where serde's calls come in |
//! | `decide` | the steps of a policy, from `route.rs` on |
//! | `peek` | reading without writing, and every prediction |
//! | `write` | the outputs, and taking back what does not stay |
//! | `interop` | inner policies, and formats' own types |
//!
//! # Glossary
//!
//! The examples use `User { name: "Ada", tags: vec!["a"], bio: None }`.
//!
//! | Word | Meaning |
//! | --- | --- |
//! | leaf, container | A container has parts, as `User` and `tags` do. Any other value is a leaf. |
//! | member, item | A member has a name: a struct's field or a map's entry. An item has a position. |
//! | wrapper | `Some`, a newtype or a tag. It adds no step to a path. |
//! | step | One segment of a path. A variant with data adds one, as it does in JSON. |
//! | source | The user's value, before any rule. [`Source`](read::source::Source) hides its type. |
//! | enter | To run a value's `Serialize`. |
//! | [`Run`] | What all the values of one conversion share. |
//! | [`Offer`] | A source with the name of its Rust type. |
//! | [`Place`] | Where one value stands: its key, its parent, its hits and its checks. |
//! | [`Part`] | A source in its place, not yet entered: a member, an item or the root. |
//! | [`Frame`] | An open container. It holds what each of its parts starts with. |
//! | hits, effects | The selectors that match a value, and what they ask for, such as `REDACT`. |
//! | late | Known only once a value is being read. `#secret` matches late, and `user.bio` does not. |
//! | checks | What is still to be tested for a value, such as "drop it if it is `None`". |
//! | table, state, edge | The policy's cache: in one state of the matcher, the edge for `"name"` has its hits. |
//! | user rule | A closure or a `Rule` that was given to `filter` or `rule`. |
//! | hook | A closure that gets a value as a tree: a transform or a factory. |
//! | event | What an output gets: a leaf, or the opening or closing of a container. |
//! | buffer | An output that can be cut back: JSON text, a tree or a tape. |
//! | tape | Recorded events, to be played later. |
//! | [`Sink`] | Any other output. It may take a part unread, and have it read later or never. |
//! | stay, take back | A value stays if it goes out. A container that does not is removed from the output. |
//! | peek | To enter a value only until it is known whether it stays. `bio` needs one call for that. |
//! | condition, test | `{id != 1}` is a condition. To test it, a container is read once before it is written. |
//! | prediction | What the rules may do to a value that has not been read. |
//! | inner, outer policy | In `outer.to_json(&inner.apply(&user))`, the inner one is the outer one's source. |
//!
//! # The ladder of reads
//!
//! Every member and item starts in `Writing::part`, in `decide/route.rs`, which drops it if its
//! path is excluded or leads to no include. Any other goes down these methods of [`Part`]. Each
//! rung does its job and calls the next, so **to call a rung is to skip all the rules above it**.
//!
//! | Rung | Its job | Start here for |
//! | --- | --- | --- |
//! | 1. `ask_user_rules` | runs `filter`, `rule` and `exclude_defaults` | a member, if the policy has any of them |
//! | 2. `offer_to_sink` | lets a sink take the part unread | any other part, and a user rule's replacement |
//! | 3. `match_type` | adds the selectors for the value's Rust type | the root, the inside of a wrapper, and a part that a sink took |
//! | 4. `apply_effects` | drops or masks the value, as its hits say | a value that more selectors have just matched |
//! | 5. `serialize` | enters the value, and gives an error its path | a value that has passed rung 4, or that no rule applies to |
//! | 6. `Source::read` | calls `Serialize`, and nothing else | a stand-in for a value that is on rung 5 |
//!
//! Rungs 5 and 6 write a secret as it is. Code outside the engine starts at rung 3, as `peek` and
//! `record` do. What depends on the value itself comes after rung 6: in `decide/leaf.rs` for a
//! leaf, and in `decide/opening.rs` and `Writing::close` for a container.
//!
//! # Invariants
//!
//! 1. **A hidden value's `Serialize` does not run.** It may be slow, fail or panic. Only a need for
//!    the value makes an exception: `exclude_none` peeks at a masked field, a `Mask` or a diff
//!    reads what it hides, a closure asks for it, a condition tests it, or a transcoder must consume its input. A value
//!    that is hidden for its tag, or for serde's name for it, runs as far as the call that shows
//!    that.
//! 2. **No value is entered while its `Serialize` is on the stack.** A `Mutex` holds its lock while
//!    it serializes, and would deadlock. So a second read, to count, to compute a field or after a
//!    test, starts only once the first has returned.
//! 3. **The table keeps nothing that depends on a value.** All calls and threads share it. It holds
//!    what static names and types decide, and never a map's key or a user rule's answer. It has an
//!    edge for "these conditions held", and never which of them hold.
//!
//! # How to add a rule
//!
//! These are the places that a new way to drop a value must touch. Take `exclude_zero`, which would
//! drop each member that is `0`, and follow `exclude_empty` as its model. Paths are from `src/`.
//!
//! 1. **Take the setting.** Add it to `Settings` and its `describe` (`rules/settings.rs`), to the
//!    builder (`policy/builder.rs`), and to both `KEYS` and `read_setting` (`policy/config.rs`).
//!    Give it a `RuleKind` (`rules/rule_kind.rs`), so that a report can name it.
//! 2. **Give it a flag** in `engine/context/checks.rs`, and set that in `Run::new`. If the first
//!    event of a value decides, add the flag to `DROP_BY_SHAPE`, which most predictions test.
//!    `checks_inside` (`engine/decide/opening.rs`) says which containers hand it to their parts.
//! 3. **Clear the flag where it stops holding.** `pass_wrapper` (`engine/read/wrapper.rs`) does so
//!    inside `Some`, `Part::enter_private` (`engine/interop/format_types.rs`) inside a format's own
//!    leaf, and `add_type_selectors` (`engine/decide/part.rs`) under a type's mask.
//! 4. **Drop the value**, and note a `Reason` (`engine/write/trace.rs`) for `explain` and `patch`.
//!
//!    | Decided by | Drop it in |
//!    | --- | --- |
//!    | its path | `Frame::drops` (`engine/decide/route.rs`), and `enter_types` for a variant's step |
//!    | a leaf | `Place::leaf` (`engine/decide/leaf.rs`) |
//!    | a container's parts | `set_stays` (`engine/decide/opening.rs`), then `close` and `withdraw` (`engine/write/writing.rs`) |
//!    | a sibling | `engine/decide/conditions.rs` |
//!    | the whole value | `ask_user_rules` (`engine/decide/user_rules.rs`) |
//!
//! 5. **Go through every prediction** in `engine/peek/predict.rs`, whose head lists them. The
//!    compiler does not notice one that misses the rule. `has_rules_inside`, for one, names its
//!    flags singly, and without the new flag the zeros in raw JSON would go out.
//! 6. **Tell the code that has no value.** A new kind of selector needs `rules/cursor.rs`, beside
//!    `selector/` and `work_out` in `rules/table.rs`. A rule that drops `None` needs
//!    `may_write_null` in `schema/view.rs`. `output/explain.rs` and `patch` act on each `Reason`:
//!    `Unfilled` means that the member would go out if it were filled, and `Unwanted` that it is
//!    hidden.
//! 7. **Teach the tests.** Add the rule to the plain model in `tests/suite/support/naive.rs`, and
//!    the seeded laws try it in every output. Describe it in `docs/policies.md` and
//!    `docs/policy-files.md`.

mod context;
mod decide;
mod interop;
mod peek;
mod read;
mod write;

pub(crate) use self::context::frame::Frame;
pub(crate) use self::context::place::Place;
pub(crate) use self::context::read_result::ReadResult;
pub(crate) use self::context::run::Run;
pub(crate) use self::context::target::Target;
pub(crate) use self::decide::part::Part;
pub(crate) use self::peek::Peeker;
pub(crate) use self::read::offer::Offer;
pub(crate) use self::read::reader::Reader;
pub(crate) use self::read::resumable_root::{Call, ResumableRoot, needs_root, read_unseen};
pub(crate) use self::read::slot::Slot;
pub(crate) use self::read::wrapper::Rewrapped;
pub(crate) use self::write::out::Out;
pub(crate) use self::write::sink::{Items, Sink};
pub(crate) use self::write::trace::{Outcome, Reason, Trace, Traced};
