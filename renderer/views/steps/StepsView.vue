<script setup lang="ts">
import { computed } from 'vue';
import { ask } from '../../api/client';
import { useAnswer } from '../../stores/use-answer';
import EmptyState from '../../components/EmptyState.vue';
import { useWorkbench } from '../../stores/workbench';
import CheckList from './CheckList.vue';
import LikenessPanel from './LikenessPanel.vue';
import StepTable from './StepTable.vue';

const workbench = useWorkbench();
const comparison = useAnswer(
  () => null,
  () => ask('compareSides', {}),
);
const total = computed(() =>
  Math.max(...workbench.filledSides.map((side) => workbench.sides[side]!.counts.steps)),
);
const like = computed(() => workbench.sides.right?.like ?? workbench.sides.left?.like);
</script>

<template>
  <div class="stack fill">
    <StepTable v-if="total" class="grow" :total="total" :comparison="comparison?.steps ?? null" />
    <EmptyState v-else title="No steps"
      >Only the run of a workload has steps. A log, a trace or a recording has none.</EmptyState
    >
    <LikenessPanel v-if="like" :like="like" />
    <CheckList v-if="comparison" :comparison="comparison" />
  </div>
</template>
