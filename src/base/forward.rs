//! Macros for the parts of serde's wide traits that only forward.

/// Calls `$callback!` with the method, type and kind of each number and of `bool`.
macro_rules! each_primitive {
    ($callback:ident) => {
        $callback! {
            serialize_bool bool Bool,
            serialize_i8 i8 I8, serialize_i16 i16 I16, serialize_i32 i32 I32,
            serialize_i64 i64 I64, serialize_i128 i128 I128,
            serialize_u8 u8 U8, serialize_u16 u16 U16, serialize_u32 u32 U32,
            serialize_u64 u64 U64, serialize_u128 u128 U128,
            serialize_f32 f32 F32, serialize_f64 f64 F64
        }
    };
}

/// Implements the listed compound traits by a type's own methods: `item` for
/// the four positional traits, `field` and `skipped` for the two named ones,
/// and `finish` for all.
macro_rules! compound {
    ($generics:tt $type:ty => $ok:ty, $error:ty: $($name:ident),+) => {
        $($crate::base::forward::compound!(@one $name $generics $type, $ok, $error);)+
    };
    (@one SerializeSeq $($rest:tt)*) => {
        $crate::base::forward::compound!(@items SerializeSeq serialize_element $($rest)*);
    };
    (@one SerializeTuple $($rest:tt)*) => {
        $crate::base::forward::compound!(@items SerializeTuple serialize_element $($rest)*);
    };
    (@one SerializeTupleStruct $($rest:tt)*) => {
        $crate::base::forward::compound!(@items SerializeTupleStruct serialize_field $($rest)*);
    };
    (@one SerializeTupleVariant $($rest:tt)*) => {
        $crate::base::forward::compound!(@items SerializeTupleVariant serialize_field $($rest)*);
    };
    (@one $name:ident [$($generics:tt)*] $type:ty, $ok:ty, $error:ty) => {
        impl<$($generics)*> serde::ser::$name for $type {
            type Ok = $ok;
            type Error = $error;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn serialize_field<T>(&mut self, name: &'static str, value: &T) -> Result<(), $error>
            where
                T: serde::Serialize + ?Sized,
            {
                self.field(name, value)
            }

            #[inline]
            fn skip_field(&mut self, name: &'static str) -> Result<(), $error> {
                self.skipped(name)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn end(self) -> Result<$ok, $error> {
                self.finish()
            }
        }
    };
    (@items $name:ident $method:ident [$($generics:tt)*] $type:ty, $ok:ty, $error:ty) => {
        impl<$($generics)*> serde::ser::$name for $type {
            type Ok = $ok;
            type Error = $error;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $method<T: serde::Serialize + ?Sized>(&mut self, value: &T) -> Result<(), $error> {
                self.item(value)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn end(self) -> Result<$ok, $error> {
                self.finish()
            }
        }
    };
}

/// Implements `Serializer` methods that pass their arguments on unchanged. The
/// closure makes the call: it gets `self`, and a macro
/// that applies the method to the serializer it is given.
macro_rules! forward {
    (|$this:ident, $call:ident| $body:expr; ) => {};
    (|$this:ident, $call:ident| $body:expr;
     $method:ident $(<$generic:ident: $bound:path>)? ($($argument:ident: $type:ty),*) -> $ok:ty;
     $($rest:tt)*
    ) => {
        #[inline]
        fn $method $(<$generic: $bound + ?Sized>)? (self, $($argument: $type),*) -> Result<$ok, Self::Error> {
            let $this = self;
            macro_rules! $call {
                ($target:expr) => { serde::Serializer::$method($target, $($argument),*) };
            }
            $body
        }
        $crate::base::forward::forward!(|$this, $call| $body; $($rest)*);
    };
}

/// As [`forward`], for every method that writes a value with no parts, floats
/// and `collect_str` aside.
macro_rules! forward_leaves {
    (|$this:ident, $call:ident| $body:expr) => {
        $crate::base::forward::forward! { |$this, $call| $body;
            serialize_bool(value: bool) -> Self::Ok;
            serialize_i8(value: i8) -> Self::Ok;
            serialize_i16(value: i16) -> Self::Ok;
            serialize_i32(value: i32) -> Self::Ok;
            serialize_i64(value: i64) -> Self::Ok;
            serialize_i128(value: i128) -> Self::Ok;
            serialize_u8(value: u8) -> Self::Ok;
            serialize_u16(value: u16) -> Self::Ok;
            serialize_u32(value: u32) -> Self::Ok;
            serialize_u64(value: u64) -> Self::Ok;
            serialize_u128(value: u128) -> Self::Ok;
            serialize_char(value: char) -> Self::Ok;
            serialize_str(value: &str) -> Self::Ok;
            serialize_bytes(value: &[u8]) -> Self::Ok;
            serialize_none() -> Self::Ok;
            serialize_unit() -> Self::Ok;
            serialize_unit_struct(name: &'static str) -> Self::Ok;
            serialize_unit_variant(of: &'static str, index: u32, name: &'static str) -> Self::Ok;
        }
    };
}

/// `?` without its conversion, which is compiled anew for each type that it meets.
macro_rules! attempt {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return Err(error),
        }
    };
    ($result:expr, |$error:ident| $convert:expr) => {
        match $result {
            Ok(value) => value,
            Err($error) => return Err($convert),
        }
    };
}

pub(crate) use {attempt, compound, each_primitive, forward, forward_leaves};
