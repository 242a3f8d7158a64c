// A module's past: a row for each result in which its members changed, oldest first.
// $network text: the network's name
// $uid integer: the module's uid
// $limit integer = 1000: the most rows, which are then the newest
MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
WITH run, COLLECT {
    MATCH (p:ModulandPast {network: $network, timeline: 'modules'}) WHERE p.first <= $uid <= p.last
    WITH p, p.uids AS uids
    WITH p, head([i IN range(0, size(uids) - 1) WHERE uids[i] = $uid]) AS i WHERE i IS NOT NULL
    RETURN {number: p.number, time: p.time, change: p.events[i], members: p.members[i], joined: p.joined[i], left: p.left[i],
      level: p.levels[i], name: p.names[i], other: nullIf(p.others[i], -1), run: p.run, revision: p.revision}
    ORDER BY p.number
  } AS rows,
  COLLECT { MATCH (p:ModulandPast {network: $network}) RETURN p.since ORDER BY p.number LIMIT 1 }[0] AS since,
  COLLECT { MATCH (m:ModulandModule {network: $network, uid: $uid}) RETURN m {.members, .level, .name} }[0] AS now
// If it is older than the record, the first row says how it was when the record began.
WITH rows, {number: 0, time: coalesce(since, run.updated, run.finished, run.started), change: 'present',
  members: coalesce(rows[0].members - rows[0].joined + rows[0].left, now.members),
  level: coalesce(rows[0].level, now.level), name: coalesce(rows[0].name, now.name)} AS first
UNWIND CASE WHEN first.level IS NULL OR rows[0].change IN ['born', 'split'] THEN rows ELSE [first] + rows END AS row
WITH row ORDER BY row.number DESC LIMIT toInteger($limit)
RETURN row.time AS time, row.change AS change, row.members AS members, row.joined AS joined, row.left AS left,
  row.other AS other_uid, row.level AS level, row.name AS name, row.run AS run, row.revision AS revision
ORDER BY row.number
