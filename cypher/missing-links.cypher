// The links that a node most likely lacks, scored by common neighbours times similarity.
// $network text: the network's name
// $node text: the node's id
// $limit integer = 20: the most rows
MATCH (network:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run)
CALL (network, run) {
  WITH * WHERE network.kind = 'ingested'
  MATCH (n:NetworkNode {network: $network, id: $node})
  RETURN n
  UNION
  // We have no index on a projection's nodes, so they are found through their modules.
  WITH * WHERE network.kind = 'projection'
  MATCH (n)-[:IN_MODULE {rank: 1}]->(:ModulandModule {network: $network, level: 0})
  WHERE coalesce(toString(n[run.key]), elementId(n)) = $node
  RETURN n
}
MATCH (n)-[l]-(near)
WHERE CASE WHEN 'links' IN run.written THEN l[run.prefix + 'run'] = run.id ELSE type(l) IN run.types END
WITH run, n, collect(DISTINCT near) AS linked
UNWIND linked AS near
MATCH (near)-[l]-(other)
WHERE CASE WHEN 'links' IN run.written THEN l[run.prefix + 'run'] = run.id ELSE type(l) IN run.types END
WITH run, n, linked, other, count(DISTINCT near) AS common
WHERE other <> n AND NOT other IN linked
MATCH (other)-[b:IN_MODULE {level: 0}]->(m:ModulandModule)<-[a:IN_MODULE]-(n) WHERE m.run = run.id
WITH run, other, common, sum(CASE WHEN a.share < b.share THEN a.share ELSE b.share END) AS similarity
RETURN coalesce(toString(other[run.key]), elementId(other)) AS id, common * similarity AS score,
  common AS common_neighbours, similarity
ORDER BY score DESC, id
LIMIT toInteger($limit)
