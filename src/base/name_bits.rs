//! A small Bloom filter's view of a name.

/// Mixes a name's length and three of its bytes. For a field's name, the compiler works it out.
#[inline(always)]
fn fingerprint(name: &str) -> u32 {
    let byte = |at: usize| name.as_bytes().get(at).copied().unwrap_or(0);
    let len = name.len();
    let sample = u32::from_le_bytes([byte(0), byte(len / 2), byte(len.wrapping_sub(1)), len as u8]);
    sample.wrapping_mul(0x9e37_79b1)
}

/// Up to three of 64 bits. A set of names that lacks one of them lacks the name.
#[inline(always)]
pub(crate) fn name_bits(name: &str) -> u64 {
    let bit = |shift: u32| 1 << ((fingerprint(name) >> shift) % 64);
    bit(12) | bit(18) | bit(24)
}

/// Whether the set with the bits `names` may hold `name`.
#[inline(always)]
pub(crate) fn may_hold(names: u64, name: &str) -> bool {
    name_bits(name) & !names == 0
}

/// A name's place in a Bloom filter of four words.
#[derive(Clone, Copy)]
pub(crate) struct Fingerprint {
    word: u8,
    bits: u64,
}

impl Fingerprint {
    #[inline(always)]
    pub(crate) fn of(name: &str) -> Self {
        Self { word: (fingerprint(name) >> 30) as u8, bits: name_bits(name) }
    }

    /// Adds the name to `filter`, and says whether it may have been there already.
    #[inline(always)]
    pub(crate) fn add_to(self, filter: &mut [u64; 4]) -> bool {
        let word = &mut filter[usize::from(self.word % 4)];
        let before = *word;
        *word |= self.bits;
        before == *word
    }
}
