// Functions that take URLs apart, and escape text for them.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { STRING } from '../../columnar/data-type.ts';
import { utf8Bytes, validText } from '../../columnar/strings/utf8.ts';
import { scalar } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { utf8Text } from '../string/bytes.ts';
import * as escapes from './inline/escapes.ts';
import { parseUrl } from './inline/parts.ts';
import { parseUri, type UriParts } from './parse-uri.ts';

const PARTS = new Map<string, (uri: UriParts) => string | undefined>([
  ['PROTOCOL', ({ scheme }) => scheme],
  ['AUTHORITY', ({ authority }) => authority],
  ['USERINFO', ({ userInfo }) => userInfo],
  ['HOST', ({ host }) => host],
  ['PATH', ({ path }) => path],
  ['QUERY', ({ query }) => query],
  ['REF', ({ fragment }) => fragment],
  ['FILE', ({ path, query }) => (query === undefined ? path : `${path}?${query}`)],
]);

function extract(uri: UriParts, part: string, key?: string): string | null {
  if (key === undefined) return PARTS.get(part)?.(uri) ?? null;
  const pair = part === 'QUERY' ? uri.query?.split('&').find((each) => each.startsWith(`${key}=`)) : undefined;
  return pair?.slice(key.length + 1) ?? null;
}

const urlParser = (mayFail: boolean) => (url: string, part: string, key?: string) => {
  const uri = parseUri(validText(url));
  if (uri !== undefined || !mayFail) return uri === undefined ? null : extract(uri, part, key);
  throw new SparkError('INVALID_URL', `'${url}' is not a valid URL. \`try_parse_url\` gives NULL for it.`);
};

const encode = (text: string): string =>
  validText(text).replace(/ |[^\w.* -]+/g, (run) =>
    run === ' ' ? '+' : Buffer.from(utf8Bytes(run)).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );

function decode(text: string): string | null {
  if (/%(?![\da-f]{2})/i.test(text)) return null;
  return validText(text).replace(/\+|(?:%..)+/g, (run) =>
    run === '+' ? ' ' : utf8Text(Buffer.from(run.replaceAll('%', ''), 'hex')),
  );
}

function decodeOrFail(text: string): string {
  const decoded = decode(text);
  if (decoded !== null) return decoded;
  throw new SparkError(
    'CANNOT_DECODE_URL',
    `In '${text}', a % is not followed by two hexadecimal digits. \`try_url_decode\` gives NULL for it.`,
  );
}

export const URLS: readonly ScalarFunction[] = [
  scalar({
    names: ['parse_url'],
    inline: parseUrl,
    takes: { url: STRING, partToExtract: STRING, 'key?': STRING },
    returns: STRING,
    nullable: true,
    summary:
      "A URL's PROTOCOL, AUTHORITY, USERINFO, HOST, PATH, QUERY, FILE or REF, or the value of one key of its QUERY.",
    example: ["parse_url('https://example.com/find?tree=oak&page=2', 'QUERY', 'tree')", 'oak'],
    evaluator: ({ context }) => urlParser(context.ansi),
  }),
  scalar({
    names: ['try_parse_url'],
    inline: parseUrl,
    takes: { url: STRING, partToExtract: STRING, 'key?': STRING },
    returns: STRING,
    nullable: true,
    summary: 'Like `parse_url`, but NULL for text that is no URL.',
    example: ["try_parse_url('not a url', 'HOST')", 'NULL'],
    evaluate: urlParser(false),
  }),
  scalar({
    names: ['url_encode'],
    inline: escapes.encode,
    takes: { str: STRING },
    returns: STRING,
    summary: 'Escapes text as an HTML form does.',
    example: ["url_encode('oak & elm')", 'oak+%26+elm'],
    evaluate: encode,
  }),
  scalar({
    names: ['url_decode'],
    inline: escapes.decode,
    takes: { str: STRING },
    returns: STRING,
    summary: 'Undoes `url_encode`.',
    example: ["url_decode('oak+%26+elm')", 'oak & elm'],
    evaluate: decodeOrFail,
  }),
  scalar({
    names: ['try_url_decode'],
    inline: escapes.decode,
    takes: { str: STRING },
    returns: STRING,
    nullable: true,
    summary: 'Like `url_decode`, but NULL for a bad escape.',
    example: ["try_url_decode('100%')", 'NULL'],
    evaluate: decode,
  }),
];
