//! What schemars and utoipa write for less usual types and settings.

use asdict::{Case, ErrorKind, Schema};
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, schema_for};
use serde::Serialize;
use serde_json::json;
use utoipa::{PartialSchema, ToSchema};

use super::models::{Order, order};
use super::{Validator, output};
use crate::support::policy;

#[test]
fn an_older_draft_and_inlined_types_are_rewritten_too() {
    let inlined = SchemaSettings::default().with(|it| it.inline_subschemas = true);
    let documents = [SchemaSettings::draft07(), SchemaSettings::draft2019_09(), inlined]
        .map(|it| it.for_serialize().into_generator().into_root_schema_for::<Order>());
    let rules = policy().exclude("**.pass_word, pair[0]").redact("**.sku").rename_all(Case::Camel);
    let view = rules.build().unwrap();
    for document in &documents {
        let validator = Validator::new(&view.json_schema(document).unwrap());
        for seed in 0..20 {
            let shown = output(&view, &order(&mut fastrand::Rng::with_seed(seed)));
            assert_eq!(validator.fault(&shown), None);
        }
    }
    let by_type = policy().exclude("Line::sku").build().unwrap();
    assert_eq!(by_type.json_schema(&documents[2]).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn an_array_keeps_null_for_a_dropped_item_and_a_set_may_repeat_a_mask() {
    #[derive(Serialize, JsonSchema)]
    struct Lists {
        array: [u8; 2],
        set: std::collections::BTreeSet<u8>,
    }
    let lists = Lists { array: [1, 2], set: [1, 2].into() };
    let view = policy().exclude("array[0]").redact("set[*]").build().unwrap();
    let validator = Validator::new(&view.json_schema(&schema_for!(Lists)).unwrap());
    assert_eq!(validator.fault(&output(&view, &lists)), None);
}

/// The manual warns of each of these.
#[test]
fn utoipa_misses_names_that_serde_writes() {
    #[derive(Serialize, ToSchema)]
    struct Skipped {
        id: u8,
        #[serde(skip_deserializing)]
        pin: u8,
    }
    #[derive(Serialize, ToSchema)]
    struct Renamed {
        #[serde(rename(serialize = "pin"))]
        own: u8,
    }
    #[derive(Serialize, ToSchema)]
    #[serde(untagged, rename_all_fields = "camelCase")]
    enum Cased {
        One { pin_: u8 },
    }
    #[derive(Serialize, ToSchema)]
    #[serde(transparent)]
    struct Transparent {
        inner: Renamed,
    }
    let cases = [
        (Skipped::schema(), json!(Skipped { id: 1, pin: 1 })),
        (Renamed::schema(), json!(Renamed { own: 1 })),
        (Cased::schema(), json!(Cased::One { pin_: 1 })),
        (Transparent::schema(), json!(Transparent { inner: Renamed { own: 1 } })),
    ];
    let fields = cases.map(|(schema, written)| {
        assert_eq!(written["pin"], 1);
        Schema::from_json_schema(&schema).unwrap().fields().join(",")
    });
    assert_eq!(fields, ["id", "own", "pin_", "inner"]);
}
