import { expect, test } from 'vitest';
import { findChains, pathToRoot } from '#core/analysis/devices/chains';
import { DeviceGraph } from '#core/analysis/devices/graph';
import { chainFindings } from '#core/analysis/diagnosis/devices/chain-findings';

/** As a log tells it: only names, and who waits for whom. */
function graphOfWaits(...waits) {
  const graph = new DeviceGraph();
  for (const [consumer, supplier] of waits) {
    graph.add(consumer, { state: 'waiting' });
    graph.link(consumer, { supplier, kind: 'other', isAwaited: true });
  }
  return graph;
}

const accountOf = (graph) => chainFindings(graph).map(({ subject, cutsOff }) => [subject, cutsOff]);

test('waits lead to their common supplier, which is one finding', () => {
  const graph = graphOfWaits(['1.gpu', '0-0066'], ['2.mmc', '0-0066'], ['0-0066', '3.i2c']);
  expect(accountOf(graph)).toEqual([['3.i2c', ['2.mmc', '1.gpu', '0-0066']]]);
  const path = pathToRoot(findChains(graph)[0], '1.gpu');
  expect(path.map(({ link }) => link.supplier)).toEqual(['0-0066', '3.i2c']);
  expect(chainFindings(graph)[0].evidence[0].text).toBe(
    '2.mmc waits for 0-0066, which waits for 3.i2c',
  );
});

test('findings rank by what is lost, and not by how much', () => {
  const graph = graphOfWaits(['1.sensor', 'a'], ['2.sensor', 'a'], ['3.gpu', 'b'], ['4.mmc', 'c']);
  expect(chainFindings(graph).map(({ subject }) => subject)).toEqual(['c', 'b', 'a']);
});

test('a supplier that is up is no root, and a consumer that is up is no loss', () => {
  const graph = graphOfWaits(['1.gpu', 'clock'], ['2.mmc', 'supply'], ['3.usb', 'supply']);
  graph.add('clock', { state: 'up' });
  graph.add('3.usb', { state: 'up' });
  expect(accountOf(graph)).toEqual([
    ['supply', ['2.mmc']],
    ['1.gpu', []],
  ]);
});

test('devices that wait in a circle are one finding, with a root in the circle', () => {
  const graph = graphOfWaits(['1.gpu', 'a'], ['a', 'b'], ['b', 'a']);
  expect(accountOf(graph)).toEqual([['a', ['1.gpu', 'b']]]);
});

test('a device that lacks two suppliers is behind both', () => {
  expect(accountOf(graphOfWaits(['1.gpu', 'a'], ['1.gpu', 'b']))).toEqual([
    ['a', ['1.gpu']],
    ['b', ['1.gpu']],
  ]);
});
