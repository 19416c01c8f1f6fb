import { Diagnosis, type Conclusions } from '#core/analysis/diagnosis/diagnosis';
import { CaptureModel } from '#core/capture/model';
import { readEvents } from './read-events';

/** A file's model and what `analyze` concludes of it, from one reading. */
export async function loadDiagnosed(
  path: string,
): Promise<{ model: CaptureModel; conclusions: Conclusions }> {
  const [model, diagnosis] = [new CaptureModel(), new Diagnosis()];
  await readEvents(path, {
    onEvent(event) {
      model.add(event);
      diagnosis.add(event);
    },
  });
  return { model, conclusions: diagnosis.conclude() };
}
