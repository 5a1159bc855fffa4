//! The manual. These are the pages under `docs/`, and their examples run as tests.

/// A link's first definition wins, so these replace a page's links to files.
macro_rules! pages {
    ($($name:ident $file:literal)*) => {$(
        /// [formats]: crate::guide::formats
        /// [limits]: crate::guide::limits
        /// [performance]: crate::guide::performance
        /// [policies]: crate::guide::policies
        /// [recipes]: crate::guide::recipes
        /// [repr]: crate::guide::repr
        /// [selectors]: crate::guide::selectors
        /// [tree]: crate::guide::tree
        ///
        #[doc = include_str!(concat!("../docs/", $file))]
        pub mod $name {}
    )*};
}

pages! {
    architecture "architecture.md"
    comparison "comparison.md"
    formats "formats.md"
    limits "limits.md"
    performance "performance.md"
    policies "policies.md"
    policy_files "policy-files.md"
    python "python.md"
    recipes "recipes.md"
    repr "repr.md"
    selectors "selectors.md"
    tree "tree.md"
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
