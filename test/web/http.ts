import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { WebSocket } from 'ws';

export const SECRETS = {
  viewer: 'viewer-0123456789abcdef',
  operator: 'operator-0123456789abcdef',
  sender: 'sender-0123456789abcdef',
};

export const TOKENS = [
  { name: 'wall', role: 'viewer', token: SECRETS.viewer },
  { name: 'night shift', role: 'operator', token: SECRETS.operator },
  { name: 'dome', role: 'sender', token: SECRETS.sender, links: ['gold'] },
];

export const bearer = (token) => (token ? { authorization: `Bearer ${token}` } : {});

/** Every operation of an OpenAPI document, named as in "GET /healthz". */
export const operationsOf = ({ paths }) =>
  Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([verb, operation]) => {
      const method = verb.toUpperCase();
      return { ...operation, path, method, name: `${method} ${path}` };
    }),
  );

/** Unlike `fetch`, this can set any header and trust a given certificate. */
export async function ask(url, { body = undefined, ...options } = {}) {
  const request = (String(url).startsWith('https') ? https : http).request(url, { agent: false, ...options });
  const [response] = await once(request.end(body), 'response');
  return { status: response.statusCode, headers: response.headers, text: `${Buffer.concat(await response.toArray())}` };
}

/** The status that a WebSocket handshake is answered with: 101 if it is let in. */
export function handshake(url, options = {}, protocols = []) {
  const socket = new WebSocket(String(url).replace('http', 'ws'), protocols, options);
  return new Promise((resolve, reject) => {
    socket.on('open', () => resolve(101)).on('error', reject);
    socket.on('unexpected-response', (_, response) => resolve(response.statusCode));
  }).finally(() => socket.terminate());
}

/** Gives the session's cookie, as a browser would send it back. */
export async function signIn(base, token, options = {}) {
  const body = JSON.stringify({ token });
  const { status, headers } = await ask(`${base}api/v1/session`, { method: 'POST', body, ...options });
  const [setCookie = ''] = headers['set-cookie'] ?? [];
  return { status, setCookie, cookie: setCookie.split(';')[0] };
}
