//! Times the two cases in which the table of decisions could stop helping.

use std::collections::BTreeMap;
use std::hint::black_box;

use asdict::Policy;
use serde::Serialize;

use crate::race::Race;
use crate::support::Outcome;
use crate::support::models::Twitter;

#[derive(Serialize)]
struct Node {
    left: Option<Box<Node>>,
    right: Option<Box<Node>>,
    secret: u8,
}

fn tree(depth: u8) -> Option<Box<Node>> {
    let depth = depth.checked_sub(1)?;
    Some(Node { left: tree(depth), right: tree(depth), secret: 0 }.into())
}

#[derive(Serialize)]
struct Reply<T> {
    data: T,
}

pub(crate) fn run(twitter: &Twitter) -> Outcome {
    let build = || Policy::builder().exclude("data.**.pw, Node::secret").build();
    let (policy, after_tree) = (build()?, build()?);
    after_tree.to_json(&Reply { data: tree(16) })?;
    let (reply, keyed) = (Reply { data: twitter }, BTreeMap::from([("data", twitter)]));
    Race::new("the table: twitter")
        .with("below a field", || policy.to_json(black_box(&reply)))
        .with("below a map's key", || policy.to_json(black_box(&keyed)))
        .with("after a recursive tree", || after_tree.to_json(black_box(&reply)))
        .run();
    Ok(())
}
