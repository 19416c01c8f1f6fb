import type { ModemLines } from '#core/formats/line-settings';
import {
  CHARACTER_MAP_NAMES,
  CHARACTER_MAPS,
  parseCharacterMaps,
} from '#core/reading/console/character-map';
import { TIMESTAMP_MODES } from '#core/reading/console/timestamps';
import { UserError } from '#core/base/errors';
import type { ConsoleSession } from '#electron/board/console/console-session';
import type { Actions } from './actions';
import type { Keyboard } from './keyboard';
import type { LoadedSequence } from './load-sequence';
import { describeLink, type Screen } from './screen';

export interface MenuContext {
  session: ConsoleSession;
  screen: Screen;
  keyboard: Keyboard;
  actions: Actions;
  sequence?: LoadedSequence;
}

type MenuEntry = [help: string, run: (context: MenuContext) => void | Promise<void>];

/** What each key does after ctrl-t. */
const MENU: Record<string, MenuEntry> = {
  q: ['quit', ({ session }) => session.close()],
  '?': ['list these keys', showHelp],
  c: ['show the line settings', showSettings],
  u: ['change the baud rate', changeBaud],
  b: ['send a break', sendBreak],
  d: ['toggle DTR', (context) => toggleLine(context, 'dtr')],
  r: ['toggle RTS', (context) => toggleLine(context, 'rts')],
  h: ['toggle the hex view', ({ screen }) => screen.notice(`Hex is ${onOff(screen.toggleHex())}.`)],
  t: ['timestamps: off, first byte, delta', cycleTimestamps],
  e: ['toggle local echo', toggleEcho],
  m: ['map line ends and Backspace', changeMaps],
  l: ['clear the screen', ({ screen }) => screen.clear()],
  s: ['send a file, paced', sendFile],
  y: ['send a file by YMODEM, to loady or rb', sendByYmodem],
  a: ['stop the next autoboot', ({ actions }) => actions.stopAutoboot()],
  p: ['play the sequence again', playAgain],
  x: [
    'cancel a paste, a transfer, a sequence or the wait for U-Boot',
    ({ actions }) => actions.cancel(),
  ],
};

export async function runMenuKey(key: string, context: MenuContext): Promise<void> {
  const entry = MENU[key];
  if (!entry) throw new UserError('No such key. ctrl-t ? lists them.');
  const [, run] = entry;
  await run(context);
}

function showHelp({ screen }: MenuContext): void {
  for (const [key, [help]] of Object.entries(MENU)) screen.notice(`ctrl-t ${key}       ${help}`);
  screen.notice('ctrl-t ctrl-t  send ctrl-t itself');
}

function showSettings({ session, screen }: MenuContext): void {
  const { state, modemLines, logPath } = session.status;
  const lines = `DTR ${onOff(modemLines.dtr)}, RTS ${onOff(modemLines.rts)}`;
  const log = logPath ? `logging to ${logPath}` : 'no log';
  screen.notice(`${describeLink(session.status)}: ${state}, ${lines}, ${log}.`);
}

async function changeBaud(context: MenuContext): Promise<void> {
  const answer = await context.keyboard.ask('Baud rate');
  if (answer === null) return;
  if (!/^\d+$/.test(answer)) throw new UserError('A baud rate is a number, such as 115200.');
  await context.session.changeSettings({ baud: Number(answer) });
  showSettings(context);
}

async function sendBreak({ session, screen }: MenuContext): Promise<void> {
  await session.sendBreak();
  screen.notice('Sent a break.');
}

async function toggleLine({ session, screen }: MenuContext, line: keyof ModemLines): Promise<void> {
  const isOn = !session.status.modemLines[line];
  await session.setModemLines({ [line]: isOn });
  screen.notice(`${line.toUpperCase()} is ${onOff(isOn)}.`);
}

function cycleTimestamps({ screen }: MenuContext): void {
  const { stamper } = screen.layout;
  stamper.mode = TIMESTAMP_MODES[TIMESTAMP_MODES.indexOf(stamper.mode) + 1] ?? 'off';
  screen.notice(`Timestamps: ${stamper.mode}.`);
}

async function sendFile({ keyboard, actions }: MenuContext): Promise<void> {
  const path = await keyboard.ask('File to send');
  if (path !== null) await actions.sendFile(path);
}

async function sendByYmodem({ keyboard, actions }: MenuContext): Promise<void> {
  const path = await keyboard.ask('File to send by YMODEM');
  if (path !== null) await actions.sendByYmodem(path);
}

function toggleEcho({ screen }: MenuContext): void {
  screen.hasLocalEcho = !screen.hasLocalEcho;
  screen.notice(`Local echo is ${onOff(screen.hasLocalEcho)}.`);
}

async function changeMaps({ keyboard, actions, screen }: MenuContext): Promise<void> {
  for (const name of CHARACTER_MAP_NAMES) {
    screen.notice(`${name}\t${CHARACTER_MAPS[name].description}`);
  }
  const answer = await keyboard.ask('Maps with commas between them, or "none"');
  if (answer !== null) actions.setMaps(answer === 'none' ? [] : parseCharacterMaps(answer));
}

async function playAgain({ actions, sequence }: MenuContext): Promise<void> {
  if (!sequence) throw new UserError('There is no sequence. Start with --play FILE.');
  await actions.play(sequence);
}

function onOff(isOn: boolean): string {
  return isOn ? 'on' : 'off';
}
