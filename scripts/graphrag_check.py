"""Give an exported communities.parquet to GraphRAG's own later steps, with a stand-in for the language model.

Run it with a Python that has `graphrag`: python scripts/graphrag_check.py INDEX_FOLDER COMMUNITIES_FILE
"""

import asyncio
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
from graphrag.callbacks.noop_workflow_callbacks import NoopWorkflowCallbacks
from graphrag.config.enums import AsyncType
from graphrag.data_model.dfs import communities_typed
from graphrag.index.workflows.create_community_reports import create_community_reports
from graphrag.query import indexer_adapters


async def report(*_: object, community_id: int, community_level: int, **__: object) -> dict[str, object]:
    texts = dict.fromkeys(
        ("full_content", "title", "rating_explanation", "summary", "full_content_json"), "text"
    )
    return {"community": community_id, "level": community_level, "rank": 1.0, "findings": [], **texts}


def main(index: Path, file: Path) -> None:
    entities, relationships = (
        pd.read_parquet(index / f"{name}.parquet") for name in ("entities", "relationships")
    )
    communities = communities_typed(pd.read_parquet(file))
    step = import_module("graphrag.index.operations.summarize_communities.summarize_communities")
    vars(step)["_generate_report"] = report
    tokenizer = SimpleNamespace(num_tokens=lambda text: len(text.split()))
    settings = NoopWorkflowCallbacks(), None, tokenizer, "", 2000, 500, 1, AsyncType.AsyncIO
    reports = asyncio.run(create_community_reports(relationships, entities, communities, None, *settings))
    depth = communities["level"].max()
    print(f"{len(communities)} communities, {len(reports)} reports")
    print(len(indexer_adapters.read_indexer_communities(communities, reports)), "communities for search")
    print(len(indexer_adapters.read_indexer_reports(reports, communities, depth)), "reports for search")
    print(len(indexer_adapters.read_indexer_entities(entities, communities, depth)), "entities for search")
    assert set(reports["community"]) == set(communities["community"])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
