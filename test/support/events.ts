import { Pipeline } from '#core/analysis/pipeline';

/** Short forms of events, with what a test does not care about filled in. */
export const made = {
  area: (fields = {}) => ({
    type: 'cma.area',
    timeUs: 0,
    area: 'reserved',
    basePfn: 0x1000,
    pages: 1024,
    ...fields,
  }),
  snapshot: (runs = [], timeUs = 0) => ({ type: 'cma.snapshot', timeUs, area: 'reserved', runs }),
  alloc: (timeUs, pfn, pages, fields = {}) => {
    const error = pfn === null ? 'ENOMEM' : null;
    return {
      type: 'cma.alloc',
      timeUs,
      area: 'reserved',
      pfn,
      pages,
      alignOrder: 0,
      error,
      latencyUs: null,
      ...fields,
    };
  },
  release: (timeUs, pfn, pages) => ({ type: 'cma.release', timeUs, area: 'reserved', pfn, pages }),
  job: (timeUs, runUs, fields = {}) => ({
    type: 'gpu.job',
    timeUs,
    unit: 'gp',
    runUs,
    waitUs: null,
    ...fields,
  }),
  map: (timeUs, address, bytes, label) => ({
    type: 'mmu.map',
    timeUs,
    mmu: 'mali',
    space: 'app',
    address,
    bytes,
    label,
  }),
  unmap: (timeUs, address, bytes) => ({
    type: 'mmu.unmap',
    timeUs,
    mmu: 'mali',
    space: 'app',
    address,
    bytes,
  }),
  fault: (timeUs, address, fields = {}) => {
    return {
      type: 'mmu.fault',
      timeUs,
      mmu: 'mali',
      space: 'app',
      address,
      access: 'read',
      unit: 'ppmmu0',
      device: null,
      ...fields,
    };
  },
  step: (index, fields = {}) => {
    const result = { error: null, handle: null, cmaUsedPages: 80, cmaPage: null, durationUs: 1 };
    return {
      type: 'step',
      timeUs: index,
      index,
      op: 'gem.create',
      summary: '',
      ...result,
      ...fields,
    };
  },
};

/** A pipeline completes events in place, so it gets copies, and a test can use its own again. */
export function pipelineOf(events, pipeline = new Pipeline()) {
  for (const event of events) pipeline.add(event.type === 'log.line' ? event : { ...event });
  return pipeline;
}

/** For a twin or a recording, which follows a pipeline by itself. */
export function letFollow(follower, events) {
  const pipeline = new Pipeline();
  follower.follow(pipeline);
  pipelineOf(events, pipeline);
  return follower;
}

export function reconcile(events, origin) {
  const [pipeline, output] = [new Pipeline(origin), []];
  pipeline.follow((event) => output.push(event));
  pipelineOf(events, pipeline);
  return output;
}

export function modelOf(events) {
  const pipeline = new Pipeline();
  const model = pipeline.keepHistory();
  pipelineOf(events, pipeline);
  return model;
}
