// How many members and partial members a module has, on each side or with each label.
// $network text: the network's name
// $module integer: the module's number within its level
// $level integer = 0: the level, from 0
MATCH (network:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
MATCH (n)-[r:IN_MODULE]->(m:ModulandModule {network: $network, level: $level, module: $module}) WHERE r.rank > 0
WITH run, m, n, r, CASE network.kind WHEN 'ingested' THEN toStringOrNull(coalesce(n.two_mode_side, n.side))
  ELSE head([label IN run.labels + coalesce(run.key_labels, []) WHERE label IN labels(n)]) END AS side
RETURN side, count(CASE r.rank WHEN 1 THEN 1 END) AS members, count(CASE WHEN r.rank > 1 THEN 1 END) AS partial
ORDER BY members DESC, side
