<script setup lang="ts">
import { computed, ref, useTemplateRef, watch } from 'vue';
import { differingFields, type StepComparison } from '#core/analysis/compare/steps';
import { formatCount } from '#core/base/units';
import { usePairQuery } from '../../stores/use-answer';
import VirtualTable from '../../components/VirtualTable.vue';
import { usePalette } from '../../stores/palette';
import { useTimeline } from '../../stores/timeline';
import { useWorkbench } from '../../stores/workbench';
import StepCells from './StepCells.vue';

const props = defineProps<{ total: number; comparison: StepComparison | null }>();
const workbench = useWorkbench();
const timeline = useTimeline();
const palette = usePalette();
const table = useTemplateRef('table');
const range = ref({ offset: 0, limit: 0 });
const selected = ref<number | null>(null);
const pages = usePairQuery('steps', () => range.value);

const rows = computed(() => {
  const [lefts, rights] = [pages.value?.left?.rows ?? [], pages.value?.right?.rows ?? []];
  const offsetPages = props.comparison?.start?.offsetPages;
  return (lefts.length > rights.length ? lefts : rights).map((step, row) => {
    const [left, right] = [lefts[row], rights[row]];
    return {
      step: left ?? step,
      left,
      right,
      differences: left && right ? differingFields(left, right, undefined, offsetPages) : [],
    };
  });
});

const firstParting = computed(() => props.comparison?.first?.index);

function showParting(): void {
  selected.value = firstParting.value ?? null;
  table.value?.reveal(firstParting.value ?? 0);
}

// The other views then show the moment of the chosen step.
watch(
  () => rows.value.find(({ step }) => step.index === selected.value),
  (row) => {
    if (row) timeline.pin(row.left ? 'left' : 'right', row.step.timeUs);
  },
);
</script>

<template>
  <section class="panel flush column">
    <p v-if="comparison?.first" role="status">
      <button class="link error" @click="showParting">
        The sides part at step {{ comparison.first.index + 1 }}</button
      >: {{ comparison.first.description }}.
      <span class="muted"
        >{{ comparison.differing }} of {{ formatCount(comparison.compared, 'step') }} differ.</span
      >
    </p>
    <p v-else-if="comparison?.compared && comparison.shortfall" role="status">
      <span class="warning">{{ comparison.shortfall }}</span>
      The sides agree up to step {{ comparison.compared }}.
    </p>
    <p v-else-if="comparison?.compared" class="good" role="status">
      All {{ formatCount(comparison.compared, 'step') }} agree.
    </p>
    <p v-if="comparison?.start" class="muted remark">{{ comparison.start.remark }}</p>
    <VirtualTable
      ref="table"
      v-model:range="range"
      v-model:selected="selected"
      class="grow"
      :total="total"
      label="Steps"
    >
      <thead>
        <tr>
          <th class="number index">#</th>
          <th>Step</th>
          <template v-for="side in workbench.filledSides" :key="side">
            <th class="result" :style="{ color: palette.ofSide[side] }">
              {{ workbench.sides[side]?.origin }}
            </th>
            <th class="number figure">CMA pages</th>
            <th class="number figure">At page</th>
            <th class="number figure">Took</th>
          </template>
        </tr>
      </thead>
      <tbody>
        <tr
          v-for="row in rows"
          :key="row.step.index"
          :class="{
            selected: row.step.index === selected,
            parting: row.step.index === firstParting,
          }"
          @click="selected = row.step.index"
        >
          <td class="number muted">{{ row.step.index + 1 }}</td>
          <td :title="row.step.summary">
            <code>{{ row.step.op }}</code>
            <span class="muted arguments">{{ row.step.summary }}</span>
          </td>
          <StepCells
            v-for="side in workbench.filledSides"
            :key="side"
            :step="row[side]"
            :differences="row.differences"
          />
        </tr>
      </tbody>
    </VirtualTable>
  </section>
</template>

<style scoped>
p {
  padding: 6px 10px;
}
.remark {
  padding-top: 0;
}
.index {
  width: 72px;
}
.result {
  width: 10%;
  border-left: 1px solid var(--border);
  text-transform: capitalize;
}
.figure {
  width: 86px;
}
.arguments {
  margin-left: 4px;
}
.parting > td:first-child {
  box-shadow: inset 3px 0 var(--error);
}
</style>
