import type { LineSettings } from '#core/formats/line-settings';
import type { TimestampMode } from '#core/reading/console/timestamps';

/** As commander hands them over. */
export interface ConsoleOptions {
  baud?: number;
  dataBits?: `${LineSettings['dataBits']}`;
  stopBits?: `${LineSettings['stopBits']}`;
  parity?: LineSettings['parity'];
  flow?: LineSettings['flowControl'];
  log?: string;
  timestamps: TimestampMode;
  hex?: boolean;
  list?: boolean;
  json?: boolean;
  stopAutoboot?: boolean;
  play?: string;
  profile?: string;
  cma?: number;
  seed?: number;
  reconnect: boolean;
  wait?: boolean;
  lineDelay?: number;
  burstDelay?: number;
  linger: number;
}
