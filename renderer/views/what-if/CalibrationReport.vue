<script setup lang="ts">
import { formatDuration } from '#core/base/units';
import { formatError, type Calibration } from '#core/analysis/what-if/calibration';

defineProps<{ calibration: Calibration }>();
</script>

<template>
  <div class="pair">
    <section class="panel stack">
      <h3>Fitted parameters</h3>
      <table aria-label="Fitted parameters">
        <thead>
          <tr>
            <th>Parameter</th>
            <th class="number">Before</th>
            <th class="number">After</th>
            <th class="number">Standard error</th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="{ name, before, after, uncertainty } in calibration.parameters" :key="name">
            <td class="mono">{{ name }}</td>
            <td class="number muted">{{ before }}</td>
            <td class="number">{{ after }}</td>
            <td class="number muted">± {{ uncertainty }}</td>
          </tr>
        </tbody>
      </table>
      <p v-if="calibration.undetermined.length" class="muted">
        Left alone, since this capture cannot tell them from the others:
        <span class="mono">{{ calibration.undetermined.join(', ') }}</span>
      </p>
      <p v-for="caveat in calibration.caveats" :key="caveat" class="warning">{{ caveat }}</p>
    </section>

    <section class="panel stack">
      <h3>Median error on samples that the fit did not see</h3>
      <table aria-label="Error on held-out samples">
        <thead>
          <tr>
            <th>Measure</th>
            <th class="number">Fitted</th>
            <th class="number">Held out</th>
            <th class="number">Median time</th>
            <th class="number">Before</th>
            <th class="number">After</th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="row in calibration.errors" :key="row.measure">
            <td>{{ row.measure }}</td>
            <td class="number muted">{{ row.fittedSamples }}</td>
            <td class="number muted">{{ row.heldOutSamples }}</td>
            <td class="number">{{ formatDuration(row.medianUs) }}</td>
            <td class="number muted">{{ formatError(row.errorBefore) }}</td>
            <td
              class="number"
              :class="{
                warning: row.errorAfter > row.errorBefore,
                good: row.errorAfter < row.errorBefore,
              }"
            >
              {{ formatError(row.errorAfter) }}
            </td>
          </tr>
        </tbody>
      </table>
    </section>
  </div>
</template>
