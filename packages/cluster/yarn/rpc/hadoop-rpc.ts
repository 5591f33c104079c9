// A client of Hadoop's RPC, version 9, that signs in with a token. It makes one call at a time.
import { randomBytes } from 'node:crypto';
import { connect, type Socket } from 'node:net';
import { SparkError } from '../../../diagnostics/spark-error.ts';
import { answerChallenge } from './digest-md5.ts';
import { Cursor, decode, delimited, encode, type Message, type Schema } from './protobuf.ts';

export interface Token {
  readonly identifier?: Uint8Array;
  readonly password?: Uint8Array;
}

export interface Method<Request extends Schema, Response extends Schema> {
  readonly protocol: string;
  readonly name: string;
  readonly request: Request;
  readonly response: Response;
}

const RequestHeader = { kind: [1, 'int'], operation: [2, 'int'], callId: [3, 'sint'], clientId: [4, 'bytes'] } as const;
const MethodHeader = { name: [1, 'string'], protocol: [2, 'string'], version: [3, 'int'] } as const;
const ResponseHeader = { status: [2, 'int'], exception: [4, 'string'], message: [5, 'string'] } as const;
const ConnectionContext = { protocol: [3, 'string'] } as const;
const SaslOffer = {
  method: [1, 'string'],
  mechanism: [2, 'string'],
  protocol: [3, 'string'],
  serverId: [4, 'string'],
  challenge: [5, 'bytes'],
} as const;
const Sasl = { state: [2, 'int'], token: [3, 'bytes'], offers: [4, SaslOffer, 'repeated'] } as const;

const PROTOCOL_BUFFERS = 2;
const CALL_ID = { sasl: -33, context: -3 };
const SASL_STATE = { negotiate: 1, initiate: 2 };
/** The magic word, the version, the class of service, and the request for SASL. */
const PREAMBLE = Buffer.from([...Buffer.from('hrpc'), 9, 0, CALL_ID.sasl & 0xff]);
const TIMEOUT = 60_000;

/** An exception that the server threw, by its Java class's simple name. */
export class RpcException extends Error {
  constructor(
    readonly exception: string,
    message: string,
  ) {
    super(`${exception}: ${message}`);
  }
}

async function* packetsOf(socket: Socket): AsyncGenerator<Buffer, never> {
  let buffered = Buffer.alloc(0);
  for await (const bytes of socket) {
    buffered = Buffer.concat([buffered, bytes]);
    while (buffered.length >= 4 && buffered.length >= 4 + buffered.readUInt32BE()) {
      const end = 4 + buffered.readUInt32BE();
      yield buffered.subarray(4, end);
      buffered = buffered.subarray(end);
    }
  }
  throw new Error('The server closed the connection.');
}

const base64 = (bytes: Uint8Array = new Uint8Array()): string => Buffer.from(bytes).toString('base64');

export class RpcConnection {
  private readonly socket: Socket;
  private readonly packets: AsyncGenerator<Buffer, never>;
  private readonly clientId = randomBytes(16);
  private calls = 0;

  constructor(
    host: string,
    port: number,
    private readonly token: Token,
  ) {
    this.socket = connect({ host, port, noDelay: true }).on('error', () => {});
    this.packets = packetsOf(this.socket);
  }

  async call<Request extends Schema, Response extends Schema>(
    { protocol, name, request, response }: Method<Request, Response>,
    message: Message<Request>,
  ): Promise<Message<Response>> {
    const deadline = setTimeout(() => this.socket.destroy(new Error(`No answer to ${name} in time.`)), TIMEOUT);
    try {
      if (this.calls === 0) await this.signIn(protocol);
      this.send(this.calls++, encode(MethodHeader, { name, protocol, version: 1 }), encode(request, message));
      return await this.receive(response);
    } finally {
      clearTimeout(deadline);
    }
  }

  close(): void {
    this.socket.destroy();
  }

  private async signIn(protocol: string): Promise<void> {
    this.socket.write(PREAMBLE);
    this.send(CALL_ID.sasl, encode(Sasl, { state: SASL_STATE.negotiate }));
    const { offers = [] } = await this.receive(Sasl);
    const { challenge, ...offer } = offers.find(({ mechanism }) => mechanism === 'DIGEST-MD5') ?? {};
    if (challenge === undefined) throw new SparkError('YARN_FAILURE', 'The cluster does not accept DIGEST-MD5 tokens.');

    const { response, expectedProof } = answerChallenge(challenge.toString(), {
      username: base64(this.token.identifier),
      password: base64(this.token.password),
      uri: `${offer.protocol ?? ''}/${offer.serverId}`,
    });
    this.send(
      CALL_ID.sasl,
      encode(Sasl, { state: SASL_STATE.initiate, token: Buffer.from(response), offers: [offer] }),
    );
    const { token: proof } = await this.receive(Sasl);
    if (proof?.toString() !== expectedProof)
      throw new SparkError('YARN_FAILURE', 'The server does not know our token.');
    this.send(CALL_ID.context, encode(ConnectionContext, { protocol }));
  }

  private send(callId: number, ...parts: Buffer[]): void {
    const header = encode(RequestHeader, { kind: PROTOCOL_BUFFERS, operation: 0, callId, clientId: this.clientId });
    const packet = Buffer.concat([Buffer.alloc(4), ...[header, ...parts].map(delimited)]);
    packet.writeUInt32BE(packet.length - 4);
    this.socket.write(packet);
  }

  private async receive<S extends Schema>(schema: S): Promise<Message<S>> {
    const cursor = new Cursor((await this.packets.next()).value);
    const { status, exception = '', message = '' } = decode(ResponseHeader, cursor.take());
    if (status !== 0) throw new RpcException(exception.replace(/.*[.$]/, ''), message.split('\n')[0]);
    return decode(schema, cursor.take());
  }
}
