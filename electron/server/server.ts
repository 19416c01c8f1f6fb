import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { messageOf, UserError } from '#core/base/errors';
import { MAX_DOCUMENT_BYTES } from '#core/base/text/json-document';
import { errorCode } from '../files/file-errors';
import type { Workbench } from '../workbench/workbench';
import { Access } from './access';
import { serveApi } from './api-socket';
import { serveConsole } from './console-socket';
import { downloadExport } from './export-route';
import { downloadCapture, manualTheme, upload, type Route } from './file-routes';
import { SECURITY_HEADERS } from './security-headers';
import { loadWindowFiles } from './window-files';

const LOOPBACK = '127.0.0.1';
/** A run carries a workload and a profile, and escaping can double them. */
const MAX_MESSAGE_BYTES = 4 * MAX_DOCUMENT_BYTES;

/** By method and route. Any other GET is one of the window's own files. */
const HTTP_ROUTES = new Map<string, Route>([
  ['PUT upload', upload],
  ['GET capture', downloadCapture],
  ['GET export', downloadExport],
  ['GET manual/theme.css', manualTheme],
]);

const SOCKET_ROUTES = new Map([
  ['api', serveApi],
  ['console', serveConsole],
]);

export interface RunningServer {
  /** The address holds the token, so it is as good as a password. */
  url: string;
  close(): Promise<void>;
}

function sendText(response: ServerResponse, status: number, text: string): void {
  if (response.headersSent) return void response.destroy();
  response.removeHeader('Content-Disposition');
  response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(text);
}

/** Serves the window and its API to this machine alone. Port 0 takes any free one. */
export async function startServer(workbench: Workbench, port = 0): Promise<RunningServer> {
  const access = new Access();
  const windowFiles = loadWindowFiles();
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    for (const [name, value] of Object.entries(SECURITY_HEADERS)) response.setHeader(name, value);
    const admitted = access.admit(request);
    if (!admitted)
      return sendText(response, 403, 'Open the whole address that Origen Bench printed.');

    const route = HTTP_ROUTES.get(`${request.method} ${admitted.route}`);
    if (route) return route({ request, response, query: admitted.query, workbench });
    const file = request.method === 'GET' && windowFiles.get(admitted.route || 'index.html');
    if (!file) return sendText(response, 404, 'Not found.');
    response.writeHead(200, { 'Content-Type': file.contentType }).end(file.content);
  }

  // No time limit on a request: an upload through a tunnel may be long.
  const server = createServer({ requestTimeout: 0 }, (request, response) => {
    respond(request, response).catch((error) => sendText(response, 500, messageOf(error)));
  });

  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    const serve = SOCKET_ROUTES.get(access.admit(request)?.route ?? '');
    if (!serve) return void socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n');
    sockets.handleUpgrade(request, socket, head, (webSocket) => {
      webSocket.on('error', () => webSocket.terminate());
      serve(webSocket, workbench);
    });
  });

  await once(server.listen(port, LOOPBACK), 'listening').catch((error: unknown) => {
    const cause = errorCode(error) === 'EADDRINUSE' ? 'it is in use' : messageOf(error);
    throw new UserError(`Cannot listen on port ${port}: ${cause}.`);
  });

  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/${access.token}/`,
    async close() {
      for (const client of sockets.clients) client.terminate();
      server.close();
      server.closeAllConnections();
      await once(server, 'close');
    },
  };
}
