// Writes docs/settings.md from the declared settings. With --check, only says whether the page is current.
import { readdirSync } from 'node:fs';
import '../packages/entry/index.ts';
import { declaredSettings, type Setting } from '../packages/settings/setting.ts';
import { tableRow, writePage } from './generated-page.mjs';

/** In the page's order. A setting goes under the longest of these prefixes that its name has after `spark.`. */
const GROUPS: Record<string, string> = {
  Application: 'app master remote submit default files local log',
  'Driver, executors and memory': 'driver executor cores memory reducer',
  SQL: 'sql kindling.sql.queryTimeout',
  'Optimizer and execution': `sql.adaptive sql.autoBroadcastJoinThreshold sql.cbo sql.constraintPropagation sql.exchange
    sql.test sql.execution sql.optimizer sql.shuffle`,
  'Files and tables':
    'sql.files sql.sources sql.columnNameOfCorruptRecord sql.warehouse hadoop kindling.files kindling.hdfs',
  Parquet: 'sql.parquet sql.legacy.parquet hadoop.parquet',
  'Scheduling and faults': 'scheduler kindling.scheduler locality speculation task stage excludeOnFailure',
  'Dynamic allocation': 'dynamicAllocation',
  'Network and security': 'authenticate ssl network blockManager driver.host driver.port driver.bindAddress',
  'Standalone clusters': 'deploy worker shuffle.service',
  YARN: 'yarn kindling.yarn',
  Kubernetes: 'kubernetes kindling.kubernetes',
  Monitoring: 'ui sql.ui master.ui kindling.ui eventLog history redaction',
};

const INTRODUCTION = `# Settings

<!-- Written by scripts/docs-settings.ts from each layer's settings.ts. -->

Give settings to \`SparkSession.builder().config(key, value)\` or \`new SparkContext({ … })\`, or to the \`kindling\` command
with \`--conf key=value\` or \`--properties-file\`. In a running session, \`spark.conf.set\` and \`SET\` change those under
\`spark.sql.\`.

Sizes are written as \`512m\` or \`2g\`, and times as \`500ms\`, \`10s\` or \`2min\`. A value of the wrong kind is an error. A
name that is misspelt, or that only Spark has, gets a warning and has no effect.

The exceptions are those of Spark's settings that change answers, such as \`spark.sql.legacy.ctePrecedencePolicy\` and
\`spark.sql.storeAssignmentPolicy\`. One that is not listed below takes only the value that names Kindling's behaviour,
and any other fails with \`INVALID_CONF_VALUE.UNSUPPORTED\`. That value is Spark 4's default, except that the TIME type is
always on (\`spark.sql.timeType.enabled\`).

These families take names of your own choice:

| Family | Meaning |
| --- | --- |
| \`spark.executorEnv.NAME\` | An environment variable of the executors |
| \`spark.hadoop.*\` | A Hadoop property, for [HDFS](data-sources.md#hdfs), [S3](data-sources.md#s3) or YARN. It overrides the site files. |
| \`spark.yarn.appMasterEnv.NAME\`, \`spark.kubernetes.driverEnv.NAME\` | An environment variable of the driver in cluster mode |
| \`spark.kubernetes.{driver,executor}.{label,annotation}.KEY\`, \`spark.kubernetes.node.selector.KEY\` | Added to pods |
| \`spark.kubernetes.{driver,executor}.secretKeyRef.NAME\` | An environment variable from a Secret, given as \`secret:key\` |
`;

const PREFIXES = Object.entries(GROUPS)
  .flatMap(([title, prefixes]) => prefixes.split(/\s+/).map((prefix) => ({ title, prefix: `spark.${prefix}.` })))
  .sort((a, b) => b.prefix.length - a.prefix.length);

function groupOf(key: string): string {
  const group = PREFIXES.find(({ prefix }) => `${key}.`.startsWith(prefix));
  if (group === undefined) throw new Error(`${key} belongs to none of the groups in scripts/docs-settings.ts.`);
  return group.title;
}

/** The spelling check knows only the settings that index.ts has loaded, so it would warn about any other. */
async function checkAllAreLoaded(): Promise<void> {
  const loaded = declaredSettings().size;
  for (const layers of ['packages', 'sql']) {
    const folder = new URL(`../${layers}/`, import.meta.url);
    for (const path of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
      if (/(^|[/\\])settings\.ts$/.test(path)) await import(new URL(path, folder).href);
    }
  }
  const late = [...declaredSettings().keys()].slice(loaded);
  if (late.length > 0) throw new Error(`No static import leads from index.ts to the settings ${late.join(', ')}.`);
}

const code = (text: string): string => `\`${text}\``;

function row({ key, type, default: fallback, doc }: Setting<unknown>): string {
  const choices = /^one of (.*)/.exec(type.expected)?.[1].split(', ');
  const meaning = choices === undefined ? doc : `${doc} One of ${choices.map(code).join(', ')}.`;
  return tableRow([code(key), fallback === undefined ? 'unset' : code(fallback), meaning]);
}

function section(title: string): string {
  const settings = [...declaredSettings().values()].filter(({ key }) => groupOf(key) === title);
  const rows = settings.sort((a, b) => (a.key < b.key ? -1 : 1)).map(row);
  return [`## ${title}\n`, '| Setting | Default | Meaning |', '| --- | --- | --- |', ...rows, ''].join('\n');
}

await checkAllAreLoaded();
writePage('settings.md', [INTRODUCTION, ...Object.keys(GROUPS).map(section)].join('\n'));
