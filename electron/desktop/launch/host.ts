import { NoWindow } from './no-window';

export interface Host {
  platform: NodeJS.Platform;
  env: NodeJS.ProcessEnv;
  uid: number | undefined;
}

export function thisHost(): Host {
  return { platform: process.platform, env: process.env, uid: process.getuid?.() };
}

export function hasDisplay({ platform, env }: Host): boolean {
  if (platform === 'darwin' || platform === 'win32') return !env.SSH_CONNECTION;
  return Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
}

/** Null where Electron is worth trying. */
export function whyNoWindow(host: Host): NoWindow | null {
  if (!hasDisplay(host)) {
    return new NoWindow('there is no display', [
      'To work from another machine, run "origen-bench serve --port N" and forward N with ssh -L.',
    ]);
  }
  if (host.platform === 'linux' && host.uid === 0) {
    return new NoWindow("Electron's sandbox does not run as root", [
      'Start it as an ordinary user. To use serial ports, join the "dialout" group.',
    ]);
  }
  return null;
}
