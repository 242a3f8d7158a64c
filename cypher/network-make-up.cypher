// How many of the network's nodes have each value of a property, to set beside a module's make-up.
// $network text: the network's name
// $property text: the name of a property of the nodes
// $limit integer = 20: the most rows
MATCH (n)-[:IN_MODULE {rank: 1}]->(:ModulandModule {network: $network, level: 0})
RETURN n[$property] AS value, count(n) AS nodes
ORDER BY nodes DESC, value
LIMIT toInteger($limit)
