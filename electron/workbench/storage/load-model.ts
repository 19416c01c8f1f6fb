import { CaptureModel } from '#core/capture/model';
import { readEvents } from './read-events';

export async function loadModel(
  path: string,
  onProgress?: (fraction: number) => void,
): Promise<CaptureModel> {
  const model = new CaptureModel();
  await readEvents(path, { onEvent: (event) => model.add(event), onProgress });
  return model;
}
