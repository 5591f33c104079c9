// Makes a self-signed certificate for 127.0.0.1, so that no private key has to be kept with the tests.
import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { temporaryFolder } from './processes.ts';

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}
const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(6, Buffer.from(hex, 'hex'));

const ED25519 = sequence(oid('2b6570'));
const NAME = sequence(der(0x31, sequence(oid('550403'), der(0x0c, 'kindling test'))));
const VALIDITY = sequence(der(0x17, '200101000000Z'), der(0x18, '99991231235959Z'));
const FOR_LOOPBACK = sequence(oid('551d11'), der(4, sequence(der(0x87, [127, 0, 0, 1]))));

export function loopbackCertificate() {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const [version, serial] = [der(0xa0, der(2, [2])), der(2, [1])];
  const subjectKey = publicKey.export({ type: 'spki', format: 'der' });
  const signed = sequence(
    version,
    serial,
    ED25519,
    NAME,
    VALIDITY,
    NAME,
    subjectKey,
    der(0xa3, sequence(FOR_LOOPBACK)),
  );
  const folder = temporaryFolder();
  const [certificate, key] = [`${folder}/certificate.pem`, `${folder}/key.pem`];
  writeFileSync(
    certificate,
    `${new X509Certificate(sequence(signed, ED25519, der(3, [0], sign(null, signed, privateKey))))}`,
  );
  writeFileSync(key, privateKey.export({ type: 'pkcs8', format: 'pem' }));
  return { certificate, key, authorities: certificate };
}
