// The nodes whose id or caption has a text, or its words in any order, case and accents; the closest matches first.
// $network text: the network's name
// $text text: part of an id or of a caption
// $limit integer = 20: the most rows
MATCH (network:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run:ModulandRun)
// A pattern for text that has all the words, in any order and with any accents.
WITH *, [word IN split(reduce(letters = '', c IN split(normalize(toLower($text), NFD), '') | letters + CASE
    WHEN c IN ['o', 'ø'] THEN '[oø]~' WHEN c IN ['l', 'ł'] THEN '[lł]~' WHEN c IN ['d', 'đ'] THEN '[dđ]~' WHEN c IN ['i', 'ı'] THEN '[iı]~'
    WHEN c =~ '[\\p{L}\\p{N}]' THEN c + '~' WHEN c =~ '[\\p{M}\\x27’]' THEN '' ELSE ' ' END), ' ') WHERE word <> ''] AS words
WITH *, CASE WHEN size(split(reduce(joined = '', word IN words | joined + word), '~')) > 2
  THEN reduce(pattern = '(?s)', word IN words | pattern + '(?=.*' + replace(word, '~', '[\\p{M}\\x27’]*') + ')') + '.*' END AS pattern
// No index finds a part of a text in any case, so every node is read. A quick look rules most of them out.
WITH network, run, pattern, toLower($text) AS part, coalesce(run.captions, []) AS captions,
  CASE WHEN run.keys IS NULL THEN run.key END AS key
CALL (network, pattern, part, captions, key) {
  WITH * WHERE network.kind = 'ingested'
  MATCH (n:NetworkNode {network: $network}) WHERE n.id >= ''
    AND any(text IN [n.id] + [name IN captions | toStringOrNull(head([] + n[name]))]
      WHERE toLower(text) CONTAINS part OR normalize(toLower(text), NFD) =~ pattern)
  RETURN n
  UNION ALL
  WITH * WHERE network.kind = 'projection'
  WITH * LIMIT 1  // else the planner scans first and checks the kind afterwards
  MATCH (n)
  WHERE key IS NULL OR any(text IN [coalesce(toStringOrNull(n[key]), elementId(n))]
    + [name IN captions | toStringOrNull(head([] + n[name]))] WHERE toLower(text) CONTAINS part OR normalize(toLower(text), NFD) =~ pattern)
  RETURN n
}
WITH network, run, pattern, n, coalesce(toStringOrNull(CASE WHEN n[run.key] IS :: FLOAT THEN toIntegerOrNull(n[run.key]) ELSE n[run.key] END),
  head([joined IN [i IN range(0, coalesce(size(run.keys), 0) - 1) WHERE run.key_labels[i] IN labels(n) + ''
    | run.key_starts[i] + substring(reduce(parts = '',
      each IN CASE WHEN n[run.keys[i]] IS NULL THEN split(run.keys[i], '+') ELSE [run.keys[i]] END
      | parts + '|' + toStringOrNull(CASE WHEN n[each] IS :: FLOAT THEN toIntegerOrNull(n[each]) ELSE n[each] END)), 1)]
    WHERE joined IS NOT NULL]), elementId(n)) AS id
WITH network, run, pattern, n, id, coalesce(head([i IN range(0, coalesce(size(run.captions), 0) - 1)
    WHERE run.caption_labels[i] IN labels(n) + ['', n[run.side]] AND trim(toStringOrNull(head([] + n[run.captions[i]]))) <> ''
    | toStringOrNull(head([] + n[run.captions[i]]))]), id) AS caption
WHERE any(text IN [id, caption] WHERE toLower(text) CONTAINS toLower($text) OR normalize(toLower(text), NFD) =~ pattern)
  AND (network.kind = 'ingested' OR n[run.prefix + 'run'] = run.id
    OR EXISTS { (n)-[:IN_MODULE]->(m:ModulandModule) WHERE m.run = run.id })
WITH run, pattern, id, caption, CASE WHEN n[run.prefix + 'run'] = run.id THEN n END AS n
RETURN id, n[run.prefix + 'module'] AS module, n[run.prefix + 'height'] AS height,
  n[run.prefix + 'overlap'] AS overlap, n[run.prefix + 'bridgeness'] AS bridgeness,
  CASE WHEN 'uid' IN run.node_measures THEN n[run.prefix + 'uid'] END AS uid, caption
ORDER BY $text IN [id, caption] DESC, toLower(caption) STARTS WITH toLower($text) OR toLower(id) STARTS WITH toLower($text) DESC,
  size(CASE WHEN toLower(caption) CONTAINS toLower($text) OR normalize(toLower(caption), NFD) =~ pattern THEN caption ELSE id END), caption, id
LIMIT toInteger($limit)
