//! The record that the server holds.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, JsonSchema, PartialEq)]
pub(crate) struct Order {
    pub(crate) id: usize,
    status: Status,
    note: Option<String>,
    ship_to: Address,
    lines: Vec<Line>,
}

#[derive(Serialize, Deserialize, JsonSchema, PartialEq)]
pub(crate) enum Status {
    Draft,
    Sent,
}

#[derive(Serialize, Deserialize, JsonSchema, PartialEq)]
struct Address {
    city: String,
    phone: String,
    door_code: Option<String>,
}

#[derive(Serialize, Deserialize, JsonSchema, PartialEq)]
struct Line {
    line_id: u32,
    sku: String,
    quantity: u8,
    price: u32,
    cost: u32,
}

impl Order {
    /// Gives each new line its real key and price, in place of the fill that it has come with.
    pub(crate) fn complete_lines(&mut self, last_id: &mut u32) {
        for line in self.lines.iter_mut().filter(|line| line.line_id == 0) {
            *last_id += 1;
            (line.line_id, line.price, line.cost) = (*last_id, 500, 321);
        }
    }
}
