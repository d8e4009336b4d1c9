"""Small random networks, and a scorer for them that shares no code with the product."""

from itertools import product

import numpy as np
import pandas as pd

import zonation

RATE, COST = 0.06, 300


class TinyRoads:
    """Pine has two mills, and birch one. A ring keeps every node within reach of them."""

    def __init__(self, seed, stands=4, nodes=5, chords=1, periods=2):
        rng = np.random.default_rng(seed)
        ring = np.column_stack([np.arange(nodes), np.roll(np.arange(nodes), -1)])
        ends = np.vstack([ring, rng.integers(nodes, size=(chords, 2))])  # with loops and parallel segments
        self.periods = periods
        self.segments = pd.DataFrame({"from": ends[:, 0], "to": ends[:, 1]}).map("n{}".format)
        self.segments.insert(0, "segment_id", [f"s{place}" for place in range(len(ends))])
        for name, (low, high) in {"length_km": (0.5, 3), "build": (0, 9000), "keep": (0, 900), "haul": (0, 2)}.items():
            self.segments[name] = rng.uniform(low, high, len(ends))
        for name in ("built", "one_way"):
            self.segments[name] = rng.random(len(ends)) < 0.3
        self.stands = pd.DataFrame({"stand_id": [f"S{place}" for place in range(stands)], "area_ha": 5.0})
        self.stands["pine"] = rng.uniform(20, 150, stands)
        self.stands["birch"] = rng.uniform(20, 100, stands) * (rng.random(stands) < 0.6)
        self.stands["node"] = [f"n{node}" for node in rng.integers(nodes, size=stands)]
        self.mills = {
            "saw": {"node": "n0", "prices": {"pine": rng.uniform(30, 60, periods).tolist()}},
            "pulp": {"node": "n2", "prices": {"pine": [40.0] * periods, "birch": [30.0] * periods}},
        }

    def problem(self, constraints=None, indicators=None, **roads):
        usual = {"segments": self.segments, "landing": "node", "built": {"built": True}, "one_way": {"one_way": True}}
        return zonation.Problem(
            zonation.Forest.from_dataframe(self.stands),
            periods=self.periods,
            discount_rate=RATE,
            harvest_cost_per_ha=COST,
            products={name: {"volume": name} for name in ("pine", "birch")},
            roads=usual | {"build_cost_per_km": "build", "upkeep_per_km": "keep", "haul_cost": "haul"} | roads,
            mills=self.mills,
            goals={"npv": {"maximize": 1}},
            constraints=constraints,
            indicators=indicators,
        )

    def best_npv(self, most_to_the_saw=np.inf):
        """Of every plan, every choice of mills and every set of open segments."""
        segments = self.segments
        subsets = np.array(list(product([False, True], repeat=len(segments))))
        hauls = {
            name: pd.DataFrame([haul_to(segments[own], mill["node"]) for own in subsets], columns=self.stands["node"])
            for name, mill in self.mills.items()
        }
        hauls = {name: haul.fillna(np.inf).to_numpy() for name, haul in hauls.items()}
        build = (segments["build"] * segments["length_km"] * ~segments["built"]).to_numpy()
        upkeep = subsets @ (segments["keep"] * segments["length_km"])
        first, second = (1 + RATE) ** -np.array([2.5, 7.5])
        roads = first * (subsets @ build + upkeep)[:, None] + second * ((~subsets * build) @ subsets.T + upkeep)
        pine, birch = 5 * self.stands[["pine", "birch"]].to_numpy().T
        best = -np.inf
        for choices in product([None, *product(range(2), self.mills)], repeat=len(self.stands)):
            cash = np.zeros((2, len(subsets)))
            sawn = np.zeros(2)
            for stand, (period, mill) in ((stand, own) for stand, own in enumerate(choices) if own):
                cash[period] += pine[stand] * (self.mills[mill]["prices"]["pine"][period] - hauls[mill][:, stand])
                cash[period] += (birch[stand] * (30 - hauls["pulp"][:, stand]) if birch[stand] else 0) - 5 * COST
                sawn[period] += pine[stand] * (mill == "saw")
            if sawn.max() <= most_to_the_saw:
                best = max(best, (first * cash[0][:, None] + second * cash[1] - roads).max())
        return best

    def outcomes_of(self, roads, deliveries):
        """From a result's two tables. The wood must add up at every node."""
        every = pd.RangeIndex(1, self.periods + 1)
        used = roads[["segment_id", "period", "volume"]].merge(self.segments)
        used["is_new"] = ~used["built"] & (used["period"] == used.groupby("segment_id")["period"].transform("min"))
        sent = deliveries[["stand_id", "period", "product", "mill", "volume"]].merge(self.stands)
        assert sent["volume"].tolist() == [5 * row[row["product"]] for _, row in sent.iterrows()]
        for period, own in sent.groupby("period"):
            for row in own.itertuples():
                assert row.node in haul_to(used[used["period"] == period], self.mills[row.mill]["node"])

        def by_period(table, amounts):
            return amounts.groupby(table["period"]).sum().reindex(every, fill_value=0).to_numpy(float)

        km = used["length_km"]
        found = {"road_open": by_period(used, km), "road_built": by_period(used, km * used["is_new"])}
        found["road_cost"] = by_period(used, km * (used["keep"] + used["build"] * used["is_new"]))
        found["haul_cost"] = by_period(used, km * used["haul"] * used["volume"])
        prices = [self.mills[row.mill]["prices"][row.product][row.period - 1] for row in sent.itertuples()]
        cuts = sent.drop_duplicates("stand_id")
        earned = by_period(sent, sent["volume"] * prices) - by_period(cuts, cuts["area_ha"] * COST)
        found["cash_flow"] = earned - found["road_cost"] - found["haul_cost"]
        found["npv"] = found["cash_flow"] @ (1 + RATE) ** -(5 * every.to_numpy() - 2.5)
        for mill, name in (("saw", "pine"), ("pulp", "pine"), ("pulp", "birch")):
            found[f"{mill}_{name}"] = by_period(
                sent, sent["volume"] * (sent["mill"] == mill) * (sent["product"] == name)
            )
        return found


def haul_to(segments, mill):
    """The cheapest haul from each node that has one, by Bellman and Ford."""
    costs = segments["haul"] * segments["length_km"]
    one_way = segments.get("one_way", [False] * len(segments))
    arcs = []
    for start, stop, cost, is_one_way in zip(segments["from"], segments["to"], costs, one_way, strict=True):
        arcs += [(start, stop, cost)] + [(stop, start, cost)] * (not is_one_way)
    found = {mill: 0.0}
    is_settled = False
    while not is_settled:
        is_settled = True
        for start, stop, cost in arcs:
            if found.get(stop, np.inf) + cost < found.get(start, np.inf):
                found[start] = found[stop] + cost
                is_settled = False
    return found
