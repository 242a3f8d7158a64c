// For drawing: the largest modules of a level, or of one parent, with their overlaps and largest parts.
// $network text: the network's name
// $level integer = 0: the level, from 0
// $parent integer = -1: a module of the level above, or -1 for the whole level
// $rank integer = 1000: count only parts and nodes up to this rank; 1 is those that are strongest there
// $limit integer = 40: the most rows
MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
CALL (run) {
  MATCH (m:ModulandModule {network: $network, level: $level}) WHERE $parent < 0
    AND NOT coalesce(m.moduland_volume = 0 AND m.members = 1, false)
  RETURN m, 1.0 AS share
  UNION ALL
  MATCH (m:ModulandModule)-[p:PART_OF]->(:ModulandModule {network: $network, level: $level + 1, module: $parent})
  WHERE 0 < p.rank <= $rank
  RETURN m, p.share AS share
  UNION ALL
  // A run that wrote no memberships has no PART_OF.
  WITH * WHERE NOT 'memberships' IN run.written
  MATCH (m:ModulandModule {network: $network, level: $level, parent: $parent})
  RETURN m, 1.0 AS share
}
WITH run, m, share ORDER BY m.size * share DESC, m.module
WITH run, collect({m: m, share: share})[..toInteger($limit)] AS shown, count(*) AS total
UNWIND shown AS row
WITH run, row.m AS m, row.share AS share, total, [other IN shown | other.m] AS shown
// Grouping drops the list, which a sort would count again for each row.
WITH run, m, share, max(total) AS total, [(m)-[o:OVERLAPS]->(other) WHERE other IN shown AND o.weight IS NOT NULL
  | {module: other.module, weight: o.weight, uid: other.uid}] AS overlaps
RETURN m.module AS module, coalesce(nullIf(trim(toStringOrNull(m.title)), ''), m.name) AS name,
  m.size AS size, m.effective_size AS effective_size, share, total, overlaps,
  COLLECT {
    MATCH (part:ModulandModule)-[p:PART_OF]->(m) WHERE 0 < p.rank <= $rank
    WITH part, part.size * p.share AS size ORDER BY size DESC, part.module LIMIT 12
    RETURN {module: part.module, name: coalesce(nullIf(trim(toStringOrNull(part.title)), ''), part.name),
      size: size, uid: part.uid}
  } AS parts,
  COLLECT {
    WITH * WHERE $level = 0
    MATCH (n)-[r:IN_MODULE]->(m) WHERE 0 < r.rank <= $rank
    WITH n, r.strength AS size,
      coalesce(toStringOrNull(CASE WHEN n[run.key] IS :: FLOAT THEN toIntegerOrNull(n[run.key]) ELSE n[run.key] END),
        head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(n) + ''
          | run.key_starts[i] + substring(reduce(parts = '',
            each IN CASE WHEN n[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
            | parts + '|' + toStringOrNull(CASE WHEN n[each] IS :: FLOAT THEN toIntegerOrNull(n[each]) ELSE n[each] END)), 1)]
          WHERE joined IS NOT NULL]), elementId(n)) AS id
    ORDER BY size DESC, id LIMIT 12
    RETURN {id: id, size: size, name: coalesce(head([i IN range(0, coalesce(size(run.captions), 0) - 1)
      WHERE run.caption_labels[i] IN labels(n) + ['', n[run.side]] AND trim(toStringOrNull(head([] + n[run.captions[i]]))) <> ''
      | toStringOrNull(head([] + n[run.captions[i]]))]), id)}
  } AS nodes, m.members AS members, m.stability AS stability, m.uid AS uid, m.moduland_description AS description
ORDER BY size * share DESC, module
