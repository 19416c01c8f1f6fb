<script setup lang="ts">
import { storeToRefs } from 'pinia';
import { formatError } from '#core/analysis/what-if/calibration';
import { formatDuration } from '#core/base/units';
import EmptyState from '../../components/EmptyState.vue';
import TaskProgress from '../../components/TaskProgress.vue';
import { useSetup } from '../../stores/setup';
import { useWhatIf } from './what-if-store';

const setup = useSetup();
const whatIf = useWhatIf();
const { calibration } = storeToRefs(whatIf);
</script>

<template>
  <div class="stack">
    <div class="row wrap">
      <button
        :class="{ primary: !calibration }"
        :disabled="!whatIf.params || whatIf.fitting.progress !== null"
        @click="whatIf.calibrate()"
      >
        Fit a new profile
      </button>
      <TaskProgress :task="whatIf.fitting" label="Fitting" />
    </div>
    <p v-if="whatIf.fitting.problem" class="warning" role="status">
      Nothing was fitted. {{ whatIf.fitting.problem }}
    </p>

    <template v-if="calibration">
      <div class="panel row" role="status">
        <span>
          The last fit, to {{ calibration.title }}, was saved as
          <strong>{{ calibration.profile.name }}</strong>
        </span>
        <span v-if="setup.chosenProfileId === calibration.profile.id" class="muted">
          The next run uses its times.
        </span>
        <button v-else class="primary" @click="setup.chosenProfileId = calibration.profile.id">
          Use this profile
        </button>
      </div>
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
              <tr
                v-for="{ name, before, after, uncertainty } in calibration.parameters"
                :key="name"
              >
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
    <EmptyState v-else title="Make the simulator keep your board's time">
      <p>
        Fits the timing parameters that this capture determines and saves them as a new profile. A
        third of the samples is held out, to show the error before and after.
      </p>
      <p>
        Run a workload with many sizes on the board first: calibration for memory, probe-g2d for
        G2D, or calibration-gpu for the GPU.
      </p>
    </EmptyState>
  </div>
</template>
