import { expect, test } from 'vitest';
import { BufferLedger } from '#core/capture/buffers/ledger';

function ledgerWithBuffer() {
  const facts = [];
  const ledger = new BufferLedger(({ type, holder }) =>
    facts.push(`${type} ${holder ?? ''}`.trim()),
  );
  const app = ledger.openClient('app', 'exynos');
  app.create(1, { label: 'frame', kind: 'exynos', bytes: 4096 });
  facts.length = 0;
  return { ledger, app, news: () => facts.splice(0) };
}

test('a name goes with the last handle, though an fd keeps the buffer', () => {
  const { app, news } = ledgerWithBuffer();
  app.flink(1, 5);
  app.flink(1, 5);
  const closeFd = app.objectOf(1).hold('fd', 'fd shared');
  expect(news()).toEqual(['buffer.hold name 5', 'buffer.hold fd shared']);
  app.closeHandle(1);
  expect(news()).toEqual(['buffer.drop app: handle 1', 'buffer.drop name 5']);
  closeFd();
  expect(news()).toEqual(['buffer.drop fd shared', 'buffer.free']);
});

test('only an import into another device attaches, and only once', () => {
  const { ledger, app, news } = ledgerWithBuffer();
  const renderer = ledger.openClient('renderer', 'vgem');
  expect(app.import(1, app.objectOf(1)).isForeign).toBe(false);
  renderer.import(1, app.objectOf(1));
  expect(renderer.import(1, app.objectOf(1)).isForeign).toBe(true);
  expect(news()).toEqual(['buffer.hold vgem', 'buffer.hold renderer: handle 1']);
  app.close();
  renderer.close();
  expect(news().slice(-2)).toEqual(['buffer.drop vgem', 'buffer.free']);
});

test("a mapping keeps its client's handles after the client is closed", () => {
  const { app, news } = ledgerWithBuffer();
  const unmap = app.map(1, 'map view');
  app.close();
  expect(news()).toEqual(['buffer.hold map view']);
  unmap();
  expect(news()).toEqual(['buffer.drop map view', 'buffer.drop app: handle 1', 'buffer.free']);
});

test("another program's name opens a buffer of its own", () => {
  const { app } = ledgerWithBuffer();
  app.openName(2, 9, 8192);
  expect(app.objectOf(2).bytes).toBe(8192);
});
