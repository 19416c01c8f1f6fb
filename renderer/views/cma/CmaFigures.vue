<script setup lang="ts">
import { computed } from 'vue';
import type { QueryResult } from '#core/presentation/queries/index';
import { formatCount, formatDuration, formatPages } from '#core/base/units';
import FigureList, { type Figure } from '../../components/FigureList.vue';

const props = defineProps<{ figures: NonNullable<QueryResult<'cmaFigures'>> }>();

const size = (pages: number | null) => (pages === null ? null : formatPages(pages));

const list = computed<Figure[]>(() => {
  const { pages, peakPages, hasSnapshot, requests, failures, fellBack, busyRetries, latencyUs } =
    props.figures;
  return [
    { label: 'Area', value: size(pages) },
    { label: 'Peak held', value: size(peakPages), detail: hasSnapshot ? undefined : 'or more' },
    {
      label: 'Requests',
      value: requests?.toString() ?? null,
      detail: busyRetries ? `(${formatCount(busyRetries, 'retry', 'retries')})` : undefined,
    },
    {
      label: 'Failures',
      value: failures?.toString() ?? null,
      detail: fellBack ? `(${fellBack} fell back)` : undefined,
      isBad: (failures ?? 0) > fellBack,
    },
    {
      label: 'Median latency',
      value: latencyUs && formatDuration(latencyUs.p50),
      detail: latencyUs ? `max ${formatDuration(latencyUs.max)}` : undefined,
    },
  ];
});
</script>

<template>
  <FigureList :figures="list" />
</template>
