import { UserError } from '#core/base/errors';
import { formatBytes } from '#core/base/units';
import type { SequenceStepOf } from '#core/formats/sequence';
import type { ConsoleHold, ConsoleSession } from '../console-session';
import { KEY } from '../console-text';
import { crc32Of, type Image, type TransferOptions } from '../transfer/image';
import { chooseTftpRoute } from '../transfer/tftp-route';
import { TftpServer } from '../transfer/tftp-server';
import { sendByYmodem } from '../transfer/ymodem';
import { stepFailed, type PromptCommand, type Dialogue } from './dialogue';

const TFTP_PORT = 69;
const CRC32_RESULT = /==> ([\da-f]{8})/i;
/** `loady` and `tftpboot` both end with the size. In older releases a failed `loady` returns 0. */
const SIZE_LOADED = /(?:Total Size.*|Bytes transferred) = (\d+)/;

export interface LoadContext extends TransferOptions {
  session: ConsoleSession;
  hold: ConsoleHold;
  dialogue: Dialogue;
}

/** Puts a file into the board's memory. Resolves with a sentence that says what was done. */
export async function loadImage(
  step: SequenceStepOf<'uboot.load'>,
  image: Image,
  context: LoadContext,
): Promise<string> {
  const loader = new Loader(step, image, context);
  const output = await (step.via === 'tftp' ? loader.byTftp() : loader.byYmodem());
  const sizeBytes = image.content.length;
  const loadedBytes = Number(SIZE_LOADED.exec(output)?.[1] ?? sizeBytes);
  if (loadedBytes !== sizeBytes) {
    throw stepFailed(`U-Boot received ${loadedBytes} bytes, but ${image.path} has ${sizeBytes}.`);
  }
  const check = step.verify ? `crc32 ${await loader.verify()} matches` : 'not checked';
  return `Loaded ${image.path} (${formatBytes(sizeBytes)}) at ${step.address}: ${check}.`;
}

class Loader {
  constructor(
    private readonly step: SequenceStepOf<'uboot.load'>,
    private readonly image: Image,
    private readonly context: LoadContext,
  ) {}

  async byYmodem(): Promise<string> {
    const { session, hold, dialogue } = this.context;
    const command = this.command(`loady ${this.step.address}`);
    await dialogue.start(hold, command);
    await dialogue.waitForText(command, 'Ready for binary');
    await sendByYmodem(session, hold, this.image, this.context);
    return dialogue.finish(hold, command);
  }

  async byTftp(): Promise<string> {
    const { server: chosen, port = TFTP_PORT } = this.step;
    const { ipaddr, serverip, tftpdstp } = await this.readVariables('ipaddr serverip tftpdstp');
    const route = chooseTftpRoute({ ipaddr, serverip, server: chosen });
    let hasProgressed = false;
    const server = await TftpServer.start(this.image, {
      ...route,
      port,
      onProgress: (sentBytes, totalBytes) => {
        hasProgressed = true;
        this.context.onProgress?.(sentBytes, totalBytes);
      },
    });
    const takeProgress = () => {
      const result = hasProgressed;
      hasProgressed = false;
      return result;
    };

    try {
      const isPortSet = Number(tftpdstp ?? TFTP_PORT) === port;
      if (!isPortSet) await this.run(`setenv tftpdstp ${port}`);
      const output = await this.fetchFrom(route.server, takeProgress);
      if (!isPortSet) await this.run(`setenv tftpdstp ${tftpdstp ?? ''}`.trim());
      return output;
    } catch (error) {
      if (server.wasAsked || !(error instanceof UserError)) throw error;
      const suspects = port === TFTP_PORT ? '' : ', and that U-Boot has CONFIG_TFTP_PORT';
      const hint = `No request reached ${route.address}:${port}. Check the cable and the firewall`;
      throw new UserError(`${error.message} ${hint}${suspects}.`, error.code);
    } finally {
      await server.close();
    }
  }

  /** Resolves with the checksum on which both sides agree. */
  async verify(): Promise<string> {
    const { path, content } = this.image;
    const output = await this.run(
      `crc32 ${this.step.address} ${content.length.toString(16)}`,
      true,
    );
    const found = CRC32_RESULT.exec(output)?.[1]?.toLowerCase();
    const expected = crc32Of(this.image);
    if (found === expected) return found;
    if (!found) {
      const remedy = 'Check the address. If this U-Boot has no crc32, set "verify" to false.';
      throw stepFailed(`U-Boot's crc32 gave no checksum. ${remedy}`);
    }
    throw stepFailed(
      `The board's memory has crc32 ${found}, but ${path} has ${expected}. ` +
        'Check that the address is RAM that U-Boot does not use itself.',
    );
  }

  private async fetchFrom(server: string, hasProgressed: () => boolean): Promise<string> {
    const { hold, dialogue } = this.context;
    const command = this.command(`tftpboot ${this.step.address} ${server}:${this.image.name}`);
    try {
      await dialogue.start(hold, command);
      return await dialogue.finish(hold, command, hasProgressed);
    } catch (error) {
      // U-Boot would go on asking a server that is no longer there.
      await hold.write(KEY.interrupt).catch(() => undefined);
      throw error;
    }
  }

  private async readVariables(names: string): Promise<Record<string, string | undefined>> {
    const output = await this.run(`printenv ${names}`, true);
    const matches = [...output.matchAll(/^(\w+)=(\S+)$/gm)];
    return Object.fromEntries(matches.map(([, name = '', value]) => [name, value]));
  }

  private run(text: string, mayFail = false): Promise<string> {
    return this.context.dialogue.run(this.context.hold, { ...this.command(text), mayFail });
  }

  private command(text: string): PromptCommand {
    return { op: 'uboot', command: text, timeoutMs: this.step.timeoutMs };
  }
}
