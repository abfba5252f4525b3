//! Links every place in the input to the last one whose key had the same hash.

use crate::buffer::Buffer;
use crate::lz77::window::{MARGIN, Text};

/// A byte's number in the stream, modulo 2^16. A link that is older than that leads to a wrong place, which fails
/// the comparison like any other collision.
pub(super) type Place = u16;

/// Odd, and about 2^64 over the golden ratio, so that the high bits of a product depend on the whole key.
pub(super) const HASH_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

/// How many heads and links there are. Both are powers of two.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Sizes {
    pub(crate) heads: usize,
    pub(crate) links: usize,
}

/// Hash chains.
#[derive(Clone, Default)]
pub(super) struct Chains {
    /// The last place of each hash, then a ring with the link of each recent place.
    places: Buffer<Place>,
    sizes: Sizes,
    /// 3 to 8, or 16.
    key_bytes: usize,
    /// The number of the first byte whose key is not yet entered.
    next: u32,
}

impl Chains {
    pub(super) fn with_room(sizes: Sizes) -> Self {
        Chains { places: Buffer::with_capacity(sizes.heads + sizes.links), ..Chains::default() }
    }

    pub(super) fn clear(&mut self) {
        self.sizes = Sizes::default();
    }

    /// Leaves out the keys before index `at`.
    pub(super) fn skip_to(&mut self, text: Text, at: usize) {
        self.next = text.origin.wrapping_add(text.index_from(self.next).max(at) as u32);
    }

    /// Enters the keys that start before index `end`, as far as they are whole. With another key or more links than
    /// before, it starts afresh from the history.
    pub(super) fn enter(&mut self, text: Text, end: usize, key_bytes: usize, sizes: Sizes) {
        if sizes.links > self.sizes.links {
            let len = sizes.heads + sizes.links;
            self.places.clear();
            self.places.lengthen(len, &[len]);
            (self.sizes, self.key_bytes) = (sizes, 0);
        }
        let mut at = if key_bytes == self.key_bytes { text.index_from(self.next) } else { MARGIN };
        let ((heads, links), end) = (self.places.split_at_mut(self.sizes.heads), end.min(text.end + 1 - key_bytes));
        let mut linker = Linker { text, key_bytes, heads };
        while at < end {
            let slot = usize::from(place_of(text, at)) & (links.len() - 1);
            let len = (end - at).min(links.len() - slot);
            linker.link(at, &mut links[slot..slot + len]);
            at += len;
        }
        (self.key_bytes, self.next) = (key_bytes, text.origin.wrapping_add(at as u32));
    }

    #[inline(always)]
    pub(super) fn links(&self) -> Links<'_> {
        let ring = &self.places[self.sizes.heads..];
        // Knowing this, the compiler drops the bounds check of each step.
        assert!(!ring.is_empty());
        Links { ring, straddle: self.key_bytes as Place - 1, key_mask: u32::MAX >> (32 - 8 * self.key_bytes.min(4)) }
    }
}

/// No table has more than two to this power of heads.
pub(super) const MOST_HEAD_BITS: u32 = 14;

/// How many keys are linked between two looks for a long match.
const BETWEEN_LOOKS: usize = 64;
/// So many keys at the end of a long match are entered, since the next match may start among them.
const TAIL: usize = 32;

/// Links the keys of one stretch of the ring.
struct Linker<'a> {
    text: Text<'a>,
    key_bytes: usize,
    heads: &'a mut [Place],
}

impl Linker<'_> {
    /// Fills `links` for the keys from index `at` on. Inside a long match, a key is linked to its copy without
    /// being hashed, and the copy remains the head of its chain.
    fn link(&mut self, mut at: usize, mut links: &mut [Place]) {
        let swap = if self.key_bytes <= 8 { Self::swap_heads::<8> } else { Self::swap_heads::<16> };
        while !links.is_empty() {
            let (linked, rest) = links.split_at_mut(links.len().min(BETWEEN_LOOKS));
            swap(self, at, linked);
            at += linked.len();
            let (place, previous) = (place_of(self.text, at), linked[linked.len() - 1].wrapping_add(1));
            let inside = self.inside_match(at, place.wrapping_sub(previous).into(), rest.len());
            let (copied, rest) = rest.split_at_mut(inside);
            copied.iter_mut().zip(0..Place::MAX).for_each(|(link, nth)| *link = previous.wrapping_add(nth));
            (at, links) = (at + inside, rest);
        }
    }

    /// How many keys from `at` on, up to `most`, lie deep inside a long match at `distance`.
    #[inline(always)]
    fn inside_match(&self, at: usize, distance: usize, most: usize) -> usize {
        let (bytes, mut len) = (&self.text.bytes[..self.text.end], 0);
        if !(1..=(at - MARGIN).min(1024)).contains(&distance) {
            return 0;
        }
        let pieces = |at: usize| bytes[at..].as_chunks::<TAIL>().0;
        for (here, there) in pieces(at).iter().zip(pieces(at - distance)) {
            if here != there || len >= most + TAIL {
                break;
            }
            len += TAIL;
        }
        if len < 3 * TAIL { 0 } else { most.min(len - TAIL) }
    }

    /// Makes each key the head of its chain, and links it to the head before. A key lies within `WIDTH` bytes.
    #[inline(never)]
    fn swap_heads<const WIDTH: usize>(&mut self, at: usize, links: &mut [Place]) {
        const GROUP: usize = 4;
        let (bytes, heads, mut place) = (&self.text.bytes[at..], &mut *self.heads, place_of(self.text, at));
        assert!(!heads.is_empty());
        // Shifting a factor drops the bytes past the key from the product.
        let (factor, mask) = (HASH_FACTOR << (8 * (WIDTH - self.key_bytes)), heads.len() - 1);
        let slot = |key: &[u8]| {
            let half = |at: usize| u64::from_le_bytes(key[at..at + 8].try_into().expect("eight bytes"));
            let folded = if WIDTH == 8 { half(0) } else { half(0).wrapping_add(half(8).rotate_left(29)) };
            (folded.wrapping_mul(factor) >> (64 - MOST_HEAD_BITS)) as usize & mask
        };
        let mut swap = |slot: usize| {
            let previous = heads[slot];
            (heads[slot], place) = (place, place.wrapping_add(1));
            previous
        };
        let (groups, rest) = links.as_chunks_mut::<GROUP>();
        let grouped = GROUP * groups.len();
        for (group, keys) in groups.iter_mut().zip(bytes.windows(WIDTH + GROUP).step_by(GROUP)) {
            // All loads from the text come first, since a load may have to wait for the address of every earlier store.
            let [a, b, c, d] = [slot(keys), slot(&keys[1..]), slot(&keys[2..]), slot(&keys[3..])];
            *group = [swap(a), swap(b), swap(c), swap(d)];
        }
        for (nth, link) in rest.iter_mut().enumerate() {
            *link = swap(slot(&bytes[grouped + nth..]));
        }
    }
}

#[inline(always)]
pub(super) fn place_of(text: Text, at: usize) -> Place {
    (text.origin as Place).wrapping_add(at as Place)
}

/// The four bytes at `at`.
#[inline(always)]
pub(super) fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(bytes[at..at + 4].try_into().expect("four bytes"))
}

/// The ring of links.
#[derive(Clone, Copy)]
pub(super) struct Links<'a> {
    ring: &'a [Place],
    /// A key that starts so many bytes before a place ends with it.
    pub(super) straddle: Place,
    /// The key's part of a [`word`].
    pub(super) key_mask: u32,
}

impl Links<'_> {
    #[inline(always)]
    pub(super) fn previous(self, place: Place) -> Place {
        self.ring[place as usize & (self.ring.len() - 1)]
    }
}
