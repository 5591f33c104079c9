// The gRPC connection to one server. It keeps the process alive only while a call is open.
import type * as Grpc from '@grpc/grpc-js';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { ServerAddress } from '../address.ts';
import { Codec } from '../messages/codec.ts';
import { METHODS, type Message, type Method, pathOf, type RequestOf, type ResponseOf } from '../messages/message.ts';
import { errorOfCall } from './errors.ts';

export interface CallOptions {
  readonly signal?: AbortSignal;
  readonly timeoutMs?: number;
}

type Callback = (error: Grpc.ServiceError | null, response?: Buffer) => void;

/** A server drops clients that ping more often than it permits, which by default is every five minutes. */
const KEEPALIVE_MS = 6 * 60_000;

const unchanged = (bytes: Buffer): Buffer => bytes;

async function loadPeers(): Promise<[typeof Grpc, Codec]> {
  try {
    const [grpc, protobuf] = await Promise.all([import('@grpc/grpc-js'), import('protobufjs/minimal.js')]);
    return [grpc, new Codec(protobuf.default)];
  } catch (cause) {
    const message = 'Spark Connect needs gRPC. Run: npm install @grpc/grpc-js protobufjs';
    throw new SparkError('MISSING_DEPENDENCY', message, { cause });
  }
}

/** Cancels `call` when `signal` aborts, until the function that it gives is called. */
function cancelOn(signal: AbortSignal | undefined, call: { cancel(): void }): () => void {
  const cancel = (): void => call.cancel();
  signal?.addEventListener('abort', cancel);
  return () => signal?.removeEventListener('abort', cancel);
}

/** TLS cannot name a server by its IP address, which newer Nodes enforce. The certificate must still be for that address. */
function securityOf(
  { useTls, authority }: ServerAddress,
  grpc: typeof Grpc,
): { credentials: Grpc.ChannelCredentials; options?: Grpc.ChannelOptions } {
  if (!useTls) return { credentials: grpc.credentials.createInsecure() };
  const host = authority.replace(/^\[|\]?:\d+$/g, '');
  if (process.getBuiltinModule('node:net').isIP(host) === 0) return { credentials: grpc.credentials.createSsl() };
  const { checkServerIdentity } = process.getBuiltinModule('node:tls');
  return {
    credentials: grpc.credentials.createSsl(null, null, null, {
      checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
    }),
    options: { 'grpc.ssl_target_name_override': 'unnamed.invalid', 'grpc.default_authority': authority },
  };
}

export class Channel {
  private readonly client: Grpc.Client;
  private readonly headers: Grpc.Metadata;

  private constructor(
    readonly address: ServerAddress,
    grpc: typeof Grpc,
    private readonly codec: Codec,
  ) {
    const { credentials, options } = securityOf(address, grpc);
    this.client = new grpc.Client(`dns:${address.authority}`, credentials, {
      ...options,
      'grpc.max_receive_message_length': -1,
      'grpc.keepalive_time_ms': KEEPALIVE_MS,
      'grpc.initial_reconnect_backoff_ms': 100,
      'grpc.max_reconnect_backoff_ms': 2000,
      'grpc.service_config_disable_resolution': 1,
      'grpc.use_local_subchannel_pool': 1,
      // A token that is sent to loopback without TLS must not leave the machine through a proxy.
      'grpc.enable_http_proxy': address.isLoopback ? 0 : 1,
    });
    this.headers = new grpc.Metadata();
    for (const [name, value] of address.headers) this.headers.set(name, value);
    if (address.token !== undefined) this.headers.set('authorization', `Bearer ${address.token}`);
  }

  /** It connects with the first call. */
  static async open(address: ServerAddress): Promise<Channel> {
    return new Channel(address, ...(await loadPeers()));
  }

  async call<M extends Method>(
    method: M,
    request: RequestOf<M>,
    { signal, timeoutMs }: CallOptions = {},
  ): Promise<ResponseOf<M>> {
    signal?.throwIfAborted();
    const bytes = this.codec.encode(METHODS[method][0], request);
    const options = timeoutMs === undefined ? {} : { deadline: Date.now() + timeoutMs };
    const response = await new Promise<Buffer>((resolve, reject) => {
      const settle: Callback = (failure, answer) => {
        forget();
        if (failure === null) resolve(answer as Buffer);
        else reject(this.errorOf(failure, signal));
      };
      const forget = cancelOn(
        signal,
        this.client.makeUnaryRequest(pathOf(method), unchanged, unchanged, bytes, this.headers, options, settle),
      );
    });
    return this.codec.decode(METHODS[method][1], response);
  }

  /** The server sends only a little more than has been read. */
  async *stream<M extends 'ExecutePlan' | 'ReattachExecute'>(
    method: M,
    request: RequestOf<M>,
    signal: AbortSignal,
  ): AsyncGenerator<Message<'ExecutePlanResponse'>> {
    signal.throwIfAborted();
    const bytes = this.codec.encode(METHODS[method][0], request);
    const call = this.client.makeServerStreamRequest(pathOf(method), unchanged, unchanged, bytes, this.headers);
    const forget = cancelOn(signal, call);
    // Cancelling emits an error, perhaps when nothing reads any more.
    call.on('error', () => {});
    try {
      for await (const response of call) {
        signal.throwIfAborted();
        yield this.codec.decode('ExecutePlanResponse', response);
      }
    } catch (failure) {
      throw this.errorOf(failure as Grpc.ServiceError, signal);
    } finally {
      forget();
      call.cancel();
    }
  }

  close(): void {
    this.client.close();
  }

  private errorOf(failure: Grpc.ServiceError, signal: AbortSignal | undefined): unknown {
    return signal?.aborted ? signal.reason : errorOfCall(failure, this.address, this.codec);
  }
}
