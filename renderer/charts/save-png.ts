import { download } from '../components/download';
import type { Colours } from '../stores/palette';

const TITLE_HEIGHT_PX = 28;
const MARGIN_PX = 10;

/** The picture carries its title and origin, since it will be seen without the window. */
export function savePng(chart: HTMLCanvasElement, title: string, colours: Colours): void {
  const { clientWidth, clientHeight } = chart;
  const picture = document.createElement('canvas');
  picture.width = (clientWidth + 2 * MARGIN_PX) * devicePixelRatio;
  picture.height = (clientHeight + TITLE_HEIGHT_PX + MARGIN_PX) * devicePixelRatio;

  const context = picture.getContext('2d')!;
  context.fillStyle = colours.surface;
  context.fillRect(0, 0, picture.width, picture.height);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.fillStyle = colours.text;
  context.font = '600 12px Inter, system-ui, sans-serif';
  context.fillText(title, MARGIN_PX, TITLE_HEIGHT_PX - MARGIN_PX, clientWidth);
  context.drawImage(chart, MARGIN_PX, TITLE_HEIGHT_PX, clientWidth, clientHeight);

  const name = title.toLowerCase().replace(/\W+/g, '-').replace(/-$/, '');
  download(picture.toDataURL(), `${name}.png`);
}
