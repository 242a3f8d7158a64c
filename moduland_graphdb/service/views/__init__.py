"""From the named queries to pictures, for the dashboard and for `moduland plot`."""
