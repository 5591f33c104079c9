// Builds dist/: the bundle, then the type declarations unless --no-types is given.
import { execSync } from 'node:child_process';
import { bundle } from './bundle.mjs';

await bundle();
if (!process.argv.includes('--no-types')) execSync('npx --no-install tsc --noCheck', { stdio: 'inherit' });
