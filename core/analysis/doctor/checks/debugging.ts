import { kernelSince, type DoctorFacts } from '../facts';
import { isOn } from '../kconfig/fragment';
import { buildObstacles, listOf, NOT_ROOT, optionsOff, tooOld, whyNotBuilt } from '../obstacles';
import { missing, passed, type Obstacle, type Verdict } from '../verdict';
import { kernelArgument } from './board';

export function checkRoot({ isRoot }: DoctorFacts): Verdict {
  if (isRoot) return passed('Logged in as root.');
  const finding = 'This user is not root, so debugfs, tracing and most devices are out of reach.';
  return { status: 'failed', obstacles: [{ ...NOT_ROOT, finding }] };
}

export function checkConfig(facts: DoctorFacts): Verdict {
  if (facts.config) return passed(facts.config.source);
  const [module] = buildObstacles(facts, ['IKCONFIG']);
  const finding =
    'Neither /proc/config.gz nor /boot/config-* can be read, so causes are less sure.';
  return missing('optional', [module ?? optionsOff(['IKCONFIG_PROC'])], finding);
}

/** Empty where debugfs can be read. */
function debugfsObstacles(facts: DoctorFacts): Obstacle[] {
  if (facts.canReadDebugfs) return [];
  const argument = kernelArgument(facts, 'debugfs');
  const allow = 'Boot with debugfs=on.';
  if (argument && argument !== 'debugfs=on') {
    return [{ cause: 'command-line', finding: `The command line has ${argument}.`, remedy: allow }];
  }
  if (!facts.filesystems.includes('debugfs')) {
    if (!isOn(facts, 'DEBUG_FS')) return [optionsOff(['DEBUG_FS'])];
    const finding = 'debugfs is built, but the kernel does not let it be mounted.';
    return [{ cause: 'command-line', finding, remedy: allow }];
  }
  if (facts.debugfsMount) return facts.isRoot ? whyNotBuilt(facts, ['DEBUG_FS']) : [NOT_ROOT];
  return [
    {
      cause: 'not-mounted',
      finding: 'debugfs is not mounted.',
      remedy: 'Mount it, as root.',
      commands: ['mount -t debugfs none /sys/kernel/debug'],
    },
  ];
}

export function checkDebugfs(facts: DoctorFacts): Verdict {
  const obstacles = debugfsObstacles(facts);
  if (obstacles.length) return missing('failed', obstacles);
  return passed(`Mounted on ${facts.debugfsMount}.`);
}

export function checkTracepoints(facts: DoctorFacts): Verdict {
  if (!facts.tracingFolder) return missing('optional', whyNoTracing(facts));
  const systems = [...new Set(facts.tracepoints.map((name) => name.replace(/\/.*/, '')))];
  if (systems.includes('cma')) return passed(`${listOf(systems)}, in ${facts.tracingFolder}`);
  const obstacles = kernelSince(facts, '4.1')
    ? whyNotBuilt(facts, ['CMA'])
    : [tooOld(facts, 'the cma tracepoints', '4.1')];
  return missing('optional', obstacles, 'Tracing works, but not of CMA requests.');
}

function whyNoTracing(facts: DoctorFacts): Obstacle[] {
  const hasTracefs = facts.filesystems.includes('tracefs');
  if (hasTracefs && !facts.isRoot) return [NOT_ROOT];
  if (hasTracefs) {
    const commands = ['mount -t tracefs none /sys/kernel/tracing'];
    const finding = 'tracefs is not mounted.';
    return [{ cause: 'not-mounted', finding, remedy: 'Mount it, as root.', commands }];
  }
  const off = { ...optionsOff(['ENABLE_DEFAULT_TRACERS']), finding: 'Event tracing is not built.' };
  if (kernelSince(facts, '4.1')) return [off];

  // Before tracefs, tracing was a folder of debugfs.
  const hidden = debugfsObstacles(facts);
  if (!hidden.length) return [off];
  return facts.config && !isOn(facts, 'EVENT_TRACING') ? [off, ...hidden] : hidden;
}

export function checkCmaBitmap(facts: DoctorFacts): Verdict {
  if (facts.cmaBitmapPath) return passed(facts.cmaBitmapPath);
  const hidden = kernelSince(facts, '4.1') ? debugfsObstacles(facts) : [];
  const obstacles = [...buildObstacles(facts, ['CMA_DEBUGFS']), ...hidden];
  if (obstacles.length) return missing('optional', obstacles);
  if (!facts.cmaBytes) return missing('optional', [NO_CMA]);
  return missing('optional', whyNotBuilt(facts, ['CMA_DEBUGFS']));
}

export const NO_CMA: Obstacle = {
  cause: 'prerequisite',
  finding: 'There is no CMA area.',
  remedy: 'Mend CMA first.',
};

export function checkBufinfo(facts: DoctorFacts): Verdict {
  if (facts.bufinfoPath) return passed(facts.bufinfoPath);
  if (!kernelSince(facts, '3.10')) {
    return missing('optional', [tooOld(facts, 'dma_buf/bufinfo', '3.10')]);
  }
  const hidden = debugfsObstacles(facts);
  const noDmaBuf: Obstacle = {
    cause: 'prerequisite',
    finding: 'The kernel has no dma-buf support.',
    remedy: 'DRM and the dma-buf heaps each bring it with them.',
  };
  return missing('optional', hidden.length ? hidden : [noDmaBuf]);
}
