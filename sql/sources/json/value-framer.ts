// Finds the records of a JSON file whose values span lines: the top-level values, or the elements of top-level arrays.
import { unreadableFile } from '../../../packages/storage/file-errors.ts';
import type { ByteRange } from '../../../packages/storage/file-system.ts';
import type { JsonSyntax } from '../../functions/json/json-options.ts';
import type { Framer } from '../records/line-records.ts';

const [QUOTE, APOSTROPHE, BACKSLASH, SLASH, STAR, COMMA, LF] = Buffer.from('"\'\\/*,\n');
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = Buffer.from('{}[]');

const NOT_YET = -1;

/** It only matches brackets and quotes. Whether a record is sound is for its parser to say. */
export class ValueFramer implements Framer {
  private readonly syntax: JsonSyntax;
  private readonly path: string;
  private isInArray = false;

  constructor(syntax: JsonSyntax, path: string) {
    this.syntax = syntax;
    this.path = path;
  }

  frame(bytes: Buffer, isLast: boolean): { records: ByteRange[]; consumed: number } {
    const records: ByteRange[] = [];
    let at = 0;
    while (at < bytes.length) {
      const byte = bytes[at];
      if (byte === (this.isInArray ? CLOSE_BRACKET : OPEN_BRACKET)) this.isInArray = !this.isInArray;
      else if (byte > 0x20 && byte !== COMMA) {
        const isComment = this.opensComment(bytes, at);
        const end = isComment ? commentEnd(bytes, at, isLast) : this.valueEnd(bytes, at, isLast);
        if (end === NOT_YET) break;
        if (!isComment) records.push({ start: at, end });
        at = end - 1;
      }
      at++;
    }
    // A cut document is one malformed record, but a cut array has lost rows of which nothing would tell.
    if (isLast && this.isInArray) {
      throw unreadableFile(
        this.path,
        'it ends in the middle of a JSON value. It is cut short, or a bracket or quote is missing.',
      );
    }
    if (isLast && at < bytes.length) records.push({ start: at, end: bytes.length });
    return { records, consumed: isLast ? bytes.length : at };
  }

  private opensComment(bytes: Buffer, at: number): boolean {
    return bytes[at] === SLASH && this.syntax.allowComments && (bytes[at + 1] === SLASH || bytes[at + 1] === STAR);
  }

  private valueEnd(bytes: Buffer, start: number, isLast: boolean): number {
    const first = bytes[start];
    if (first !== OPEN_BRACE && first !== OPEN_BRACKET && first !== QUOTE) return this.bareEnd(bytes, start, isLast);
    let depth = 0;
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE || (byte === APOSTROPHE && this.syntax.allowSingleQuotes)) {
        for (at++; at < bytes.length && bytes[at] !== byte; at++) if (bytes[at] === BACKSLASH) at++;
        if (at >= bytes.length) return NOT_YET;
      } else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) depth++;
      else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) depth--;
      else if (this.opensComment(bytes, at)) {
        at = commentEnd(bytes, at, isLast) - 1;
        if (at < 0) return NOT_YET;
      }
      if (depth === 0) return at + 1;
    }
    return NOT_YET;
  }

  /** Anything else reaches to the end of its line, or of its place in the array. */
  private bareEnd(bytes: Buffer, start: number, isLast: boolean): number {
    for (let at = start + 1; at < bytes.length; at++) {
      if (bytes[at] === LF || (this.isInArray && (bytes[at] === COMMA || bytes[at] === CLOSE_BRACKET))) return at;
    }
    return isLast ? bytes.length : NOT_YET;
  }
}

function commentEnd(bytes: Buffer, start: number, isLast: boolean): number {
  const closing = bytes[start + 1] === STAR ? '*/' : '\n';
  const found = bytes.indexOf(closing, start + 2);
  return found >= 0 ? found + closing.length : isLast ? bytes.length : NOT_YET;
}
