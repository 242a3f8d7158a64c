// The nodes on which the contact between modules depends most, and the modules that each joins.
// $network text: the network's name
// $level integer = 0: the level of those modules, from 0
// $limit integer = 20: the most rows
MATCH (network:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
WHERE 'brokerage' IN run.node_measures
// The run has listed its leaders. Only if they are too few, or one has gone, is the whole network read.
CALL (run) {
  MATCH (top:ModulandIndex {network: $network, run: run.id, lists: 'brokerage'})
  WHERE top.whole OR $limit <= size(top.elements)
  UNWIND top.elements AS element
  OPTIONAL MATCH (n) WHERE elementId(n) = element AND n[run.prefix + 'run'] = run.id
  RETURN min(top) AS leaders, 0 < count(n) = count(*) AS listed
}
CALL (network, leaders, listed) {
  WITH * WHERE listed
  UNWIND leaders.elements AS element
  MATCH (n) WHERE elementId(n) = element
  RETURN n
  UNION ALL
  WITH * WHERE NOT listed AND network.kind = 'ingested'
  WITH * LIMIT 1  // else the planner scans first and checks afterwards
  MATCH (n:NetworkNode {network: $network}) WHERE n.id >= ''
  RETURN n
  UNION ALL
  WITH * WHERE NOT listed AND network.kind = 'projection'
  WITH * LIMIT 1
  MATCH (n)
  RETURN n
}
WITH * WHERE n[run.prefix + 'run'] = run.id AND n[run.prefix + 'brokerage'] > 0
WITH run, n, coalesce(toStringOrNull(CASE WHEN n[run.key] IS :: FLOAT THEN toIntegerOrNull(n[run.key]) ELSE n[run.key] END),
  head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(n) + ''
    | run.key_starts[i] + substring(reduce(parts = '',
      each IN CASE WHEN n[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
      | parts + '|' + toStringOrNull(CASE WHEN n[each] IS :: FLOAT THEN toIntegerOrNull(n[each]) ELSE n[each] END)), 1)]
    WHERE joined IS NOT NULL]), elementId(n)) AS id
ORDER BY n[run.prefix + 'brokerage'] DESC, id
LIMIT toInteger($limit)
WITH run, n, id, COLLECT {
  MATCH (n)-[l]-(near)-[:IN_MODULE {rank: 1}]->(m:ModulandModule {run: run.id, level: toInteger($level)})
  WHERE CASE WHEN 'links' IN run.written THEN l[run.prefix + 'run'] = run.id ELSE run.types = [] OR type(l) IN run.types END
  WITH m, count(DISTINCT near) AS links
  RETURN m ORDER BY links DESC, m.module
} AS joined
RETURN id, n[run.prefix + 'brokerage'] AS brokerage, size(joined) AS joins,
  [m IN joined[..5] | coalesce(nullIf(trim(toStringOrNull(m.title)), ''), m.name)] AS modules, [m IN joined[..5] | m.uid] AS uids,
  coalesce(head([i IN range(0, coalesce(size(run.captions), 0) - 1)
    WHERE run.caption_labels[i] IN labels(n) + ['', n[run.side]] AND trim(toStringOrNull(head([] + n[run.captions[i]]))) <> ''
    | toStringOrNull(head([] + n[run.captions[i]]))]), id) AS caption
ORDER BY brokerage DESC, id
