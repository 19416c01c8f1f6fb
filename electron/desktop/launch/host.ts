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

/** Why Electron is not worth trying here, as a clause; or null. */
export function obstacleToWindow(host: Host): string | null {
  if (!hasDisplay(host)) return 'there is no display';
  if (host.platform === 'linux' && host.uid === 0) return "Electron's sandbox does not run as root";
  return null;
}
