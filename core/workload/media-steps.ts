import { defineStep, label, type LabelKind } from './fields';

export const mediaSteps = [defineStep('display.show', { handle: label })] as const;

export const mediaLabelKinds: Record<string, LabelKind> = {};
