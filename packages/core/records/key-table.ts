// Numbers distinct keys in the order they are first seen. Unlike a Map, it compares by value and has no size limit.
//
// A large table spends its time waiting for memory. So an integer or a short string is held whole in its slot, where
// it is compared without a visit to the heap, and a column of keys has its slots fetched together before any is probed.
import { hashKey, sameKey } from './keys.ts';

/** A slot is a key's fingerprint, of two words, and its number plus one, or 0 while the slot is free. */
const SLOT_WORDS = 3;
const FIRST_BITS = 4;
const MAX_LOAD = 0.6;

/** Second words of a fingerprint. Only a hashed key shares its fingerprint with others. */
const HASHED = 0;
const INTEGER = 1;
/** A word holds four ASCII characters, and the second one the length above them. */
const WORD_CHARACTERS = 4;
const LENGTH_SHIFT = 7 * WORD_CHARACTERS;

const spread = (first: number, second: number): number => {
  const mixed = Math.imul(first ^ Math.imul(second, 0x85eb_ca6b), 0x9e37_79b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2_ae35);
};

/** Writes the text itself, if it fits. */
function packText(text: string, prints: Int32Array, at: number): boolean {
  const { length } = text;
  if (length > 2 * WORD_CHARACTERS) return false;
  let first = 0;
  let second = 0;
  let allBits = 0;
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    allBits |= code;
    second = (second << 7) | (first >>> (LENGTH_SHIFT - 7));
    first = ((first << 7) | code) & ((1 << LENGTH_SHIFT) - 1);
  }
  prints[at] = first;
  prints[at + 1] = second | ((length + 1) << LENGTH_SHIFT);
  return allBits < 128;
}

function fingerprint(keys: readonly unknown[], prints: Int32Array): void {
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (typeof key === 'string' && packText(key, prints, 2 * i)) continue;
    const isInteger = typeof key === 'number' && key === (key | 0);
    prints[2 * i] = isInteger ? key : hashKey(key);
    prints[2 * i + 1] = isInteger ? INTEGER : HASHED;
  }
}

export class KeyTable {
  readonly keys: unknown[] = [];
  private slots = new Int32Array(SLOT_WORDS << FIRST_BITS);
  private bits = FIRST_BITS;
  private prints = new Int32Array(2);
  private numbers = new Int32Array(1);

  get size(): number {
    return this.keys.length;
  }

  /** Without the keys themselves. */
  get bytes(): number {
    return this.slots.byteLength;
  }

  /** The number of each key, or -1. The array may be longer than `keys`, and lasts until the next call. */
  find(keys: readonly unknown[]): Int32Array {
    const numbers = this.prepare(keys);
    for (let i = 0; i < keys.length; i++) numbers[i] = this.slots[this.slotOf(keys, i) + 2] - 1;
    return numbers;
  }

  /** Like `find`, but a key that is not there is added, with the former `size` as its number. */
  add(keys: readonly unknown[]): Int32Array {
    const numbers = this.prepare(keys);
    for (let i = 0; i < keys.length; i++) {
      const slot = this.slotOf(keys, i);
      const found = this.slots[slot + 2];
      numbers[i] = found === 0 ? this.occupy(slot, keys, i) : found - 1;
    }
    return numbers;
  }

  private prepare(keys: readonly unknown[]): Int32Array {
    if (keys.length > this.numbers.length) {
      this.numbers = new Int32Array(2 * keys.length);
      this.prints = new Int32Array(4 * keys.length);
    }
    const { slots, prints, numbers } = this;
    const shift = 32 - this.bits;
    fingerprint(keys, prints);
    // What this loop reads is not used. It has no branches, so the processor overlaps its waits.
    for (let i = 0; i < keys.length; i++) {
      numbers[i] = slots[SLOT_WORDS * (spread(prints[2 * i], prints[2 * i + 1]) >>> shift) + 2];
    }
    return numbers;
  }

  /** The slot that holds a key of the prepared column, or else the free one where it belongs. */
  private slotOf(keys: readonly unknown[], i: number): number {
    const { slots, prints } = this;
    const first = prints[2 * i];
    const second = prints[2 * i + 1];
    for (let slot = SLOT_WORDS * (spread(first, second) >>> (32 - this.bits)); ; ) {
      const found = slots[slot + 2];
      if (found === 0) return slot;
      const alike = slots[slot] === first && slots[slot + 1] === second;
      if (alike && (second !== HASHED || sameKey(this.keys[found - 1], keys[i]))) return slot;
      slot += SLOT_WORDS;
      if (slot === slots.length) slot = 0;
    }
  }

  private occupy(slot: number, keys: readonly unknown[], i: number): number {
    const { slots, prints } = this;
    const size = this.keys.push(keys[i]);
    slots[slot] = prints[2 * i];
    slots[slot + 1] = prints[2 * i + 1];
    slots[slot + 2] = size;
    if (size * SLOT_WORDS > slots.length * MAX_LOAD) this.grow();
    return size - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    const shift = 32 - ++this.bits;
    for (let from = 0; from < old.length; from += SLOT_WORDS) {
      if (old[from + 2] === 0) continue;
      let slot = SLOT_WORDS * (spread(old[from], old[from + 1]) >>> shift);
      while (slots[slot + 2] !== 0) slot = (slot + SLOT_WORDS) % slots.length;
      for (let word = 0; word < SLOT_WORDS; word++) slots[slot + word] = old[from + word];
    }
    this.slots = slots;
  }
}
