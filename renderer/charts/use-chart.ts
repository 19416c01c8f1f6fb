import type { ChartConfiguration, Plugin } from 'chart.js';
import { onBeforeUnmount, onMounted, shallowRef, watch, type ShallowRef } from 'vue';
import { Chart } from './chart-library';

export type ChartSetup = Pick<ChartConfiguration, 'data' | 'options'>;

/** Keeps a Chart.js chart on a canvas in step with whatever `setup` reads. */
export function useChart(
  canvas: Readonly<ShallowRef<HTMLCanvasElement | null>>,
  setup: () => ChartSetup,
  plugins: Plugin[] = [],
): ShallowRef<Chart | null> {
  // Shallow, since Chart.js overflows the stack inside a reactive proxy:
  // https://github.com/chartjs/Chart.js/issues/8970
  const chart = shallowRef<Chart | null>(null);
  onMounted(() => (chart.value = new Chart(canvas.value!, { type: 'line', plugins, ...setup() })));
  onBeforeUnmount(() => chart.value?.destroy());
  watch(setup, ({ data, options = {} }) => {
    if (!chart.value) return;
    chart.value.data = data;
    chart.value.options = options;
    chart.value.update('none');
  });
  return chart;
}
