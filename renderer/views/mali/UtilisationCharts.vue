<script setup lang="ts">
import type { ChartDataset } from 'chart.js';
import { computed } from 'vue';
import type { SideName } from '#core/presentation/api/state';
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
  const groups = [
    {
      label: 'PP',
      members: lanes.filter(({ unit }) => unit !== 'gp'),
      borderColor: palette.ofSide[side],
    },
    {
      label: 'GP',
      members: lanes.filter(({ unit }) => unit === 'gp'),
      borderColor: translucent(palette.ofSide[side], 0.4),
    },
  ];
  return groups.flatMap(({ label, members, borderColor }) => {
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
