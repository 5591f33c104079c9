// Finding HDFS's NameNodes from Hadoop's configuration.
import { hadoopConfiguration } from '../../packages/storage/hadoop-configuration.ts';
import { nameNodeOrigins } from '../../packages/storage/hdfs/name-nodes.ts';
import { scratchFolder } from './scratch.ts';

const scratch = scratchFolder();

const PAIR = {
  'fs.defaultFS': 'hdfs://pair',
  'dfs.ha.namenodes.pair': 'one, two',
  'dfs.namenode.rpc-address.pair.one': 'left:8020',
  'dfs.namenode.http-address.pair.one': 'left:1',
  'dfs.namenode.rpc-address.pair.two': 'right:8020',
  'dfs.namenode.http-address.pair.two': '0.0.0.0:2',
};

test.each([
  ['hdfs', 'node:8020', {}, ['http://node:9870']],
  ['webhdfs', 'node:50070', {}, ['http://node:50070']],
  ['swebhdfs', 'node', {}, ['https://node:9871']],
  ['hdfs', 'node', { 'dfs.http.policy': 'HTTPS_ONLY' }, ['https://node:9871']],
  [
    'hdfs',
    'node:9000',
    { 'fs.defaultFS': 'hdfs://node:9000', 'dfs.namenode.http-address': '0.0.0.0:7' },
    ['http://node:7'],
  ],
  ['hdfs', 'other', { 'fs.defaultFS': 'hdfs://node', 'dfs.namenode.http-address': 'node:7' }, ['http://other:9870']],
  ['hdfs', 'pair', PAIR, ['http://left:1', 'http://right:2']],
  ['hdfs', '', PAIR, ['http://left:1', 'http://right:2']],
  ['hdfs', 'right', PAIR, ['http://right:2']],
])('%s://%s with %j', (scheme, authority, properties, expected) => {
  expect(nameNodeOrigins(scheme, authority, new Map(Object.entries(properties)))).toEqual(expected);
});

test('site files are read, and settings override them', () => {
  const property = (name, value) => `<property>\n<name>${name}</name><value>${value}</value></property>`;
  const reference = ['$', '{host}'].join('');
  const xml = [
    property('host', 'a&amp;b'),
    `<!-- ${property('hidden', 1)} -->`,
    property('url', `${reference}:1`),
    property('x', 1),
  ];
  jest.replaceProperty(process, 'env', { HADOOP_CONF_DIR: scratch.folder({ 'core-site.xml': xml.join('') }) });
  const configuration = hadoopConfiguration({ 'spark.hadoop.x': '2' });
  jest.restoreAllMocks();
  expect(Object.fromEntries(configuration)).toEqual({ host: 'a&b', url: 'a&b:1', x: '2' });
});
