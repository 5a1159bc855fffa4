//! The data that the benchmarks share.

pub(crate) mod models;
mod sample;

use std::error::Error;
use std::path::Path;

use serde::de::DeserializeOwned;

use self::models::{Canada, Catalog, Triple, Twitter};
use self::sample::Sample;

pub(crate) type Outcome<T = ()> = Result<T, Box<dyn Error>>;

pub(crate) struct Data {
    pub(crate) twitter: Twitter,
    pub(crate) catalog: Catalog,
    pub(crate) canada: Canada,
    pub(crate) triple: Triple,
}

impl Data {
    /// Reads the folder of corpora that the command line names, or else generates seeded data.
    pub(crate) fn load() -> Outcome<Self> {
        let folder = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
        println!("data: {}", if folder.is_some() { "corpora" } else { "seeded" });
        let folder = folder.as_deref().map(Path::new);
        Ok(Self {
            twitter: read(folder, "twitter.json")?,
            catalog: read(folder, "citm_catalog.json")?,
            canada: read(folder, "canada.json")?,
            triple: read(None, "")?,
        })
    }

    /// The twitter data with ten times as many statuses.
    pub(crate) fn tenfold(&self) -> Twitter {
        let statuses = vec![self.twitter.statuses.clone(); 10].concat();
        Twitter { statuses, ..self.twitter.clone() }
    }
}

fn read<T: Sample + DeserializeOwned>(folder: Option<&Path>, name: &str) -> Outcome<T> {
    let Some(path) = folder.map(|folder| folder.join(name)) else {
        return Ok(T::sample(&mut fastrand::Rng::with_seed(7)));
    };
    let failed = |error: &dyn Error| format!("cannot read {}: {error}", path.display());
    let json = std::fs::read(&path).map_err(|error| failed(&error))?;
    Ok(serde_json::from_slice(&json).map_err(|error| failed(&error))?)
}
