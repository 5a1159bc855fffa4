//! The binary forms of two BSON types, which the tree holds as text and BSON takes only as bytes.

/// The bytes of a UUID in its usual spelling.
pub(crate) fn uuid_bytes(text: &str) -> Option<[u8; 16]> {
    let digits = text.replace('-', "");
    u128::from_str_radix(&digits, 16).ok().filter(|_| digits.len() == 32).map(u128::to_be_bytes)
}

/// The IEEE 754 decimal128 bytes of a number as bson prints it, least significant first.
pub(crate) fn decimal_bytes(text: &str) -> Option<[u8; 16]> {
    const EXPONENT_BIAS: i32 = 6176;
    const EXPONENT_SHIFT: u32 = 113;
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let bits = match unsigned {
        "Infinity" => 0x78 << 120,
        "NaN" => 0x7c << 120,
        _ => {
            let (mantissa, power) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let digits = [whole, fraction].concat().parse::<u128>().ok()?;
            let exponent = i32::from(power.parse::<i16>().ok()?) + EXPONENT_BIAS;
            let exponent = u128::try_from(exponent).ok()?.checked_sub(fraction.len() as u128)?;
            if digits >= 10_u128.pow(34) || exponent >= 3 << 12 {
                return None;
            }
            exponent << EXPONENT_SHIFT | digits
        }
    };
    Some((u128::from(text.starts_with('-')) << 127 | bits).to_le_bytes())
}
