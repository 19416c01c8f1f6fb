import { app, BrowserWindow } from 'electron';
import { startServer } from '../server/server';
import { Workbench } from '../workbench/workbench';

void app.whenReady().then(async () => {
  const workbench = new Workbench();
  const server = await startServer(workbench);
  await workbench.start();
  await new BrowserWindow({ webPreferences: { sandbox: true } }).loadURL(server.url);
});
