"""Every algorithm at equal time, by `compare`."""

from common import ROOT, Study

import zonation

FOR_A_PLAN = ["anneal", "ga", "ga+forest", "deap_forest.py", "deap_thesis_ga.py", "random_search.py"]
FOR_A_PLAN += ["tabu_search.py", "threshold_accepting.py", "great_deluge.py"]
STOCK = ["nsga2", "nsga3", "sms-emoa", "moead", "spea2"]

study = Study(__file__, __doc__)
names = [*FOR_A_PLAN, "memetic", "seeds", *STOCK, *(f"{name}+forest" for name in STOCK)]
algorithms = [ROOT / "algorithms" / name if name.endswith(".py") else name for name in names]
runs, limit = study.size((10, 3.0), (1, 0.2))
found = zonation.compare(zonation.suite()["standin"].problem, algorithms, runs=runs, time_limit=limit, seed=0)
found.save(study.folder, force=True)
study.table("algorithms", found.medians.set_index(["measure", "algorithm"]))
