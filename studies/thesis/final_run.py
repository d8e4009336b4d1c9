"""Study 3. Table 3.19 and Figures 3.1 and 3.6 to 3.16: the thesis's final GA run, and the forest that it ran on."""

import numpy as np
import pandas as pd
from experiment import BLUE, Study, flat
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

import zonation

CURVES = {
    "Penalty (weighted units)": "^penalty",
    "NPV ($)": "^npv",
    "Volume (m³)": "^(conifer|deciduous)",
    "Neighbours cut together (pairs)": "^adjacency",
    "Reserve value (quality-ha)": "^reserve_value",
    "Reserve spanning tree (m)": "^reserve_mst",
}

study = Study(__file__, __doc__)
problem = study.problem()
result = zonation.solve(problem, "ga", seed=1, generations=study.size(500, 20))
annealed = zonation.solve(problem, seed=1, generations=study.size(200, 2))
columns = {}
for name, found in {"thesis GA": result, "anneal": annealed}.items():
    columns[name] = {"penalty": found.penalty} | flat(found) | found.to_dataframe()["zone"].value_counts().to_dict()
study.table("table_3_19", pd.DataFrame(columns))

figure, axes = study.figure(1, 2, 15, 5.5)
result.plot("periods", axes[0])
result.plot("zones", axes[1])
study.save("periods_and_zones", figure)

stands = result.to_geodataframe()
xy = stands[stands.zone == "reserve"].centroid.get_coordinates().to_numpy()
figure, ax = study.figure(1, 1, 7, 6.5)
ax.triplot(*xy.T, color="#bbb", linewidth=0.7, label="Delaunay triangulation")
for link, ends in enumerate(np.transpose(minimum_spanning_tree(distance_matrix(xy, xy)).nonzero())):
    ax.plot(*xy[ends].T, "o-", color=BLUE, markersize=3, label=None if link else "Minimum spanning tree")
ax.set(aspect="equal", xlabel="Easting (m)", ylabel="Northing (m)", title="The reserve's centroids")
figure.legend(loc="outside lower center", ncols=2)
study.save("triangulation", figure)

figure, axes = study.figure(2, 3, 14, 7.5)
assert result.history is not None
history = result.history.set_index("generation")
for ax, (label, pattern) in zip(axes.flat, CURVES.items(), strict=True):
    curves = history.filter(regex=pattern)
    curves.plot(ax=ax, legend=curves.shape[1] > 1, xlabel="Generation", ylabel=label, colormap="cividis")
study.save("convergence", figure)

forested = stands[stands.zone != "non-forest"]
forested = forested.assign(quality=np.clip((forested.age - 50) / 80, 0, 1))
figure, axes = study.figure(2, 3, 16, 9)
below = {"fontsize": 8, "loc": "upper center", "bbox_to_anchor": (0.5, -0.13), "ncols": 3}
cover = "cover" if "cover" in stands else "zone"
stands.plot(cover, ax=axes[0, 0], cmap="cividis", legend=True, legend_kwds=below)
forested.plot("age", ax=axes[0, 1], legend=True, legend_kwds={"label": "Age (years)"})
forested.plot("quality", ax=axes[0, 2], legend=True, legend_kwds={"label": "Reserve quality (0 to 1)"})
for ax, title in zip(axes[0], ["Cover type", "Age", "Reserve quality"], strict=True):
    ax.set(title=title, xlabel="Easting (m)", ylabel="Northing (m)")
for ax, (column, label) in zip(axes[1], {cover: "", "age": "Age (years)", "quality": "Quality"}.items(), strict=True):
    areas = (stands if column == cover else forested).groupby(column)["area_ha"].sum()
    areas.plot.bar(ax=ax, color=BLUE, xlabel=label, ylabel="Area (ha)", rot=30)
    study.table(f"area_by_{column}", areas.to_frame())
study.save("forest", figure)
