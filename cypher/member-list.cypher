// A module's members, strongest first, and then its partial members, whose strongest module is another.
// $network text: the network's name
// $module integer: the module's number within its level
// $level integer = 0: the level, from 0
// $side text = "*": only the nodes on this side, or with this label; * for all
// $skip integer = 0: the most rows to pass over first
// $limit integer = 20: the most rows
MATCH (network:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
MATCH (n)-[r:IN_MODULE]->(m:ModulandModule {network: $network, level: $level, module: $module}) WHERE r.rank > 0
WITH run, m, n, r, CASE network.kind WHEN 'ingested' THEN toStringOrNull(coalesce(n.two_mode_side, n.side))
  ELSE head([label IN run.labels + coalesce(run.key_labels, []) WHERE label IN labels(n)]) END AS side
WHERE $side IN ['*', side]
WITH run, m, n, r, side, coalesce(toStringOrNull(CASE WHEN n[run.key] IS :: FLOAT THEN toIntegerOrNull(n[run.key]) ELSE n[run.key] END),
  head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(n) + ''
    | run.key_starts[i] + substring(reduce(parts = '',
      each IN CASE WHEN n[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
      | parts + '|' + toStringOrNull(CASE WHEN n[each] IS :: FLOAT THEN toIntegerOrNull(n[each]) ELSE n[each] END)), 1)]
    WHERE joined IS NOT NULL]), elementId(n)) AS id
ORDER BY r.rank > 1, r.strength DESC, id
SKIP toInteger($skip) LIMIT toInteger($limit)
RETURN id, CASE r.rank WHEN 1 THEN 'member' ELSE 'partial member' END AS membership, r.share AS share, r.strength AS strength,
  side, m.level AS level, m.uid AS module_uid, coalesce(nullIf(trim(toStringOrNull(m.title)), ''), m.name) AS module_name,
  coalesce(head([i IN range(0, coalesce(size(run.captions), 0) - 1)
    WHERE run.caption_labels[i] IN labels(n) + ['', n[run.side]] AND trim(toStringOrNull(head([] + n[run.captions[i]]))) <> ''
    | toStringOrNull(head([] + n[run.captions[i]]))]), id) AS caption
ORDER BY membership, strength DESC, id
