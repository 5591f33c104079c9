// AES and keyed hashes.

import type { CipherGCM, DecipherGCM } from 'node:crypto';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BINARY, STRING } from '../../columnar/data-type.ts';
import { literal } from '../../plan/build-expression.ts';
import { quoted } from '../cast/to-text.ts';
import { rewrite, scalar } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { ONCE_A_ROW } from '../traits/traits.ts';

/** Loading it takes milliseconds that most programs need not spend. */
const crypto = () => process.getBuiltinModule('node:crypto');

const MODES = new Map([
  ['ECB', { ivLength: 0, padding: 'PKCS' }],
  ['CBC', { ivLength: 16, padding: 'PKCS' }],
  ['GCM', { ivLength: 12, padding: 'NONE' }],
]);

const TAG_LENGTH = 16;

function cipherOf(key: Uint8Array, mode: string, padding: string, aad: Uint8Array) {
  const name = mode.toUpperCase();
  const found = MODES.get(name);
  if (![16, 24, 32].includes(key.length)) {
    throw new SparkError(
      'INVALID_PARAMETER_VALUE.AES_KEY_LENGTH',
      `The key has ${key.length} bytes, but must have 16, 24 or 32.`,
    );
  }
  if (found === undefined || !['DEFAULT', found.padding].includes(padding.toUpperCase())) {
    throw new SparkError(
      'UNSUPPORTED_FEATURE.AES_MODE',
      `There is no AES mode ${quoted(mode)} with padding ${quoted(padding)}. Use GCM with NONE, or CBC or ECB with PKCS.`,
    );
  }
  if (aad.length > 0 && name !== 'GCM') {
    throw new SparkError('UNSUPPORTED_FEATURE.AES_MODE_AAD', 'Only GCM takes additional authenticated data.');
  }
  return { algorithm: `aes-${key.length * 8}-${name.toLowerCase()}`, ivLength: found.ivLength, isGcm: name === 'GCM' };
}

/** The result is the initialization vector, the encrypted bytes, and for GCM the tag. */
function encrypt(
  input: Uint8Array,
  key: Uint8Array,
  mode: string,
  padding: string,
  givenIv: Uint8Array,
  aad: Uint8Array,
) {
  const { algorithm, ivLength, isGcm } = cipherOf(key, mode, padding, aad);
  if (givenIv.length > 0 && givenIv.length !== ivLength) {
    throw new SparkError(
      ivLength === 0 ? 'UNSUPPORTED_FEATURE.AES_MODE_IV' : 'INVALID_PARAMETER_VALUE.AES_IV_LENGTH',
      `The initialization vector has ${givenIv.length} bytes, but ${mode} takes ${ivLength}.`,
    );
  }
  const iv = givenIv.length > 0 ? givenIv : crypto().randomBytes(ivLength);
  const cipher = crypto().createCipheriv(algorithm, key, iv) as CipherGCM;
  if (isGcm) cipher.setAAD(aad);
  return Buffer.concat([iv, cipher.update(input), cipher.final(), ...(isGcm ? [cipher.getAuthTag()] : [])]);
}

function decrypt(input: Uint8Array, key: Uint8Array, mode: string, padding: string, aad: Uint8Array): Uint8Array {
  const { algorithm, ivLength, isGcm } = cipherOf(key, mode, padding, aad);
  const end = input.length - (isGcm ? TAG_LENGTH : 0);
  try {
    if (end < ivLength) throw new RangeError('The input is too short');
    const decipher = crypto().createDecipheriv(algorithm, key, input.subarray(0, ivLength)) as DecipherGCM;
    if (isGcm) decipher.setAAD(aad).setAuthTag(input.subarray(end));
    return Buffer.concat([decipher.update(input.subarray(ivLength, end)), decipher.final()]);
  } catch (cause) {
    throw new SparkError(
      'INVALID_PARAMETER_VALUE.AES_CRYPTO_ERROR',
      'The bytes cannot be decrypted: they are damaged, or the key, mode or additional data is wrong.',
      { cause },
    );
  }
}

const NO_BYTES = literal('', STRING);
const AES_DEFAULTS = { mode: literal('GCM', STRING), padding: literal('DEFAULT', STRING), iv: NO_BYTES, aad: NO_BYTES };
const HASHES = ['SHA-224', 'SHA-256', 'SHA-384', 'SHA-512', 'SHA-1', 'MD5'];

export const ENCRYPTION: readonly ScalarFunction[] = [
  scalar({
    names: ['aes_encrypt'],
    traits: ONCE_A_ROW,
    takes: { input: BINARY, key: BINARY, 'mode?': STRING, 'padding?': STRING, 'iv?': BINARY, 'aad?': BINARY },
    defaults: AES_DEFAULTS,
    returns: BINARY,
    summary: 'Encrypts with AES in GCM, CBC or ECB mode, under a key of 16, 24 or 32 bytes.',
    example: ["length(aes_encrypt('secret', 'sixteen byte key'))", '34'],
    evaluate: encrypt,
  }),
  scalar({
    names: ['aes_decrypt'],
    takes: { input: BINARY, key: BINARY, 'mode?': STRING, 'padding?': STRING, 'aad?': BINARY },
    defaults: AES_DEFAULTS,
    returns: BINARY,
    summary: 'Decrypts what `aes_encrypt` made.',
    example: ["aes_decrypt(aes_encrypt('secret', 'sixteen byte key'), 'sixteen byte key')", 'secret'],
    evaluate: decrypt,
  }),
  rewrite({
    names: ['try_aes_decrypt'],
    parameters: ['input', 'key', 'mode?', 'padding?', 'aad?'],
    defaults: AES_DEFAULTS,
    returns: BINARY,
    summary: 'Like `aes_decrypt`, but gives NULL if it fails.',
    example: ["try_aes_decrypt(X'00', 'sixteen byte key')", 'NULL'],
    resolve: (site) => site.call('try', site.call('aes_decrypt', ...site.args)),
  }),
  scalar({
    names: ['hmac'],
    takes: { key: BINARY, message: BINARY, 'algorithm?': STRING },
    defaults: { algorithm: literal('SHA-256', STRING) },
    returns: BINARY,
    summary: `The keyed hash of a message, by one of ${HASHES.join(', ')}.`,
    example: ["hex(hmac('', '', 'MD5'))", '74E6F7298A9C2D168935F58C001BAD88'],
    evaluate(key: Uint8Array, message: Uint8Array, algorithm: string) {
      const name = algorithm.toUpperCase().replace('-', '');
      if (HASHES.some((hash) => hash.replace('-', '') === name))
        return crypto().createHmac(name, key).update(message).digest();
      throw new SparkError(
        'INVALID_PARAMETER_VALUE.HMAC_ALGORITHM',
        `The algorithm is ${quoted(algorithm)}, but must be one of ${HASHES.join(', ')}.`,
      );
    },
  }),
];
