// The fast forms of casts from and to strings, beside their evaluators.
import fc from 'fast-check';
import { toExact } from '../../sql/columnar/values/exact.ts';
import { ANSI_MODES, expectSameAsInterpreter } from './fast-forms.ts';

const sample = (values, count = 300) => [null, ...fc.sample(values, { numRuns: count, seed: 5 })].map((one) => [one]);
const joined = (...parts) =>
  fc
    .tuple(...parts.map((part) => (Array.isArray(part) ? fc.constantFrom(...part) : part)))
    .map((texts) => texts.join(''));
const digits = (maxLength) => fc.string({ unit: fc.constantFrom(...'0014599'), maxLength, size: 'max' });

const NUMBERS = sample(
  fc.oneof(
    joined(['', '', '-', '+', ' '], digits(20)),
    joined(['', '-'], digits(10), ['.', '.', '', '..'], digits(12), ['', '', '', 'e3', 'E-25', 'e', 'd', ' ', 'e+400']),
    fc.constantFrom(
      ...['', '-', '.', '-0', '-0.0', '127', '128', '-32769', '2147483648', '9007199254740991', '9007199254740993'],
      ...['9223372036854775807', '9223372036854775808', '-9223372036854775808', '-9223372036854775809'],
      ...['NaN', '-inf', 'true', 'FALSE', 'yes', 'trué', 'ralse', '1', '0', '2', '999.995', '1e22', '1e23', '٣'],
    ),
  ),
  600,
);

const TIMES = sample(
  joined(
    ['2024', '2024', '1970', '1969', '0000', '9999', '1687', '2255', '20x4', '+2024'],
    ['-03-10', '-11-03', '-02-29', '-01-01', '-13-01', '-04-31', '-3-9', '-1:-01'],
    ['', ' 02:30', ' 01:30:00', 'T02:30:59', ' 00:00:00', ' 24:00:00', ' 23:60:00', 'T', 'x', ' 1:2:3'],
    ['', '', '.', '.5', '.000001', '.123456789'],
    ['', '', '', 'Z', '+01', '-0830', '+05:45', '+19:00', '-00:60', ' UTC', '+1', 'z', ' '],
  ),
  800,
);

const integers = (bits) =>
  fc.oneof(
    fc.bigInt(-(2n ** bits), 2n ** bits - 1n),
    fc
      .tuple(fc.nat(Math.floor(Number(bits) * 0.3)), fc.bigInt(-1n, 1n))
      .map(([power, by]) => 10n ** BigInt(power) + by),
    fc.bigInt(-200n, 200n),
  );
const doubles = fc.oneof(
  fc.double(),
  fc.double({ min: -2e7, max: 2e7 }),
  fc.tuple(fc.integer(), fc.integer({ min: -14, max: 2 })).map(([whole, power]) => Number(`${whole}e${power}`)),
  fc.tuple(fc.nat(9999), fc.integer({ min: -7, max: 5 })).map(([whole, power]) => Number(`${whole}e${power}`)),
  fc.constantFrom(0.001, 0.1 + 0.2, 9999999.999999998, 0.9999999999999999, 1e7, 999999.94, -0),
);

describe.each(ANSI_MODES)('%j', (mode) => {
  const settings = { ...mode, 'spark.sql.session.timeZone': 'America/New_York' };

  test.each([
    ...['BOOLEAN', 'TINYINT', 'SMALLINT', 'INT', 'BIGINT', 'FLOAT', 'DOUBLE'],
    ...['DECIMAL(5,2)', 'DECIMAL(18,0)', 'DECIMAL(38,6)', 'DECIMAL(38,30)'],
  ])('text to %s', async (type) => {
    await expectSameAsInterpreter(`cast(s AS ${type})`, 's STRING', NUMBERS, settings);
    await expectSameAsInterpreter(`try_cast(btrim(s) AS ${type})`, 's STRING', NUMBERS.slice(0, 80), settings);
  });

  test.each(['DATE', 'TIMESTAMP', 'TIMESTAMP_NTZ'])('text to %s', (type) =>
    expectSameAsInterpreter(`cast(s AS ${type})`, 's STRING', TIMES, settings),
  );

  test.each([
    ['BOOLEAN', fc.boolean()],
    ['INT', integers(31n).map(toExact)],
    ['BIGINT', fc.oneof(integers(63n), integers(53n)).map(toExact)],
    ['DECIMAL(18,3)', integers(56n).map(toExact)],
    ['DECIMAL(38,12)', fc.oneof(integers(120n), integers(50n)).map(toExact)],
    ['DECIMAL(38,30)', integers(54n).map(toExact)],
    ['DOUBLE', doubles],
    ['FLOAT', doubles.map(Math.fround)],
    ['DATE', fc.integer()],
    ['TIMESTAMP', fc.oneof(integers(63n), integers(52n)).map(toExact)],
  ])('%s to text', (type, values) =>
    expectSameAsInterpreter('cast(v AS STRING)', `v ${type}`, sample(values), settings),
  );
});
