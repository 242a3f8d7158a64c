// The modules, current or ended, that have a title, other properties, labels or relationships of yours.
// $network text: the network's name
// $state text = "all": one of all, current, ended
// $uid integer = -1: only this module, or -1 for all
// $limit integer = 100: the most rows
CALL () {
  MATCH (m:ModulandModule {network: $network}) WHERE m.level IS NOT NULL AND $state <> 'ended'
  RETURN m, 'current' AS state, [] AS ours
  UNION ALL
  MATCH (m:ModulandKept {network: $network}) WHERE m.level IS NOT NULL AND m.module IS NOT NULL AND $state <> 'current'
  RETURN m, 'ended' AS state, [key IN ['ended', 'successor'] WHERE NOT key IN coalesce(m.moduland_own, [])
    AND CASE key WHEN 'ended' THEN m[key] IS :: ZONED DATETIME ELSE m[key] IS :: INTEGER END] + 'moduland_own' AS ours
}
// Under these names, a value is ours if it equals its twin.
WITH *, ['density', 'conductance', 'significance', 'volume', 'description', 'known', 'remainder'] AS later WHERE $uid < 0 OR m.uid = $uid
WITH m, state,
  [key IN keys(m) WHERE NOT key IN ours + ['title', 'network', 'run', 'level', 'module', 'name', 'uid', 'size',
    'effective_size', 'effective_degree', 'parent', 'members', 'stability'] + [name IN later | 'moduland_' + name]
    AND NOT (key IN later AND coalesce(m[key] = m['moduland_' + key], false))] AS keys,
  [label IN labels(m) WHERE NOT label STARTS WITH 'Moduland'] AS labels,
  COLLECT {
    // A type's name doesn't make a relationship ours: it must also have the shape that a run gives it.
    MATCH (m)-[r]-(other)
    WHERE state = 'ended' OR NOT coalesce(CASE type(r)
      WHEN 'IN_MODULE', 'INFLUENCED_BY' THEN endNode(r):ModulandModule AND r.strength >= 0 AND r.rank > 0
      WHEN 'PART_OF' THEN other:ModulandModule|ModulandStaged|ModulandRetired AND other.run = m.run
        AND endNode(r).level = startNode(r).level + 1 AND r.share IS NOT NULL AND r.rank IS NOT NULL
      WHEN 'OVERLAPS' THEN other:ModulandModule|ModulandStaged|ModulandRetired AND other.run = m.run
        AND other.level = m.level AND r.weight IS NOT NULL
      END, false)
    WITH CASE WHEN startNode(r) = m THEN '-[:' + type(r) + ']->(' ELSE '<-[:' + type(r) + ']-(' END
      + reduce(text = '', label IN labels(other) | text + ':' + label) + ')' AS pattern, count(DISTINCT r) AS count
    RETURN [pattern, count] ORDER BY pattern
  } AS relationships
WHERE m.title IS NOT NULL OR size(keys) + size(labels) + size(relationships) > 0
WITH m, state, labels, relationships, CASE state WHEN 'ended' THEN m END AS gone, COLLECT {
  UNWIND keys + 'title' AS key WITH key WHERE m[key] IS NOT NULL
  // Python has no dates outside these years.
  RETURN [key, CASE WHEN NOT m[key] IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN m[key]
    WHEN 1 < m[key].year < 9999 THEN m[key] ELSE toString(m[key]) END] ORDER BY key
} AS properties
OPTIONAL MATCH (heir:ModulandModule {network: $network, uid: gone.successor})
RETURN m.uid AS uid, state, m.level AS level, CASE state WHEN 'current' THEN m.module END AS module,
  coalesce(nullIf(trim(toStringOrNull(m.title)), ''), m.name) AS name, properties, labels, relationships,
  gone.ended AS ended, gone.successor AS successor,
  coalesce(nullIf(trim(toStringOrNull(heir.title)), ''), heir.name) AS successor_name
ORDER BY state DESC, ended IS NULL, ended DESC, level, uid, module
LIMIT toInteger($limit)
