// The modules of one level that stand out most, or that lead by another measure.
// $network text: the network's name
// $level integer = 0: the level, from 0
// $order text = "significance": one of significance, density, conductance, members, stability
// $limit integer = 20: the most rows
MATCH (m:ModulandModule {network: $network, level: $level})
WITH m, CASE $order WHEN 'members', 'stability' THEN m[$order] WHEN 'conductance' THEN -m.moduland_conductance
  ELSE m['moduland_' + $order] END AS precedence
WHERE precedence IS NOT NULL AND NOT coalesce(m.moduland_volume = 0 AND m.members = 1, false)
WITH m, precedence ORDER BY precedence DESC, m.module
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
