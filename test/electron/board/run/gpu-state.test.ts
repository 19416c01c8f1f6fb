import { expect, test } from 'vitest';
import { requireFaultConsent } from '#electron/board/run/fault-consent';
import { GpuState } from '#electron/board/run/steps/gpu/gpu-state';
import { sceneArguments } from '#electron/board/run/steps/gpu/scene-program';
import { workloadOf } from '#test/simulator/support';

test("a scene's jobs get its client and step, even where the trace knows only its pid", () => {
  const gpu = new GpuState();
  const task = gpu.nameSceneTask({ client: 'game', step: 6 });
  gpu.notePid(task, 90);
  const attributed = (name) => gpu.attribute({ type: 'gpu.job', task: name });
  for (const name of [`${task}-90`, '<...>-90']) {
    expect(attributed(name)).toMatchObject({ task: 'game', step: 6 });
  }
  for (const name of ['weston-90', '<...>-91', undefined]) {
    expect(attributed(name)).toEqual({ type: 'gpu.job', task: name });
  }
});

test("only the fault that a step provoked is put in its client's space", () => {
  const gpu = new GpuState();
  gpu.expectFault({ client: 'game', step: 3 }, 0x1000);
  const spaceOf = (mmu, address) =>
    gpu.attribute({ type: 'mmu.fault', mmu, address, space: null }).space;
  expect([spaceOf('mali', 0x1000), spaceOf('mali', 0x2000), spaceOf('sysmmu', 0x1000)]).toEqual([
    'game',
    null,
    null,
  ]);
});

test('more textures than samplers keep their bytes', () => {
  const [scene] = workloadOf([
    { op: 'gpu.scene', client: 'a', frames: 1, width: 8, height: 8 },
  ]).steps;
  const sizes = sceneArguments(scene, Array(10).fill(100), 60)
    .filter((word) => word.startsWith('texture-bytes='))
    .map((word) => Number(word.split('=')[1]));
  expect(sizes).toEqual([200, 200, 100, 100, 100, 100, 100, 100]);
});

test('a fault needs consent, however deep in repeats it lies', () => {
  const repeated = (times) =>
    workloadOf([{ op: 'repeat', times, steps: [{ op: 'gpu.fault', client: 'app', address: 0 }] }]);
  expect(() => requireFaultConsent(repeated(1))).toThrow('--allow-faults');
  expect(() => requireFaultConsent(repeated(1), true)).not.toThrow();
  expect(() => requireFaultConsent(repeated(0))).not.toThrow();
});
