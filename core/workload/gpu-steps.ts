import { z } from 'zod';
import { defineStep, label, pixels, type LabelKind } from './fields';

export const gpuSteps = [
  /** The simulator draws the scene. A board runs `command`, the program that the scene describes. */
  defineStep('gpu.scene', {
    client: label,
    frames: z.number().int().min(1),
    width: pixels.min(1),
    height: pixels.min(1),
    command: z.string().optional(),
    as: label.optional(),
  }),
] as const;

export const gpuLabelKinds: Record<string, LabelKind> = { 'gpu.scene': 'scene' };
