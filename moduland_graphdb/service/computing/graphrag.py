"""GraphRAG's communities, with no database."""

import os
from typing import Unpack

import pandas as pd

from ...files.export import graphrag
from ...files.options import ReadOptions
from ...model.options import Options
from ...progress import SILENT, Progress
from ..keywords import MethodKeywords
from .analysis import compute, load


def graphrag_communities(
    entities: str | os.PathLike[str] | pd.DataFrame,
    relationships: str | os.PathLike[str] | pd.DataFrame,
    *,
    progress: Progress = SILENT,
    **options: Unpack[MethodKeywords],
) -> pd.DataFrame:
    """GraphRAG's table of communities, from its tables of entities and relationships, or their files.

    >>> import pandas as pd
    >>> entities = pd.DataFrame({"id": ["e1", "e2"], "title": ["SCROOGE", "MARLEY"]})
    >>> relationships = pd.DataFrame({"id": ["r1"], "source": ["SCROOGE"], "target": ["MARLEY"]})
    >>> graphrag_communities(entities, relationships, max_size=40)["entity_ids"][0].tolist()
    ['e1', 'e2']
    """
    method = Options.of(options)
    reading = ReadOptions.of({"nodes": entities, "node_id": "title", "source": "source", "target": "target"})
    index = load(relationships, reading, method, progress)
    graphrag.check(index)
    return graphrag.communities(compute(index, method, progress), index).to_pandas()
