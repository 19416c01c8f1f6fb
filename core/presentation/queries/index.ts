import type { z } from 'zod';
import type { CaptureModel } from '../../capture/model';
import { cmaQueries } from './cma';
import { faultQueries } from './faults';
import { frameQueries } from './frames';
import { gpuQueries } from './gpu';
import { holderQueries } from './holders';
import { laneQueries } from './lanes';
import { runQueries } from './run';
import { seriesQueries } from './series';

const queries = {
  ...seriesQueries,
  ...cmaQueries,
  ...holderQueries,
  ...laneQueries,
  ...gpuQueries,
  ...frameQueries,
  ...faultQueries,
  ...runQueries,
};

export type QueryName = keyof typeof queries;
export type QueryParams<Name extends QueryName> = z.input<(typeof queries)[Name]['params']>;
export type QueryResult<Name extends QueryName> = ReturnType<(typeof queries)[Name]['run']>;

export const QUERY_NAMES = Object.keys(queries) as QueryName[];

export function runQuery<Name extends QueryName>(
  model: CaptureModel,
  name: Name,
  params: QueryParams<Name>,
): QueryResult<Name> {
  const query = queries[name];
  return query.run(model, query.params.parse(params) as never) as QueryResult<Name>;
}
