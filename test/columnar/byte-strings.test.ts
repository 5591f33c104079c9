// The word-at-a-time loops over bytes, against Buffer's own.
import fc from 'fast-check';
import { copyBytes, equalBytes, indexOfBytes } from '../../sql/columnar/strings/byte-strings.ts';
import { allocate, copyInto, viewOf } from '../../sql/columnar/typed-arrays.ts';
import { hashBytes, hashSlice } from '../../sql/functions/hash/murmur3.ts';

// Read as doubles, these make NaNs of both kinds, and both zeros.
const bytes = (maxLength: number) =>
  fc
    .array(fc.constantFrom(0, 0, 0, 1, 0x7f, 0x80, 0xf4, 0xff), { maxLength, size: 'max' })
    .map((values) => Uint8Array.from(values));
const RUNS = { seed: 3, numRuns: 3000 };

const afterThree = (text: Uint8Array) => viewOf(Uint8Array.of(9, 9, 9, ...text, 9));

test('a copy has every bit, and touches nothing around it', () => {
  fc.assert(
    fc.property(bytes(50), (text) => {
      const target = new Uint8Array(text.length + 2).fill(5);
      copyBytes(afterThree(text), 3, 3 + text.length, viewOf(target), 1);
      return Buffer.compare(target, Uint8Array.of(5, ...text, 5)) === 0;
    }),
    RUNS,
  );
});

test('strings are equal only if no bit differs', () => {
  fc.assert(
    fc.property(bytes(40), fc.nat(45), fc.constantFrom(1, 0x80), (text, place, bit) => {
      const other = text.map((byte, at) => (at === place ? byte ^ bit : byte));
      return equalBytes(afterThree(text), 3, 3 + text.length, viewOf(other), 0, other.length) === place >= text.length;
    }),
    RUNS,
  );
});

test('0 and -0 are different strings', () => {
  const [zero, negative] = [0, -0].map((first) => new DataView(Float64Array.of(first, 1).buffer));
  expect(equalBytes(zero, 0, 16, negative, 0, 16)).toBe(false);
});

test('a search finds the first place', () => {
  fc.assert(
    fc.property(bytes(40), bytes(4), (text, needle) => {
      const expected = Buffer.from(text).indexOf(needle);
      const found = indexOfBytes(afterThree(text), 3, 3 + text.length, viewOf(needle), needle.length);
      return found === (expected < 0 ? -1 : expected + 3);
    }),
    RUNS,
  );
});

test('a slice hashes as its bytes do', () => {
  fc.assert(
    fc.property(
      bytes(20),
      (text) => hashSlice(afterThree(text), 3, 3 + text.length, 42) === hashBytes(text, 0, text.length, 42),
    ),
    RUNS,
  );
});

test.each([Uint8Array, Int32Array, Float64Array])('a copy into a shared %p is what `set` makes', (kind) => {
  for (const [length, at] of [
    [0, 0],
    [9, 1],
    [5000, 0],
    [5001, 3],
  ]) {
    const source = kind.from({ length: length + 1 }, (_, index) => index * 7).subarray(1);
    const target = allocate(kind, length + 9, true).fill(1);
    const expected = target.slice();
    expected.set(source, at);
    copyInto(target, source, at);
    expect(target).toEqual(expected);
    expect(() => copyInto(target, source, 10)).toThrow('out of bounds');
  }
});
