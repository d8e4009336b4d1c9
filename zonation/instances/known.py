"""What is known of a problem that is one of the suite's, however it was loaded."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zonation.checkpoints.checkpoint import fingerprint
from zonation.instances.listing import FRONT, HOME, listing
from zonation.model.model import Model


@dataclass(frozen=True, kw_only=True)
class Known:
    name: str
    version: int
    penalty: float  # of the best known plan
    front: pd.DataFrame | None  # a column for each objective, to be minimised

    def front_of(self, columns: list[str]) -> np.ndarray | None:
        """The reference front, if it has just these objectives."""
        if self.front is None or set(self.front.columns) != set(columns):
            return None
        return self.front[columns].to_numpy()


def known_of(model: Model) -> Known | None:
    """A problem with any other weight, limit or figure is another problem, of which nothing is known."""
    alike = {name: facts for name, facts in listing().items() if facts["stands"] == len(model.forest)}
    own = fingerprint(model, rough=True) if alike and not model.own else None
    for name, facts in alike.items():
        if facts["fingerprint"] == own:
            front = reference_front(name) if "front" in facts else None
            return Known(name=name, version=facts["version"], penalty=facts["best"]["penalty"], front=front)
    return None


def reference_front(name: str) -> pd.DataFrame:
    """Read as text first, as pandas's own parser may be off in the last digit."""
    return pd.read_csv(HOME / name / FRONT, index_col="plan_id", dtype=str).astype(float)
