// Starts a real HDFS, with YARN if asked. It needs a JDK 17, and Maven to fetch the jars once.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';

const SOURCES = resolve('test/interop/servers/hadoop');

/** Small blocks and short listings, so that small tests cross both. */
const PROPERTIES = {
  'dfs.blocksize': 2 ** 20,
  'dfs.ls.limit': 4,
  'dfs.replication': 2,
  'yarn.nodemanager.disk-health-checker.enable': false,
  'yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage': 100,
  'yarn.nodemanager.pmem-check-enabled': false,
  'yarn.nodemanager.vmem-check-enabled': false,
  'yarn.scheduler.capacity.maximum-am-resource-percent': 1,
  'yarn.scheduler.capacity.root.default.capacity': 100,
  'yarn.scheduler.capacity.root.queues': 'default',
  'yarn.scheduler.minimum-allocation-mb': 128,
};

/** The folder of Hadoop's jars. */
export function hadoopJars() {
  const pom = join(SOURCES, 'pom.xml');
  const version = createHash('sha256').update(fs.readFileSync(pom)).digest('hex').slice(0, 12);
  const jars = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'kindling-tests', `hadoop-${version}`);
  if (fs.existsSync(jars)) return jars;

  fs.mkdirSync(dirname(jars), { recursive: true });
  const scratch = fs.mkdtempSync(`${jars}.partial-`);
  try {
    fs.copyFileSync(pom, join(scratch, 'pom.xml'));
    const goal = ['--batch-mode', '--quiet', 'dependency:copy-dependencies', '-DoutputDirectory=jars'];
    execFileSync('mvn', goal, { cwd: scratch, stdio: ['ignore', 2, 2] });
    if (!fs.existsSync(jars)) fs.renameSync(join(scratch, 'jars'), jars);
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
  return jars;
}

export async function startHadoop({ yarn = false, highlyAvailable = false, properties = {} } = {}) {
  const classPath = join(hadoopJars(), '*');
  const home = fs.mkdtempSync(join(tmpdir(), 'kindling-hadoop-'));
  const [confDir, logFile] = [join(home, 'conf'), join(home, 'cluster.log')];
  for (const folder of [confDir, join(home, 'tmp')]) fs.mkdirSync(folder);

  const system = {
    'cluster.home': home,
    'cluster.yarn': yarn,
    'cluster.ha': highlyAvailable,
    'java.io.tmpdir': join(home, 'tmp'),
    'java.net.preferIPv4Stack': true,
  };
  const flags = [
    ...['-Xmx1g', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '--add-opens=java.base/java.lang=ALL-UNNAMED'],
    ...Object.entries(system).map(([name, value]) => `-D${name}=${value}`),
    ...['-cp', classPath, join(SOURCES, 'TestCluster.java')],
    ...Object.entries({ ...PROPERTIES, ...properties }).flat(),
  ];
  const server = spawn('java', flags.map(String), {
    env: { ...process.env, HADOOP_CONF_DIR: confDir },
    stdio: ['pipe', 'pipe', fs.openSync(logFile, 'w')],
  });
  const exited = once(server, 'exit');
  const answers = createInterface({ input: server.stdout })[Symbol.asyncIterator]();

  async function answer() {
    const { value, done } = await answers.next();
    if (done) throw new Error(`Hadoop has stopped:\n${fs.readFileSync(logFile, 'utf8').slice(-3000)}`);
    return value;
  }
  function command(name) {
    server.stdin.write(`${name}\n`);
    return answer();
  }

  const [hdfs, webAddress, resourceManager] = (await answer()).split(' ');
  return {
    hdfs,
    webhdfs: `webhdfs://${webAddress}`,
    resourceManager: `http://${resourceManager}`,
    /** For HADOOP_CONF_DIR. */
    confDir,
    logFile,
    failOver: () => command('fail-over'),
    /** Needs the property `dfs.namenode.delegation.token.always-use`. */
    tokenFile: () => command('write-token').then(() => join(home, 'token')),
    async stop() {
      server.stdin.end();
      await exited;
      fs.rmSync(home, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
