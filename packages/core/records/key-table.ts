// Numbers distinct keys in the order they are first seen. Unlike a Map, it compares by value and has no size limit.
import { hashKey, sameKey } from './keys.ts';

const GOLDEN_RATIO = 0x9e37_79b1;
const FIRST_BITS = 6;

export class KeyTable {
  readonly keys: unknown[] = [];
  /** Open addressing. A slot is two words: a key's hash, and its number plus one, or 0 while the slot is free. */
  private slots = new Int32Array(2 << FIRST_BITS);
  private bits = FIRST_BITS;
  /** While this holds, a key is its own hash, and need not be fetched to be compared. */
  private onlyIntegers = true;

  get size(): number {
    return this.keys.length;
  }

  /** Without the keys themselves. */
  get bytes(): number {
    return this.slots.byteLength;
  }

  /** -1 if the key is not there. */
  indexOf(key: unknown): number {
    return this.slots[this.slotOf(key, hashKey(key)) + 1] - 1;
  }

  /** The key's number, which for a new key is the former `size`. */
  add(key: unknown): number {
    const hash = hashKey(key);
    const slot = this.slotOf(key, hash);
    const found = this.slots[slot + 1];
    if (found !== 0) return found - 1;

    const size = this.keys.push(key);
    this.slots[slot] = hash;
    this.slots[slot + 1] = size;
    if (key !== hash) this.onlyIntegers = false;
    if (4 * size > this.slots.length) this.grow();
    return size - 1;
  }

  /** The slot that holds the key, or else the free one where it belongs. */
  private slotOf(key: unknown, hash: number): number {
    const { slots, keys } = this;
    const mask = slots.length - 1;
    const hashDecides = this.onlyIntegers && typeof key === 'number' && key === hash;
    for (let slot = (Math.imul(hash, GOLDEN_RATIO) >>> (32 - this.bits)) << 1; ; slot = (slot + 2) & mask) {
      const found = slots[slot + 1];
      if (found === 0) return slot;
      if (slots[slot] !== hash) continue;
      if (hashDecides) return slot;
      const other = keys[found - 1];
      if (typeof key === 'string' ? typeof other === 'string' && other === key : sameKey(other, key)) return slot;
    }
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 1;
    const shift = 32 - ++this.bits;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (Math.imul(old[from], GOLDEN_RATIO) >>> shift) << 1;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
