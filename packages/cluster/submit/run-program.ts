// Runs the user's program as the main module of this process.
import { Module, register } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { SettingValues } from '../../settings/setting.ts';
import { thisInstallation } from '../installation.ts';
import { isTypeScript } from './typescript.ts';

export async function runProgram(file: string, parameters: readonly string[], settings: SettingValues): Promise<void> {
  process.env.KINDLING_CONF = JSON.stringify(settings);
  process.argv = [process.execPath, file, ...parameters];
  if (!isTypeScript(file)) {
    // Unlike `import`, this makes `require.main === module` true in a CommonJS program.
    Module.runMain(file);
    return;
  }
  process.setSourceMapsEnabled(true);
  // Newer releases of Node.js deprecate `register` in favour of this.
  const registerHooks: ((hooks: object) => void) | undefined = Reflect.get(Module, 'registerHooks');
  if (registerHooks) registerHooks(await import('./typescript-hooks.ts'));
  else register(pathToFileURL(join(thisInstallation().root, 'dist/typescript-hooks.js')));
  await import(pathToFileURL(file).href);
}
