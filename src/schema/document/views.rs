//! Puts the views together as one document, with a definition for each that differs.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::Write;
use std::hash::Hash;

use serde_json::{Value as Json, json};

use super::keywords::each_schema;
use super::source::{FOLDERS, Reference, definitions, to_json};
use super::{Object, one_of};
use crate::base::error::Result;
use crate::value::Value;

/// If views still turn out to differ after so many references, none are merged.
const MAX_ROUNDS: usize = 256;

/// A definition, as it is written for one place. The first view is the root's.
pub(super) struct View<'a> {
    pub(super) target: Reference<'a>,
    pub(super) schema: Json,
    /// Whether a rule may change a value of it.
    pub(super) is_changed: bool,
}

pub(super) fn assemble(mut views: Vec<View<'_>>, document: &Value) -> Result<Json> {
    let links: Vec<_> = views.iter_mut().map(|it| links_of(&mut it.schema)).collect();
    spread_changes(&mut views, &links);
    let schemas: Vec<_> = views.iter().map(|it| it.schema.clone()).collect();
    let mut work_left = one_of::MAX_WORK;
    for view in views.iter_mut().filter(|it| it.is_changed) {
        each_schema(&mut view.schema, &mut |it| one_of::loosen(it, &schemas, &mut work_left));
    }

    let firsts = first_equal_views(&views, &links);
    let used = used_views(&links, &firsts);
    let homes = homes(&views, &used, document);
    let pointer = |number: usize| homes[&firsts[number]].pointer();
    let mut root = Json::Null;
    for (number, mut view) in views.into_iter().enumerate().filter(|(it, _)| used.contains(it)) {
        each_link(&mut view.schema, &mut |link, number| *link = pointer(number).into());
        let Home { folder, name } = &homes[&number];
        if number == 0 {
            root = view.schema;
        } else if root.is_object() {
            folder.iter().fold(&mut root, |at, step| &mut at[step])[name] = view.schema;
        }
    }
    for keyword in ["$schema", "$id", "id"] {
        if let (Some(data), Json::Object(root)) = (document.get(keyword), &mut root) {
            root.insert(keyword.into(), to_json(data)?);
        }
    }
    Ok(root)
}

/// Calls `visit` for each value that holds the number of a view.
fn each_link(schema: &mut Json, visit: &mut dyn FnMut(&mut Json, usize)) {
    let mut visit = |link: &mut Json| {
        if let Some(number) = link.as_u64() {
            visit(link, number as usize);
        }
    };
    each_schema(schema, &mut |schema| {
        schema.get_mut("$ref").into_iter().for_each(&mut visit);
        let mapping = schema.get_mut("discriminator").and_then(|it| it.get_mut("mapping"));
        mapping
            .and_then(Json::as_object_mut)
            .into_iter()
            .flat_map(Object::values_mut)
            .for_each(&mut visit);
    });
}

fn links_of(schema: &mut Json) -> Vec<usize> {
    let mut links = Vec::new();
    each_link(schema, &mut |_, number| links.push(number));
    links
}

/// A view that refers to a changed one is changed too.
fn spread_changes(views: &mut [View<'_>], links: &[Vec<usize>]) {
    let mut users = vec![Vec::new(); views.len()];
    for (user, links) in links.iter().enumerate() {
        links.iter().for_each(|&it| users[it].push(user));
    }
    let mut due: Vec<_> = (0..views.len()).filter(|&it| views[it].is_changed).collect();
    while let Some(changed) = due.pop() {
        for &user in &users[changed] {
            if !std::mem::replace(&mut views[user].is_changed, true) {
                due.push(user);
            }
        }
    }
}

/// For each view, the first one of the same definition that says the same. Views start as equal if
/// they differ only in their links, and are split until their links lead to equal views too.
fn first_equal_views(views: &[View<'_>], links: &[Vec<usize>]) -> Vec<usize> {
    let mut firsts = first_equal(views.iter().map(|view| {
        let mut schema = view.schema.clone();
        each_link(&mut schema, &mut |link, _| *link = json!(0));
        (std::ptr::from_ref(view.target.source.schema), schema.to_string())
    }));
    for _ in 0..MAX_ROUNDS {
        let split = first_equal(
            links
                .iter()
                .zip(&firsts)
                .map(|(links, own)| (own, links.iter().map(|&it| firsts[it]).collect::<Vec<_>>())),
        );
        if split == firsts {
            return firsts;
        }
        firsts = split;
    }
    (0..views.len()).collect()
}

/// For each key, the position of the first that equals it.
fn first_equal<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut seen = HashMap::new();
    keys.enumerate().map(|(position, key)| *seen.entry(key).or_insert(position)).collect()
}

/// The views that the root reaches. The walk may have thrown away the only link to one.
fn used_views(links: &[Vec<usize>], firsts: &[usize]) -> BTreeSet<usize> {
    let (mut used, mut due) = (BTreeSet::new(), vec![0]);
    while let Some(number) = due.pop() {
        if used.insert(number) {
            due.extend(links[number].iter().map(|&it| firsts[it]));
        }
    }
    used
}

/// Where a view stands in the new document. The root has no folder.
struct Home {
    folder: &'static [&'static str],
    name: String,
}

impl Home {
    fn pointer(&self) -> String {
        if self.folder.is_empty() {
            return "#".into();
        }
        let mut pointer = format!("#/{}/", self.folder.join("/"));
        for byte in self.name.replace('~', "~0").replace('/', "~1").bytes() {
            match byte.is_ascii_alphanumeric() || b"-._~$".contains(&byte) {
                true => pointer.push(byte.into()),
                false => drop(write!(pointer, "%{byte:02X}")),
            }
        }
        pointer
    }
}

/// The first view of a definition keeps its name. The next is `Name_2`, if that is free.
fn homes(views: &[View<'_>], used: &BTreeSet<usize>, document: &Value) -> HashMap<usize, Home> {
    let (mut own_folders, mut taken) = (HashMap::new(), HashSet::new());
    for (folder, name, schema) in definitions(document) {
        own_folders.insert(std::ptr::from_ref(schema), folder);
        taken.insert(name);
    }
    let (mut homes, mut named, mut counts) = (HashMap::new(), HashSet::new(), HashMap::new());
    homes.insert(0, Home { folder: &[], name: String::new() });
    for &number in used.range(1..) {
        let view = &views[number];
        let target = std::ptr::from_ref(view.target.source.schema);
        let (folder, stem) =
            (own_folders.get(&target), view.target.name.as_deref().unwrap_or("Root"));
        let mut name = stem.to_owned();
        if folder.is_none() || !named.insert(target) {
            while !taken.insert(name.clone()) {
                let count = counts.entry(stem).or_insert(1);
                *count += 1;
                name = format!("{stem}_{count}");
            }
        }
        homes.insert(number, Home { folder: folder.unwrap_or(&FOLDERS[0]), name });
    }
    homes
}
