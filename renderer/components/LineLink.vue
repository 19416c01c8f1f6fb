<script setup lang="ts">
import type { SideName } from '#core/presentation/api/state';
import { useNavigation } from '../stores/navigation';

defineProps<{ side: SideName; line?: number | null }>();
const navigation = useNavigation();
</script>

<template>
  <button v-if="line" class="link" @click.stop="navigation.goToLine(side, line)">
    line {{ line }}
  </button>
</template>
