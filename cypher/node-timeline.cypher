// A node's past: a row for each result in which its module at level 0, or at the level to read first, changed.
// $network text: the network's name
// $node text: the node's id
// $limit integer = 1000: the most rows, which are then the newest
MATCH (network:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
CALL (network, run) {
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
  MATCH (n)-[:IN_MODULE {rank: 1}]->(m:ModulandModule {network: $network})
  RETURN max(CASE m.level WHEN 0 THEN m.uid END) AS uid_now, max(CASE m.level WHEN run.best_level THEN m.uid END) AS best_now
}
WITH run, uid_now, best_now, COLLECT {
    MATCH (p:ModulandPast {network: $network, timeline: 'nodes'}) WHERE p.first <= $node <= p.last
    WITH p, p.ids AS ids
    WITH p, head([i IN range(0, size(ids) - 1) WHERE ids[i] = $node]) AS i WHERE i IS NOT NULL
    RETURN {number: p.number, time: p.time, uid: p.uids[i], best: p.best_uids[i], was: p.from_uids[i], was_best: p.from_best_uids[i],
      change: CASE WHEN p.from_uids[i] < 0 THEN 'joined' WHEN p.uids[i] < 0 THEN 'left' ELSE 'moved' END}
    ORDER BY p.number
  } AS rows,
  COLLECT { MATCH (p:ModulandPast {network: $network}) RETURN p.since ORDER BY p.number LIMIT 1 }[0] AS since
WITH rows, {number: 0, time: coalesce(since, run.updated, run.finished, run.started), change: 'present',
  uid: coalesce(rows[0].was, uid_now), best: coalesce(rows[0].was_best, best_now)} AS first
UNWIND CASE WHEN first.uid >= 0 THEN [first] + rows ELSE rows END AS row
WITH row ORDER BY row.number DESC LIMIT toInteger($limit)
// A module that has ended keeps its last name.
WITH row, COLLECT {
  UNWIND [row.uid, row.best] AS uid
  OPTIONAL MATCH (m:ModulandModule {network: $network, uid: uid})
  RETURN [coalesce(nullIf(trim(toStringOrNull(m.title)), ''), m.name, COLLECT {
    MATCH (p:ModulandPast {network: $network, timeline: 'modules'}) WHERE m IS NULL AND p.first <= uid <= p.last AND uid IN p.uids
    WITH p, p.uids AS uids ORDER BY p.number DESC LIMIT 1
    RETURN p.names[head([i IN range(0, size(uids) - 1) WHERE uids[i] = uid])]
  }[0])]
} AS names
RETURN row.time AS time, row.change AS change, nullIf(row.uid, -1) AS uid, names[0][0] AS name,
  nullIf(row.best, -1) AS best_uid, names[1][0] AS best_name
ORDER BY row.number
