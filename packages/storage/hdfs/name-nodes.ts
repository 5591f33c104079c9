// Finds the web addresses of the NameNodes behind the authority of an HDFS path.
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { HadoopConfiguration } from '../hadoop-configuration.ts';
import { splitPath } from '../paths.ts';

const RPC_PORT = 8020;
const WEB_PORTS = { http: 9870, https: 9871 };
const RPC_ADDRESS = 'dfs.namenode.rpc-address';

const hostOf = (address: string): string => address.replace(/:\d+$/, '');

const withPort = (address: string, port: number): string =>
  address === hostOf(address) ? `${address}:${port}` : address;

/** Origins such as `http://namenode:9870`, one for each NameNode that may be the active one. */
export function nameNodeOrigins(scheme: string, given: string, configuration: HadoopConfiguration): string[] {
  const defaultAuthority = splitPath(configuration.get('fs.defaultFS') ?? '').authority;
  const authority = given || defaultAuthority;
  if (authority === '') {
    throw new SparkError(
      'INVALID_LOCATION',
      `${scheme}:/// names no NameNode. Write ${scheme}://host/path, or set HADOOP_CONF_DIR.`,
    );
  }
  const isSecure = scheme === 'hdfs' ? configuration.get('dfs.http.policy') === 'HTTPS_ONLY' : scheme === 'swebhdfs';
  const protocol = isSecure ? 'https' : 'http';

  /** `suffix` picks a NameNode's properties. A server that listens on every interface is reached by its RPC host. */
  const originOf = (suffix: string, rpcAddress: string): string => {
    const address = configuration.get(`dfs.namenode.${protocol}-address${suffix}`) ?? '0.0.0.0';
    return `${protocol}://${withPort(address.replace('0.0.0.0', hostOf(rpcAddress)), WEB_PORTS[protocol])}`;
  };

  const members = configuration.get(`dfs.ha.namenodes.${authority}`)?.split(',');
  const suffixes = members?.map((member) => `.${authority}.${member.trim()}`) ?? [`.${authority}`];
  if (members !== undefined || configuration.has(RPC_ADDRESS + suffixes[0])) {
    return suffixes.map((suffix) => originOf(suffix, configuration.get(RPC_ADDRESS + suffix) ?? authority));
  }

  if (scheme !== 'hdfs') return [`${protocol}://${withPort(authority, WEB_PORTS[protocol])}`];
  const isThis = (address: string): boolean => withPort(address, RPC_PORT) === withPort(authority, RPC_PORT);
  for (const [name, address] of configuration) {
    if (name.startsWith(RPC_ADDRESS) && isThis(address)) return [originOf(name.slice(RPC_ADDRESS.length), address)];
  }
  const isDescribed = defaultAuthority === '' || isThis(defaultAuthority);
  return [isDescribed ? originOf('', authority) : `${protocol}://${hostOf(authority)}:${WEB_PORTS[protocol]}`];
}
