<script setup lang="ts">
import type { ChartDataset } from 'chart.js';
import { computed } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { loadByStage } from '#core/presentation/stage-load';
import { US_PER_MS } from '#core/base/units';
import { usePairReply } from '../../stores/use-answer';
import { UNITS, valueAxis } from '../../charts/axes';
import ChartFrame from '../../charts/ChartFrame.vue';
import TimePlot from '../../charts/TimePlot.vue';
import { translucent, usePalette } from '../../stores/palette';
import { useTimeline } from '../../stores/timeline';

/** A window of several frames shows the load; a shorter one only flickers with them. */
const MIN_WINDOW_US = 100 * US_PER_MS;
const MAX_WINDOWS = 120;
const GP_OPACITY = 0.4;

const timeline = useTimeline();
const palette = usePalette();

const replies = usePairReply('utilisation', (side) => {
  const windows = Math.floor((timeline.range.toUs - timeline.range.fromUs) / MIN_WINDOW_US);
  return timeline.viewportOf(side, Math.max(1, Math.min(MAX_WINDOWS, windows)));
});

function datasetsOf(side: SideName): (ChartDataset<'line'> & { borderColor: string })[] {
  const reply = replies.value?.[side];
  if (!reply) return [];
  const warp = timeline.warpOf(side);
  const loads = loadByStage(reply.answer, reply.asked, reply);
  return loads.map(({ title, stage, isBoards, steps }) => ({
    label: timeline.labelOf(side, title),
    data: steps.map(({ fromUs, share }) => ({
      x: warp.toShared(fromUs),
      y: UNITS.share.scale * share,
    })),
    borderColor: translucent(palette.ofLane(side, isBoards), stage === 'gp' ? GP_OPACITY : 1),
    borderWidth: 1.5,
    clip: 2,
    pointRadius: 0,
    stepped: 'before',
  }));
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
