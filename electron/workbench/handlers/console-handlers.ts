import type { consoleCalls } from '#core/presentation/api/console-calls';
import { SIDE_NAMES } from '#core/presentation/api/state';
import { parseSequence } from '#core/formats/sequence';
import { parseProfile } from '#core/formats/profile/parse';
import { listPorts } from '#electron/board/console/list-ports';
import { SequenceFolder } from '../console/sequence-folder';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

function promptsOf(profileText: string | undefined) {
  return profileText ? parseProfile(profileText).console : undefined;
}

export function consoleHandlers(workbench: Workbench): Handlers<typeof consoleCalls> {
  const { consoles, connection, sides } = workbench;
  const sequences = new SequenceFolder(workbench.dataFolder);

  /** A board that is reached through the console is left tidy while that is still possible. */
  async function leaveSerialBoard(): Promise<void> {
    if (connection.board?.shell.link !== 'serial') return;
    for (const side of SIDE_NAMES) sides.refuseIfRecording(side);
    await connection.disconnect();
  }

  return {
    listPorts: () => listPorts(),
    async openConsole(request) {
      await leaveSerialBoard();
      await consoles.open(request);
    },
    async closeConsole() {
      await leaveSerialBoard();
      await consoles.close();
    },
    clearConsole: () => consoles.clear(),
    showConsoleCapture: () => sides.showConsole(),
    setLineSettings: ({ settings }) => consoles.changeSettings(settings),
    setModemLines: (lines) => consoles.requireOpen().session.setModemLines(lines),
    sendBreak: () => consoles.requireOpen().session.sendBreak(),
    setConsoleLogging: ({ isOn }) => consoles.setLogging(isOn),

    pasteToConsole: ({ text }) => consoles.requireOpen().tasks.paste(text),
    stopAutoboot: ({ profileText }) =>
      consoles.requireOpen().tasks.stopAutoboot(promptsOf(profileText)),
    playSequence({ text, profileText, password }) {
      const options = { prompts: promptsOf(profileText), password };
      consoles.requireOpen().tasks.play(parseSequence(text), options);
    },
    cancelConsoleTask: () => consoles.terminal?.tasks.cancel(),

    listSequences: () => sequences.list(),
    saveSequence: ({ id, text }) => sequences.save(id, text),
    deleteSequence: ({ id }) => sequences.remove(id),
  };
}
