"""The summary of `benchmarks.joining`."""

from benchmarks.common import figure
from benchmarks.report_tables import groups, table


def joining(rows):
    def line(small, large):
        growth = (figure(large[column] / small[column]) for column in ("netdesign_ms", "geopandas_ms"))
        times = (large[column] for column in ("netdesign_ms", "geopandas_ms", "over_geopandas"))
        return large["layers"], *times, *growth

    sizes = sorted({row["buildings"] for row in rows})
    header = f"{sizes[-1]:,} buildings", "netdesign (ms)", "GeoPandas (ms)", "times as long"
    header += f"growth from {sizes[0]:,}", "GeoPandas' growth"
    return table(header, [line(*group) for group in groups(rows, "layers").values()])
