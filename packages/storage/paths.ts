// Paths in one normal form: absolute if local, `scheme://authority/path` if not, with `/` between names and none last.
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

/** Call it on the driver: a relative path means the driver's working directory. */
export function qualifyPath(path: string, settings: SettingValues = {}): string {
  if (typeof path !== 'string' || path === '' || path.includes('\0')) {
    throw new SparkError('INVALID_EMPTY_LOCATION', `A path must be text that is not empty, but it is '${path}'.`);
  }
  const given = splitPath(path);
  const fallback = splitPath(DEFAULT_FILE_SYSTEM.get(settings));
  const scheme = URI.test(path) ? given.scheme : fallback.scheme;
  if (scheme === 'file') {
    if (given.authority === '' || given.authority === 'localhost') return localPath(given.pathname);
    throw new SparkError('INVALID_LOCATION', `${path} names the host '${given.authority}'. Write file:///path.`);
  }
  const authority = given.authority || (scheme === fallback.scheme ? fallback.authority : '');
  return `${scheme}://${authority}${posix.resolve('/', given.pathname)}`.replace(/(?<!\/)\/$/, '');
}

export const joinPath = (directory: string, relative: string): string =>
  directory.endsWith('/') ? directory + relative : `${directory}/${relative}`;

export const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

export const parentPath = (path: string): string => path.slice(0, path.lastIndexOf('/')) || '/';

/** The part of `path` below `directory`, or null if it lies elsewhere. */
export function relativePath(directory: string, path: string): string | null {
  const prefix = joinPath(directory, '');
  return path.startsWith(prefix) ? path.slice(prefix.length) : null;
}

export const uriOf = (path: string): string => (URI.test(path) ? path : pathToFileURL(path).href);
