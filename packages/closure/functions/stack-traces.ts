// Maps the places in a task's stack back through the source maps of the files its functions came from.
import { readFileSync } from 'node:fs';
import { findSourceMap, SourceMap, type SourceMapping } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Script } from '../introspection.ts';

interface LoadedMap {
  readonly map: SourceMap;
  /** What the map's sources are relative to. */
  readonly base: URL;
}

const mapUrls = new Map<string, string>();
const maps = new Map<string, LoadedMap | undefined>();

export function noteSourceMap({ file, sourceMapUrl }: Script): void {
  if (sourceMapUrl !== undefined && isAbsolute(file)) mapUrls.set(file, sourceMapUrl);
}

function loadMap(file: string, mapUrl: string): LoadedMap | undefined {
  const fileUrl = pathToFileURL(file);
  try {
    const url = new URL(mapUrl, fileUrl);
    const inline = url.protocol === 'data:';
    const text = inline ? Buffer.from(mapUrl.slice(mapUrl.indexOf(',') + 1), 'base64') : readFileSync(url);
    return { map: new SourceMap(JSON.parse(text.toString())), base: inline ? fileUrl : url };
  } catch {
    const map = findSourceMap(file);
    return map && { map, base: fileUrl };
  }
}

/** `line` and `column` count from 1. */
export function originalPlace(file: string, line: number, column: number): string | undefined {
  const mapUrl = mapUrls.get(file);
  if (mapUrl === undefined) return undefined;
  if (!maps.has(file)) maps.set(file, loadMap(file, mapUrl));
  const loaded = maps.get(file);
  const entry: Partial<SourceMapping> = loaded?.map.findEntry(line - 1, column - 1) ?? {};
  const { originalSource, originalLine = 0, originalColumn = 0 } = entry;
  if (originalSource === undefined) return undefined;
  const source = new URL(originalSource, loaded?.base);
  return `${source.protocol === 'file:' ? fileURLToPath(source) : source}:${originalLine + 1}:${originalColumn + 1}`;
}

/** Call it where the functions were captured, once for each stack. */
export function restoreStack(stack: string): string {
  return stack.replace(
    /^(\s+at (?:async )?(?:.*? \()?)(.+):(\d+):(\d+)(?=\)?$)/gm,
    (frame, lead, file, line, column) => {
      const place = originalPlace(file, Number(line), Number(column));
      return place === undefined ? frame : lead + place;
    },
  );
}
