// A module's make-up by a node property: members are counted by their shares.
// $network text: the network's name
// $module integer: the module's number within its level
// $property text: the name of a property of the nodes
// $level integer = 0: the level, from 0
// $rank integer = 1000: count only memberships up to this rank; 1 is a node's strongest
// $limit integer = 20: the most rows
MATCH (n)-[r:IN_MODULE]->(:ModulandModule {network: $network, level: $level, module: $module}) WHERE 0 < r.rank <= $rank
WITH n[$property] AS value, count(n) AS nodes, sum(r.share) AS members
WITH collect({value: value, nodes: nodes, members: members}) AS parts, sum(members) AS total
UNWIND parts AS part
WITH part, max(total) AS total  // grouping drops the list, which a sort would count again for each row
RETURN part.value AS value, part.nodes AS nodes, part.members AS members, part.members / total AS fraction
ORDER BY members DESC, value
LIMIT toInteger($limit)
