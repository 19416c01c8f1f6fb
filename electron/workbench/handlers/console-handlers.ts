import { rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { consoleCalls, PlayRequest } from '#core/presentation/api/console-calls';
import { SIDE_NAMES } from '#core/presentation/api/state';
import { parseSequence, withResetCommand } from '#core/formats/sequence';
import { parseProfile } from '#core/formats/profile/parse';
import { listPorts } from '#electron/board/console/list-ports';
import { checkSequence } from '#electron/board/console/play-sequence';
import { readImage } from '#electron/board/console/transfer/image';
import { expandHome } from '../../files/expand-home';
import { SequenceFolder } from '../console/sequence-folder';
import { DATA_SUBFOLDERS } from '../storage/data-folder';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function consoleHandlers(workbench: Workbench): Handlers<typeof consoleCalls> {
  const { consoles, connection, sides } = workbench;
  const sequences = new SequenceFolder(workbench.dataFolder);

  /** A simulated board keeps the prompts of the profile that it was started with. */
  function promptsOf(profileText: string | undefined) {
    const { profile } = consoles.requireOpen().header;
    return (profile ?? (profileText ? parseProfile(profileText) : undefined))?.console;
  }

  /** Whatever is wrong with a sequence or its files is the answer to the call that would play it. */
  async function prepareToPlay({ text, variables, profileText, folder, ...given }: PlayRequest) {
    const sequence = parseSequence(text, undefined, variables);
    const options = {
      ...given,
      prompts: promptsOf(profileText),
      workingFolder: folder ? expandHome(folder) : undefined,
      sequenceFolder: sequences.folder,
      onTraffic: consoles.requireOpen().noteTraffic,
    };
    await checkSequence(sequence, options);
    return { sequence, options };
  }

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
    async playSequence(request) {
      const { sequence, options } = await prepareToPlay(request);
      consoles.requireOpen().tasks.play(sequence, options);
    },
    async boot({ resetCommand, repeat, ...request }) {
      const { sequence, options } = await prepareToPlay(request);
      const { tasks, header } = consoles.requireOpen();
      await leaveSerialBoard();
      tasks.boot(resetCommand ? withResetCommand(sequence, resetCommand) : sequence, {
        ...options,
        allowedHostCommands: [...(options.allowedHostCommands ?? []), resetCommand ?? ''],
        dataFolder: workbench.dataFolder,
        header,
        repeat,
      });
    },
    readBootReport: () => consoles.terminal?.tasks.bootReport ?? null,
    async sendByYmodem({ path, isUpload }) {
      const folder = dirname(resolve(path));
      const isOurCopy =
        isUpload && dirname(folder) === resolve(workbench.dataFolder, DATA_SUBFOLDERS.imports);
      const image = await readImage(path).finally(async () => {
        if (isOurCopy) await rm(folder, { recursive: true, force: true });
      });
      consoles.requireOpen().tasks.sendByYmodem(image);
    },
    cancelConsoleTask: () => consoles.terminal?.tasks.cancel(),

    listShippedSequences: () => sequences.listShipped(),
    listSequences: () => sequences.list(),
    saveSequence: ({ id, text }) => sequences.save(id, text),
    deleteSequence: ({ id }) => sequences.remove(id),
  };
}
