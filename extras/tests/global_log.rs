//! tracing passes on an event that is logged inside another only to a global subscriber, and only
//! while no thread has one of its own. So this test has a process to itself.

#[path = "ecosystem/log.rs"]
mod log;

use asdict::Policy;
use asdict::tracing::{json, value};
use serde::{Serialize, Serializer};
use serde_json::json;
use tracing::field::Empty;
use tracing::{info, info_span};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry;

use self::log::Log;

#[test]
fn a_serialize_or_a_hook_that_logs_neither_deadlocks_nor_recurses() {
    struct Chatty;
    impl Serialize for Chatty {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            info!(again = value(self), loud = 1);
            tracing::Span::current().record("late", value(self));
            out.serialize_u8(7)
        }
    }
    let rules = Policy::builder().transform("loud", |it| {
        info!(loud = 2);
        Ok(it)
    });
    let log = Log::default();
    let layer = json(rules.build().unwrap()).with_writer(log.clone());
    tracing::subscriber::set_global_default(registry().with(layer)).unwrap();
    let span = info_span!("s", late = Empty).entered();
    span.record("late", value(&Chatty));
    info!(last = value(&Chatty));
    let lines = log.lines();
    assert_eq!(lines.len(), 3);
    assert_eq!((&lines[1]["span"]["late"], &lines[2]["fields"]["last"]), (&json!(7), &json!(7)));
    assert!(lines[0]["fields"]["again"].as_str().unwrap().ends_with("Chatty"));
}
