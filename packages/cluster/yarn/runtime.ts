// Kindling itself as an archive that YARN unpacks, and the command that starts it there.
import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { gzipSync } from 'node:zlib';
import { packTar } from 'modern-tar';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { PROCESS_SCRIPT, readManifest, thisInstallation } from '../installation.ts';
import { encodeLaunch, LAUNCH_VARIABLE, type Launch } from '../launch.ts';
import { ModuleCollector } from '../shipping/module-collector.ts';
import type { Plan } from './plan.ts';
import { SITE_FILES } from './yarn-site.ts';

export const RUNTIME_LINK = 'runtime';

const entryName = (path: string): string =>
  posix.join('files', path.replace(/^([A-Za-z]):/, '$1').replaceAll('\\', '/'));

const fileEntry = (name: string, body: Uint8Array, mode = 0o644) => ({
  header: { name, size: body.length, mode },
  body,
});

function linkEntry(name: string, target: string) {
  return { header: { name, size: 0, type: 'symlink', linkname: posix.relative(posix.dirname(name), target) } as const };
}

/** Holds `kindling`, a link to the package among its dependencies, and `conf`, with Hadoop's site files. */
export async function packRuntime(): Promise<Uint8Array> {
  const { root } = thisInstallation();
  const { dependencies, peerDependencies = {} } = readManifest(root);
  const collector = new ModuleCollector();
  collector.addFile(join(root, 'package.json'));
  collector.addDirectory(join(root, 'dist'));
  const storageClients = Object.keys(peerDependencies).filter((name) => name.startsWith('@aws-sdk/'));
  for (const name of [...Object.keys({ ...dependencies }), ...storageClients]) collector.addDependency(name, root);

  const { files, links } = collector.take();
  const siteFile = (name: string): string => join(process.env.HADOOP_CONF_DIR ?? '', name);
  const siteFiles = process.env.HADOOP_CONF_DIR ? SITE_FILES.filter((name) => existsSync(siteFile(name))) : [];
  const tar = await packTar([
    ...files
      .filter(({ path }) => !/\.(map|ts|md)$/.test(path))
      .map(({ path, bytes, executable }) => fileEntry(entryName(path), bytes, executable ? 0o755 : 0o644)),
    ...links.map(({ path, target }) => linkEntry(entryName(path), entryName(target))),
    linkEntry('kindling', entryName(root)),
    ...siteFiles.map((name) => fileEntry(`conf/${name}`, readFileSync(siteFile(name)))),
  ]);
  return gzipSync(tar, { level: 1 });
}

/** YARN pastes commands and variables into a shell script as they are. */
export function shellSafe(what: string, text: string): string {
  if (/^[\w./@+-]+$/.test(text)) return text;
  throw new SparkError('YARN_FAILURE', `${what} is '${text}', but YARN takes only letters, digits and ._/@+- there.`);
}

export function containerCommand(launch: Launch, { nodeProgram, user }: Pick<Plan, 'nodeProgram' | 'user'>) {
  const script = `${RUNTIME_LINK}/kindling/${PROCESS_SCRIPT}`;
  return {
    command: `exec ${nodeProgram} ${script} ${launch.role} 1><LOG_DIR>/stdout 2><LOG_DIR>/stderr`,
    environment: {
      [LAUNCH_VARIABLE]: encodeLaunch(launch),
      HADOOP_CONF_DIR: `{{PWD}}/${RUNTIME_LINK}/conf`,
      HADOOP_USER_NAME: user,
    },
  };
}
