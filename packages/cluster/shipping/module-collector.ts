// Gathers the files that a module needs in order to load: the user's modules one by one, and npm packages whole.
import { existsSync, lstatSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { constantText, parentsOf, parse } from '../../closure/functions/syntax.ts';
import { packageDirectory } from '../../closure/packages.ts';
import { ancestors, nearestPackage, readManifest, thisInstallation } from '../installation.ts';
import { findSourceFile, isTypeScript, toJavaScript } from '../submit/typescript.ts';
import type { Archive } from './archive.ts';

/** The specifiers that a module names in constant text. */
function specifiersIn(file: string): string[] {
  if (!/\.[cm]?[jt]s$/.test(file)) return [];
  const source = readFileSync(file, 'utf8');
  const text = isTypeScript(file) ? toJavaScript(source, file) : source;
  const program = parse(text, 'module') ?? parse(text, 'script');
  return [...(program ? parentsOf(program).keys() : [])].flatMap((node) => {
    const isRequire =
      node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require';
    return (
      constantText(isRequire ? node.arguments[0] : 'source' in node ? (node.source ?? undefined) : undefined) ?? []
    );
  });
}

function resolveOrNothing(specifier: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** What cannot be found is left out, as it may be optional. If it is needed, loading it will say so. */
export class ModuleCollector {
  private readonly seen = new Set<string>([thisInstallation().root]);
  private files: Archive['files'][number][] = [];
  private links: Archive['links'][number][] = [];

  /** What has been added since the last call. */
  take(): Archive {
    const { files, links } = this;
    [this.files, this.links] = [[], []];
    return { files, links };
  }

  addModule(specifier: string, from: string): void {
    if (isBuiltin(specifier)) return;
    const path = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
    if (!path.startsWith('.') && !isAbsolute(path) && !path.startsWith('#')) {
      this.addDependency(/^(@[^/]+\/)?[^/]*/.exec(path)?.[0] ?? path, dirname(from));
      return;
    }
    const file =
      (path.startsWith('#') ? undefined : findSourceFile(resolve(dirname(from), path))) ?? resolveOrNothing(path, from);
    if (file === undefined || file.startsWith(join(thisInstallation().root, 'dist'))) return;
    const directory = packageDirectory(file);
    if (directory !== undefined) this.addPackage(directory);
    else if (this.addFile(file)) {
      this.addManifestOf(file);
      if (existsSync(`${file}.map`)) this.addFile(`${file}.map`);
      for (const imported of specifiersIn(file)) this.addModule(imported, file);
    }
  }

  /** Gives whether the file is new. */
  addFile(path: string): boolean {
    if (!this.isNew(path)) return false;
    this.files.push({ path, bytes: readFileSync(path), executable: (statSync(path).mode & 0o100) !== 0 });
    return true;
  }

  /** Adds the package `name` as Node would find it from `directory`. */
  addDependency(name: string, directory: string): void {
    if (name === 'kindling') return;
    const candidates = ancestors(directory).map((ancestor) => join(ancestor, 'node_modules', name));
    const path = candidates.find((candidate) => existsSync(join(candidate, 'package.json')));
    if (path === undefined) return;
    const target = realpathSync(path);
    if (target !== path && this.isNew(path)) this.links.push({ path, target });
    this.addPackage(target);
  }

  addDirectory(directory: string): void {
    for (const name of readdirSync(directory)) {
      if (name === 'node_modules' || name === '.git' || /\.d\.[cm]?ts(\.map)?$/.test(name)) continue;
      const path = join(directory, name);
      const status = lstatSync(path);
      if (status.isDirectory()) this.addDirectory(path);
      else if (statSync(path, { throwIfNoEntry: false })?.isFile()) this.addFile(path);
    }
  }

  /** It says what kind of module `file` is. */
  private addManifestOf(file: string): void {
    const directory = nearestPackage(file);
    if (directory === undefined) return;
    const path = join(directory, 'package.json');
    // Beside Kindling's own manifest, as the examples are, `kindling` would mean a build that is not shipped.
    if (directory !== thisInstallation().root) this.addFile(path);
    else if (this.isNew(path)) this.files.push({ path, bytes: Buffer.from('{ "type": "module" }'), executable: false });
  }

  private addPackage(directory: string): void {
    if (!this.isNew(directory)) return;
    this.addDirectory(directory);
    if (!existsSync(join(directory, 'package.json'))) return;
    const { dependencies, optionalDependencies, peerDependencies } = readManifest(directory);
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
      if (!name.startsWith('@types/')) this.addDependency(name, directory);
    }
  }

  private isNew(path: string): boolean {
    return this.seen.size !== this.seen.add(path).size;
  }
}
