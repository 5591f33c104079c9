// Exact integers, on both sides of 2^53.
import fc from 'fast-check';
import { addExact, divideHalfUp, multiplyExact, subtractExact, toExact } from '../../sql/columnar/values/exact.ts';

const nearTheEdge = fc.oneof(
  fc.bigInt(-1000n, 1000n),
  fc.bigInt(2n ** 53n - 5n, 2n ** 53n + 5n),
  fc.bigInt(-(2n ** 70n), 2n ** 70n),
);

test('exact arithmetic agrees with bigint arithmetic on both sides of 2^53', () => {
  fc.assert(
    fc.property(nearTheEdge, nearTheEdge, (a, b) => {
      expect(addExact(toExact(a), toExact(b))).toBe(toExact(a + b));
      expect(subtractExact(toExact(a), toExact(b))).toBe(toExact(a - b));
      expect(multiplyExact(toExact(a), toExact(b))).toBe(toExact(a * b));
    }),
    { seed: 1 },
  );
});

test.each([
  [5, 2, 3],
  [-5, 2, -3],
  [4, -3, -1],
  [-1, 3, 0],
  [2n ** 60n + 1n, 2, 2n ** 59n + 1n],
])('%s / %s rounds half up to %s', (dividend, divisor, quotient) => {
  expect(divideHalfUp(dividend, divisor)).toBe(quotient);
});
