// Hadoop's configuration: the site files of HADOOP_CONF_DIR, overridden by `spark.hadoop.*` settings.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SettingValues } from '../settings/setting.ts';

export type HadoopConfiguration = ReadonlyMap<string, string>;

const PREFIX = 'spark.hadoop.';
const MAX_SUBSTITUTIONS = 20;
const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

function elementText(xml: string, name: string): string | undefined {
  const content = new RegExp(`<${name}\\s*>(.*?)</${name}\\s*>`, 's').exec(xml)?.[1];
  return content
    ?.replace(/<!\[CDATA\[(.*?)\]\]>|&(lt|gt|amp|quot|apos);/gs, (_, literal, entity) => literal ?? ENTITIES[entity])
    .trim();
}

function siteProperties(file: string): [string, string][] {
  if (!existsSync(file)) return [];
  const xml = readFileSync(file, 'utf8').replace(/<!--.*?-->/gs, '');
  return [...xml.matchAll(/<property\b.*?<\/property\s*>/gs)].flatMap(([property]) => {
    const [name, value] = [elementText(property, 'name'), elementText(property, 'value')];
    return name === undefined || value === undefined ? [] : [[name, value]];
  });
}

/** Replaces references to other properties. The count is bounded, since they may form a cycle. */
function expanded(value: string, properties: HadoopConfiguration): string {
  let text = value;
  for (let round = 0; round < MAX_SUBSTITUTIONS; round++) {
    text = text.replace(/\$\{([^}]+)\}/, (reference, name) => properties.get(name) ?? reference);
  }
  return text;
}

export function hadoopConfiguration(
  settings: SettingValues,
  files: readonly string[] = ['core-site.xml', 'hdfs-site.xml'],
): HadoopConfiguration {
  const directory = process.env.HADOOP_CONF_DIR;
  const properties = new Map(directory ? files.flatMap((file) => siteProperties(join(directory, file))) : []);
  for (const [key, value] of Object.entries(settings)) {
    if (key.startsWith(PREFIX)) properties.set(key.slice(PREFIX.length), value);
  }
  return new Map([...properties].map(([name, value]) => [name, expanded(value, properties)]));
}
