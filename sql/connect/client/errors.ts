// A failed gRPC call as a SparkError, with the condition that the server named.
import type { ServiceError } from '@grpc/grpc-js';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { ServerAddress } from '../address.ts';
import type { Codec } from '../messages/codec.ts';

const CANCELLED = 1;
const DEADLINE_EXCEEDED = 4;
const PERMISSION_DENIED = 7;
const RESOURCE_EXHAUSTED = 8;
const UNIMPLEMENTED = 12;
const UNAVAILABLE = 14;
const UNAUTHENTICATED = 16;

const CONNECTION_FAILED = 'CONNECT_SERVER_UNAVAILABLE';
const CONDITION = /^\s*\[([A-Z_][A-Z\d_.]*)\] */;
const PLACE = /\bline (\d+),? pos(ition)? (\d+)/;

/** Whether the call may well succeed if it is made again. */
export const isTransient = (error: unknown): boolean =>
  error instanceof SparkError && [CONNECTION_FAILED, 'INVALID_CURSOR.DISCONNECTED'].includes(error.errorClass);

function namedCondition({ metadata }: ServiceError, codec: Codec): string | undefined {
  const [status] = metadata?.get('grpc-status-details-bin') ?? [];
  if (status === undefined) return undefined;
  const { details = [] } = codec.decode('Status', status as Buffer);
  const info = details.find(({ typeUrl }) => typeUrl?.endsWith('/google.rpc.ErrorInfo'))?.value;
  return info && codec.decode('ErrorInfo', info).metadata?.find(({ key }) => key === 'errorClass')?.value;
}

function queryError(errorClass: string, text: string): SparkError {
  const error = new SparkError(errorClass, text.replace(CONDITION, ''));
  const [, line, countsFromOne, position] = PLACE.exec(text) ?? [];
  if (line !== undefined) {
    error.line = Number(line);
    error.column = Number(position) + (countsFromOne ? 0 : 1);
  }
  return error;
}

/** The failure is not kept as a cause: a server or a proxy may have echoed the token in it. */
export function errorOfCall(failure: ServiceError, address: ServerAddress, codec: Codec): SparkError {
  const { authority, token, useTls } = address;
  const details = failure.details ?? failure.message;
  const text = token === undefined ? details : details.replaceAll(token, '(token)');
  const condition = namedCondition(failure, codec) ?? CONDITION.exec(text)?.[1];
  if (condition !== undefined) return queryError(condition, text);

  const code: number = failure.code;
  if ([UNAVAILABLE, CANCELLED, DEADLINE_EXCEEDED].includes(code) || text.includes('RST_STREAM')) {
    const tls = useTls ? 'that it has TLS with a certificate that Node trusts' : 'whether it needs use_ssl=true';
    return new SparkError(CONNECTION_FAILED, `No answer from ${authority}. Check that it runs, and ${tls}. ${text}`);
  }
  if (code === UNAUTHENTICATED || code === PERMISSION_DENIED) {
    const advice = token === undefined ? 'Add /;token=… to the address.' : 'Check the token and the user_id.';
    return new SparkError('CONNECT_ACCESS_DENIED', `${authority} refused the request. ${advice} ${text}`);
  }
  if (code === RESOURCE_EXHAUSTED) {
    const advice = 'If the plan holds much local data, put that in files that the cluster can read.';
    return new SparkError('CONNECT_LIMIT_EXCEEDED', `The request is more than ${authority} takes. ${advice} ${text}`);
  }
  if (code === UNIMPLEMENTED)
    return new SparkError('CONNECT_SERVER_ERROR', `${authority} does not serve Spark 4's Connect protocol. ${text}`);
  return queryError('CONNECT_SERVER_ERROR', text);
}
