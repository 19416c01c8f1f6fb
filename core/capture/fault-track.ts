import type { EventOf } from '../formats/events';
import { updatedFault } from '../reading/reconcile/merge-reports';
import { MappingHistory, type Surroundings } from './mmu/mapping-history';
import { TimeSeries } from '../base/series/time-series';

/** Explaining a fault walks every mapping, and in a flood the first ones show the cause. */
const MAX_EXPLAINED_FAULTS = 10_000;

export interface FaultRecord {
  fault: EventOf<'mmu.fault'>;
  surroundings: Surroundings | null;
}

export class FaultTrack {
  readonly records: FaultRecord[] = [];
  readonly mappings = new MappingHistory();
  /** Address against time. */
  readonly series = { mali: new TimeSeries(), sysmmu: new TimeSeries() };

  add(fault: EventOf<'mmu.fault'>): void {
    const isExplained = this.records.length < MAX_EXPLAINED_FAULTS;
    this.records.push({
      fault,
      surroundings: isExplained ? this.mappings.surroundingsOf(fault) : null,
    });
    this.series[fault.mmu].push(fault.timeUs, fault.address);
  }

  update(update: EventOf<'mmu.fault-update'>): void {
    const record = this.records[update.index];
    if (!record) return;
    record.fault = updatedFault(record.fault, update);
    // Where a trace follows its log, the mappings are known only by now.
    if (record.surroundings?.mappingsKnown === false) {
      record.surroundings = this.mappings.surroundingsOf(record.fault);
    }
  }
}
