// A node and then its neighbours, heaviest link first, each with its strongest modules: what `explain` reads.
// $network text: the network's name
// $node text: the node's id
// $limit integer = 20: the most neighbours
// $time text = "": a property of the relationships, to list beside each one's weight and type
MATCH (network:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
CALL (network, run) {
  WITH * WHERE network.kind = 'ingested'
  MATCH (n:NetworkNode {network: $network, id: $node})
  RETURN n
  UNION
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
    UNION
    WITH * WHERE listed IS NULL
    WITH * LIMIT 1  // else the planner searches first and checks afterwards
    MATCH (n)-[:IN_MODULE {rank: 1}]->(:ModulandModule {network: $network, level: 0})
    WHERE coalesce(toStringOrNull(CASE WHEN n[run.key] IS :: FLOAT THEN toIntegerOrNull(n[run.key]) ELSE n[run.key] END),
      head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(n) + ''
        | run.key_starts[i] + substring(reduce(parts = '',
          each IN CASE WHEN n[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
          | parts + '|' + toStringOrNull(CASE WHEN n[each] IS :: FLOAT THEN toIntegerOrNull(n[each]) ELSE n[each] END)), 1)]
        WHERE joined IS NOT NULL]), elementId(n)) = $node
    RETURN n
  }
  RETURN n
}
WITH run, n AS centre, network.kind = 'ingested' AS ingested, coalesce(network.definition CONTAINS '"query":', false) AS by_query
WHERE EXISTS { (centre)-[:IN_MODULE]->(:ModulandModule {run: run.id}) } OR centre[run.prefix + 'run'] = run.id
CALL (run, centre, ingested, by_query) {
  RETURN centre AS n, null AS weight, [] AS relationships
  UNION ALL
  WITH * WHERE $limit > 0
  MATCH (centre)-[l]-(n)
  WHERE n <> centre AND CASE WHEN by_query THEN l[run.prefix + 'run'] = run.id ELSE run.types = [] OR type(l) IN run.types END
    AND (EXISTS { (n)-[:IN_MODULE]->(:ModulandModule {run: run.id}) }
      OR n[run.prefix + 'run'] = run.id AND 'shared_by' IN run.node_measures AND n[run.prefix + 'shared_by'] >= 0)
  WITH n, l, CASE WHEN ingested THEN toFloatOrNull(l.weight) WHEN by_query THEN l[run.prefix + 'weight']
    ELSE coalesce(toFloatOrNull(l[run.weight]), head([i IN range(0, coalesce(size(run.weights), 0) - 1)
      WHERE run.weight_types[i] IN [type(l), ''] AND toFloatOrNull(l[run.weights[i]]) >= -Infinity
      | toFloatOrNull(l[run.weights[i]])]), run.default_weight, CASE WHEN run.min_weight IS NULL THEN 1 END) END AS weight
  WHERE weight > 0 AND (by_query OR weight >= coalesce(run.min_weight, 0))
  // Each relationship of a query's link has the whole link's weight.
  WITH n, max(weight) AS most, sum(weight) AS total,
    collect([weight, CASE WHEN ingested THEN l.type ELSE type(l) END, l[$time]]) AS relationships
  RETURN n, CASE WHEN by_query THEN most ELSE total END AS weight, relationships
  ORDER BY weight DESC LIMIT toInteger($limit)
}
WITH run, n, weight, relationships, coalesce(toStringOrNull(CASE WHEN n[run.key] IS :: FLOAT THEN toIntegerOrNull(n[run.key]) ELSE n[run.key] END),
  head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(n) + ''
    | run.key_starts[i] + substring(reduce(parts = '',
      each IN CASE WHEN n[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
      | parts + '|' + toStringOrNull(CASE WHEN n[each] IS :: FLOAT THEN toIntegerOrNull(n[each]) ELSE n[each] END)), 1)]
    WHERE joined IS NOT NULL]), elementId(n)) AS id
WITH *, CASE WHEN 'shared_by' IN run.node_measures THEN n END AS measured
RETURN id, weight, COLLECT {
    CALL (run, n, measured) {
      MATCH (n)-[:IN_MODULE {rank: 1}]->(m:ModulandModule {run: run.id}) WHERE m.level IN [0, run.best_level]
      RETURN m
      UNION  // a shared thing has the modules that it ties
      UNWIND [measured[run.prefix + 'via_uid'], measured[run.prefix + 'via_best_uid']] AS uid
      MATCH (m:ModulandModule {network: $network, uid: uid})
      RETURN m
    }
    RETURN m {.level, .module, .uid, name: coalesce(nullIf(trim(toStringOrNull(m.title)), ''), m.name), .members, .stability,
      volume: m.moduland_volume, conductance: m.moduland_conductance, known: m.moduland_known, remainder: m.moduland_remainder}
    ORDER BY m.level
  } AS modules,
  CASE WHEN 'known_affinity' IN run.node_measures THEN n[run.prefix + 'known_affinity'] END AS known_affinity, relationships,
  coalesce(head([i IN range(0, coalesce(size(run.captions), 0) - 1)
    WHERE run.caption_labels[i] IN labels(n) + ['', n[run.side]] AND trim(toStringOrNull(head([] + n[run.captions[i]]))) <> ''
    | toStringOrNull(head([] + n[run.captions[i]]))]), id) AS caption,
  measured[run.prefix + 'shared_by'] AS shared_by, measured[run.prefix + 'set_aside'] AS set_aside
ORDER BY weight DESC, id
