import { randomBytes } from 'node:crypto';
import type { StepOf } from '#core/formats/workload/schema';
import { readPrebuilt } from '../../../agent/install';
import type { NativeAgent } from '../../../agent/native-agent';
import { shellQuote } from '../../../shell';

/** The least number of samplers that GLES2 promises, and all that the program takes. */
const MAX_TEXTURES = 8;
/** 4096 × 4096 texels, the Mali-400's largest texture. */
const MAX_TEXTURE_BYTES = 2 ** 26;
const MAX_INT32 = 2 ** 31 - 1;

/** Where the program is on the board, or why it is not. */
export type SceneProgram = { path: string } | { skipReason: string };

/** Puts the program of probe/scene/ in a private folder, which goes when the agent ends. */
export async function installSceneProgram(agent: NativeAgent): Promise<SceneProgram> {
  const binary = await readPrebuilt('origen-scene-armv7');
  const folder = `${agent.scratchFolder}/origen-${randomBytes(4).toString('hex')}`;
  const path = `${folder}/origen-scene`;
  await agent.undoAtEnd(`rm -r ${shellQuote(folder)}`);
  await agent.run(`umask 77; mkdir ${shellQuote(folder)}`);
  const { error } = await agent.call('program.write', [], `${path}\0${binary.toString('hex')}`);
  if (!error) return { path };
  return {
    skipReason: `The scene program cannot be written to ${agent.scratchFolder} (${error}).`,
  };
}

/** probe/README.md lists the arguments. */
export function sceneArguments(
  step: StepOf<'gpu.scene'>,
  textureSizes: number[],
  refreshHz: number,
): string[] {
  const fields = {
    frames: step.frames,
    width: step.width,
    height: step.height,
    vertices: step.vertices,
    overdraw: step.overdraw,
    'vertex-cost': Math.round(step.vertexCost),
    'fragment-cost': Math.round(step.fragmentCost),
    variation: step.variation,
    'cpu-ms': step.cpuMs,
    'churn-bytes': Math.min(step.churnBytes, MAX_INT32),
    'vsync-hz': step.vsync ? refreshHz : 0,
    flip: Number(step.vsync),
  };
  return [
    ...Object.entries(fields).map(([name, value]) => `${name}=${value}`),
    ...foldTextures(textureSizes).map((bytes) => `texture-bytes=${bytes}`),
  ];
}

/** Textures beyond the last sampler are added to earlier ones, so the same bytes are read. */
function foldTextures(sizes: number[]): number[] {
  const folded = sizes.slice(0, MAX_TEXTURES);
  sizes.slice(MAX_TEXTURES).forEach((bytes, nth) => (folded[nth % MAX_TEXTURES]! += bytes));
  return folded.map((bytes) => Math.min(bytes, MAX_TEXTURE_BYTES));
}
