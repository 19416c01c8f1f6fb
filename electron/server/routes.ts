import type { WebSocket } from 'ws';
import type { Workbench } from '../workbench/workbench';
import { serveApi } from './api-socket';
import { serveConsole } from './console-socket';
import { downloadExport } from './export-route';
import { downloadCapture, manualTheme, upload, type Route } from './file-routes';

/** By method and route. Any other GET is one of the window's own files. */
export const HTTP_ROUTES = new Map<string, Route>([
  ['PUT upload', upload],
  ['GET capture', downloadCapture],
  ['GET export', downloadExport],
  ['GET manual/theme.css', manualTheme],
]);

export const SOCKET_ROUTES = new Map<string, (socket: WebSocket, workbench: Workbench) => void>([
  ['api', serveApi],
  ['console', serveConsole],
]);
