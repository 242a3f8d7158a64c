// A node's measures, and its own properties.
// $network text: the network's name
// $node text: the node's id
MATCH (network:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
CALL (network, run) {
  WITH * WHERE network.kind = 'ingested'
  MATCH (n:NetworkNode {network: $network, id: $node})
  RETURN n
  UNION ALL
  // The run has listed where each id is. Only if the node isn't there is it searched for.
  WITH * WHERE network.kind = 'projection'
  WITH run, coalesce(head(COLLECT {
    MATCH (page:ModulandIndex {network: $network, run: run.id, lists: 'ids'}) WHERE page.first <= $node <= page.last
    WITH page.ids AS ids, page.elements AS elements
    RETURN elements[head([i IN range(0, size(ids) - 1) WHERE ids[i] = $node])]
  }), $node) AS element
  OPTIONAL MATCH (listed) WHERE elementId(listed) = element
    AND coalesce(toStringOrNull(CASE WHEN listed[run.key] IS :: FLOAT THEN toIntegerOrNull(listed[run.key]) ELSE listed[run.key] END),
      head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(listed) + ''
        | run.key_starts[i] + substring(reduce(parts = '',
          each IN CASE WHEN listed[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
          | parts + '|' + toStringOrNull(CASE WHEN listed[each] IS :: FLOAT THEN toIntegerOrNull(listed[each]) ELSE listed[each] END)), 1)]
        WHERE joined IS NOT NULL]), elementId(listed)) = $node
  CALL (run, listed) {
    WITH * WHERE listed IS NOT NULL
    RETURN listed AS n
    UNION ALL
    WITH * WHERE listed IS NULL
    WITH * LIMIT 1  // else the planner searches first and checks afterwards
    MATCH (n)
    WHERE coalesce(toStringOrNull(CASE WHEN n[run.key] IS :: FLOAT THEN toIntegerOrNull(n[run.key]) ELSE n[run.key] END),
      head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(n) + ''
        | run.key_starts[i] + substring(reduce(parts = '',
          each IN CASE WHEN n[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
          | parts + '|' + toStringOrNull(CASE WHEN n[each] IS :: FLOAT THEN toIntegerOrNull(n[each]) ELSE n[each] END)), 1)]
        WHERE joined IS NOT NULL]), elementId(n)) = $node
    RETURN n
  }
  WITH n
  WHERE n[run.prefix + 'run'] = run.id OR EXISTS { (n)-[:IN_MODULE]->(m:ModulandModule) WHERE m.run = run.id }
  RETURN n
}
WITH network, run, n, CASE WHEN n[run.prefix + 'run'] = run.id THEN n END AS measured
RETURN $node AS id, measured[run.prefix + 'module'] AS module, measured[run.prefix + 'height'] AS height,
  measured[run.prefix + 'overlap'] AS overlap, measured[run.prefix + 'bridgeness'] AS bridgeness,
  [key IN keys(n) WHERE NOT (key STARTS WITH run.prefix OR key = coalesce(run.key, '')
    OR network.kind = 'ingested' AND key = 'network')
    // Python has no dates outside these years.
    | [key, CASE WHEN NOT n[key] IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN n[key]
      WHEN 1 < n[key].year < 9999 THEN n[key] ELSE toString(n[key]) END]] AS properties,
  CASE WHEN run.best_level IS NOT NULL THEN measured[run.prefix + 'best_module'] END AS best_module,
  CASE WHEN 'uid' IN run.node_measures THEN measured[run.prefix + 'uid'] END AS uid,
  CASE WHEN 'best_uid' IN run.node_measures THEN measured[run.prefix + 'best_uid'] END AS best_uid,
  coalesce(head([i IN range(0, coalesce(size(run.captions), 0) - 1)
    WHERE run.caption_labels[i] IN labels(n) + ['', n[run.side]] AND trim(toStringOrNull(head([] + n[run.captions[i]]))) <> ''
    | toStringOrNull(head([] + n[run.captions[i]]))]), $node) AS caption,
  CASE WHEN 'brokerage' IN run.node_measures THEN measured[run.prefix + 'brokerage'] END AS brokerage,
  CASE WHEN 'known_affinity' IN run.node_measures THEN measured[run.prefix + 'known_affinity'] END AS known_affinity,
  CASE WHEN 'set_aside' IN run.node_measures THEN measured[run.prefix + 'set_aside'] END AS set_aside,
  CASE WHEN 'shared_by' IN run.node_measures THEN measured[run.prefix + 'shared_by'] END AS shared_by,
  CASE WHEN 'via_uid' IN run.node_measures THEN measured[run.prefix + 'via_uid'] END AS via_uid,
  CASE WHEN 'via_best_uid' IN run.node_measures THEN measured[run.prefix + 'via_best_uid'] END AS via_best_uid
