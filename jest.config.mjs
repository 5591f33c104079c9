// Tests import the source; executor threads run the bundle, which the global set-up rebuilds.
export default {
  testMatch: ['<rootDir>/test/**/*.test.ts'],
  testPathIgnorePatterns: ['<rootDir>/test/interop/'],
  globalSetup: '<rootDir>/test/support/bundle-first.mjs',
  moduleNameMapper: { '^kindling$': '<rootDir>/packages/entry/index.ts' },
  transform: { '\\.(ts|js)$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  transformIgnorePatterns: ['/node_modules/(?!hyparquet)', '<rootDir>/dist/'],
  testTimeout: 60_000,
  // Each file loads the source anew, and its memory is not all given back.
  workerIdleMemoryLimit: '1GB',
};
