//! Seeded values for the models.

use std::collections::BTreeMap;

use fastrand::Rng;

pub(crate) trait Sample {
    fn sample(rng: &mut Rng) -> Self;
}

/// Declares structs whose fields are sampled by their type, or by the closure after `=`.
macro_rules! models {
    ($(
        $(#[$meta:meta])*
        struct $name:ident { $($(#[$field_meta:meta])* $field:ident: $type:ty $(= $make:expr)?),* $(,)? }
    )*) => {$(
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        $(#[$meta])*
        pub(crate) struct $name {
            $($(#[$field_meta])* pub(crate) $field: $type,)*
        }

        impl Sample for $name {
            fn sample(rng: &mut fastrand::Rng) -> Self {
                Self { $($field: models!(@make $($make)?)(rng),)* }
            }
        }
    )*};
    (@make) => { Sample::sample };
    (@make $make:expr) => { $make };
}

pub(crate) use models;

/// Makes from `least` to `most` parts.
pub(crate) fn many<T: Sample, C: FromIterator<T>>(
    least: usize,
    most: usize,
) -> impl Fn(&mut Rng) -> C {
    move |rng| (0..rng.usize(least..=most)).map(|_| T::sample(rng)).collect()
}

macro_rules! samples {
    ($([$($generic:ident),*] $type:ty, |$rng:pat_param| $value:expr;)*) => {$(
        impl<$($generic: Sample),*> Sample for $type {
            fn sample($rng: &mut Rng) -> Self {
                $value
            }
        }
    )*};
}

samples! {
    [] (), |_| ();
    [] bool, |rng| rng.bool();
    [] i32, |rng| rng.i32(-40_000..40_000);
    [] u32, |rng| rng.u32(..) >> rng.u32(..32);
    [] u64, |rng| rng.u64(..) >> 5;
    [] f64, |rng| rng.f64() * 180.0 - 90.0;
    [] String, |rng| {
        let most = if rng.u8(..3) == 0 { 120 } else { 20 };
        (0..rng.usize(2..most)).map(|_| rng.alphanumeric()).collect()
    };
    [T] Box<T>, |rng| Box::new(T::sample(rng));
    [T] Option<T>, |rng| (rng.u8(..5) < 2).then(|| T::sample(rng));
    [T] Vec<T>, |rng| many::<T, _>(0, 1)(rng);
    [A, B] (A, B), |rng| (A::sample(rng), B::sample(rng));
}

impl<K: Sample + Ord, V: Sample> Sample for BTreeMap<K, V> {
    fn sample(rng: &mut Rng) -> Self {
        many::<(K, V), _>(0, 30)(rng)
    }
}
