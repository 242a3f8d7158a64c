from tests.support.emptied import client, heard, neo  # noqa: F401
