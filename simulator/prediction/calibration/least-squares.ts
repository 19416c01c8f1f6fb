/** Keeps the equations solvable when two unknowns always act together. */
const RIDGE = 1e-6;

/** Weighted linear least squares in a handful of unknowns, by the normal equations. */
export class LeastSquares {
  private readonly matrix: number[][];
  private readonly target: number[];

  constructor(private readonly size: number) {
    this.matrix = square(size, (row, column) => (row === column ? RIDGE : 0));
    this.target = new Array<number>(size).fill(0);
  }

  /** Adds the equation `slopes · unknowns = value`. */
  add(slopes: number[], value: number, weight: number): void {
    for (const [row, slope] of slopes.entries()) {
      this.target[row]! += weight * slope * value;
      const cells = this.matrix[row]!;
      for (let column = 0; column < this.size; column++) {
        cells[column]! += weight * slope * slopes[column]!;
      }
    }
  }

  /** The solution, in which an unknown that would fall below its bound is held at it. */
  solve(lowerBounds: number[]): number[] {
    const held = new Set<number>();
    for (;;) {
      const matrix = square(this.size, (row, column) =>
        held.has(row) ? Number(row === column) : this.matrix[row]![column]!,
      );
      const target = this.target.map((value, row) => (held.has(row) ? lowerBounds[row]! : value));
      const solution = invert(matrix).map((cells) => dot(cells, target));
      const breach = solution.findIndex(
        (value, row) => !held.has(row) && value < lowerBounds[row]!,
      );
      if (breach < 0) return solution;
      held.add(breach);
    }
  }

  /** Of each unknown, when the weights are the inverse variances of the equations. */
  standardErrors(): number[] {
    return invert(this.matrix).map((cells, row) => Math.sqrt(Math.abs(cells[row]!)));
  }
}

function square(size: number, cell: (row: number, column: number) => number): number[][] {
  const indexes = [...Array(size).keys()];
  return indexes.map((row) => indexes.map((column) => cell(row, column)));
}

function dot(a: number[], b: number[]): number {
  return a.reduce((sum, value, index) => sum + value * b[index]!, 0);
}

/** Gauss-Jordan. No pivot is zero, since the ridge makes the matrix positive definite. */
function invert(matrix: number[][]): number[][] {
  const size = matrix.length;
  const identity = square(size, (row, column) => Number(row === column));
  let rows = matrix.map((cells, row) => [...cells, ...identity[row]!]);
  for (let pivot = 0; pivot < size; pivot++) {
    const pivotRow = rows[pivot]!;
    const unit = pivotRow.map((cell) => cell / pivotRow[pivot]!);
    rows = rows.map((cells, row) =>
      row === pivot ? unit : cells.map((cell, column) => cell - cells[pivot]! * unit[column]!),
    );
  }
  return rows.map((cells) => cells.slice(size));
}
