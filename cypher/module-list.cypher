// A level's modules, filtered, sorted and a page at a time. Those that are one node without links are left out.
// $network text: the network's name
// $level integer = 0: the level, from 0; or -1 for all levels
// $text text = "": words that a module must have
// $within text = "all": one of all, title
// $order text = "members": one of members, name, stability, significance, density, conductance, uid
// $reverse boolean = false: whether to turn the order round
// $skip integer = 0: the most rows to pass over first
// $limit integer = 20: the most rows
MATCH (:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
// A pattern for text that has all the words, in any order and with any accents.
WITH *, [word IN split(reduce(letters = '', c IN split(normalize(toLower($text), NFD), '') | letters + CASE
    WHEN c IN ['o', 'ø'] THEN '[oø]~' WHEN c IN ['l', 'ł'] THEN '[lł]~' WHEN c IN ['d', 'đ'] THEN '[dđ]~' WHEN c IN ['i', 'ı'] THEN '[iı]~'
    WHEN c =~ '[\\p{L}\\p{N}]' THEN c + '~' WHEN c =~ '[\\p{M}\\x27’]' THEN '' ELSE ' ' END), ' ') WHERE word <> ''] AS words
WITH *, CASE WHEN size(split(reduce(joined = '', word IN words | joined + word), '~')) > 2
  THEN reduce(pattern = '(?s)', word IN words | pattern + '(?=.*' + replace(word, '~', '[\\p{M}\\x27’]*') + ')') + '.*' END AS pattern
UNWIND CASE WHEN $level < 0 THEN range(0, run.levels - 1) ELSE [$level] END AS level
MATCH (m:ModulandModule {network: $network, level: level})
WHERE NOT coalesce(m.moduland_volume = 0 AND m.members = 1, false)
WITH m, pattern, nullIf(trim(toStringOrNull(m.title)), '') AS title
WITH m, pattern, coalesce(title, m.name) AS name,
  CASE $within WHEN 'title' THEN title ELSE coalesce(title, '') + ' ' + m.name + ' ' + coalesce(m.moduland_description, '') END AS text
WHERE toLower(text) CONTAINS toLower($text) OR normalize(toLower(text), NFD) =~ pattern
WITH m, name, CASE $order WHEN 'members' THEN -coalesce(m.members, m.effective_size) WHEN 'name' THEN normalize(toLower(name), NFD)
  WHEN 'uid' THEN m.uid WHEN 'stability' THEN -m.stability WHEN 'conductance' THEN m.moduland_conductance
  ELSE -m['moduland_' + $order] END AS precedence
ORDER BY precedence IS NULL, CASE WHEN $reverse THEN precedence END DESC, precedence, m.level, m.module
WITH collect([m, name])[toInteger($skip)..toInteger($skip + $limit)] AS shown, count(*) AS total
UNWIND shown AS row
WITH row[0] AS m, row[1] AS name, total
RETURN m.level AS level, m.module AS module, name, m.uid AS uid, m.members AS members, m.stability AS stability,
  m.moduland_significance AS significance, m.moduland_density AS density, m.moduland_conductance AS conductance,
  m.moduland_description AS description, m.moduland_remainder AS remainder, total
