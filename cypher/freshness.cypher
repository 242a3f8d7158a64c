// When the result was last checked and last changed, whether it is watched, and the last failure.
// $network text: the network's name
MATCH (n:ModulandNetwork {name: $network})
OPTIONAL MATCH (n)-[:CURRENT_RUN]->(run:ModulandRun)
RETURN CASE WHEN n.moduland_failing > 0 THEN 'failing' WHEN n.moduland_due < datetime() THEN 'overdue'
    WHEN run IS NULL THEN 'no result' ELSE 'ok' END AS health,
  n.moduland_due >= datetime() AS watched, coalesce(n.moduland_checked, run.updated, run.finished, run.started) AS checked,
  coalesce(run.updated, run.finished, run.started) AS changed, n.moduland_failed AS failed, n.moduland_failure AS failure
