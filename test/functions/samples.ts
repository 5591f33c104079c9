// Awkward values of many types, as literals.
import { MAX_LONG, MIN_LONG } from '../../sql/columnar/values/exact.ts';
import { parseDataType } from '../../sql/parser/parse.ts';
import { literal } from '../../sql/plan/build-expression.ts';

const LONGS = [0, 1, -1, 86_400_000_000, 2 ** 53 - 1, 2n ** 53n, MAX_LONG, MIN_LONG];
const TEXTS = [
  '',
  ' ',
  'a',
  '-1',
  '1.5',
  '1e999999999',
  'é😀',
  '%s',
  '(',
  '\\',
  '$1',
  'a,b',
  '2024-02-29',
  'yyyy',
  'DAY',
  'UTC',
  '9.9',
];

const SAMPLES: Record<string, unknown[]> = {
  void: [],
  boolean: [true, false],
  tinyint: [0, 1, -128, 127],
  int: [0, 1, 2, -1, 3, 40, -(2 ** 31)],
  bigint: LONGS.filter((value) => value !== 86_400_000_000),
  float: [0, 1.5, Math.fround(3.4e38), Number.NaN],
  double: [0, -0, 0.5, -2.5, 1e300, 5e-324, Number.NaN, -Infinity],
  'decimal(3,1)': [0, 5, -999],
  'decimal(38,0)': [0, 1, 10n ** 38n - 1n],
  'decimal(38,38)': [0, -1, 10n ** 38n - 1n],
  string: TEXTS,
  binary: [Buffer.from([]), Buffer.from([0xff, 0x61])],
  date: [0, 19_782, -719_163, 2 ** 31 - 1, -(2 ** 31)],
  timestamp: LONGS,
  timestamp_ntz: LONGS,
  'interval year to month': [0, -13, 2 ** 31 - 1, -(2 ** 31)],
  'interval day to second': LONGS,
  interval: [
    { months: 1, days: -1, micros: 5 },
    { months: 0, days: -(2 ** 31), micros: MIN_LONG },
  ],
  'array<int>': [[], [1, null, 1]],
  'array<string>': [[], ['a', null]],
  'map<string,int>': [{ keys: ['a'], values: [null] }],
  'struct<a:int>': [[null], [1]],
};

export const samplesOf = (name: string) => [...SAMPLES[name], null].map((value) => literal(value, parseDataType(name)));
export const TYPE_NAMES = Object.keys(SAMPLES);
