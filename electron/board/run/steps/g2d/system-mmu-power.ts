import { releaseBefore } from '#core/base/kernel-release';
import { shellQuote } from '../../../shell';
import { Skip, type StepContext } from '../../step-context';

const STAYS_OFF =
  "The G2D's System MMU could not be switched on, and the V4L2 driver never wakes it. The engine " +
  'would take its addresses for physical ones. Log in as root, or remove "iommus" from the ' +
  "G2D's device tree node.";

/**
 * From Linux 4.10, a System MMU translates only while its master is runtime-active, and the V4L2
 * G2D driver makes no runtime PM call. So the System MMU itself is held on until the run ends.
 * @throws Skip
 */
export async function requireSystemMmuOn(context: StepContext): Promise<void> {
  const { board, process } = context;
  if (!board.g2dHasSystemMmu || releaseBefore(board.kernel, 4, 10)) return;
  process.g2d.isSystemMmuOn ??= await holdOn(context);
  if (!process.g2d.isSystemMmuOn) throw new Skip(STAYS_OFF);
}

async function holdOn({ board, session: { agent } }: StepContext): Promise<boolean> {
  if (!board.g2dSystemMmuFolder) return false;
  const enter = `cd ${shellQuote(`${board.root}${board.g2dSystemMmuFolder}`)} || exit`;
  const succeeds = async (command: string) =>
    (await agent.run(`${enter}; ${command}`)).exitCode === 0;
  // A kernel without runtime PM has no such file, and never switches a System MMU off.
  if (await succeeds('[ ! -e power/control ]')) return true;
  if (await succeeds('read -r mode <power/control && [ "$mode" = auto ]')) {
    await agent.undoAtEnd(`(${enter}; echo auto >power/control)`);
  }
  return succeeds(
    'echo on >power/control && read -r state <power/runtime_status && [ "$state" = active ]',
  );
}
