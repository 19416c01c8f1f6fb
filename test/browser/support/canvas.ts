/** Where a canvas's coloured pixels start, and how far they reach, as shares of its width. */
export function paintedSpan(canvas) {
  return canvas.evaluate((element) => {
    const { width, height } = element;
    const { data } = element.getContext('2d').getImageData(0, 0, width, height);
    const columns = [];
    for (let pixel = 0; pixel < width * height; pixel++) {
      const [red, green, blue, alpha] = data.subarray(4 * pixel, 4 * pixel + 4);
      const isColoured = Math.max(red, green, blue) - Math.min(red, green, blue) > 80;
      if (alpha > 200 && isColoured) columns.push(pixel % width);
    }
    columns.sort((a, b) => a - b);
    return { start: columns[0] / width, share: (columns.at(-1) - columns[0]) / width };
  });
}
