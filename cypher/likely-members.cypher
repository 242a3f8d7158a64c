// After a run with --known: the nodes that most likely belong with each known group.
// $network text: the network's name
// $group text = "": only this known group
// $limit integer = 20: the most rows for each group
MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
MATCH (m:ModulandModule {network: $network, level: run.best_level})
WHERE m.moduland_known IS NOT NULL AND $group IN ['', m.moduland_known]
CALL (run, m) {
  MATCH (n)-[r:IN_MODULE {rank: 1}]->(m)
  // Only the known nodes themselves have 1.
  WITH n, r, n[run.prefix + 'known_affinity'] AS affinity WHERE affinity < 1
  WITH n, r, affinity, coalesce(toStringOrNull(CASE WHEN n[run.key] IS :: FLOAT THEN toIntegerOrNull(n[run.key]) ELSE n[run.key] END),
    head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(n) + ''
      | run.key_starts[i] + substring(reduce(parts = '',
        each IN CASE WHEN n[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
        | parts + '|' + toStringOrNull(CASE WHEN n[each] IS :: FLOAT THEN toIntegerOrNull(n[each]) ELSE n[each] END)), 1)]
      WHERE joined IS NOT NULL]), elementId(n)) AS id
  RETURN n, r, affinity, id ORDER BY affinity DESC, id LIMIT toInteger($limit)
}
RETURN m.moduland_known AS known, id, affinity, r.share AS share, m.uid AS uid,
  coalesce(head([i IN range(0, coalesce(size(run.captions), 0) - 1)
    WHERE run.caption_labels[i] IN labels(n) + ['', n[run.side]] AND trim(toStringOrNull(head([] + n[run.captions[i]]))) <> ''
    | toStringOrNull(head([] + n[run.captions[i]]))]), id) AS caption
ORDER BY known, affinity DESC, id
