//! An answer that is no success, as `application/problem+json` (RFC 9457).

use asdict::ErrorKind;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value as Json, json};

pub(crate) struct Problem {
    status: StatusCode,
    errors: Vec<Json>,
}

impl From<StatusCode> for Problem {
    fn from(status: StatusCode) -> Self {
        Self { status, errors: Vec::new() }
    }
}

impl From<asdict::Error> for Problem {
    fn from(error: asdict::Error) -> Self {
        if !error.is_client_error() {
            eprintln!("{error}");
            return StatusCode::INTERNAL_SERVER_ERROR.into();
        }
        let is_forbidden = error.all().all(|it| it.kind() == ErrorKind::Forbidden);
        let errors = error
            .all()
            .map(|it| json!({ "pointer": it.path().to_pointer(), "detail": it.message() }));
        let status = if is_forbidden { StatusCode::FORBIDDEN } else { StatusCode::BAD_REQUEST };
        Self { status, errors: errors.collect() }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let Self { status, errors } = self;
        let body = json!({ "title": status.canonical_reason(), "status": status.as_u16(), "errors": errors });
        (status, [(header::CONTENT_TYPE, "application/problem+json")], body.to_string())
            .into_response()
    }
}
