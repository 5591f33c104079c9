// A Spark Connect server on loopback that answers every plan with the ids 0, 1 and 2, one a batch, and notes each call.
import { readFileSync } from 'node:fs';
import * as grpc from '@grpc/grpc-js';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import protobuf from 'protobufjs/minimal.js';
import { Codec } from '../../sql/connect/messages/codec.ts';
import { METHODS, pathOf } from '../../sql/connect/messages/message.ts';

export const codec = new Codec(protobuf);

const batchOf = (id: number) => ({
  batch: { rowCount: 1, startRow: id, arrow: tableToIPC(tableFromArrays({ id: Int32Array.of(id) }), 'stream') },
});

export const RESPONSES = [
  { schema: { struct: { fields: [{ name: 'id', type: { int: {} } }] } } },
  ...[0, 1, 2].map(batchOf),
  { complete: {} },
].map((response, at) => ({ ...response, responseId: `r${at}` }));

/** Writes at most `count` of the responses that the caller has not had. */
export function send(call, count = RESPONSES.length) {
  const next = RESPONSES.findIndex(({ responseId }) => responseId === call.request.lastResponseId) + 1;
  for (const response of RESPONSES.slice(next, next + count)) call.write(response);
  return call;
}

/** An error as Spark reports one. */
export function sparkFailure(errorClass: string, details: string) {
  const value = codec.encode('ErrorInfo', { metadata: [{ key: 'errorClass', value: errorClass }] });
  const metadata = new grpc.Metadata();
  const detail = { typeUrl: 'type.googleapis.com/google.rpc.ErrorInfo', value };
  metadata.set('grpc-status-details-bin', codec.encode('Status', { details: [detail] }));
  return { code: grpc.status.INTERNAL, details, metadata };
}

const USUAL = {
  ExecutePlan: (call) => send(call).end(),
  ReattachExecute: (call) => send(call).end(),
  Config: (_, answer) => answer(null, { serverSessionId: 'first' }),
  Interrupt: (call, answer) => answer(null, { operationIds: [call.request.operationId] }),
};

export async function startFakeServer(handlers = {}, tls?: { key: string; certificate: string }) {
  const server = new grpc.Server();
  const calls = [];
  let notify = () => {};
  for (const [method, [request, response]] of Object.entries(METHODS)) {
    const handle = (call, answer) => {
      calls.push({ method, ...call.request, headers: call.metadata.getMap() });
      notify();
      (handlers[method] ?? USUAL[method] ?? (() => answer(null, {})))(call, answer);
    };
    const kind = response === 'ExecutePlanResponse' ? 'serverStream' : 'unary';
    server.register(
      pathOf(method),
      handle,
      (message) => codec.encode(response, message),
      (bytes) => codec.decode(request, bytes),
      kind,
    );
  }
  const credentials = tls
    ? grpc.ServerCredentials.createSsl(null, [
        { private_key: readFileSync(tls.key), cert_chain: readFileSync(tls.certificate) },
      ])
    : grpc.ServerCredentials.createInsecure();
  const port = await new Promise((resolve, reject) =>
    server.bindAsync('127.0.0.1:0', credentials, (error, bound) => (error ? reject(error) : resolve(bound))),
  );

  const callsOf = (method: string) => calls.filter((call) => call.method === method);
  return {
    url: `sc://127.0.0.1:${port}`,
    calls,
    callsOf,
    async called(method: string, times = 1) {
      while (callsOf(method).length < times)
        await new Promise<void>((resolve) => {
          notify = resolve;
        });
    },
    stop: () => server.forceShutdown(),
  };
}
