// How many modules of a level have 1, 2 to 3, 4 to 7 ... members, or effective members.
// $network text: the network's name
// $level integer = 0: the level, from 0
// $count text = "effective": one of effective, members
MATCH (m:ModulandModule {network: $network, level: $level})
WITH CASE $count WHEN 'members' THEN coalesce(m.members, m.effective_size) ELSE m.effective_size END AS size
WITH CASE WHEN $count = 'members' AND size = 0 THEN -1 WHEN size < 1.5 THEN 0 ELSE toInteger(log(round(size) + 0.5) / log(2)) END AS power
RETURN toInteger(2 ^ power) AS smallest, toInteger(2 ^ (power + 1)) - 1 AS largest, count(*) AS modules
ORDER BY smallest
