// For drawing: the strongest nodes of the largest level-0 modules in a module, with their shares and links.
// $network text: the network's name
// $module integer = -1: a module's number, or -1 for the whole network
// $level integer = 0: the level, from 0
// $modules integer = 1: the most level-0 modules; a level-0 module is joined by those that overlap it most
// $members integer = 100: the most nodes of each
// $rank integer = 1000: count only memberships up to this rank; 1 is a node's strongest
MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
CALL (run) {
  // A run numbers its modules by size, and an update doesn't.
  MATCH (m:ModulandModule {network: $network, level: 0}) WHERE $module < 0 AND (m.module < $modules OR run.revision > 0)
  RETURN m, m.size AS weight
  UNION ALL
  MATCH (m:ModulandModule)-[:PART_OF*0.. {rank: 1}]->(:ModulandModule {network: $network, level: $level, module: $module})
  WHERE m.level = 0
  RETURN m, m.size AS weight
  UNION ALL
  MATCH (m:ModulandModule)-[o:OVERLAPS]-(:ModulandModule {network: $network, level: 0, module: $module})
  WHERE $level = 0 AND o.weight IS NOT NULL
  RETURN m, o.weight AS weight
}
WITH run, m, max(weight) AS weight
ORDER BY $level = 0 AND m.module = $module DESC, weight DESC, m.module
LIMIT toInteger($modules)
CALL (run, m) {
  MATCH (n)-[r:IN_MODULE]->(m) WHERE r.rank <= $rank
  WITH n, r ORDER BY r.strength DESC, coalesce(toStringOrNull(CASE WHEN n[run.key] IS :: FLOAT THEN toIntegerOrNull(n[run.key]) ELSE n[run.key] END),
    head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(n) + ''
      | run.key_starts[i] + substring(reduce(parts = '',
        each IN CASE WHEN n[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
        | parts + '|' + toStringOrNull(CASE WHEN n[each] IS :: FLOAT THEN toIntegerOrNull(n[each]) ELSE n[each] END)), 1)]
      WHERE joined IS NOT NULL]), elementId(n))
  LIMIT toInteger($members)
  RETURN n, r
}
WITH run, n, max(r.strength / r.share) AS height
WITH run, collect(n) AS shown, collect({n: n, height: height}) AS rows
UNWIND rows AS row
WITH run, shown, row.n AS n, row.height AS height
WITH run, shown, n, height, coalesce(toStringOrNull(CASE WHEN n[run.key] IS :: FLOAT THEN toIntegerOrNull(n[run.key]) ELSE n[run.key] END),
  head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(n) + ''
    | run.key_starts[i] + substring(reduce(parts = '',
      each IN CASE WHEN n[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
      | parts + '|' + toStringOrNull(CASE WHEN n[each] IS :: FLOAT THEN toIntegerOrNull(n[each]) ELSE n[each] END)), 1)]
    WHERE joined IS NOT NULL]), elementId(n)) AS id
RETURN id, height,
  COLLECT {
    MATCH (n)-[r:IN_MODULE {level: 0}]->(m:ModulandModule) WHERE m.run = run.id AND r.rank > 0
    RETURN {module: m.module, name: coalesce(nullIf(trim(toStringOrNull(m.title)), ''), m.name), share: r.share,
      uid: m.uid} ORDER BY r.rank
  } AS shares,
  COLLECT {
    // Where the run wrote no link results, the network's links are those that its definition takes.
    MATCH (network:ModulandNetwork {name: $network})
    WITH coalesce(network.definition CONTAINS '"query":', false) AS by_query
    CALL (run, n) {
      MATCH (n)-[l]->(other) RETURN l, other
      UNION  // after a run with `via`, a thing that few share links them
      WITH * WHERE run.options CONTAINS '"via": ['
      MATCH (n)-[l]-(thing)-[k]-(other)
      WHERE 1 < thing[run.prefix + 'shared_by'] <= 20 AND type(k) = type(l) AND elementId(n) < elementId(other)
      RETURN l, other
    }
    WITH * WHERE CASE WHEN 'links' IN run.written THEN l[run.prefix + 'run'] = run.id
      ELSE NOT by_query AND (run.types = [] OR type(l) IN run.types)
        AND any(weight IN [coalesce(toFloatOrNull(l[run.weight]),
          head([i IN range(0, coalesce(size(run.weights), 0) - 1)
          WHERE run.weight_types[i] IN [type(l), ''] AND toFloatOrNull(l[run.weights[i]]) >= -Infinity
          | toFloatOrNull(l[run.weights[i]])]), run.default_weight, CASE WHEN run.min_weight IS NULL THEN 1 END)]
          WHERE weight <> 0 AND (run.min_weight IS NULL OR weight >= run.min_weight)) END
      AND other IN shown AND other <> n
    RETURN DISTINCT {id: coalesce(toStringOrNull(CASE WHEN other[run.key] IS :: FLOAT THEN toIntegerOrNull(other[run.key]) ELSE other[run.key] END),
      head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(other) + ''
        | run.key_starts[i] + substring(reduce(parts = '',
          each IN CASE WHEN other[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
          | parts + '|' + toStringOrNull(CASE WHEN other[each] IS :: FLOAT THEN toIntegerOrNull(other[each]) ELSE other[each] END)), 1)]
        WHERE joined IS NOT NULL]), elementId(other)),
      height: l[run.prefix + 'height'], reversed: coalesce(l[run.prefix + 'reversed'], false)}
  } AS links,
  coalesce(head([i IN range(0, coalesce(size(run.captions), 0) - 1)
    WHERE run.caption_labels[i] IN labels(n) + ['', n[run.side]] AND trim(toStringOrNull(head([] + n[run.captions[i]]))) <> ''
    | toStringOrNull(head([] + n[run.captions[i]]))]), id) AS caption
ORDER BY height DESC, id
