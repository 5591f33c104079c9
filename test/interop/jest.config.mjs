// Tests against real outside systems. They need Java and Python, and start their own servers.
import base from '../../jest.config.mjs';

export default {
  ...base,
  rootDir: '../..',
  testMatch: ['<rootDir>/test/interop/**/*.test.ts'],
  testPathIgnorePatterns: [],
  testTimeout: 600_000,
};
