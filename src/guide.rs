//! The manual. These are the pages under `docs/`, whose examples the crate `extras` runs.

/// A link's first definition wins, so these replace a page's links to files.
macro_rules! pages {
    ($($name:ident $file:literal)*) => {$(
        /// [checking]: crate::guide::checking
        /// [dicts]: crate::guide::dicts
        /// [formats]: crate::guide::formats
        /// [json-schema]: crate::guide::json_schema
        /// [limits]: crate::guide::limits
        /// [logs]: crate::guide::logs
        /// [patching]: crate::guide::patching
        /// [performance]: crate::guide::performance
        /// [policies]: crate::guide::policies
        /// [policy-files]: crate::guide::policy_files
        /// [python]: crate::guide::python
        /// [recipes]: crate::guide::recipes
        /// [repr]: crate::guide::repr
        /// [secrets]: crate::guide::secrets
        /// [selectors]: crate::guide::selectors
        /// [tree]: crate::guide::tree
        ///
        #[doc = include_str!(concat!("../docs/", $file))]
        pub mod $name {}
    )*};
}

pages! {
    architecture "architecture.md"
    checking "checking.md"
    comparison "comparison.md"
    dicts "dicts.md"
    formats "formats.md"
    json_schema "json-schema.md"
    limits "limits.md"
    logs "logs.md"
    patching "patching.md"
    performance "performance.md"
    policies "policies.md"
    policy_files "policy-files.md"
    python "python.md"
    recipes "recipes.md"
    repr "repr.md"
    secrets "secrets.md"
    selectors "selectors.md"
    tree "tree.md"
}
