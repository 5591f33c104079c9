// Doubles of many digits, read and written as bytes, against JavaScript's own conversions.
import { viewOf } from '../../sql/columnar/typed-arrays.ts';
import { readDouble } from '../../sql/functions/cast/bytes/read-numbers.ts';
import { writtenText } from '../../sql/functions/cast/bytes/scalar-writer.ts';
import { writeDouble } from '../../sql/functions/cast/bytes/write-numbers.ts';
import { doubleText } from '../../sql/functions/cast/number-text.ts';
import { seededRandom } from '../parquet/arbitraries.ts';

const random = seededRandom(15);
const values = Array.from({ length: 20_000 }, (_, at) => {
  const exponent = Math.floor((random() - 0.5) * (at % 2 ? 640 : 50));
  const size = Number(
    `${(1 + 9 * (random() + random() * 2 ** -32)).toPrecision(at % 3 ? 17 : 1 + (at % 16))}e${exponent}`,
  );
  return at % 5 ? size : -size;
});
for (let exponent = -320; exponent < 310; exponent++) {
  for (const edge of [Number(`1e${exponent}`), 2 ** exponent])
    values.push(edge, edge * (1 + 2 ** -52), edge * (1 - 2 ** -53));
}

test('a double is written with the fewest digits', () => {
  expect(values.filter((value) => writtenText(writeDouble, value) !== doubleText(value))).toEqual([]);
});

test('a decimal is read as the nearest double', () => {
  const texts = values.filter(Number.isFinite).flatMap((value, at) => [`${value}`, value.toPrecision(15 + (at % 20))]);
  const read = (text) => readDouble(viewOf(Buffer.from(text)), 0, Buffer.byteLength(text));
  const ties = ['9007199254740993', '9007199254740995', '1e23', '0e-100', '-0.000000000000000000000000'];
  expect([...texts, ...ties].filter((text) => !Object.is(read(text), Number(text)))).toEqual([]);
});
