<script setup lang="ts">
import type { ChartDataset } from 'chart.js';
import { computed } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { stageOf } from '#core/analysis/frames/frame-parts';
import { boardsUnit, isBoardsUnit } from '#core/analysis/what-if/twin-score';
import { US_PER_MS } from '#core/base/units';
import { usePairReply } from '../../stores/use-answer';
import { UNITS, valueAxis } from '../../charts/axes';
import ChartFrame from '../../charts/ChartFrame.vue';
import TimePlot from '../../charts/TimePlot.vue';
import { translucent, usePalette } from '../../stores/palette';
import { useTimeline } from '../../stores/timeline';
import { useWorkbench } from '../../stores/workbench';

/** A window of several frames shows the load; a shorter one only flickers with them. */
const MIN_WINDOW_US = 100 * US_PER_MS;
const MAX_WINDOWS = 120;
const STAGES = [
  { label: 'PP', stage: 'pp', opacity: 1 },
  { label: 'GP', stage: 'gp', opacity: 0.4 },
];
/** In a twin, the run times that are the board's get lines of their own. */
const GROUPS = [...STAGES, ...STAGES.map((one) => ({ ...one, label: boardsUnit(one.label) }))];

const timeline = useTimeline();
const palette = usePalette();
const workbench = useWorkbench();

const replies = usePairReply('utilisation', (side) => {
  const windows = Math.floor((timeline.range.toUs - timeline.range.fromUs) / MIN_WINDOW_US);
  return timeline.viewportOf(side, Math.max(1, Math.min(MAX_WINDOWS, windows)));
});

/** The GP, and the mean of the PPs, which share each frame. */
function datasetsOf(side: SideName): (ChartDataset<'line'> & { borderColor: string })[] {
  const reply = replies.value?.[side];
  if (!reply) return [];
  const { answer: lanes, asked } = reply;
  const warp = timeline.warpOf(side);
  const [fromUs, toUs] = [warp.toShared(asked.fromUs), warp.toShared(asked.toUs)];
  const endUs = warp.toShared(reply.endUs);
  return GROUPS.flatMap(({ label, stage, opacity }) => {
    const members = lanes.filter(
      ({ unit }) => stageOf(unit) === stage && isBoardsUnit(unit) === isBoardsUnit(label),
    );
    const borderColor = translucent(palette.ofUnit(side, label), opacity);
    const windows = members[0]?.shares.length;
    if (!windows) return [];
    const steps = Array.from({ length: windows + 1 }, (_, window) => {
      const sum = members.reduce(
        (total, { shares }) => total + shares[Math.min(window, windows - 1)]!,
        0,
      );
      return {
        x: fromUs + ((toUs - fromUs) * window) / windows,
        y: (UNITS.share.scale * sum) / members.length,
      };
    });
    // After its end a capture tells nothing, which is not the same as an idle GPU.
    const data = steps.filter(({ x }) => x <= endUs);
    const origin = timeline.isOverlaid ? `${workbench.sides[side]?.origin} ` : '';
    return [
      {
        label: origin + label,
        data,
        borderColor,
        borderWidth: 1.5,
        clip: 2,
        pointRadius: 0,
        stepped: 'before' as const,
      },
    ];
  });
}

const columns = computed(() =>
  timeline.columns.map((sides) => ({ sides, datasets: sides.flatMap(datasetsOf) })),
);
const axis = computed(() => ({
  ...valueAxis(palette.colours, UNITS.share.format),
  max: UNITS.share.scale,
}));
</script>

<template>
  <div class="pair" :class="{ single: columns.length < 2 }">
    <ChartFrame
      v-for="{ sides, datasets } in columns"
      :key="sides.join()"
      title="Utilisation"
      :sides="sides"
      :legend="
        datasets.map(({ label, borderColor }) => ({ label: label ?? '', colour: borderColor }))
      "
    >
      <TimePlot
        v-if="datasets.length"
        label="Utilisation over time"
        :sides="sides"
        :datasets="datasets"
        :value-axis="axis"
        :height-px="96"
      />
    </ChartFrame>
  </div>
</template>
