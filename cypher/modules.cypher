// The modules of one level, largest first. Those that are one node without links are left out.
// $network text: the network's name
// $level integer = 0: the level, from 0
// $limit integer = 20: the most rows
MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
MATCH (m:ModulandModule {network: $network, level: $level})
WHERE NOT coalesce(m.moduland_volume = 0 AND m.members = 1, false)
// A run numbers its modules by size, and an update doesn't.
WITH m, CASE WHEN run.revision > 0 THEN m.size ELSE 0 END AS precedence ORDER BY precedence DESC, m.module
LIMIT toInteger($limit)
RETURN m.module AS module, coalesce(nullIf(trim(toStringOrNull(m.title)), ''), m.name) AS name,
  m.size AS size, m.effective_size AS effective_size, m.parent AS parent, m.members AS members,
  m.stability AS stability, m.uid AS uid,
  head(COLLECT {
    MATCH (up:ModulandModule {network: $network, level: m.level + 1, module: m.parent}) RETURN up.uid
  }) AS parent_uid, m.moduland_density AS density, m.moduland_conductance AS conductance,
  m.moduland_significance AS significance, m.moduland_description AS description,
  m.moduland_known AS known, m.moduland_remainder AS remainder
ORDER BY precedence DESC, module
