import { expect, it } from 'vitest';
import { reportText } from '#core/analysis/doctor/report-text';
import { simulatedReport } from '#core/analysis/doctor/simulated';
import { shippedProfile } from '#test/simulator/support';
import { checksById } from './fact-sets';

it('reports what the profile has, and labels it', () => {
  const report = simulatedReport(shippedProfile('origen-4-quad'));
  const { cma, mali, mmc } = checksById(report);
  expect(cma.finding).toBe('96 MiB in "reserved" (simulated)');
  expect(mali.status).toBe('absent');
  expect(mmc.finding).toBe('The simulator does not model it.');
  expect(reportText(report)).toMatch(/^.*\(simulated, sim\)\n/);
});

it('leaves out of the text what was neither expected nor found', () => {
  const report = simulatedReport(shippedProfile('origen-4-quad'));
  const { mali, mmc } = checksById(report);
  const text = reportText(report);
  expect(text).not.toContain(`${mali.title}:`);
  expect(text).toContain(`not simulated  ${mmc.title}:`);
  expect(text).toMatch(/\n\d+ ok$/);
});
