// The levels of the hierarchy, with their number and effective number of modules.
// $network text: the network's name
MATCH (m:ModulandModule {network: $network}) WHERE m.level IS NOT NULL
WITH m.level AS level, count(m) AS modules, sum(m.size) AS total,
  sum(CASE WHEN m.size > 0 THEN m.size * log(m.size) END) AS weighted
RETURN level, modules, CASE WHEN total > 0 THEN exp(log(total) - weighted / total) ELSE 0.0 END AS effective_modules
ORDER BY level
