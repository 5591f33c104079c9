// The settings that change how names and positions resolve.
import { defineSetting } from '../../packages/settings/setting.ts';
import { flag, integer } from '../../packages/settings/setting-types.ts';

export const GROUP_BY_ORDINAL = defineSetting({
  key: 'spark.sql.groupByOrdinal',
  type: flag,
  default: 'true',
  doc: 'A whole number in GROUP BY is a position in the select list.',
});

export const ORDER_BY_ORDINAL = defineSetting({
  key: 'spark.sql.orderByOrdinal',
  type: flag,
  default: 'true',
  doc: 'A whole number in ORDER BY is a position in the select list.',
});

export const ORDINALS_FIRST = defineSetting({
  key: 'spark.sql.prioritizeOrdinalResolutionInSort.enabled',
  type: flag,
  default: 'true',
  doc: 'When off, positions in ORDER BY go on past the select list, into the unselected columns that other keys name.',
});

export const GROUP_BY_ALIASES = defineSetting({
  key: 'spark.sql.groupByAliases',
  type: flag,
  default: 'true',
  doc: 'GROUP BY may name an alias of the select list.',
});

export const RECURSION_LEVEL_LIMIT = defineSetting({
  key: 'spark.sql.cteRecursionLevelLimit',
  type: integer(-1),
  default: '100',
  doc: 'A recursive common table expression fails after this many rounds. -1 sets no limit.',
});

export const MAX_VIEW_DEPTH = defineSetting({
  key: 'spark.sql.view.maxNestedViewDepth',
  type: integer(1),
  default: '100',
  doc: 'How deeply views may refer to other views.',
});
