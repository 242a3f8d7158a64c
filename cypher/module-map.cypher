// For drawing: the largest modules of a level, or of one parent, with their overlaps and largest parts.
// $network text: the network's name
// $level integer = 0: the level, from 0
// $parent integer = -1: a module of the level above, or -1 for the whole level
// $limit integer = 40: the most rows
CALL () {
  MATCH (m:ModulandModule {network: $network, level: $level}) WHERE $parent < 0
  RETURN m, 1.0 AS share
  UNION ALL
  MATCH (m)-[p:PART_OF]->(:ModulandModule {network: $network, level: $level + 1, module: $parent})
  RETURN m, p.share AS share
}
WITH m, share ORDER BY m.size * share DESC, m.module
WITH collect({m: m, share: share})[..$limit] AS shown, count(*) AS total
UNWIND shown AS row
WITH row.m AS m, row.share AS share, total, [other IN shown | other.m] AS shown
RETURN m.module AS module, m.name AS name, m.size AS size, m.effective_size AS effective_size, share, total,
  [(m)-[o:OVERLAPS]->(other) WHERE other IN shown | {module: other.module, weight: o.weight}] AS overlaps,
  COLLECT {
    MATCH (part)-[p:PART_OF]->(m)
    WITH part, part.size * p.share AS size ORDER BY size DESC, part.module LIMIT 12
    RETURN {module: part.module, name: part.name, size: size}
  } AS parts
ORDER BY size * share DESC, module
