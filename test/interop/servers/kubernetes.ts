// A stand-in for a Kubernetes API server and one kubelet. It stores pods and Secrets, and runs each pod's command
// as a real process. It knows only the verbs that deploy/kubernetes/rbac.yaml grants.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { json } from 'node:stream/consumers';
import { loopbackCertificate } from '../../cluster/certificate.ts';
import { start, temporaryFolder } from '../../cluster/processes.ts';

const NAME = /^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/;

const status = (code, message) => ({ kind: 'Status', apiVersion: 'v1', status: 'Failure', code, message });

const matches = ({ metadata }, selector) =>
  (selector?.split(',') ?? []).map((term) => term.split('=')).every(([key, value]) => metadata.labels?.[key] === value);

export async function startKubernetes({ namespace = 'analytics' } = {}) {
  const granted = readFileSync('deploy/kubernetes/rbac.yaml', 'utf8').matchAll(
    /resources: \[(.*)\]\s+verbs: \[(.*)\]/g,
  );
  const rules = Array.from(granted, ([, resources, verbs]) => ({
    resources: resources.split(', '),
    verbs: verbs.split(', '),
  }));
  const stored = { pods: new Map(), secrets: new Map() };
  const [processes, watches, history, token] = [new Map(), new Set(), [], randomUUID()];
  let [version, oldestVersion] = [1, 0];

  function record(type, pod) {
    pod.metadata.resourceVersion = `${++version}`;
    history.push({ type, object: structuredClone(pod) });
    for (const { response, selector, isStale } of watches) {
      if (!isStale && matches(pod, selector)) response.write(`${JSON.stringify(history.at(-1))}\n`);
    }
  }

  function environmentOf({
    spec: {
      containers: [container],
      volumes = [],
    },
  }) {
    const secretValue = (name, key) => Buffer.from(stored.secrets.get(name).data[key], 'base64');
    const mounts = (container.volumeMounts ?? []).map(({ name, mountPath }) => {
      const { secretName } = volumes.find((volume) => volume.name === name).secret;
      const folder = temporaryFolder();
      for (const key of Object.keys(stored.secrets.get(secretName).data))
        writeFileSync(`${folder}/${key}`, secretValue(secretName, key));
      return [mountPath, folder];
    });
    const resolve = ({ value, valueFrom }) => {
      if (valueFrom?.secretKeyRef) return `${secretValue(valueFrom.secretKeyRef.name, valueFrom.secretKeyRef.key)}`;
      if (valueFrom?.fieldRef.fieldPath === 'status.podIP') return '127.0.0.1';
      return mounts.reduce((text, [mountPath, folder]) => text.replace(mountPath, folder), value);
    };
    return Object.fromEntries(container.env.map((variable) => [variable.name, resolve(variable)]));
  }

  function setState(pod, phase, state) {
    pod.status = { phase, containerStatuses: [{ name: pod.spec.containers[0].name, state }] };
    if (stored.pods.has(pod.metadata.name)) record('MODIFIED', pod);
  }

  function runPendingPods() {
    for (const pod of stored.pods.values()) {
      const isWaiting = pod.spec.volumes?.some(({ secret }) => !stored.secrets.has(secret.secretName));
      if (pod.status.containerStatuses || isWaiting) continue;
      const [{ command, image }] = pod.spec.containers;
      if (/\s/.test(image)) {
        setState(pod, 'Pending', { waiting: { reason: 'InvalidImageName', message: `cannot parse "${image}"` } });
        continue;
      }
      const env = { ...environmentOf(pod), KUBECONFIG: kubeconfig, TMPDIR: temporaryFolder() };
      const container = start([process.execPath, ...command.slice(1)], { env, cwd: env.TMPDIR });
      processes.set(pod.metadata.name, container);
      setState(pod, 'Running', { running: {} });
      container.ended.then(({ code, stderr }) => {
        const terminated = { exitCode: code ?? 137, message: code ? stderr.slice(-2048) : undefined };
        setState(pod, code === 0 ? 'Succeeded' : 'Failed', { terminated });
      });
    }
  }

  /** What the object owned goes with it. */
  function remove(resource, name) {
    const object = stored[resource].get(name);
    if (!stored[resource].delete(name)) return undefined;
    if (resource === 'pods') record('DELETED', object);
    processes.get(name)?.kill('SIGTERM');
    for (const [kind, objects] of Object.entries(stored)) {
      for (const { metadata } of objects.values()) {
        if (metadata.ownerReferences?.some(({ uid }) => uid === object.metadata.uid)) remove(kind, metadata.name);
      }
    }
    return object;
  }

  function create(resource, object) {
    const { name, labels = {} } = object.metadata;
    if (![name, ...Object.values(labels)].every((text) => NAME.test(text))) return status(422, `${name} is invalid`);
    if (stored[resource].has(name)) return status(409, `${name} already exists`);
    Object.assign(object.metadata, { namespace, uid: randomUUID() });
    stored[resource].set(name, object);
    if (resource === 'pods') record('ADDED', Object.assign(object, { status: { phase: 'Pending' } }));
    setImmediate(runPendingPods);
    return object;
  }

  const expire = (response) =>
    response.end(`${JSON.stringify({ type: 'ERROR', object: status(410, 'too old resource version') })}\n`);

  function watch(response, selector, from) {
    response.writeHead(200, { 'content-type': 'application/json' }).flushHeaders();
    if (from < oldestVersion) return expire(response);
    for (const event of history) {
      if (event.object.metadata.resourceVersion > from && matches(event.object, selector))
        response.write(`${JSON.stringify(event)}\n`);
    }
    const entry = { response, selector, isStale: false };
    watches.add(entry);
    response.once('close', () => watches.delete(entry));
  }

  async function answer(request, response) {
    const { pathname, searchParams: query } = new URL(request.url, 'https://api');
    const [, asked, resource, name] =
      /^\/api\/v1\/namespaces\/([^/]+)\/(pods|secrets)(?:\/([^/]+))?$/.exec(pathname) ?? [];
    const verbs = name
      ? { GET: 'get', DELETE: 'delete' }
      : { GET: query.get('watch') ? 'watch' : 'list', POST: 'create', DELETE: 'deletecollection' };
    const verb = verbs[request.method];
    if (request.headers.authorization !== `Bearer ${token}`) return status(401, 'Unauthorized');
    if (asked !== namespace || !rules.some((rule) => rule.resources.includes(resource) && rule.verbs.includes(verb))) {
      return status(403, `${resource} is forbidden: cannot ${verb} in the namespace "${asked}"`);
    }
    const selector = query.get('labelSelector');
    const items = [...stored[resource].values()].filter((object) => matches(object, selector));
    if (verb === 'watch') return void watch(response, selector, Number(query.get('resourceVersion')));
    if (verb === 'create') return create(resource, await json(request));
    if (verb === 'deletecollection') for (const { metadata } of items) remove(resource, metadata.name);
    if (name === undefined) return { metadata: { resourceVersion: `${version}` }, items };
    return (verb === 'get' ? stored[resource].get(name) : remove(resource, name)) ?? status(404, `"${name}" not found`);
  }

  const { certificate, key } = loopbackCertificate();
  const server = createServer(
    { cert: readFileSync(certificate), key: readFileSync(key) },
    async (request, response) => {
      const body = await answer(request, response);
      if (body) response.writeHead(body.code ?? 200, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    },
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `https://127.0.0.1:${server.address().port}`;
  const kubeconfig = `${temporaryFolder()}/config`;
  writeFileSync(
    kubeconfig,
    JSON.stringify({
      clusters: [{ name: 'test', cluster: { server: url, 'certificate-authority': certificate } }],
      users: [{ name: 'test', user: { token } }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'test', namespace } }],
    }),
  );

  return {
    url,
    kubeconfig,
    pods: () => [...stored.pods.values()],
    secrets: () => [...stored.secrets.values()],
    /** Every pod that has ever been created. */
    created: () => history.filter(({ type }) => type === 'ADDED').map(({ object }) => object),
    processOf: (pod) => processes.get(pod.metadata.name),
    deletePod: (pod) => remove('pods', pod.metadata.name),
    watchCount: () => watches.size,
    /** The open watches miss what `change` does, and then learn that their version is gone. */
    expireWatchesAround(change) {
      for (const entry of watches) entry.isStale = true;
      change();
      oldestVersion = version;
      for (const { response } of watches) expire(response);
    },
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
}
