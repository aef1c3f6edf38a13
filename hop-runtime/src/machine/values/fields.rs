//! Building a struct in place, where one built elsewhere would have to be copied.

/// Writes fields behind the pointer `$this`. With `but`, it does not compile unless each field of the
/// struct is either written or listed there.
macro_rules! write_fields {
    ($this:ident: $Type:ident { $($field:ident: $value:expr,)* } $(but $($other:ident),*)?) => {
        write_fields!(@check $Type [$($field)*] $($($other)*)?);
        $((&raw mut (*$this).$field).write($value);)*
    };
    (@check $Type:ident [$($field:ident)*]) => {};
    (@check $Type:ident [$($field:ident)*] $($other:ident)+) => {
        let _ = |$Type { $($field: _,)* $($other: _,)+ }: &$Type| ();
    };
}

pub(in crate::machine) use write_fields;
