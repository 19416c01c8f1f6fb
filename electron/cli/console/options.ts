import type { LineSettings } from '#core/formats/line-settings';
import type { CharacterMapName } from '#core/reading/console/character-map';
import type { TimestampMode } from '#core/reading/console/timestamps';
import type { SequenceOptions } from './sequence-options';

/** What opens a console, as commander hands it over. */
export interface SessionFlags {
  baud?: number;
  dataBits?: `${LineSettings['dataBits']}`;
  stopBits?: `${LineSettings['stopBits']}`;
  parity?: LineSettings['parity'];
  flow?: LineSettings['flowControl'];
  log?: string;
  stopAutoboot?: boolean;
  profile?: string;
  cma?: number;
  seed?: number;
  reconnect?: boolean;
  wait?: boolean;
}

export interface ConsoleOptions extends SessionFlags, SequenceOptions {
  timestamps: TimestampMode;
  hex?: boolean;
  map?: CharacterMapName[];
  localEcho?: boolean;
  list?: boolean;
  json?: boolean;
  play?: string;
  lineDelay?: number;
  burstDelay?: number;
  linger: number;
}
