// Module hooks that load TypeScript files. They never wait, so they suit both of Node's ways to register hooks.
import { readFileSync, realpathSync } from 'node:fs';
import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { findSourceFile, isTypeScript, toJavaScript } from './typescript.ts';

export const resolve: ResolveHook = (specifier, context, next) => {
  const { parentURL = '' } = context;
  const isRelative = specifier.startsWith('.') && parentURL.startsWith('file:');
  const file = isRelative ? findSourceFile(fileURLToPath(new URL(specifier, parentURL))) : undefined;
  const isOurs = file !== undefined && (isTypeScript(file) || isTypeScript(parentURL));
  return isOurs ? { url: pathToFileURL(realpathSync(file)).href, shortCircuit: true } : next(specifier, context);
};

export const load: LoadHook = (url, context, next) => {
  if (!url.startsWith('file:') || !isTypeScript(new URL(url).pathname)) return next(url, context);
  const file = fileURLToPath(url);
  const source = toJavaScript(readFileSync(file, 'utf8'), file);
  return { format: file.endsWith('.cts') ? 'commonjs' : 'module', source, shortCircuit: true };
};
