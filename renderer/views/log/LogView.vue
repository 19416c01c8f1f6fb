<script setup lang="ts">
import IncidentList from '../../components/IncidentList.vue';
import SidePair from '../../components/SidePair.vue';
import { useNavigation } from '../../stores/navigation';
import LogLines from './LogLines.vue';

const navigation = useNavigation();
</script>

<template>
  <SidePair v-slot="{ side, capture }" class="fill">
    <div :key="capture.id" class="stack">
      <IncidentList :capture="capture.id" @choose="navigation.goToLine(side, $event)" />
      <LogLines class="grow" :side="side" :capture="capture.id" />
    </div>
  </SidePair>
</template>
