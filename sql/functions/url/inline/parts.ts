// The parts of an ordinary web address, `scheme://host:port/path?query#fragment`, on its bytes.

import { equalBytes } from '../../../columnar/strings/byte-strings.ts';
import { codePointAt, sequenceLength, utf8Bytes } from '../../../columnar/strings/utf8.ts';
import { viewOf } from '../../../columnar/typed-arrays.ts';
import { type BytesWriter, DECLINED, NULL_RESULT, writingBy } from '../../inline/forms/on-bytes.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { literalText } from '../../inline/slices.ts';
import type { TextBuffer } from '../../inline/text-buffer.ts';
import { asciiSet, escapedByte } from './escapes.ts';

const [HASH, PERCENT, AMPERSAND, HYPHEN, DOT, SLASH] = [0x23, 0x25, 0x26, 0x2d, 0x2e, 0x2f];
const [COLON, EQUALS, QUESTION_MARK] = [0x3a, 0x3d, 0x3f];

/** No control character or space lies in these ranges, which hold nearly all letters. */
const isPlainCharacter = (point: number): boolean =>
  (point > 0xa0 && point < 0x1680) || (point > 0x1680 && point < 0x2000) || point > 0x3000;

function skip(set: Uint8Array, view: DataView, start: number, end: number): number {
  let at = start;
  while (at < end && set[view.getUint8(at)] === 1) at++;
  return at;
}

/** Where the parts of the address that it last read end. */
class Address {
  schemeEnd = 0;
  hostEnd = 0;
  authorityEnd = 0;
  pathEnd = 0;
  queryEnd = 0;
  private readonly letters = asciiSet(/[a-z]/i);
  private readonly digits = asciiSet(/\d/);
  private readonly inLabel = asciiSet(/[a-z\d-]/i);
  private readonly inPath = asciiSet(/[\w!$&'()*+,./:;=@~-]/);
  private readonly inQuery = asciiSet(/[\w!$&'()*+,./:;=@~?[\]-]/);

  /** Gives whether the text is such an address. Whatever else it may be is the general parser's to say. */
  read(view: DataView, start: number, end: number): boolean {
    this.schemeEnd = skip(this.letters, view, start, end);
    const hostStart = this.schemeEnd + 3;
    if (this.schemeEnd === start || hostStart >= end || view.getUint8(this.schemeEnd) !== COLON) return false;
    if (view.getUint8(hostStart - 2) !== SLASH || view.getUint8(hostStart - 1) !== SLASH) return false;
    let at = this.skipHost(view, hostStart, end);
    if (at < 0) return false;
    this.hostEnd = at;
    if (at < end && view.getUint8(at) === COLON) at = skip(this.digits, view, at + 1, end);
    this.authorityEnd = at;
    if (at < end && view.getUint8(at) === SLASH) at = this.skipText(this.inPath, view, at, end);
    this.pathEnd = at;
    if (at < end && view.getUint8(at) === QUESTION_MARK) at = this.skipText(this.inQuery, view, at, end);
    this.queryEnd = at;
    return at === end || (view.getUint8(at) === HASH && this.skipText(this.inQuery, view, at + 1, end) === end);
  }

  /** Gives -1 unless a name of labels is there, whose last begins with a letter. */
  private skipHost(view: DataView, start: number, end: number): number {
    for (let label = start; ; ) {
      const at = skip(this.inLabel, view, label, end);
      if (at === label || view.getUint8(label) === HYPHEN || view.getUint8(at - 1) === HYPHEN) return -1;
      if (at === end || view.getUint8(at) !== DOT) return this.letters[view.getUint8(label)] === 1 ? at : -1;
      label = at + 1;
    }
  }

  /** Passes the bytes of `set`, escapes, and characters beyond ASCII. */
  private skipText(set: Uint8Array, view: DataView, start: number, end: number): number {
    for (let at = skip(set, view, start, end); at < end; at = skip(set, view, at, end)) {
      const byte = view.getUint8(at);
      if (byte === PERCENT && escapedByte(view, at, end) >= 0) at += 3;
      else if (byte >= 0x80 && isPlainCharacter(codePointAt(view, at, end))) at += sequenceLength(byte);
      else return at;
    }
    return end;
  }
}

type PartWriter = (target: TextBuffer, address: Address, view: DataView, start: number, end: number) => number;

/** What follows the mark at `from`, if there is one. */
const afterMark = (target: TextBuffer, view: DataView, from: number, to: number): number =>
  from === to ? NULL_RESULT : target.append(0, view, from + 1, to);

const PARTS: Readonly<Record<string, PartWriter>> = {
  PROTOCOL: (target, { schemeEnd }, view, start) => target.append(0, view, start, schemeEnd),
  AUTHORITY: (target, { schemeEnd, authorityEnd }, view) => target.append(0, view, schemeEnd + 3, authorityEnd),
  HOST: (target, { schemeEnd, hostEnd }, view) => target.append(0, view, schemeEnd + 3, hostEnd),
  PATH: (target, { authorityEnd, pathEnd }, view) => target.append(0, view, authorityEnd, pathEnd),
  FILE: (target, { authorityEnd, queryEnd }, view) => target.append(0, view, authorityEnd, queryEnd),
  QUERY: (target, { pathEnd, queryEnd }, view) => afterMark(target, view, pathEnd, queryEnd),
  REF: (target, { queryEnd }, view, _start, end) => afterMark(target, view, queryEnd, end),
};

function partWriter(write: PartWriter): BytesWriter {
  const address = new Address();
  return (target: TextBuffer, view: DataView, start: number, end: number) =>
    address.read(view, start, end) ? write(target, address, view, start, end) : DECLINED;
}

function parameterWriter(name: string): BytesWriter {
  const key = viewOf(utf8Bytes(name));
  return partWriter((target, { pathEnd, queryEnd }, view) => {
    for (let from = pathEnd + 1, to = from; from < queryEnd; from = ++to) {
      while (to < queryEnd && view.getUint8(to) !== AMPERSAND) to++;
      const keyEnd = from + key.byteLength;
      if (keyEnd < to && view.getUint8(keyEnd) === EQUALS && equalBytes(view, from, keyEnd, key, 0, key.byteLength))
        return target.append(0, view, keyEnd + 1, to);
    }
    return NULL_RESULT;
  });
}

export const parseUrl: InlineForm = (call, compiler) => {
  const [part = '', key] = call.args.slice(1).map(literalText);
  if (call.args.length === 3)
    return part === 'QUERY' && key !== undefined ? writingBy(() => parameterWriter(key))(call, compiler) : undefined;
  return Object.hasOwn(PARTS, part) ? writingBy(() => partWriter(PARTS[part]))(call, compiler) : undefined;
};
