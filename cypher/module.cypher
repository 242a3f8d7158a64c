// One module by its uid: where it is now, or what became of it if that is on record.
// $network text: the network's name
// $uid integer: the module's uid
MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
CALL (run) {
  MATCH (m:ModulandModule {network: $network, uid: $uid})
  RETURN 0 AS choice, m {.level, .module, .name, .title, .size, .effective_size, .parent, .members, .stability,
    .moduland_density, .moduland_conductance, .moduland_significance, .moduland_description, .moduland_known, .moduland_remainder} AS m
  UNION ALL
  MATCH (m:ModulandKept {network: $network, uid: $uid}) WHERE m.level IS NOT NULL AND m.module IS NOT NULL
  RETURN 1 AS choice, m {.level, .name, .title, .ended, .successor} AS m
  UNION ALL
  MATCH (c:ModulandChange {network: $network, from_uid: $uid})
  WHERE c.run = run.id AND c.revision = run.revision AND c.change IN ['merged', 'ended']
  RETURN 2 AS choice,
    {level: c.level, name: c.from_name, ended: coalesce(run.updated, run.finished), successor: c.to_uid} AS m
  UNION ALL
  WITH * WHERE NOT EXISTS { (:ModulandModule {network: $network, uid: $uid}) }
  MATCH (p:ModulandPast {network: $network, timeline: 'modules'}) WHERE p.first <= $uid <= p.last
  WITH p, p.uids AS uids
  WITH p, head([i IN range(0, size(uids) - 1) WHERE uids[i] = $uid]) AS i WHERE p.events[i] IN ['merged', 'ended']
  RETURN 3 AS choice, {level: p.levels[i], name: p.names[i], ended: p.time, successor: nullIf(p.others[i], -1)} AS m
  ORDER BY p.number DESC LIMIT 1
}
WITH choice, m ORDER BY choice, m.successor LIMIT 1
OPTIONAL MATCH (up:ModulandModule {network: $network, level: m.level + 1, module: m.parent})
OPTIONAL MATCH (heir:ModulandModule {network: $network, uid: m.successor})
RETURN toInteger($uid) AS uid, CASE choice WHEN 0 THEN 'current' ELSE 'ended' END AS state, m.level AS level,
  m.module AS module, coalesce(nullIf(trim(toStringOrNull(m.title)), ''), m.name) AS name, m.size AS size,
  m.effective_size AS effective_size, m.members AS members, m.stability AS stability, m.parent AS parent,
  up.uid AS parent_uid, m.ended AS ended, m.successor AS successor,
  coalesce(nullIf(trim(toStringOrNull(heir.title)), ''), heir.name) AS successor_name, choice = 1 AS kept,
  m.moduland_density AS density, m.moduland_conductance AS conductance,
  m.moduland_significance AS significance, m.moduland_description AS description,
  m.moduland_known AS known, m.moduland_remainder AS remainder
