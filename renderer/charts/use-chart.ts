import {
  BarController,
  BarElement,
  Chart,
  Filler,
  LinearScale,
  LineController,
  LineElement,
  LogarithmicScale,
  PointElement,
  Tooltip,
  type ChartConfiguration,
  type Plugin,
} from 'chart.js';
import zoomPlugin from 'chartjs-plugin-zoom';
import { onBeforeUnmount, onMounted, shallowRef, watch, type ShallowRef } from 'vue';

Chart.register(
  BarController,
  BarElement,
  Filler,
  LinearScale,
  LineController,
  LineElement,
  LogarithmicScale,
  PointElement,
  Tooltip,
  zoomPlugin,
);
Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.font.size = 10.5;
Chart.defaults.font.family = 'Inter, system-ui, sans-serif';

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
