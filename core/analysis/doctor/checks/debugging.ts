import { kernelSince, type DoctorFacts } from '../facts';
import { isOn } from '../kconfig/fragment';
import {
  kernelBuildProblems,
  listOf,
  NOT_ROOT,
  optionsOff,
  tooOld,
  whyNotBuilt,
} from '../problems';
import { missing, passed, type Problem, type CheckResult } from '../check-result';
import { kernelArgument } from './board';

export function checkRoot({ isRoot }: DoctorFacts): CheckResult {
  if (isRoot) return passed('Logged in as root.');
  const finding = 'This user is not root, so debugfs, tracing and most devices are out of reach.';
  return { status: 'failed', problems: [{ ...NOT_ROOT, finding }] };
}

export function checkConfig(facts: DoctorFacts): CheckResult {
  if (facts.config) return passed(facts.config.source);
  const [module] = kernelBuildProblems(facts, ['IKCONFIG']);
  const finding =
    'Neither /proc/config.gz nor /boot/config-* can be read, so some causes can only be guessed.';
  return missing('optional', [module ?? optionsOff(['IKCONFIG_PROC'])], finding);
}

/** Empty where debugfs can be read. */
function debugfsProblems(facts: DoctorFacts): Problem[] {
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

export function checkDebugfs(facts: DoctorFacts): CheckResult {
  const problems = debugfsProblems(facts);
  if (problems.length) return missing('failed', problems);
  return passed(`Mounted on ${facts.debugfsMount}.`);
}

export function checkTracepoints(facts: DoctorFacts): CheckResult {
  if (!facts.tracingFolder) return missing('optional', whyNoTracing(facts));
  const systems = [...new Set(facts.tracepoints.map((name) => name.replace(/\/.*/, '')))];
  if (systems.includes('cma')) return passed(`${listOf(systems)}, in ${facts.tracingFolder}`);
  const problems = kernelSince(facts, '4.1')
    ? whyNotBuilt(facts, ['CMA'])
    : [tooOld(facts, 'the cma tracepoints', '4.1')];
  return missing('optional', problems, 'Tracing works, but not of CMA requests.');
}

function whyNoTracing(facts: DoctorFacts): Problem[] {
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
  const hidden = debugfsProblems(facts);
  if (!hidden.length) return [off];
  return facts.config && !isOn(facts, 'EVENT_TRACING') ? [off, ...hidden] : hidden;
}

export function checkCmaBitmap(facts: DoctorFacts): CheckResult {
  if (facts.cmaBitmapPath) return passed(facts.cmaBitmapPath);
  const hidden = kernelSince(facts, '4.1') ? debugfsProblems(facts) : [];
  const problems = [...kernelBuildProblems(facts, ['CMA_DEBUGFS']), ...hidden];
  if (problems.length) return missing('optional', problems);
  if (!facts.cmaBytes) return missing('optional', [NO_CMA]);
  return missing('optional', whyNotBuilt(facts, ['CMA_DEBUGFS']));
}

export const NO_CMA: Problem = {
  cause: 'prerequisite',
  finding: 'There is no CMA area.',
  remedy: 'Fix CMA first.',
};

export function checkBufinfo(facts: DoctorFacts): CheckResult {
  if (facts.bufinfoPath) return passed(facts.bufinfoPath);
  if (!kernelSince(facts, '3.10')) {
    return missing('optional', [tooOld(facts, 'dma_buf/bufinfo', '3.10')]);
  }
  const hidden = debugfsProblems(facts);
  const noDmaBuf: Problem = {
    cause: 'prerequisite',
    finding: 'The kernel has no dma-buf support.',
    remedy: 'Enable DRM or the dma-buf heaps. Either one selects it.',
  };
  return missing('optional', hidden.length ? hidden : [noDmaBuf]);
}
