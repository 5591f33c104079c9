// Splits a URI as `java.net.URI` does, by RFC 2396. The WHATWG parser would normalise the parts and mend bad ones.

export interface UriParts {
  readonly scheme?: string;
  readonly authority?: string;
  readonly userInfo?: string;
  readonly host?: string;
  readonly path?: string;
  readonly query?: string;
  readonly fragment?: string;
}

const PARTS = /^(?:([^:/?#]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s;
const SCHEME = /^[a-z][a-z\d+.-]*$/i;
const ILLEGAL = /[\p{Cc}\p{Z}"<>\\^`{|}]|%(?![\da-f]{2})|#.*#/iu;
const BRACKET = /[[\]]/;

const SERVER = /^(?:([^@[\]]*)@)?(\[[\da-f:.]+(?:%[\w.]+)?\]|[a-z\d.-]+)(?::\d*)?$/i;
const IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|[01]?\d?\d)\.){3}(?:25[0-5]|2[0-4]\d|[01]?\d?\d)$/;

function isHost(host: string): boolean {
  if (host.startsWith('[') || IPV4.test(host)) return true;
  const labels = host.replace(/\.$/, '').split('.');
  const isLabel = (label: string): boolean => label !== '' && !label.startsWith('-') && !label.endsWith('-');
  return labels.every(isLabel) && (labels.length === 1 || /^[a-z]/i.test(labels[labels.length - 1]));
}

/** Gives `undefined` for text that is no URI. */
export function parseUri(text: string): UriParts | undefined {
  const [, scheme, authority, path, query, fragment] = PARTS.exec(text) as (string | undefined)[];
  if (ILLEGAL.test(text) || (scheme !== undefined && !SCHEME.test(scheme))) return undefined;

  // An opaque URI, such as mailto:…, has no further parts.
  if (scheme !== undefined && authority === undefined && !path?.startsWith('/')) {
    return path === '' && query === undefined ? undefined : { scheme, fragment };
  }
  const endsAfterSlashes = authority === '' && path === '' && query === undefined && fragment === undefined;
  if (endsAfterSlashes || BRACKET.test(path ?? '')) return undefined;

  // An authority that is not of the form user@host:port is still valid, but has no host.
  const parts = { scheme, authority: authority || undefined, path, query, fragment };
  const [, userInfo, host] = SERVER.exec(authority ?? '') ?? [];
  if (host !== undefined && isHost(host)) return { ...parts, userInfo, host };
  return BRACKET.test(authority ?? '') ? undefined : parts;
}
