// How two peers agree on a version and prove to each other that they know the secret, without sending it.
//
//   caller: version, nonce  ->  server: nonce  ->  caller: proof  ->  server: proof
//
// A proof is an HMAC of its maker's role and both nonces, so it is of no use in another role or on another connection.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { WebSocket } from 'ws';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { thisInstallation } from '../installation.ts';
import { HOW_TO_GIVE_SECRET } from './security.ts';

const PROTOCOL = 1;
const MAX_LINE_BYTES = 1024;
const NONCE = /^[0-9a-f]{32}$/;

interface Line {
  readonly version?: string;
  readonly nonce?: string;
  readonly proof?: string;
  /** A refusal, with its condition name. */
  readonly refused?: string;
  readonly errorClass?: string;
}

export const thisVersion = (): string => `${thisInstallation().version} (protocol ${PROTOCOL})`;

const newNonce = (): string => randomBytes(16).toString('hex');

const proofOf = (secret: string | undefined, role: string, nonces: string): string =>
  secret === undefined ? '' : createHmac('sha256', secret).update(`kindling ${role} ${nonces}`).digest('hex');

function isSameProof(given: unknown, expected: string): boolean {
  const bytes = Buffer.from(`${given}`);
  return bytes.length === expected.length && timingSafeEqual(bytes, Buffer.from(expected));
}

/** Sends `line`, if there is one, and waits for the peer's. */
function exchange(socket: WebSocket, line?: Line): Promise<Line> {
  return new Promise((resolve, reject) => {
    const onClose = (): void => reject(new SparkError('CANNOT_REACH_PEER', 'It hung up during the handshake.'));
    socket.once('close', onClose).once('message', (data: Buffer) => {
      socket.off('close', onClose);
      try {
        if (data.length > MAX_LINE_BYTES) throw new RangeError();
        resolve({ ...JSON.parse(data.toString()) });
      } catch {
        reject(new SparkError('CANNOT_REACH_PEER', 'It does not speak the protocol of Kindling.'));
      }
    });
    if (line !== undefined) socket.send(JSON.stringify(line));
  });
}

function accepted(line: Line): Line {
  if (line.refused === undefined) return line;
  const errorClass = line.errorClass === 'VERSION_MISMATCH' ? line.errorClass : 'AUTHENTICATION_FAILED';
  throw new SparkError(errorClass, `${line.refused}`);
}

/** The server says nothing after its proof until the caller has spoken, so no message slips past the caller. */
export async function introduce(socket: WebSocket, secret: string | undefined): Promise<void> {
  const nonce = newNonce();
  const challenge = accepted(await exchange(socket, { version: thisVersion(), nonce }));
  const nonces = `${nonce} ${challenge.nonce}`;
  const { proof } = accepted(await exchange(socket, { proof: proofOf(secret, 'caller', nonces) }));
  if (!isSameProof(proof, proofOf(secret, 'server', nonces))) {
    throw new SparkError('AUTHENTICATION_FAILED', 'It could not prove that it knows the secret.');
  }
}

function proofFault(proof: unknown, expected: string): string | undefined {
  if (isSameProof(proof, expected)) return undefined;
  if (expected === '') return 'The caller has a secret, and the server has none.';
  return proof === '' ? 'The server requires a secret, and the caller has none.' : 'The two secrets differ.';
}

export async function challenge(socket: WebSocket, secret: string | undefined): Promise<void> {
  const refuse = (errorClass: string, refused: string): never => {
    socket.send(JSON.stringify({ refused, errorClass }));
    throw new SparkError(errorClass, refused);
  };

  const hello = await exchange(socket);
  if (hello.version !== thisVersion() || !NONCE.test(`${hello.nonce}`)) {
    const theirs = `${hello.version}`.replace(/[^\w .()+-]/g, '?').slice(0, 60);
    const advice = 'Install one release on every machine.';
    refuse('VERSION_MISMATCH', `The server runs Kindling ${thisVersion()}, and the caller ${theirs}. ${advice}`);
  }
  const nonce = newNonce();
  const nonces = `${hello.nonce} ${nonce}`;
  const { proof } = await exchange(socket, { nonce });
  const fault = proofFault(proof, proofOf(secret, 'caller', nonces));
  if (fault !== undefined) refuse('AUTHENTICATION_FAILED', `${fault} ${HOW_TO_GIVE_SECRET}`);
  socket.send(JSON.stringify({ proof: proofOf(secret, 'server', nonces) }));
}
