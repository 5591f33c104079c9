// Starts moto, a server that speaks S3, on a free loopback port.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { pythonWith } from './python.ts';

const SERVE_UNTIL_INPUT_ENDS = `
import logging, sys
from moto.server import ThreadedMotoServer
logging.getLogger("werkzeug").setLevel(logging.ERROR)
server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
server.start()
print(server.get_host_and_port()[1], flush=True)
sys.stdin.read()
server.stop()
`;

export async function startMoto() {
  const python = pythonWith(['moto[s3]>=5.1,<6', 'flask', 'flask-cors']);
  const server = spawn(python, ['-c', SERVE_UNTIL_INPUT_ENDS], { stdio: ['pipe', 'pipe', 2] });
  const exited = once(server, 'exit');
  const { value: port, done } = await createInterface({ input: server.stdout })[Symbol.asyncIterator]().next();
  if (done) throw new Error('moto did not start');
  return {
    endpoint: `http://127.0.0.1:${port}`,
    /** It accepts any. */
    credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
    async stop() {
      server.stdin.end();
      await exited;
    },
  };
}
