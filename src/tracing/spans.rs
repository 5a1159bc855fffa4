//! Keeps the fields of a span, for each layer apart.
//!
//! tracing-subscriber's own store has one text for each type of formatter, so two layers with
//! different policies would share it. It is also locked while a value is formatted, so a `Serialize`
//! that logs would deadlock. Here no user code runs under the span's lock.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tracing_subscriber::registry::{LookupSpan, SpanRef};

use super::fields::{Collector, Field, Record};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct LayerId(u64);

struct Store(Vec<(LayerId, Arc<Vec<Field>>)>);

impl LayerId {
    pub(super) fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }

    /// The fields that this layer has shaped.
    pub(super) fn fields<'a>(self, span: &SpanRef<'a, impl LookupSpan<'a>>) -> Arc<Vec<Field>> {
        let extensions = span.extensions();
        let own = extensions.get::<Store>().and_then(|it| it.0.iter().find(|it| it.0 == self));
        own.map(|it| it.1.clone()).unwrap_or_default()
    }

    /// Shapes the fields in `record`, and puts them in the place of those with the same names.
    pub(super) fn record<'a>(
        self,
        span: &SpanRef<'a, impl LookupSpan<'a>>,
        collector: Collector<'_>,
        record: Record<'_>,
    ) {
        let (shaper, earlier) = (collector.shaper, self.fields(span));
        let mut changed = collector.shape(record, &earlier);
        if !shaper.tests_any_field() {
            changed.iter_mut().for_each(|it| it.source = None);
        }

        let mut extensions = span.extensions_mut();
        let mut store = extensions.remove::<Store>().unwrap_or(Store(Vec::new()));
        let own = store.0.iter().position(|it| it.0 == self).map(|at| store.0.swap_remove(at).1);
        let was_overtaken = own.as_ref().is_some_and(|it| !Arc::ptr_eq(it, &earlier));
        drop(earlier);
        let mut fields = own.map(Arc::unwrap_or_clone).unwrap_or_default();
        for field in changed {
            match fields.iter_mut().find(|it| it.name == field.name) {
                Some(old) => *old = field,
                None => fields.push(field),
            }
        }
        // Two calls at once have not seen each other's fields, so a condition may have been missed.
        if was_overtaken && fields.iter().any(|it| shaper.may_test(&it.name)) {
            fields.iter_mut().for_each(Field::redact);
        }
        store.0.push((self, Arc::new(fields)));
        extensions.insert(store);
    }
}
