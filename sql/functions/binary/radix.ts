// Bytes and integers written in other bases.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BINARY, INT, LONG, STRING } from '../../columnar/data-type.ts';
import { utf8Bytes } from '../../columnar/strings/utf8.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call } from '../../plan/expression.ts';
import { quoted } from '../cast/to-text.ts';
import { coerceArgument, constantArgument, typeMismatch } from '../coercion/implicit-cast.ts';
import { callOf, rewrite, scalar } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { asBuffer, hexText } from '../string/bytes.ts';
import * as inline from './inline/radix.ts';

/** A negative value shows as 64 bits of two's complement. */
const unsignedText = (value: Exact, radix: number): string =>
  (value < 0 ? BigInt.asUintN(64, BigInt(value)) : value).toString(radix).toUpperCase();

function parseHex(text: string): Uint8Array | null {
  return /^[\da-f]*$/i.test(text) ? Buffer.from(text.length % 2 === 0 ? text : `0${text}`, 'hex') : null;
}

/** In lines of 76 characters, as in e-mail. */
const base64Text = (bytes: Uint8Array): string =>
  asBuffer(bytes)
    .toString('base64')
    .replace(/.{76}(?!$)/g, '$&\r\n');

function parseBase64(compact: string): Uint8Array | null {
  const [, digits, padding] = /^([A-Za-z\d+/]*)(=*)$/.exec(compact) ?? [];
  if (digits === undefined || digits.length % 4 === 1) return null;
  return padding === '' || padding.length === (4 - (digits.length % 4)) % 4 ? Buffer.from(digits, 'base64') : null;
}

const BASE32_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

/** Cuts a run of `from`-bit numbers into `to`-bit numbers. `rest` is what is left over, padded with zeros. */
function regroup(values: Iterable<number>, from: number, to: number): { whole: number[]; rest: number[] } {
  const whole: number[] = [];
  let [pending, count] = [0, 0];
  for (const value of values) {
    pending = ((pending << from) | value) & 0xffff;
    for (count += from; count >= to; count -= to) whole.push((pending >> (count - to)) & (2 ** to - 1));
  }
  return { whole, rest: count === 0 ? [] : [(pending << (to - count)) & (2 ** to - 1)] };
}

function base32Text(bytes: Uint8Array): string {
  const { whole, rest } = regroup(bytes, 8, 5);
  const text = [...whole, ...rest].map((digit) => BASE32_DIGITS[digit]).join('');
  return text.padEnd(Math.ceil(text.length / 8) * 8, '=');
}

function parseBase32(text: string): Uint8Array | null {
  const digits = /^([A-Z2-7]*)=*$/.exec(text.toUpperCase().replace(/\s/g, ''))?.[1];
  if (digits === undefined) return null;
  return Uint8Array.from(
    regroup(
      [...digits].map((digit) => BASE32_DIGITS.indexOf(digit)),
      5,
      8,
    ).whole,
  );
}

const PARSERS = new Map<string, (text: string) => Uint8Array | null>([
  ['hex', parseHex],
  ['base64', (text) => (/=\s/.test(text) ? null : parseBase64(text.replace(/\s/g, '')))],
  ['utf-8', utf8Bytes],
  ['utf8', utf8Bytes],
]);

function unreadable(text: string, format: string): never {
  throw new SparkError('CONVERSION_INVALID_INPUT', `The text ${quoted(text)} is not valid ${format}.`);
}

const toBinary = (name: string, isTry: boolean, summary: string, example: readonly [string, string]): ScalarFunction =>
  rewrite({
    names: [name],
    parameters: ['str', 'format?'],
    returns: BINARY,
    summary,
    example,
    resolve(site) {
      const text = coerceArgument(site, 0, STRING);
      const format =
        site.args.length === 1 ? 'hex' : (constantArgument(site, 1, STRING) as string | null)?.toLowerCase();
      if (format !== undefined && PARSERS.has(format)) return callOf(site, name, [text], BINARY, true, { format });
      if (format === undefined || isTry) return literal(null, BINARY);
      throw typeMismatch(
        site,
        'INVALID_ARG_VALUE',
        `the format is ${quoted(format)}, but must be hex, base64 or utf-8`,
      );
    },
    evaluator({ options }) {
      const format = String(options?.format);
      const parse = PARSERS.get(format) as (text: string) => Uint8Array | null;
      return isTry ? parse : (text: string) => parse(text) ?? unreadable(text, format);
    },
  });

const MAX_UNSIGNED = 2n ** 64n - 1n;

/** Digits are read up to the first that is none, as an unsigned 64-bit integer. A negative `to` shows it signed. */
function convertBase({ context }: Call): (text: string, from: number, to: number) => string | null {
  return (text, from, to) => {
    const trimmed = text.replace(/^ +/, '');
    if (trimmed === '' || from < 2 || from > 36 || Math.abs(to) < 2 || Math.abs(to) > 36) return null;
    const isNegative = trimmed[0] === '-';
    let value = 0n;
    for (const char of trimmed.slice(Number(isNegative))) {
      const digit = Number.parseInt(char, from);
      if (Number.isNaN(digit) || value > MAX_UNSIGNED) break;
      value = value * BigInt(from) + BigInt(digit);
    }
    if (value > MAX_UNSIGNED && context.ansi) {
      throw new SparkError('ARITHMETIC_OVERFLOW', `${quoted(text)} in base ${from} does not fit in 64 bits.`);
    }
    const signed = value > MAX_UNSIGNED ? -1n : BigInt.asIntN(64, value);
    if (to > 0) return unsignedText(!isNegative ? signed : signed < 0n ? -1n : -signed, to);
    return (isNegative || signed < 0n ? '-' : '') + unsignedText(signed < 0n ? -signed : signed, -to);
  };
}

export const RADIX: readonly ScalarFunction[] = [
  scalar({
    names: ['bin'],
    takes: { expr: LONG },
    returns: STRING,
    summary: 'An integer in base 2.',
    example: ['bin(10)', '1010'],
    evaluate: (value: Exact) => unsignedText(value, 2),
  }),
  scalar({
    names: ['hex'],
    inline: inline.hex,
    takes: { expr: [LONG, BINARY, STRING] },
    returns: STRING,
    summary: 'An integer, or the bytes of binary or text, in base 16.',
    example: ['hex(255)', 'FF'],
    evaluator({ args: [{ type }] }) {
      if (type.kind === 'long') return (value: Exact) => unsignedText(value, 16);
      return type.kind === 'binary' ? hexText : (text: string) => hexText(utf8Bytes(text));
    },
  }),
  scalar({
    names: ['unhex'],
    inline: inline.unhex,
    takes: { str: STRING },
    returns: BINARY,
    nullable: true,
    summary: 'The bytes that hexadecimal text stands for, or NULL if it is not that.',
    example: ["unhex('6f616b')", 'oak'],
    evaluate: parseHex,
  }),
  scalar({
    names: ['conv'],
    takes: { num: STRING, fromBase: INT, toBase: INT },
    returns: STRING,
    nullable: true,
    summary: 'An integer converted between bases from 2 to 36. A negative `toBase` gives a signed result.',
    example: ["conv('zz', 36, 10)", '1295'],
    evaluator: convertBase,
  }),
  scalar({
    names: ['base64'],
    inline: inline.base64,
    takes: { bytes: BINARY },
    returns: STRING,
    summary: 'Bytes as base64, in lines of 76 characters.',
    example: ["base64('oak')", 'b2Fr'],
    evaluate: base64Text,
  }),
  scalar({
    names: ['unbase64'],
    inline: inline.unbase64,
    takes: { str: STRING },
    returns: BINARY,
    summary: 'The bytes that base64 stands for. Characters outside its alphabet are skipped.',
    example: ["unbase64('b2Fr')", 'oak'],
    evaluate: (text: string) => parseBase64(text.replace(/[^A-Za-z\d+/=]/g, '')) ?? unreadable(text, 'base64'),
  }),
  scalar({
    names: ['to_base32'],
    takes: { bytes: BINARY },
    returns: STRING,
    summary: 'Bytes as base32.',
    example: ["to_base32('oak')", 'N5QWW==='],
    evaluate: base32Text,
  }),
  scalar({
    names: ['from_base32'],
    takes: { str: STRING },
    returns: BINARY,
    summary: 'The bytes that base32 stands for.',
    example: ["from_base32('N5QWW===')", 'oak'],
    evaluate: (text: string) => parseBase32(text) ?? unreadable(text, 'base32'),
  }),
  toBinary('to_binary', false, 'Reads text as hex, the default, or as base64 or utf-8.', [
    "to_binary('b2Fr', 'base64')",
    'oak',
  ]),
  toBinary('try_to_binary', true, 'Like `to_binary`, but gives NULL for bad text.', ["try_to_binary('xyz')", 'NULL']),
];
