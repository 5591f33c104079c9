// Text to and from bytes, in the character sets that Spark allows.

import { isUtf8 } from 'node:buffer';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BINARY, BOOLEAN, STRING } from '../../columnar/data-type.ts';
import { hasStrayBytes, utf8Bytes, validText } from '../../columnar/strings/utf8.ts';
import { quoted } from '../cast/to-text.ts';
import { lastResult, scalar } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { asBuffer, bytesAsChars, charsAsBytes, hexText, utf8Text } from '../string/bytes.ts';
import { TEXT_OR_BYTES } from '../string/text-or-bytes.ts';

/** Each gives `undefined` for what the character set cannot express. */
interface Charset {
  encode(text: string): Uint8Array | undefined;
  decode(bytes: Uint8Array): string | undefined;
}

const BYTE_ORDER_MARK = '\ufeff';

const singleByte = (beyond: RegExp): Charset => ({
  encode: (text) => (beyond.test(text) ? undefined : charsAsBytes(text)),
  decode: (bytes) => (beyond.test(bytesAsChars(bytes)) ? undefined : bytesAsChars(bytes)),
});

function utf16(isBigEndian: boolean): Charset {
  const ordered = (bytes: Buffer): Buffer => (isBigEndian ? bytes.swap16() : bytes);
  return {
    encode: (text) => ordered(Buffer.from(text, 'utf16le')),
    decode(bytes) {
      const text = bytes.length % 2 === 0 ? ordered(Buffer.from(bytes)).toString('utf16le') : undefined;
      return text === undefined || /\p{Surrogate}/u.test(text) ? undefined : text;
    },
  };
}

const UTF_16: Charset = {
  encode: (text) => utf16(true).encode(text === '' ? text : BYTE_ORDER_MARK + text),
  decode: (bytes) =>
    utf16(bytes[0] !== 0xff || bytes[1] !== 0xfe)
      .decode(bytes)
      ?.replace(/^\ufeff/, ''),
};

const UTF_32: Charset = {
  encode: (text) => Buffer.from(Uint32Array.from([...text], (char) => char.codePointAt(0) as number).buffer).swap32(),
  decode(bytes) {
    if (bytes.length % 4 !== 0) return undefined;
    const buffer = asBuffer(bytes);
    const isLittleEndian = bytes[0] === 0xff && bytes[1] === 0xfe;
    let text = '';
    for (let at = 0; at < bytes.length; at += 4) {
      const code = isLittleEndian ? buffer.readUInt32LE(at) : buffer.readUInt32BE(at);
      if (code > 0x10ffff) return undefined;
      text += String.fromCodePoint(code);
    }
    return text.replace(/^\ufeff/, '');
  },
};

const CHARSETS = new Map<string, Charset>([
  ['UTF-8', { encode: utf8Bytes, decode: (bytes) => (isUtf8(bytes) ? utf8Text(bytes) : undefined) }],
  ['US-ASCII', singleByte(/[\x80-\uffff]/)],
  ['ISO-8859-1', singleByte(/[\u0100-\uffff]/)],
  ['UTF-16', UTF_16],
  ['UTF-16BE', utf16(true)],
  ['UTF-16LE', utf16(false)],
  ['UTF-32', UTF_32],
]);

function charsetOf(name: string): Charset {
  const charset = CHARSETS.get(name.toUpperCase());
  if (charset !== undefined) return charset;
  throw new SparkError(
    'INVALID_PARAMETER_VALUE.CHARSET',
    `The character set is ${quoted(name)}, but must be one of ${[...CHARSETS.keys()].join(', ')}.`,
  );
}

function malformed(what: string, charset: string): never {
  throw new SparkError('MALFORMED_CHARACTER_CODING', `${what} cannot be expressed in ${charset}.`);
}

function textIfValid(value: string | Uint8Array): string | null {
  if (typeof value === 'string') return hasStrayBytes(value) ? null : value;
  return isUtf8(value) ? utf8Text(value) : null;
}

export const CHARSET_FUNCTIONS: readonly ScalarFunction[] = [
  scalar({
    names: ['encode'],
    takes: { str: STRING, charset: STRING },
    returns: BINARY,
    summary: 'The bytes of text in UTF-8, UTF-16, UTF-16BE, UTF-16LE, UTF-32, ISO-8859-1 or US-ASCII.',
    example: ["hex(encode('é', 'ISO-8859-1'))", 'E9'],
    evaluator() {
      const find = lastResult(charsetOf);
      return (text: string, name: string) =>
        find(name).encode(validText(text)) ?? malformed(`The text ${quoted(text)}`, name);
    },
  }),
  scalar({
    names: ['decode_text'],
    takes: { bytes: BINARY, charset: STRING },
    returns: STRING,
    evaluator() {
      const find = lastResult(charsetOf);
      return (bytes: Uint8Array, name: string) =>
        find(name).decode(bytes) ?? malformed(`The bytes X${quoted(hexText(bytes))}`, name);
    },
  }),
  scalar({
    names: ['is_valid_utf8'],
    takes: { str: TEXT_OR_BYTES },
    returns: BOOLEAN,
    summary: 'Whether bytes are UTF-8.',
    example: ["is_valid_utf8(X'FF')", 'false'],
    evaluate: (value: string | Uint8Array) => textIfValid(value) !== null,
  }),
  scalar({
    names: ['make_valid_utf8'],
    takes: { str: STRING },
    returns: STRING,
    summary: 'Bytes as text, with U+FFFD for what is not UTF-8.',
    example: ["make_valid_utf8(X'61FF')", 'a\ufffd'],
    evaluate: validText,
  }),
  scalar({
    names: ['validate_utf8'],
    takes: { str: TEXT_OR_BYTES },
    returns: STRING,
    summary: 'Bytes as text. An error if they are not UTF-8.',
    example: ["validate_utf8(X'C3A9')", 'é'],
    evaluate(value: string | Uint8Array) {
      const text = textIfValid(value);
      if (text !== null) return text;
      throw new SparkError(
        'INVALID_UTF8_STRING',
        `The bytes X${quoted(hexText(typeof value === 'string' ? utf8Bytes(value) : value))} are not UTF-8. To get NULL instead, use try_validate_utf8.`,
      );
    },
  }),
  scalar({
    names: ['try_validate_utf8'],
    takes: { str: TEXT_OR_BYTES },
    returns: STRING,
    nullable: true,
    summary: 'Bytes as text, or NULL if they are not UTF-8.',
    example: ["try_validate_utf8(X'C3')", 'NULL'],
    evaluate: textIfValid,
  }),
];
