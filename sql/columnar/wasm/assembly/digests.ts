// MD5, SHA-1, SHA-224 and SHA-256 of one short message, as hexadecimal text.

const BLOCK: usize = 64;

/** The longest message, its padding, and then some spare bytes. */
const MESSAGE = memory.data(1024 + 128, 16);
const STATE = memory.data(32, 16);
const SCHEDULE = memory.data(4 * 80, 16);

/** The fractions of the sines of 1 to 64. */
const SINES = memory.data<u32>([
  0xd76aa478, 0xe8c7b756, 0x242070db, 0xc1bdceee, 0xf57c0faf, 0x4787c62a, 0xa8304613, 0xfd469501, 0x698098d8,
  0x8b44f7af, 0xffff5bb1, 0x895cd7be, 0x6b901122, 0xfd987193, 0xa679438e, 0x49b40821, 0xf61e2562, 0xc040b340,
  0x265e5a51, 0xe9b6c7aa, 0xd62f105d, 0x02441453, 0xd8a1e681, 0xe7d3fbc8, 0x21e1cde6, 0xc33707d6, 0xf4d50d87,
  0x455a14ed, 0xa9e3e905, 0xfcefa3f8, 0x676f02d9, 0x8d2a4c8a, 0xfffa3942, 0x8771f681, 0x6d9d6122, 0xfde5380c,
  0xa4beea44, 0x4bdecfa9, 0xf6bb4b60, 0xbebfbc70, 0x289b7ec6, 0xeaa127fa, 0xd4ef3085, 0x04881d05, 0xd9d4d039,
  0xe6db99e5, 0x1fa27cf8, 0xc4ac5665, 0xf4292244, 0x432aff97, 0xab9423a7, 0xfc93a039, 0x655b59c3, 0x8f0ccc92,
  0xffeff47d, 0x85845dd1, 0x6fa87e4f, 0xfe2ce6e0, 0xa3014314, 0x4e0811a1, 0xf7537e82, 0xbd3af235, 0x2ad7d2bb,
  0xeb86d391,
]);
/** The fractions of the cube roots of the first primes. */
const CUBE_ROOTS = memory.data<u32>([
  0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5, 0xd807aa98,
  0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174, 0xe49b69c1, 0xefbe4786,
  0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da, 0x983e5152, 0xa831c66d, 0xb00327c8,
  0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967, 0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13,
  0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85, 0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819,
  0xd6990624, 0xf40e3585, 0x106aa070, 0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a,
  0x5b9cca4f, 0x682e6ff3, 0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7,
  0xc67178f2,
]);

const MD5_AND_SHA1_START = memory.data<u32>([0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0, 0, 0, 0]);
const SHA224_START = memory.data<u32>([
  0xc1059ed8, 0x367cd507, 0x3070dd17, 0xf70e5939, 0xffc00b31, 0x68581511, 0x64f98fa7, 0xbefa4fa4,
]);
const SHA256_START = memory.data<u32>([
  0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
]);

export function digestMessage(): usize {
  return MESSAGE;
}

/** Sets the state, pads the message, and gives its new end. */
function begin(start: usize, length: usize, isBigEndian: bool): usize {
  v128.store(STATE, v128.load(start));
  v128.store(STATE, v128.load(start, 16), 16);
  const end = MESSAGE + ((length + 8 + BLOCK) & ~(BLOCK - 1));
  for (let at = MESSAGE + length; at < end; at += 16) v128.store(at, i32x4.splat(0));
  store<u8>(MESSAGE + length, 0x80);
  const bits = u32(length) << 3;
  if (isBigEndian) store<u32>(end - 4, bswap(bits));
  else store<u32>(end - 8, bits);
  return end;
}

function swapped(words: v128): v128 {
  return i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
}

/** Writes the whole state over the message. */
function finish(isBigEndian: bool): void {
  const digits = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  for (let at: usize = 0; at < 32; at += 16) {
    const bytes = isBigEndian ? swapped(v128.load(STATE + at)) : v128.load(STATE + at);
    const high = i8x16.swizzle(digits, i8x16.shr_u(bytes, 4));
    const low = i8x16.swizzle(digits, v128.and(bytes, i8x16.splat(15)));
    v128.store(MESSAGE + 2 * at, i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
    v128.store(
      MESSAGE + 2 * at,
      i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31),
      16,
    );
  }
}

function addToState(word: usize, value: u32): void {
  store<u32>(STATE + 4 * word, load<u32>(STATE + 4 * word) + value);
}

function choice(x: u32, y: u32, z: u32): u32 {
  return z ^ (x & (y ^ z));
}

function majority(x: u32, y: u32, z: u32): u32 {
  return (x & y) | (z & (x | y));
}

function md5Input(block: usize, step: usize, word: usize): u32 {
  return load<u32>(SINES + 4 * step) + load<u32>(block + 4 * (word & 15));
}

function md5Block(block: usize): void {
  let a = load<u32>(STATE);
  let b = load<u32>(STATE, 4);
  let c = load<u32>(STATE, 8);
  let d = load<u32>(STATE, 12);
  let step: usize = 0;
  for (; step < 16; step += 4) {
    a = b + rotl(a + md5Input(block, step, step) + choice(b, c, d), 7);
    d = a + rotl(d + md5Input(block, step + 1, step + 1) + choice(a, b, c), 12);
    c = d + rotl(c + md5Input(block, step + 2, step + 2) + choice(d, a, b), 17);
    b = c + rotl(b + md5Input(block, step + 3, step + 3) + choice(c, d, a), 22);
  }
  for (; step < 32; step += 4) {
    a = b + rotl(a + md5Input(block, step, 5 * step + 1) + (c & ~d) + (b & d), 5);
    d = a + rotl(d + md5Input(block, step + 1, 5 * step + 6) + (b & ~c) + (a & c), 9);
    c = d + rotl(c + md5Input(block, step + 2, 5 * step + 11) + (a & ~b) + (d & b), 14);
    b = c + rotl(b + md5Input(block, step + 3, 5 * step) + (d & ~a) + (c & a), 20);
  }
  for (; step < 48; step += 4) {
    a = b + rotl(a + md5Input(block, step, 3 * step + 5) + (d ^ c ^ b), 4);
    d = a + rotl(d + md5Input(block, step + 1, 3 * step + 8) + (c ^ b ^ a), 11);
    c = d + rotl(c + md5Input(block, step + 2, 3 * step + 11) + (b ^ a ^ d), 16);
    b = c + rotl(b + md5Input(block, step + 3, 3 * step + 14) + (a ^ d ^ c), 23);
  }
  for (; step < 64; step += 4) {
    a = b + rotl(a + md5Input(block, step, 7 * step) + (c ^ (b | ~d)), 6);
    d = a + rotl(d + md5Input(block, step + 1, 7 * step + 7) + (b ^ (a | ~c)), 10);
    c = d + rotl(c + md5Input(block, step + 2, 7 * step + 14) + (a ^ (d | ~b)), 15);
    b = c + rotl(b + md5Input(block, step + 3, 7 * step + 5) + (d ^ (c | ~a)), 21);
  }
  addToState(0, a);
  addToState(1, b);
  addToState(2, c);
  addToState(3, d);
}

export function md5(length: usize): void {
  const end = begin(MD5_AND_SHA1_START, length, false);
  for (let block = MESSAGE; block < end; block += BLOCK) md5Block(block);
  finish(false);
}

function startSchedule(block: usize): void {
  for (let at: usize = 0; at < BLOCK; at += 16) v128.store(SCHEDULE + at, swapped(v128.load(block + at)));
}

/** The word `step` of SHA-1's schedule, which is worked out as it is needed. */
function sha1Word(step: usize): u32 {
  const at = SCHEDULE + 4 * step - BLOCK;
  const word = rotl(load<u32>(at, 52) ^ load<u32>(at, 32) ^ load<u32>(at, 8) ^ load<u32>(at), 1);
  store<u32>(at, word, BLOCK);
  return word;
}

function sha1Block(block: usize): void {
  startSchedule(block);
  let a = load<u32>(STATE);
  let b = load<u32>(STATE, 4);
  let c = load<u32>(STATE, 8);
  let d = load<u32>(STATE, 12);
  let e = load<u32>(STATE, 16);
  for (let step: usize = 0; step < 80; step++) {
    let next = e + (step < 16 ? load<u32>(SCHEDULE + 4 * step) : inline.always(sha1Word(step)));
    if (step < 40) next += step < 20 ? choice(b, c, d) + 0x5a827999 : (b ^ c ^ d) + 0x6ed9eba1;
    else next += step < 60 ? majority(b, c, d) + u32(0x8f1bbcdc) : (b ^ c ^ d) + u32(0xca62c1d6);
    e = d;
    d = c;
    c = rotl(b, 30);
    b = a;
    a = next + rotl(a, 5);
  }
  addToState(0, a);
  addToState(1, b);
  addToState(2, c);
  addToState(3, d);
  addToState(4, e);
}

export function sha1(length: usize): void {
  const end = begin(MD5_AND_SHA1_START, length, true);
  for (let block = MESSAGE; block < end; block += BLOCK) sha1Block(block);
  finish(true);
}

function rotated(words: v128, bits: i32): v128 {
  return v128.or(i32x4.shr_u(words, bits), i32x4.shl(words, 32 - bits));
}

function mixed(words: v128, first: i32, second: i32, shift: i32): v128 {
  return v128.xor(v128.xor(rotated(words, first), rotated(words, second)), i32x4.shr_u(words, shift));
}

/** The four words of SHA-256's schedule that follow these sixteen. The last two depend on the first two. */
function nextWords(a: v128, b: v128, c: v128, d: v128): v128 {
  const zero = i32x4.splat(0);
  const older = i32x4.add(a, inline.always(mixed(i32x4.shuffle(a, b, 1, 2, 3, 4), 7, 18, 3)));
  const known = i32x4.add(older, i32x4.shuffle(c, d, 1, 2, 3, 4));
  const half = i32x4.add(known, inline.always(mixed(i32x4.shuffle(d, zero, 2, 3, 4, 5), 17, 19, 10)));
  return i32x4.add(half, inline.always(mixed(i32x4.shuffle(zero, half, 2, 3, 4, 5), 17, 19, 10)));
}

function fromLowerHalf(e: u32, f: u32, g: u32, input: usize): u32 {
  return load<u32>(input) + choice(e, f, g) + (rotr(e, 6) ^ rotr(e, 11) ^ rotr(e, 25));
}

function fromUpperHalf(a: u32, b: u32, c: u32): u32 {
  return majority(a, b, c) + rotr(a ^ rotr(a ^ rotr(a, 9), 11), 2);
}

function sha256Block(block: usize): void {
  let first = swapped(v128.load(block));
  let second = swapped(v128.load(block, 16));
  let third = swapped(v128.load(block, 32));
  let fourth = swapped(v128.load(block, 48));
  let a = load<u32>(STATE);
  let b = load<u32>(STATE, 4);
  let c = load<u32>(STATE, 8);
  let d = load<u32>(STATE, 12);
  let e = load<u32>(STATE, 16);
  let f = load<u32>(STATE, 20);
  let g = load<u32>(STATE, 24);
  let h = load<u32>(STATE, 28);
  // The vector unit works out the schedule while the rounds wait for each other.
  for (let at: usize = 0; at < 4 * 64; at += 32) {
    v128.store(SCHEDULE, i32x4.add(first, v128.load(CUBE_ROOTS + at)));
    v128.store(SCHEDULE, i32x4.add(second, v128.load(CUBE_ROOTS + at, 16)), 16);
    const needsMore = at < 4 * 48;
    const fifth = needsMore ? inline.always(nextWords(first, second, third, fourth)) : first;
    const sixth = needsMore ? inline.always(nextWords(second, third, fourth, fifth)) : second;
    first = third;
    second = fourth;
    third = fifth;
    fourth = sixth;

    h += fromLowerHalf(e, f, g, SCHEDULE);
    d += h;
    h += fromUpperHalf(a, b, c);
    g += fromLowerHalf(d, e, f, SCHEDULE + 4);
    c += g;
    g += fromUpperHalf(h, a, b);
    f += fromLowerHalf(c, d, e, SCHEDULE + 8);
    b += f;
    f += fromUpperHalf(g, h, a);
    e += fromLowerHalf(b, c, d, SCHEDULE + 12);
    a += e;
    e += fromUpperHalf(f, g, h);
    d += fromLowerHalf(a, b, c, SCHEDULE + 16);
    h += d;
    d += fromUpperHalf(e, f, g);
    c += fromLowerHalf(h, a, b, SCHEDULE + 20);
    g += c;
    c += fromUpperHalf(d, e, f);
    b += fromLowerHalf(g, h, a, SCHEDULE + 24);
    f += b;
    b += fromUpperHalf(c, d, e);
    a += fromLowerHalf(f, g, h, SCHEDULE + 28);
    e += a;
    a += fromUpperHalf(b, c, d);
  }
  addToState(0, a);
  addToState(1, b);
  addToState(2, c);
  addToState(3, d);
  addToState(4, e);
  addToState(5, f);
  addToState(6, g);
  addToState(7, h);
}

export function sha2(length: usize, bits: u32): void {
  const end = begin(bits === 224 ? SHA224_START : SHA256_START, length, true);
  for (let block = MESSAGE; block < end; block += BLOCK) sha256Block(block);
  finish(true);
}
