"""The web page. It only reads the graph, and only through the named queries."""
