// Every network, with its size, its current run, and how fresh that is.
MATCH (n:ModulandNetwork) WHERE n.name IS NOT NULL
OPTIONAL MATCH (n)-[:CURRENT_RUN]->(run:ModulandRun)
RETURN n.name AS network, n.kind AS kind, coalesce(run.nodes, n.nodes) AS nodes, coalesce(run.links, n.links) AS links,
  run.modules AS modules, run.levels AS levels, run.preset AS preset, run.options CONTAINS '"directed": true' AS directed,
  run.id AS run, run.status AS status, run.written AS written, coalesce(run.out_of_date, false) AS out_of_date,
  run.best_level AS best_level, run.structure AS structure, run.revision AS revision, run.updated AS updated,
  CASE WHEN n.moduland_failing > 0 THEN 'failing' WHEN n.moduland_due < datetime() THEN 'overdue'
    WHEN run IS NULL THEN 'no result' ELSE 'ok' END AS health,
  n.moduland_due >= datetime() AS watched, coalesce(n.moduland_checked, run.updated, run.finished, run.started) AS checked,
  coalesce(run.updated, run.finished, run.started) AS changed, n.moduland_failed AS failed, n.moduland_failure AS failure
ORDER BY network
