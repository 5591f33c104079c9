// Paths in one normal form: absolute if local, `scheme://authority/path` if not, with `/` between names and none last.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { posix, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SparkError } from '../diagnostics/spark-error.ts';
import type { SettingValues } from '../settings/setting.ts';
import { DEFAULT_FILE_SYSTEM } from './settings.ts';

export interface PathParts {
  /** `file` for a local path. */
  readonly scheme: string;
  readonly authority: string;
  readonly pathname: string;
}

/** A scheme has two letters or more, so that a Windows drive is none. */
const URI = /^([a-z][a-z0-9+.-]+):(?:\/\/([^/]*)|(?=\/))(.*)$/is;

export function splitPath(path: string): PathParts {
  const match = URI.exec(path);
  if (match === null) return { scheme: 'file', authority: '', pathname: path };
  return { scheme: match[1].toLowerCase(), authority: match[2] ?? '', pathname: match[3] || '/' };
}

function localPath(pathname: string): string {
  const absolute = resolve(pathname.startsWith('~/') ? homedir() + pathname.slice(1) : pathname);
  return sep === '/' ? absolute : absolute.replaceAll(sep, '/');
}

/** The path that a `file:` URL spells. `?` and `#` are part of it, as in Hadoop. */
export function pathOfFileUrl(url: string, isWindows = sep === '\\'): string {
  const { authority, pathname } = splitPath(url);
  const isDrive = isWindows && /^[a-z]:$/i.test(authority);
  if (!isDrive && authority !== '' && authority.toLowerCase() !== 'localhost') {
    throw new SparkError('INVALID_LOCATION', `${url} names the host '${authority}'. Write file:///path.`);
  }
  const withDrive = (path: string): string =>
    isDrive ? authority + path : isWindows ? path.replace(/^\/([a-z]:)(?:\/|$)/i, '$1/') : path;

  // A partition folder such as `time=10%3A30` has escapes in its very name, so a name that exists is taken as it is.
  const isThere = (path: string): boolean => existsSync(withDrive(path));
  const decoded = pathname.split('/').reduce((folder, name) => {
    const [literal, plain] = [name, percentDecoded(name)].map((each) => `${folder}/${each}`);
    return literal !== plain && (/%2f|%00/i.test(name) || (isThere(literal) && !isThere(plain))) ? literal : plain;
  });
  return withDrive(decoded);
}

/** Call it on the driver: a relative path means the driver's working directory. */
export function qualifyPath(path: string, settings: SettingValues = {}): string {
  if (typeof path !== 'string' || path === '' || path.includes('\0')) {
    throw new SparkError('INVALID_EMPTY_LOCATION', `A path must be text that is not empty, but it is '${path}'.`);
  }
  const given = splitPath(path);
  const fallback = splitPath(DEFAULT_FILE_SYSTEM.get(settings));
  const scheme = URI.test(path) ? given.scheme : fallback.scheme;
  if (scheme === 'file') return localPath(URI.test(path) ? pathOfFileUrl(path) : path);
  const authority = given.authority || (scheme === fallback.scheme ? fallback.authority : '');
  return `${scheme}://${authority}${posix.resolve('/', given.pathname)}`.replace(/(?<!\/)\/$/, '');
}

/** A qualified path as text that qualifies to the same again, even where the default file system is a remote one. */
export const explicitPath = (path: string, settings: SettingValues): string =>
  qualifyPath(path, settings) === path ? path : uriOf(path);

/** A `%` that starts no escape stays. */
export const percentDecoded = (text: string): string =>
  text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());

export const joinPath = (directory: string, relative: string): string =>
  directory.endsWith('/') ? directory + relative : `${directory}/${relative}`;

export const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

export const parentPath = (path: string): string => path.slice(0, path.lastIndexOf('/')) || '/';

/** A new hidden name in the same folder. */
export const draftBeside = (path: string): string => joinPath(parentPath(path), `.${crypto.randomUUID()}.draft`);

/** The part of `path` below `directory`, or null if it lies elsewhere. */
export function relativePath(directory: string, path: string): string | null {
  const prefix = joinPath(directory, '');
  return path.startsWith(prefix) ? path.slice(prefix.length) : null;
}

export const uriOf = (path: string): string => (URI.test(path) ? path : pathToFileURL(path).href);

/** Whether one path is the other, or lies inside it. */
export const overlap = (a: string, b: string): boolean =>
  a === b || relativePath(a, b) !== null || relativePath(b, a) !== null;

/** The folder above the first name that has a wildcard. */
export const fixedPart = (path: string): string => path.replace(/\/[^/]*[*?[{].*$/s, '');
