// The properties of your own that a module's members have, and how many different values each takes.
// $network text: the network's name
// $module integer: the module's number within its level
// $level integer = 0: the level, from 0
// $limit integer = 200: the most rows
MATCH (network:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
// Other networks on the same nodes have written results too.
WITH network, run, COLLECT {
  MATCH (other:ModulandNetwork) WHERE other.name IS NOT NULL
  UNWIND [(other)-[:CURRENT_RUN]->(its) | its.prefix] AS prefix
  RETURN prefix
} AS prefixes
MATCH (n)-[r:IN_MODULE]->(:ModulandModule {network: $network, level: $level, module: $module}) WHERE r.rank > 0
UNWIND [key IN keys(n) WHERE NOT (network.kind = 'ingested' AND key IN ['network', 'id']
  OR key STARTS WITH run.prefix OR any(prefix IN prefixes WHERE key STARTS WITH prefix AND n[prefix + 'run'] IS NOT NULL))]
  AS property
WITH property, count(*) AS nodes, collect(DISTINCT n[property]) AS different
RETURN property, nodes, size(different) AS values,
  [value IN different[..40] | coalesce(toStringOrNull(value), toStringList(([] + value)[..20]))] AS examples
ORDER BY nodes DESC, property
LIMIT toInteger($limit)
